//! Matrices packed into SIMD panels, and the blocked kernel for distances and dot products.

use std::ops::Range;

use ndarray::ArrayView2;
use pulp::Simd;
use rayon::prelude::*;

use super::term::{Lane, Term};
use super::{flat, parallel};

/// Rows in a panel of `f64`: four of the widest vectors.
pub(crate) const LANES: usize = 32;

/// Vectors of rows that are measured together, against up to `QUERIES` queries.
const VECTORS: usize = 4;
const QUERIES: usize = 4;

/// One column of a panel, aligned so that no vector straddles two cache lines.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct PanelColumn<T, const W: usize>(pub(crate) [T; W]);

/// A matrix cut into panels of `W` rows, each stored column by column. Zeros pad the last.
#[derive(Clone, Debug)]
pub(crate) struct Panels<T = f64, const W: usize = LANES> {
    lines: Vec<PanelColumn<T, W>>,
    rows: usize,
    width: usize,
}

impl Panels {
    pub(crate) fn new(matrix: ArrayView2<'_, f64>) -> Self {
        let (values, width) = (flat(matrix), matrix.ncols());
        Self::from_fn(matrix.nrows(), width, |row, column| values[row * width + column])
    }

    /// The given rows of `matrix`, in the given order.
    pub(crate) fn select(matrix: ArrayView2<'_, f64>, rows: &[usize]) -> Self {
        let (values, width) = (flat(matrix), matrix.ncols());
        Self::from_fn(rows.len(), width, |row, column| values[rows[row] * width + column])
    }
}

impl<T: Lane, const W: usize> Panels<T, W> {
    pub(crate) fn from_fn(
        rows: usize,
        width: usize,
        value: impl Fn(usize, usize) -> T + Sync,
    ) -> Self {
        let line = |index: usize| {
            let (first, column) = (index / width * W, index % width);
            let mut line = [T::default(); W];
            for (slot, row) in line.iter_mut().zip(first..rows) {
                *slot = value(row, column);
            }
            PanelColumn(line)
        };
        let indices = 0..rows.div_ceil(W) * width;
        let lines = match parallel::worth_threads(8 * rows * width) {
            true => indices.into_par_iter().map(line).collect(),
            false => indices.map(line).collect(),
        };
        Self { lines, rows, width }
    }

    #[inline(always)]
    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    #[inline(always)]
    pub(crate) fn width(&self) -> usize {
        self.width
    }

    /// The number of panels.
    #[inline(always)]
    pub(crate) fn count(&self) -> usize {
        self.rows.div_ceil(W)
    }

    /// The rows in a panel. Lanes past them are padding.
    #[inline(always)]
    pub(crate) fn rows_of(&self, panel: usize) -> Range<usize> {
        panel * W..self.rows.min((panel + 1) * W)
    }

    #[inline(always)]
    pub(crate) fn columns(&self, panel: usize) -> &[PanelColumn<T, W>] {
        &self.lines[panel * self.width..][..self.width]
    }

    /// Calls `visit` with the index of each of the row-major `queries`, in order, and its sums of
    /// `term` against the rows of one panel.
    #[inline(always)]
    pub(crate) fn measure<S: Simd, M: Term<T>>(
        &self,
        simd: S,
        _term: M,
        panel: usize,
        mut queries: &[T],
        mut visit: impl FnMut(usize, &[T; W]),
    ) {
        let columns = self.columns(panel);
        let mut sums = [PanelColumn([T::default(); W]); QUERIES];
        let mut done = 0;
        while !queries.is_empty() {
            // As many queries at once as there are registers for their sums.
            let taken = if S::REGISTER_COUNT >= 32 && queries.len() >= QUERIES * self.width {
                tile::<S, T, M, W, QUERIES>(simd, columns, queries, &mut sums)
            } else if S::REGISTER_COUNT < 32 && queries.len() >= 2 * self.width {
                tile::<S, T, M, W, 2>(simd, columns, queries, &mut sums)
            } else {
                tile::<S, T, M, W, 1>(simd, columns, queries, &mut sums)
            };
            for (offset, sums) in sums[..taken].iter().enumerate() {
                visit(done + offset, &sums.0);
            }
            done += taken;
            queries = &queries[taken * self.width..];
        }
    }

    /// As [`measure`](Self::measure), for a single query.
    #[inline(always)]
    pub(crate) fn measure_one<S: Simd, M: Term<T>>(
        &self,
        simd: S,
        _term: M,
        panel: usize,
        query: &[T],
    ) -> [T; W] {
        let mut sums = [PanelColumn([T::default(); W])];
        tile::<S, T, M, W, 1>(simd, self.columns(panel), query, &mut sums);
        sums[0].0
    }
}

/// Measures the first `Q` queries against a panel, with every sum in a register. Returns `Q`.
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "the indices name registers")]
fn tile<S: Simd, T: Lane, M: Term<T>, const W: usize, const Q: usize>(
    simd: S,
    columns: &[PanelColumn<T, W>],
    queries: &[T],
    out: &mut [PanelColumn<T, W>],
) -> usize {
    let width = columns.len();
    let mut rows = [&queries[..width]; Q];
    for query in 0..Q {
        rows[query] = &queries[query * width..][..width];
    }
    let vectors = size_of::<[T; W]>() / size_of::<T::Vector<S>>();
    for group in 0..vectors / VECTORS {
        let mut sums = [[T::splat(simd, T::default()); VECTORS]; Q];
        for column in 0..width {
            let values = &T::vectors::<S>(&columns[column].0)[group * VECTORS..][..VECTORS];
            for query in 0..Q {
                let value = T::splat(simd, rows[query][column]);
                for vector in 0..VECTORS {
                    sums[query][vector] = M::add(simd, sums[query][vector], values[vector], value);
                }
            }
        }
        for query in 0..Q {
            let out = &mut T::vectors_mut::<S>(&mut out[query].0)[group * VECTORS..];
            out[..VECTORS].copy_from_slice(&sums[query]);
        }
    }
    Q
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::dispatch::on_every_instruction_set;
    use crate::kernels::term::{AbsoluteDifference, Product, SquaredDifference};
    use crate::kernels::{distance, hard_tables, noise, vectorised};

    fn assert_matches(term: impl Term<f64> + Sync, twin: fn(&[f64], &[f64]) -> f64) {
        on_every_instruction_set(|| {
            for (rows, width, count) in [(1, 1, 1), (31, 3, 7), (32, 17, 4), (70, 5, 9)] {
                let [.., matrix] = hard_tables(rows, rows, width);
                let (panels, queries) = (Panels::new(matrix.view()), noise(0, count * width));
                let mut found = vec![Vec::new(); count];
                for panel in 0..panels.count() {
                    let lanes = panels.rows_of(panel).len();
                    vectorised!(|simd| panels.measure(
                        simd,
                        term,
                        panel,
                        &queries,
                        |query, sums| {
                            found[query].extend_from_slice(&sums[..lanes]);
                        }
                    ));
                }
                for (found, query) in found.iter().zip(queries.chunks(width)) {
                    let naive = flat(matrix.view()).chunks(width).map(|row| twin(row, query));
                    assert_eq!(*found, naive.collect::<Vec<_>>());
                }
            }
        });
    }

    #[test]
    fn every_term_gives_the_bits_of_its_naive_twin() {
        assert_matches(SquaredDifference, distance::squared);
        assert_matches(AbsoluteDifference, distance::manhattan);
        assert_matches(Product, distance::dot);
    }
}

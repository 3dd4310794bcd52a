//! Exact distances: between two rows, and from rows to a packed set.

use ndarray::ArrayView2;

use super::panels::{LANES, Panels};
use super::term::SquaredDifference;
use super::{flat, parallel, scan, vectorised};

#[inline(always)]
pub fn squared(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).fold(0.0, |sum, (a, b)| sum + (a - b) * (a - b))
}

#[inline(always)]
pub(crate) fn manhattan(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).fold(0.0, |sum, (a, b)| sum + (a - b).abs())
}

#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).fold(0.0, |sum, (a, b)| sum + a * b)
}

/// One row of a row-major matrix.
#[inline(always)]
pub fn row(matrix: ArrayView2<'_, f64>, index: usize) -> &[f64] {
    &flat(matrix)[index * matrix.ncols()..][..matrix.ncols()]
}

/// The chosen rows of a row-major matrix, one after another.
pub fn gather(matrix: ArrayView2<'_, f64>, rows: impl IntoIterator<Item = usize>) -> Vec<f64> {
    let rows = rows.into_iter();
    let mut values = Vec::with_capacity(rows.size_hint().0 * matrix.ncols());
    rows.for_each(|index| values.extend_from_slice(row(matrix, index)));
    values
}

/// Squared distances from `query` to the packed rows from `first` on. `out` is scratch space.
pub(crate) fn squared_from<'a>(
    query: &[f64],
    rows: &Panels,
    first: usize,
    out: &'a mut Vec<[f64; LANES]>,
) -> &'a mut [f64] {
    out.resize(rows.count(), [0.0; LANES]);
    vectorised!(|simd| for (panel, out) in out.iter_mut().enumerate().skip(first / LANES) {
        *out = rows.measure_one(simd, SquaredDifference, panel, query);
    });
    &mut out.as_flattened_mut()[first..rows.rows()]
}

/// For each of the row-major `queries`, the nearest of the `centres`: the first on a tie.
pub(crate) fn nearest(queries: &[f64], centres: &Panels) -> Vec<usize> {
    const BLOCK: usize = 256;
    let width = centres.width();
    let mut labels = vec![0; queries.len() / width];
    let cost = (queries.len() + labels.len()) * centres.count() * LANES;
    parallel::fill_blocks(&mut labels, BLOCK, cost, &|first, labels| {
        let queries = &queries[first * width..][..labels.len() * width];
        let mut least = [f64::INFINITY; BLOCK];
        vectorised!(|simd| for panel in 0..centres.count() {
            let rows = centres.rows_of(panel);
            centres.measure(
                simd,
                SquaredDifference,
                panel,
                queries,
                #[inline(always)]
                |query, sums| {
                    let mut sums = *sums;
                    for (lane, sum) in sums.iter_mut().enumerate() {
                        *sum = if lane < rows.len() { -*sum } else { f64::NEG_INFINITY };
                    }
                    let best = scan::max(simd, &sums);
                    if -best < least[query] {
                        let ties = scan::lanes_where::<LANES>(
                            #[inline(always)]
                            |lane| sums[lane] == best,
                        );
                        least[query] = -best;
                        labels[query] = rows.start + ties.first();
                    }
                },
            );
        });
    });
    labels
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::dispatch::on_every_instruction_set;
    use crate::kernels::hard_tables;

    #[test]
    fn nearest_matches_a_plain_search() {
        on_every_instruction_set(|| {
            for (seed, count) in [1, 5, 32, 45].into_iter().enumerate() {
                for table in hard_tables(seed, 300, 3) {
                    let centres = table.slice(ndarray::s![..count, ..]);
                    let naive = flat(table.view()).chunks(3).map(|query| {
                        let distance = |&centre: &usize| squared(query, row(centres, centre));
                        (0..count).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap()
                    });
                    let found = nearest(flat(table.view()), &Panels::new(centres));
                    assert_eq!(found, naive.collect::<Vec<_>>());
                }
            }
        });
    }
}

//! Screening of neighbour candidates by lower bounds on distances, which are cheap in `f32`.
//!
//! The rows are centred, scaled into the range of `f32` and rounded. A squared distance is then
//! ‖x‖² + ‖q‖² − 2 x·q, one fused operation per column, with an error of at most `error` ·
//! (‖x‖² + ‖q‖²); likewise for the Manhattan norm. Taking that off leaves a bound that is never
//! above the exact distance. Callers measure the few rows that the bound cannot rule out, so the
//! screen decides how fast an answer comes, and never what it is.

use ndarray::ArrayView2;
use pulp::Simd;

use super::panels::Panels;
use super::term::{AbsoluteDifference, Product};
use super::{flat, parallel, scan, vectorised};

/// Rows in a panel of `f32`.
pub(crate) const LANES: usize = 64;

/// The largest scaled coordinate of a row, and of a query. Their squares still sum within `f32`.
const ROW_RANGE: f64 = (1u64 << 30) as f64;
const QUERY_RANGE: f32 = (1u64 << 50) as f32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Norm {
    Manhattan,
    SquaredEuclidean,
}

#[derive(Clone, Debug)]
pub(crate) struct Screen {
    norm: Norm,
    centre: Vec<f64>,
    scale: f64,
    error: f32,
    panels: Panels<f32, LANES>,
    /// Each row's own part of its bounds. NaN in the padding, which so passes no comparison.
    offsets: Vec<[f32; LANES]>,
}

/// Queries in a screen's units.
pub(crate) struct ScaledQueries {
    values: Vec<f32>,
    offsets: Vec<f32>,
}

/// Collects the neighbours of one query, for [`Screen::collect_neighbors`].
pub(crate) trait NeighborCollector {
    /// The largest bound, from [`Screen::limit`], at which this row is still of interest.
    fn limit(&self, panel: usize, lane: usize) -> f32;

    fn consider(&mut self, row: usize);
}

impl Screen {
    pub(crate) fn new(matrix: ArrayView2<'_, f64>, norm: Norm) -> Self {
        let (values, (rows, width)) = (flat(matrix), matrix.dim());
        let centre = sample_medians(matrix);
        let scale = ROW_RANGE / largest_deviation(matrix, &centre).max(1e-200);
        let panels = Panels::from_fn(rows, width, |row, column| {
            ((values[row * width + column] - centre[column]) * scale) as f32
        });
        // Two sums of `width` terms and a few more roundings, each off by up to ε/2, and a margin.
        let error = 1.25 * (width + 8) as f32 * f32::EPSILON;
        let mut screen = Self { norm, centre, scale, error, panels, offsets: Vec::new() };
        screen.offsets = parallel::map_blocks(rows, LANES, values.len(), &|rows| {
            let mut sizes = [0.0; LANES];
            for column in screen.panels.columns(rows.start / LANES) {
                sizes.iter_mut().zip(column.0).for_each(|(size, value)| *size += norm.of(value));
            }
            sizes[rows.len()..].fill(f32::NAN);
            sizes.map(|size| screen.offset(size))
        });
        screen
    }

    pub(crate) fn panel_count(&self) -> usize {
        self.panels.count()
    }

    /// What a row or a query of the given norm adds to each of its bounds.
    fn offset(&self, size: f32) -> f32 {
        let underflow = (self.centre.len() + 8) as f32 * f32::MIN_POSITIVE;
        match self.norm {
            Norm::Manhattan => -self.error * size - underflow,
            Norm::SquaredEuclidean => (1.0 - self.error) * size - underflow,
        }
    }

    pub(crate) fn scale_queries(&self, queries: &[f64]) -> ScaledQueries {
        let mut scaled_queries =
            ScaledQueries { values: vec![0.0; queries.len()], offsets: Vec::new() };
        let width = self.centre.len();
        for (scaled_query, query) in
            scaled_queries.values.chunks_mut(width).zip(queries.chunks(width))
        {
            for ((scaled, value), centre) in scaled_query.iter_mut().zip(query).zip(&self.centre) {
                *scaled = ((value - centre) * self.scale) as f32;
            }
            if scaled_query.iter().any(|value| value.abs() > QUERY_RANGE) {
                // Too far out for `f32`: its bounds rule nothing out.
                scaled_query.fill(0.0);
                scaled_queries.offsets.push(f32::NEG_INFINITY);
                continue;
            }
            scaled_queries
                .offsets
                .push(self.offset(scaled_query.iter().map(|&x| self.norm.of(x)).sum()));
            if self.norm == Norm::SquaredEuclidean {
                scaled_query.iter_mut().for_each(|value| *value *= -2.0);
            }
        }
        scaled_queries
    }

    /// An exact distance in the units of the bounds, rounded up with a margin.
    #[inline(always)]
    pub(crate) fn limit(&self, distance: f64) -> f32 {
        let scaled = match self.norm {
            Norm::Manhattan => distance * self.scale,
            Norm::SquaredEuclidean => distance * self.scale * self.scale,
        };
        (scaled * (1.0 + 1e-6)) as f32
    }

    /// The most that each lane's squared Euclidean distance can be, given its bound.
    ///
    /// The bound's error is within 2 · `error` · (‖x‖² + ‖q‖²), and ‖q‖² is at most 2 ‖x‖² + 2 ‖x −
    /// q‖².
    #[inline(always)]
    pub(crate) fn upper_bounds(&self, panel: usize, mut bounds: [f32; LANES]) -> [f32; LANES] {
        let (offsets, underflow) = (self.offsets[panel], -4.0 * self.offset(0.0));
        let growth = 1.0 / (1.0 - 5.0 * self.error).max(0.0);
        for (bound, offset) in bounds.iter_mut().zip(offsets) {
            *bound = (bound.abs() + 8.0 * self.error * offset.abs() + underflow) * growth;
        }
        bounds
    }

    /// Calls `visit` with each query's index and its bounds against the rows of one panel.
    #[inline(always)]
    pub(crate) fn lower_bounds<S: Simd>(
        &self,
        simd: S,
        panel: usize,
        scaled_queries: &ScaledQueries,
        mut visit: impl FnMut(usize, &[f32; LANES]),
    ) {
        let offsets = S::as_simd_f32s(&self.offsets[panel]).0;
        macro_rules! bounds_by {
            ($term:expr) => {
                self.panels.measure(
                    simd,
                    $term,
                    panel,
                    &scaled_queries.values,
                    #[inline(always)]
                    |query, sums| {
                        let (mut bounds, query_offset) =
                            (*sums, simd.splat_f32s(scaled_queries.offsets[query]));
                        for (at, bound) in S::as_mut_simd_f32s(&mut bounds).0.iter_mut().enumerate()
                        {
                            *bound =
                                simd.add_f32s(*bound, simd.add_f32s(offsets[at], query_offset));
                        }
                        visit(query, &bounds);
                    },
                )
            };
        }
        match self.norm {
            Norm::Manhattan => bounds_by!(AbsoluteDifference),
            Norm::SquaredEuclidean => bounds_by!(Product),
        }
    }

    /// Gives each query's collector every row that its limit does not rule out, in no set order.
    pub(crate) fn collect_neighbors(
        &self,
        queries: &[f64],
        collectors: &mut [impl NeighborCollector],
    ) {
        let scaled_queries = self.scale_queries(queries);
        vectorised!(|simd| for panel in bit_reversed(self.panel_count()) {
            self.lower_bounds(
                simd,
                panel,
                &scaled_queries,
                #[inline(always)]
                |query, bounds| {
                    let collector = &mut collectors[query];
                    let passed = scan::lanes_where::<LANES>(
                        #[inline(always)]
                        |lane| bounds[lane] <= collector.limit(panel, lane),
                    );
                    for lane in passed {
                        // The limit may have tightened since.
                        if bounds[lane] <= collector.limit(panel, lane) {
                            collector.consider(panel * LANES + lane);
                        }
                    }
                },
            );
        });
    }
}

impl Norm {
    /// The term for a difference in one column.
    #[inline(always)]
    pub(crate) fn of<F: linfa::Float>(self, value: F) -> F {
        match self {
            Self::Manhattan => value.abs(),
            Self::SquaredEuclidean => value * value,
        }
    }
}

/// `0..len` in bit-reversed order. Going through sorted rows in their own order, every next one
/// would be the nearest so far, and none could be ruled out.
#[inline(always)]
fn bit_reversed(len: usize) -> impl Iterator<Item = usize> {
    let span = len.next_power_of_two().max(2);
    let unused_bits = usize::BITS - span.ilog2();
    (0..span)
        .map(move |index| index.reverse_bits() >> unused_bits)
        .filter(move |&index| index < len)
}

/// Each column's median over a sample of rows: unlike the mean, it is robust to outliers.
pub(crate) fn sample_medians(matrix: ArrayView2<'_, f64>) -> Vec<f64> {
    let step = matrix.nrows().div_ceil(63);
    let median = |column: ndarray::ArrayView1<'_, f64>| {
        let mut sample: Vec<f64> = (0..column.len()).step_by(step).map(|row| column[row]).collect();
        let half = sample.len() / 2;
        *sample.select_nth_unstable_by(half, f64::total_cmp).1
    };
    matrix.columns().into_iter().map(median).collect()
}

fn largest_deviation(matrix: ArrayView2<'_, f64>, centre: &[f64]) -> f64 {
    let (values, width) = (flat(matrix), matrix.ncols());
    let blocks = parallel::map_blocks(matrix.nrows(), 4096, 4 * values.len(), &|rows| {
        // The bits of floats that are not negative order as they do, and compare faster.
        let mut largest = 0;
        vectorised!(
            |_simd| for row in values[rows.start * width..rows.end * width].chunks(width) {
                for (value, centre) in row.iter().zip(centre) {
                    largest = largest.max((value - centre).abs().to_bits());
                }
            }
        );
        f64::from_bits(largest)
    });
    blocks.into_iter().fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::dispatch::on_every_instruction_set;
    use crate::kernels::{distance, hard_tables};

    #[test]
    fn the_exact_distance_lies_between_the_bound_and_its_ceiling() {
        on_every_instruction_set(|| {
            for (width, norm) in [1, 7, 150]
                .into_iter()
                .flat_map(|width| [(width, Norm::Manhattan), (width, Norm::SquaredEuclidean)])
            {
                for table in hard_tables(width, 90, width) {
                    // The outlier is among the queries only.
                    assert_bounded(table.slice(ndarray::s![..40, ..]), table.view(), norm);
                    assert_bounded(table.view(), table.slice(ndarray::s![..9, ..]), norm);
                }
            }
        });
    }

    fn assert_bounded(rows: ArrayView2<'_, f64>, queries: ArrayView2<'_, f64>, norm: Norm) {
        let screen = Screen::new(rows, norm);
        let scaled_queries = screen.scale_queries(flat(queries));
        for panel in 0..screen.panel_count() {
            vectorised!(|simd| screen.lower_bounds(
                simd,
                panel,
                &scaled_queries,
                |query, bounds| {
                    for (lane, row) in screen.panels.rows_of(panel).enumerate() {
                        let (a, b) = (distance::row(rows, row), distance::row(queries, query));
                        if norm == Norm::Manhattan {
                            assert!(bounds[lane] <= screen.limit(distance::manhattan(a, b)));
                            continue;
                        }
                        let exact = screen.limit(distance::squared(a, b));
                        assert!(bounds[lane] <= exact);
                        assert!(exact * (1.0 - 2e-6) <= screen.upper_bounds(panel, *bounds)[lane]);
                    }
                }
            ));
        }
    }

    #[test]
    fn bit_reversed_order_visits_every_panel_once() {
        for len in 1..70 {
            let mut order: Vec<usize> = bit_reversed(len).collect();
            order.sort();
            assert!(order.into_iter().eq(0..len));
        }
    }
}

//! The assignment step: each row's nearest centre, measured exactly only if the bounds overlap.

use ndarray::ArrayView2;
use pulp::Simd;

use crate::estimator::input::flat;
use crate::kernels::panels::Panels;
use crate::kernels::screen::{LANES, ScaledQueries, Screen};
use crate::kernels::{distance, parallel, scan, vectorised};

/// Panels in one task.
const BLOCK: usize = 32;

/// The label of a row before the first step.
pub(super) const UNASSIGNED: u32 = u32::MAX;

/// A row that has left one cluster, or none, for another.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub(super) row: usize,
    pub(super) from: u32,
    pub(super) to: u32,
}

/// Updates `labels`, a panel of the screen's `rows` each, and returns the changes in row order.
pub(super) fn assign(
    rows: ArrayView2<'_, f64>,
    screen: &Screen,
    centres: ArrayView2<'_, f64>,
    labels: &mut [[u32; LANES]],
) -> Vec<Vec<Move>> {
    let (scaled_queries, exact) = (screen.scale_queries(flat(centres)), Panels::new(centres));
    let cost = rows.nrows() * (centres.len() + 64);
    parallel::fill_blocks(labels, BLOCK, cost, &|first, labels| {
        let mut moves = Vec::new();
        vectorised!(|simd| for (labels, panel) in labels.iter_mut().zip(first..) {
            let start = panel * LANES;
            let is_row = |lane: &usize| start + lane < rows.nrows();
            let (mut nearest, ambiguous) = screen_panel(simd, screen, panel, &scaled_queries);
            let ambiguous: Vec<usize> = ambiguous.filter(is_row).collect();
            if !ambiguous.is_empty() {
                let queries = distance::gather(rows, ambiguous.iter().map(|lane| start + lane));
                for (lane, centre) in ambiguous.into_iter().zip(distance::nearest(&queries, &exact))
                {
                    nearest[lane] = centre as u32;
                }
            }
            let changed = scan::lanes_where::<LANES>(
                #[inline(always)]
                |lane| nearest[lane] != labels[lane],
            );
            for lane in changed.filter(is_row) {
                moves.push(Move { row: start + lane, from: labels[lane], to: nearest[lane] });
            }
            *labels = nearest;
        });
        moves
    })
}

/// Each lane's centre of lowest bound, and the lanes in which another centre might yet be nearer.
#[inline(always)]
fn screen_panel<S: Simd>(
    simd: S,
    screen: &Screen,
    panel: usize,
    scaled_queries: &ScaledQueries,
) -> ([u32; LANES], scan::LaneSet) {
    let (mut lowest, mut second) = ([f32::INFINITY; LANES], [f32::INFINITY; LANES]);
    let mut nearest = [0u32; LANES];
    screen.lower_bounds(
        simd,
        panel,
        scaled_queries,
        #[inline(always)]
        |centre, bounds| {
            let centre = simd.splat_u32s(centre as u32);
            let (lowest, second) =
                (S::as_mut_simd_f32s(&mut lowest).0, S::as_mut_simd_f32s(&mut second).0);
            let nearest = S::as_mut_simd_u32s(&mut nearest).0;
            for (at, &bound) in S::as_simd_f32s(bounds).0.iter().enumerate() {
                nearest[at] =
                    simd.select_u32s(simd.less_than_f32s(bound, lowest[at]), centre, nearest[at]);
                second[at] = simd.min_f32s(second[at], simd.max_f32s(bound, lowest[at]));
                lowest[at] = simd.min_f32s(bound, lowest[at]);
            }
        },
    );
    let upper_bounds = screen.upper_bounds(panel, lowest);
    (
        nearest,
        scan::lanes_where::<LANES>(
            #[inline(always)]
            |lane| second[lane] <= upper_bounds[lane],
        ),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::dispatch::on_every_instruction_set;
    use crate::kernels::hard_tables;
    use crate::kernels::screen::Norm;

    #[test]
    fn screening_changes_no_label() {
        on_every_instruction_set(|| {
            for (width, clusters) in [(1, 1), (2, 9), (12, 70)] {
                for table in hard_tables(clusters, 400, width) {
                    // The outlier, at row 200, is a far centre for the first rows.
                    let centres = table.slice(ndarray::s![200..200 + clusters, ..]);
                    for rows in [table.view(), table.slice(ndarray::s![..150, ..])] {
                        let screen = Screen::new(rows, Norm::SquaredEuclidean);
                        let mut labels = vec![[UNASSIGNED; LANES]; screen.panel_count()];
                        let moves = assign(rows, &screen, centres, &mut labels).concat();
                        let exact = distance::nearest(flat(rows), &Panels::new(centres));
                        assert!(moves.iter().map(|moved| moved.to as usize).eq(exact));
                    }
                }
            }
        });
    }
}

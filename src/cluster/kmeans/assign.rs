//! Finds each row's nearest centre, by the screen where that leaves no doubt.

use ndarray::ArrayView2;
use pulp::Simd;

use crate::estimator::input::flat;
use crate::kernels::panels::Panels;
use crate::kernels::screen::{LANES, Probes, Screen};
use crate::kernels::{distance, parallel, scan, vectorised};

/// Rows in one task.
const BLOCK: usize = 32 * LANES;

/// The label of a row before the first step.
pub(super) const UNASSIGNED: usize = usize::MAX;

/// A row that has a new label, and the one it had.
pub(super) struct Move {
    pub(super) row: usize,
    pub(super) from: usize,
}

/// Updates `labels`, and returns the changes in row order. `screen` holds the same `rows`.
pub(super) fn assign(
    rows: ArrayView2<'_, f64>,
    screen: &Screen,
    centres: ArrayView2<'_, f64>,
    labels: &mut [usize],
) -> Vec<Vec<Move>> {
    let (probes, exact) = (screen.probes(flat(centres)), Panels::new(centres));
    let cost = rows.nrows() * (centres.len() + 64);
    parallel::fill_blocks(labels, BLOCK, cost, &|first, labels| {
        let (mut found, mut doubtful) = (Vec::with_capacity(BLOCK), Vec::new());
        let end = first + labels.len();
        vectorised!(|simd| for panel in first / LANES..end.div_ceil(LANES) {
            let (nearest, doubts) = screen_panel(simd, screen, panel, &probes);
            doubtful.extend(doubts.map(|lane| panel * LANES + lane).filter(|&row| row < end));
            found.extend(nearest.map(|centre| centre as usize));
        });
        let queries: Vec<f64> =
            doubtful.iter().flat_map(|&row| distance::row(rows, row)).copied().collect();
        for (row, centre) in doubtful.into_iter().zip(distance::nearest(&queries, &exact)) {
            found[row - first] = centre;
        }
        let changed =
            labels.iter_mut().zip(found).zip(first..).filter(|((old, new), _)| **old != *new);
        changed
            .map(|((label, new), row)| Move { row, from: std::mem::replace(label, new) })
            .collect()
    })
}

/// Each lane's centre of lowest bound, and the lanes in which another centre might yet be nearer.
#[inline(always)]
fn screen_panel<S: Simd>(
    simd: S,
    screen: &Screen,
    panel: usize,
    probes: &Probes,
) -> ([u32; LANES], scan::LaneSet) {
    let (mut lowest, mut second) = ([f32::INFINITY; LANES], [f32::INFINITY; LANES]);
    let mut nearest = [0u32; LANES];
    screen.bounds(
        simd,
        panel,
        probes,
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
    let mut certain = [false; LANES];
    for lane in 0..LANES {
        certain[lane] =
            second[lane] > lowest[lane] + screen.slack(panel, lane, probes, nearest[lane] as usize);
    }
    (
        nearest,
        scan::lanes_where::<LANES>(
            #[inline(always)]
            |lane| !certain[lane],
        ),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::awkward_tables;
    use crate::kernels::dispatch::on_every_instruction_set;
    use crate::kernels::screen::Norm;

    #[test]
    fn screening_changes_no_label() {
        on_every_instruction_set(|| {
            for (width, clusters) in [(1, 1), (2, 9), (12, 70)] {
                for table in awkward_tables(clusters, 400, width) {
                    // The outlier, at row 200, is a far centre for the first rows.
                    let centres = table.slice(ndarray::s![200..200 + clusters, ..]);
                    for rows in [table.view(), table.slice(ndarray::s![..150, ..])] {
                        let mut labels = vec![UNASSIGNED; rows.nrows()];
                        assign(
                            rows,
                            &Screen::new(rows, Norm::SquaredEuclidean),
                            centres,
                            &mut labels,
                        );
                        assert_eq!(labels, distance::nearest(flat(rows), &Panels::new(centres)));
                    }
                }
            }
        });
    }
}

//! Mode seeking: the mean shift iterations, with a flat kernel, from every row.
//!
//! Windows that hold the same rows move to exactly the same place, and share their path from
//! there. So all windows step together, and those that have met are merged.

use ndarray::ArrayView2;
use pulp::Simd;

use crate::Result;
use crate::cluster::centres::by_coordinates;
use crate::estimator::input::flat;
use crate::kernels::panels::{LANES, Panels};
use crate::kernels::term::SquaredDifference;
use crate::kernels::{distance, parallel, vectorised};

/// Windows that share one pass over the rows.
const BLOCK: usize = 8;

/// Where a window is, and how many rows were averaged to put it there.
pub(super) struct Mode {
    pub(super) centre: Vec<f64>,
    pub(super) rows: usize,
}

/// Also returns the most steps that one took after its first.
pub(super) fn modes(
    rows: ArrayView2<'_, f64>,
    panels: &Panels,
    bandwidth: f64,
    max_iter: usize,
    progress: &dyn Fn(usize, usize) -> Result<()>,
) -> Result<(Vec<Mode>, usize)> {
    let start = |row: &[f64]| Mode { centre: row.to_vec(), rows: 1 };
    let mut moving: Vec<Mode> = flat(rows).chunks(rows.ncols()).map(start).collect();
    let mut converged = Vec::new();
    for steps_taken in 0..=max_iter {
        progress(steps_taken, max_iter.saturating_add(1))?;
        moving.sort_by(|a, b| by_coordinates(&a.centre, &b.centre));
        moving.dedup_by(|a, b| a.centre == b.centre);
        let shifted =
            parallel::map_blocks(moving.len(), BLOCK, moving.len() * rows.len(), &|block| {
                shift(panels, &moving[block], bandwidth)
            });
        for (old, new) in std::mem::take(&mut moving).into_iter().zip(shifted.into_iter().flatten())
        {
            if new.rows == 0 {
                // Only rounding can carry a mean out of a window, and only out of a tiny one.
                converged.push(old);
            } else if distance::squared(&old.centre, &new.centre).sqrt() <= 1e-3 * bandwidth
                || steps_taken == max_iter
            {
                converged.push(new);
            } else {
                moving.push(new);
            }
        }
        if moving.is_empty() {
            return Ok((converged, steps_taken));
        }
    }
    unreachable!("every window rests after `max_iter` steps")
}

/// The mean of the rows within `bandwidth` of each window.
fn shift(panels: &Panels, windows: &[Mode], bandwidth: f64) -> Vec<Mode> {
    let (width, squared_radius) = (panels.width(), bandwidth * bandwidth);
    let centres: Vec<f64> = windows.iter().flat_map(|window| &window.centre).copied().collect();
    // Each lane keeps its own sums, one per column and then a count.
    let mut sums = vec![[0.0; LANES]; windows.len() * (width + 1)];
    vectorised!(|simd| for panel in 0..panels.count() {
        let lanes = panels.rows_of(panel).len();
        panels.measure(
            simd,
            SquaredDifference,
            panel,
            &centres,
            #[inline(always)]
            |window, squares| {
                let (mut inside, mut any) = ([0.0; LANES], false);
                for lane in 0..LANES {
                    let is_inside = (squares[lane] <= squared_radius) & (lane < lanes);
                    inside[lane] = if is_inside { 1.0 } else { 0.0 };
                    any |= is_inside;
                }
                if any {
                    let sums = &mut sums[window * (width + 1)..][..=width];
                    for (sums, column) in sums.iter_mut().zip(panels.columns(panel)) {
                        add_products(simd, sums, &inside, &column.0);
                    }
                    add_products(simd, &mut sums[width], &inside, &inside);
                }
            },
        );
    });
    let mode = |sums: &[[f64; LANES]]| {
        let count: f64 = sums[width].iter().sum();
        let centre = sums[..width].iter().map(|lanes| lanes.iter().sum::<f64>() / count).collect();
        Mode { centre, rows: count as usize }
    };
    sums.chunks(width + 1).map(mode).collect()
}

#[inline(always)]
fn add_products<S: Simd>(simd: S, sums: &mut [f64; LANES], a: &[f64; LANES], b: &[f64; LANES]) {
    let (a, b) = (S::as_simd_f64s(a).0, S::as_simd_f64s(b).0);
    for (at, sum) in S::as_mut_simd_f64s(sums).0.iter_mut().enumerate() {
        // One factor is 0 or 1, so fusing changes no bit.
        *sum = simd.mul_add_e_f64s(a[at], b[at], *sum);
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Axis;

    use super::*;
    use crate::kernels::dispatch::on_every_instruction_set;
    use crate::kernels::hard_tables;

    #[test]
    fn a_shift_is_the_mean_of_the_rows_in_the_window() {
        // Whole numbers, whose sums are exact in any order.
        let [table, ..] = hard_tables(3, 150, 4);
        let (rows, panels) = (table.view(), Panels::new(table.view()));
        let window = |row| Mode { centre: distance::row(rows, row).to_vec(), rows: 1 };
        let windows: Vec<Mode> = (0..7).map(window).collect();
        on_every_instruction_set(|| {
            for (window, found) in windows.iter().zip(shift(&panels, &windows, 2.0)) {
                let near = |&row: &usize| {
                    distance::squared(&window.centre, distance::row(rows, row)) <= 4.0
                };
                let inside: Vec<usize> = (0..150).filter(near).collect();
                assert_eq!(found.rows, inside.len());
                assert_eq!(
                    found.centre,
                    rows.select(Axis(0), &inside).mean_axis(Axis(0)).unwrap().to_vec()
                );
            }
        });
    }
}

//! Single linkage, as a minimum spanning tree grown from the first row (Prim's algorithm).

use ndarray::ArrayView2;

use super::dendrogram::Join;
use crate::kernels::panels::{LANES, Panels};
use crate::kernels::term::SquaredDifference;
use crate::kernels::{distance, scan, vectorised};

/// Marks a row that is in the tree, and the padding: no distance compares below it.
const INSIDE: f64 = f64::NAN;

pub(super) fn joins(rows: ArrayView2<'_, f64>) -> Vec<Join> {
    // Falling order makes the last of equally near rows the lowest.
    let mut outside: Vec<usize> = (1..rows.nrows()).rev().collect();
    let mut gaps = vec![f64::INFINITY; outside.len()];
    let (mut newest, mut joins) = (0, Vec::new());
    while !outside.is_empty() {
        let panels = Panels::select(rows, &outside);
        gaps.resize(panels.count() * LANES, INSIDE);
        // Then the rows that are left are packed closer again.
        for _ in 0..outside.len().div_ceil(8) {
            let at = nearest_outside(&panels, distance::row(rows, newest), &mut gaps);
            joins.push(Join { rows: [newest, outside[at]], height: gaps[at] });
            (newest, gaps[at]) = (outside[at], INSIDE);
        }
        (outside, gaps) = outside.into_iter().zip(gaps).filter(|(_, gap)| !gap.is_nan()).unzip();
    }
    joins
}

/// Lowers each row's gap from the tree to its distance from `newest`, and finds the least.
fn nearest_outside(panels: &Panels, newest: &[f64], gaps: &mut [f64]) -> usize {
    let nearest = vectorised!(|simd| scan::last_max(
        simd,
        gaps.len(),
        #[inline(always)]
        |first, scores| {
            let (scores, gaps) =
                (scores.as_chunks_mut::<LANES>().0, gaps[first..].as_chunks_mut::<LANES>().0);
            for ((scores, gaps), panel) in scores.iter_mut().zip(gaps).zip(first / LANES..) {
                let (squares, mut least) =
                    (panels.measure_one(simd, SquaredDifference, panel, newest), *gaps);
                for lane in 0..LANES {
                    let distance = squares[lane].sqrt();
                    least[lane] = if distance < least[lane] { distance } else { least[lane] };
                }
                *gaps = least;
                for lane in 0..LANES {
                    scores[lane] =
                        if least[lane].is_nan() { f64::NEG_INFINITY } else { -least[lane] };
                }
            }
        }
    ));
    nearest.expect("a row is still outside").0
}

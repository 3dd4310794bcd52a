//! Single linkage, as a minimum spanning tree grown from the first row (Prim's algorithm).

use ndarray::ArrayView2;

use super::dendrogram::Join;
use crate::kernels::panels::{LANES, Panels};
use crate::kernels::scan::LastArgMax;
use crate::kernels::term::SquaredDifference;
use crate::kernels::{cancel, distance, vectorised};

/// Marks a row that is in the tree, and the padding: no distance compares below it.
const INSIDE: f64 = f64::NAN;

pub(super) fn joins(rows: ArrayView2<'_, f64>) -> Vec<Join> {
    // Falling order makes the last of equally near rows the lowest.
    let mut outside: Vec<usize> = (1..rows.nrows()).rev().collect();
    let mut distances = vec![f64::INFINITY; outside.len()];
    let (mut newest, mut joins) = (0, Vec::new());
    while !outside.is_empty() {
        let panels = Panels::select(rows, &outside);
        distances.resize(panels.count() * LANES, INSIDE);
        // Then the rows that are left are packed closer again.
        for _ in 0..outside.len().div_ceil(8) {
            cancel::checkpoint();
            let at = nearest_outside(&panels, distance::row(rows, newest), &mut distances);
            joins.push(Join { rows: [newest, outside[at]], height: distances[at] });
            (newest, distances[at]) = (outside[at], INSIDE);
        }
        (outside, distances) =
            outside.into_iter().zip(distances).filter(|(_, distance)| !distance.is_nan()).unzip();
    }
    joins
}

/// Lowers each row's distance from the tree to its distance from `newest`, and finds the least.
fn nearest_outside(panels: &Panels, newest: &[f64], distances: &mut [f64]) -> usize {
    let distances = distances.as_chunks_mut::<LANES>().0;
    let nearest = vectorised!(|simd| {
        let mut nearest = LastArgMax::new(simd);
        for (panel, distances) in distances.iter_mut().enumerate() {
            let (squares, mut least) =
                (panels.measure_one(simd, SquaredDifference, panel, newest), *distances);
            for lane in 0..LANES {
                let distance = squares[lane].sqrt();
                least[lane] = if distance < least[lane] { distance } else { least[lane] };
            }
            *distances = least;
            nearest.update(panel, &negated(least));
        }
        nearest.above(f64::NEG_INFINITY, |panel| negated(distances[panel]))
    });
    nearest.expect("a row is still outside")
}

/// Scores that are largest for the nearest row outside the tree.
#[inline(always)]
fn negated(mut distances: [f64; LANES]) -> [f64; LANES] {
    for distance in &mut distances {
        *distance = if distance.is_nan() { f64::NEG_INFINITY } else { -*distance };
    }
    distances
}

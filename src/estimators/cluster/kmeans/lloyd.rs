//! Lloyd's algorithm, from one initialisation.

use std::borrow::Cow;

use ndarray::{Array2, ArrayView2};

use super::KMeans;
use super::assign::{Move, UNASSIGNED, assign};
use super::sums::{ClusterSum, transfer};
use crate::cluster::centres::Clusters;
use crate::estimator::input::flat;
use crate::kernels::screen::{LANES, Norm, Screen};
use crate::kernels::{distance, parallel, vectorised};
use crate::preprocessing::columns::moments;

/// Rows in one task, and in one partial sum.
const BLOCK: usize = 4096;

/// What all starts share.
pub(super) struct Lloyd<'a> {
    rows: ArrayView2<'a, f64>,
    weights: Option<&'a [f64]>,
    screen: Screen,
    max_iter: usize,
    tolerance: f64,
}

impl<'a> Lloyd<'a> {
    pub(super) fn new(
        rows: ArrayView2<'a, f64>,
        weights: Option<&'a [f64]>,
        max_iter: usize,
        tol: f64,
    ) -> Self {
        let tolerance = if tol > 0.0 { tol * mean_variance(rows) } else { 0.0 };
        Self {
            rows,
            weights,
            screen: Screen::new(rows, Norm::SquaredEuclidean),
            max_iter,
            tolerance,
        }
    }

    pub(super) fn run(&self, mut centres: Array2<f64>) -> KMeans {
        let mut labels = vec![[UNASSIGNED; LANES]; self.screen.panel_count()];
        let mut sums = vec![ClusterSum::new(centres.ncols()); centres.nrows()];
        let mut n_iter = 0;
        loop {
            n_iter += 1;
            let moves = assign(self.rows, &self.screen, centres.view(), &mut labels);
            transfer(&mut sums, self.rows, self.weights, &moves);
            let next = self.means(&sums, centres.view(), labels.as_flattened());
            let shift = distance::squared(flat(next.view()), flat(centres.view()));
            centres = next;
            if moves.iter().all(Vec::is_empty) {
                break;
            }
            if shift <= self.tolerance || n_iter == self.max_iter {
                assign(self.rows, &self.screen, centres.view(), &mut labels);
                break;
            }
        }
        let labels = &labels.as_flattened()[..self.rows.nrows()];
        let squares = self.squared_distances(centres.view(), labels);
        let inertia =
            self.weights.map_or_else(|| squares.iter().sum(), |it| distance::dot(&squares, it));
        let labels = labels.iter().map(|&label| label as usize).collect();
        KMeans { clusters: Clusters { centres, labels }, inertia, n_iter, too_few_rows: None }
    }

    /// The next centres. Empty clusters take the rows that lie farthest from their own centres;
    /// if every row is on its centre, they copy the largest cluster.
    fn means(
        &self,
        sums: &[ClusterSum],
        centres: ArrayView2<'_, f64>,
        labels: &[u32],
    ) -> Array2<f64> {
        let mut sums = Cow::Borrowed(sums);
        let empty: Vec<usize> =
            (0..sums.len()).filter(|&cluster| sums[cluster].is_empty()).collect();
        if !empty.is_empty() {
            let squares = self.squared_distances(centres, labels);
            let mut by_distance: Vec<usize> = (0..squares.len()).collect();
            by_distance.sort_by(|&a, &b| squares[a].total_cmp(&squares[b]));
            if squares.iter().any(|&square| square > 0.0) {
                let relocate = |(row, to)| Move { row, from: labels[row], to: to as u32 };
                let moves = by_distance.into_iter().rev().zip(empty).map(relocate).collect();
                transfer(sums.to_mut(), self.rows, self.weights, &[moves]);
            }
        }
        let largest = sums.iter().rev().max_by(|a, b| a.weight().total_cmp(&b.weight()));
        let largest = largest.expect("there are clusters");
        Array2::from_shape_fn(centres.dim(), |(cluster, column)| {
            if sums[cluster].is_empty() { largest } else { &sums[cluster] }.mean(column)
        })
    }

    /// Each row's squared distance from its centre.
    fn squared_distances(&self, centres: ArrayView2<'_, f64>, labels: &[u32]) -> Vec<f64> {
        let mut squares = vec![0.0; self.rows.nrows()];
        parallel::fill_blocks(&mut squares, BLOCK, 8 * self.rows.len(), &|first, squares| {
            for (square, row) in squares.iter_mut().zip(first..) {
                let centre = distance::row(centres, labels[row] as usize);
                *square = distance::squared(distance::row(self.rows, row), centre);
            }
        });
        squares
    }
}

/// In one pass, measured from the first row so that data far from the origin keeps its digits.
fn mean_variance(rows: ArrayView2<'_, f64>) -> f64 {
    let (values, (count, width)) = (flat(rows), rows.dim());
    let blocks = parallel::map_blocks(count, BLOCK, 4 * values.len(), &|block| {
        vectorised!(|_simd| moments(rows, block, &values[..width], None))
    });
    let mean = |moment: usize, column: usize| {
        blocks.iter().map(|block| block[moment * width + column]).sum::<f64>() / count as f64
    };
    (0..width).map(|column| mean(1, column) - mean(0, column).powi(2)).sum::<f64>() / width as f64
}

//! The sum of each cluster's rows, kept up to date as rows come and go.
//!
//! After the first few steps hardly any rows move, so this is far less work than summing afresh.
//! Each sum carries its own rounding error beside it, so a row that leaves takes all of itself away.

use ndarray::ArrayView2;

use super::assign::Move;
use crate::kernels::{distance, parallel, vectorised};

#[derive(Clone)]
pub(super) struct ClusterSum {
    sums: Vec<f64>,
    errors: Vec<f64>,
    pub(super) size: usize,
}

/// Applies the moves in order. The threads share out the clusters, which changes no sum.
pub(super) fn transfer(
    clusters: &mut [ClusterSum],
    rows: ArrayView2<'_, f64>,
    moves: &[Vec<Move>],
) {
    let cost = 32 * rows.ncols() * moves.iter().map(Vec::len).sum::<usize>();
    let tasks = if parallel::worth_threads(cost) { rayon::current_num_threads() } else { 1 };
    parallel::fill_blocks(clusters, clusters.len().div_ceil(tasks), cost, &|first, clusters| {
        let place = |cluster: u32| (cluster as usize).wrapping_sub(first);
        vectorised!(|_simd| for &Move { row, from, to } in moves.iter().flatten() {
            if let Some(cluster) = clusters.get_mut(place(from)) {
                cluster.size -= 1;
                cluster.add(distance::row(rows, row), -1.0);
            }
            if let Some(cluster) = clusters.get_mut(place(to)) {
                cluster.size += 1;
                cluster.add(distance::row(rows, row), 1.0);
            }
        });
    });
}

impl ClusterSum {
    pub(super) fn new(width: usize) -> Self {
        Self { sums: vec![0.0; width], errors: vec![0.0; width], size: 0 }
    }

    #[inline(always)]
    fn add(&mut self, row: &[f64], sign: f64) {
        for ((sum, error), value) in self.sums.iter_mut().zip(&mut self.errors).zip(row) {
            // Knuth's two-sum: what the addition rounds away is recovered exactly.
            let (old, term) = (*sum, sign * value);
            *sum = old + term;
            let added = *sum - old;
            *error += (old - (*sum - added)) + (term - added);
        }
    }

    /// One coordinate of the mean, if there are rows. Equal rows give their own value.
    pub(super) fn mean(&self, column: usize) -> f64 {
        let (sum, error, size) = (self.sums[column], self.errors[column], self.size as f64);
        let rough = (sum + error) / size;
        rough + (rough.mul_add(-size, sum) + error) / size
    }
}

#[cfg(test)]
mod tests {
    use super::super::assign::UNASSIGNED;
    use super::*;

    #[test]
    fn a_huge_row_leaves_no_trace() {
        let rows = ndarray::array![[1e15], [0.1], [0.1], [0.1]];
        let mut clusters = vec![ClusterSum::new(1); 2];
        let arrivals = (0..4).map(|row| Move { row, from: UNASSIGNED, to: 0 }).collect();
        transfer(&mut clusters, rows.view(), &[arrivals, vec![Move { row: 0, from: 0, to: 1 }]]);
        assert_eq!([clusters[0].mean(0), clusters[1].mean(0)], [0.1, 1e15]);
    }
}

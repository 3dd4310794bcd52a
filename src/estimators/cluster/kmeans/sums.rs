//! The weighted sum of each cluster's rows, kept up to date as rows change cluster.
//!
//! After the first few steps hardly any rows move, so this is far less work than summing afresh.
//! The sums are compensated, so removing a row leaves no rounding error behind.

use ndarray::ArrayView2;

use super::assign::Move;
use crate::kernels::{distance, parallel, vectorised};

#[derive(Clone)]
pub(super) struct ClusterSum {
    /// One per column, and then that of the weights.
    sums: Vec<f64>,
    errors: Vec<f64>,
    /// The rows whose weight is above 0.
    size: usize,
}

/// Applies the moves in order. The threads share out the clusters, which changes no sum.
pub(super) fn transfer(
    clusters: &mut [ClusterSum],
    rows: ArrayView2<'_, f64>,
    weights: Option<&[f64]>,
    moves: &[Vec<Move>],
) {
    let cost = 32 * rows.ncols() * moves.iter().map(Vec::len).sum::<usize>();
    let tasks = if parallel::worth_threads(cost) { rayon::current_num_threads() } else { 1 };
    parallel::fill_blocks(clusters, clusters.len().div_ceil(tasks), cost, &|first, clusters| {
        let place = |cluster: u32| (cluster as usize).wrapping_sub(first);
        vectorised!(|_simd| for &Move { row, from, to } in moves.iter().flatten() {
            let weight = weights.map_or(1.0, |weights| weights[row]);
            if let Some(cluster) = clusters.get_mut(place(from)) {
                cluster.size -= usize::from(weight > 0.0);
                cluster.add(distance::row(rows, row), -weight);
            }
            if let Some(cluster) = clusters.get_mut(place(to)) {
                cluster.size += usize::from(weight > 0.0);
                cluster.add(distance::row(rows, row), weight);
            }
        });
    });
}

impl ClusterSum {
    pub(super) fn new(width: usize) -> Self {
        Self { sums: vec![0.0; width + 1], errors: vec![0.0; width + 1], size: 0 }
    }

    #[inline(always)]
    fn add(&mut self, row: &[f64], weight: f64) {
        for ((sum, error), value) in self.sums.iter_mut().zip(&mut self.errors).zip(row) {
            two_sum(sum, error, weight * value);
        }
        two_sum(&mut self.sums[row.len()], &mut self.errors[row.len()], weight);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.size == 0 || self.weight() <= 0.0
    }

    pub(super) fn weight(&self) -> f64 {
        self.sums[self.sums.len() - 1] + self.errors[self.sums.len() - 1]
    }

    /// One coordinate of the mean, if there are rows. Equal rows of weight 1 give their own value.
    pub(super) fn mean(&self, column: usize) -> f64 {
        let (sum, error, weight) = (self.sums[column], self.errors[column], self.weight());
        let rough = (sum + error) / weight;
        rough + (rough.mul_add(-weight, sum) + error) / weight
    }
}

/// Knuth's two-sum: what the addition rounds away goes to `error`, exactly.
#[inline(always)]
fn two_sum(sum: &mut f64, error: &mut f64, term: f64) {
    let old = *sum;
    *sum = old + term;
    let added = *sum - old;
    *error += (old - (*sum - added)) + (term - added);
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
        transfer(
            &mut clusters,
            rows.view(),
            None,
            &[arrivals, vec![Move { row: 0, from: 0, to: 1 }]],
        );
        assert_eq!([clusters[0].mean(0), clusters[1].mean(0)], [0.1, 1e15]);
    }
}

//! The sum of each cluster's rows, kept up to date as rows come and go.
//!
//! After the first few steps hardly any rows move, so this is far less work than summing afresh.
//! Each sum carries its own rounding error beside it, so a row that leaves takes all of itself away.

use crate::kernels::vectorised;

#[derive(Clone)]
pub(super) struct ClusterSums {
    width: usize,
    sums: Vec<f64>,
    errors: Vec<f64>,
    pub(super) sizes: Vec<usize>,
}

impl ClusterSums {
    pub(super) fn new(clusters: usize, width: usize) -> Self {
        let zeros = vec![0.0; clusters * width];
        Self { width, sums: zeros.clone(), errors: zeros, sizes: vec![0; clusters] }
    }

    /// Moves each row out of one cluster, if it was in any, and into another.
    pub(super) fn transfer<'a>(
        &mut self,
        moves: impl Iterator<Item = (&'a [f64], Option<usize>, usize)>,
    ) {
        vectorised!(|_simd| for (row, from, to) in moves {
            if let Some(from) = from {
                self.sizes[from] -= 1;
                self.add(from, row, -1.0);
            }
            self.sizes[to] += 1;
            self.add(to, row, 1.0);
        });
    }

    #[inline(always)]
    fn add(&mut self, cluster: usize, row: &[f64], sign: f64) {
        let at = cluster * self.width;
        for ((sum, error), value) in self.sums[at..].iter_mut().zip(&mut self.errors[at..]).zip(row)
        {
            // Knuth's two-sum: what the addition rounds away is recovered exactly.
            let (old, term) = (*sum, sign * value);
            *sum = old + term;
            let added = *sum - old;
            *error += (old - (*sum - added)) + (term - added);
        }
    }

    /// One coordinate of the mean of a cluster that is not empty. Equal rows give their own value.
    pub(super) fn mean(&self, cluster: usize, column: usize) -> f64 {
        let (at, size) = (cluster * self.width + column, self.sizes[cluster] as f64);
        let rough = (self.sums[at] + self.errors[at]) / size;
        rough + (rough.mul_add(-size, self.sums[at]) + self.errors[at]) / size
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_huge_row_leaves_no_trace() {
        let mut sums = ClusterSums::new(2, 1);
        sums.transfer([(&[1e15][..], None, 0)].into_iter());
        sums.transfer(std::iter::repeat_n((&[0.1][..], None, 0), 3));
        sums.transfer([(&[1e15][..], Some(0), 1)].into_iter());
        assert_eq!([sums.mean(0, 0), sums.mean(1, 0)], [0.1, 1e15]);
    }
}

//! One Gaussian of a mixture.

use std::f64::consts::TAU;

use pulp::Simd;
use serde::{Deserialize, Serialize};

use crate::kernels::panels::{LANES, PanelColumn};
use crate::persist::{Consistency, ensure, ensure_finite};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Component {
    pub(super) weight: f64,
    pub(super) mean: Vec<f64>,
    /// The rows of the covariance's lower Cholesky factor. Each ends on the diagonal, and those of a
    /// diagonal covariance hold nothing else.
    pub(super) factor: Vec<Vec<f64>>,
}

impl Component {
    /// The logarithm of its weight times its density at the mean.
    pub(super) fn log_peak(&self) -> f64 {
        let diagonal = self.factor.iter().filter_map(|row| row.last());
        self.weight.ln() - diagonal.map(|entry| entry.ln() + TAU.ln() / 2.0).sum::<f64>()
    }

    /// The squared Mahalanobis distance of each row of a panel, by forward substitution.
    /// `whitened` is scratch space of the same shape as `columns`.
    #[inline(always)]
    pub(super) fn mahalanobis<S: Simd>(
        &self,
        simd: S,
        columns: &[PanelColumn<f64, LANES>],
        whitened: &mut [PanelColumn<f64, LANES>],
    ) -> [f64; LANES] {
        let mut squares = [0.0; LANES];
        for (column, row) in self.factor.iter().enumerate() {
            let (diagonal, before) = row.split_last().expect("a row ends on the diagonal");
            let mut values = columns[column];
            let vectors = S::as_mut_simd_f64s(&mut values.0).0;
            for value in vectors.iter_mut() {
                *value = simd.sub_f64s(*value, simd.splat_f64s(self.mean[column]));
            }
            for (&entry, solved) in before.iter().zip(&*whitened) {
                let (entry, solved) = (simd.splat_f64s(entry), S::as_simd_f64s(&solved.0).0);
                for (at, value) in vectors.iter_mut().enumerate() {
                    *value = simd.sub_f64s(*value, simd.mul_f64s(entry, solved[at]));
                }
            }
            let (scale, squares) =
                (simd.splat_f64s(diagonal.recip()), S::as_mut_simd_f64s(&mut squares).0);
            for (at, value) in vectors.iter_mut().enumerate() {
                *value = simd.mul_f64s(*value, scale);
                squares[at] = simd.add_f64s(squares[at], simd.mul_f64s(*value, *value));
            }
            whitened[column] = values;
        }
        squares
    }

    pub(super) fn covariance(&self, i: usize, j: usize) -> f64 {
        let (a, b) = (&self.factor[i], &self.factor[j]);
        let is_diagonal = self.factor[i.max(j)].len() == 1;
        if is_diagonal && i != j { 0.0 } else { crate::kernels::distance::dot(a, b) }
    }

    pub(super) fn check(&self, width: usize, is_diagonal: bool) -> Consistency {
        let is_valid = |(at, row): (usize, &Vec<f64>)| {
            row.len() == if is_diagonal { 1 } else { at + 1 } && row[row.len() - 1] > 0.0
        };
        ensure([self.mean.len(), self.factor.len()] == [width; 2], "its widths differ")?;
        ensure(self.factor.iter().enumerate().all(is_valid), "a covariance is not valid")?;
        ensure(self.weight > 0.0, "a weight is not above 0")?;
        ensure_finite(self.factor.iter().flatten().chain(&self.mean).chain([&self.weight]))
    }
}

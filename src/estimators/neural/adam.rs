//! The Adam optimiser (Kingma and Ba, 2015), in the form that Keras and scikit-learn share.

use linfa::Float;

use super::math::flush_to_zero;
use crate::kernels::vectorised;

/// Far below any useful `epsilon`, and large enough that its square is still a normal number.
pub(super) const NEGLIGIBLE_F32: f32 = 1e-16;
pub(super) const NEGLIGIBLE_F64: f64 = 1e-150;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Adam {
    pub(super) learning_rate: f64,
    pub(super) beta_1: f64,
    pub(super) beta_2: f64,
    pub(super) epsilon: f64,
}

impl Adam {
    pub(super) fn with_epsilon(epsilon: f64) -> Self {
        Self { learning_rate: 0.001, beta_1: 0.9, beta_2: 0.999, epsilon }
    }

    /// The constants of step `number`, counted from 1. It flushes `negligible` gradients to zero.
    pub(super) fn step<F: Float>(&self, number: u64, negligible: F) -> Step<F> {
        let bias_correction = |beta| 1.0 - libm::pow(beta, number as f64);
        let rate =
            self.learning_rate * bias_correction(self.beta_2).sqrt() / bias_correction(self.beta_1);
        Step {
            rate: F::cast(rate),
            mean_share: F::cast(1.0 - self.beta_1),
            square_share: F::cast(1.0 - self.beta_2),
            epsilon: F::cast(self.epsilon).max(F::min_positive_value()),
            negligible,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Step<F> {
    rate: F,
    mean_share: F,
    square_share: F,
    epsilon: F,
    negligible: F,
}

impl<F: Float> Step<F> {
    /// Updates the weights and the first and second moments of `scale(gradient)`, in one pass.
    pub(super) fn apply(
        self,
        weights: &mut [F],
        means: &mut [F],
        squares: &mut [F],
        gradient: &[F],
        scale: impl Fn(F) -> F,
    ) {
        let Self { rate, mean_share, square_share, epsilon, negligible } = self;
        let entries = weights.iter_mut().zip(means).zip(squares).zip(gradient);
        vectorised!(for (((weight, mean), square), &grad) in entries {
            let grad = flush_to_zero(scale(grad), negligible);
            *mean = flush_to_zero(*mean + (grad - *mean) * mean_share, negligible);
            let moved = *square + (grad * grad - *square) * square_share;
            *square = flush_to_zero(moved, negligible * negligible);
            *weight -= rate * *mean / (square.sqrt() + epsilon);
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_state_of_an_idle_weight_decays_to_zero_without_turning_subnormal() {
        let adam = Adam::with_epsilon(1e-7);
        let (mut weight, mut mean, mut square) = ([1.0_f32], [1e-3_f32], [1e-6_f32]);
        for number in 1..100_000 {
            let step = adam.step(number, NEGLIGIBLE_F32);
            step.apply(&mut weight, &mut mean, &mut square, &[0.0], std::convert::identity);
            assert!(!mean[0].is_subnormal() && !square[0].is_subnormal(), "step {number}");
        }
        assert_eq!((mean, square), ([0.0], [0.0]));
    }
}

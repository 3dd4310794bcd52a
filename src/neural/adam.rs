//! The Adam optimiser (Kingma and Ba, 2015), in the form that Keras and scikit-learn share.

use super::math::flush;
use crate::kernels::vectorised;

/// Far below any useful `epsilon`, and large enough that its square is still a normal number.
const NEGLIGIBLE: f32 = 1e-16;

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

    /// The size of step `number`, counted from 1.
    pub(super) fn rate(&self, number: u64) -> f64 {
        let bias_correction = |beta| 1.0 - libm::pow(beta, number as f64);
        self.learning_rate * bias_correction(self.beta_2).sqrt() / bias_correction(self.beta_1)
    }

    /// The constants of step `number`.
    pub(super) fn step(&self, number: u64) -> Step {
        Step {
            rate: self.rate(number) as f32,
            mean_share: (1.0 - self.beta_1) as f32,
            square_share: (1.0 - self.beta_2) as f32,
            epsilon: (self.epsilon as f32).max(f32::MIN_POSITIVE),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Step {
    rate: f32,
    mean_share: f32,
    square_share: f32,
    epsilon: f32,
}

impl Step {
    /// Updates the running means of the gradient and of its square, and the weights, in one pass.
    pub(super) fn apply(
        self,
        weights: &mut [f32],
        means: &mut [f32],
        squares: &mut [f32],
        gradient: &[f32],
    ) {
        let entries = weights.iter_mut().zip(means).zip(squares).zip(gradient);
        vectorised!(for (((weight, mean), square), &slope) in entries {
            let slope = flush(slope, NEGLIGIBLE);
            *mean = flush(*mean + (slope - *mean) * self.mean_share, NEGLIGIBLE);
            let moved = *square + (slope * slope - *square) * self.square_share;
            *square = flush(moved, NEGLIGIBLE * NEGLIGIBLE);
            *weight -= self.rate * *mean / (square.sqrt() + self.epsilon);
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_state_of_an_idle_weight_decays_to_zero_without_turning_subnormal() {
        let adam = Adam::with_epsilon(1e-7);
        let (mut weight, mut mean, mut square) = ([1.0], [1e-3], [1e-6]);
        for number in 1..100_000 {
            adam.step(number).apply(&mut weight, &mut mean, &mut square, &[0.0]);
            assert!(!mean[0].is_subnormal() && !square[0].is_subnormal(), "step {number}");
        }
        assert_eq!((mean, square), ([0.0], [0.0]));
    }
}

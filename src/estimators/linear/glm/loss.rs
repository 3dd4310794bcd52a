//! The negative log-likelihoods, up to constants, as functions of a row's scores.

use std::ops::Range;

use crate::kernels::elementary::{exp, ln};
use crate::kernels::vectorised;

/// A run of rows. Where a row has several values, the run has those of one output after another.
pub(in crate::linear) struct Block<'a> {
    pub(super) rows: Range<usize>,
    /// The scores on the way in, and the derivatives of the loss by them on the way out.
    pub(super) scores: &'a mut [f64],
    pub(super) losses: &'a mut [f64],
    /// With one output, the second derivatives. With more, the softmax's probabilities, from which
    /// all second derivatives follow.
    pub(super) curvatures: &'a mut [f64],
}

impl Block<'_> {
    /// For one output: `terms` gives the loss and its two derivatives from a score and a target.
    #[inline(always)]
    fn fill<T: Copy>(self, targets: &[T], terms: impl Fn(f64, T) -> (f64, f64, f64)) {
        let outputs = self.losses.iter_mut().zip(self.curvatures);
        let inputs = self.scores.iter_mut().zip(&targets[self.rows]);
        for ((loss, curvature), (score, &target)) in outputs.zip(inputs) {
            (*loss, *score, *curvature) = terms(*score, target);
        }
    }
}

pub(in crate::linear) trait Loss: Sync {
    /// A loss that is not finite marks scores outside the distribution's range.
    fn evaluate(&self, block: Block<'_>);
}

/// The log loss of two classes, from the log odds of class 1.
pub(in crate::linear) struct Binomial<'a>(pub(in crate::linear) &'a [u32]);

impl Loss for Binomial<'_> {
    fn evaluate(&self, block: Block<'_>) {
        vectorised!(block.fill(
            self.0,
            #[inline(always)]
            |score, class| {
                let sign = if class == 1 { -1.0 } else { 1.0 };
                // The log odds of the wrong class.
                let against = sign * score;
                let odds = exp(-against.abs());
                let likelier = 1.0 / (1.0 + odds);
                let (wrong, excess) =
                    if against > 0.0 { (likelier, against) } else { (odds * likelier, 0.0) };
                (excess + ln(1.0 + odds), sign * wrong, odds * likelier * likelier)
            }
        ));
    }
}

/// The log loss of the softmax of a score per class.
pub(in crate::linear) struct Multinomial<'a>(pub(in crate::linear) &'a [u32]);

impl Loss for Multinomial<'_> {
    fn evaluate(&self, block: Block<'_>) {
        let Block { rows, scores, losses, curvatures: probabilities } = block;
        let (count, classes) = (rows.len(), &self.0[rows]);
        let (mut largest, mut totals) = (scores[..count].to_vec(), vec![0.0; count]);
        vectorised!({
            for scores in scores.chunks_exact(count) {
                for (largest, &score) in largest.iter_mut().zip(scores) {
                    *largest = if score > *largest { score } else { *largest };
                }
            }
            for (scores, odds) in
                scores.chunks_exact(count).zip(probabilities.chunks_exact_mut(count))
            {
                let rows = largest.iter().zip(&mut totals);
                for ((score, odds), (largest, total)) in scores.iter().zip(odds).zip(rows) {
                    *odds = exp(score - largest);
                    *total += *odds;
                }
            }
            for (loss, total) in losses.iter_mut().zip(&mut totals) {
                (*loss, *total) = (ln(*total), 1.0 / *total);
            }
            for (row, &class) in classes.iter().enumerate() {
                losses[row] += largest[row] - scores[class as usize * count + row];
            }
            for odds in probabilities.chunks_exact_mut(count) {
                for (odds, reciprocal) in odds.iter_mut().zip(&totals) {
                    *odds *= reciprocal;
                }
            }
            scores.copy_from_slice(probabilities);
            for (row, &class) in classes.iter().enumerate() {
                scores[class as usize * count + row] -= 1.0;
            }
        });
    }
}

/// Half the deviance of a distribution whose variance is the mean to the `power`.
pub(in crate::linear) struct Tweedie<'a> {
    pub(in crate::linear) targets: &'a [f64],
    pub(in crate::linear) power: f64,
    pub(in crate::linear) log_link: bool,
}

impl Loss for Tweedie<'_> {
    fn evaluate(&self, block: Block<'_>) {
        let Self { targets, power, log_link } = *self;
        macro_rules! fill {
            (|$score:ident, $y:ident| $terms:expr) => {
                vectorised!(block.fill(
                    targets,
                    #[inline(always)]
                    |$score, $y| $terms
                ))
            };
        }
        match (log_link, power) {
            (false, 0.0) => fill!(|mean, y| (0.5 * (mean - y) * (mean - y), mean - y, 1.0)),
            (false, _) => fill!(|mean, y| {
                let (loss, derivative, information) = tweedie(power, ln(mean), y);
                let loss = if mean >= f64::MIN_POSITIVE { loss } else { f64::INFINITY };
                (loss, derivative / mean, information / mean / mean)
            }),
            (true, 1.0) => fill!(|score, y| {
                let mean = exp(score);
                (mean - y * score, mean - y, mean)
            }),
            (true, 2.0) => fill!(|score, y| {
                let ratio = y * exp(-score);
                (score + ratio, 1.0 - ratio, ratio)
            }),
            (true, _) => fill!(|score, y| tweedie(power, score, y)),
        }
    }
}

/// The loss, its derivative by the logarithm of the mean, and Fisher's information. That stands in
/// for the second derivative, which can be negative.
#[inline(always)]
fn tweedie(power: f64, log_mean: f64, y: f64) -> (f64, f64, f64) {
    let (expected, observed) = (exp((2.0 - power) * log_mean), y * exp((1.0 - power) * log_mean));
    let first = if power == 2.0 { log_mean } else { expected / (2.0 - power) };
    let second = if power == 1.0 { y * log_mean } else { observed / (1.0 - power) };
    (first - second, expected - observed, expected)
}

//! Loss functions: cross-entropy and squared error.

use std::iter::Sum;
use std::ops::AddAssign;

use ndarray::ArrayViewD;

use super::math::{first_not_finite, flush_to_zero, n_elements};
use super::plan::Stage;
use super::summary::Shape;
use super::{Activation, Scores};
use crate::estimator::Training;
use crate::estimator::input::require_same_length;
use crate::kernels::argmax;
use crate::{Error, Result};

/// A probability below this is negligible, and would turn subnormal in backpropagation.
const NEGLIGIBLE: f32 = 1e-20;

/// The type of a network's targets, which chooses its loss.
///
/// - `usize` and `u8` are classes, numbered from 0, and are learnt by cross-entropy. The network
///   must end in a softmax with a unit per class or, for two classes, in one logistic unit.
/// - `f32` are values, one per output, and are learnt by mean squared error.
pub trait Target: sealed::Collect {}

impl Target for usize {}
impl Target for u8 {}
impl Target for f32 {}

mod sealed {
    use ndarray::ArrayViewD;

    pub enum GroundTruth {
        Classes(Vec<usize>),
        Values(Vec<f32>),
    }

    pub trait Collect: Sized {
        fn collect(targets: &ArrayViewD<'_, Self>) -> GroundTruth;
    }

    impl Collect for usize {
        fn collect(targets: &ArrayViewD<'_, Self>) -> GroundTruth {
            GroundTruth::Classes(targets.iter().copied().collect())
        }
    }

    impl Collect for u8 {
        fn collect(targets: &ArrayViewD<'_, Self>) -> GroundTruth {
            GroundTruth::Classes(targets.iter().map(|&class| class.into()).collect())
        }
    }

    impl Collect for f32 {
        fn collect(targets: &ArrayViewD<'_, Self>) -> GroundTruth {
            GroundTruth::Values(targets.iter().copied().collect())
        }
    }
}

pub(super) use sealed::GroundTruth;

impl GroundTruth {
    /// The targets of an estimator's training data.
    pub(super) fn of(data: Training<'_>) -> Self {
        match data.labels {
            [] => Self::Values(data.values.iter().map(|&value| value as f32).collect()),
            labels => Self::Classes(labels.iter().map(|&label| label as usize).collect()),
        }
    }

    /// Checks the targets of `rows` rows against the network's `last` layer.
    pub(super) fn new<T: Target>(
        targets: ArrayViewD<'_, T>,
        rows: usize,
        last: &Stage,
    ) -> Result<Self> {
        let shape = targets.shape();
        let count = shape.first().copied().unwrap_or(1);
        require_same_length(("rows of inputs", rows), ("targets", count))?;
        let truth = T::collect(&targets);
        match &truth {
            Self::Classes(classes) => check_classes(classes, shape, rows, last)?,
            Self::Values(values) => check_values(values, shape, rows, last)?,
        }
        Ok(truth)
    }

    /// Scores the `outputs` of the given rows.
    pub(super) fn loss_totals(
        &self,
        rows: &[usize],
        weights: SampleWeights<'_>,
        outputs: &[f32],
    ) -> LossTotals {
        let width = outputs.len() / rows.len();
        let score = |(&row, output): (&usize, &[f32])| {
            let (loss, is_correct) = match self {
                Self::Classes(classes) => {
                    (cross_entropy(output, classes[row]), predicted_class(output) == classes[row])
                }
                Self::Values(values) => {
                    let pairs = output.iter().zip(&values[row * width..]);
                    let squares =
                        pairs.map(|(&y, &value)| (f64::from(y) - f64::from(value)).powi(2));
                    (squares.sum::<f64>() / width as f64, false)
                }
            };
            let weight = weights.of(row);
            LossTotals { weight, loss: weight * loss, correct: weight * f64::from(is_correct) }
        };
        rows.iter().zip(outputs.chunks_exact(width)).map(score).sum()
    }

    /// Writes `scale(row)` times the gradient of each row's loss, taken before the last activation.
    pub(super) fn output_gradient(
        &self,
        rows: &[usize],
        last: &Stage,
        scale: impl Fn(usize) -> f32,
        (outputs, grads): (&[f32], &mut [f32]),
    ) {
        let width = last.output_len;
        grads.copy_from_slice(outputs);
        let by_row = rows.iter().zip(grads.chunks_exact_mut(width));
        match self {
            // Through a softmax or a logistic unit alike, this is the probability less the truth.
            Self::Classes(classes) => by_row.for_each(|(&row, grads)| {
                match grads {
                    [second_class] => *second_class -= classes[row] as f32,
                    _ => grads[classes[row]] -= 1.0,
                }
                let scale = scale(row);
                grads.iter_mut().for_each(|grad| *grad = flush_to_zero(*grad, NEGLIGIBLE) * scale);
            }),
            Self::Values(values) => {
                for (&row, grads) in by_row {
                    let scale = 2.0 * scale(row) / width as f32;
                    let pairs = grads.iter_mut().zip(&values[row * width..]);
                    pairs.for_each(|(grad, value)| *grad = (*grad - value) * scale);
                }
                last.activation.backward(grads, outputs, last.units);
            }
        }
    }

    pub(super) fn scores(&self, totals: LossTotals) -> Scores {
        let accuracy = matches!(self, Self::Classes(_)).then(|| totals.correct / totals.weight);
        Scores { loss: totals.loss / totals.weight, accuracy }
    }
}

/// The number of classes that a network with this last layer tells apart.
pub(super) fn class_count(last: &Stage) -> Result<usize> {
    match (last.activation, last.output_len) {
        (Activation::Logistic, 1) => Ok(2),
        (Activation::Softmax, units @ 2..) if units == last.units => Ok(units),
        _ => Err(Error::data(
            "classes need a network that ends in a softmax of two or more units, or in one \
             logistic unit; this one gives values, whose targets are `f32`",
        )),
    }
}

fn check_classes(classes: &[usize], shape: &[usize], rows: usize, last: &Stage) -> Result<()> {
    let count = class_count(last)?;
    if classes.len() != rows {
        return Err(Error::data(format!(
            "the targets have the shape {}, but must be one class number per row",
            Shape(shape)
        )));
    }
    match classes.iter().position(|&class| class >= count) {
        None => Ok(()),
        Some(row) => Err(Error::data(format!(
            "the targets hold the class {} at row {row}, but the network has the classes 0 to {}",
            classes[row],
            count - 1
        ))),
    }
}

fn check_values(values: &[f32], shape: &[usize], rows: usize, last: &Stage) -> Result<()> {
    if last.activation == Activation::Softmax {
        return Err(Error::data(
            "a network that ends in a softmax learns classes; pass each row's class as `usize`, \
             and not as values or one-hot rows",
        ));
    }
    let width = last.output_len;
    if values.len() != n_elements(&[rows, width]) {
        return Err(Error::data(format!(
            "the targets have the shape {}, but the network's outputs have {}; if the targets \
             are classes, pass them as `usize`",
            Shape(shape),
            Shape(&[rows, width])
        )));
    }
    match first_not_finite(values) {
        None => Ok(()),
        Some(at) => Err(Error::data(format!(
            "the targets hold {} at row {}, but must be finite",
            values[at],
            at / width
        ))),
    }
}

/// The first class of the highest probability. A lone output is the second class's probability.
pub(super) fn predicted_class(output: &[f32]) -> usize {
    match output {
        [second_class] => (*second_class > 0.5).into(),
        _ => argmax(output),
    }
}

fn cross_entropy(output: &[f32], class: usize) -> f64 {
    // Each floor is about the least that `f32` resolves there, and keeps the loss finite.
    let (probability, floor) = match (output, class) {
        ([second_class], 0) => (1.0 - second_class, f32::EPSILON / 2.0),
        ([second_class], _) => (*second_class, f32::MIN_POSITIVE),
        _ => (output[class], f32::MIN_POSITIVE),
    };
    -libm::log(probability.clamp(floor, 1.0).into())
}

/// How much each row of the data counts. By default that is 1.
#[derive(Clone, Copy, Default)]
pub(super) struct SampleWeights<'a>(pub(super) Option<&'a [f64]>);

impl SampleWeights<'_> {
    pub(super) fn of(self, row: usize) -> f64 {
        self.0.map_or(1.0, |weights| weights[row])
    }

    pub(super) fn total(self, rows: &[usize]) -> f64 {
        rows.iter().map(|&row| self.of(row)).sum()
    }
}

/// Weighted sums over rows.
#[derive(Clone, Copy, Default)]
pub(super) struct LossTotals {
    pub(super) weight: f64,
    pub(super) loss: f64,
    pub(super) correct: f64,
}

impl AddAssign for LossTotals {
    fn add_assign(&mut self, other: Self) {
        self.weight += other.weight;
        self.loss += other.loss;
        self.correct += other.correct;
    }
}

impl Sum for LossTotals {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        let mut total = Self::default();
        parts.for_each(|totals| total += totals);
        total
    }
}

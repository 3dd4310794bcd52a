//! The settings of a fit, and its loop over epochs.

use super::adam::Adam;
use super::loss::{GroundTruth, LossTotals};
use super::trainer::{Batch, Objective, Trainer, require_finite_loss};
use super::{Epoch, History, Network, Progress, inference};
use crate::estimator::require;
use crate::random::RandomState;
use crate::{Error, Result};

/// How a [`Network`] is trained. The defaults are Keras's, with Adam as the optimiser.
///
/// ```
/// let training = mlshop::neural::Training::new().epochs(10).validation_split(0.2).patience(5);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Training {
    epochs: usize,
    batch_size: usize,
    validation_split: f64,
    patience: Option<usize>,
    restore_best_weights: bool,
    seed: u32,
    adam: Adam,
}

impl Default for Training {
    fn default() -> Self {
        Self::new()
    }
}

impl Training {
    /// One epoch in batches of 32, without validation, by Adam with a learning rate of 0.001,
    /// β₁ = 0.9, β₂ = 0.999 and ε = 1e-7.
    pub fn new() -> Self {
        Self {
            epochs: 1,
            batch_size: 32,
            validation_split: 0.0,
            patience: None,
            restore_best_weights: false,
            seed: 0,
            adam: Adam::with_epsilon(1e-7),
        }
    }

    /// The passes over the training rows, which are shuffled before each. Default 1.
    pub fn epochs(self, epochs: usize) -> Self {
        Self { epochs, ..self }
    }

    /// The rows per update. Default 32.
    pub fn batch_size(self, batch_size: usize) -> Self {
        Self { batch_size, ..self }
    }

    /// Adam's step size. Default 0.001.
    pub fn learning_rate(self, learning_rate: f64) -> Self {
        Self { adam: Adam { learning_rate, ..self.adam }, ..self }
    }

    /// The share of rows, taken from the end, that are scored after each epoch and never learnt
    /// from. Default 0.
    pub fn validation_split(self, validation_split: f64) -> Self {
        Self { validation_split, ..self }
    }

    /// Stops after this many epochs in a row without a new lowest loss: the validation loss if
    /// there is one, else the training loss. By default every epoch runs.
    pub fn patience(self, epochs: usize) -> Self {
        Self { patience: Some(epochs), ..self }
    }

    /// Whether the fit ends with the weights of the epoch of the lowest loss, as
    /// [`patience`](Self::patience) measures it, and not those of the last. Default `false`.
    pub fn restore_best_weights(self, restore_best_weights: bool) -> Self {
        Self { restore_best_weights, ..self }
    }

    /// The seed of the shuffling and the dropout. Default 0.
    pub fn seed(self, seed: u32) -> Self {
        Self { seed, ..self }
    }

    /// Checks the settings, and returns how many of `rows` rows are learnt from.
    fn training_rows(&self, rows: usize) -> Result<usize> {
        require::at_least("epochs", self.epochs, 1)?;
        require::at_least("batch_size", self.batch_size, 1)?;
        require::at_least("patience", self.patience.unwrap_or(1), 1)?;
        require::share("validation_split", self.validation_split)?;
        require::positive("learning_rate", self.adam.learning_rate)?;
        match (rows as f64 * (1.0 - self.validation_split)) as usize {
            0 => Err(Error::data(format!(
                "a `validation_split` of {} leaves none of the {rows} rows to learn from",
                self.validation_split
            ))),
            kept => Ok(kept),
        }
    }

    pub(super) fn run(
        &self,
        network: &mut Network,
        inputs: &[f32],
        truth: &GroundTruth,
        report: &mut dyn FnMut(Progress) -> Result<()>,
    ) -> Result<History> {
        let plan = &network.plan;
        let rows = inputs.len() / plan.input_len();
        let mut order: Vec<usize> = (0..rows).collect();
        let held_out = order.split_off(self.training_rows(rows)?);
        let held_out_inputs = &inputs[order.len() * plan.input_len()..];

        let batch_size = self.batch_size.min(order.len());
        let total = (order.len().div_ceil(batch_size) as u64).saturating_mul(self.epochs as u64);
        let objective = Objective {
            plan,
            inputs,
            truth,
            sample_weights: Default::default(),
            scale: 1.0,
            l2: 0.0,
        };
        let mut trainer = Trainer::new(objective, &network.weights, self.adam, batch_size);
        let (mut random, mut done) = (RandomState::new(self.seed), 0);

        let mut epochs = Vec::new();
        let (mut kept_weights, mut lowest_loss, mut best_epoch) = (Vec::new(), f64::INFINITY, 0);
        for number in 1..=self.epochs {
            let in_epoch = |error: Error| error.context(format_args!("epoch {number}"));
            random.shuffle(&mut order);
            let mut totals = LossTotals::default();
            for rows in order.chunks(batch_size) {
                let key = random.below(u32::MAX as usize) as u32;
                totals += trainer.step(Batch { rows, key }).map_err(in_epoch)?;
                done += 1;
                report(Progress::Batch { done, total })?;
            }

            let (weights, train) = (trainer.weights().map_err(in_epoch)?, truth.scores(totals));
            let validation = (!held_out.is_empty()).then(|| {
                let outputs = inference::outputs(plan, weights, held_out_inputs);
                truth.scores(truth.loss_totals(&held_out, Default::default(), &outputs))
            });
            let loss = validation.unwrap_or(train).loss;
            require_finite_loss(loss).map_err(in_epoch)?;
            let epoch = Epoch { number, train, validation };
            epochs.push(epoch);
            report(Progress::Epoch(epoch))?;

            if loss < lowest_loss {
                (lowest_loss, best_epoch) = (loss, number);
            }
            if best_epoch == number || !self.restore_best_weights {
                weights.clone_into(&mut kept_weights);
            }
            if self.patience == Some(number - best_epoch) {
                break;
            }
        }
        network.weights = kept_weights;
        Ok(History { stopped_early: epochs.len() < self.epochs, epochs })
    }
}

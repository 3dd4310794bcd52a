//! Trains a perceptron with scikit-learn's draws, objective and stopping rule.

use super::double::F64Trainer;
use super::params::Settings;
use super::{Perceptron, to_f32};
use crate::estimator::InnerFolds;
use crate::estimator::Training;
use crate::neural::layers::glorot_draw;
use crate::neural::loss::{GroundTruth, LossTotals, SampleWeights};
use crate::neural::plan::Plan;
use crate::neural::trainer::{Batch, Objective, Trainer};
use crate::neural::{Activation, Network, inference};
use crate::random::RandomState;
use crate::{Error, Result};

/// A mini-batch trainer, in `f32` or `f64`.
pub(super) trait BatchTrainer {
    /// Takes one step, and returns the batch's summed loss and weight from before it.
    fn learn(&mut self, rows: &[usize]) -> Result<LossTotals>;

    /// The weights so far.
    fn latest(&mut self) -> Result<&[f32]>;
}

impl BatchTrainer for Trainer<'_> {
    fn learn(&mut self, rows: &[usize]) -> Result<LossTotals> {
        self.step(Batch { rows, key: 0 })
    }

    fn latest(&mut self) -> Result<&[f32]> {
        self.weights()
    }
}

/// Fits a network whose last layer has so many units and this activation.
pub(super) fn fit(
    settings: &Settings,
    data: Training<'_>,
    head: (usize, Activation),
) -> Result<Perceptron> {
    data.with_random(settings.random_state, |random| train(settings, data, head, random))
}

fn train(
    settings: &Settings,
    data: Training<'_>,
    (units, activation): (usize, Activation),
    random: &mut RandomState,
) -> Result<Perceptron> {
    let (features, sample_weights) = (data.rows, SampleWeights(data.weights));
    let hidden = settings.hidden_layer_sizes.iter();
    let layers = hidden
        .fold(Network::input([features.ncols()]), |net, &size| net.dense(size, settings.activation))
        .dense(units, activation);
    let plan = Plan::new(layers.input, layers.layers)?;
    let (inputs, truth) = (to_f32(features)?, &GroundTruth::of(data));

    let first = initial_weights(&plan, settings.activation, random);
    let mut weights: Vec<f32> = first.iter().map(|&weight| weight as f32).collect();
    let mut order: Vec<usize> = (0..features.nrows()).collect();
    let held_out = match settings.early_stopping {
        true => Some(ValidationSet::take(&mut order, data, settings, &inputs, random)?),
        false => None,
    };

    let is_weightless = |rows: &[usize]| sample_weights.total(rows) == 0.0;
    if held_out
        .as_ref()
        .is_some_and(|held_out| is_weightless(&held_out.rows) || is_weightless(&order))
    {
        return Err(Error::data(
            "`early_stopping` leaves no row with a weight above 0 to learn from or to validate on",
        ));
    }

    let batch_size = settings.batch_size.unwrap_or(200).min(order.len());
    let scale = if matches!(truth, GroundTruth::Values(_)) { 0.5 } else { 1.0 };
    let objective = Objective {
        plan: &plan,
        inputs: &inputs,
        truth,
        sample_weights,
        scale,
        l2: settings.alpha,
    };
    let mut learner: Box<dyn BatchTrainer> = match data.in_double {
        true => Box::new(F64Trainer::new(settings, data.reborrow(), &plan, first)),
        false => Box::new(Trainer::new(objective, &weights, settings.adam(), batch_size)),
    };

    let (mut loss_curve, mut best_score, mut stalled) = (Vec::new(), f64::NEG_INFINITY, 0);
    while loss_curve.len() < settings.max_iter && stalled <= settings.n_iter_no_change {
        let in_epoch = |error: Error| error.context(format_args!("epoch {}", loss_curve.len() + 1));
        (data.progress)(loss_curve.len(), settings.max_iter)?;
        if settings.shuffle {
            random.shuffle(&mut order);
        }
        let mut loss = 0.0;
        for rows in order.chunks(batch_size).filter(|rows| !is_weightless(rows)) {
            (data.progress)(loss_curve.len(), settings.max_iter)?;
            let totals = learner.learn(rows).map_err(in_epoch)?;
            // As in scikit-learn, a batch counts by its rows and not by their weight.
            loss += totals.loss * (rows.len() as f64 / totals.weight);
        }
        let (latest, loss) = (learner.latest().map_err(in_epoch)?, loss / order.len() as f64);
        loss_curve.push(loss);

        let score = held_out
            .as_ref()
            .map_or(-loss, |rows| rows.score(&plan, latest, truth, sample_weights));
        stalled = if score >= best_score + settings.tol { 0 } else { stalled + 1 };
        if score > best_score || held_out.is_none() {
            weights.copy_from_slice(latest);
        }
        best_score = best_score.max(score);
    }
    let converged = stalled > settings.n_iter_no_change;
    drop(learner);
    Ok(Perceptron { network: Network { plan, weights }, loss_curve, converged })
}

/// Unlike Keras, scikit-learn draws the biases too, and narrows the range for logistic units.
fn initial_weights(plan: &Plan, hidden: Activation, random: &mut RandomState) -> Vec<f64> {
    let narrowing = if hidden == Activation::Logistic { 3 } else { 1 };
    let (mut weights, mut inputs) = (vec![0.0; plan.weight_count], plan.input_len());
    for stage in &plan.stages {
        let fans = narrowing * (inputs + stage.units);
        weights[stage.weights.clone()].fill_with(|| glorot_draw(fans, random));
        inputs = stage.units;
    }
    weights
}

/// The rows on which early stopping scores each epoch.
struct ValidationSet {
    rows: Vec<usize>,
    inputs: Vec<f32>,
}

impl ValidationSet {
    /// Takes a share of the rows out of `order`: at random, unless they have times or groups.
    fn take(
        order: &mut Vec<usize>,
        data: Training<'_>,
        settings: &Settings,
        inputs: &[f32],
        random: &mut RandomState,
    ) -> Result<Self> {
        let (all, share) = (order.len(), settings.validation_fraction);
        let count = (share * all as f64).ceil() as usize;
        if count < 2 || count >= all {
            return Err(Error::data(format!(
                "`early_stopping` needs 2 rows to validate on and 1 to learn from, but a \
                 `validation_fraction` of {share} holds out {count} of {all}"
            )));
        }
        let rows: Vec<usize> = match InnerFolds::hold_out(data, share, settings.random_state)? {
            Some(parts) => {
                *order = parts.train;
                parts.test
            }
            None => {
                random.shuffle(order);
                order.drain(..count).collect()
            }
        };
        let width = inputs.len() / all;
        let inputs = rows.iter().flat_map(|row| &inputs[row * width..][..width]).copied().collect();
        Ok(Self { rows, inputs })
    }

    /// Accuracy for classes, and R² for values.
    fn score(
        &self,
        plan: &Plan,
        weights: &[f32],
        truth: &GroundTruth,
        sample_weights: SampleWeights<'_>,
    ) -> f64 {
        let outputs = inference::outputs(plan, weights, &self.inputs);
        let totals = truth.loss_totals(&self.rows, sample_weights, &outputs);
        let GroundTruth::Values(values) = truth else { return totals.correct / totals.weight };
        let rows = self.rows.iter().map(|&row| (sample_weights.of(row), f64::from(values[row])));
        let mean = rows.clone().map(|(weight, value)| weight * value).sum::<f64>() / totals.weight;
        let spread: f64 = rows.map(|(weight, value)| weight * (value - mean).powi(2)).sum();
        // Equal targets have no R², but a smaller error is still the better one.
        1.0 - totals.loss / if spread > 0.0 { spread } else { totals.weight }
    }
}

//! The boosting loop, and early stopping.

use std::borrow::Cow;
use std::time::Instant;

use ndarray::{Array1, ArrayView1};

use super::binning::{Binned, Feature, learn_features};
use super::booster::Booster;
use super::grower::Grower;
use super::loss::{BLOCK, Loss};
use super::samples::Samples;
use super::settings::Settings;
use super::tree::Tree;
use crate::estimator::training::RowStream;
use crate::estimator::{InnerFolds, Training, input};
use crate::kernels::parallel::fill_blocks;
use crate::kernels::{argmax, require_memory};
use crate::model_selection::Split;
use crate::wording::grouped;
use crate::{Error, Result};

/// Above this many rows, early stopping is on by default.
const EARLY_STOPPING_ROWS: usize = 10_000;
const MAX_CLASSES: usize = 1_000;
/// For each row: its target, its gradients, their gathered copy, and its place in the leaves' masks.
const OTHER_ROW_BYTES: usize = 8 + 8 + 12 + 8;

/// Ways of ending a fit that the estimators' parameters do not offer.
#[derive(Clone, Copy, Default)]
pub struct Stopping<'a> {
    /// Validation rows for early stopping, in place of some of the training rows. Their labels are
    /// places among the training data's classes.
    pub validation: Option<Training<'a>>,
    /// Whether to drop the rounds after the one with the best score.
    pub keep_best: bool,
}

impl Booster {
    /// Fits checked data: a classifier if it has classes, and otherwise a regressor.
    #[doc(hidden)]
    pub fn fit(settings: &Settings, data: Training<'_>, stopping: Stopping<'_>) -> Result<Self> {
        let (n_rows, n_classes) = (data.rows.nrows(), data.classes.len());
        let n_rows = n_rows + data.stream.map_or(0, RowStream::most_rows);
        if n_classes > MAX_CLASSES || u32::try_from(n_rows).is_err() {
            return Err(Error::limit(format!(
                "boosting takes up to {MAX_CLASSES} classes and {} rows, but there are {n_classes} \
                 and {n_rows}",
                u32::MAX
            )));
        }
        let settings = &settings.with_categorical(data.categorical);
        let loss = Loss::new(settings, n_classes);
        settings.check_columns(data.rows.ncols(), loss.n_outputs())?;
        loss.check_targets(data.values)?;
        let [row_seed, feature_seed] = data.with_random(settings.random_state, |random| {
            [(); 2].map(|()| random.below(u32::MAX as usize) as u32)
        });

        let unweighted = Training { weights: None, ..data };
        let class_weights = settings.class_weight.as_ref().map(|it| it.per_class(unweighted));
        let class_weights = class_weights.transpose()?;
        let all = samples(data, class_weights.as_deref());
        let stops_early = (settings.early_stopping)
            .unwrap_or(n_rows > EARLY_STOPPING_ROWS || stopping.validation.is_some());
        let (train, validation) = match (stopping.validation, settings.validation_fraction) {
            (Some(given), _) if stops_early => {
                (Cow::Borrowed(&all), Some(samples(given, class_weights.as_deref())))
            }
            (None, Some(size)) if stops_early => {
                let (train, test) = hold_out(data, size, row_seed)?;
                (Cow::Owned(all.select(train)), Some(all.select(test)))
            }
            _ => (Cow::Borrowed(&all), None),
        };
        if validation.iter().chain([&*train]).any(|part| part.total_weight() == 0.0) {
            return Err(Error::data("the weights of the training or held-out rows are all 0"));
        }

        let features = learn_features(&all, &train, settings, row_seed)?;
        let (binned, train) = match data.stream {
            None => (bin(&features, &train), train),
            Some(stream) => {
                let (binned, train) = bin_stream(stream, &features, &train, loss, &class_weights)?;
                (binned, Cow::Owned(train))
            }
        };
        let baseline = loss.baseline(&train);
        let importances = Array1::zeros(all.width());
        let (trees, scores, train_scores) = Default::default();
        let mut booster = Self {
            link: loss.link(),
            baseline,
            features,
            trees,
            importances,
            scores,
            train_scores,
        };
        let (keep_best, Training { deadline, progress, .. }) = (stopping.keep_best, data);
        let rounds = BoostingLoop { settings, loss, stops_early, keep_best, deadline, progress };
        // On one of rayon's threads, sharing out a node's work needs no thread to be woken.
        let train = (&*train, &binned);
        rayon::scope(|_| rounds.run(&mut booster, train, validation.as_ref(), feature_seed))?;
        booster.check().map_err(|_| overflow())?;
        Ok(booster)
    }
}

struct BoostingLoop<'a> {
    settings: &'a Settings,
    loss: Loss,
    stops_early: bool,
    keep_best: bool,
    deadline: Option<Instant>,
    progress: &'a (dyn Fn(usize, usize) -> Result<()> + Sync),
}

impl BoostingLoop<'_> {
    /// Gives `booster` its trees, scores and importances.
    fn run(
        &self,
        booster: &mut Booster,
        (train, binned): (&Samples<'_>, &Binned),
        validation: Option<&Samples<'_>>,
        seed: u32,
    ) -> Result<()> {
        let Self { settings, loss, .. } = *self;
        let Booster { baseline, features, trees, importances, scores, train_scores, .. } = booster;
        let mut raw = baseline_predictions(baseline, train);
        let mut held_out = validation
            .map(|rows| (rows, bin(features, rows), baseline_predictions(baseline, rows)));
        let mut grower = Grower::new(settings, features, binned, seed);
        let (mut gradients, mut gains) = (vec![[0.0; 2]; train.len()], Vec::new());
        for round in 0.. {
            if self.stops_early {
                scores.push(-match &held_out {
                    Some((rows, _, raw)) => loss.mean(rows, raw),
                    None => loss.mean(train, &raw),
                });
            }
            if held_out.is_some() && !self.keep_best {
                train_scores.push(-loss.mean(train, &raw));
            }
            (self.progress)(round, settings.max_iter)?;
            let is_late = round > 0 && self.deadline.is_some_and(|it| Instant::now() >= it);
            if round == settings.max_iter || is_late || self.has_stalled(scores) {
                break;
            }
            let normalisers = loss.normalisers(&raw);
            for (output, raw) in raw.chunks_mut(train.len()).enumerate() {
                loss.gradients(train, (output, raw), &normalisers, &mut gradients);
                let (mut tree, split_gains) = grower.grow(&gradients).ok_or_else(overflow)?;
                for (leaf, value) in tree.values.iter_mut().enumerate() {
                    if loss.refits_leaves() && tree.counts[leaf] > 0 {
                        *value = residual_quantile(loss, train, raw, grower.leaf_rows(leaf));
                    }
                    *value *= settings.learning_rate;
                }
                add(&tree, binned, raw);
                if let Some((rows, binned, raw)) = &mut held_out {
                    add(&tree, binned, &mut raw[output * rows.len()..][..rows.len()]);
                }
                trees.push(tree);
                gains.extend(split_gains);
            }
        }
        if self.keep_best && self.stops_early {
            scores.truncate(argmax(scores) + 1);
            trees.truncate((scores.len() - 1) * baseline.len());
        }
        for (split, gain) in trees.iter().flat_map(|tree| &tree.splits).zip(gains) {
            importances[features[split.feature as usize].column] += gain;
        }
        *importances /= importances.sum().max(f64::MIN_POSITIVE);
        Ok(())
    }

    /// Whether none of the last `n_iter_no_change` scores beats the one before them.
    fn has_stalled(&self, scores: &[f64]) -> bool {
        let Some(before) = scores.len().checked_sub(self.settings.n_iter_no_change) else {
            return false;
        };
        let (earlier, recent) = scores.split_at(before);
        earlier.last().is_some_and(|last| !recent.iter().any(|&it| it > last + self.settings.tol))
    }
}

fn samples<'a>(data: Training<'a>, class_weights: Option<&[f64]>) -> Samples<'a> {
    let targets = match data.labels {
        [] => data.values.into(),
        labels => labels.iter().copied().map(f64::from).collect(),
    };
    let weights = class_weights.map(|by_class| data.row_weights(by_class).into());
    Samples::new(input::flat(data.rows), targets, weights.or(data.weights.map(Cow::Borrowed)))
}

/// The rows to train on and those to validate on, given as a share or as a number.
fn hold_out(data: Training<'_>, size: f64, seed: u32) -> Result<(Vec<usize>, Vec<usize>)> {
    let n_rows = data.rows.nrows();
    // The split rounds up.
    let share = if size < 1.0 { size } else { (size - 0.5) / n_rows as f64 };
    if let Some(parts) = InnerFolds::hold_out(data, share, seed)? {
        return Ok((parts.train, parts.test));
    }
    let split = Split::test_share(share).random_state(seed);
    // Numbers cannot be stratified, and nor can a class of one row.
    let parts = split.stratified_indices(&ArrayView1::from(data.labels));
    let parts = parts.or_else(|_| split.indices(n_rows)).map_err(|_| {
        let allowed = format!("small enough to leave some of the {n_rows} rows to train on");
        Error::parameter("validation_fraction", size, allowed)
    })?;
    Ok((parts.train, parts.test))
}

fn bin(features: &[Feature], samples: &Samples<'_>) -> Binned {
    Binned::new(features, samples.len(), |row| samples.row(row))
}

/// The bins, targets and weights of the `first` rows, and then of the stream's.
fn bin_stream(
    stream: &dyn RowStream,
    features: &[Feature],
    first: &Samples<'_>,
    loss: Loss,
    class_weights: &Option<Vec<f64>>,
) -> Result<(Binned, Samples<'static>)> {
    let (rows, is_weighted) = (first.len() + stream.most_rows(), first.weights().is_some());
    let normalisers = if loss.n_outputs() > 1 { 16 } else { 0 };
    let bytes = features.len() + 8 * (loss.n_outputs() + usize::from(is_weighted)) + normalisers;
    let bytes = bytes + OTHER_ROW_BYTES;
    if rows * bytes > stream.memory() {
        let [rows, needed, allowed] =
            [rows, rows * bytes / 1_000_000, stream.memory() / 1_000_000].map(grouped);
        return Err(Error::limit(format!(
            "even at a byte a value, {rows} rows need {needed} MB of memory, past the limit of \
             {allowed} MB; use fewer rows or columns"
        )));
    }
    require_memory("boosting", rows, bytes)?;
    let (mut binned, mut targets) = (Binned::with_room(features, rows), Vec::with_capacity(rows));
    let mut weights = is_weighted.then(|| Vec::with_capacity(rows));
    let mut append = |batch: &Samples<'_>| {
        binned.append(&bin(features, batch));
        targets.extend_from_slice(batch.targets());
        weights.iter_mut().zip(batch.weights()).for_each(|(all, new)| all.extend_from_slice(new));
    };
    append(first);
    stream.for_each(&mut |batch| {
        if !batch.rows.is_empty() {
            append(&samples(batch, class_weights.as_deref()));
        }
        Ok(())
    })?;
    loss.check_targets(&targets)?;
    Ok((binned, Samples::without_features(targets, weights)))
}

/// The raw predictions before the first round.
fn baseline_predictions(baseline: &[f64], samples: &Samples<'_>) -> Vec<f64> {
    baseline.iter().flat_map(|&raw| std::iter::repeat_n(raw, samples.len())).collect()
}

fn add(tree: &Tree, binned: &Binned, raw: &mut [f64]) {
    fill_blocks(raw, BLOCK, 128 * raw.len(), &|start, raw| tree.add_to(binned, start, raw));
}

fn residual_quantile(
    loss: Loss,
    train: &Samples<'_>,
    raw: &[f64],
    rows: impl Iterator<Item = usize> + Clone,
) -> f64 {
    let mut residuals: Vec<f64> = rows.clone().map(|row| train.targets()[row] - raw[row]).collect();
    let weights: Option<Vec<f64>> = train.weights().map(|all| rows.map(|row| all[row]).collect());
    loss.best_quantile(&mut residuals, weights.as_deref())
}

fn overflow() -> Error {
    Error::data(
        "the gradients of boosting overflow; scale the targets and weights down, or lower \
         `learning_rate`",
    )
}

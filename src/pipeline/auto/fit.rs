//! Making the trials, and blending the candidates that earn a weight.

use mlshop_estimators::estimator::Training;
use mlshop_estimators::estimator::training::select;
use mlshop_estimators::model_selection::Partition;
use mlshop_estimators::{Error, Result};
use ndarray::{Array1, ArrayView1};

use super::Effort;
use super::blend::{Blend, Member, TargetTransform};
use super::remote::AutoFits;
use super::schedule::Schedule;
use super::search::{Search, Trial, place};
use super::selection;

/// The rows that the folds held out, in their order.
struct Validated {
    /// Empty in classification.
    truth: Array1<f64>,
    /// Empty in regression.
    labels: Vec<u32>,
    weights: Array1<f64>,
}

pub(super) fn fit(data: Training<'_>, effort: Effort, seed: u32) -> Result<Blend> {
    if data.classes.len() == 1 {
        return Err(Error::data("the training rows are all of one class, but two are needed"));
    }
    // The candidates' penalties are chosen for weights near 1.
    let weights = data.weights.map(ArrayView1::from).map(|all| &all / all.sum() * all.len() as f64);
    let data = Training { weights: weights.as_ref().and_then(Array1::as_slice), ..data.reborrow() };
    // What fits in a time limit is decided by one clock, and a stream can be read only here.
    let workers = data.workers.filter(|_| data.deadline.is_none() && data.stream.is_none());
    let elsewhere = workers.map(|workers| workers.run(&AutoFits::new(data, effort, seed)));
    let elsewhere = elsewhere.transpose()?.unwrap_or_default();
    let search = Search::new(data, effort, seed)?;
    let Search { problems, splits, .. } = &search;
    let schedule = Schedule::new(data, problems.len(), splits.len());
    let outcomes = schedule.run_all(|number| match elsewhere.get(&number) {
        Some(trial) => Ok(trial.clone()),
        None => schedule.run_one(data, |data| search.trial(number, data)),
    })?;
    // A candidate that fails is left out, unless all do.
    let (mut finished, mut failure) = (Vec::new(), None);
    for (problem, outcome) in problems.iter().zip(outcomes) {
        match outcome {
            Some(Ok(trials)) => finished.push((problem, trials)),
            Some(Err(error)) => failure = failure.or(Some(error)),
            None => {}
        }
    }
    if let Some(error) = failure.filter(|_| finished.is_empty()) {
        return Err(error);
    }

    let validated = Validated::of(data, splits);
    let restored = finished
        .iter()
        .map(|(problem, trials)| validated.restore(trials, problem.target_transform));
    let (target_transform, predictions): (Vec<TargetTransform>, Vec<Array1<f64>>) =
        restored.unzip();
    let (weights, blended) = selection::select(&predictions, |blended| validated.loss(blended));

    let (mut members, mut kinds, mut transforms) = (Vec::new(), Vec::new(), Vec::new());
    let weighed = finished.into_iter().zip(target_transform).zip(weights);
    for (((problem, trials), target_transform), weight) in
        weighed.filter(|(_, weight)| *weight > 0.0)
    {
        // In time order no trial has seen the latest rows, which say the most about those to come.
        // With low effort, none has seen its one fold.
        let refits = (effort == Effort::Low || !data.times.is_empty()) && data.stream.is_none();
        let fits = match refits {
            true => vec![schedule.run_one(data, |data| problem.refit(data, &trials, seed))?],
            false => trials.into_iter().map(|trial| trial.fit).collect(),
        };
        let transform = place(&mut kinds, problem.transformed.kind);
        if transform == transforms.len() {
            transforms.push(problem.transformed.transform.clone());
        }
        members.push(Member {
            name: problem.candidate.name.clone(),
            weight,
            transform,
            target_transform,
            fits,
        });
    }
    let of_second =
        |(label, &own): (u32, _)| if label == 1 { (1.0, own) } else { (0.0, 1.0 - own) };
    let out_of_fold = match data.classes.len() {
        2 => validated.labels.into_iter().zip(&blended).map(of_second).collect(),
        _ => validated.truth.into_iter().zip(blended).collect(),
    };
    Ok(Blend {
        n_features: data.rows.ncols(),
        classes: data.classes.to_vec(),
        transforms,
        members,
        was_cut_short: schedule.was_cut_short(),
        out_of_fold,
    })
}

impl Validated {
    fn of(data: Training<'_>, splits: &[Partition]) -> Self {
        let rows: Vec<usize> = splits.iter().flat_map(|split| &split.test).copied().collect();
        let weights = data.weights.map_or(vec![1.0; rows.len()], |all| select(all, &rows));
        let (truth, labels) = (select(data.values, &rows).into(), select(data.labels, &rows));
        Self { truth, labels, weights: weights.into() }
    }

    /// A candidate's target transform, and its predictions in the target's units.
    fn restore(
        &self,
        trials: &[Trial],
        mut target_transform: TargetTransform,
    ) -> (TargetTransform, Array1<f64>) {
        let rows = trials.iter().flat_map(|trial| trial.predictions.rows()).enumerate();
        let outputs = rows.map(|(at, row)| row[self.labels.get(at).map_or(0, |&it| it as usize)]);
        let mut predictions: Array1<f64> =
            outputs.map(|output| target_transform.restore(output)).collect();
        if target_transform.is_logarithmic {
            // The exponential of a mean logarithm is a median, which lies below the mean.
            let factor = self.truth.dot(&self.weights) / predictions.dot(&self.weights);
            target_transform.offset += libm::log(factor);
            predictions *= factor;
        }
        (target_transform, predictions)
    }

    /// The log loss or the squared error.
    fn loss(&self, predictions: &Array1<f64>) -> f64 {
        match self.truth.is_empty() {
            true => -predictions.mapv(|right| libm::log(right.max(1e-6))).dot(&self.weights),
            false => (predictions - &self.truth).pow2().dot(&self.weights),
        }
    }
}

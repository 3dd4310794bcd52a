//! Fitting the candidates on the folds, and blending those that earn a weight.

use mlshop_estimators::estimator::training::{location_and_scale, select};
use mlshop_estimators::estimator::{InnerFolds, Training};
use mlshop_estimators::model_selection::Partition;
use mlshop_estimators::{Error, Result};
use ndarray::{Array1, Array2, ArrayView1};
use rayon::prelude::*;

use super::Effort;
use super::blend::{Blend, Member, TargetTransform};
use super::candidates::{Candidate, plan};
use super::learner::{Fit, StoppingRule};
use super::schedule::Schedule;
use super::selection;
use super::splits::{Subset, splits};
use super::transform::{FeatureTransform, Kind};

/// A candidate's fit on one split.
struct Trial {
    fit: Fit,
    steps: usize,
    /// For each validation row, its value or the probability of its class.
    predictions: Vec<f64>,
}

/// A transform, and the transformed training rows, or `None` for the identity.
struct Transformed {
    kind: Kind,
    transform: FeatureTransform,
    rows: Option<Array2<f64>>,
}

/// A candidate, with the training data as it sees them.
struct Problem<'a> {
    candidate: &'a Candidate,
    transformed: &'a Transformed,
    target_transform: TargetTransform,
    /// In regression, the standardised targets.
    targets: Vec<f64>,
}

/// The rows that the folds held out, in their order.
struct Validated {
    /// Empty in classification.
    truth: Array1<f64>,
    weights: Array1<f64>,
}

pub(super) fn fit(data: Training<'_>, effort: Effort, seed: u32) -> Result<Blend> {
    if data.classes.len() == 1 {
        return Err(Error::data("the training rows are all of one class, but two are needed"));
    }
    // The candidates' penalties are chosen for weights near 1.
    let weights = data.weights.map(ArrayView1::from).map(|all| &all / all.sum() * all.len() as f64);
    let data = Training { weights: weights.as_ref().and_then(Array1::as_slice), ..data.reborrow() };
    let (candidates, n_folds) = plan(data, effort);
    let folds = InnerFolds::of(data, n_folds.max(InnerFolds::USUAL), seed);
    let (splits, transforms) =
        (splits(data, &folds, n_folds), transforms(&candidates, data, &folds)?);
    let problems: Vec<_> =
        candidates.iter().map(|it| Problem::new(it, &transforms, data.values)).collect();

    let schedule = Schedule::new(data, problems.len(), splits.len());
    let outcomes = schedule.run_all(|at, fold| {
        let seed = seed.wrapping_add((at * splits.len() + fold) as u32);
        schedule.run_one(problems[at].within(data), |data| {
            problems[at].trial(data, &splits[fold], seed)
        })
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

    let validated = Validated::of(data, &splits);
    let restored = finished
        .iter()
        .map(|(problem, trials)| validated.restore(trials, problem.target_transform));
    let (target_transform, predictions): (Vec<TargetTransform>, Vec<Array1<f64>>) =
        restored.unzip();
    let (weights, blended) = selection::select(&predictions, |blended| validated.loss(blended));

    let (mut members, mut kept) = (Vec::new(), Vec::new());
    let weighed = finished.into_iter().zip(target_transform).zip(weights);
    for (((problem, trials), target_transform), weight) in
        weighed.filter(|(_, weight)| *weight > 0.0)
    {
        let fits = match data.times {
            [] if effort != Effort::Low => trials.into_iter().map(|trial| trial.fit).collect(),
            // No trial has seen the latest rows, which say the most about those to come. With low
            // effort, none has seen its one fold.
            _ => {
                let data = problem.within(data);
                vec![schedule.run_one(data, |data| problem.refit(data, &trials, seed))?]
            }
        };
        let transform = place(&mut kept, problem.transformed.kind);
        members.push(Member {
            name: problem.candidate.name.clone(),
            weight,
            transform,
            target_transform,
            fits,
        });
    }
    let labels = splits.iter().flat_map(|split| select(data.labels, &split.test));
    let of_second =
        |(label, &own): (u32, _)| if label == 1 { (1.0, own) } else { (0.0, 1.0 - own) };
    let out_of_fold = match data.classes.len() {
        2 => labels.zip(&blended).map(of_second).collect(),
        _ => validated.truth.into_iter().zip(blended).collect(),
    };
    Ok(Blend {
        n_features: data.rows.ncols(),
        classes: data.classes.to_vec(),
        transforms: kept
            .into_iter()
            .map(|kind| find(&transforms, kind).transform.clone())
            .collect(),
        members,
        was_cut_short: schedule.was_cut_short(),
        out_of_fold,
    })
}

/// The place of a kind among these, to which it is added if it is new.
fn place(kinds: &mut Vec<Kind>, kind: Kind) -> usize {
    kinds.iter().position(|&it| it == kind).unwrap_or_else(|| {
        kinds.push(kind);
        kinds.len() - 1
    })
}

fn transforms(
    candidates: &[Candidate],
    data: Training<'_>,
    folds: &InnerFolds,
) -> Result<Vec<Transformed>> {
    let mut kinds = Vec::new();
    candidates.iter().for_each(|candidate| _ = place(&mut kinds, candidate.transform));
    let learn = |kind| {
        FeatureTransform::learn(kind, data, folds).map(|(transform, rows)| Transformed {
            kind,
            transform,
            rows,
        })
    };
    kinds.into_par_iter().map(learn).collect()
}

fn find(transforms: &[Transformed], kind: Kind) -> &Transformed {
    transforms
        .iter()
        .find(|transformed| transformed.kind == kind)
        .expect("each candidate's transform was learned")
}

impl<'a> Problem<'a> {
    fn new(candidate: &'a Candidate, transforms: &'a [Transformed], values: &[f64]) -> Self {
        let is_logarithmic = candidate.is_logarithmic;
        let targets =
            ArrayView1::from(values).mapv(|it| if is_logarithmic { libm::log(it) } else { it });
        let (offset, scale) =
            if values.is_empty() { (0.0, 1.0) } else { location_and_scale(targets.view()) };
        let targets = targets.iter().map(|target| (target - offset) / scale).collect();
        let target_transform = TargetTransform { offset, scale, is_logarithmic };
        Self {
            candidate,
            transformed: find(transforms, candidate.transform),
            target_transform,
            targets,
        }
    }

    fn within<'t, 'd: 't>(&'t self, data: Training<'d>) -> Training<'t> {
        let data = Training { values: &self.targets, ..data.reborrow() };
        self.transformed.rows.as_ref().map_or(data, |rows| Training {
            rows: rows.view(),
            categorical: &[],
            ..data
        })
    }

    fn trial(&self, data: Training<'_>, split: &Partition, seed: u32) -> Result<Trial> {
        let (train, test) = (Subset::of(data, &split.train), Subset::of(data, &split.test));
        let (train, test) = (train.within(data.reborrow()), test.within(data.reborrow()));
        let Candidate { learner, settings, .. } = self.candidate;
        let (fit, steps) = learner.fit(settings, train, StoppingRule::Best(&test), seed)?;
        let outputs = fit.predict(test.rows)?;
        let column = |row: usize| test.labels.get(row).map_or(0, |&label| label as usize);
        let predictions = (0..outputs.nrows()).map(|row| outputs[(row, column(row))]).collect();
        Ok(Trial { fit, steps, predictions })
    }

    /// A fit to all the rows, for as long as the longest trial.
    fn refit(&self, data: Training<'_>, trials: &[Trial], seed: u32) -> Result<Fit> {
        let steps = trials.iter().map(|trial| trial.steps).fold(1, usize::max);
        let Candidate { learner, settings, .. } = self.candidate;
        Ok(learner.fit(settings, data, StoppingRule::Steps(steps), seed)?.0)
    }
}

impl Validated {
    fn of(data: Training<'_>, splits: &[Partition]) -> Self {
        let rows: Vec<usize> = splits.iter().flat_map(|split| &split.test).copied().collect();
        let weights = data.weights.map_or(vec![1.0; rows.len()], |all| select(all, &rows));
        Self { truth: select(data.values, &rows).into(), weights: weights.into() }
    }

    /// A candidate's target transform, and its predictions in the target's units.
    fn restore(
        &self,
        trials: &[Trial],
        mut target_transform: TargetTransform,
    ) -> (TargetTransform, Array1<f64>) {
        let outputs = trials.iter().flat_map(|trial| &trial.predictions);
        let mut predictions: Array1<f64> =
            outputs.map(|&output| target_transform.restore(output)).collect();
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

//! The trials of `auto`: each candidate, fitted on each split.

use std::sync::Arc;

use mlshop_estimators::Result;
use mlshop_estimators::estimator::training::location_and_scale;
use mlshop_estimators::estimator::{InnerFolds, Training};
use mlshop_estimators::model_selection::Partition;
use ndarray::{Array2, ArrayView1};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Effort;
use super::blend::TargetTransform;
use super::candidates::{Candidate, plan};
use super::learner::{Fit, StoppingRule};
use super::screening;
use super::splits::{Subset, splits};
use super::transform::{FeatureTransform, Kind};

/// A candidate's fit on one split.
#[derive(Clone, Serialize, Deserialize)]
pub struct Trial {
    pub(super) fit: Fit,
    pub(super) steps: usize,
    /// For each validation row, its value or the probability of each class.
    pub(super) predictions: Array2<f64>,
}

/// A transform, and the transformed training rows, or `None` for the identity.
pub(super) struct Transformed {
    pub kind: Kind,
    pub transform: FeatureTransform,
    rows: Option<Array2<f64>>,
}

/// A candidate, with the training data as it sees them.
pub(super) struct Problem {
    pub candidate: Candidate,
    pub transformed: Arc<Transformed>,
    pub target_transform: TargetTransform,
    /// In regression, the standardised targets.
    targets: Vec<f64>,
}

pub(super) struct Search {
    pub problems: Vec<Problem>,
    pub splits: Vec<Partition>,
    seed: u32,
}

impl Search {
    pub fn new(data: Training<'_>, effort: Effort, seed: u32) -> Result<Self> {
        let (candidates, n_folds) = plan(data, effort);
        let folds = InnerFolds::of(data, n_folds.max(InnerFolds::USUAL), seed);
        let gains = screening::gains(data, &folds)?;
        let mut kinds = Vec::new();
        let places = Vec::from_iter(candidates.iter().map(|it| place(&mut kinds, it.transform)));
        let learn = |kind| {
            let (transform, rows) = FeatureTransform::learn(kind, data, &folds, &gains);
            Arc::new(Transformed { kind, transform, rows })
        };
        let transforms: Vec<_> = kinds.into_par_iter().map(learn).collect();
        let problem = |(candidate, at): (_, usize)| Problem::new(candidate, &transforms[at], data);
        let problems = candidates.into_iter().zip(places).map(problem).collect();
        Ok(Self { problems, splits: splits(data, &folds, n_folds), seed })
    }

    pub fn n_trials(&self) -> usize {
        self.problems.len() * self.splits.len()
    }

    /// The trials are numbered candidate after candidate.
    pub fn trial(&self, number: usize, data: Training<'_>) -> Result<Trial> {
        let folds = self.splits.len();
        let (problem, split) = (&self.problems[number / folds], &self.splits[number % folds]);
        let data = problem.within(data);
        let (train, test) = (Subset::of(data, &split.train), Subset::of(data, &split.test));
        let (train, test) = (train.within(data.reborrow()), test.within(data.reborrow()));
        let Candidate { learner, settings, .. } = &problem.candidate;
        let seed = self.seed.wrapping_add(number as u32);
        let (fit, steps) = learner.fit(settings, train, StoppingRule::Best(&test), seed)?;
        Ok(Trial { predictions: fit.predict(test.rows)?, fit, steps })
    }
}

/// The place of a kind among these, to which it is added if it is new.
pub(super) fn place(kinds: &mut Vec<Kind>, kind: Kind) -> usize {
    kinds.iter().position(|&it| it == kind).unwrap_or_else(|| {
        kinds.push(kind);
        kinds.len() - 1
    })
}

impl Problem {
    fn new(candidate: Candidate, transformed: &Arc<Transformed>, data: Training<'_>) -> Self {
        let is_logarithmic = candidate.is_logarithmic;
        let targets = ArrayView1::from(data.values)
            .mapv(|it| if is_logarithmic { libm::log(it) } else { it });
        // A stream's targets come in their own units.
        let is_kept = targets.is_empty() || data.stream.is_some();
        let (offset, scale) = if is_kept { (0.0, 1.0) } else { location_and_scale(targets.view()) };
        let targets = targets.iter().map(|target| (target - offset) / scale).collect();
        let target_transform = TargetTransform { offset, scale, is_logarithmic };
        Self { candidate, transformed: transformed.clone(), target_transform, targets }
    }

    fn within<'t, 'd: 't>(&'t self, data: Training<'d>) -> Training<'t> {
        let data = Training { values: &self.targets, ..data.reborrow() };
        self.transformed.rows.as_ref().map_or(data, |rows| Training {
            rows: rows.view(),
            categorical: &[],
            ..data
        })
    }

    /// A fit to all the rows, for as long as the longest trial.
    pub fn refit(&self, data: Training<'_>, trials: &[Trial], seed: u32) -> Result<Fit> {
        let steps = trials.iter().map(|trial| trial.steps).fold(1, usize::max);
        let Candidate { learner, settings, .. } = &self.candidate;
        Ok(learner.fit(settings, self.within(data), StoppingRule::Steps(steps), seed)?.0)
    }
}

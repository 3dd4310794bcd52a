//! Fitting and scoring candidates on the same folds.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use rayon::prelude::*;

use super::examples::Examples;
use super::recipe::{Event, FoldScores, Log, Recipe, timed};
use super::scoring::{ScoredRows, Scoring};
use super::splits::in_table;
use crate::estimator::Task;
use crate::model_selection::{Folds, Partition};
use crate::registry::Configured;
use crate::{Error, Result};

/// Up to this many rows the folds run side by side, since one fit does not fill the cores.
const SMALL: usize = 5_000;

pub(super) struct Candidate {
    pub recipe: Recipe,
    pub model: Configured,
}

impl Candidate {
    pub fn new(mut recipe: Recipe, task: Task) -> Result<Self> {
        // Otherwise each fold would say the same again.
        recipe.listener = None;
        Ok(Self { model: recipe.configure(task)?, recipe })
    }
}

pub(super) struct CrossValidation<'a> {
    recipe: &'a Recipe,
    examples: &'a Examples,
    folds: Folds,
    /// The scores to take, that of the ranking first.
    pub scorings: Vec<Scoring>,
    pub positive: Option<usize>,
    /// The fits that have ended, and all of them.
    done: AtomicUsize,
    total: usize,
}

impl<'a> CrossValidation<'a> {
    pub fn new(
        recipe: &'a Recipe,
        examples: &'a Examples,
        candidates: usize,
        log: &mut Log,
    ) -> Result<Self> {
        let (target, targets) = examples.supervised()?;
        let first = recipe.scoring.unwrap_or(Scoring::main(target)[0]);
        first.check(target)?;
        let others = Scoring::main(target).iter().copied().filter(|&other| other != first);
        let scorings = [first].into_iter().chain(others).collect();
        let on_all_rows = target.trained_on(&targets.select(&examples.rows));
        let positive = on_all_rows.positive(recipe.positive.as_deref())?;
        let folds = recipe.make_folds(examples, log)?;
        let total = candidates * folds.n_splits();
        recipe.emit(Event::Progress { done: 0, total });
        Ok(Self { recipe, examples, folds, scorings, positive, done: 0.into(), total })
    }

    /// For each candidate, its scores by fold and whether all its fits converged. `first` is the
    /// number of candidates that came before these.
    pub fn run(
        &self,
        first: usize,
        candidates: &[Candidate],
        deadline: Option<Instant>,
        log: &mut Log,
    ) -> Vec<Result<(Vec<Vec<f64>>, bool)>> {
        let on_fold = |(at, fold): (usize, Partition)| {
            let numbers = (first..).map(|candidate| candidate * self.folds.n_splits() + at);
            self.on_fold(numbers.zip(candidates), &fold, deadline)
        };
        let folds = self.folds.iter().enumerate();
        let folds: Vec<(Vec<Result<FoldScores>>, Log)> = match self.examples.n_rows() <= SMALL {
            true => folds.collect::<Vec<_>>().into_par_iter().map(on_fold).collect(),
            false => folds.map(on_fold).collect(),
        };
        for (_, spent) in &folds {
            (log.fit, log.predict) = (log.fit + spent.fit, log.predict + spent.predict);
        }
        let of_candidate = |at: usize| {
            let outcomes = folds.iter().map(|(outcomes, _)| outcomes[at].clone());
            let (scores, converged): (Vec<Vec<f64>>, Vec<bool>) =
                outcomes.collect::<Result<_>>()?;
            if scores.iter().all(|fold| fold[0].is_nan()) {
                return Err(Error::data(format!(
                    "it has no {} on any fold, for want of probabilities or of rows",
                    self.scorings[0]
                )));
            }
            Ok((scores, !converged.contains(&false)))
        };
        (0..candidates.len()).map(of_candidate).collect()
    }

    /// The baseline's scores by fold.
    pub fn baseline(&self) -> Result<Vec<Vec<f64>>> {
        let (target, targets) = self.examples.supervised()?;
        let on_fold = |fold: Partition| {
            let Partition { train, test } = in_table(self.examples, &fold);
            let target = target.trained_on(&targets.select(&train));
            let truth = targets.select(&test);
            self.scores(ScoredRows::baseline(truth, target.classes().len(), &target))
        };
        Ok(self.folds.iter().map(on_fold).collect())
    }

    fn scores(&self, mut scored: ScoredRows) -> Vec<f64> {
        scored.positive = self.positive;
        self.scorings.iter().map(|&scoring| scored.score(scoring)).collect()
    }

    fn on_fold<'c>(
        &self,
        fits: impl Iterator<Item = (usize, &'c Candidate)>,
        fold: &Partition,
        deadline: Option<Instant>,
    ) -> (Vec<Result<FoldScores>>, Log) {
        let (examples, columns, mut log) = (self.examples, self.examples.columns(), Log::default());
        let Partition { train, test } = in_table(examples, fold);
        let is_late = move || deadline.is_some_and(|deadline| Instant::now() >= deadline);
        // Neighbouring candidates mostly need the same matrix.
        let mut last = None;
        let mut score = |Candidate { recipe, model }: &Candidate| {
            let outer = recipe.clone();
            let mut recipe =
                recipe.clone().cancel_if(move || is_late() || outer.proceed().is_err());
            recipe.time_limit = recipe.time_limit.map(|limit| limit.div_f64(recipe.folds as f64));
            recipe.proceed()?;
            let needs = recipe.needs(model);
            let prepared = match last.take().filter(|(made_for, _)| *made_for == needs) {
                Some((_, prepared)) => prepared,
                None => recipe.prepare(model, examples, &train)?,
            };
            let (_, prepared) = last.insert((needs, prepared));
            let estimator = timed(&mut log.fit, || recipe.fit_prepared(model, prepared))?;

            let encoder = prepared.preparation.bind(&columns);
            let truth = examples.supervised()?.1.select(&test);
            let (classes, clock) = (examples.classes().len(), &mut log.predict);
            let scored =
                ScoredRows::with_margins(&estimator, &encoder, &test, truth, classes, clock)?;
            Ok((self.scores(scored), estimator.warnings().is_empty()))
        };
        let outcome = |(number, candidate)| {
            let outcome = match &self.recipe.dispatcher {
                Some(dispatch) => dispatch(number, &mut || score(candidate)),
                None => score(candidate),
            };
            let done = self.done.fetch_add(1, Relaxed) + 1;
            self.recipe.emit(Event::Progress { done, total: self.total });
            outcome.map_err(|error| match is_late() {
                true => Error::limit("the time ran out; raise --time-limit"),
                false => error,
            })
        };
        let outcomes = fits.map(outcome).collect();
        (outcomes, log)
    }
}

/// The mean of the scores that are defined.
pub(super) fn mean(scores: &[f64]) -> f64 {
    let defined = || scores.iter().filter(|score| !score.is_nan());
    defined().sum::<f64>() / defined().count() as f64
}

//! Fitting and scoring candidates on the same folds.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use mlshop_estimators::diagnostic::{Diagnostic, Topic};
use mlshop_estimators::estimator::Task;
use mlshop_estimators::model_selection::{Folds, Partition};
use mlshop_estimators::{Error, Result, message};
use rayon::prelude::*;

use super::examples::Examples;
use super::recipe::{Event, FoldScores, Log, Recipe, ScoredFits, timed};
use super::scoring::{ScoredRows, Scoring};
use super::splits::in_table;
use crate::registry::Configured;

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
        let folds = recipe.make_folds(examples, &examples.rows, log)?;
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
            log.prepare += spent.prepare;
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

    /// Scores one fit in every `workers`. One that fails is left to the driver, which reports why.
    pub fn run_share(&self, candidates: &[Candidate], worker: usize, workers: usize) -> ScoredFits {
        let on_fold = |(at, fold): (usize, Partition)| {
            let numbers = (at..).step_by(self.folds.n_splits());
            let fits = numbers.zip(candidates).filter(|(number, _)| number % workers == worker);
            let (outcomes, _) = self.on_fold(fits.clone(), &fold, None);
            let scored =
                fits.zip(outcomes).filter_map(|((number, _), it)| Some((number, it.ok()?)));
            scored.collect::<Vec<_>>()
        };
        self.folds.iter().enumerate().flat_map(on_fold).collect()
    }

    /// The baseline's scores by fold.
    pub fn baseline(&self) -> Result<Vec<Vec<f64>>> {
        let (target, targets) = self.examples.supervised()?;
        let on_fold = |fold: Partition| {
            let Partition { train, test } = in_table(&self.examples.rows, &fold);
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
        let Partition { train, test } = in_table(&examples.rows, fold);
        let is_late = move || deadline.is_some_and(|deadline| Instant::now() >= deadline);
        // Neighbouring candidates mostly need the same matrix.
        let mut last = None;
        let mut score = |Candidate { recipe, model }: &Candidate| {
            let outer = recipe.cancellation.clone();
            let mut recipe = recipe.clone().cancel_if(move || is_late() || outer.is_cancelled());
            recipe.time_limit = recipe.time_limit.map(|limit| limit.div_f64(recipe.folds as f64));
            recipe.cancellation.check()?;
            let spec = recipe.preprocessing(model);
            let prepared = match last.take().filter(|(made_for, _)| *made_for == spec) {
                Some((_, prepared)) => prepared,
                None => timed(&mut log.prepare, || recipe.prepare(model, examples, &train))?,
            };
            let (_, prepared) = last.insert((spec, prepared));
            let estimator = timed(&mut log.fit, || recipe.fit_prepared(model, prepared, None))?;

            let encoder = prepared.preparation.bind(&columns);
            let truth = examples.supervised()?.1.select(&test);
            let (classes, clock) = (examples.classes().len(), &mut log.predict);
            let scored =
                ScoredRows::with_margins(&estimator, &encoder, &test, truth, classes, clock)?;
            let mut warnings = estimator.warnings().into_iter().map(Diagnostic::from);
            Ok((self.scores(scored), warnings.all(|it| it.kind != Topic::NotConverged)))
        };
        let outcome = |(number, candidate)| {
            let known = self.recipe.scored_elsewhere.get(&number).cloned();
            let outcome = known.map_or_else(|| score(candidate), Ok);
            let done = self.done.fetch_add(1, Relaxed) + 1;
            self.recipe.emit(Event::Progress { done, total: self.total });
            outcome.map_err(|error| match is_late() {
                true => Error::limit(message!("the time ran out; raise "[time_limit])),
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

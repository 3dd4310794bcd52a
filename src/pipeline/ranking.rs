//! Ranking models, or the settings of one, by cross-validation on the same folds.

use std::time::Instant;

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::estimator::require;
use mlshop_estimators::estimator::settings::{Params, same_name};
use mlshop_estimators::kernels::sort_descending;
use mlshop_estimators::{Error, Result, message, model_selection};
use ndarray::ArrayView1;

use super::cross_validation::{Candidate, CrossValidation, mean};
use super::examples::Examples;
use super::recipe::{Event, Log, Recipe, ScoredFits};
use super::scoring::Scoring;
use crate::registry::{self, Configured};

const MAX_GRID: usize = 10_000;

/// What [`Recipe::compare`] and [`Recipe::tune`] give.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ranking {
    /// Best first, and never empty. Of equals, the one tried first comes first.
    pub results: Vec<Trial>,
    /// What failed, or was too slow to try.
    pub skipped: Vec<Skipped>,
    /// What the results are ranked by.
    pub scoring: Scoring,
    /// Of two classes, the one that scores such as average precision are about.
    pub positive: Option<String>,
    /// The mean score of always answering the commonest class, or the mean.
    pub baseline: f64,
    /// The baseline's [`Trial::means`].
    pub baseline_means: Vec<(Scoring, f64)>,
    /// Warnings, and the time taken, summed over the folds.
    pub log: Log,
}

/// One model with one set of parameters, scored on every fold.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trial {
    /// The model's name.
    pub model: &'static str,
    /// All its parameters.
    pub params: Params,
    /// The score on each fold, or NaN where it is undefined.
    pub scores: Vec<f64>,
    /// Their mean.
    pub mean: f64,
    /// Their population standard deviation.
    pub std: f64,
    /// The mean of each main score, that of the ranking first. NaN if the model has none.
    pub means: Vec<(Scoring, f64)>,
    /// The recipe that fits this model again.
    pub recipe: Recipe,
}

/// A model or a grid point that has no score.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Skipped {
    /// The model's name.
    pub model: &'static str,
    /// All its parameters.
    pub params: Params,
    /// Why it has none.
    pub reason: Error,
}

impl Trial {
    /// The model's name, or its values of the parameters that `vary` if there are any.
    #[doc(hidden)]
    pub fn label(&self, vary: &[&str]) -> String {
        label(self.model, &self.params, vary)
    }
}

impl Skipped {
    /// As [`Trial::label`].
    #[doc(hidden)]
    pub fn label(&self, vary: &[&str]) -> String {
        label(self.model, &self.params, vary)
    }

    fn new(Candidate { model, .. }: &Candidate, reason: Error) -> Self {
        Self { model: model.name, params: model.params.clone(), reason }
    }
}

fn label(model: &str, params: &Params, vary: &[&str]) -> String {
    let pair = |name: &&str| format!("{name}={}", params.get(name).unwrap_or_default());
    if vary.is_empty() { model.into() } else { vary.iter().map(pair).collect::<Vec<_>>().join(" ") }
}

impl Recipe {
    /// Ranks models with their default parameters, on shuffled folds that are stratified for
    /// classes, or on folds by time or group if the examples have those.
    ///
    /// With no `models` it takes all that suit the task, except any that would take many
    /// minutes. The recipe's own model and parameters play no part.
    ///
    /// # Errors
    /// If a model is unknown, there are too few rows for the folds, or no model can be fitted.
    pub fn compare(&self, examples: &Examples, models: &[&str]) -> Result<Ranking> {
        self.comparison(examples, models)?.rank()
    }

    #[doc(hidden)]
    pub fn comparison<'a>(&'a self, examples: &'a Examples, models: &[&str]) -> Result<Search<'a>> {
        let task = examples.supervised()?.0.task();
        let suitable = registry::names(task, self.engine);
        let (mut candidates, mut skipped) = (Vec::new(), Vec::new());
        for &name in if models.is_empty() { &suitable } else { models } {
            let mut recipe = self.clone().model(name);
            recipe.settings.clear();
            let candidate = Candidate::new(recipe, task)?;
            let tags = candidate.model.tags;
            if models.is_empty() && (tags.is_blend || tags.is_opt_in) {
                continue;
            }
            let most = tags.slow_above;
            if models.is_empty() && examples.n_rows() > most {
                let reason =
                    message!("it is slow above {most} rows; name it with " [model] " to try it");
                skipped.push(Skipped::new(&candidate, Error::limit(reason)));
            } else {
                candidates.push(candidate);
            }
        }
        Ok(Search { recipe: self, examples, candidates, skipped, vary: Vec::new() })
    }

    /// Ranks every combination of the values in `grid`, on the folds of [`compare`](Self::compare),
    /// as scikit-learn's `GridSearchCV` does.
    ///
    /// # Errors
    /// If a name or a value is not valid, there are over 10,000 combinations or too few rows for
    /// the folds, or no combination can be fitted.
    pub fn tune<N: AsRef<str>, V: ToString>(
        &self,
        examples: &Examples,
        grid: &[(N, Vec<V>)],
    ) -> Result<Ranking> {
        self.grid_search(examples, grid)?.rank()
    }

    #[doc(hidden)]
    pub fn grid_search<'a, N: AsRef<str>, V: ToString>(
        &'a self,
        examples: &'a Examples,
        grid: &'a [(N, Vec<V>)],
    ) -> Result<Search<'a>> {
        let task = examples.supervised()?.0.task();
        let mut axes: Vec<(&str, &[V])> = grid.iter().map(|(n, v)| (n.as_ref(), &v[..])).collect();
        // scikit-learn's order, which settles ties.
        axes.sort_by_key(|(name, _)| *name);
        let mut recipes = vec![self.clone()];
        for (at, &(name, values)) in axes.iter().enumerate() {
            require::that(!values.is_empty(), name, "given no values", "given at least one")?;
            let is_new = !axes[..at].iter().any(|(earlier, _)| same_name(earlier, name));
            require::that(is_new, name, "in the grid twice", "there once, with all its values")?;
            if recipes.len().saturating_mul(values.len()) > MAX_GRID {
                let message = format!("the grid has more than {MAX_GRID} combinations");
                return Err(Error::usage(message));
            }
            let pairs = model_selection::grid(recipes, values).into_iter();
            recipes = pairs.map(|(recipe, value)| recipe.set(name, value.to_string())).collect();
        }
        let candidates = recipes.into_iter().map(|recipe| Candidate::new(recipe, task));
        let (candidates, skipped) = (candidates.collect::<Result<_>>()?, Vec::new());
        let vary = grid.iter().map(|(name, _)| name.as_ref()).collect();
        Ok(Search { recipe: self, examples, candidates, skipped, vary })
    }
}

/// The candidates of `compare` or `tune`, before they are fitted.
pub struct Search<'a> {
    recipe: &'a Recipe,
    examples: &'a Examples,
    candidates: Vec<Candidate>,
    skipped: Vec<Skipped>,
    /// The parameters in which the candidates differ, if they are of one model.
    vary: Vec<&'a str>,
}

impl Search<'_> {
    /// One worker's share of the fits, for the driver's [`Recipe::scored_elsewhere`].
    pub fn score_share(self, worker: usize, workers: usize) -> Result<ScoredFits> {
        let Self { recipe, examples, candidates, .. } = self;
        let validation =
            CrossValidation::new(recipe, examples, candidates.len(), &mut Log::default())?;
        Ok(validation.run_share(&candidates, worker, workers))
    }

    /// Fits and ranks the candidates.
    pub fn rank(self) -> Result<Ranking> {
        let Self { recipe: search, examples, candidates, mut skipped, vary } = self;
        let deadline = search.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let mut log = Log::default();
        log.extend(candidates.iter().filter_map(|it| search.engine_note(&it.model)));
        log.notes.dedup();
        let validation = CrossValidation::new(search, examples, candidates.len(), &mut log)?;
        let (scorings, rows) = (&validation.scorings, examples.n_rows());
        if let Some(slow) = candidates.iter().find(|it| rows > it.model.tags.slow_above) {
            search.emit(Event::Note(slow.model.slow(rows)));
        }
        let means = |folds: &[Vec<f64>]| -> Vec<(Scoring, f64)> {
            let of = |at: usize| mean(&folds.iter().map(|fold| fold[at]).collect::<Vec<_>>());
            scorings.iter().enumerate().map(|(at, &scoring)| (scoring, of(at))).collect()
        };

        // Candidates in a batch share each fold's preparation, but none has a result until all do.
        let batch = if vary.is_empty() || deadline.is_some() { 1 } else { candidates.len() };
        let (mut results, mut unconverged) = (Vec::<Trial>::new(), Vec::new());
        for (first, batch) in (0..).step_by(batch).zip(candidates.chunks(batch)) {
            // However short the time, there is one result.
            let outcomes =
                validation.run(first, batch, deadline.filter(|_| !results.is_empty()), &mut log);
            search.cancellation.check()?;
            for (candidate, outcome) in batch.iter().zip(outcomes) {
                let (folds, converged) = match outcome {
                    Ok(outcome) => outcome,
                    Err(reason) => {
                        skipped.push(Skipped::new(candidate, reason));
                        continue;
                    }
                };
                let Candidate { recipe, model: Configured { name: model, params, .. } } = candidate;
                unconverged.extend((!converged).then_some(*model));
                let scores: Vec<f64> = folds.iter().map(|fold| fold[0]).collect();
                let defined: Vec<f64> = scores.iter().copied().filter(|it| !it.is_nan()).collect();
                let (mean, std) = (mean(&scores), ArrayView1::from(&defined).std(0.0));
                let (params, recipe, means) = (params.clone(), recipe.clone(), means(&folds));
                let trial = Trial { model, params, scores, mean, std, means, recipe };
                if batch.len() == 1 {
                    let label = trial.label(&vary);
                    search.emit(Event::Scored(format!("{label}: {} {mean:.3}", scorings[0])));
                }
                results.push(trial);
            }
        }
        if results.is_empty() {
            let Skipped { model, reason, .. } = skipped.pop().expect("there was a candidate");
            return Err(reason.context(format_args!("nothing could be fitted; {model}")));
        }
        sort_descending(&mut results, |it| it.mean);
        unconverged.dedup();
        log.extend(unconverged.iter().map(|model| {
            let message = format!(
                "{model} stopped at its iteration limit in some fits, so it may score too low"
            );
            Topic::NotConverged.warning(message)
        }));
        let baseline_means = means(&validation.baseline()?);
        let (scoring, baseline) = baseline_means[0];
        let positive = validation.positive.map(|at| examples.classes()[at].clone());
        Ok(Ranking { results, skipped, scoring, positive, baseline, baseline_means, log })
    }
}

//! Ranking models, or the settings of one, by cross-validation on the same folds.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use ndarray::ArrayView1;
use rayon::prelude::*;

use super::examples::Examples;
use super::predict;
use super::recipe::{Event, Log, Recipe, timed};
use super::scores::main_score;
use super::train::classes_with;
use crate::estimator::Task;
use crate::estimator::require;
use crate::estimator::settings::{Params, same_name};
use crate::model_selection::{self, Folds, KFold, Partition, StratifiedKFold};
use crate::registry::{self, Configured};
use crate::{Error, ErrorKind, Result};

const MAX_GRID: usize = 10_000;
/// Up to this many rows the folds run side by side, since one fit does not fill the cores.
const SMALL: usize = 5_000;

/// What [`Recipe::compare`] and [`Recipe::tune`] give.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ranking {
    /// Best first, and never empty. Of equals, the one tried first comes first.
    pub results: Vec<Trial>,
    /// What failed, or was too slow to try.
    pub skipped: Vec<Skipped>,
    /// The mean score of always answering the commonest class, or the mean.
    pub baseline: f64,
    /// Warnings, and the time taken, summed over the folds.
    pub log: Log,
}

/// One model with one set of parameters, scored on every fold by accuracy or R².
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trial {
    /// The model's name.
    pub model: &'static str,
    /// All its parameters.
    pub params: Params,
    /// The score on each fold.
    pub scores: Vec<f64>,
    /// Their mean.
    pub mean: f64,
    /// Their population standard deviation.
    pub std: f64,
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

struct Candidate {
    recipe: Recipe,
    model: Configured,
}

impl Candidate {
    fn new(mut recipe: Recipe, task: Task) -> Result<Self> {
        // Otherwise each fold would say the same again.
        recipe.listener = None;
        Ok(Self { model: recipe.configure(task)?, recipe })
    }

    fn skipped(&self, reason: Error) -> Skipped {
        Skipped { model: self.model.name, params: self.model.params.clone(), reason }
    }
}

/// What one fold gave.
struct Round {
    /// By candidate: its score, and whether its solver converged.
    outcomes: Vec<Result<(f64, bool)>>,
    baseline: f64,
    log: Log,
}

impl Recipe {
    /// Ranks models with their default parameters, on shuffled folds that are stratified for
    /// classes. With no `models` it takes all that suit the task, except any that would take many
    /// minutes. The recipe's own model and parameters play no part.
    ///
    /// # Errors
    /// If a model is unknown, there are too few rows for the folds, or no model can be fitted.
    pub fn compare(&self, examples: &Examples, models: &[&str]) -> Result<Ranking> {
        let task = examples.supervised()?.0.task();
        let suitable = registry::names(task, self.engine);
        let (mut candidates, mut skipped) = (Vec::new(), Vec::new());
        for &name in if models.is_empty() { &suitable } else { models } {
            let mut recipe = self.clone().model(name);
            recipe.settings.clear();
            let candidate = Candidate::new(recipe, task)?;
            if models.is_empty() && candidate.model.tags.is_blend {
                continue;
            }
            let most = candidate.model.tags.slow_above;
            if models.is_empty() && examples.n_rows() > most {
                let reason =
                    format!("it is slow above {most} rows; name it with --model to try it");
                skipped.push(candidate.skipped(Error::limit(reason)));
            } else {
                candidates.push(candidate);
            }
        }
        self.rank(examples, candidates, skipped)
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
                return Err(Error::new(ErrorKind::Parameter, message));
            }
            let pairs = model_selection::grid(recipes, values).into_iter();
            recipes = pairs.map(|(recipe, value)| recipe.set(name, value.to_string())).collect();
        }
        let candidates = recipes.into_iter().map(|recipe| Candidate::new(recipe, task));
        self.rank(examples, candidates.collect::<Result<_>>()?, Vec::new())
    }

    fn rank(
        &self,
        examples: &Examples,
        candidates: Vec<Candidate>,
        mut skipped: Vec<Skipped>,
    ) -> Result<Ranking> {
        let mut log = Log::default();
        log.notes.extend(candidates.iter().filter_map(|it| self.engine_note(&it.model)));
        log.notes.dedup();
        let folds = self.make_folds(examples, &mut log)?;
        let rows = examples.n_rows();
        if let Some(slow) = candidates.iter().find(|it| rows > it.model.tags.slow_above) {
            self.tell(Event::Slow(slow.model.slow(rows)));
        }
        let (done, total) = (AtomicUsize::new(0), candidates.len() * self.folds);
        let advance = || self.tell(Event::Progress { done: done.fetch_add(1, Relaxed) + 1, total });
        self.tell(Event::Progress { done: 0, total });
        let play = |fold: Partition| round(examples, &candidates, &fold, &advance);
        let rounds: Vec<Round> = match rows <= SMALL {
            true => folds.iter().collect::<Vec<_>>().into_par_iter().map(play).collect(),
            false => folds.iter().map(play).collect::<Result<_>>(),
        }?;

        let (mut results, mut unconverged) = (Vec::new(), Vec::new());
        for (at, candidate) in candidates.into_iter().enumerate() {
            let outcomes = rounds.iter().map(|round| round.outcomes[at].clone());
            match outcomes.collect::<Result<(Vec<f64>, Vec<bool>)>>() {
                Err(reason) => skipped.push(candidate.skipped(reason)),
                Ok((scores, converged)) => {
                    let Candidate { recipe, model: Configured { name: model, params, .. } } =
                        candidate;
                    unconverged.extend(converged.contains(&false).then_some(model));
                    let (mean, std) = (mean(&scores), ArrayView1::from(&scores).std(0.0));
                    results.push(Trial { model, params, scores, mean, std, recipe });
                }
            }
        }
        if results.is_empty() {
            let last = skipped.pop().expect("there was a candidate");
            return Err(last
                .reason
                .context(format_args!("nothing could be fitted; {}", last.model)));
        }
        results.sort_by(|a, b| b.mean.total_cmp(&a.mean));
        unconverged.dedup();
        log.warnings.extend(unconverged.iter().map(|model| {
            format!("{model} stopped at its iteration limit in some fits, so it may score too low")
        }));
        log.fit = rounds.iter().map(|round| round.log.fit).sum();
        log.predict = rounds.iter().map(|round| round.log.predict).sum();
        let baseline = mean(&rounds.iter().map(|round| round.baseline).collect::<Vec<_>>());
        Ok(Ranking { results, skipped, baseline, log })
    }

    fn make_folds(&self, examples: &Examples, log: &mut Log) -> Result<Folds> {
        let ((target, targets), folds) = (examples.supervised()?, self.folds);
        require::at_least("folds", folds, 2)?;
        let too_few = |need: &str, have: usize| {
            Error::data(format!("{folds} folds need {need}, but there are {have}; lower --folds"))
        };
        if target.task() == Task::Regression {
            // R² is undefined on a single row.
            if examples.n_rows() / 2 < folds {
                return Err(too_few("two rows each", examples.n_rows()));
            }
            return KFold::new(folds)
                .shuffle(true)
                .random_state(self.seed)
                .split(examples.n_rows());
        }
        let labels = targets.select(&examples.rows);
        let counts = target.class_counts(&labels);
        if counts.iter().all(|&count| count == 1) {
            let message = "every class has just one row; for a quantity, pass --task regression";
            return Err(Error::data(message));
        }
        if let Some(&most) = counts.iter().max().filter(|&&most| most < folds) {
            return Err(too_few("as many rows of the largest class", most));
        }
        log.warnings.extend(classes_with(target, &counts, |count| count < folds).map(|rare| {
            format!("{rare} fewer rows than there are folds, so some folds test none")
        }));
        let splitter = StratifiedKFold::new(folds).shuffle(true).random_state(self.seed);
        splitter.split(&ArrayView1::from(labels.indices()))
    }
}

fn mean(scores: &[f64]) -> f64 {
    scores.iter().sum::<f64>() / scores.len() as f64
}

/// Fits and scores every candidate on one fold.
fn round(
    examples: &Examples,
    candidates: &[Candidate],
    fold: &Partition,
    advance: &(dyn Fn() + Sync),
) -> Result<Round> {
    let ((target, targets), columns) = (examples.supervised()?, examples.columns());
    let (train, test) = (examples.rows_at(&fold.train), examples.rows_at(&fold.test));
    let (known, truth) = (targets.select(&train), targets.select(&test));
    let baseline = main_score(&truth, &target.trained_on(&known).baseline_predictions(test.len()))?;

    let mut log = Log::default();
    // Neighbouring candidates mostly need the same matrix.
    let mut last = None;
    let mut score = |Candidate { recipe, model }: &Candidate| {
        let needs = recipe.needs(model);
        let prepared = match last.take().filter(|(made_for, _)| *made_for == needs) {
            Some((_, prepared)) => prepared,
            None => recipe.prepare(model, examples, &train)?,
        };
        let (_, prepared) = last.insert((needs, prepared));
        let estimator = timed(&mut log.fit, || recipe.fit_prepared(model, prepared))?;
        let preparation = &prepared.preparation;
        let encoder = preparation.bind(&columns);
        let predicted =
            predict::answer(preparation, &estimator, &encoder, &test, &mut log.predict)?;
        Ok((main_score(&truth, &predicted)?, estimator.warnings().is_empty()))
    };
    let outcomes = candidates.iter().map(&mut score).inspect(|_| advance()).collect();
    Ok(Round { outcomes, baseline, log })
}

//! Cross-validation and grid search.

use std::sync::atomic::{AtomicUsize, Ordering};

use linfa::dataset::AsSingleTargets;
use linfa::traits::Fit;
use linfa::{Dataset, DatasetBase};
use ndarray::{Array1, Array2, ArrayBase, ArrayView2, Data, Ix1, Ix2};
use rayon::prelude::*;

use super::{Partition, Splitter};
use crate::estimator::{Features, input};
use crate::kernels::argmax;
use crate::preprocessing::features::Names;
use crate::{Error, ErrorKind, Float, Result, Score};

/// A model's score on each held-out fold.
#[derive(Clone, Debug, PartialEq)]
pub struct FoldScores(Vec<f64>);

impl FoldScores {
    /// The scores, in the order of the folds.
    pub fn per_fold(&self) -> &[f64] {
        &self.0
    }

    /// Their mean.
    pub fn mean(&self) -> f64 {
        self.0.iter().sum::<f64>() / self.0.len() as f64
    }

    /// Their population standard deviation.
    pub fn std(&self) -> f64 {
        let mean = self.mean();
        let squares: f64 = self.0.iter().map(|score| (score - mean).powi(2)).sum();
        (squares / self.0.len() as f64).sqrt()
    }
}

/// The outcome of a grid search. The best candidate has the highest mean score, and is the first
/// of them on a tie.
#[derive(Clone, Debug, PartialEq)]
pub struct SearchResults<C> {
    results: Vec<(C, FoldScores)>,
    best: usize,
}

impl<C> SearchResults<C> {
    /// The best candidate.
    pub fn best(&self) -> &C {
        &self.results[self.best].0
    }

    /// The best candidate's mean score.
    pub fn best_score(&self) -> f64 {
        self.results[self.best].1.mean()
    }

    /// The best candidate's place in [`results`](Self::results).
    pub fn best_index(&self) -> usize {
        self.best
    }

    /// Every candidate with its scores, in the order given.
    pub fn results(&self) -> &[(C, FoldScores)] {
        &self.results
    }
}

/// Every pair of a value from `first` and one from `second`, with `second` changing fastest.
/// Nest it for more parameters.
///
/// ```
/// let pairs = mlshop::model_selection::grid([1, 2], ['a', 'b']);
/// assert_eq!(pairs, [(1, 'a'), (1, 'b'), (2, 'a'), (2, 'b')]);
/// ```
pub fn grid<A: Clone, B: Clone>(
    first: impl IntoIterator<Item = A>,
    second: impl IntoIterator<Item = B>,
) -> Vec<(A, B)> {
    let second: Vec<B> = second.into_iter().collect();
    first.into_iter().flat_map(|a| second.iter().map(move |b| (a.clone(), b.clone()))).collect()
}

/// Fits `params` once per fold, in parallel, and takes the model's own [`Score`] on the rows
/// held out. Each running fit holds one copy of the data.
///
/// ```
/// use mlshop::model_selection::{KFold, cross_val_score};
/// use mlshop::{linear::LinearRegression, ndarray::array, prelude::*};
///
/// let line = Dataset::new(array![[1.0], [2.0], [3.0], [4.0]], array![3.0, 5.0, 7.0, 9.0]);
/// let scores = cross_val_score(&LinearRegression::params(), &line, KFold::new(2))?;
/// assert!(scores.mean() > 0.999);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// If the data set has weights, an infinite feature or a NaN that the estimator does not take, the
/// folds cannot be made, or a fit or score fails. The first fold that fails is named.
pub fn cross_val_score<F: Float, L: Clone + PartialOrd + Sync, P>(
    params: &P,
    dataset: &DatasetBase<ArrayBase<impl Data<Elem = F>, Ix2>, impl AsSingleTargets<Elem = L>>,
    folds: impl Splitter<L>,
) -> Result<FoldScores>
where
    P: Fit<Array2<F>, Array1<L>, Error, Object: Score<F, Target = L>> + Sync,
{
    check_whole(dataset)?;
    cross_val_score_with(dataset, folds, |train, test| params.fit(&train)?.score(&test))
        .map_err(|error| locate_nan(error, dataset.records.view()))
}

/// As [`cross_val_score`], with a function from the training and test parts to a score. Use it
/// for another metric, for another crate's estimator, or to fit a scaler inside each fold.
///
/// ```
/// use mlshop::model_selection::{KFold, cross_val_score_with};
/// use mlshop::{linear::LinearRegression, metrics::rmse, ndarray::array, prelude::*};
///
/// let line = Dataset::new(array![[1.0], [2.0], [3.0], [4.0]], array![3.0, 5.0, 7.0, 9.0]);
/// let errors = cross_val_score_with(&line, KFold::new(2), |train, test| {
///     let model = LinearRegression::params().fit(&train)?;
///     rmse(&test.targets, &model.try_predict(&test.records)?)
/// })?;
/// assert!(errors.mean() < 1e-9);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// If the data set has weights, the folds cannot be made, or `score` fails or returns NaN.
pub fn cross_val_score_with<F: Clone + Sync, L: Clone + Sync>(
    dataset: &DatasetBase<ArrayBase<impl Data<Elem = F>, Ix2>, impl AsSingleTargets<Elem = L>>,
    folds: impl Splitter<L>,
    score: impl Fn(Dataset<F, L, Ix1>, Dataset<F, L, Ix1>) -> Result<f64> + Sync,
) -> Result<FoldScores> {
    let mut search = grid_search_with([()], dataset, folds, |(), train, test| score(train, test))?;
    Ok(search.results.remove(0).1)
}

/// Cross-validates the estimator that `params` makes of each candidate, on the same folds and in
/// parallel, then fits the best on all the rows. It returns the scores and that model.
///
/// ```
/// use mlshop::model_selection::{KFold, grid, grid_search};
/// use mlshop::{linear::Ridge, ndarray::array, prelude::*};
///
/// let line = Dataset::new(array![[1.0], [2.0], [3.0], [4.0]], array![3.0, 5.0, 7.0, 9.0]);
/// let (search, model) = grid_search(
///     grid([0.001, 10.0], [false, true]),
///     |&(alpha, intercept)| Ridge::params().alpha(alpha).fit_intercept(intercept),
///     &line,
///     KFold::new(2),
/// )?;
/// assert_eq!(*search.best(), (0.001, true));
/// assert!(model.score(&line)? > 0.999);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// If there are no candidates, or as [`cross_val_score`] for any of them.
pub fn grid_search<F: Float, L: Clone + PartialOrd + Sync, C: Sync, P>(
    candidates: impl IntoIterator<Item = C>,
    params: impl Fn(&C) -> P + Sync,
    dataset: &DatasetBase<ArrayBase<impl Data<Elem = F>, Ix2>, impl AsSingleTargets<Elem = L>>,
    folds: impl Splitter<L>,
) -> Result<(SearchResults<C>, P::Object)>
where
    P: Fit<Array2<F>, Array1<L>, Error, Object: Score<F, Target = L>>,
{
    check_whole(dataset)?;
    let search = grid_search_with(candidates, dataset, folds, |candidate, train, test| {
        params(candidate).fit(&train)?.score(&test)
    })
    .map_err(|error| locate_nan(error, dataset.records.view()))?;
    let all = Dataset::new(dataset.records.to_owned(), input::targets(dataset)?.to_owned());
    let model = params(search.best()).fit(&Names::of(dataset).attach(all))?;
    Ok((search, model))
}

/// As [`grid_search`], with a function from a candidate and the training and test parts to a
/// score. Higher is better, so negate an error such as RMSE. Nothing is fitted afterwards.
///
/// # Errors
/// If there are no candidates, or as [`cross_val_score_with`] for any of them.
pub fn grid_search_with<F: Clone + Sync, L: Clone + Sync, C: Sync>(
    candidates: impl IntoIterator<Item = C>,
    dataset: &DatasetBase<ArrayBase<impl Data<Elem = F>, Ix2>, impl AsSingleTargets<Elem = L>>,
    folds: impl Splitter<L>,
    score: impl Fn(&C, Dataset<F, L, Ix1>, Dataset<F, L, Ix1>) -> Result<f64> + Sync,
) -> Result<SearchResults<C>> {
    let candidates: Vec<C> = candidates.into_iter().collect();
    let views = DatasetBase::new(dataset.records.view(), input::targets(dataset)?);
    let views = Names::of(dataset).attach(views);
    let folds = folds.folds(views.targets)?;
    let scores = score_all(candidates.len(), &folds, &|candidate, partition| {
        let (train, test) = partition.apply(&views)?;
        score(&candidates[candidate], train, test)
    })?;
    let best = argmax(&Vec::from_iter(scores.iter().map(FoldScores::mean)));
    Ok(SearchResults { results: candidates.into_iter().zip(scores).collect(), best })
}

/// Checked here, a bad value is named by its row in the whole data set and not in a fold.
fn check_whole<F: Float, L: PartialOrd>(
    dataset: &DatasetBase<ArrayBase<impl Data<Elem = F>, Ix2>, impl AsSingleTargets<Elem = L>>,
) -> Result<()> {
    input::require(Features::FiniteOrMissing, input::unscanned(dataset.records.view())?.view())?;
    match input::targets(dataset)?.iter().position(|target| target.partial_cmp(target).is_none()) {
        Some(row) => Err(Error::data(format!("the targets hold NaN at row {row}"))),
        None => Ok(()),
    }
}

/// Only the estimator knows whether it takes NaN. If it has refused one, this names the row in the
/// whole data set.
fn locate_nan<F: Float>(error: Error, records: ArrayView2<'_, F>) -> Error {
    let column = error.column().and_then(|at| records.columns().into_iter().nth(at));
    match column.is_some_and(|column| column.iter().any(|value| value.is_nan())) {
        true => input::features(records).err().unwrap_or(error),
        false => error,
    }
}

/// Scores every candidate on every fold. Of several failures it returns the first in that order,
/// whichever thread met it, and work that lies after a failure is skipped.
fn score_all(
    candidates: usize,
    folds: &super::Folds,
    score: &(dyn Fn(usize, Partition) -> Result<f64> + Sync),
) -> Result<Vec<FoldScores>> {
    if candidates == 0 {
        return Err(Error::new(ErrorKind::Parameter, "there are no candidates to search"));
    }
    let (n_splits, first_failure) = (folds.n_splits(), AtomicUsize::new(usize::MAX));
    let run = |job: usize| {
        let (candidate, fold) = (job / n_splits, job % n_splits);
        let outcome = score(candidate, folds.holding_out(fold)).and_then(|score| {
            if score.is_nan() { Err(Error::data("the score is NaN")) } else { Ok(score) }
        });
        outcome.map_err(|error| {
            first_failure.fetch_min(job, Ordering::Relaxed);
            match candidates {
                1 => error.context(format_args!("fold {fold}")),
                _ => error.context(format_args!("candidate {candidate}, fold {fold}")),
            }
        })
    };
    let jobs = (0..candidates * n_splits).into_par_iter().with_max_len(1);
    let outcomes: Vec<Result<f64>> =
        jobs.filter(|&job| job < first_failure.load(Ordering::Relaxed)).map(run).collect();
    let scores = outcomes.into_iter().collect::<Result<Vec<f64>>>()?;
    Ok(scores.chunks(n_splits).map(|scores| FoldScores(scores.to_vec())).collect())
}

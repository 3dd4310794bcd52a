//! Checks callers' arrays and brings them into the one form that the cores work on.

use std::collections::BTreeSet;

use linfa::DatasetBase;
use linfa::dataset::AsSingleTargets;
use ndarray::{ArrayBase, ArrayView1, ArrayView2, CowArray, Data, Ix2};
use rayon::prelude::*;

use super::Float;
pub use crate::kernels::flat;
use crate::{Error, Result};

/// Row-major `f64`, with at least one row and one column.
pub type Matrix<'a> = CowArray<'a, f64, Ix2>;

/// Past this, squared distances could overflow, and all rows would seem equally far apart.
pub const MAX_MAGNITUDE: f64 = 1e150;

/// Values scanned by one task; smaller inputs stay on the calling thread.
const SCAN_BLOCK: usize = 1 << 18;

/// The feature values that an estimator takes.
#[derive(Clone, Copy, PartialEq)]
pub enum Features {
    Finite,
    /// Within [`MAX_MAGNITUDE`], so that squared distances cannot overflow.
    Bounded,
    /// Finite, or NaN for a missing value, in fitting and in predicting.
    FiniteOrMissing,
    /// The solver finds values that are not finite by itself, which saves a pass over the rows.
    Unscanned,
    /// The model checks the values, in fitting and in predicting. It takes NaN as missing, but a
    /// table's gaps are still filled for it.
    CheckedByModel,
}

/// A non-empty matrix whose values the caller has yet to check.
pub fn unscanned<F: Float>(records: ArrayView2<'_, F>) -> Result<Matrix<'_>> {
    require_not_empty(records.dim())?;
    Ok(F::widen_matrix(records))
}

/// A non-empty matrix of finite values.
pub fn features<F: Float>(records: ArrayView2<'_, F>) -> Result<Matrix<'_>> {
    let matrix = unscanned(records)?;
    require_finite(matrix.view())?;
    Ok(matrix)
}

/// As [`features`], for a model that was fitted on `width` columns.
pub fn queries<F: Float>(records: ArrayView2<'_, F>, width: usize) -> Result<Matrix<'_>> {
    new_rows(Features::Finite, records, width)
}

/// As [`queries`], but with missing values if the model's estimator takes them.
pub fn new_rows<F: Float>(
    takes: Features,
    records: ArrayView2<'_, F>,
    width: usize,
) -> Result<Matrix<'_>> {
    require_shape(records.dim(), width)?;
    let matrix = F::widen_matrix(records);
    let takes_missing = matches!(takes, Features::FiniteOrMissing | Features::CheckedByModel);
    require(if takes_missing { takes } else { Features::Finite }, matrix.view())?;
    Ok(matrix)
}

/// As [`features`], for estimators that measure distances.
pub fn bounded_features<F: Float>(records: ArrayView2<'_, F>) -> Result<Matrix<'_>> {
    let matrix = unscanned(records)?;
    require_bounded(matrix.view())?;
    Ok(matrix)
}

/// The targets of an unweighted data set, one per row.
pub fn targets<D: Data, T: AsSingleTargets>(
    dataset: &DatasetBase<ArrayBase<D, Ix2>, T>,
) -> Result<ArrayView1<'_, T::Elem>> {
    refuse_weights(dataset)?;
    weighted_targets(dataset)
}

/// The targets of a data set whose weights, if any, the caller deals with.
pub fn weighted_targets<D: Data, T: AsSingleTargets>(
    dataset: &DatasetBase<ArrayBase<D, Ix2>, T>,
) -> Result<ArrayView1<'_, T::Elem>> {
    let targets = dataset.targets.as_single_targets();
    require_same_length(("rows of features", dataset.records.nrows()), ("targets", targets.len()))?;
    Ok(targets)
}

/// Labels as indices into their sorted, distinct values.
pub struct Classes<L> {
    pub sorted: Vec<L>,
    pub indices: Vec<u32>,
}

impl<L: Ord + Clone> Classes<L> {
    pub fn of(labels: ArrayView1<'_, L>) -> Self {
        let mut distinct = BTreeSet::new();
        // Collecting would sort all the labels; inserting only ever holds the distinct ones.
        distinct.extend(labels.iter());
        let sorted: Vec<L> = distinct.into_iter().cloned().collect();
        let index = |label| sorted.partition_point(|class| class < label) as u32;
        Self { indices: labels.iter().map(index).collect(), sorted }
    }
}

pub fn finite_values<F: Float>(name: &str, values: ArrayView1<'_, F>) -> Result<Vec<f64>> {
    match values.iter().position(|value| !value.is_finite()) {
        None => Ok(values.iter().map(|value| value.widen()).collect()),
        Some(row) => Err(Error::data(format!(
            "the {name} hold {} at row {row}, but must be finite",
            values[row]
        ))),
    }
}

pub fn require(features: Features, matrix: ArrayView2<'_, f64>) -> Result<()> {
    match features {
        Features::Finite => require_finite(matrix),
        Features::Bounded => require_bounded(matrix),
        Features::FiniteOrMissing => require_all(matrix, |x| !x.is_infinite(), "finite or NaN"),
        Features::Unscanned | Features::CheckedByModel => Ok(()),
    }
}

pub fn require_finite(matrix: ArrayView2<'_, f64>) -> Result<()> {
    require_all(matrix, |x| x.abs() <= f64::MAX, "finite")
}

pub fn require_bounded(matrix: ArrayView2<'_, f64>) -> Result<()> {
    require_all(matrix, |x| x.abs() <= MAX_MAGNITUDE, "finite and within ±1e150")
}

fn require_all(
    matrix: ArrayView2<'_, f64>,
    within: impl Fn(&f64) -> bool + Sync,
    allowed: &str,
) -> Result<()> {
    let values = flat(matrix);
    // No early exit within a block, so that the scan is vectorised.
    let block_within = |block: &[f64]| block.iter().fold(true, |all, value| all & within(value));
    let all_within = match values.len() <= SCAN_BLOCK {
        true => block_within(values),
        false => values.par_chunks(SCAN_BLOCK).all(block_within),
    };
    if all_within {
        return Ok(());
    }
    let at = values.iter().take_while(|value| within(value)).count();
    let (value, row, column) = (values[at], at / matrix.ncols(), at % matrix.ncols());
    let message =
        format!("the features hold {value:?} at row {row}, column {column}, but must be {allowed}");
    Err(Error::data(message).in_column(column))
}

pub fn require_not_empty(shape: (usize, usize)) -> Result<()> {
    match shape {
        (0, _) => Err(Error::data("the features have no rows")),
        (_, 0) => Err(Error::data("the features have no columns")),
        _ => Ok(()),
    }
}

/// For new rows, given the number of columns that the model was `fitted` on.
pub fn require_shape(shape: (usize, usize), fitted: usize) -> Result<()> {
    require_width(shape.1, fitted)?;
    require_not_empty(shape)
}

pub fn require_width(found: usize, fitted: usize) -> Result<()> {
    if found == fitted {
        return Ok(());
    }
    Err(Error::data(format!(
        "the features have {found} columns, but the model was fitted on {fitted}"
    )))
}

pub fn require_same_length(first: (&str, usize), second: (&str, usize)) -> Result<()> {
    if first.1 == second.1 {
        return Ok(());
    }
    Err(Error::data(format!("there are {} {}, but {} {}", first.1, first.0, second.1, second.0)))
}

/// One weight for each of the `rows`: finite, not negative, and not all 0.
pub fn require_weights(rows: (&str, usize), weights: &[f64]) -> Result<()> {
    require_same_length(rows, ("weights", weights.len()))?;
    let fault = match weights.iter().position(|weight| !(0.0..f64::INFINITY).contains(weight)) {
        Some(row) => {
            format!("hold {} at row {row}, but must be finite and at least 0", weights[row])
        }
        None if weights.iter().all(|&weight| weight == 0.0) => "are all 0".into(),
        None => return Ok(()),
    };
    Err(Error::data(format!("the weights {fault}")))
}

pub fn refuse_weights<D: Data, T>(dataset: &DatasetBase<ArrayBase<D, Ix2>, T>) -> Result<()> {
    if dataset.weights.is_empty() { Ok(()) } else { Err(unwanted_weights()) }
}

pub(super) fn unwanted_weights() -> Error {
    Error::data("the data set has sample weights, which are not supported; remove them")
}

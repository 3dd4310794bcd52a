//! Checks callers' arrays and brings them into the one form that the cores work on.

use std::collections::BTreeSet;

use linfa::DatasetBase;
use linfa::dataset::AsSingleTargets;
use ndarray::{ArrayBase, ArrayView1, ArrayView2, CowArray, Data, Ix2};
use rayon::prelude::*;

use super::{Float, Label};
use crate::{Error, Result};

/// Row-major `f64`, with at least one row and one column.
pub(crate) type Matrix<'a> = CowArray<'a, f64, Ix2>;

/// Past this, squared distances could overflow, and all rows would seem equally far apart.
pub(crate) const SQUARABLE: f64 = 1e150;

/// Values scanned by one task; smaller inputs stay on the calling thread.
const SCAN_BLOCK: usize = 1 << 18;

/// A non-empty matrix whose values the caller has yet to check.
pub(crate) fn unscanned<F: Float>(records: ArrayView2<'_, F>) -> Result<Matrix<'_>> {
    match records.dim() {
        (0, _) => Err(Error::data("the features have no rows")),
        (_, 0) => Err(Error::data("the features have no columns")),
        _ => Ok(F::widen_matrix(records)),
    }
}

/// A non-empty matrix of finite values.
pub(crate) fn features<F: Float>(records: ArrayView2<'_, F>) -> Result<Matrix<'_>> {
    let matrix = unscanned(records)?;
    require_finite(matrix.view())?;
    Ok(matrix)
}

/// As [`features`], for a model that was fitted on `width` columns.
pub(crate) fn queries<F: Float>(records: ArrayView2<'_, F>, width: usize) -> Result<Matrix<'_>> {
    require_width(records.ncols(), width)?;
    features(records)
}

/// The features of a data set whose targets, if any, play no part.
pub(crate) fn unsupervised<F: Float, D: Data<Elem = F>, T>(
    dataset: &DatasetBase<ArrayBase<D, Ix2>, T>,
) -> Result<Matrix<'_>> {
    refuse_weights(dataset)?;
    features(dataset.records.view())
}

/// As [`features`], for estimators that measure distances.
pub(crate) fn squarable<F: Float>(records: ArrayView2<'_, F>) -> Result<Matrix<'_>> {
    let matrix = unscanned(records)?;
    require_squarable(matrix.view())?;
    Ok(matrix)
}

/// As [`unsupervised`], for estimators that measure distances.
pub(crate) fn measurable<F: Float, D: Data<Elem = F>, T>(
    dataset: &DatasetBase<ArrayBase<D, Ix2>, T>,
) -> Result<Matrix<'_>> {
    refuse_weights(dataset)?;
    squarable(dataset.records.view())
}

/// The features of a data set, and its labels as indices into the sorted classes.
pub(crate) fn labelled<'a, F: Float, D: Data<Elem = F>, L: Label, T: AsSingleTargets<Elem = L>>(
    dataset: &'a DatasetBase<ArrayBase<D, Ix2>, T>,
) -> Result<(Matrix<'a>, Classes<L>)> {
    let classes = Classes::of(targets(dataset)?);
    Ok((features(dataset.records.view())?, classes))
}

/// The features of a data set, and its finite targets.
pub(crate) fn valued<F: Float, D: Data<Elem = F>, T: AsSingleTargets<Elem = F>>(
    dataset: &DatasetBase<ArrayBase<D, Ix2>, T>,
) -> Result<(Matrix<'_>, Vec<f64>)> {
    let values = finite_values("targets", targets(dataset)?)?;
    Ok((features(dataset.records.view())?, values))
}

/// The targets of an unweighted data set, one per row.
pub(crate) fn targets<D: Data, T: AsSingleTargets>(
    dataset: &DatasetBase<ArrayBase<D, Ix2>, T>,
) -> Result<ArrayView1<'_, T::Elem>> {
    refuse_weights(dataset)?;
    let targets = dataset.targets.as_single_targets();
    require_same_length(("rows of features", dataset.records.nrows()), ("targets", targets.len()))?;
    Ok(targets)
}

/// Labels as indices into their sorted, distinct values.
pub(crate) struct Classes<L> {
    pub(crate) sorted: Vec<L>,
    pub(crate) indices: Vec<u32>,
}

impl<L: Ord + Clone> Classes<L> {
    pub(crate) fn of(labels: ArrayView1<'_, L>) -> Self {
        let mut distinct = BTreeSet::new();
        // Collecting would sort all the labels; inserting only ever holds the distinct ones.
        distinct.extend(labels.iter());
        let sorted: Vec<L> = distinct.into_iter().cloned().collect();
        let index = |label| sorted.partition_point(|class| class < label) as u32;
        Self { indices: labels.iter().map(index).collect(), sorted }
    }
}

/// The values of a [`Matrix`], row after row.
#[inline(always)]
pub(crate) fn flat(matrix: ArrayView2<'_, f64>) -> &[f64] {
    matrix.to_slice().expect("checked input is row-major")
}

pub(crate) fn finite_values<F: Float>(name: &str, values: ArrayView1<'_, F>) -> Result<Vec<f64>> {
    match values.iter().position(|value| !value.is_finite()) {
        None => Ok(values.iter().map(|value| value.widen()).collect()),
        Some(row) => Err(Error::data(format!(
            "the {name} hold {} at row {row}, but must be finite",
            values[row]
        ))),
    }
}

pub(crate) fn require_finite(matrix: ArrayView2<'_, f64>) -> Result<()> {
    require_within(matrix, f64::MAX, "finite")
}

pub(crate) fn require_squarable(matrix: ArrayView2<'_, f64>) -> Result<()> {
    require_within(matrix, SQUARABLE, "finite and within ±1e150")
}

fn require_within(matrix: ArrayView2<'_, f64>, limit: f64, allowed: &str) -> Result<()> {
    let values = flat(matrix);
    let within = |value: &f64| value.abs() <= limit;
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

pub(crate) fn require_width(found: usize, fitted: usize) -> Result<()> {
    if found == fitted {
        return Ok(());
    }
    Err(Error::data(format!(
        "the features have {found} columns, but the model was fitted on {fitted}"
    )))
}

pub(crate) fn require_same_length(first: (&str, usize), second: (&str, usize)) -> Result<()> {
    if first.1 == second.1 {
        return Ok(());
    }
    Err(Error::data(format!("there are {} {}, but {} {}", first.1, first.0, second.1, second.0)))
}

pub(crate) fn refuse_weights<D: Data, T>(
    dataset: &DatasetBase<ArrayBase<D, Ix2>, T>,
) -> Result<()> {
    if dataset.weights.is_empty() {
        return Ok(());
    }
    Err(Error::data("the data set has sample weights, which are not supported; remove them"))
}

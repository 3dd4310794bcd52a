//! The estimators of the linfa crates, made safe for any table.
//!
//! Each wrapper turns scikit-learn's parameters into linfa's, keeps away the input on which linfa
//! would panic or never stop, and copies the fitted numbers into a plain form of our own. That form
//! is what predicts and what is saved, so a model file does not depend on linfa's private fields.

mod dbscan;
mod kmeans;
mod least_squares;
mod mixture;
mod svm;
mod tree;

use std::fmt::Display;

use ndarray::{Array2, ArrayView2, Axis};

pub(crate) use self::dbscan::{DbscanParams, Labels};
pub(crate) use self::kmeans::{Centres, KMeansParams};
pub(crate) use self::least_squares::LeastSquaresParams;
pub(crate) use self::mixture::{Mixture, MixtureParams};
pub(crate) use self::svm::{KernelMachines, SvcParams, SvrParams};
pub(crate) use self::tree::{PlainTree, TreeParams};
use crate::estimator::{Training, input};
use crate::kernels::{distance, first_largest, parallel};
use crate::{Error, Result, Warning};

/// Each row's class, by the caller's number.
fn labels(data: Training<'_>) -> Vec<usize> {
    data.labels.iter().map(|&label| data.classes[label as usize]).collect()
}

fn failed(cause: impl Display) -> Error {
    Error::data(format!("linfa could not fit the model: {cause}"))
}

/// The sorted classes, of which there must be two or more.
fn several_classes(labels: &[usize]) -> Result<Vec<usize>> {
    let classes = input::Classes::of(labels.into()).sorted;
    match classes.len() {
        0 | 1 => Err(Error::data("the training rows are all of one class, but two are needed")),
        _ => Ok(classes),
    }
}

fn not_converged(stopped_at: Option<usize>) -> Vec<Warning> {
    stopped_at.iter().map(|&iterations| Warning::NotConverged { iterations }).collect()
}

/// `answer` for each row, where one row takes about `cost` operations.
fn map_rows<T: Send>(
    rows: ArrayView2<'_, f64>,
    cost: usize,
    answer: impl Fn(&[f64]) -> T + Sync,
) -> Result<Vec<T>> {
    input::require_squarable(rows)?;
    let cost = cost.saturating_mul(rows.nrows());
    let blocks = parallel::map_blocks(rows.nrows(), 256, cost, &|block| {
        block.map(|row| answer(distance::row(rows, row))).collect::<Vec<T>>()
    });
    Ok(blocks.into_iter().flatten().collect())
}

/// The logarithm of the summed exponentials.
fn log_total(logs: &[f64]) -> f64 {
    let largest = logs[first_largest(logs)];
    largest + logs.iter().map(|log| (log - largest).exp()).sum::<f64>().ln()
}

/// Each row's exponentials, scaled to sum to 1.
fn softmax(logs: &[Vec<f64>]) -> Array2<f64> {
    let totals: Vec<f64> = logs.iter().map(|row| log_total(row)).collect();
    let shape = (logs.len(), logs.first().map_or(0, Vec::len));
    Array2::from_shape_fn(shape, |(row, at)| (logs[row][at] - totals[row]).exp())
}

/// Rows as `(x - origin) / unit`. One unit serves all columns, so that distances and penalties
/// keep their proportions while linfa's sums and exponentials stay in range.
struct Tamed {
    rows: Array2<f64>,
    origin: Vec<f64>,
    unit: f64,
}

impl Tamed {
    fn new(rows: ArrayView2<'_, f64>, centre: bool) -> Result<Self> {
        input::require_squarable(rows)?;
        let origin = rows.sum_axis(Axis(0)) * (f64::from(centre) / rows.nrows() as f64);
        let centred = &rows - &origin;
        let mean_square: f64 = centred.iter().map(|x| x * x / rows.len() as f64).sum();
        let unit = mean_square.sqrt().max(1.0);
        Ok(Self { rows: centred / unit, origin: origin.to_vec(), unit })
    }
}

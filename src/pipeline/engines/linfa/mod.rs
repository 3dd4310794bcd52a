//! The estimators of the linfa crates, made safe for any table.
//!
//! Each wrapper turns scikit-learn's parameters into linfa's, keeps away the input on which linfa
//! would panic or never stop, and copies the fitted numbers into a plain form of our own. That form
//! is what predicts and what is saved, so a model file does not depend on linfa's private fields.

mod kmeans;
mod least_squares;
mod svm;
mod tree;

use std::fmt::Display;

use mlshop_estimators::estimator::input;
use mlshop_estimators::kernels::{distance, parallel};
use mlshop_estimators::{Error, Result};
use ndarray::ArrayView2;

pub(crate) use self::kmeans::{Centres, KMeansParams};
pub(crate) use self::least_squares::LeastSquaresParams;
pub(crate) use self::svm::{KernelMachines, SvcParams};
pub(crate) use self::tree::{Node as PlainNode, PlainTree, TreeParams};

fn failed(cause: impl Display) -> Error {
    Error::data(format!("linfa could not fit the model: {cause}"))
}

/// `answer` for each row, where one row takes about `cost` operations.
fn map_rows<T: Send>(
    rows: ArrayView2<'_, f64>,
    cost: usize,
    answer: impl Fn(&[f64]) -> T + Sync,
) -> Result<Vec<T>> {
    input::require_bounded(rows)?;
    let cost = cost.saturating_mul(rows.nrows());
    let blocks = parallel::map_blocks(rows.nrows(), 256, cost, &|block| {
        block.map(|row| answer(distance::row(rows, row))).collect::<Vec<T>>()
    });
    Ok(blocks.into_iter().flatten().collect())
}

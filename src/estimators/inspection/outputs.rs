//! Any model's predictions as numbers.

use ndarray::{Array2, ArrayView2};

use crate::estimator::require;
use crate::{Fitted, OutputKind, Result, Targets};

/// A row of outputs for each of `rows`.
#[doc(hidden)]
pub fn outputs(model: &dyn Fitted, rows: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
    if let Some(probabilities) = model.probabilities(rows) {
        return probabilities;
    }
    let mut outputs = Array2::zeros((rows.nrows(), n_outputs(model)));
    match model.predictions(rows)? {
        Targets::Values(values) => outputs.iter_mut().zip(values).for_each(|(to, from)| *to = from),
        Targets::Indices(labels) => {
            for (row, label) in labels.into_iter().enumerate() {
                output_of(model, label).into_iter().for_each(|at| outputs[(row, at)] = 1.0);
            }
        }
    }
    Ok(outputs)
}

pub(super) fn n_outputs(model: &dyn Fitted) -> usize {
    match model.output_kind() {
        OutputKind::Classes(classes) => classes.len(),
        OutputKind::Values => 1,
        OutputKind::Clusters(count) => count,
    }
}

/// The output that stands for a class or a cluster, if the model knows it.
#[doc(hidden)]
pub fn output_of(model: &dyn Fitted, label: usize) -> Option<usize> {
    match model.output_kind() {
        OutputKind::Classes(classes) => classes.binary_search(&label).ok(),
        _ => (label < n_outputs(model)).then_some(label),
    }
}

pub(super) fn require_index(name: &str, index: usize, count: usize) -> Result<()> {
    require::that(index < count, name, index, format_args!("below {count}"))
}

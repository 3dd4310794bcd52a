//! `mlshop._native`: converts between Python's values and the library's, and holds the
//! accelerator's kernels.

mod attributes;
mod commands;
mod job;
mod kernels;
mod model;
mod trees;

use mlshop::ndarray::{Array2, ArrayView2};
use mlshop::{Error, ErrorKind};
use numpy::{Element, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pyo3::create_exception!(mlshop, MlshopError, PyValueError, "The library refused its input.");

fn raise(error: Error) -> PyErr {
    match error.kind() {
        ErrorKind::Io(kind) => std::io::Error::new(kind, error.message().with_keywords()).into(),
        _ => MlshopError::new_err(error.message().with_keywords()),
    }
}

// Arrays cross as slices, so that rust-numpy need not use the same ndarray as linfa.
fn borrow<'a>(array: &'a PyReadonlyArray2<'_, f64>) -> PyResult<ArrayView2<'a, f64>> {
    let shape = (array.shape()[0], array.shape()[1]);
    let values = array.as_slice().ok().filter(|_| array.is_c_contiguous());
    let rows = values.and_then(|values| ArrayView2::from_shape(shape, values).ok());
    rows.ok_or_else(|| PyValueError::new_err("the array must be aligned and in C order"))
}

fn matrix<T: Element + Copy>(py: Python<'_>, array: Array2<T>) -> PyResult<Bound<'_, PyArray2<T>>> {
    let shape = array.dim();
    let values = match array.is_standard_layout() {
        true => array.into_raw_vec_and_offset().0,
        false => array.iter().copied().collect(),
    };
    PyArray1::from_vec(py, values).reshape(shape)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::MlshopError;
    #[pymodule_export]
    use super::commands::{Outcome, Pipeline, Table, command, main, run_share, score_share};
    #[pymodule_export]
    use super::job::Job;
    #[pymodule_export]
    use super::kernels::{
        imputation::impute, logistic::logistic, spanning_tree::spanning_tree,
        tree_sum::sum_of_trees, tsne::tsne_gradient, words::count_terms, words::ranks,
    };
    #[pymodule_export]
    use super::model::{Model, Ranks, fit, join, parameters, silhouette_samples};
}

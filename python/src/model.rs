//! Fitting by name, and what a fitted model answers.

use mlshop::bridge::{self, Data, Generator, Params};
use mlshop::ndarray::ArrayView1;
use mlshop::{Fitted, Targets, metrics};
use numpy::{PyArray1, PyArray2, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyTuple};

use crate::job::Job;
use crate::state::State;
use crate::{borrow, matrix, raise, trees};

type Rows<'py> = PyReadonlyArray2<'py, f64>;
type Vector<'py, T = f64> = Bound<'py, PyArray1<T>>;
type Matrix<'py, T = f64> = Bound<'py, PyArray2<T>>;
/// The key and the position of a NumPy `RandomState`.
type RandomState<Key> = (Key, usize);

#[pyfunction]
pub fn parameters(name: &str) -> PyResult<Vec<String>> {
    let declared = bridge::Model::parameters(name).map_err(raise)?;
    Ok(declared.iter().map(|parameter| parameter.name().to_owned()).collect())
}

/// `params` is JSON. A generator that is given comes back advanced.
#[pyfunction]
#[allow(clippy::too_many_arguments, reason = "they are Python's arguments")]
pub fn fit<'py>(
    job: &Job,
    name: &str,
    params: &str,
    rows: Rows<'py>,
    values: Option<PyReadonlyArray1<'_, f64>>,
    labels: Option<PyReadonlyArray1<'_, u32>>,
    weights: Option<PyReadonlyArray1<'_, f64>>,
    in_double: bool,
    random: Option<RandomState<PyReadonlyArray1<'_, u32>>>,
) -> PyResult<(Model, Option<RandomState<Vector<'py, u32>>>)> {
    let params: Params =
        serde_json::from_str(params).map_err(|cause| PyValueError::new_err(cause.to_string()))?;
    let generator = match random {
        Some((key, position)) => Some(Generator::new(key.as_slice()?.try_into()?, position)),
        None => None,
    };
    let data = Data {
        rows: borrow(&rows)?,
        values: values.as_ref().map_or(Ok(&[][..]), |values| values.as_slice())?,
        labels: labels.as_ref().map_or(Ok(&[][..]), |labels| labels.as_slice())?,
        weights: weights.as_ref().map(|weights| weights.as_slice()).transpose()?,
        in_double,
        generator: generator.as_ref(),
        progress: &|_, _| job.proceed(),
    };
    let model = job.run(rows.py(), || bridge::Model::fit(name, &params, &data))?;
    let state = generator.map(Generator::into_state);
    Ok((
        Model(model),
        state.map(|(key, position)| (PyArray1::from_slice(rows.py(), &key), position)),
    ))
}

/// One forest from the parts that the workers of a cluster grew.
#[pyfunction]
pub fn join(forests: Vec<PyRef<'_, Model>>) -> PyResult<Model> {
    let whole = forests.split_first().and_then(|(first, others)| {
        others.iter().try_fold(first.0.clone(), |whole, part| whole.joined(&part.0))
    });
    whole.map(Model).ok_or_else(|| PyTypeError::new_err("these are not forests of one kind"))
}

#[pyfunction]
pub fn silhouette_samples<'py>(
    job: &Job,
    rows: Rows<'py>,
    labels: PyReadonlyArray1<'py, u32>,
) -> PyResult<Vector<'py>> {
    let (py, rows, labels) = (rows.py(), borrow(&rows)?, ArrayView1::from(labels.as_slice()?));
    let scores = job.run(py, || metrics::silhouette_samples(&rows, &labels))?;
    Ok(PyArray1::from_iter(py, scores))
}

/// A fitted estimator. It pickles as its model file.
#[pyclass(frozen, module = "mlshop._native")]
pub struct Model(bridge::Model);

impl Model {
    fn lacks(&self, what: &str) -> PyErr {
        PyTypeError::new_err(format!("{} has no {what}", self.0.name()))
    }

    fn fitted(&self) -> PyResult<&dyn Fitted> {
        self.0.fitted().ok_or_else(|| self.lacks("predictions"))
    }
}

#[pymethods]
impl Model {
    #[new]
    fn new(py: Python<'_>, name: &str, file: &[u8]) -> PyResult<Self> {
        Job::new(py, 1)?.run(py, || bridge::Model::from_bytes(name, file)).map(Self)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let file = py.detach(|| self.0.to_bytes()).map_err(raise)?;
        (py.get_type::<Self>(), (self.0.name(), PyBytes::new(py, &file))).into_pyobject(py)
    }

    fn state<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        py.detach(|| self.0.state::<State>()).map_err(raise)?.into_python(py)
    }

    fn importances<'py>(&self, py: Python<'py>) -> PyResult<Vector<'py>> {
        let shares = self.fitted()?.importances().ok_or_else(|| self.lacks("importances"))?;
        Ok(PyArray1::from_iter(py, shares.iter().copied()))
    }

    /// Numbers, or the indices of classes or clusters.
    fn predict<'py>(&self, job: &Job, rows: Rows<'py>) -> PyResult<Bound<'py, PyAny>> {
        let (py, model, rows) = (rows.py(), self.fitted()?, borrow(&rows)?);
        Ok(match job.run(py, || model.predictions(rows))? {
            Targets::Values(values) => PyArray1::from_vec(py, values).into_any(),
            other => {
                PyArray1::from_iter(py, other.indices().iter().map(|&at| at as i64)).into_any()
            }
        })
    }

    fn predict_proba<'py>(&self, job: &Job, rows: Rows<'py>) -> PyResult<Matrix<'py>> {
        let (py, model, rows) = (rows.py(), self.fitted()?, borrow(&rows)?);
        let shares = job.run(py, || model.probabilities(rows).transpose())?;
        matrix(py, shares.ok_or_else(|| self.lacks("probabilities"))?)
    }

    fn decision_function<'py>(&self, job: &Job, rows: Rows<'py>) -> PyResult<Matrix<'py>> {
        let (py, rows) = (rows.py(), borrow(&rows)?);
        let scores = match &self.0 {
            bridge::Model::Svc(model) => job.run(py, || model.decision_function(&rows))?,
            bridge::Model::HistGradientBoostingClassifier(model) => {
                job.run(py, || model.decision_function(&rows))?
            }
            _ => return Err(self.lacks("decision function")),
        };
        matrix(py, scores)
    }

    /// The distances and the indices.
    fn kneighbors<'py>(
        &self,
        job: &Job,
        rows: Rows<'py>,
        count: i64,
    ) -> PyResult<(Matrix<'py>, Matrix<'py, i64>)> {
        let (py, rows) = (rows.py(), borrow(&rows)?);
        let found = job.run(py, || self.0.neighbors(count.max(0) as usize, rows).transpose())?;
        let found = found.ok_or_else(|| self.lacks("neighbours"))?;
        let indices = found.indices().mapv(|row| row as i64);
        Ok((matrix(py, found.distances().to_owned())?, matrix(py, indices)?))
    }

    /// Each tree's nodes, as columns under scikit-learn's names.
    fn trees<'py>(&self, py: Python<'py>, job: &Job) -> PyResult<Vec<Bound<'py, PyDict>>> {
        let all = trees::of(&self.0).ok_or_else(|| self.lacks("trees"))?;
        let tables = job.run(py, || Ok(trees::tabulate(all)))?;
        tables.into_iter().map(|table| table.into_python(py)).collect()
    }
}

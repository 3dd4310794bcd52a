//! Fitting by name, and what a fitted model answers.

use std::sync::Mutex;

use mlshop::ndarray::ArrayView1;
use mlshop::neighbors::Index;
use mlshop::pipeline::Params;
use mlshop::random::RandomState as Generator;
use mlshop::{Targets, metrics};
use mlshop_estimators::estimator::{Training, input};
use mlshop_pipeline::registry::{self, Learned, Model as Predictor};
use numpy::{PyArray1, PyArray2, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyTuple};

use crate::job::Job;
use crate::{attributes, borrow, matrix, raise, trees};

type Rows<'py> = PyReadonlyArray2<'py, f64>;
type Vector<'py, T = f64> = Bound<'py, PyArray1<T>>;
type Matrix<'py, T = f64> = Bound<'py, PyArray2<T>>;
/// The key and the position of a NumPy `RandomState`.
type RandomState<Key> = (Key, usize);

#[pyfunction]
pub fn parameters(name: &str) -> PyResult<Vec<String>> {
    let declared = registry::find_type(name).map_err(raise)?.parameters();
    Ok(declared.iter().map(|parameter| parameter.name().to_owned()).collect())
}

/// What single trees on the same rows can share.
#[pyclass(frozen, module = "mlshop._native")]
pub struct Ranks(mlshop::tree::Ranks);

#[pymethods]
impl Ranks {
    #[new]
    fn new() -> Self {
        Self(Default::default())
    }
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
    ranks: Option<&Ranks>,
) -> PyResult<(Model, Option<RandomState<Vector<'py, u32>>>)> {
    let params: Params =
        serde_json::from_str(params).map_err(|cause| PyValueError::new_err(cause.to_string()))?;
    let generator = match random {
        Some((key, position)) => {
            Some(Mutex::new(Generator { key: key.as_slice()?.try_into()?, position }))
        }
        None => None,
    };
    let (records, entry) = (borrow(&rows)?, registry::find_type(name).map_err(raise)?);
    let values = values.as_ref().map_or(Ok(&[][..]), |values| values.as_slice())?;
    let labels = labels.as_ref().map_or(Ok(&[][..]), |labels| labels.as_slice())?;
    let weights = weights.as_ref().map(|weights| weights.as_slice()).transpose()?;
    let model = job.run(rows.py(), || {
        let rows = input::unscanned(records)?;
        if entry.tags.task.has_target() {
            let targets = ("targets", values.len() + labels.len());
            input::require_same_length(("rows of features", rows.nrows()), targets)?;
        }
        input::finite_values("targets", values.into())?;
        // The classes are numbered from 0 with none left out, and `class_weight` names them so.
        let classes: &Vec<usize> =
            &labels.iter().max().map_or(vec![], |&last| (0..=last as _).collect());
        let class_names: &Vec<String> = &classes.iter().map(usize::to_string).collect();
        let (generator, progress) = (generator.as_ref(), &|_, _| job.cancellation.check());
        let unlabelled = Training { weights, progress, generator, ..Training::new(rows.view()) };
        entry.with(&params)?.fit(Training {
            values,
            labels,
            classes,
            class_names,
            in_double,
            ranks: ranks.map(|ranks| &ranks.0),
            ..unlabelled
        })
    })?;
    let state = generator.map(|generator| generator.into_inner().expect("a panic ends the fit"));
    Ok((
        Model(model),
        state.map(|Generator { key, position }| (PyArray1::from_slice(rows.py(), &key), position)),
    ))
}

/// One forest from the parts that the workers of a cluster grew.
#[pyfunction]
pub fn join(forests: Vec<PyRef<'_, Model>>) -> PyResult<Model> {
    let unlike = || PyTypeError::new_err("these are not forests of one kind");
    let mut whole = forests.first().ok_or_else(unlike)?.predictor()?.clone();
    for part in &forests[1..] {
        match (&mut whole, part.predictor()?) {
            (Predictor::RandomForestClassifier(a), Predictor::RandomForestClassifier(b)) => {
                a.append(b)
            }
            (Predictor::RandomForestRegressor(a), Predictor::RandomForestRegressor(b)) => {
                a.append(b)
            }
            (Predictor::ExtraTreesClassifier(a), Predictor::ExtraTreesClassifier(b)) => a.append(b),
            (Predictor::ExtraTreesRegressor(a), Predictor::ExtraTreesRegressor(b)) => a.append(b),
            _ => return Err(unlike()),
        }
    }
    Ok(Model(Learned::Model(whole)))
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
pub struct Model(Learned);

impl Model {
    fn predictor(&self) -> PyResult<&Predictor> {
        if let Learned::Model(model) = &self.0 { Ok(model) } else { Err(lacks("predictions")) }
    }
}

fn lacks(what: &str) -> PyErr {
    PyTypeError::new_err(format!("this model has no {what}"))
}

/// The training rows, if the model keeps them to search.
pub fn neighbor_index(learned: &Learned) -> Option<&Index> {
    match learned {
        Learned::Model(Predictor::KnnClassifier(model)) => Some(model.parts().0),
        Learned::Model(Predictor::KnnRegressor(model)) => Some(model.parts().0),
        Learned::NearestNeighbors(model) => Some(&model.index),
        _ => None,
    }
}

#[pymethods]
impl Model {
    #[new]
    fn new(py: Python<'_>, name: &str, file: &[u8]) -> PyResult<Self> {
        Job::new(py, 1)?.run(py, || Learned::from_file(name, file)).map(Self)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let (name, file) = py.detach(|| self.0.to_file()).map_err(raise)?;
        (py.get_type::<Self>(), (name, PyBytes::new(py, &file))).into_pyobject(py)
    }

    fn attributes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        attributes::of(py, &self.0)
    }

    fn boosted_trees<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let booster = match self.predictor()? {
            Predictor::HistGradientBoostingClassifier(model) => model.booster(),
            Predictor::HistGradientBoostingRegressor(model) => model.booster(),
            _ => return Err(lacks("boosted trees")),
        };
        attributes::boosted_trees(booster).into_pyobject(py)
    }

    fn importances<'py>(&self, py: Python<'py>) -> PyResult<Vector<'py>> {
        let shares = self.predictor()?.importances().ok_or_else(|| lacks("importances"))?;
        Ok(PyArray1::from_iter(py, shares.iter().copied()))
    }

    /// Numbers, or the indices of classes or clusters.
    fn predict<'py>(&self, job: &Job, rows: Rows<'py>) -> PyResult<Bound<'py, PyAny>> {
        let (py, model, rows) = (rows.py(), self.predictor()?, borrow(&rows)?);
        Ok(match job.run(py, || model.predictions(rows))? {
            Targets::Values(values) => PyArray1::from_vec(py, values).into_any(),
            other => {
                PyArray1::from_iter(py, other.indices().iter().map(|&at| at as i64)).into_any()
            }
        })
    }

    fn predict_proba<'py>(&self, job: &Job, rows: Rows<'py>) -> PyResult<Matrix<'py>> {
        let (py, model, rows) = (rows.py(), self.predictor()?, borrow(&rows)?);
        let shares = job.run(py, || model.probabilities(rows).transpose())?;
        matrix(py, shares.ok_or_else(|| lacks("probabilities"))?)
    }

    fn decision_function<'py>(&self, job: &Job, rows: Rows<'py>) -> PyResult<Matrix<'py>> {
        let (py, model, rows) = (rows.py(), self.predictor()?, borrow(&rows)?);
        let scores = job.run(py, || model.decision_scores(rows).transpose())?;
        matrix(py, scores.ok_or_else(|| lacks("decision function"))?)
    }

    /// The distances and the indices.
    fn kneighbors<'py>(
        &self,
        job: &Job,
        rows: Rows<'py>,
        count: i64,
    ) -> PyResult<(Matrix<'py>, Matrix<'py, i64>)> {
        let (py, rows) = (rows.py(), borrow(&rows)?);
        let index = neighbor_index(&self.0).ok_or_else(|| lacks("neighbours"))?;
        let found = job.run(py, || index.nearest(count.max(0) as usize, rows))?;
        let indices = found.indices().mapv(|row| row as i64);
        Ok((matrix(py, found.distances().to_owned())?, matrix(py, indices)?))
    }

    /// Each tree's nodes, as columns under scikit-learn's names.
    fn trees<'py>(&self, py: Python<'py>, job: &Job) -> PyResult<Vec<Bound<'py, PyDict>>> {
        let all = self.predictor()?.trees();
        let tables = job.run(py, || Ok(trees::tabulate(all)))?;
        tables.into_iter().map(|table| table.into_python(py)).collect()
    }
}

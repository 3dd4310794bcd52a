//! A fitted model's values, from which its Python class makes scikit-learn's attributes.

use mlshop::ensemble::{BoostedNode, Booster, Condition};
use mlshop::ndarray::{ArrayView, Dimension};
use mlshop::neural::Network;
use mlshop_pipeline::registry::{Learned, Model};
use numpy::{Element, PyArray1, PyArrayDyn, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;

type Dict<'py> = Bound<'py, PyDict>;

macro_rules! set {
    ($dict:ident: $($name:ident = $value:expr),+ $(,)?) => {{
        $($dict.set_item(stringify!($name), $value)?;)+
    }};
}

pub fn of<'py>(py: Python<'py>, learned: &Learned) -> PyResult<Dict<'py>> {
    let dict = PyDict::new(py);
    if let Some(index) = crate::model::neighbor_index(learned) {
        set!(dict: rows = array(py, index.rows())?, n_neighbors = index.n_neighbors());
    }
    match learned {
        Learned::Model(model) => predictor(&dict, model)?,
        Learned::Agglomerative(model) => set!(dict:
            children = Vec::from_iter(model.merges().iter().map(|merge| merge.children())),
            distances = PyArray1::from_iter(py, model.merges().iter().map(|merge| merge.height())),
            labels = indices(py, model.labels()),
            n_clusters = model.n_clusters(),
        ),
        Learned::Dbscan(model) => set!(dict:
            labels = PyArray1::from_iter(py, model.labels().map(|it| it.map_or(-1, |it| it as i64))),
            core_sample_indices = indices(py, model.core_sample_indices()),
        ),
        Learned::Hdbscan(_) | Learned::NearestNeighbors(_) => {}
    }
    Ok(dict)
}

fn predictor(dict: &Dict<'_>, model: &Model) -> PyResult<()> {
    let py = dict.py();
    set!(dict: converged = model.warnings().is_empty());
    if let Some((coefficients, intercept)) = model.linear_terms() {
        set!(dict: coef = array(py, coefficients)?, intercept = intercept);
    }
    match model {
        Model::LinearRegression(model) => set!(dict: rank = model.rank()),
        Model::Lasso(model) => set!(dict: n_iter = model.n_iter(), dual_gap = model.dual_gap()),
        Model::ElasticNet(model) => {
            set!(dict: n_iter = model.n_iter(), dual_gap = model.dual_gap())
        }
        Model::TweedieRegressor(model) => set!(dict:
            coef = array(py, model.coefficients())?,
            intercept = model.intercept(),
            n_iter = model.n_iter(),
        ),
        Model::LogisticRegression(model) => set!(dict:
            coef = array(py, model.coefficients().view())?,
            intercept = array(py, model.intercepts().view())?,
            n_iter = model.n_iter(),
        ),
        Model::Svc(model) => set!(dict:
            support = indices(py, model.support()),
            support_vectors = array(py, model.support_vectors())?,
            gamma = model.decisions().kernel.gamma,
            dual_coef = array(py, model.dual_coefficients())?,
            intercept = PyArray1::from_slice(py, model.intercepts()),
            n_support = indices(py, model.n_support()),
            n_iter = indices(py, model.n_iter()),
        ),
        Model::Svr(model) => set!(dict:
            support = indices(py, model.support()),
            support_vectors = array(py, model.support_vectors())?,
            gamma = model.decisions().kernel.gamma,
            dual_coef = array(py, model.dual_coefficients())?,
            intercept = model.intercept(),
            n_iter = model.n_iter(),
        ),
        Model::HistGradientBoostingClassifier(model) => booster(dict, model.booster())?,
        Model::HistGradientBoostingRegressor(model) => booster(dict, model.booster())?,
        Model::MlpClassifier(model) => perceptron(dict, model.network(), model.loss_curve())?,
        Model::MlpRegressor(model) => perceptron(dict, model.network(), model.loss_curve())?,
        Model::KMeans(model) => set!(dict:
            cluster_centers = array(py, model.cluster_centers())?,
            labels = indices(py, model.labels()),
            inertia = model.inertia(),
            n_iter = model.n_iter(),
        ),
        Model::MeanShift(model) => set!(dict:
            cluster_centers = array(py, model.cluster_centers())?,
            labels = indices(py, model.labels()),
            n_iter = model.n_iter(),
        ),
        Model::GaussianMixture(model) => set!(dict:
            weights = array(py, model.weights().view())?,
            means = array(py, model.means().view())?,
            cholesky_factors = model.cholesky_factors(),
            lower_bounds = model.lower_bounds(),
        ),
        // The others have only the values above, or trees.
        _ => {}
    }
    Ok(())
}

fn perceptron(dict: &Dict<'_>, network: &Network, loss_curve: &[f64]) -> PyResult<()> {
    let weights = network.weights().into_iter().map(|weights| array(dict.py(), weights));
    set!(dict: weights = weights.collect::<PyResult<Vec<_>>>()?, loss_curve = loss_curve);
    Ok(())
}

fn booster(dict: &Dict<'_>, booster: &Booster) -> PyResult<()> {
    let vector = |values| PyArray1::from_slice(dict.py(), values);
    set!(dict:
        baseline = vector(booster.baseline()),
        validation_score = vector(booster.validation_score()),
        train_score = vector(booster.train_score()),
        bin_edges = Vec::from_iter(booster.bin_edges().map(|(edges, flag)| (vector(edges), flag))),
    );
    Ok(())
}

/// The feature, the children, whether missing values go left, and a threshold or else the
/// categories that go left.
type Split = (usize, [usize; 2], bool, Option<f64>, Vec<f64>);

/// Each tree's nodes: the count, the value and any split.
pub fn boosted_trees(booster: &Booster) -> Vec<Vec<(usize, f64, Option<Split>)>> {
    let edges = Vec::from_iter(booster.bin_edges());
    let node = |node: BoostedNode| {
        let split = node.split.map(|split| {
            let threshold =
                if let Condition::AtMost(it) = split.condition { Some(it) } else { None };
            let categories = if threshold.is_none() { edges[split.feature].0 } else { &[] };
            let left = categories.iter().copied().filter(|&it| split.goes_left(it)).collect();
            (split.feature, split.children, split.missing_left, threshold, left)
        });
        (node.count, node.value, split)
    };
    booster.trees().map(|tree| tree.into_iter().map(node).collect()).collect()
}

fn array<'py, T: Element + Copy>(
    py: Python<'py>,
    values: ArrayView<'_, T, impl Dimension>,
) -> PyResult<Bound<'py, PyArrayDyn<T>>> {
    PyArray1::from_iter(py, values.iter().copied()).reshape(values.shape())
}

fn indices<'py, 'a>(
    py: Python<'py>,
    values: impl IntoIterator<Item = &'a usize>,
) -> Bound<'py, PyArray1<i64>> {
    PyArray1::from_iter(py, values.into_iter().map(|&value| value as i64))
}

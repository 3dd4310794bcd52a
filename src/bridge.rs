//! What the Python package needs of the library beyond its public API. It may change at any time.
//!
//! Estimators go by the names of their Rust types here, with the library's defaults. The registry
//! would give the commands' models instead: families such as `linear`, with presets for tables.

use std::sync::Mutex;

use ndarray::ArrayView2;
use serde::de::DeserializeOwned;

pub use crate::estimator::settings::Params;
use crate::estimator::{Declared, Estimator, Parameter, Task, Training, input, training};
pub use crate::kernels::cancel::watch;
use crate::random::{KEY_LENGTH, RandomState};
use crate::{
    Error, ErrorKind, Fitted, Persist, Result, cluster, ensemble, linear, neighbors, neural, svm,
    tree,
};

/// What to fit on. What a task does not have is empty.
pub struct Data<'a> {
    /// The features.
    pub rows: ArrayView2<'a, f64>,
    /// The targets of a regression.
    pub values: &'a [f64],
    /// The classes, numbered from 0 with none left out. `class_weight` names them by number.
    pub labels: &'a [u32],
    /// A weight per row.
    pub weights: Option<&'a [f64]>,
    /// Whether the features were given as `float64`, in which scikit-learn's perceptrons then learn.
    pub in_double: bool,
    /// The generator to draw from in place of `random_state`.
    pub generator: Option<&'a Generator>,
    /// Called now and then with the steps done and the most there can be. An error ends the fit.
    pub progress: &'a (dyn Fn(usize, usize) -> Result<()> + Sync),
}

/// A NumPy `RandomState`, lent to a fit.
pub struct Generator(Mutex<RandomState>);

impl Generator {
    /// From the key and the position of NumPy's `get_state`.
    pub fn new(key: [u32; KEY_LENGTH], position: usize) -> Self {
        Self(Mutex::new(RandomState { key, position }))
    }

    /// The key and the position after the fit's draws.
    pub fn into_state(self) -> ([u32; KEY_LENGTH], usize) {
        let random = self.0.into_inner().expect("a panic ends the fit");
        (random.key, random.position)
    }
}

fn configure<E: Declared>(params: &Params) -> Result<E> {
    let (mut estimator, declared) = (E::default(), E::parameters());
    for (name, value) in &params.0 {
        let parameter = declared.iter().find(|parameter| parameter.name == name);
        let parameter = parameter.ok_or_else(|| Error::parameter(name, value, "left unset"))?;
        if estimator.set(name, &parameter.interpret(value)).is_none() {
            return Err(Error::parameter(name, value, &parameter.allowed));
        }
    }
    estimator.validate().map(|()| estimator)
}

fn fit<E: Estimator>(params: &Params, data: &Data<'_>) -> Result<E::Model> {
    let Data { values, labels, weights, in_double, progress, .. } = *data;
    let rows = input::unscanned(data.rows)?;
    let targets = values.len() + labels.len();
    if E::TAGS.task != Task::Clustering {
        input::require_same_length(("rows of features", rows.nrows()), ("targets", targets))?;
    }
    input::finite_values("targets", values.into())?;
    let classes: &Vec<usize> =
        &labels.iter().max().map_or(vec![], |&last| (0..=last as _).collect());
    let class_names: &Vec<String> = &classes.iter().map(usize::to_string).collect();
    let generator = data.generator.map(|generator| &generator.0);
    let unlabelled = Training { weights, progress, generator, ..Training::new(rows.view()) };
    let data = Training { values, labels, classes, class_names, in_double, ..unlabelled };
    training::fit(&configure::<E>(params)?, data)
}

fn unknown(name: &str) -> Error {
    Error::new(ErrorKind::Model, format!("there is no estimator {name:?}; upgrade mlshop"))
}

/// A line is a model and its declared parameters, with `Fitted` if it predicts for new rows.
macro_rules! models {
    ($($module:ident::$model:ident by $params:ident $(: $fitted:ident)?;)+) => {
        /// Any fitted estimator.
        #[derive(Clone)]
        #[allow(missing_docs, clippy::large_enum_variant)]
        pub enum Model {
            $($model($module::$model),)+
        }

        impl Model {
            /// The parameters that the estimator of this name declares.
            pub fn parameters(name: &str) -> Result<Vec<Parameter>> {
                match name {
                    $(stringify!($model) => Ok($module::$params::parameters()),)+
                    _ => Err(unknown(name)),
                }
            }

            /// Fits the estimator of this name.
            pub fn fit(name: &str, params: &Params, data: &Data<'_>) -> Result<Self> {
                match name {
                    $(stringify!($model) => fit::<$module::$params>(params, data).map(Self::$model),)+
                    _ => Err(unknown(name)),
                }
            }

            /// Opens the model file of the estimator of this name.
            pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self> {
                match name {
                    $(stringify!($model) => Persist::from_bytes(bytes).map(Self::$model),)+
                    _ => Err(unknown(name)),
                }
            }

            /// Its estimator's name.
            pub fn name(&self) -> &'static str {
                match self { $(Self::$model(_) => stringify!($model),)+ }
            }

            /// Its model file.
            pub fn to_bytes(&self) -> Result<Vec<u8>> {
                match self { $(Self::$model(model) => model.to_bytes(),)+ }
            }

            /// What its model file holds, read as another type.
            pub fn state<T: DeserializeOwned>(&self) -> Result<T> {
                let bytes = match self { $(Self::$model(model) => rmp_serde::to_vec_named(model),)+ };
                let fault = |cause: &dyn std::error::Error| Error::new(ErrorKind::Model, cause.to_string());
                rmp_serde::from_slice(&bytes.map_err(|cause| fault(&cause))?).map_err(|cause| fault(&cause))
            }

            /// The model, if it predicts for new rows.
            pub fn fitted(&self) -> Option<&dyn Fitted> {
                match self {
                    $($(Self::$model(model) => Some(model as &dyn $fitted),)?)+
                    _ => None,
                }
            }
        }
    };
}

models! {
    linear::LinearRegression by LinearRegressionValidParams: Fitted;
    linear::Ridge by RidgeValidParams: Fitted;
    linear::Lasso by LassoValidParams: Fitted;
    linear::ElasticNet by ElasticNetValidParams: Fitted;
    linear::LogisticRegression by LogisticRegressionValidParams: Fitted;
    linear::TweedieRegressor by TweedieRegressorValidParams: Fitted;
    neighbors::KnnClassifier by KnnClassifierValidParams: Fitted;
    neighbors::KnnRegressor by KnnRegressorValidParams: Fitted;
    neighbors::NearestNeighbors by NearestNeighborsValidParams;
    svm::Svc by SvcValidParams: Fitted;
    svm::Svr by SvrValidParams: Fitted;
    tree::DecisionTreeClassifier by DecisionTreeClassifierValidParams: Fitted;
    tree::DecisionTreeRegressor by DecisionTreeRegressorValidParams: Fitted;
    ensemble::RandomForestClassifier by RandomForestClassifierValidParams: Fitted;
    ensemble::RandomForestRegressor by RandomForestRegressorValidParams: Fitted;
    ensemble::ExtraTreesClassifier by ExtraTreesClassifierValidParams: Fitted;
    ensemble::ExtraTreesRegressor by ExtraTreesRegressorValidParams: Fitted;
    ensemble::HistGradientBoostingClassifier by HistGradientBoostingClassifierValidParams: Fitted;
    ensemble::HistGradientBoostingRegressor by HistGradientBoostingRegressorValidParams: Fitted;
    neural::MlpClassifier by MlpClassifierValidParams: Fitted;
    neural::MlpRegressor by MlpRegressorValidParams: Fitted;
    cluster::KMeans by KMeansValidParams: Fitted;
    cluster::MeanShift by MeanShiftValidParams: Fitted;
    cluster::GaussianMixture by GaussianMixtureValidParams: Fitted;
    cluster::Dbscan by DbscanValidParams;
    cluster::Agglomerative by AgglomerativeValidParams;
}

impl Model {
    /// One forest of the trees of both, which were fitted on the same data.
    pub fn joined(mut self, other: &Self) -> Option<Self> {
        match (&mut self, other) {
            (Self::RandomForestClassifier(a), Self::RandomForestClassifier(b)) => a.append(b),
            (Self::RandomForestRegressor(a), Self::RandomForestRegressor(b)) => a.append(b),
            (Self::ExtraTreesClassifier(a), Self::ExtraTreesClassifier(b)) => a.append(b),
            (Self::ExtraTreesRegressor(a), Self::ExtraTreesRegressor(b)) => a.append(b),
            _ => return None,
        }
        Some(self)
    }

    /// If it keeps its training rows, the `count` of them that are nearest to each of `rows`.
    pub fn neighbors(
        &self,
        count: usize,
        rows: ArrayView2<'_, f64>,
    ) -> Option<Result<neighbors::Neighbors>> {
        let index = match self {
            Self::KnnClassifier(model) => &model.voters.index,
            Self::KnnRegressor(model) => &model.index,
            Self::NearestNeighbors(model) => &model.index,
            _ => return None,
        };
        Some(index.nearest(count, rows))
    }
}

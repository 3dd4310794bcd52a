//! Every model that can be named: its declaration, and the names of its forms in the model file.
//!
//! Help, errors, `compare` and the manual's tables all follow from the lines at the end.

#[cfg(test)]
mod tests;

use ndarray::{ArrayView1, ArrayView2};
use serde::{Deserialize, Serialize};

use crate::engines::{Engine, linfa};
use crate::estimator::settings::{self, Params};
use crate::estimator::{Estimator, Grouping, Parameter, Tags, Task, Training, training};
use crate::linear::family::LeastSquares;
use crate::wording::quoted;
use crate::{
    Error, ErrorKind, Fitted, OutputKind, Result, Targets, Warning, auto, cluster, ensemble,
    linear, neighbors, neural, svm, tree,
};

/// An estimator under the name by which users know it.
pub(crate) struct Entry {
    pub name: &'static str,
    /// The engine that it belongs to, and any other under which it is accepted.
    engines: &'static [Engine],
    task: Task,
    pub parameters: fn(u32) -> Vec<Parameter>,
    configure: Configure,
}

type Configure = fn(&str, &[(String, String)], u32) -> Result<(Params, Tags, Fit)>;
type Fit = Box<dyn Fn(Training<'_>) -> Result<(Learned, Grouping)> + Send + Sync>;

/// An estimator with its parameters settled.
pub(crate) struct Configured {
    pub name: &'static str,
    /// Whose estimator it is, which need not be the engine that was asked for.
    pub engine: Engine,
    pub params: Params,
    pub tags: Tags,
    pub fit: Fit,
}

/// What a fit leaves behind.
pub(crate) enum Learned {
    Model(Model),
    /// It cannot label new rows, but can be cut into another number of clusters.
    Hierarchy(cluster::Agglomerative),
    /// Just the clusters of the training rows.
    Labels,
}

impl Entry {
    const fn new<E>(name: &'static str, engines: &'static [Engine]) -> Self
    where
        E: Estimator<Model: Into<Learned>> + Send + Sync + 'static,
    {
        let (task, parameters) = (E::TAGS.task, settings::table_parameters::<E>);
        Self { name, engines, task, parameters, configure: configure::<E> }
    }

    /// Whose estimator it is.
    pub fn engine(&self) -> Engine {
        self.engines[0]
    }

    fn suits(&self, task: Task, engine: Engine) -> bool {
        self.task == task && self.engines.contains(&engine)
    }

    pub fn with(&self, settings: &[(String, String)], seed: u32) -> Result<Configured> {
        let Self { name, task, .. } = *self;
        let engine = self.engine();
        let has_other_tasks = ENTRIES.iter().any(|other| other.name == name && other.task != task);
        let purpose = if has_other_tasks { format!(" for {task}") } else { String::new() };
        let on = if engine == Engine::Linfa { " on linfa" } else { "" };
        let (params, tags, fit) =
            (self.configure)(&format!("{name}{purpose}{on}"), settings, seed)?;
        Ok(Configured { name, engine, params, tags, fit })
    }
}

fn configure<E>(
    model: &str,
    settings: &[(String, String)],
    seed: u32,
) -> Result<(Params, Tags, Fit)>
where
    E: Estimator<Model: Into<Learned>> + Send + Sync + 'static,
{
    let (estimator, params) = settings::configure::<E>(model, settings, seed)?;
    let tags = estimator.tags();
    let fit = move |data: Training<'_>| {
        let model = training::fit(&estimator, data)?;
        let grouping = E::grouping(&model, data.rows)?;
        Ok((model.into(), grouping))
    };
    Ok((params, tags, Box::new(fit)))
}

/// The names of the models that an engine has for a task.
pub(crate) fn names(task: Task, engine: Engine) -> Vec<&'static str> {
    ENTRIES.iter().filter(|entry| entry.suits(task, engine)).map(|entry| entry.name).collect()
}

/// The model of that name, if it suits the task and the engine.
pub(crate) fn find(name: &str, task: Task, engine: Engine) -> Result<&'static Entry> {
    let wanted = name.to_lowercase().replace('_', "-");
    let is_clustering = |task| task == Task::Clustering;
    let named = (ENTRIES.iter())
        .filter(|entry| entry.name == wanted && is_clustering(entry.task) == is_clustering(task));
    if let Some(entry) = named.clone().find(|entry| entry.suits(task, engine)) {
        return Ok(entry);
    }
    let fault = match named.min_by_key(|entry| entry.task != task).map(|entry| entry.task) {
        Some(its) if its == task => format!("linfa has no {name} for {task}"),
        Some(its) => {
            let proviso = if its == Task::Regression { " for a target of numbers" } else { "" };
            format!(
                "{name} is for {its}, but the task is {task} (--task {its} overrules that{proviso})"
            )
        }
        None => format!("there is no model {} for {task}", quoted(name)),
    };
    let others = names(task, engine).join(", ");
    Err(Error::new(ErrorKind::Parameter, format!("{fault}; choose among {others}")))
}

impl Model {
    /// The blend, if the model is `auto`'s.
    pub fn blend(&self) -> Option<&auto::Blend> {
        match self {
            Self::Blend(blend) => Some(blend),
            Self::LogTarget(inner) => inner.0.blend(),
            _ => None,
        }
    }

    /// Pairs of a target and its prediction out of fold, if a regression's fit validated itself.
    pub fn out_of_fold(&self) -> Vec<(f64, f64)> {
        let restore = if matches!(self, Self::LogTarget(_)) { libm::expm1 } else { |it| it };
        let pairs = self.blend().into_iter().flat_map(|blend| &blend.out_of_fold);
        pairs.map(|&(truth, predicted)| (restore(truth), restore(predicted))).collect()
    }

    /// The tree, if the model is just one.
    pub fn single_tree(&self) -> Option<&tree::Tree> {
        match self {
            Self::DecisionTreeClassifier(model) => Some(model.tree()),
            Self::DecisionTreeRegressor(model) => Some(model.tree()),
            _ => None,
        }
    }
}

/// A regressor that was fitted to ln(1 + y), and answers with y.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct LogTarget(pub Model);

impl Fitted for LogTarget {
    fn n_features(&self) -> usize {
        self.0.n_features()
    }

    fn output_kind(&self) -> OutputKind<'_> {
        self.0.output_kind()
    }

    fn predictions(&self, rows: ArrayView2<'_, f64>) -> Result<Targets> {
        Ok(match self.0.predictions(rows)? {
            Targets::Values(logs) => Targets::Values(logs.into_iter().map(libm::expm1).collect()),
            indices => indices,
        })
    }

    fn importances(&self) -> Option<ArrayView1<'_, f64>> {
        self.0.importances()
    }

    fn warnings(&self) -> Vec<Warning> {
        self.0.warnings()
    }
}

impl From<LeastSquares> for Learned {
    fn from(model: LeastSquares) -> Self {
        match model {
            LeastSquares::Ordinary(model) => model.into(),
            LeastSquares::Ridge(model) => model.into(),
            LeastSquares::Polynomial(model) => model.into(),
        }
    }
}

impl From<cluster::Agglomerative> for Learned {
    fn from(hierarchy: cluster::Agglomerative) -> Self {
        Self::Hierarchy(hierarchy)
    }
}

impl From<cluster::Dbscan> for Learned {
    fn from(_: cluster::Dbscan) -> Self {
        Self::Labels
    }
}

/// A line is a model's name, its engines and its declared parameters, and then each type of model
/// that it brings, with that type's name in the model file. Those names can never change.
macro_rules! registry {
    ($(
        $name:literal [$($engine:ident),+] $estimator:ty
        $(=> $($module:ident::$model:ident as $saved:literal),+)?;
    )+) => {
        const ENTRIES: &[Entry] = &[$(Entry::new::<$estimator>($name, &[$(Engine::$engine),+]),)+];

        /// Any model that a pipeline can hold.
        #[derive(Clone, Debug, Serialize, Deserialize)]
        pub(crate) enum Model {
            $($($(#[serde(rename = $saved)] $model(Box<$module::$model>),)+)?)+
            #[serde(rename = "log-target")]
            LogTarget(Box<LogTarget>),
        }

        impl std::ops::Deref for Model {
            type Target = dyn Fitted;

            fn deref(&self) -> &Self::Target {
                match self {
                    $($($(Self::$model(model) => &**model,)+)?)+
                    Self::LogTarget(model) => &**model,
                }
            }
        }

        $($($(impl From<$module::$model> for Learned {
            fn from(model: $module::$model) -> Self {
                Self::Model(Model::$model(Box::new(model)))
            }
        })+)?)+
    };
}

registry! {
    "linear" [Mlshop] linear::family::LeastSquaresParams => linear::LinearRegression as "linear-regression", linear::Ridge as "ridge", linear::PolynomialRegression as "polynomial-regression";
    "linear" [Linfa] linfa::LeastSquaresParams;
    "lasso" [Mlshop] linear::LassoValidParams => linear::Lasso as "lasso";
    "elastic-net" [Mlshop] linear::ElasticNetValidParams => linear::ElasticNet as "elastic-net";

    "glm" [Mlshop, Linfa] linear::TweedieRegressorValidParams => linear::TweedieRegressor as "glm";
    "logistic" [Mlshop, Linfa] linear::LogisticRegressionValidParams => linear::LogisticRegression as "logistic";

    "knn" [Mlshop] neighbors::KnnClassifierValidParams => neighbors::KnnClassifier as "knn-classifier";
    "knn" [Mlshop] neighbors::KnnRegressorValidParams => neighbors::KnnRegressor as "knn-regressor";

    "svm" [Mlshop] svm::SvcValidParams => svm::Svc as "svc";
    "svm" [Linfa] linfa::SvcParams => linfa::KernelMachines as "kernel-machines";
    "svm" [Mlshop, Linfa] svm::SvrValidParams => svm::Svr as "svr";

    "tree" [Mlshop] tree::DecisionTreeClassifierValidParams => tree::DecisionTreeClassifier as "decision-tree-classifier";
    "tree" [Mlshop] tree::DecisionTreeRegressorValidParams => tree::DecisionTreeRegressor as "decision-tree-regressor";
    "tree" [Linfa] linfa::TreeParams => linfa::PlainTree as "plain-tree";
    "forest" [Mlshop] ensemble::RandomForestClassifierValidParams => ensemble::RandomForestClassifier as "random-forest-classifier";
    "forest" [Mlshop] ensemble::RandomForestRegressorValidParams => ensemble::RandomForestRegressor as "random-forest-regressor";
    "extra-trees" [Mlshop] ensemble::ExtraTreesClassifierValidParams => ensemble::ExtraTreesClassifier as "extra-trees-classifier";
    "extra-trees" [Mlshop] ensemble::ExtraTreesRegressorValidParams => ensemble::ExtraTreesRegressor as "extra-trees-regressor";
    "boosting" [Mlshop] ensemble::HistGradientBoostingClassifierValidParams => ensemble::HistGradientBoostingClassifier as "boosting-classifier";
    "boosting" [Mlshop] ensemble::HistGradientBoostingRegressorValidParams => ensemble::HistGradientBoostingRegressor as "boosting-regressor";

    "mlp" [Mlshop] neural::MlpClassifierValidParams => neural::MlpClassifier as "mlp-classifier";
    "mlp" [Mlshop] neural::MlpRegressorValidParams => neural::MlpRegressor as "mlp-regressor";

    "auto" [Mlshop] auto::ClassifierParams => auto::Blend as "blend";
    "auto" [Mlshop] auto::RegressorParams;

    "kmeans" [Mlshop] cluster::KMeansValidParams => cluster::KMeans as "k-means";
    "kmeans" [Linfa] linfa::KMeansParams => linfa::Centres as "centres";
    "mean-shift" [Mlshop] cluster::MeanShiftValidParams => cluster::MeanShift as "mean-shift";
    "agglomerative" [Mlshop] cluster::AgglomerativeValidParams;
    "dbscan" [Mlshop, Linfa] cluster::DbscanValidParams;
    "gmm" [Mlshop, Linfa] cluster::GaussianMixtureValidParams => cluster::GaussianMixture as "gaussian-mixture";
}

//! The registry: a line for every estimator, at the end of this file.
//!
//! `--model`, its help and errors, the model file, Python's classes, the manual's tables, Shapley
//! values and the ONNX export all follow from those lines.

mod entry;
mod log_target;
#[cfg(test)]
mod tests;

use mlshop_estimators::estimator::{Estimator, Task};
use mlshop_estimators::inspection::ExactShapley;
use mlshop_estimators::linear::family::LeastSquares;
use mlshop_estimators::persist::envelope;
use mlshop_estimators::{
    Fitted, Result, cluster, ensemble, linear, naive_bayes, neighbors, neural, svm, tree,
};
use ndarray::{Array2, ArrayView2};
use serde::{Deserialize, Serialize};

pub use self::entry::{Configured, Entry, find, find_type, names};
pub(crate) use self::log_target::LogTarget;
use crate::engines::{Engine, linfa};
use crate::onnx::{estimators as onnx, graph};
use crate::{auto, outliers};

impl Model {
    pub(crate) fn task(&self) -> Task {
        match self {
            Self::Detector(_) => Task::OutlierDetection,
            _ => self.output_kind().task(),
        }
    }

    /// The earliest version of the model file that has its kind.
    pub(crate) fn format_version(&self) -> u32 {
        match self {
            Self::LogTarget(inner) => inner.0.format_version(),
            Self::Detector(_) => 2,
            Self::GaussianNb(_) | Self::MultinomialNb(_) | Self::BernoulliNb(_) => 2,
            Self::LinearSvc(_) | Self::LinearSvr(_) => 2,
            Self::GradientBoostingClassifier(_) | Self::GradientBoostingRegressor(_) => 2,
            _ => 1,
        }
    }

    /// It costs one prediction.
    pub(crate) fn has_probabilities(&self) -> bool {
        self.probabilities(Array2::zeros((1, self.n_features())).view()).is_some()
    }

    /// The blend, if the model is `auto`'s.
    pub(crate) fn blend(&self) -> Option<&auto::Blend> {
        match self {
            Self::Blend(blend) => Some(blend),
            Self::LogTarget(inner) => inner.0.blend(),
            _ => None,
        }
    }

    /// For `auto`'s blend, the model of each inner fold.
    pub(crate) fn by_fold(&self) -> Vec<Self> {
        match self {
            Self::Blend(blend) => {
                blend.by_fold().into_iter().map(|it| Self::Blend(it.into())).collect()
            }
            Self::LogTarget(inner) => inner
                .0
                .by_fold()
                .into_iter()
                .map(|it| Self::LogTarget(LogTarget(it).into()))
                .collect(),
            _ => Vec::new(),
        }
    }

    /// Pairs of a target and its prediction out of fold, if the fit validated itself. Of two
    /// classes, the second is 1, and the prediction is its probability.
    pub(crate) fn out_of_fold(&self) -> Vec<(f64, f64)> {
        let restore = if matches!(self, Self::LogTarget(_)) { libm::expm1 } else { |it| it };
        let pairs = self.blend().into_iter().flat_map(|blend| &blend.out_of_fold);
        pairs.map(|&(truth, predicted)| (restore(truth), restore(predicted))).collect()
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

/// A line has, in order:
/// - the name for `--model` and the engines, both empty if only the library and Python have it;
/// - the declared parameters;
/// - the type that they fit, unless another line brings it, with its name in the model file, which
///   can never change. `=>` leads a type that predicts for new rows, and `,` one that does not;
/// - for the former: `exact` or `none` for Shapley values, `scores` or `none` for a decision
///   function, and the function in `onnx/estimators.rs` that exports it.
macro_rules! registry {
    ($(
        $name:literal [$($engine:ident),*] $estimator:ty
        $(=> $module:ident::$model:ident as $saved:literal ($shapley:ident, $scores:ident, $onnx:ident))?
        $(, $other_module:ident::$other:ident as $other_saved:literal)?;
    )+) => {
        const ENTRIES: &[Entry] = &[$(Entry {
            name: $name,
            engines: &[$(Engine::$engine),*],
            type_name: concat!($(stringify!($model))? $(stringify!($other))?),
            tags: <$estimator>::TAGS,
            new: || Box::new(<$estimator>::default()),
        },)+];

        /// Any model that predicts for new rows, and so can be in a pipeline.
        #[derive(Clone, Debug, Serialize, Deserialize)]
        #[allow(missing_docs, reason = "a variant is named after its type")]
        pub enum Model {
            $($(#[serde(rename = $saved)] $model(Box<$module::$model>),)?)+
            #[serde(rename = "log-target")]
            LogTarget(Box<LogTarget>),
        }

        /// What any fit leaves behind.
        #[derive(Clone)]
        #[allow(missing_docs, reason = "a variant is named after its type")]
        pub enum Learned {
            Model(Model),
            $($($other(Box<$other_module::$other>),)?)+
        }

        impl std::ops::Deref for Model {
            type Target = dyn Fitted;

            fn deref(&self) -> &Self::Target {
                match self {
                    $($(Self::$model(model) => &**model,)?)+
                    Self::LogTarget(model) => &**model,
                }
            }
        }

        #[allow(unused_variables, reason = "`none` does not use the model")]
        impl Model {
            pub(crate) fn exact_shapley(&self) -> Option<&dyn ExactShapley> {
                match self {
                    $($(Self::$model(model) => registry!(@$shapley &**model),)?)+
                    Self::LogTarget(model) => model.0.exact_shapley(),
                }
            }

            /// scikit-learn's `decision_function`, if the model has one.
            pub fn decision_scores(&self, rows: ArrayView2<'_, f64>) -> Option<Result<Array2<f64>>> {
                match self {
                    $($(Self::$model(model) => registry!(@$scores model.decision_function(&rows)),)?)+
                    Self::LogTarget(_) => None,
                }
            }

            pub(crate) fn to_onnx<'g>(&self, rows: graph::Value<'g>) -> onnx::Form<'g> {
                match self {
                    $($(Self::$model(model) => onnx::$onnx(rows, &**model),)?)+
                    Self::LogTarget(model) => onnx::log_target(rows, model),
                }
            }
        }

        impl Learned {
            /// The name of its Rust type and its own model file, which Python's pickles hold.
            pub fn to_file(&self) -> Result<(&'static str, Vec<u8>)> {
                Ok(match self {
                    $($(Self::Model(Model::$model(model)) => (stringify!($model), envelope::seal($saved, 1, model)?),)?)+
                    $($(Self::$other(model) => (stringify!($other), envelope::seal($other_saved, 1, model)?),)?)+
                    Self::Model(Model::LogTarget(_)) => return Err(entry::unknown_type("LogTarget")),
                })
            }

            /// The reverse of [`to_file`](Self::to_file).
            pub fn from_file(type_name: &str, mut file: &[u8]) -> Result<Self> {
                Ok(match type_name {
                    $($(stringify!($model) => Self::Model(Model::$model(envelope::open($saved, &mut file)??)),)?)+
                    $($(stringify!($other) => Self::$other(envelope::open($other_saved, &mut file)??),)?)+
                    _ => return Err(entry::unknown_type(type_name)),
                })
            }
        }

        $($(impl From<$module::$model> for Learned {
            fn from(model: $module::$model) -> Self {
                Self::Model(Model::$model(Box::new(model)))
            }
        })?)+

        $($(impl From<$other_module::$other> for Learned {
            fn from(model: $other_module::$other) -> Self {
                Self::$other(Box::new(model))
            }
        })?)+
    };
    (@none $_:expr) => { None };
    (@$has:ident $it:expr) => { Some($it) };
}

registry! {
    "linear" [Mlshop] linear::family::LeastSquaresParams;
    "linear" [Linfa] linfa::LeastSquaresParams;
    "" [] linear::LinearRegressionValidParams => linear::LinearRegression as "linear-regression" (exact, none, linear);
    "" [] linear::RidgeValidParams => linear::Ridge as "ridge" (exact, none, linear);
    "" [] linear::PolynomialRegressionValidParams => linear::PolynomialRegression as "polynomial-regression" (none, none, polynomial);
    "lasso" [Mlshop] linear::LassoValidParams => linear::Lasso as "lasso" (exact, none, linear);
    "elastic-net" [Mlshop] linear::ElasticNetValidParams => linear::ElasticNet as "elastic-net" (exact, none, linear);
    "glm" [Mlshop, Linfa] linear::TweedieRegressorValidParams => linear::TweedieRegressor as "glm" (exact, none, glm);
    "logistic" [Mlshop, Linfa] linear::LogisticRegressionValidParams => linear::LogisticRegression as "logistic" (exact, scores, logistic);

    "knn" [Mlshop] neighbors::KnnClassifierValidParams => neighbors::KnnClassifier as "knn-classifier" (none, none, knn_classifier);
    "knn" [Mlshop] neighbors::KnnRegressorValidParams => neighbors::KnnRegressor as "knn-regressor" (none, none, knn_regressor);
    "" [] neighbors::NearestNeighborsValidParams, neighbors::NearestNeighbors as "nearest-neighbors";

    "svm" [Mlshop] svm::SvcValidParams => svm::Svc as "svc" (none, scores, svc);
    "svm" [Linfa] linfa::SvcParams => linfa::KernelMachines as "kernel-machines" (none, none, kernel_machines);
    "svm" [Mlshop, Linfa] svm::SvrValidParams => svm::Svr as "svr" (none, none, svr);

    "tree" [Mlshop] tree::DecisionTreeClassifierValidParams => tree::DecisionTreeClassifier as "decision-tree-classifier" (exact, none, forest);
    "tree" [Mlshop] tree::DecisionTreeRegressorValidParams => tree::DecisionTreeRegressor as "decision-tree-regressor" (exact, none, forest);
    "tree" [Linfa] linfa::TreeParams => linfa::PlainTree as "plain-tree" (none, none, plain_tree);
    "forest" [Mlshop] ensemble::RandomForestClassifierValidParams => ensemble::RandomForestClassifier as "random-forest-classifier" (exact, none, forest);
    "forest" [Mlshop] ensemble::RandomForestRegressorValidParams => ensemble::RandomForestRegressor as "random-forest-regressor" (exact, none, forest);
    "extra-trees" [Mlshop] ensemble::ExtraTreesClassifierValidParams => ensemble::ExtraTreesClassifier as "extra-trees-classifier" (exact, none, forest);
    "extra-trees" [Mlshop] ensemble::ExtraTreesRegressorValidParams => ensemble::ExtraTreesRegressor as "extra-trees-regressor" (exact, none, forest);
    "boosting" [Mlshop] ensemble::HistGradientBoostingClassifierValidParams => ensemble::HistGradientBoostingClassifier as "boosting-classifier" (exact, scores, boosting_classifier);
    "boosting" [Mlshop] ensemble::HistGradientBoostingRegressorValidParams => ensemble::HistGradientBoostingRegressor as "boosting-regressor" (exact, none, boosting_regressor);

    "mlp" [Mlshop] neural::MlpClassifierValidParams => neural::MlpClassifier as "mlp-classifier" (none, none, mlp_classifier);
    "mlp" [Mlshop] neural::MlpRegressorValidParams => neural::MlpRegressor as "mlp-regressor" (none, none, mlp_regressor);

    "gaussian-nb" [Mlshop] naive_bayes::GaussianNbValidParams => naive_bayes::GaussianNb as "gaussian-nb" (none, none, gaussian_nb);
    "multinomial-nb" [Mlshop] naive_bayes::MultinomialNbValidParams => naive_bayes::MultinomialNb as "multinomial-nb" (none, none, multinomial_nb);
    "bernoulli-nb" [Mlshop] naive_bayes::BernoulliNbValidParams => naive_bayes::BernoulliNb as "bernoulli-nb" (none, none, bernoulli_nb);
    "linear-svm" [Mlshop] svm::LinearSvcValidParams => svm::LinearSvc as "linear-svc" (exact, scores, linear_svc);
    "linear-svm" [Mlshop] svm::LinearSvrValidParams => svm::LinearSvr as "linear-svr" (exact, none, linear);
    "gradient-boosting" [Mlshop] ensemble::GradientBoostingClassifierValidParams => ensemble::GradientBoostingClassifier as "gradient-boosting-classifier" (exact, scores, gradient_boosting_classifier);
    "gradient-boosting" [Mlshop] ensemble::GradientBoostingRegressorValidParams => ensemble::GradientBoostingRegressor as "gradient-boosting-regressor" (exact, none, gradient_boosting_regressor);

    "auto" [Mlshop] auto::ClassifierParams => auto::Blend as "blend" (none, none, blend);
    "auto" [Mlshop] auto::RegressorParams;

    "kmeans" [Mlshop] cluster::KMeansValidParams => cluster::KMeans as "k-means" (none, none, none);
    "kmeans" [Linfa] linfa::KMeansParams => linfa::Centres as "centres" (none, none, none);
    "mean-shift" [Mlshop] cluster::MeanShiftValidParams => cluster::MeanShift as "mean-shift" (none, none, none);
    "agglomerative" [Mlshop] cluster::AgglomerativeValidParams, cluster::Agglomerative as "agglomerative";
    "dbscan" [Mlshop, Linfa] cluster::DbscanValidParams, cluster::Dbscan as "dbscan";
    "hdbscan" [Mlshop] cluster::HdbscanValidParams, cluster::Hdbscan as "hdbscan";
    "gmm" [Mlshop, Linfa] cluster::GaussianMixtureValidParams => cluster::GaussianMixture as "gaussian-mixture" (none, none, none);

    "outliers" [Mlshop] outliers::DetectorParams => outliers::Detector as "outlier-detector" (none, none, none);
}

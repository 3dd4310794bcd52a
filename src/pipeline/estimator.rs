//! Every fitted estimator that a pipeline can hold, behind one trait.

use ndarray::{Array2, ArrayView1, ArrayView2};
use serde::{Deserialize, Serialize};

use super::stock::{Centres, Glm, KernelMachines, Logistic, Mixture, PlainTree};
use crate::cluster::{KMeans, MeanShift};
use crate::ensemble::{
    ExtraTreesClassifier, ExtraTreesRegressor, RandomForestClassifier, RandomForestRegressor,
};
use crate::linear::{LinearRegression, PolynomialRegression, Ridge};
use crate::neighbors::{KnnClassifier, KnnRegressor};
use crate::neural::{MlpClassifier, MlpRegressor};
use crate::svm::Svc;
use crate::tree::{DecisionTreeClassifier, DecisionTreeRegressor, Tree};
use crate::{Result, TryPredict};

/// One answer per row, true or predicted.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Answers {
    /// Classes or clusters, by number.
    Indices(Vec<usize>),
    Values(Vec<f64>),
}

impl Answers {
    pub(super) fn select(&self, rows: &[usize]) -> Self {
        match self {
            Self::Indices(all) => Self::Indices(rows.iter().map(|&row| all[row]).collect()),
            Self::Values(all) => Self::Values(rows.iter().map(|&row| all[row]).collect()),
        }
    }

    /// Empty for values.
    pub(super) fn indices(&self) -> &[usize] {
        if let Self::Indices(indices) = self { indices } else { &[] }
    }

    /// Empty for indices.
    pub(super) fn values(&self) -> &[f64] {
        if let Self::Values(values) = self { values } else { &[] }
    }
}

/// What an estimator can answer.
pub(super) enum Range<'a> {
    /// Those of the target's classes that it met in training.
    Classes(&'a [usize]),
    Values,
    Clusters(usize),
}

/// What a pipeline asks of an estimator. Rows are row-major, and of its width.
pub(super) trait Fitted {
    fn width(&self) -> usize;

    fn range(&self) -> Range<'_>;

    fn answers(&self, rows: ArrayView2<'_, f64>) -> Result<Answers>;

    /// A column for each class or cluster of its [`range`](Self::range).
    fn probabilities(&self, _rows: ArrayView2<'_, f64>) -> Option<Result<Array2<f64>>> {
        None
    }

    fn importances(&self) -> Option<ArrayView1<'_, f64>> {
        None
    }

    /// The coefficients and the intercept, if a prediction is just their sum.
    fn plane(&self) -> Option<(ArrayView1<'_, f64>, f64)> {
        None
    }

    fn single_tree(&self) -> Option<&Tree> {
        None
    }

    /// Warnings about the fit, as sentences.
    fn doubts(&self) -> Vec<String> {
        Vec::new()
    }
}

/// The names here are those of the model file, and so can never change.
macro_rules! estimators {
    ($($name:literal => $kind:ident,)*) => {
        #[derive(Clone, Debug, Serialize, Deserialize)]
        pub(super) enum Estimator {
            $(#[serde(rename = $name)] $kind(Box<$kind>),)*
        }

        impl std::ops::Deref for Estimator {
            type Target = dyn Fitted;

            fn deref(&self) -> &Self::Target {
                match self { $(Self::$kind(estimator) => &**estimator,)* }
            }
        }

        $(impl From<$kind> for Estimator {
            fn from(estimator: $kind) -> Self {
                Self::$kind(Box::new(estimator))
            }
        })*
    };
}

estimators! {
    "linear-regression" => LinearRegression,
    "ridge" => Ridge,
    "polynomial-regression" => PolynomialRegression,
    "glm" => Glm,
    "logistic" => Logistic,
    "knn-classifier" => KnnClassifier,
    "knn-regressor" => KnnRegressor,
    "svc" => Svc,
    "kernel-machines" => KernelMachines,
    "decision-tree-classifier" => DecisionTreeClassifier,
    "decision-tree-regressor" => DecisionTreeRegressor,
    "plain-tree" => PlainTree,
    "random-forest-classifier" => RandomForestClassifier,
    "random-forest-regressor" => RandomForestRegressor,
    "extra-trees-classifier" => ExtraTreesClassifier,
    "extra-trees-regressor" => ExtraTreesRegressor,
    "mlp-classifier" => MlpClassifier,
    "mlp-regressor" => MlpRegressor,
    "k-means" => KMeans,
    "centres" => Centres,
    "mean-shift" => MeanShift,
    "gaussian-mixture" => Mixture,
}

/// Implements [`Fitted`] for our own estimators, from the words for what each of them has.
macro_rules! fitted {
    ($($kind:ty: $($part:ident)+;)*) => {$(
        impl Fitted for $kind {
            fn width(&self) -> usize {
                self.n_features()
            }

            $(fitted!(@$part);)+
        }
    )*};
    (@classes) => { fitted!(@answers Indices, |model| Range::Classes(model.classes())); };
    (@values) => { fitted!(@answers Values, |_model| Range::Values); };
    (@clusters) => { fitted!(@answers Indices, |model| Range::Clusters(model.n_clusters())); };
    (@answers $form:ident, |$model:ident| $range:expr) => {
        fn range(&self) -> Range<'_> {
            let $model = self;
            $range
        }

        fn answers(&self, rows: ArrayView2<'_, f64>) -> Result<Answers> {
            Ok(Answers::$form(self.try_predict(&rows)?.into_raw_vec_and_offset().0))
        }
    };
    (@probabilities) => {
        fn probabilities(&self, rows: ArrayView2<'_, f64>) -> Option<Result<Array2<f64>>> {
            Some(self.predict_proba(&rows))
        }
    };
    (@importances) => {
        fn importances(&self) -> Option<ArrayView1<'_, f64>> {
            Some(self.feature_importances())
        }
    };
    (@plane) => {
        fn plane(&self) -> Option<(ArrayView1<'_, f64>, f64)> {
            Some((self.coefficients(), self.intercept()))
        }
    };
    (@tree) => {
        fn single_tree(&self) -> Option<&Tree> {
            Some(self.tree())
        }
    };
    (@doubts) => {
        fn doubts(&self) -> Vec<String> {
            self.warnings().iter().map(ToString::to_string).collect()
        }
    };
}

fitted! {
    LinearRegression: values plane;
    Ridge: values plane;
    PolynomialRegression: values;
    KnnClassifier: classes probabilities;
    KnnRegressor: values;
    Svc: classes doubts;
    DecisionTreeClassifier: classes probabilities importances tree;
    DecisionTreeRegressor: values importances tree;
    RandomForestClassifier: classes probabilities importances;
    RandomForestRegressor: values importances;
    ExtraTreesClassifier: classes probabilities importances;
    ExtraTreesRegressor: values importances;
    MlpClassifier: classes probabilities doubts;
    MlpRegressor: values doubts;
    KMeans: clusters doubts;
    MeanShift: clusters;
}

//! Extremely randomised trees.

use serde::Serialize;

use super::forest::{Forest, forest_accessors};
use crate::tree::MaxFeatures;
use crate::tree::glue::{tree_classifier, tree_regressor};
use crate::tree::params::{Settings, Thresholds, tree_params};

/// Labels a row by the mean class shares of many trees with random thresholds (Geurts, Ernst and
/// Wehenkel, 2006).
///
/// A node draws a few features and one threshold for each, anywhere within the feature's range,
/// and takes the best of those splits. The trees are larger than a random forest's, but quicker to
/// grow. For the same `random_state` they are scikit-learn's, node for node.
///
/// Defaults and cost are those of [`RandomForestClassifier`](super::RandomForestClassifier),
/// except that every tree sees all rows unless `bootstrap` is on.
///
/// ```
/// use mlshop::ensemble::ExtraTreesClassifier;
/// use mlshop::ndarray::array;
/// use mlshop::prelude::*;
///
/// let train = Dataset::new(array![[0.0], [1.0], [8.0], [9.0]], array!['a', 'a', 'b', 'b']);
/// let model = ExtraTreesClassifier::params().max_depth(6).fit(&train)?;
///
/// let shares = model.predict_proba(&array![[2.0]])?;
/// assert!(shares[[0, 0]] > shares[[0, 1]]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// As [`DecisionTreeClassifier`](crate::tree::DecisionTreeClassifier).
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ExtraTreesClassifier<L = usize> {
    classes: Vec<L>,
    fitted: Forest,
}

tree_params!(
    classifier ExtraTreesClassifier: ExtraTreesClassifierParams => ExtraTreesClassifierValidParams,
    thresholds: Random, max_features: MaxFeatures::Sqrt, bootstrap: false, oob_score: false
);
tree_classifier!(
    ExtraTreesClassifier,
    ExtraTreesClassifierValidParams => Forest as "extra-trees-classifier"
);
forest_accessors!(ExtraTreesClassifier<L>);

/// Predicts a number as the mean of many regression trees with random thresholds.
///
/// As [`ExtraTreesClassifier`], with the same cost, but by default a node tries all features.
/// [`DecisionTreeRegressor`](crate::tree::DecisionTreeRegressor) says when the trees are exactly
/// scikit-learn's.
///
/// ```
/// use mlshop::ensemble::ExtraTreesRegressor;
/// use mlshop::ndarray::array;
/// use mlshop::prelude::*;
///
/// let train = Dataset::new(array![[0.0], [10.0]], array![0.0, 100.0]);
/// let model = ExtraTreesRegressor::params().n_estimators(500).fit(&train)?;
///
/// // Random thresholds smooth the step between two rows into a slope.
/// assert!((model.predict(&array![[3.0_f64]])[0] - 30.0).abs() < 10.0);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// As [`DecisionTreeRegressor`](crate::tree::DecisionTreeRegressor).
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ExtraTreesRegressor {
    fitted: Forest,
}

tree_params!(
    regressor ExtraTreesRegressor: ExtraTreesRegressorParams => ExtraTreesRegressorValidParams,
    thresholds: Random, max_features: MaxFeatures::Share(1.0), bootstrap: false, oob_score: false
);
tree_regressor!(
    ExtraTreesRegressor,
    ExtraTreesRegressorValidParams => Forest as "extra-trees-regressor"
);
forest_accessors!(ExtraTreesRegressor);

//! Random forests.

use serde::Serialize;

use super::forest::{Forest, forest_accessors};
use crate::tree::MaxFeatures;
use crate::tree::glue::{tree_classifier, tree_regressor};
use crate::tree::params::{Settings, Thresholds, tree_params};

/// Labels a row by the mean class shares of many decision trees (Breiman, 2001).
///
/// Each tree grows on a bootstrap sample of the rows, and each of its nodes takes the best split
/// among a few features drawn at random. For the same `random_state` the trees are scikit-learn's,
/// node for node, on any number of threads.
///
/// By default there are 100 full-grown trees, which use Gini impurity and try √d of the d features
/// at a node. Fitting t trees of mean depth h on n rows takes O(t·n·h·`max_features`) time, shared
/// among rayon's threads, and O(n·d) memory besides the trees. A prediction takes O(t·h).
///
/// ```
/// use mlshop::ensemble::RandomForestClassifier;
/// use mlshop::ndarray::{Array1, Array2, array};
/// use mlshop::prelude::*;
///
/// let points = Array2::from_shape_fn((100, 2), |(row, axis)| [row / 10, row % 10][axis] as f64);
/// let is_above = Array1::from_shape_fn(100, |row| row % 10 > row / 10);
/// let params = RandomForestClassifier::params().oob_score(true).random_state(7);
/// let model = params.fit(&Dataset::new(points, is_above))?;
///
/// assert_eq!(model.predict(&array![[1.0, 8.0], [8.0, 1.0]]), array![true, false]);
/// assert!(model.oob_score() > Some(0.8));
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// As [`DecisionTreeClassifier`](crate::tree::DecisionTreeClassifier).
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct RandomForestClassifier<L = usize> {
    classes: Vec<L>,
    fitted: Forest,
}

tree_params!(
    classifier RandomForestClassifier: RandomForestClassifierParams => RandomForestClassifierValidParams,
    thresholds: Best, max_features: MaxFeatures::Sqrt, bootstrap: true, oob_score: false
);
tree_classifier!(
    RandomForestClassifier,
    RandomForestClassifierValidParams => Forest as "random-forest-classifier"
);
forest_accessors!(RandomForestClassifier<L>);

/// Predicts a number as the mean of many regression trees.
///
/// As [`RandomForestClassifier`], with the same cost, but by default a node tries all features.
/// [`DecisionTreeRegressor`](crate::tree::DecisionTreeRegressor) says when the trees are exactly
/// scikit-learn's.
///
/// ```
/// use mlshop::ensemble::RandomForestRegressor;
/// use mlshop::ndarray::{Array1, Axis, array};
/// use mlshop::prelude::*;
///
/// let x = Array1::<f64>::linspace(0.0, 10.0, 101);
/// let train = Dataset::new(x.clone().insert_axis(Axis(1)), &x * &x);
/// let model = RandomForestRegressor::params().n_estimators(50).fit(&train)?;
///
/// assert!((model.predict(&array![[5.0_f64]])[0] - 25.0).abs() < 1.0);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// As [`DecisionTreeRegressor`](crate::tree::DecisionTreeRegressor).
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct RandomForestRegressor {
    fitted: Forest,
}

tree_params!(
    regressor RandomForestRegressor: RandomForestRegressorParams => RandomForestRegressorValidParams,
    thresholds: Best, max_features: MaxFeatures::Share(1.0), bootstrap: true, oob_score: false
);
tree_regressor!(
    RandomForestRegressor,
    RandomForestRegressorValidParams => Forest as "random-forest-regressor"
);
forest_accessors!(RandomForestRegressor);

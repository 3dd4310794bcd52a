//! Decision trees (CART) for classification and regression.

use std::fmt::Display;

use serde::{Deserialize, Serialize};

use super::glue::{tree_classifier, tree_regressor};
use super::params::{Settings, Thresholds, tree_params};
use super::{Export, MaxFeatures, Model, Sampling, Seeds, Tree, next_seed};
use crate::Result;
use crate::estimator::Training;
use crate::persist::{Consistency, ensure};

/// Labels a row by a chain of tests, each of one feature against a threshold (CART; Breiman,
/// Friedman, Olshen and Stone, 1984).
///
/// Each node takes the threshold that leaves the least impurity in its children, until it is pure
/// or a limit stops it. A leaf predicts its commonest class, and on a tie the smallest label.
/// Features are rounded to `f32`. For the same `random_state`, which settles ties between
/// features, the tree is scikit-learn's, node for node.
///
/// NaN is a missing value: each split learns which side suits it. The data set's weights count
/// like repeated rows.
///
/// By default it uses Gini impurity, tries all features and grows until every leaf is pure.
/// Fitting n rows of d features to a mean depth h takes O(n·d·h) time and O(n·d) memory, and a
/// prediction O(h). h is usually near log₂ n, but can approach n.
///
/// ```
/// use mlshop::ndarray::array;
/// use mlshop::prelude::*;
/// use mlshop::tree::{Criterion, DecisionTreeClassifier};
///
/// let weather = array![[25.0, 0.0], [22.0, 9.0], [8.0, 0.0], [5.0, 12.0], [28.0, 1.0]];
/// let train = Dataset::new(weather, array!["walk", "bus", "walk", "bus", "walk"]);
/// let model = DecisionTreeClassifier::params().criterion(Criterion::Entropy).fit(&train)?;
///
/// assert_eq!(model.predict(&array![[15.0, 7.0]]), array!["bus"]);
/// assert_eq!(model.feature_importances(), array![0.0, 1.0]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if a parameter is out of range, there are no rows or columns, the targets do not
/// match the rows, a weight is negative or all are 0, or a feature is infinite as an `f32`.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct DecisionTreeClassifier<L = usize> {
    classes: Vec<L>,
    fitted: SingleTree,
}

tree_params!(
    classifier DecisionTreeClassifier: DecisionTreeClassifierParams => DecisionTreeClassifierValidParams,
    thresholds: Best, max_features: MaxFeatures::All
);
tree_classifier!(
    DecisionTreeClassifier,
    DecisionTreeClassifierValidParams => SingleTree as "decision-tree-classifier"
);

impl<L> DecisionTreeClassifier<L> {
    /// The fitted nodes.
    pub fn tree(&self) -> &Tree {
        &self.fitted.model.trees()[0]
    }

    /// Starts writing the tree as text or as DOT, with classes shown by their labels.
    pub fn export(&self) -> Export<'_>
    where
        L: Display,
    {
        self.tree().export().class_names(&self.classes)
    }
}

/// Predicts a number by a chain of tests, each of one feature against a threshold.
///
/// As [`DecisionTreeClassifier`], with the same defaults and cost, but a node takes the threshold
/// that leaves the least squared error, and a leaf predicts the mean of its training targets.
///
/// The tree is scikit-learn's, node for node, if sums of the targets and of their squares are
/// exact, as with whole numbers. Otherwise scikit-learn lets rounding choose among equally good
/// splits, where this takes the first feature drawn, so deep trees differ but score alike.
///
/// ```
/// use mlshop::ndarray::array;
/// use mlshop::prelude::*;
/// use mlshop::tree::DecisionTreeRegressor;
///
/// let train = Dataset::new(array![[1.0], [2.0], [8.0], [9.0]], array![10.0, 12.0, 30.0, 34.0]);
/// let model = DecisionTreeRegressor::params().max_depth(1).fit(&train)?;
///
/// assert_eq!(model.predict(&array![[0.0], [7.0]]), array![11.0, 32.0]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// As [`DecisionTreeClassifier`], and if a target is NaN or beyond ±10¹⁴⁰.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct DecisionTreeRegressor {
    fitted: SingleTree,
}

tree_params!(
    regressor DecisionTreeRegressor: DecisionTreeRegressorParams => DecisionTreeRegressorValidParams,
    thresholds: Best, max_features: MaxFeatures::All
);
tree_regressor!(
    DecisionTreeRegressor,
    DecisionTreeRegressorValidParams => SingleTree as "decision-tree-regressor"
);

impl DecisionTreeRegressor {
    /// The fitted nodes.
    pub fn tree(&self) -> &Tree {
        &self.fitted.model.trees()[0]
    }

    /// Starts writing the tree as text or as DOT.
    pub fn export(&self) -> Export<'_> {
        self.tree().export()
    }
}

/// A model of one tree.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
struct SingleTree {
    model: Model,
}

impl SingleTree {
    fn fit(settings: &Settings, data: Training<'_>) -> Result<Self> {
        let seeds = Seeds { rows: 0, splits: data.with_random(settings.random_state, next_seed) };
        Ok(Self { model: Model::fit(settings, data, &Sampling::new(settings, data)?, &[seeds])? })
    }

    fn check(&self) -> Consistency {
        ensure(self.model.trees().len() == 1, "it has more than one tree")
    }
}

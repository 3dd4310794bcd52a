//! Decision trees, and the forests and boosting that are made of them.

mod boosting;
#[path = "../common/mod.rs"]
mod common;
mod export;
mod gradient_boosting;
mod hard_cases;
mod isolation;
mod naive;
mod oracle;
mod properties;
mod tables;

use common::conformance::{classifier, regressor};
use mlshop::ensemble::*;
use mlshop::tree::*;

classifier!(tree_classifier, DecisionTreeClassifier::params(), nan_is_missing());
regressor!(tree_regressor, DecisionTreeRegressor::params(), nan_is_missing());
classifier!(
    forest_classifier,
    RandomForestClassifier::params().n_estimators(5).oob_score(true),
    nan_is_missing()
);
regressor!(
    forest_regressor,
    RandomForestRegressor::params().n_estimators(5).max_depth(5),
    nan_is_missing()
);
classifier!(extra_classifier, ExtraTreesClassifier::params().n_estimators(5), nan_is_missing());
regressor!(
    extra_regressor,
    ExtraTreesRegressor::params().n_estimators(5).max_depth(5),
    nan_is_missing()
);

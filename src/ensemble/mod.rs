//! Forests: many randomised [trees](crate::tree), whose predictions are averaged.

mod extra_trees;
mod forest;
mod random_forest;

pub use extra_trees::{
    ExtraTreesClassifier, ExtraTreesClassifierParams, ExtraTreesClassifierValidParams,
    ExtraTreesRegressor, ExtraTreesRegressorParams, ExtraTreesRegressorValidParams,
};
pub use random_forest::{
    RandomForestClassifier, RandomForestClassifierParams, RandomForestClassifierValidParams,
    RandomForestRegressor, RandomForestRegressorParams, RandomForestRegressorValidParams,
};

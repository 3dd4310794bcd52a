//! Many [trees](crate::tree) as one model: forests, which average them, and boosting, which adds them.

#[doc(hidden)]
pub mod boosting;
mod extra_trees;
mod forest;
mod random_forest;

pub use boosting::{
    BoostedNode, BoostedSplit, Booster, BoostingLoss, Condition, HistGradientBoostingClassifier,
    HistGradientBoostingClassifierParams, HistGradientBoostingClassifierValidParams,
    HistGradientBoostingRegressor, HistGradientBoostingRegressorParams,
    HistGradientBoostingRegressorValidParams, Interactions, Link,
};
pub use extra_trees::{
    ExtraTreesClassifier, ExtraTreesClassifierParams, ExtraTreesClassifierValidParams,
    ExtraTreesRegressor, ExtraTreesRegressorParams, ExtraTreesRegressorValidParams,
};
pub use random_forest::{
    RandomForestClassifier, RandomForestClassifierParams, RandomForestClassifierValidParams,
    RandomForestRegressor, RandomForestRegressorParams, RandomForestRegressorValidParams,
};

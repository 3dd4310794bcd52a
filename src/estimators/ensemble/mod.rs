//! Many [trees](crate::tree) as one model: forests, which average them, and boosting, which adds them.

#[doc(hidden)]
pub mod boosting;
mod extra_trees;
mod forest;
mod gradient_boosting;
mod isolation;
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
#[doc(hidden)]
pub use gradient_boosting::Stages;
pub use gradient_boosting::{
    GradientBoostingClassifier, GradientBoostingClassifierParams,
    GradientBoostingClassifierValidParams, GradientBoostingLoss, GradientBoostingRegressor,
    GradientBoostingRegressorParams, GradientBoostingRegressorValidParams,
};
#[doc(hidden)]
pub use isolation::IsolationTrees;
pub use isolation::{IsolationForest, IsolationForestParams, IsolationForestValidParams};
pub use random_forest::{
    RandomForestClassifier, RandomForestClassifierParams, RandomForestClassifierValidParams,
    RandomForestRegressor, RandomForestRegressorParams, RandomForestRegressorValidParams,
};

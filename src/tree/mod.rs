//! Decision trees, and the fitted [`Tree`] that [forests](crate::ensemble) are made of too.

mod decision;
mod export;
pub(crate) mod glue;
mod grow;
mod leaves;
mod model;
mod node;
pub(crate) mod params;
mod predict;
mod structure;

pub use decision::{
    DecisionTreeClassifier, DecisionTreeClassifierParams, DecisionTreeClassifierValidParams,
    DecisionTreeRegressor, DecisionTreeRegressorParams, DecisionTreeRegressorValidParams,
};
pub use export::Export;
pub(crate) use grow::{Targets, bootstrap, next_seed};
pub(crate) use model::Model;
pub use node::{Node, Split, Tree};
pub use params::{Criterion, MaxFeatures};
pub(crate) use predict::{RowSet, Voters};

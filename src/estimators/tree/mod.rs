//! Decision trees, and the fitted [`Tree`] that [forests](crate::ensemble) are made of too.

mod decision;
mod export;
mod flat;
pub(crate) mod glue;
mod grow;
mod grower;
mod key;
mod leaves;
mod model;
mod node;
mod numbers;
pub(crate) mod params;
mod predict;
mod sampling;
mod saved;
mod structure;

pub use decision::{
    DecisionTreeClassifier, DecisionTreeClassifierParams, DecisionTreeClassifierValidParams,
    DecisionTreeRegressor, DecisionTreeRegressorParams, DecisionTreeRegressorValidParams,
};
pub use export::Export;
#[doc(hidden)]
pub use grow::Ranks;
pub(crate) use grow::{Seeds, next_seed};
pub(crate) use grower::Grower;
pub(crate) use model::{Model, require_target_range};
pub use node::{Node, Split, Tree};
pub use params::{Criterion, MaxFeatures, SampleCount};
pub(crate) use predict::{RowSet, VotingTrees, require_f32_range, sums};
pub(crate) use sampling::Sampling;
pub(crate) use structure::round_down;

//! Tests of least squares, preprocessing, metrics and model selection.

#[path = "../common/mod.rs"]
mod common;

mod conformance;
mod elastic_net;
mod glm;
mod inspection;
mod linear;
mod linear_hard_cases;
mod metrics;
mod model_selection;
mod preprocessing;
mod probabilities;

//! Tests of the linear models, naive Bayes, preprocessing, metrics, model selection and inspection.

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
mod naive_bayes;
mod preprocessing;
mod probabilities;
mod text;

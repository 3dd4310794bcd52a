//! The workshop's activities and games. Programs use them through the `mlshop` crate.

pub mod games;

#[cfg(feature = "activities")]
#[doc(hidden)]
pub mod activities;
#[cfg(feature = "activities")]
pub mod commands;
#[cfg(feature = "activities")]
mod dialogue;

// The activities name the library as its users do, so that a learner can copy them.
#[cfg(feature = "activities")]
extern crate self as mlshop;
#[cfg(feature = "activities")]
use {
    mlshop_estimators::*,
    mlshop_pipeline as pipeline,
    mlshop_reports::{self as report, plot},
    mlshop_tables::{self as table, datasets, polars},
};

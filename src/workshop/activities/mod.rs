//! The workshop's activities, for the binaries. Not part of the library's API.
//!
//! Each is one file that follows the book's steps with the public API, under the crate's own name,
//! so that it can be copied into a learner's program.

mod activity;
mod common;

pub mod a1_01_all_games;
pub mod a1_02_defending_player;
pub mod a1_03_unbeaten_player;
pub mod a1_04_connect_four;
pub mod a2_01_house_prices;
pub mod a3_01_nearest_neighbours;
pub mod a3_02_support_vectors;
pub mod a4_01_decision_tree;
pub mod a4_02_forests;
pub mod a5_01_weekly_sales;
pub mod a5_02_red_wine;
pub mod a6_01_digits;
pub mod a6_02_fashion;
pub mod a6_03_stock_prices;

use activity::Options;
pub use activity::{Activity, ActivityArgs};
use mlshop::polars::prelude::PolarsError;
use mlshop::{Error, ErrorKind};
use mlshop_commands::host::Phase;
use mlshop_estimators::wording::grouped;

// What an activity takes from the crate besides its public API.
use crate::dialogue;

fn frame_error(cause: PolarsError) -> Error {
    Error::new(ErrorKind::Data, cause.to_string())
}

/// Every activity, in the book's order.
pub(crate) const ALL: &[Activity] = &[
    a1_01_all_games::ACTIVITY,
    a1_02_defending_player::ACTIVITY,
    a1_03_unbeaten_player::ACTIVITY,
    a1_04_connect_four::ACTIVITY,
    a2_01_house_prices::ACTIVITY,
    a3_01_nearest_neighbours::ACTIVITY,
    a3_02_support_vectors::ACTIVITY,
    a4_01_decision_tree::ACTIVITY,
    a4_02_forests::ACTIVITY,
    a5_01_weekly_sales::ACTIVITY,
    a5_02_red_wine::ACTIVITY,
    a6_01_digits::ACTIVITY,
    a6_02_fashion::ACTIVITY,
    a6_03_stock_prices::ACTIVITY,
];

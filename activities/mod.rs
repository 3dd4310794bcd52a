//! The workshop's activities. Each file here is also part of a small binary in `bin/`.
//!
//! An activity finds what its chapter shares under `super`, in either binary.

use mlshop::shell::Activity;

#[path = "common/cars.rs"]
mod cars;
#[path = "common/credit.rs"]
mod credit;
#[path = "common/dialogue.rs"]
pub mod dialogue;
#[path = "common/tic_tac_toe.rs"]
mod tic_tac_toe;
#[path = "common/training.rs"]
mod training;

#[path = "1-01-all-games.rs"]
mod all_games;
#[path = "1-04-connect-four.rs"]
mod connect_four;
#[path = "4-01-decision-tree.rs"]
mod decision_tree;
#[path = "1-02-defending-player.rs"]
mod defending_player;
#[path = "6-01-digits.rs"]
mod digits;
#[path = "6-02-fashion.rs"]
mod fashion;
#[path = "4-02-forests.rs"]
mod forests;
#[path = "2-01-house-prices.rs"]
mod house_prices;
#[path = "3-01-nearest-neighbours.rs"]
mod nearest_neighbours;
#[path = "5-02-red-wine.rs"]
mod red_wine;
#[path = "6-03-stock-prices.rs"]
mod stock_prices;
#[path = "3-02-support-vectors.rs"]
mod support_vectors;
#[path = "1-03-unbeaten-player.rs"]
mod unbeaten_player;
#[path = "5-01-weekly-sales.rs"]
mod weekly_sales;

/// Every activity, in the book's order.
pub const ALL: &[Activity] = &[
    all_games::ACTIVITY,
    defending_player::ACTIVITY,
    unbeaten_player::ACTIVITY,
    connect_four::ACTIVITY,
    house_prices::ACTIVITY,
    nearest_neighbours::ACTIVITY,
    support_vectors::ACTIVITY,
    decision_tree::ACTIVITY,
    forests::ACTIVITY,
    weekly_sales::ACTIVITY,
    red_wine::ACTIVITY,
    digits::ACTIVITY,
    fashion::ACTIVITY,
    stock_prices::ACTIVITY,
];

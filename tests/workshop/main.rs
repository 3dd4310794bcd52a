//! The activities of chapters 2 to 5, `check`, and what holds for every command.
#![cfg(feature = "cli")]

mod activities;
mod check;
mod everywhere;
#[path = "../support/mod.rs"]
mod support;

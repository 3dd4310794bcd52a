//! From a table in long form to evenly spaced series.
#![allow(missing_docs)]

mod every;
mod panel;
mod periods;
mod step;

pub use every::Every;
pub use panel::{Layout, Panel};
pub use periods::Aggregate;

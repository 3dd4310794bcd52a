//! Reading tables.

mod dataset;
mod frame;
pub(crate) mod names;
#[allow(dead_code)]
mod spelling;

pub use dataset::ToDataset;

//! Support vector classification.

mod cache;
mod kernel;
mod machines;
mod params;
mod smo;
mod svc;

pub use kernel::Kernel;
pub use params::{Gamma, SvcParams, SvcValidParams};
pub use svc::Svc;

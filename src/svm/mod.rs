//! Support vector machines, for classes and for numbers.

mod cache;
pub(crate) mod decision;
mod gram;
pub(crate) mod kernel;
mod one_vs_one;
mod params;
mod smo;
mod svc;
mod svr;

pub use kernel::{Gamma, Kernel};
#[cfg(feature = "table")]
pub(crate) use params::svm_params;
pub use params::{SvcParams, SvcValidParams, SvrParams, SvrValidParams};
pub use svc::Svc;
pub use svr::Svr;

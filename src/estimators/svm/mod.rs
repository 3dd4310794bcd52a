//! Support vector machines, for classes and for numbers.

mod cache;
#[doc(hidden)]
pub mod decision;
mod gram;
#[doc(hidden)]
pub mod kernel;
mod one_vs_one;
mod params;
mod smo;
mod svc;
mod svr;

pub use kernel::{Gamma, Kernel};
#[doc(hidden)]
pub use params::svm_params;
pub use params::{SvcParams, SvcValidParams, SvrParams, SvrValidParams};
pub use svc::Svc;
pub use svr::Svr;

//! Support vector machines, for classes and for numbers.

mod cache;
#[doc(hidden)]
pub mod decision;
mod gram;
#[doc(hidden)]
pub mod kernel;
mod linear;
mod one_vs_one;
mod params;
mod smo;
mod svc;
mod svr;

pub use kernel::{Gamma, Kernel};
pub use linear::{
    LinearSvc, LinearSvcLoss, LinearSvcParams, LinearSvcValidParams, LinearSvr, LinearSvrLoss,
    LinearSvrParams, LinearSvrValidParams,
};
#[doc(hidden)]
pub use params::svm_params;
pub use params::{SvcParams, SvcValidParams, SvrParams, SvrValidParams};
pub use svc::Svc;
pub use svr::Svr;

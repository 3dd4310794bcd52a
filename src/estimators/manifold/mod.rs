//! Maps of the rows in two dimensions that keep neighbours together.

mod tsne;

#[doc(hidden)]
pub use tsne::gradient::gradient as tsne_gradient;
pub use tsne::{Tsne, TsneParams, TsneValidParams};

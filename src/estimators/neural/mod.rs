//! Small neural networks in `f32`.
//!
//! [`Network`] is a stack of layers with Keras's shapes and defaults, for images and series.
//! [`MlpClassifier`] and [`MlpRegressor`] are dense networks with scikit-learn's parameters, for
//! tables. A seed gives the same network on any number of threads.
//!
//! ```
//! use mlshop::ndarray::array;
//! use mlshop::neural::Activation::{Softmax, Tanh};
//! use mlshop::neural::{Network, Training};
//!
//! let inputs = array![[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]];
//! let exclusive_or = array![0usize, 1, 1, 0];
//!
//! let mut network = Network::input([2]).dense(8, Tanh).dense(2, Softmax).build(0)?;
//! network.fit(&inputs, &exclusive_or, &Training::new().epochs(200).learning_rate(0.05))?;
//! assert_eq!(network.predict_classes(&inputs)?, exclusive_or);
//! # Ok::<(), mlshop::Error>(())
//! ```

mod activation;
mod adam;
#[doc(hidden)]
pub mod averaged;
mod builder;
mod history;
mod inference;
mod layers;
mod loss;
mod math;
mod mlp;
mod network;
mod plan;
mod summary;
mod trainer;
mod training;
mod workspace;

pub use activation::Activation;
pub use builder::NetworkBuilder;
pub use history::{Epoch, History, Progress, Scores};
pub use loss::Target;
pub use mlp::{
    MlpClassifier, MlpClassifierParams, MlpClassifierValidParams, MlpRegressor, MlpRegressorParams,
    MlpRegressorValidParams,
};
pub use network::Network;
pub use summary::{LayerSummary, Summary};
pub use training::Training;

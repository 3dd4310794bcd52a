//! Scalers, encoders and other steps that come before a model.
//!
//! Each is fitted on the training rows and then applied to any rows. All but [`LabelEncoder`]
//! take an array or a linfa data set (see [`Features`]) and give back the same kind of thing, with
//! its targets, weights and names. `try_transform` returns an error where linfa's `transform` has
//! to panic.
//!
//! ```
//! use mlshop::ndarray::array;
//! use mlshop::prelude::*;
//! use mlshop::preprocessing::MinMaxScaler;
//!
//! let train = Dataset::new(array![[10.0], [30.0]], array![false, true]);
//! let scaler = MinMaxScaler::params().fit(&train)?;
//!
//! // Borrowed input is copied; owned input is scaled where it lies.
//! assert_eq!(scaler.try_transform(&array![[20.0]])?, array![[0.5]]);
//! assert_eq!(scaler.try_transform(train)?.records, array![[0.0], [1.0]]);
//! # Ok::<(), mlshop::Error>(())
//! ```

#[doc(hidden)]
pub mod columns;
pub(crate) mod design;
pub(crate) mod features;
mod glue;
mod imputer;
mod label_encoder;
mod min_max_scaler;
mod one_hot;
mod output;
mod pca;
mod polynomial;
mod standard_scaler;

pub use features::Features;
pub use imputer::{ImputeStrategy, SimpleImputer, SimpleImputerParams, SimpleImputerValidParams};
pub use label_encoder::LabelEncoder;
pub use min_max_scaler::{MinMaxScaler, MinMaxScalerParams, MinMaxScalerValidParams};
pub use one_hot::{
    Category, HandleUnknown, OneHotEncoder, OneHotEncoderParams, OneHotEncoderValidParams,
};
pub use pca::{Pca, PcaParams, PcaValidParams};
pub use polynomial::{PolynomialFeatures, PolynomialFeaturesParams, PolynomialFeaturesValidParams};
pub use standard_scaler::{StandardScaler, StandardScalerParams, StandardScalerValidParams};

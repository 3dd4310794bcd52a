//! The kinds of layer: how each is described, which shapes it takes, and its two passes.
//!
//! Values lie row after row, and within a row with the last axis (channels, features) fastest.

mod convolution;
mod dense;
mod dropout;
mod lstm;
mod pooling;
mod sparse;

use std::fmt::Debug;
use std::sync::Arc;

pub(super) use dropout::MaskSeed;
use serde::{Deserialize, Serialize};

use super::Activation;
use super::math::n_elements;
use super::summary::Shape;
use crate::estimator::require;
use crate::random::RandomState;
use crate::{Error, ErrorKind, Result};

/// A layer as it is asked for and saved.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Layer {
    Dense { units: usize, activation: Activation },
    Dropout { rate: f64 },
    Flatten,
    Conv2d { filters: usize, size: usize, activation: Activation },
    MaxPool2d { size: usize },
    Lstm { units: usize, sequences: bool },
}

/// A layer's output shape, and its operation, if it has one.
type Connected = (Vec<usize>, Option<Arc<dyn Operation>>);

impl Layer {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Dense { .. } => "dense",
            Self::Dropout { .. } => "dropout",
            Self::Flatten => "flatten",
            Self::Conv2d { .. } => "conv2d",
            Self::MaxPool2d { .. } => "max_pool2d",
            Self::Lstm { sequences: false, .. } => "lstm",
            Self::Lstm { sequences: true, .. } => "lstm_sequences",
        }
    }

    pub(super) fn activation(self) -> Activation {
        match self {
            Self::Dense { activation, .. } | Self::Conv2d { activation, .. } => activation,
            _ => Activation::Identity,
        }
    }

    /// Fits the layer to rows of the shape `input`.
    pub(super) fn connect(self, input: &[usize]) -> Result<Connected> {
        fn working(output: &[usize], operation: impl Operation + 'static) -> Result<Connected> {
            Ok((output.to_vec(), Some(Arc::new(operation))))
        }

        match self {
            Self::Flatten => Ok((vec![n_elements(input)], None)),
            Self::Dropout { rate } => {
                require::share("rate", rate)?;
                working(input, dropout::Dropout::new(rate, n_elements(input)))
            }
            Self::Dense { units, activation } => {
                require::at_least("units", units, 1)?;
                let [inputs] = axes(input, "flat rows; put `flatten` before it")?;
                working(&[units], dense::Dense { inputs, units, activation })
            }
            Self::Conv2d { filters, size, activation } => {
                require::at_least("filters", filters, 1)?;
                let image = Image::with_window(input, size)?;
                let output = [image.height - size + 1, image.width - size + 1, filters];
                working(&output, convolution::Convolution::new(image, size, filters, activation))
            }
            Self::MaxPool2d { size } => {
                let image = Image::with_window(input, size)?;
                let output = [image.height / size, image.width / size, image.channels];
                working(&output, pooling::MaxPooling { image, size })
            }
            Self::Lstm { units, sequences } => {
                require::at_least("units", units, 1)?;
                let [steps, features] = axes(input, "sequences of the shape (steps, features)")?;
                let output: &[usize] = if sequences { &[steps, units] } else { &[units] };
                working(output, lstm::Lstm { steps, features, units, sequences })
            }
        }
    }
}

fn axes<const N: usize>(input: &[usize], wanted: &str) -> Result<[usize; N]> {
    input.try_into().map_err(|_| {
        let message = format!("its input has the shape {}, but it needs {wanted}", Shape(input));
        Error::new(ErrorKind::Parameter, message)
    })
}

#[derive(Clone, Copy, Debug)]
struct Image {
    height: usize,
    width: usize,
    channels: usize,
}

impl Image {
    /// The image that `input` describes, if a square window of `size` fits in it.
    fn with_window(input: &[usize], size: usize) -> Result<Self> {
        let [height, width, channels] =
            axes(input, "images of the shape (height, width, channels)")?;
        require::that(
            (1..=height.min(width)).contains(&size),
            "size",
            size,
            format_args!("at least 1 and fit in its input of {height} by {width}"),
        )?;
        Ok(Self { height, width, channels })
    }

    fn len(self) -> usize {
        self.height * self.width * self.channels
    }

    /// Where the pixel's channels start.
    fn at(self, y: usize, x: usize) -> usize {
        (y * self.width + x) * self.channels
    }
}

/// A layer's work on a few rows. The sizes saturate, as they are asked before any limit is checked.
pub(super) trait Operation: Debug + Send + Sync {
    /// The shapes of its weight arrays, in Keras's order.
    fn weight_shapes(&self) -> Vec<Vec<usize>> {
        Vec::new()
    }

    /// Draws the first weights into a slice of zeros.
    fn initialise(&self, _weights: &mut [f32], _random: &mut RandomState) {}

    /// How often each weight is used per row.
    fn weight_uses(&self) -> usize {
        1
    }

    /// How many values of scratch space it needs for so many rows.
    fn scratch(&self, _rows: usize) -> usize {
        0
    }

    fn forward(&self, pass: Forward<'_>);

    fn backward(&self, pass: Backward<'_>);
}

pub(super) struct Forward<'a> {
    pub(super) weights: &'a [f32],
    pub(super) input: &'a [f32],
    pub(super) output: &'a mut [f32],
    pub(super) scratch: &'a mut [f32],
    /// Present in training only.
    pub(super) mask_seed: Option<MaskSeed>,
}

pub(super) struct Backward<'a> {
    pub(super) weights: &'a [f32],
    pub(super) input: &'a [f32],
    pub(super) output: &'a [f32],
    /// As the forward pass left it.
    pub(super) scratch: &'a mut [f32],
    pub(super) mask_seed: MaskSeed,
    /// The gradient before the layer's activation, which the layer may overwrite.
    pub(super) output_gradient: &'a mut [f32],
    /// To be added to.
    pub(super) weight_gradient: &'a mut [f32],
    /// To be overwritten; absent where no earlier layer has weights.
    pub(super) input_gradient: Option<&'a mut [f32]>,
}

/// Draws uniformly from ±√(6 / `fans`), where `fans` counts a weight's inputs and outputs.
fn glorot_uniform(weights: &mut [f32], fans: usize, random: &mut RandomState) {
    weights.fill_with(|| glorot_draw(fans, random) as f32);
}

pub(super) fn glorot_draw(fans: usize, random: &mut RandomState) -> f64 {
    let bound = (6.0 / fans as f64).sqrt();
    2.0 * bound * random.unit() - bound
}

//! Stacking layers into a network.

use super::layers::Layer;
use super::plan::Plan;
use super::{Activation, Network};
use crate::Result;
use crate::random::RandomState;

/// Builds a [`Network`] layer by layer. Start with [`Network::input`].
#[derive(Clone, Debug, PartialEq)]
#[must_use = "call `build` to get the network"]
pub struct NetworkBuilder {
    pub(super) input: Vec<usize>,
    pub(super) layers: Vec<Layer>,
}

impl NetworkBuilder {
    /// Connects each value of a flat row to each of `units` outputs.
    pub fn dense(self, units: usize, activation: Activation) -> Self {
        self.then(Layer::Dense { units, activation })
    }

    /// In training, zeroes each value with the probability `rate`, and scales up the rest to match.
    pub fn dropout(self, rate: f64) -> Self {
        self.then(Layer::Dropout { rate })
    }

    /// Makes rows of any shape flat.
    pub fn flatten(self) -> Self {
        self.then(Layer::Flatten)
    }

    /// Slides `filters` kernels of `size` × `size` over images of (height, width, channels), a
    /// pixel at a time and without padding.
    pub fn conv2d(self, filters: usize, size: usize, activation: Activation) -> Self {
        self.then(Layer::Conv2d { filters, size, activation })
    }

    /// Keeps each channel's largest value in every tile of `size` × `size` pixels. Pixels that
    /// fill no tile are dropped.
    pub fn max_pool2d(self, size: usize) -> Self {
        self.then(Layer::MaxPool2d { size })
    }

    /// Reads sequences of (steps, features) with long short-term memory, and gives the last state.
    pub fn lstm(self, units: usize) -> Self {
        self.then(Layer::Lstm { units, sequences: false })
    }

    /// As [`lstm`](Self::lstm), but gives the state after every step, so that another can follow.
    pub fn lstm_sequences(self, units: usize) -> Self {
        self.then(Layer::Lstm { units, sequences: true })
    }

    /// Checks the layers and draws the first weights as Keras does: Glorot-uniform kernels and
    /// zero biases, and for an LSTM an orthogonal recurrent kernel and a forget bias of 1.
    ///
    /// # Errors
    /// If a layer does not fit its input or has a setting out of range; the message names the
    /// layer. If no layer has weights, or the last one's output is not flat. If there are over
    /// 1,000 layers, 50 million weights, or 20 million values per row in all the layers together.
    pub fn build(self, seed: u32) -> Result<Network> {
        let plan = Plan::new(self.input, self.layers)?;
        let (mut weights, mut random) = (vec![0.0; plan.weight_count], RandomState::new(seed));
        for stage in &plan.stages {
            stage.operation.initialise(&mut weights[stage.weights.clone()], &mut random);
        }
        Ok(Network { plan, weights })
    }

    fn then(mut self, layer: Layer) -> Self {
        self.layers.push(layer);
        self
    }
}

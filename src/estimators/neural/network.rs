//! A stack of layers with its weights.

use std::borrow::Cow;
use std::fmt;

use ndarray::{Array1, Array2, ArrayBase, ArrayViewD, Data, Dimension};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::layers::Layer;
use super::loss::{GroundTruth, class_count, predicted_class};
use super::math::first_not_finite;
use super::plan::Plan;
use super::summary::Shape;
use super::{History, NetworkBuilder, Progress, Scores, Summary, Target, Training, inference};
use crate::estimator::input::require_same_length;
use crate::persist::ensure;
use crate::{Error, Persist, Result};

/// A sequential neural network in `f32`, with Keras's shapes, weights and defaults.
///
/// Inputs are arrays of any layout with one row per index of the first axis. Axes of length 1
/// may be left out, so images of (28, 28) suit an input of `[28, 28, 1]`. The [`Target`] type
/// chooses the loss.
///
/// An epoch costs about three multiplications per row and use of a weight. Memory is the data, a
/// few copies of the weights, and a few megabytes per thread whatever the batch size.
///
/// ```
/// use mlshop::neural::Activation::{Relu, Softmax};
/// use mlshop::neural::Network;
///
/// let network = Network::input([28, 28, 1])
///     .conv2d(64, 3, Relu)
///     .max_pool2d(2)
///     .flatten()
///     .dense(10, Softmax)
///     .build(8)?;
/// assert_eq!(network.summary().parameters(), 640 + 108_170);
/// # Ok::<(), mlshop::Error>(())
/// ```
#[derive(Clone)]
pub struct Network {
    pub(super) plan: Plan,
    /// Every weight array in turn, each in row-major order.
    pub(super) weights: Vec<f32>,
}

impl Network {
    /// Starts a network whose rows have this shape: `[features]` for a table,
    /// `[height, width, channels]` for images, `[steps, features]` for sequences.
    pub fn input(shape: impl Into<Vec<usize>>) -> NetworkBuilder {
        NetworkBuilder { input: shape.into(), layers: Vec::new() }
    }

    /// The shape of one row of input.
    pub fn input_shape(&self) -> &[usize] {
        &self.plan.input
    }

    /// The layers, their output shapes and their parameter counts.
    pub fn summary(&self) -> &Summary {
        &self.plan.summary
    }

    /// Trains on from the present weights, with a fresh optimiser.
    ///
    /// # Errors
    /// As [`evaluate`](Self::evaluate); if a setting is out of range; and if the loss or a weight
    /// turns NaN or infinite. The network then stays as it was.
    pub fn fit<T: Target>(
        &mut self,
        inputs: &ArrayBase<impl Data<Elem = f32>, impl Dimension>,
        targets: &ArrayBase<impl Data<Elem = T>, impl Dimension>,
        training: &Training,
    ) -> Result<History> {
        self.fit_with_progress(inputs, targets, training, |_| Ok(()))
    }

    /// As [`fit`](Self::fit), and calls `report` on this thread after each batch and each epoch.
    ///
    /// # Errors
    /// As [`fit`](Self::fit), and any error from `report`, which is how to cancel a fit.
    pub fn fit_with_progress<T: Target>(
        &mut self,
        inputs: &ArrayBase<impl Data<Elem = f32>, impl Dimension>,
        targets: &ArrayBase<impl Data<Elem = T>, impl Dimension>,
        training: &Training,
        mut report: impl FnMut(Progress) -> Result<()>,
    ) -> Result<History> {
        let (rows, inputs) = self.checked(inputs.view().into_dyn())?;
        let truth = GroundTruth::new(targets.view().into_dyn(), rows, self.plan.last())?;
        training.run(self, &inputs, &truth, &mut report)
    }

    /// The last layer's outputs, a row for each row of input.
    ///
    /// # Errors
    /// If there are no rows, they have the wrong shape, or an input or an output is not finite.
    pub fn predict(
        &self,
        inputs: &ArrayBase<impl Data<Elem = f32>, impl Dimension>,
    ) -> Result<Array2<f32>> {
        let (rows, outputs) = self.outputs(inputs.view().into_dyn())?;
        Ok(Array2::from_shape_vec((rows, outputs.len() / rows), outputs).expect("whole rows"))
    }

    /// Each row's likeliest class. A tie goes to the lowest number.
    ///
    /// # Errors
    /// As [`predict`](Self::predict), and if the last layer does not give probabilities.
    pub fn predict_classes(
        &self,
        inputs: &ArrayBase<impl Data<Elem = f32>, impl Dimension>,
    ) -> Result<Array1<usize>> {
        class_count(self.plan.last())?;
        let (rows, outputs) = self.outputs(inputs.view().into_dyn())?;
        Ok(outputs.chunks_exact(outputs.len() / rows).map(predicted_class).collect())
    }

    /// Scores the network on these rows, with dropout off.
    ///
    /// # Errors
    /// As [`predict`](Self::predict), and if the targets do not suit the rows or the last layer.
    pub fn evaluate<T: Target>(
        &self,
        inputs: &ArrayBase<impl Data<Elem = f32>, impl Dimension>,
        targets: &ArrayBase<impl Data<Elem = T>, impl Dimension>,
    ) -> Result<Scores> {
        let (rows, inputs) = self.checked(inputs.view().into_dyn())?;
        let truth = GroundTruth::new(targets.view().into_dyn(), rows, self.plan.last())?;
        let outputs = inference::finite_outputs(&self.plan, &self.weights, &inputs)?;
        Ok(truth.scores(truth.loss_totals(&Vec::from_iter(0..rows), Default::default(), &outputs)))
    }

    /// The weight arrays, in the order and shapes of Keras's `get_weights`.
    pub fn weights(&self) -> Vec<ArrayViewD<'_, f32>> {
        let arrays = self.plan.weight_arrays();
        let views =
            arrays.map(|(shape, range)| ArrayViewD::from_shape(shape, &self.weights[range]));
        views.map(|view| view.expect("the plan lays out the weights")).collect()
    }

    /// Each layer's activation, if all are dense. Such a layer has a matrix and then biases among
    /// the [`weights`](Self::weights). Dropout, which only training does, is passed over.
    #[doc(hidden)]
    pub fn dense_activations(&self) -> Option<Vec<super::Activation>> {
        let working =
            self.plan.layers.iter().filter(|layer| !matches!(layer, Layer::Dropout { .. }));
        let activation = |layer: &Layer| match *layer {
            Layer::Dense { activation, .. } => Some(activation),
            _ => None,
        };
        working.map(activation).collect()
    }

    /// Replaces the [`weights`](Self::weights), for example with those of the same layers in Keras.
    ///
    /// # Errors
    /// If the arrays differ in number or shape from the network's, or a value is not finite. The
    /// network then stays as it was.
    pub fn set_weights(&mut self, arrays: &[ArrayViewD<'_, f32>]) -> Result<()> {
        let own = self.weights();
        require_same_length(("weight arrays", own.len()), ("were given", arrays.len()))?;
        for (index, (array, own)) in arrays.iter().zip(own).enumerate() {
            if array.shape() != own.shape() {
                return Err(Error::data(format!(
                    "weight array {index} has the shape {}, but must have {}",
                    Shape(array.shape()),
                    Shape(own.shape())
                )));
            }
            if let Some(value) = array.iter().find(|value| !value.is_finite()) {
                let message = format!("weight array {index} holds {value}, but must be finite");
                return Err(Error::data(message));
            }
        }
        self.weights = arrays.iter().flatten().copied().collect();
        Ok(())
    }

    fn outputs(&self, inputs: ArrayViewD<'_, f32>) -> Result<(usize, Vec<f32>)> {
        let (rows, inputs) = self.checked(inputs)?;
        Ok((rows, inference::finite_outputs(&self.plan, &self.weights, &inputs)?))
    }

    /// The number of rows, and their values in row-major order.
    fn checked<'a>(&self, inputs: ArrayViewD<'a, f32>) -> Result<(usize, Cow<'a, [f32]>)> {
        let Some((&rows @ 1.., row)) = inputs.shape().split_first() else {
            return Err(Error::data("the inputs have no rows"));
        };
        let counts = |length: &&usize| **length != 1;
        if !row.iter().filter(counts).eq(self.plan.input.iter().filter(counts)) {
            return Err(Error::data(format!(
                "each row of the inputs has the shape {}, but the network takes {}",
                Shape(row),
                Shape(&self.plan.input)
            )));
        }
        let values = inputs.to_slice().map_or_else(|| inputs.iter().copied().collect(), Cow::from);
        match first_not_finite(&values) {
            None => Ok((rows, values)),
            Some(at) => Err(Error::data(format!(
                "the inputs hold {} at row {}, but must be finite",
                values[at],
                at / self.plan.input_len()
            ))),
        }
    }
}

impl fmt::Debug for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Plan { input, layers, .. } = &self.plan;
        f.debug_struct("Network")
            .field("input", input)
            .field("layers", layers)
            .finish_non_exhaustive()
    }
}

impl PartialEq for Network {
    fn eq(&self, other: &Self) -> bool {
        self.saved() == other.saved()
    }
}

/// All that is saved of a network; the plan is made again on loading.
#[derive(PartialEq, Serialize, Deserialize)]
#[serde(rename = "Network")]
struct Saved<'a> {
    input: Cow<'a, [usize]>,
    layers: Cow<'a, [Layer]>,
    weights: Cow<'a, [f32]>,
}

impl Network {
    fn saved(&self) -> Saved<'_> {
        let Self { plan: Plan { input, layers, .. }, weights } = self;
        Saved { input: input.into(), layers: layers.into(), weights: weights.into() }
    }
}

impl Serialize for Network {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.saved().serialize(to)
    }
}

impl<'de> Deserialize<'de> for Network {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        use serde::de::Error;

        let Saved { input, layers, weights } = Saved::deserialize(from)?;
        let plan = Plan::new(input.into_owned(), layers.into_owned()).map_err(Error::custom)?;
        ensure(weights.len() == plan.weight_count, "its weights do not match its layers")
            .and(ensure(
                first_not_finite(&weights).is_none(),
                "it holds a weight that is not finite",
            ))
            .map_err(Error::custom)?;
        Ok(Self { plan, weights: weights.into_owned() })
    }
}

impl Persist for Network {
    const KIND: &'static str = "network";
}

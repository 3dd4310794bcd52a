//! Checks that a stack of layers fits together, and lays out its weights and its work.

use std::ops::Range;
use std::sync::Arc;

use super::Activation;
use super::layers::{Layer, Operation};
use super::math::n_elements;
use super::summary::{LayerSummary, Shape, Summary};
use crate::estimator::require;
use crate::{Error, ErrorKind, Result};

/// Training keeps about five numbers per weight, so this is a gigabyte.
pub(super) const MAX_WEIGHTS: usize = 50_000_000;
/// The values that one row takes up on its way through all the layers.
const MAX_ROW_VALUES: usize = 20_000_000;
const MAX_LAYERS: usize = 1000;

/// A layer that computes, which is any but `flatten`.
#[derive(Clone, Debug)]
pub(super) struct Stage {
    pub(super) operation: Arc<dyn Operation>,
    pub(super) activation: Activation,
    /// The length of its output's last axis.
    pub(super) units: usize,
    pub(super) output_len: usize,
    /// Its part of the network's weights.
    pub(super) weights: Range<usize>,
}

/// All that follows from a network's input shape and layers.
#[derive(Clone, Debug)]
pub(super) struct Plan {
    pub(super) input: Vec<usize>,
    pub(super) layers: Vec<Layer>,
    pub(super) stages: Vec<Stage>,
    pub(super) summary: Summary,
    pub(super) weight_count: usize,
    /// The values that a row takes up: the input, the outputs and the scratch space.
    row_values: usize,
}

impl Plan {
    pub(super) fn new(input: Vec<usize>, layers: Vec<Layer>) -> Result<Self> {
        let filled = !input.is_empty() && n_elements(&input) > 0;
        require::that(filled, "input", Shape(&input), "one or more lengths, all above 0")?;
        require_within("layers", layers.len(), MAX_LAYERS)?;
        require_within("values per row", n_elements(&input), MAX_ROW_VALUES)?;
        let mut plan = Self {
            row_values: n_elements(&input),
            input,
            layers: Vec::new(),
            stages: Vec::new(),
            summary: Summary { layers: Vec::new() },
            weight_count: 0,
        };
        let mut place = String::new();
        for (index, layer) in layers.into_iter().enumerate() {
            place = format!("layer {} ({})", index + 1, layer.name());
            plan.push(layer).map_err(|error| error.context(&place))?;
        }
        if plan.weight_count == 0 {
            let message = "the network has no layer with weights; add one, such as `dense`";
            return Err(Error::new(ErrorKind::Parameter, message));
        }
        if plan.output_shape().len() > 1 {
            let message = format!(
                "{place}: its output has the shape {}, but a network must end in flat rows",
                Shape(plan.output_shape())
            );
            return Err(Error::new(ErrorKind::Parameter, message));
        }
        Ok(plan)
    }

    fn push(&mut self, layer: Layer) -> Result<()> {
        let (output_shape, operation) = layer.connect(self.output_shape())?;
        let first_weight = self.weight_count;
        if let Some(operation) = operation {
            let shapes = operation.weight_shapes();
            let lens = shapes.iter().map(|shape| n_elements(shape));
            self.weight_count = lens.fold(first_weight, usize::saturating_add);
            require_within("weights", self.weight_count, MAX_WEIGHTS)?;
            let output_len = n_elements(&output_shape);
            let values = [output_len, operation.scratch(1)];
            self.row_values = values.into_iter().fold(self.row_values, usize::saturating_add);
            require_within("values per row", self.row_values, MAX_ROW_VALUES)?;
            self.stages.push(Stage {
                operation,
                activation: layer.activation(),
                units: output_shape[output_shape.len() - 1],
                output_len,
                weights: first_weight..self.weight_count,
            });
        }
        let parameters = self.weight_count - first_weight;
        self.summary.layers.push(LayerSummary { name: layer.name(), output_shape, parameters });
        self.layers.push(layer);
        Ok(())
    }

    fn output_shape(&self) -> &[usize] {
        self.summary.layers.last().map_or(&self.input, |layer| &layer.output_shape)
    }

    pub(super) fn input_len(&self) -> usize {
        n_elements(&self.input)
    }

    pub(super) fn last(&self) -> &Stage {
        self.stages.last().expect("a plan has a layer with weights")
    }

    /// The multiplications in one row's forward pass.
    pub(super) fn row_cost(&self) -> usize {
        let cost =
            |stage: &Stage| n_elements(&[stage.weights.len(), stage.operation.weight_uses()]);
        self.stages.iter().map(cost).fold(0, usize::saturating_add)
    }

    /// Each weight array's shape, and its part of the network's weights.
    pub(super) fn weight_arrays(&self) -> impl Iterator<Item = (Vec<usize>, Range<usize>)> {
        let shapes = self.stages.iter().flat_map(|stage| stage.operation.weight_shapes());
        shapes.scan(0, |end, shape| {
            let start = *end;
            *end += n_elements(&shape);
            Some((shape, start..*end))
        })
    }
}

fn require_within(what: &str, count: usize, limit: usize) -> Result<()> {
    if count <= limit {
        return Ok(());
    }
    let or_more = if count == usize::MAX { " or more" } else { "" };
    Err(Error::limit(format!(
        "the network would have {count}{or_more} {what}, but the limit is {limit}"
    )))
}

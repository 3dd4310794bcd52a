//! The table of a network's layers.

use std::fmt::{self, Display};

/// A network's layers, with their output shapes and parameter counts. It displays as a table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summary {
    pub(super) layers: Vec<LayerSummary>,
}

/// One line of a [`Summary`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LayerSummary {
    /// The builder method that added the layer, such as `"dense"`.
    pub name: &'static str,
    /// The shape of its output for one row.
    pub output_shape: Vec<usize>,
    /// The number of its weights and biases.
    pub parameters: usize,
}

impl Summary {
    /// The layers, from input to output.
    pub fn layers(&self) -> &[LayerSummary] {
        &self.layers
    }

    /// The number of weights and biases in all.
    pub fn parameters(&self) -> usize {
        self.layers.iter().map(|layer| layer.parameters).sum()
    }
}

impl Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:16}{:20}{:>10}", "Layer", "Output shape", "Parameters")?;
        for LayerSummary { name, output_shape, parameters } in &self.layers {
            writeln!(f, "{name:16}{:20}{parameters:10}", Shape(output_shape))?;
        }
        write!(f, "{:36}{:10}", "Total", self.parameters())
    }
}

/// Displays as "(28, 28, 1)".
pub(super) struct Shape<'a>(pub(super) &'a [usize]);

impl Display for Shape<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lengths: Vec<String> = self.0.iter().map(usize::to_string).collect();
        f.pad(&format!("({})", lengths.join(", ")))
    }
}

//! Encoding the rows of one table, and running an estimator over them in batches.

use std::slice::Chunks;
use std::sync::Arc;
use std::time::Duration;

use mlshop_estimators::diagnostic::{Diagnostic, Topic};
use mlshop_estimators::kernels::{parallel, require_memory};
use mlshop_estimators::wording::{counted, list, quoted};
use mlshop_estimators::{Error, OutputKind, Result, Targets};
use ndarray::Array2;

use super::encoding::{BoundFeature, Encoding, Lookup};
use super::examples::Columns;
use super::prepare::Preparation;
use super::recipe::timed;
use crate::registry::Model;

/// The values that one task fills; they stay in the cache while it goes through the columns.
const BLOCK: usize = 1 << 15;
/// New rows are encoded in batches of about this many values, which bounds the memory.
const BATCH: usize = 1 << 22;

/// A preparation, tied to the columns of one table.
pub(super) struct Encoder<'a> {
    preparation: &'a Preparation,
    pub columns: &'a Columns<'a>,
    features: Vec<BoundFeature<'a>>,
}

impl Preparation {
    /// Gets ready to encode columns that have the types of ours: just those, or others among them.
    pub(super) fn bind<'a>(&'a self, columns: &'a Columns<'a>) -> Encoder<'a> {
        self.bind_with(columns, self.pair(columns).map(|(feature, column)| feature.lookup(column)))
    }

    /// As [`bind`](Self::bind), with the lookup of each of our columns.
    pub(super) fn bind_with<'a>(
        &'a self,
        columns: &'a Columns<'a>,
        lookups: impl Iterator<Item = Arc<Lookup>>,
    ) -> Encoder<'a> {
        let bound = |((feature, column), lookup)| BoundFeature { feature, column, lookup };
        let features = self.pair(columns).zip(lookups).map(bound).collect();
        Encoder { preparation: self, columns, features }
    }
}

impl Encoder<'_> {
    /// These rows in this order, row-major and scaled.
    pub fn matrix(&self, rows: &[usize]) -> Result<Array2<f64>> {
        let width = self.preparation.width();
        require_memory("encoding the rows", rows.len(), 8 * width)?;
        let mut values = vec![0.0; rows.len() * width];
        let (block, cost) = ((BLOCK / width).max(64) * width, 8 * values.len());
        parallel::fill_blocks(&mut values, block, cost, &|start, block| {
            let mut at = 0;
            for bound in &self.features {
                let lines = block.chunks_exact_mut(width).map(|line| &mut line[at..]);
                bound.encode(lines.zip(rows[start / width..].iter().copied()));
                at += bound.feature.width();
            }
        });
        let matrix = Array2::from_shape_vec((rows.len(), width), values).expect("rows are whole");
        self.preparation.scaler.apply(matrix).map_err(|error| self.with_column_context(error, rows))
    }

    /// The estimator's predictions for these rows. Its share of the time is added to `clock`.
    pub fn predictions(
        &self,
        estimator: &Model,
        rows: &[usize],
        clock: &mut Duration,
    ) -> Result<Targets> {
        let (mut indices, mut values) = (Vec::new(), Vec::new());
        for batch in self.batches(rows) {
            let matrix = self.matrix(batch)?;
            let targets = timed(clock, || estimator.predictions(matrix.view()));
            let targets = targets.map_err(|error| self.with_column_context(error, batch))?;
            indices.extend_from_slice(targets.indices());
            values.extend_from_slice(targets.values());
        }
        if let Some(at) = values.iter().position(|value| !value.is_finite()) {
            let place = self.columns.table.place(rows[at]);
            return Err(Error::data(format!(
                "{place}: the prediction overflows, as the row lies far outside the training rows"
            )));
        }
        Ok(if values.is_empty() { Targets::Indices(indices) } else { Targets::Values(values) })
    }

    /// If the estimator has probabilities, a column for each class that it met.
    pub fn probabilities(
        &self,
        estimator: &Model,
        rows: &[usize],
        clock: &mut Duration,
    ) -> Result<Option<Array2<f64>>> {
        let mut all = Vec::new();
        for batch in self.batches(rows) {
            let matrix = self.matrix(batch)?;
            let Some(part) = timed(clock, || estimator.probabilities(matrix.view())) else {
                return Ok(None);
            };
            all.extend(&part.map_err(|error| self.with_column_context(error, batch))?);
        }
        Ok(Array2::from_shape_vec((rows.len(), all.len() / rows.len().max(1)), all).ok())
    }

    fn batches<'r>(&self, rows: &'r [usize]) -> Chunks<'r, usize> {
        rows.chunks((BATCH / self.preparation.width()).max(1))
    }

    fn with_column_context(&self, error: Error, rows: &[usize]) -> Error {
        self.preparation.with_column_context(error, self.columns, rows)
    }

    /// A warning for each column in which these rows have categories that training had not.
    pub fn unseen(&self, rows: &[usize]) -> Vec<Diagnostic> {
        let warning = |BoundFeature { feature, column, lookup }: &BoundFeature<'_>| {
            let text = column.categories().filter(|_| feature.is_categorical())?;
            let counts = text.counts(rows);
            let is_new = |&code: &usize| counts[code] > 0 && lookup.places[code].is_none();
            let new: Vec<usize> = (0..counts.len()).filter(is_new).collect();
            let affected: usize = new.iter().map(|&code| counts[code]).sum();
            let treatment = match &feature.encoding {
                Encoding::Codes { categories, fill } if !categories.is_empty() => {
                    format!("the commonest, {}", quoted(&categories[*fill]))
                }
                // Its rare categories were not kept, so they cannot be told from new ones.
                Encoding::Pooled { rare: Some(_), .. } => return None,
                Encoding::Pooled { one_hot: false, .. } => "missing".to_owned(),
                _ => "none of the known ones".to_owned(),
            };
            let (name, rows) = (quoted(&feature.name), counted(affected, "row"));
            let examples = list(new.iter().map(|&code| &text.names()[code]), 3);
            let message = format!(
                "column {name} has a category not seen in training on {rows} ({examples}); it \
                 counts as {treatment}"
            );
            (affected > 0).then(|| Topic::UnseenCategory.warning(message).about(&[&feature.name]))
        };
        self.features.iter().filter_map(warning).collect()
    }
}

/// Adds a column of zeros for each of `count` classes that was not among the training rows.
pub(super) fn for_all_classes(estimator: &Model, own: Array2<f64>, count: usize) -> Array2<f64> {
    match estimator.output_kind() {
        OutputKind::Classes(met) if met.len() < count => {
            let mut all = Array2::zeros((own.nrows(), count));
            for (column, &class) in own.columns().into_iter().zip(met) {
                all.column_mut(class).assign(&column);
            }
            all
        }
        _ => own,
    }
}

//! A pipeline as a model of the user's own columns, so that inspection can shuffle and mix those
//! whatever features they become.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use mlshop_estimators::kernels::cancel::Cancellation;
use mlshop_estimators::random::RandomState;
use mlshop_estimators::{Fitted, OutputKind, Result, Targets};
use mlshop_tables::Values;
use ndarray::{Array2, ArrayView2};

use super::encoder::Encoder;
use super::encoding::Lookup;
use super::examples::Columns;
use super::fitted::Pipeline;
use super::training_stats::{Marginal, QUANTILES};
use crate::registry::Model;

/// Takes rows of cells: a number for each input column, which for text is a code, with NaN for a missing value.
pub(super) struct CellModel<'a> {
    pub pipeline: &'a Pipeline,
    /// The pipeline's own, or a part of it.
    pub estimator: &'a Model,
    pub columns: &'a Columns<'a>,
    /// Checked before each batch of predictions.
    pub cancellation: Cancellation,
    /// By column, the text of each code so far, and the reverse.
    names: Vec<Vec<String>>,
    codes: Vec<HashMap<&'a str, usize>>,
    /// What those texts come to, so that each is split into words only once.
    lookups: OnceLock<Vec<Arc<Lookup>>>,
}

impl<'a> CellModel<'a> {
    pub fn new(pipeline: &'a Pipeline, columns: &'a Columns<'a>) -> Self {
        let count = columns.features.len();
        let (names, codes) = (vec![Vec::new(); count], vec![HashMap::new(); count]);
        let (estimator, (cancellation, lookups)) = (&pipeline.estimator, Default::default());
        Self { pipeline, estimator, columns, cancellation, names, codes, lookups }
    }

    /// The cells of some rows of the table.
    pub fn cells(&mut self, rows: &[usize]) -> Array2<f64> {
        let columns = self.columns;
        Array2::from_shape_fn((rows.len(), columns.features.len()), |(row, at)| {
            match columns.features[at].values() {
                Values::Numbers(numbers) => numbers[rows[row]],
                Values::Categories(text) => {
                    self.code(at, text.names().get(text.codes()[rows[row]] as usize))
                }
            }
        })
    }

    /// Made-up rows in which each column is distributed as in training, if the pipeline knows how.
    pub fn background(&mut self, seed: u32) -> Option<Array2<f64>> {
        let marginals = &self.pipeline.reference.marginals;
        let mut cells = Array2::zeros((QUANTILES, marginals.len()));
        let mut random = RandomState::new(seed);
        for (at, marginal) in marginals.iter().enumerate() {
            for (row, pick) in random.permutation(QUANTILES).into_iter().enumerate() {
                cells[(row, at)] = match marginal {
                    Marginal::Numbers { quantiles, .. } => quantiles[pick].unwrap_or(f64::NAN),
                    Marginal::Text(names) => self.code(at, names[pick].as_ref()),
                };
            }
        }
        (!marginals.is_empty()).then_some(cells)
    }

    fn code(&mut self, column: usize, name: Option<&'a String>) -> f64 {
        let Some(name) = name else { return f64::NAN };
        let names = &mut self.names[column];
        *self.codes[column].entry(name).or_insert_with(|| {
            self.lookups.take();
            names.push(name.clone());
            names.len() - 1
        }) as f64
    }

    /// A cell that is no missing value, as the user would write it.
    pub fn text(&self, column: usize, cell: f64) -> String {
        let name = self.names[column].get(cell as usize).cloned();
        name.unwrap_or_else(|| self.columns.features[column].kind().format(cell))
    }

    /// The features that the estimator gets for these cells.
    pub fn features(&self, cells: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        self.with_encoder(cells, |encoder, rows| encoder.matrix(rows))
    }

    fn with_encoder<T>(
        &self,
        cells: ArrayView2<'_, f64>,
        work: impl FnOnce(&Encoder<'_>, &[usize]) -> T,
    ) -> T {
        let (preparation, originals) = (&self.pipeline.preparation, &self.columns.features);
        let lookups = self.lookups.get_or_init(|| {
            let named = originals
                .iter()
                .zip(&self.names)
                .map(|(it, names)| it.with_values(Vec::new(), names));
            preparation.columns.iter().zip(named).map(|(it, column)| it.lookup(&column)).collect()
        });
        let sources = originals.iter().zip(cells.columns());
        let made: Vec<_> = sources.map(|(it, cells)| it.with_values(cells.to_vec(), &[])).collect();
        let columns = Columns { table: self.columns.table, features: made.iter().collect() };
        let encoder = preparation.bind_with(&columns, lookups.iter().cloned());
        work(&encoder, &Vec::from_iter(0..cells.nrows()))
    }
}

impl Fitted for CellModel<'_> {
    fn n_features(&self) -> usize {
        self.names.len()
    }

    fn output_kind(&self) -> OutputKind<'_> {
        self.pipeline.estimator.output_kind()
    }

    fn predictions(&self, cells: ArrayView2<'_, f64>) -> Result<Targets> {
        self.cancellation.check()?;
        self.with_encoder(cells, |encoder, rows| {
            encoder.predictions(self.estimator, rows, &mut Default::default())
        })
    }

    fn probabilities(&self, cells: ArrayView2<'_, f64>) -> Option<Result<Array2<f64>>> {
        if self.output_kind() == OutputKind::Values {
            return None;
        }
        let probabilities = self.with_encoder(cells, |encoder, rows| {
            self.cancellation.check()?;
            encoder.probabilities(self.estimator, rows, &mut Default::default())
        });
        probabilities.transpose()
    }
}

//! Whether new rows still look like the training rows, and how much a change matters to the model.

use mlshop_estimators::diagnostic::{Diagnostic, Topic};
use mlshop_estimators::inspection::outputs::outputs;
use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Error, Result};
use mlshop_tables::{Column, ColumnType, Sheet};
use ndarray::Axis;
use serde::Serialize;

use super::cells::CellModel;
use super::examples::Columns;
use super::histogram::{Difference, Histogram};
use super::importance::sample;
use super::significance::upper_tail;
use crate::{Log, Pipeline};

/// The chance of an alarm on rows of the same source, shared among the columns.
const LEVEL: f64 = 0.02;
/// A smaller population stability index is no drift, however many rows show it. A shift of half a
/// standard deviation has about 0.24.
const LEAST_PSI: f64 = 0.05;
/// The same for the mean prediction, in standard deviations.
const LEAST_SHIFT: f64 = 0.25;
/// What `predict` warns of, on an even sample of the rows.
const GROSS_PSI: f64 = 1.0;
const GROSS_LEVEL: f64 = 1e-4;
const GROSS_SAMPLE: usize = 2_000;
const FEWEST_ROWS: usize = 20;
/// Reliance is measured for so many drifted columns, on so many rows.
const MOST_MEASURED: usize = 30;
const MEASURED_ROWS: usize = 320;

/// What [`Pipeline::drift`] gives.
pub struct Drift {
    /// The drifted columns first, those that the model relies on most at the top.
    pub columns: Vec<ColumnDrift>,
    /// The output that has moved most, if the model file keeps those of training.
    pub predictions: Option<OutputDrift>,
    /// Notes and warnings.
    pub log: Log,
}

/// How one column has changed.
#[derive(Serialize)]
pub struct ColumnDrift {
    /// Its name.
    pub column: String,
    /// Whether the change is both large and beyond chance.
    pub drifted: bool,
    /// The largest change, as the end of a sentence.
    pub change: String,
    /// The population stability index.
    pub psi: f64,
    /// The chance of so large a change among rows of the same source.
    pub p_value: f64,
    /// How far the output moves on average when the column is given values from training.
    pub reliance: Option<f64>,
}

/// The mean of the prediction, or of a class's probability.
#[derive(Serialize)]
pub struct OutputDrift {
    /// That class or cluster.
    pub class: Option<String>,
    /// Whether the change is both large and beyond chance.
    pub drifted: bool,
    /// On the training rows.
    pub training_mean: f64,
    /// On these rows.
    pub mean: f64,
}

impl Pipeline {
    /// Compares each column of `sheet`, and the predictions for it, with training.
    #[doc(hidden)]
    pub fn drift(&self, sheet: &Sheet) -> Result<Drift> {
        if sheet.n_rows() < FEWEST_ROWS {
            return Err(Error::data(format!(
                "drift needs {FEWEST_ROWS} rows or more, but there are {}",
                sheet.n_rows()
            )));
        }
        let (table, mut log) = self.read(sheet, None)?;
        let columns = Columns { table: &table, features: table.columns().iter().collect() };
        let rows = Vec::from_iter(0..table.n_rows());
        let level = LEVEL / (columns.features.len() + 1) as f64;
        let compare = |(at, column): (usize, &&Column)| {
            let Difference { psi, p_value, is_broken, description } =
                self.difference(at, column, &rows);
            let drifted = p_value < level && (is_broken || psi >= LEAST_PSI);
            (
                at,
                ColumnDrift {
                    column: column.name().into(),
                    drifted,
                    change: description,
                    psi,
                    p_value,
                    reliance: None,
                },
            )
        };
        let mut found: Vec<_> = columns.features.iter().enumerate().map(compare).collect();
        found.sort_by(|(_, a), (_, b)| b.drifted.cmp(&a.drifted).then(b.psi.total_cmp(&a.psi)));

        let mut model = CellModel::new(self, &columns);
        let cells = model.cells(&sample(&rows, MEASURED_ROWS, 0));
        if let Some(training) = model.background(0) {
            let before = outputs(&model, cells.view())?;
            let draws = Vec::from_iter((0..cells.nrows()).map(|row| row % training.nrows()));
            for (at, drift) in found.iter_mut().filter(|it| it.1.drifted).take(MOST_MEASURED) {
                let mut restored = cells.clone();
                restored.column_mut(*at).assign(&training.column(*at).select(Axis(0), &draws));
                // What one class gains, another loses.
                let moved = (outputs(&model, restored.view())? - &before).abs().sum()
                    / before.ncols().min(2) as f64;
                drift.reliance = Some(moved / cells.nrows() as f64);
            }
            found.sort_by(|(_, a), (_, b)| {
                b.reliance.unwrap_or(-1.0).total_cmp(&a.reliance.unwrap_or(-1.0))
            });
        }
        if self.reference.histograms.is_empty() {
            log.push(Topic::OldModel.note(match self.reference.marginals.is_empty() {
                true => "the model file keeps no summary of its training rows, so only a column that is empty or constant is found; train it again to find other changes",
                false => "the model file keeps only a few quantiles of its training rows, so small changes are not found and predictions are not compared; train it again to mend that",
            }));
        }
        let predictions = self.output_drift(&columns, &rows, level)?;
        Ok(Drift { columns: found.into_iter().map(|it| it.1).collect(), predictions, log })
    }

    fn output_drift(
        &self,
        columns: &Columns<'_>,
        rows: &[usize],
        level: f64,
    ) -> Result<Option<OutputDrift>> {
        let (now, count) = self.output_moments(&self.preparation.bind(columns), rows)?;
        let shift = |at: usize| {
            let ((before, spread), (after, other)) = (self.reference.outputs[at], now[at]);
            ((after - before).abs() / spread.max(other)).max(0.0)
        };
        let compared = 0..now.len().min(self.reference.outputs.len());
        let largest = compared.clone().max_by(|&a, &b| shift(a).total_cmp(&shift(b)));
        Ok(largest.map(|largest| {
            let at = self.positive_class().filter(|at| compared.contains(at)).unwrap_or(largest);
            let z = shift(at) / (1.0 / count as f64 + 1.0 / self.n_rows as f64).sqrt();
            OutputDrift {
                class: self.classes().get(at).cloned(),
                drifted: shift(at) >= LEAST_SHIFT
                    && 2.0 * upper_tail(z) < level / compared.len() as f64,
                training_mean: self.reference.outputs[at].0,
                mean: now[at].0,
            }
        }))
    }

    fn difference(&self, at: usize, column: &Column, rows: &[usize]) -> Difference {
        let is_time = column.column_type() == ColumnType::Date;
        let rough = || {
            Histogram::of_quantiles(self.reference.marginals.get(at)?, column, self.n_rows, is_time)
        };
        if let Some(histogram) = self.reference.histograms.get(at).cloned().or_else(rough) {
            return histogram.compare(column, rows);
        }
        let first = column.text(rows[0]);
        let is_broken =
            rows.iter().all(|&row| column.text(row) == first) && !(is_time && first.is_some());
        let description = match first {
            _ if !is_broken => "cannot be compared".into(),
            Some(value) => format!("is always {}", quoted(&value)),
            None => "is empty".into(),
        };
        Difference { psi: f64::NAN, p_value: f64::from(!is_broken), is_broken, description }
    }

    /// A warning for each column that has gone empty or constant, or changed beyond recognition.
    pub(super) fn gross_drift(&self, columns: &Columns<'_>, rows: &[usize]) -> Vec<Diagnostic> {
        if rows.len() < FEWEST_ROWS || self.reference.marginals.is_empty() {
            return Vec::new();
        }
        let few = sample(rows, GROSS_SAMPLE, 0);
        let warning = |(at, column): (usize, &&Column)| {
            let Difference { psi, p_value, is_broken, description } =
                self.difference(at, column, &few);
            let is_gross = p_value < GROSS_LEVEL / columns.features.len() as f64
                && (is_broken || psi >= GROSS_PSI);
            is_gross.then(|| {
                let message = format!(
                    "column {} {description}; the command drift says more",
                    quoted(column.name())
                );
                Topic::Drift.warning(message).about(&[column.name()])
            })
        };
        columns.features.iter().enumerate().filter_map(warning).take(MOST_MEASURED).collect()
    }
}

//! Using a pipeline on new rows.

use std::borrow::Cow;
use std::time::Duration;

use ndarray::{Array2, ArrayView2};

use super::examples::{Columns, rows_with_target};
use super::fitted::Pipeline;
use super::prepare::{Encoder, Preparation};
use super::recipe::{Log, timed};
use super::scores::Evaluation;
use super::scoring::{self, Answers};
use super::target::Target;
use crate::estimator::Targets;
use crate::registry::Model;
use crate::table::names::{list, quoted};
use crate::table::{Sheet, Table};
use crate::wording::counted;
use crate::{Error, ErrorKind, Result};

/// New rows are encoded in batches of about this many values, which bounds the memory.
const BATCH: usize = 1 << 22;
const MAX_PROBABILITIES: usize = 500_000_000;

/// A prediction for each row of a sheet, in order.
#[derive(Clone, Debug)]
pub struct Predictions {
    targets: Targets,
    classes: Vec<String>,
    target: Option<Target>,
    probabilities: Option<Array2<f64>>,
    log: Log,
}

impl Predictions {
    /// The number of rows.
    pub fn n_rows(&self) -> usize {
        self.targets.indices().len().max(self.targets.values().len())
    }

    /// A row's class, cluster, number or date, as text.
    ///
    /// # Panics
    /// If there is no such row.
    pub fn text(&self, row: usize) -> Cow<'_, str> {
        match (&self.targets, &self.target) {
            (Targets::Values(values), Some(target)) => target.format(values[row]).into(),
            (targets, _) => self.classes[targets.indices()[row]].as_str().into(),
        }
    }

    /// In regression, the predicted numbers. A date is in days since 1970.
    pub fn values(&self) -> Option<&[f64]> {
        Some(self.targets.values()).filter(|values| !values.is_empty())
    }

    /// In classification and clustering, each row's place among [`Pipeline::classes`].
    pub fn indices(&self) -> Option<&[usize]> {
        Some(self.targets.indices()).filter(|indices| !indices.is_empty())
    }

    /// After [`Pipeline::predict_proba`], a column for each of [`Pipeline::classes`].
    pub fn probabilities(&self) -> Option<ArrayView2<'_, f64>> {
        self.probabilities.as_ref().map(Array2::view)
    }

    /// Notes on missing values, warnings of unseen categories, and the time taken.
    pub fn log(&self) -> &Log {
        &self.log
    }
}

impl Pipeline {
    /// Predicts every row. Columns are found by name and read as they were in training; any
    /// others are ignored.
    ///
    /// # Errors
    /// If a column is missing, or a cell is not of its column's type or is too large for the model.
    pub fn predict(&self, sheet: &Sheet) -> Result<Predictions> {
        self.predict_sheet(sheet, false)
    }

    /// As [`predict`](Self::predict), with the probability of each class too.
    ///
    /// # Errors
    /// As [`predict`](Self::predict), and if the model has no probabilities.
    pub fn predict_proba(&self, sheet: &Sheet) -> Result<Predictions> {
        self.predict_sheet(sheet, true)
    }

    /// Predicts the rows that have a target, and scores the predictions.
    ///
    /// # Errors
    /// As [`predict`](Self::predict), and if the target is missing or this is a clustering.
    pub fn evaluate(&self, sheet: &Sheet) -> Result<(Evaluation, Log)> {
        let Some(target) = &self.target else {
            let message = "a clustering has no target to be scored against; predict labels new \
                           rows, and cluster --labels scores clusters";
            return Err(Error::new(ErrorKind::Parameter, message));
        };
        let (table, mut log) = self.read(sheet, Some(target))?;
        let (column, features) = table.columns().split_last().expect("the target was read");
        let rows = rows_with_target(&table, column, &mut log.notes)?;
        let (truth, classes) = target.targets_in(column, table.n_rows())?;
        let (truth, known) = (truth.select(&rows), target.classes().len());
        if classes.len() > known {
            let count = truth.indices().iter().filter(|&&class| class >= known).count();
            log.warnings.push(format!(
                "{} has a class not seen in training on {} ({}), which the model must get wrong",
                quoted(&target.name),
                counted(count, "row"),
                list(&classes[known..], 3),
            ));
        }
        let columns = Columns { table: &table, features: features.iter().collect() };
        let encoder = self.preparation.bind(&columns);
        log.warnings.extend(encoder.unseen(&rows));
        let (model, truth) = ((&self.preparation, &self.estimator), (truth, classes.len()));
        let answers = Answers::new(model, &encoder, &rows, truth, &mut log.predict)?;
        Ok((Evaluation::new(target, classes, answers, target.positive(None)?)?, log))
    }

    fn read(&self, sheet: &Sheet, target: Option<&Target>) -> Result<(Table, Log)> {
        let features = self.preparation.columns.iter().map(|it| (it.name.as_str(), &it.kind));
        let columns = features.chain(target.map(|it| (it.name.as_str(), &it.kind)));
        let mut log = Log::default();
        let table = timed(&mut log.read, || sheet.table_as(columns))?;
        log.notes.extend(table.notes().iter().map(ToString::to_string));
        Ok((table, log))
    }

    fn predict_sheet(&self, sheet: &Sheet, with_probabilities: bool) -> Result<Predictions> {
        let (table, mut log) = self.read(sheet, None)?;
        let columns = Columns { table: &table, features: table.columns().iter().collect() };
        let encoder = self.preparation.bind(&columns);
        let rows: Vec<usize> = (0..table.n_rows()).collect();
        let probabilities =
            with_probabilities.then(|| self.probabilities(&encoder, &rows, &mut log));
        let probabilities = probabilities.transpose()?;
        let targets = self.answer_new(&encoder, &rows, &mut log)?;
        let (classes, target) = (self.classes(), self.target.clone());
        Ok(Predictions { targets, classes, target, probabilities, log })
    }

    /// The answers for rows that it was not fitted on.
    pub(super) fn answer_new(
        &self,
        encoder: &Encoder<'_>,
        rows: &[usize],
        log: &mut Log,
    ) -> Result<Targets> {
        log.warnings.extend(encoder.unseen(rows));
        answer(&self.preparation, &self.estimator, encoder, rows, &mut log.predict)
    }

    fn probabilities(
        &self,
        encoder: &Encoder<'_>,
        rows: &[usize],
        log: &mut Log,
    ) -> Result<Array2<f64>> {
        let count = self.classes().len();
        if rows.len().saturating_mul(count) > MAX_PROBABILITIES {
            let message = format!("over {MAX_PROBABILITIES} probabilities; predict in parts");
            return Err(Error::limit(message));
        }
        let Self { preparation, estimator, .. } = self;
        let all =
            scoring::probabilities(preparation, estimator, encoder, rows, count, &mut log.predict)?;
        all.ok_or_else(|| {
            let message = format!("{} for {} gives no probabilities", self.model, self.task());
            Error::new(ErrorKind::Parameter, message)
        })
    }
}

pub(super) fn batches(rows: &[usize], width: usize) -> impl Iterator<Item = &[usize]> {
    rows.chunks((BATCH / width).max(1))
}

/// Encodes and answers rows, and adds the estimator's share of the time to `clock`.
pub(super) fn answer(
    preparation: &Preparation,
    estimator: &Model,
    encoder: &Encoder<'_>,
    rows: &[usize],
    clock: &mut Duration,
) -> Result<Targets> {
    let (mut indices, mut values) = (Vec::new(), Vec::new());
    for batch in batches(rows, preparation.width()) {
        let matrix = encoder.matrix(batch)?;
        let targets = timed(clock, || estimator.predictions(matrix.view()));
        let targets = targets.map_err(|error| preparation.blame(error, encoder.columns, batch))?;
        indices.extend_from_slice(targets.indices());
        values.extend_from_slice(targets.values());
    }
    if let Some(at) = values.iter().position(|value| !value.is_finite()) {
        let place = encoder.columns.table.place(rows[at]);
        return Err(Error::data(format!(
            "{place}: the prediction overflows, as the row lies far outside the training rows"
        )));
    }
    Ok(if values.is_empty() { Targets::Indices(indices) } else { Targets::Values(values) })
}

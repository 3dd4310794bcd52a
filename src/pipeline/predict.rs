//! Using a pipeline on new rows.

use std::borrow::Cow;
use std::time::Duration;

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::estimator::{Targets, Task, require};
use mlshop_estimators::kernels::require_memory;
use mlshop_estimators::wording::{counted, list, quoted};
use mlshop_estimators::{Error, Result, message};
use mlshop_tables::{Sheet, Table};
use ndarray::{Array2, ArrayView2};

use super::conformal::ConformalScores;
use super::encoder::{Encoder, for_all_classes};
use super::examples::{Columns, rows_with_target};
use super::fitted::Pipeline;
use super::importance::sample;
use super::recipe::{Log, timed};
use super::scores::Evaluation;
use super::scoring::{ScoredRows, find_positive};
use super::target::Target;
use super::threshold::classes_at;
use super::training_stats::output_moments;

const MAX_PROBABILITIES: usize = 500_000_000;
const MOMENT_SAMPLE: usize = 5_000;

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
        match &self.targets {
            Targets::Values(values) => self.format(values[row]).into(),
            targets => self.classes[targets.indices()[row]].as_str().into(),
        }
    }

    /// A number on the scale of [`values`](Self::values), written as a prediction is.
    pub fn format(&self, value: f64) -> String {
        self.target.as_ref().map_or_else(|| value.to_string(), |target| target.format(value))
    }

    /// The predicted numbers or outlier scores. A date is in days since 1970.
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

    /// Notes on missing values, warnings of values unlike those in training, and the time taken.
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
        self.predict_sheet(sheet, false, self.own_threshold())
    }

    /// As [`predict`](Self::predict), with the probability of each class too.
    ///
    /// # Errors
    /// As [`predict`](Self::predict), and if the model has no probabilities.
    pub fn predict_proba(&self, sheet: &Sheet) -> Result<Predictions> {
        self.predict_sheet(sheet, true, self.own_threshold())
    }

    /// As [`predict_proba`](Self::predict_proba), but a row gets the class `positive` if its
    /// probability is at least `threshold`, and the other class if not. By default `positive` is
    /// the class of the pipeline's own threshold, or else the one that was rarer in training.
    ///
    /// # Errors
    /// As [`predict_proba`](Self::predict_proba), and unless there are two classes, `positive` is
    /// one of them and `threshold` is from 0 to 1.
    pub fn predict_at_threshold(
        &self,
        sheet: &Sheet,
        threshold: f64,
        positive: Option<&str>,
    ) -> Result<Predictions> {
        require::that((0.0..=1.0).contains(&threshold), "threshold", threshold, "from 0 to 1")?;
        let classes = self.classes();
        let Some(usual) = self.positive_class() else {
            let found = match self.estimator.task() {
                Task::Classification => format!("the model has {}", classes.len()),
                task => format!("the model is for {task}"),
            };
            let message = format!("a threshold needs two classes, but {found}");
            return Err(Error::usage(message));
        };
        let positive = positive.map_or(Ok(usual), |name| find_positive(&classes, name))?;
        self.predict_sheet(sheet, true, Some((positive, threshold)))
    }

    /// For each of its predictions, conformal bounds that hold the true value with the probability
    /// `level`, on average over rows like those that were held out in training.
    ///
    /// # Errors
    /// If this is no regression, `level` is not between 0 and 1, or too few rows were held out.
    pub fn intervals(&self, predictions: &Predictions, level: f64) -> Result<Vec<(f64, f64)>> {
        let fault = match (self.estimator.task(), &self.reference.errors) {
            (Task::Regression, Some(errors)) => {
                return errors.intervals(predictions.targets.values(), level);
            }
            (Task::Regression, None) => {
                "intervals come from the errors on held-out rows, and this \
                model keeps none; train it again with some rows held out"
                    .to_owned()
            }
            (task, _) => format!("intervals are for regression, but the model is for {task}"),
        };
        Err(Error::usage(fault))
    }

    /// Keeps the errors in these pairs of a true and a predicted value, for intervals, unless it
    /// has some already.
    pub(super) fn calibrate(&mut self, pairs: &[(f64, f64)]) {
        self.reference.errors =
            self.reference.errors.take().or_else(|| ConformalScores::new(pairs));
    }

    /// Of exactly two classes, that of the threshold, or else the one that was rarer in training.
    #[doc(hidden)]
    pub fn positive_class(&self) -> Option<usize> {
        let rarer = self.target.as_ref()?.positive(None).ok()?;
        self.threshold.map(|it| it.positive).or(rarer)
    }

    fn own_threshold(&self) -> Option<(usize, f64)> {
        self.threshold.map(|it| (it.positive, it.probability))
    }

    /// Predicts the rows that have a target, and scores the predictions.
    ///
    /// # Errors
    /// As [`predict`](Self::predict), and if the target is missing or this is a clustering.
    pub fn evaluate(&self, sheet: &Sheet) -> Result<(Evaluation, Log)> {
        let Some(target) = &self.target else {
            let (task, command) = match self.estimator.task() {
                Task::Clustering => ("a clustering", "cluster "),
                _ => ("an outlier model", "outliers "),
            };
            let message = message!(
                "{task} has no target to be scored against; use predict for new rows, or {command}"
                [labels] " for scores"
            );
            return Err(Error::usage(message));
        };
        let (table, mut log) = self.read(sheet, Some(target))?;
        let (column, features) = table.columns().split_last().expect("the target was read");
        let (rows, left_out) = rows_with_target(&table, column)?;
        log.extend(left_out);
        let (truth, classes) = target.targets_in(column)?;
        let (truth, known) = (truth.select(&rows), target.classes().len());
        if classes.len() > known {
            let count = truth.indices().iter().filter(|&&class| class >= known).count();
            log.push(Topic::UnseenClass.warning(format!(
                "{} has a class not seen in training on {} ({}), which the model must get wrong",
                quoted(&target.name),
                counted(count, "row"),
                list(&classes[known..], 3),
            )));
        }
        let columns = Columns { table: &table, features: features.iter().collect() };
        let encoder = self.preparation.bind(&columns);
        self.warn_of_drift(&encoder, &rows, &mut log);
        let known = (&rows[..], truth, classes);
        Ok((self.score(&encoder, known, self.positive_class(), &mut log.predict)?, log))
    }

    /// Scores some rows, given their targets and all the classes.
    pub(super) fn score(
        &self,
        encoder: &Encoder<'_>,
        (rows, truth, classes): (&[usize], Targets, Vec<String>),
        positive: Option<usize>,
        clock: &mut Duration,
    ) -> Result<Evaluation> {
        let target = self.target.as_ref().expect("only a supervised pipeline is scored");
        let scored = ScoredRows::new(&self.estimator, encoder, rows, truth, classes.len(), clock)?;
        let evaluation = Evaluation::new(target, classes, (scored, rows), positive)?;
        self.threshold.iter().try_fold(evaluation, |all, it| all.with_threshold(it.probability))
    }

    /// The moments of the outputs on a sample of these rows, and the size of that sample.
    pub(super) fn output_moments(
        &self,
        encoder: &Encoder<'_>,
        rows: &[usize],
    ) -> Result<(Vec<(f64, f64)>, usize)> {
        let (rows, classes) = (sample(rows, MOMENT_SAMPLE, 0), self.classes().len());
        let (truth, clock) = (Targets::Indices(Vec::new()), &mut Duration::default());
        let scored = ScoredRows::new(&self.estimator, encoder, &rows, truth, classes, clock)?;
        Ok((output_moments(scored.probabilities.as_ref(), &scored.predicted, classes), rows.len()))
    }

    pub(super) fn read(&self, sheet: &Sheet, target: Option<&Target>) -> Result<(Table, Log)> {
        let features = self.preparation.columns.iter().map(|it| (it.name.as_str(), &it.kind));
        let columns = features.chain(target.map(|it| (it.name.as_str(), &it.kind)));
        let mut log = Log::default();
        let table =
            timed(&mut log.read, || sheet.table_for_model(columns, self.provenance.is_none()))?;
        log.extend(table.notes().to_vec());
        Ok((table, log))
    }

    /// Whether [`predict_proba`](Self::predict_proba) can succeed.
    #[doc(hidden)]
    pub fn has_probabilities(&self) -> bool {
        self.estimator.has_probabilities()
    }

    fn predict_sheet(
        &self,
        sheet: &Sheet,
        with_probabilities: bool,
        threshold: Option<(usize, f64)>,
    ) -> Result<Predictions> {
        let (table, mut log) = self.read(sheet, None)?;
        let columns = Columns { table: &table, features: table.columns().iter().collect() };
        let encoder = self.preparation.bind(&columns);
        let rows: Vec<usize> = (0..table.n_rows()).collect();
        let needs_probabilities = with_probabilities || threshold.is_some();
        let probabilities =
            needs_probabilities.then(|| self.probabilities(&encoder, &rows, &mut log));
        let (probabilities, classes) = (probabilities.transpose()?, self.classes());
        self.warn_of_drift(&encoder, &rows, &mut log);
        let targets = match threshold.zip(probabilities.as_ref()) {
            Some(((positive, least), probabilities)) => {
                let class = quoted(&classes[positive]);
                log.push(Topic::Threshold.note(format!(
                    "a row is {class} if the probability of that is at least {least}"
                )));
                classes_at(probabilities, positive, least)
            }
            None => encoder.predictions(&self.estimator, &rows, &mut log.predict)?,
        };
        let probabilities = probabilities.filter(|_| with_probabilities);
        Ok(Predictions { targets, classes, target: self.target.clone(), probabilities, log })
    }

    /// Warns of categories, values and whole columns that are unlike those of the training rows.
    fn warn_of_drift(&self, encoder: &Encoder<'_>, rows: &[usize], log: &mut Log) {
        log.extend(self.reference.out_of_range(self.n_rows, encoder.columns, rows));
        log.extend(encoder.unseen(rows));
        log.extend(self.gross_drift(encoder.columns, rows));
    }

    /// The predictions for rows that it was not fitted on.
    pub(super) fn predict_new(
        &self,
        encoder: &Encoder<'_>,
        rows: &[usize],
        log: &mut Log,
    ) -> Result<Targets> {
        self.warn_of_drift(encoder, rows, log);
        match self.own_threshold() {
            Some((positive, least)) => {
                Ok(classes_at(&self.probabilities(encoder, rows, log)?, positive, least))
            }
            None => encoder.predictions(&self.estimator, rows, &mut log.predict),
        }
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
        require_memory("the probabilities", rows.len(), 16 * count)?;
        let own = encoder.probabilities(&self.estimator, rows, &mut log.predict)?;
        own.map(|own| for_all_classes(&self.estimator, own, count)).ok_or_else(|| {
            let message =
                format!("{} for {} gives no probabilities", self.model, self.estimator.task());
            Error::usage(message)
        })
    }
}

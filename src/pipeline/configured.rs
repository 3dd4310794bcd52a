//! Preparing the training rows for a configured estimator, and fitting it to them.

use std::time::Instant;

use mlshop_estimators::diagnostic::{Diagnostic, Topic};
use mlshop_estimators::estimator::input::Classes;
use mlshop_estimators::estimator::training::{RowStream, select};
use mlshop_estimators::estimator::{Task, TextEncoding, Training};
use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Error, Result, message};
use mlshop_tables::{Table, names};
use ndarray::{Array2, ArrayView1, ArrayView2};

use super::examples::Examples;
use super::prepare::{Preparation, PreprocessingSpec};
use super::recipe::{Event, Recipe};
use super::roles::FeatureSet;
use super::scaler::Scaling;
use crate::registry::{Configured, Learned, LogTarget, Model};

/// A column of more categories than this makes one-hot models slow and rarely better.
const MANY_CATEGORIES: usize = 200;

/// Some rows of the examples, ready for any model that has the same [`PreprocessingSpec`].
pub(super) struct Prepared<'a> {
    pub preparation: Preparation,
    pub matrix: Array2<f64>,
    sample: Sample<'a>,
}

/// All that is known of some rows, apart from their features.
struct Sample<'a> {
    examples: &'a Examples,
    rows: &'a [usize],
    values: Vec<f64>,
    classes: Classes<usize>,
    weights: Vec<f64>,
    times: Vec<f64>,
    groups: Vec<usize>,
}

impl<'a> Sample<'a> {
    fn of(examples: &'a Examples, rows: &'a [usize]) -> Self {
        let targets =
            examples.supervised().map(|(_, targets)| (targets.values(), targets.indices()));
        let (values, labels) = targets.unwrap_or_default();
        Self {
            examples,
            rows,
            values: select(values, rows),
            classes: Classes::of(ArrayView1::from(&select(labels, rows))),
            weights: select(&examples.weights, rows),
            times: select(&examples.times, rows),
            groups: select(&examples.groups, rows),
        }
    }

    fn training<'t>(&'t self, rows: ArrayView2<'t, f64>) -> Training<'t> {
        Training {
            values: &self.values,
            labels: &self.classes.indices,
            classes: &self.classes.sorted,
            class_names: self.examples.classes(),
            weights: Some(&self.weights[..]).filter(|weights| !weights.is_empty()),
            times: &self.times,
            groups: &self.groups,
            ..Training::new(rows)
        }
    }
}

/// Replaces the target of each of these rows by ln(1 + y).
pub(super) fn take_logarithms(values: &mut [f64], table: &Table, rows: &[usize]) -> Result<()> {
    if let Some(at) = values.iter().position(|&value| value <= -1.0) {
        let (place, value) = (table.place(rows[at]), values[at]);
        let message =
            message!("{place}: the target is {value}, but " [log_target] " needs it above -1");
        return Err(Error::data(message));
    }
    values.iter_mut().for_each(|value| *value = libm::log1p(*value));
    Ok(())
}

impl Prepared<'_> {
    /// The rows as an estimator takes them.
    pub fn training(&self) -> Training<'_> {
        self.sample.training(self.matrix.view())
    }
}

impl Recipe {
    /// The features that the model will be given.
    #[doc(hidden)]
    pub fn feature_set(&self, examples: &Examples) -> FeatureSet {
        let features =
            self.configure(examples.task).map(|model| self.preprocessing(&model).features);
        self.features.or(features.ok()).unwrap_or(FeatureSet::Plain)
    }

    pub(super) fn preprocessing(&self, model: &Configured) -> PreprocessingSpec {
        let text = model.tags.text;
        let is_native = text == TextEncoding::Native;
        let usual = if is_native { FeatureSet::Rich } else { FeatureSet::Plain };
        let scaling = match self.scaling {
            // Scaling would garble the categories' codes, and such a model gains nothing by it.
            _ if is_native => Scaling::None,
            Scaling::Auto if !model.tags.needs_scaling => Scaling::None,
            scaling => scaling,
        };
        PreprocessingSpec { features: self.features.unwrap_or(usual), text, scaling }
    }

    /// Learns a model's preparation from these rows of the table.
    pub(super) fn prepare<'a>(
        &self,
        model: &Configured,
        examples: &'a Examples,
        rows: &'a [usize],
    ) -> Result<Prepared<'a>> {
        let mut sample = Sample::of(examples, rows);
        if self.log_target {
            if examples.task != Task::Regression {
                let message =
                    message!([log_target] " needs numbers, but the task is " (examples.task));
                return Err(Error::usage(message));
            }
            take_logarithms(&mut sample.values, &examples.table, rows)?;
        }
        let check_limits = |preparation: &Preparation| {
            model.check_limits(rows.len(), preparation.width(), examples)?;
            if rows.len() > model.tags.slow_above {
                self.emit(Event::Note(model.slow(rows.len())));
            }
            for column in preparation.columns.iter().filter(|it| it.width() > MANY_CATEGORIES) {
                let (name, count) = (quoted(&column.name), column.width());
                self.emit(Event::Note(Topic::Slow.note(message!(
                    "column {name} becomes {count} features, one per category; " [drop]
                    " leaves it out"
                ))));
            }
            Ok(())
        };
        let no_features = Array2::zeros((rows.len(), 0));
        let data = sample.training(no_features.view());
        let (preparation, matrix) = Preparation::learn(
            examples,
            rows,
            data,
            self.preprocessing(model),
            self.seed,
            &check_limits,
        )?;
        Ok(Prepared { preparation, matrix, sample })
    }

    /// Fits a classifier or a regressor.
    pub(super) fn fit_prepared(
        &self,
        model: &Configured,
        prepared: &Prepared<'_>,
        stream: Option<&dyn RowStream>,
    ) -> Result<Model> {
        let Prepared { preparation, sample, .. } = prepared;
        model.check_limits(sample.rows.len(), preparation.width(), sample.examples)?;
        if model.tags.needs_counts {
            preparation.require_counts(&prepared.matrix, model.name)?;
        }
        let is_native = model.tags.text == TextEncoding::Native;
        let owners = preparation.owners().filter(|_| is_native);
        let categorical: Vec<_> =
            owners.map(|at| preparation.columns[at].is_categorical()).collect();
        let deadline = self.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let progress = &|done, total| self.report(done, total);
        let constrained = self.constrained(model, preparation)?;
        let fit = constrained.as_ref().unwrap_or(model).estimator.fit(Training {
            categorical: &categorical,
            offsets: &preparation.scaler.offsets(preparation.width()),
            progress,
            deadline,
            stream,
            workers: self.workers.as_ref(),
            ..prepared.training()
        });
        match fit.map_err(|error| {
            preparation.with_column_context(error, &sample.examples.columns(), sample.rows)
        })? {
            Learned::Model(model) if self.log_target => {
                Ok(Model::LogTarget(Box::new(LogTarget(model))))
            }
            Learned::Model(model) => Ok(model),
            _ => unreachable!("only clusterings leave no model"),
        }
    }
}

impl Configured {
    pub(super) fn slow(&self, rows: usize) -> Diagnostic {
        Topic::Slow.note(format!("{} may take minutes on {rows} rows", self.name))
    }

    /// A warning if a tree, which rounds to `f32`, can tell few of a column's values apart.
    pub(super) fn precision_warning(
        &self,
        preparation: &Preparation,
        matrix: ArrayView2<'_, f64>,
    ) -> Option<Diagnostic> {
        const FEWEST_STEPS: f64 = 100.0;
        if self.tags.text != TextEncoding::Ordinal {
            return None;
        }
        let mut ranges = vec![(f64::MAX, f64::MIN); matrix.ncols()];
        for row in matrix.rows() {
            for ((low, high), &value) in ranges.iter_mut().zip(row) {
                (*low, *high) = (value.min(*low), value.max(*high));
            }
        }
        let is_too_narrow = |&(low, high): &(f64, f64)| {
            let step = high.max(-low).max(1.0) * f64::from(f32::EPSILON);
            low < high && high - low < FEWEST_STEPS * step
        };
        let narrow = preparation.owners().zip(&ranges).filter(|(_, range)| is_too_narrow(range));
        let names: Vec<&str> = narrow.map(|(at, _)| &*preparation.columns[at].name).collect();
        let message = message!(
            (names::columns(&names)) ": the values lie too close together for trees, which keep 7 "
            "digits; " [scale] " standard spreads them out"
        );
        (!names.is_empty()).then(|| Topic::Precision.warning(message).about(&names))
    }

    /// Fails if the model cannot cope with a matrix of this size, or with the examples' weights.
    fn check_limits(&self, rows: usize, width: usize, examples: &Examples) -> Result<()> {
        if !examples.weights.is_empty() && !self.tags.takes_weights {
            let message = message!((self.name) " takes no weights; leave out " [weight]);
            return Err(Error::usage(message));
        }
        let (name, most) = (self.name, self.tags.max_rows.min(self.tags.max_values / width.max(1)));
        if rows <= most {
            return Ok(());
        }
        Err(Error::limit(format!(
            "{name} takes at most {most} rows of {width} features here, but there are {rows}; \
             choose another model, or a sample of the rows"
        )))
    }
}

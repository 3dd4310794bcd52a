//! What a pipeline keeps of its training rows, to compare new rows with.

use mlshop_estimators::Targets;
use mlshop_estimators::diagnostic::{Diagnostic, Topic};
use mlshop_estimators::kernels::parallel;
use mlshop_estimators::persist::{Consistency, ensure, ensure_finite};
use mlshop_estimators::wording::{grouped, quoted};
use mlshop_tables::{Column, ColumnType, Values};
use ndarray::{Array2, ArrayView1};
use serde::{Deserialize, Serialize};

use super::conformal::ConformalScores;
use super::examples::{Columns, Examples};
use super::histogram::Histogram;
use super::prepare::Preparation;
use super::standard_errors::StandardErrors;

/// The values that are kept of each column, and the most rows that they are picked from.
pub(super) const QUANTILES: usize = 32;
const SAMPLE: usize = 2048;
/// The columns that a warning names.
const MOST_NAMED: usize = 3;

/// It is empty in a file of the first release.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct TrainingStats {
    /// One for each input column.
    pub marginals: Vec<Marginal>,
    pub errors: Option<ConformalScores>,
    /// One for each input column. This and the rest are empty in files up to 0.1.1.
    #[serde(default)]
    pub histograms: Vec<Histogram>,
    /// The mean and the standard deviation of the prediction, or of each class's probability.
    #[serde(default)]
    pub outputs: Vec<(f64, f64)>,
    /// For a linear model, the mean of each feature.
    #[serde(default)]
    pub feature_means: Vec<f64>,
    #[serde(default)]
    pub standard_errors: Option<StandardErrors>,
}

/// One column's evenly spaced quantiles, with `None` for its share of missing values. Columns are sorted
/// separately, so no training row can be put together from them.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Marginal {
    Numbers { range: Option<(f64, f64)>, quantiles: Vec<Option<f64>> },
    Text(Vec<Option<String>>),
}

impl Marginal {
    /// Text that is not among the `known` categories is left out, as it may be private.
    fn of(column: &Column, rows: &[usize], known: &[String]) -> Self {
        let size = rows.len().min(SAMPLE);
        let sample = (0..size).map(|at| rows[at * rows.len() / size]);
        let middles = (0..QUANTILES).map(|at| (2 * at + 1) * size / (2 * QUANTILES));
        match column.values() {
            Values::Numbers(numbers) => {
                let widen = |(low, high): (f64, f64), &row: &usize| {
                    (low.min(numbers[row]), high.max(numbers[row]))
                };
                let (low, high) = rows.iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen);
                let mut sorted: Vec<f64> = sample.map(|row| numbers[row]).collect();
                sorted.sort_unstable_by(f64::total_cmp);
                let quantiles = middles.map(|at| Some(sorted[at]).filter(|it| !it.is_nan()));
                Self::Numbers {
                    range: (low <= high).then_some((low, high)),
                    quantiles: quantiles.collect(),
                }
            }
            Values::Categories(text) => {
                let mut sorted: Vec<u32> = sample.map(|row| text.codes()[row]).collect();
                sorted.sort_unstable();
                let name = |code: u32| text.names().get(code as usize);
                let names = middles.map(|at| name(sorted[at]).filter(|it| known.contains(it)));
                Self::Text(names.map(|name| name.cloned()).collect())
            }
        }
    }
}

impl TrainingStats {
    pub fn of(preparation: &Preparation, examples: &Examples, rows: &[usize]) -> Self {
        let columns = examples.columns();
        let columns = preparation.own(&columns);
        let rows = columns.in_order(rows);
        let count = columns.features.len();
        let both = parallel::map_blocks(count, 1, 4 * count * rows.len(), &|at| {
            let (column, known) =
                (columns.features[at.start], preparation.columns[at.start].categories());
            let marginal = Marginal::of(column, &rows, known);
            let is_time = column.column_type() == ColumnType::Date
                || column.numbers() == Some(&examples.times);
            let histogram = Histogram::of(column, &rows, (&marginal, known), is_time);
            (marginal, histogram)
        });
        let (marginals, histograms) = both.into_iter().unzip();
        Self { marginals, histograms, ..Self::default() }
    }

    /// A warning if many of these rows lie outside the range of the `n_trained` training rows.
    pub fn out_of_range(
        &self,
        n_trained: usize,
        columns: &Columns<'_>,
        rows: &[usize],
    ) -> Option<Diagnostic> {
        // A row like the training rows falls outside with the chance 2 / (n + 1).
        let most = rows.len() as f64 * (0.1 + 6.0 / (n_trained as f64 + 1.0));
        let excess = |(marginal, column): (&Marginal, &&Column)| {
            let &Marginal::Numbers { range: Some((low, high)), .. } = marginal else { return None };
            let numbers = column.numbers()?;
            let count =
                rows.iter().filter(|&&row| numbers[row] < low || numbers[row] > high).count();
            (count as f64 > most).then(|| {
                let (name, kind) = (quoted(column.name()), column.kind());
                let (low, high) = (kind.format(low), kind.format(high));
                let share = format!("{} of {}", grouped(count), grouped(rows.len()));
                (
                    column.name().to_owned(),
                    format!("{name} is outside {low} to {high} on {share} rows"),
                )
            })
        };
        let (names, mut found): (Vec<String>, Vec<String>) =
            self.marginals.iter().zip(&columns.features).filter_map(excess).collect();
        if found.len() > MOST_NAMED {
            let rest = found.split_off(MOST_NAMED).len();
            found.push(format!("likewise {rest} more"));
        }
        (!found.is_empty()).then(|| {
            let message = format!(
                "rows lie outside what training saw, where predictions are less reliable: {}; \
                 check the units, or train on rows like these",
                found.join("; ")
            );
            Topic::OutOfRange.warning(message).about(&names)
        })
    }

    pub fn check(&self, preparation: &Preparation) -> Consistency {
        let (fault, n_columns) =
            ("its statistics do not match its columns", preparation.columns.len());
        ensure([0, n_columns].contains(&self.histograms.len()), fault)?;
        ensure(self.histograms.iter().all(Histogram::is_sound), fault)?;
        ensure([0, preparation.width()].contains(&self.feature_means.len()), fault)?;
        ensure_finite(
            self.outputs.iter().flat_map(|it| [&it.0, &it.1]).chain(&self.feature_means),
        )?;
        ensure([0, n_columns].contains(&self.marginals.len()), fault)?;
        for marginal in &self.marginals {
            match marginal {
                Marginal::Numbers { range, quantiles } => {
                    ensure(quantiles.len() == QUANTILES, fault)?;
                    let ends = range.iter().flat_map(|(low, high)| [low, high]);
                    ensure_finite(quantiles.iter().flatten().chain(ends))?;
                }
                Marginal::Text(names) => ensure(names.len() == QUANTILES, fault)?,
            }
        }
        self.errors.as_ref().map_or(Ok(()), ConformalScores::check)
    }
}

/// The mean and the standard deviation of the predicted numbers, or else of the probability or the
/// indicator of each of `n_classes`. There are none if they overflow.
pub(super) fn output_moments(
    probabilities: Option<&Array2<f64>>,
    predicted: &Targets,
    n_classes: usize,
) -> Vec<(f64, f64)> {
    let moments = |all: ArrayView1<'_, f64>| (all.sum() / all.len() as f64, all.std(0.0));
    let mut found: Vec<_> = match (probabilities, predicted) {
        (Some(all), _) => all.columns().into_iter().map(moments).collect(),
        (_, Targets::Values(values)) => vec![moments(values.into())],
        _ => {
            let mut shares = vec![0.0; n_classes];
            let rows = predicted.indices();
            rows.iter().for_each(|&class| shares[class] += 1.0);
            let shares = shares.into_iter().map(|count| count / rows.len() as f64);
            shares.map(|share| (share, (share * (1.0 - share)).sqrt())).collect()
        }
    };
    if found.iter().any(|(mean, deviation)| !(mean + deviation).is_finite()) {
        found.clear();
    }
    found
}

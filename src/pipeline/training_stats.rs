//! What a pipeline keeps of its training rows, to compare new rows with.

use mlshop_estimators::diagnostic::{Diagnostic, Topic};
use mlshop_estimators::kernels::parallel;
use mlshop_estimators::persist::{Consistency, ensure, ensure_finite};
use mlshop_estimators::wording::{grouped, quoted};
use mlshop_tables::{Column, Values};
use serde::{Deserialize, Serialize};

use super::conformal::ConformalScores;
use super::examples::Columns;
use super::prepare::Preparation;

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
    pub fn of(preparation: &Preparation, columns: &Columns<'_>, rows: &[usize]) -> Self {
        let columns = preparation.own(columns);
        let rows = columns.in_order(rows);
        let count = columns.features.len();
        let marginals = parallel::map_blocks(count, 1, 4 * count * rows.len(), &|at| {
            let known = preparation.columns[at.start].categories();
            Marginal::of(columns.features[at.start], &rows, known)
        });
        Self { marginals, errors: None }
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

    pub fn check(&self, n_columns: usize) -> Consistency {
        let fault = "its quantiles do not match its columns";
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

//! Imputation of missing values.

use ndarray::{Array2, ArrayView1, ArrayView2, Axis, CowArray, Ix2};
use serde::Serialize;

use super::columns::ColumnStats;
use super::glue::transformer;
use super::output::map_values;
use crate::estimator::{Features, ParamType, Value, input, params, require};
use crate::kernels::median;
use crate::persist::{Consistency, checked_serde, ensure, ensure_finite};
use crate::{Error, Float, Result};

/// What a [`SimpleImputer`] puts in place of a missing value.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum ImputeStrategy {
    /// The mean of the column's known values.
    #[default]
    Mean,
    /// Their median.
    Median,
    /// The commonest of them, and the smallest on a tie.
    MostFrequent,
    /// This number.
    Constant(f64),
}

/// Replaces each NaN with a value learnt from its column, by default the mean. A column with no
/// known training value is dropped, unless `keep_empty_features` is set.
///
/// Fitting takes O(n·d) time for `n` rows of `d` columns, and O(n·d·log n) for the commonest
/// value. Transforming an owned array or data set makes no copy unless a column is dropped.
///
/// ```
/// use mlshop::ndarray::array;
/// use mlshop::preprocessing::{ImputeStrategy, SimpleImputer};
///
/// let rows = array![[1.0], [f64::NAN], [2.0], [9.0]];
/// let filled = SimpleImputer::params().strategy(ImputeStrategy::Median).fit_transform(rows)?;
/// assert_eq!(filled, array![[1.0], [2.0], [2.0], [9.0]]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// Fitting fails if there are no rows, no column is left, a value is infinite, or there are
/// weights.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct SimpleImputer {
    statistics: Vec<Option<f64>>,
}

impl ParamType for ImputeStrategy {
    fn describe() -> String {
        "mean, median, most_frequent or a number".into()
    }

    fn from_value(value: &Value) -> Option<Self> {
        let mut named = [Self::Mean, Self::Median, Self::MostFrequent].into_iter();
        named.find(|it| it.to_value() == *value).or(value.as_number().map(Self::Constant))
    }

    fn to_value(&self) -> Value {
        match *self {
            Self::Mean => Value::word("mean"),
            Self::Median => Value::word("median"),
            Self::MostFrequent => Value::word("most_frequent"),
            Self::Constant(number) => Value::Number(number),
        }
    }

    fn check(&self, _: &str) -> Result<()> {
        self.to_value().as_number().map_or(Ok(()), |number| require::finite("fill_value", number))
    }
}

params! {
    SimpleImputer: SimpleImputerParams => SimpleImputerValidParams {
        /// What to fill in.
        strategy: ImputeStrategy = ImputeStrategy::Mean;
        /// Whether a column with no known value stays, filled with 0 or the constant.
        keep_empty_features: bool = false;
    }
}

transformer!(SimpleImputer, SimpleImputerParams => SimpleImputerValidParams);
checked_serde!(SimpleImputer { statistics } as "simple-imputer");

impl SimpleImputerValidParams {
    fn learn(&self, rows: ArrayView2<'_, f64>) -> Result<SimpleImputer> {
        input::require(Features::FiniteOrMissing, rows)?;
        let learn = |(at, column)| self.statistic(column, at);
        let statistics: Vec<_> =
            rows.columns().into_iter().enumerate().map(learn).collect::<Result<_>>()?;
        if statistics.iter().all(Option::is_none) {
            return Err(Error::data("every value of the features is missing"));
        }
        Ok(SimpleImputer { statistics })
    }

    fn statistic(&self, column: ArrayView1<'_, f64>, at: usize) -> Result<Option<f64>> {
        let mut known: Vec<f64> = column.iter().copied().filter(|value| !value.is_nan()).collect();
        if known.is_empty() && !self.keep_empty_features {
            return Ok(None);
        }
        Ok(Some(match self.strategy {
            ImputeStrategy::Constant(value) => value,
            _ if known.is_empty() => 0.0,
            ImputeStrategy::Mean => ColumnStats::of(&known, format_args!("column {at}"))?.mean(),
            ImputeStrategy::Median => median(&mut known),
            ImputeStrategy::MostFrequent => most_frequent(&mut known),
        }))
    }
}

fn most_frequent(values: &mut [f64]) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    let runs = values.chunk_by(|a, b| a == b);
    runs.min_by_key(|run| std::cmp::Reverse(run.len())).expect("a value is known")[0]
}

impl SimpleImputer {
    /// The number of columns that it takes.
    pub fn n_features(&self) -> usize {
        self.statistics.len()
    }

    /// The value filled in for each column, or `None` for one that is dropped.
    pub fn statistics(&self) -> &[Option<f64>] {
        &self.statistics
    }

    fn kept(&self) -> impl Iterator<Item = usize> {
        (0..self.n_features()).filter(|&at| self.statistics[at].is_some())
    }

    fn apply<F: Float>(&self, rows: CowArray<'_, F, Ix2>) -> Result<Array2<F>> {
        let fill = |value: f64, statistic: &Option<f64>| match value.is_nan() {
            true => statistic.unwrap_or(0.0),
            false => value,
        };
        let filled = map_values(rows, &self.statistics, fill)?;
        if !self.statistics.contains(&None) {
            return Ok(filled);
        }
        let kept: Vec<usize> = self.kept().collect();
        Ok(filled.select(Axis(1), &kept).as_standard_layout().into_owned())
    }

    fn rename(&self, names: &[String]) -> Vec<String> {
        self.kept().map(|at| names[at].clone()).collect()
    }

    fn check(&self) -> Consistency {
        ensure(self.kept().next().is_some(), "it has no columns")?;
        ensure_finite(self.statistics.iter().flatten())
    }
}

//! One value for each group of rows.

use std::str::FromStr;

use clap::ValueEnum;
use mlshop_estimators::kernels::median;
use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Error, Result};
use mlshop_tables::{ColumnType, Table};
use schemars::JsonSchema;
use serde::Deserialize;

use super::series::Series;

/// A function of a column's values that are not missing. Only `count` needs no column.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Aggregate {
    function: Function,
    column: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Function {
    Count,
    Distinct,
    Sum,
    Mean,
    Median,
    Std,
    Min,
    Max,
}

impl FromStr for Aggregate {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, column) = text.split_once(':').map_or((text, None), |it| (it.0, Some(it.1)));
        let function = Function::from_str(name, true).map_err(|_| {
            Error::usage(
                "give count, distinct, sum, mean, median, std, min or max, as in mean:price",
            )
        })?;
        Ok(Self { function, column: column.map(String::from) })
    }
}

impl Aggregate {
    pub const COUNT: Self = Self { function: Function::Count, column: None };

    /// `columns` are those of the table after filtering, and `groups` hold rows of them.
    pub fn apply<'a>(
        &self,
        table: &'a Table,
        columns: &[Series<'a>],
        groups: &[&[usize]],
    ) -> Result<Series<'a>> {
        let name = format!("{:?}", self.function).to_lowercase();
        let Some(column) = &self.column else {
            if self.function != Function::Count {
                return Err(Error::usage(format!("the aggregate `{name}` needs a column")));
            }
            let values = groups.iter().map(|group| group.len() as f64).collect();
            return Ok(Series { name, values, like: None });
        };
        let at = table.find(column)?;
        let (source, kind) = (&columns[at], table.columns()[at].column_type());
        let like = match (self.function, kind) {
            (Function::Min | Function::Max, _)
            | (Function::Mean | Function::Median, ColumnType::Date) => source.like,
            (Function::Count | Function::Distinct, _)
            | (_, ColumnType::Number | ColumnType::Boolean) => None,
            _ => {
                let column = quoted(&source.name);
                return Err(Error::usage(format!(
                    "`{name}` needs numbers, but {column} is {kind}"
                )));
            }
        };
        let reduce = |group: &&[usize]| {
            let present = group.iter().map(|&row| source.values[row]).filter(|it| !it.is_nan());
            self.function.of(present.collect())
        };
        let values: Vec<f64> = groups.iter().map(reduce).collect();
        if values.iter().any(|value| value.is_infinite()) {
            return Err(Error::data(format!("the {name} of {} overflows", quoted(&source.name))));
        }
        Ok(Series { name: format!("{name}_{}", source.name), values, like })
    }
}

impl Function {
    /// NaN if there are too few values.
    fn of(self, mut values: Vec<f64>) -> f64 {
        if self == Self::Distinct {
            values.sort_unstable_by(f64::total_cmp);
        }
        let (n, sum) = (values.len(), values.iter().sum::<f64>());
        let mean = sum / n as f64;
        match self {
            Self::Count => n as f64,
            Self::Distinct => values.chunk_by(|a, b| a == b).count() as f64,
            Self::Sum => sum,
            _ if n == 0 => f64::NAN,
            Self::Mean => mean,
            Self::Median => median(&mut values),
            Self::Std => {
                (values.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / (n - 1) as f64).sqrt()
            }
            Self::Min => values.into_iter().fold(f64::INFINITY, f64::min),
            Self::Max => values.into_iter().fold(f64::NEG_INFINITY, f64::max),
        }
    }
}

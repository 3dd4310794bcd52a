//! The type of a column, and the conventions that its cells were written in.

use std::fmt::{self, Display};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::date;
use super::names::quoted;
use super::number::Mark;
use crate::Error;

/// What a column holds. It prints and parses as `number`, `text`, `boolean` or `date`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColumnType {
    /// Finite numbers.
    Number,
    /// Categories.
    Text,
    /// True or false, as 1 and 0.
    Boolean,
    /// Days since 1970-01-01, with the time of day as a fraction.
    Date,
}

impl Display for ColumnType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Number => "number",
            Self::Text => "text",
            Self::Boolean => "boolean",
            Self::Date => "date",
        })
    }
}

impl FromStr for ColumnType {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        [Self::Number, Self::Text, Self::Boolean, Self::Date]
            .into_iter()
            .find(|known| known.to_string().eq_ignore_ascii_case(name))
            .ok_or_else(|| Error::parameter("type", quoted(name), "number, text, boolean or date"))
    }
}

/// How a date such as 01/02/2024 is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DateOrder {
    /// The first of February.
    DayFirst,
    /// The second of January.
    MonthFirst,
}

/// A column's type, with all that was settled while reading it: the decimal mark, the unit, the
/// order of day and month.
///
/// Keep it with a model and pass it to [`Sheet::table_as`](super::Sheet::table_as), so that new
/// rows are read as the training rows were, however few they are.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct ColumnKind(pub(super) Kind);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Kind {
    Number {
        decimal: Option<Mark>,
        /// Whether the other mark separated thousands.
        grouped: bool,
        unit: String,
        /// Whether cells of another type count as missing.
        lenient: bool,
    },
    Text {
        keep_case: bool,
    },
    Boolean {
        /// The column's words for false and for true.
        words: [String; 2],
        lenient: bool,
    },
    Date {
        order: Option<DateOrder>,
        /// Whether its dates had points, and yet the month first.
        month_before_point: bool,
        /// Whether the cells are times of day, with no date.
        clock: bool,
        lenient: bool,
    },
}

impl ColumnKind {
    /// What the column holds.
    pub fn column_type(&self) -> ColumnType {
        match self.0 {
            Kind::Number { .. } => ColumnType::Number,
            Kind::Text { .. } => ColumnType::Text,
            Kind::Boolean { .. } => ColumnType::Boolean,
            Kind::Date { .. } => ColumnType::Date,
        }
    }

    /// A value of such a column as text: a number in full, a date in ISO 8601, and a boolean in
    /// the column's own word.
    pub fn format(&self, value: f64) -> String {
        match &self.0 {
            Kind::Boolean { words, .. } => words[usize::from(value >= 0.5)].clone(),
            Kind::Date { clock, .. } => date::format(value, *clock),
            Kind::Number { .. } | Kind::Text { .. } => value.to_string(),
        }
    }

    pub(super) fn is_lenient(&self) -> bool {
        match self.0 {
            Kind::Number { lenient, .. }
            | Kind::Boolean { lenient, .. }
            | Kind::Date { lenient, .. } => lenient,
            Kind::Text { .. } => false,
        }
    }
}

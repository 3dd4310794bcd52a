//! One typed column.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt::{self, Display};

use super::kind::{ColumnKind, ColumnType};
use super::spelling::category_key;

/// A named column of one type.
#[derive(Clone, Debug)]
pub struct Column {
    pub(super) name: String,
    pub(super) kind: ColumnKind,
    pub(super) values: Values,
    pub(super) unusable: Option<Unusable>,
    /// The type that the user gave it.
    pub(super) declared: Option<ColumnType>,
}

/// The values of a [`Column`], one per row.
#[derive(Clone, Debug)]
pub enum Values {
    /// Numbers, booleans or dates. A missing value is NaN, and all others are finite.
    Numbers(Vec<f64>),
    /// Text.
    Categories(Categories),
}

/// Why a model can learn nothing from a column. It prints as the end of a sentence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unusable {
    /// Text that is different on every row.
    Identifier,
    /// The rows counted from 0 or 1, under no name or one like `id`.
    RowCounter,
    /// Every value is missing.
    Empty,
    /// The names of the rows, as R and pandas write them.
    RowNames,
}

impl Display for Unusable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Identifier => "it is different on every row",
            Self::RowCounter => "it only counts the rows",
            Self::Empty => "it has no values",
            Self::RowNames => "it only names the rows",
        })
    }
}

impl Column {
    /// The name in the header, or `column_N`, counting from 1, if there is none.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How the column was read.
    pub fn kind(&self) -> &ColumnKind {
        &self.kind
    }

    /// What the column holds.
    pub fn column_type(&self) -> ColumnType {
        self.kind.column_type()
    }

    /// Whether its type was given, by [`Reader::column_type`](super::Reader::column_type).
    #[doc(hidden)]
    pub fn is_declared(&self) -> bool {
        self.declared.is_some()
    }

    /// Whether it was given the type [`ColumnType::Words`].
    #[doc(hidden)]
    pub fn is_declared_words(&self) -> bool {
        self.declared == Some(ColumnType::Words)
    }

    #[doc(hidden)]
    pub fn values(&self) -> &Values {
        &self.values
    }

    /// This column with other values, of which NaN is missing. In text they are indices into `names`.
    #[doc(hidden)]
    pub fn with_values(&self, values: Vec<f64>, names: &[String]) -> Self {
        let code = |&value: &f64| if value.is_nan() { Categories::MISSING } else { value as u32 };
        let values = match self.values {
            Values::Numbers(_) => Values::Numbers(values),
            Values::Categories(Categories { keep_case, .. }) => {
                let codes = values.iter().map(code).collect();
                Values::Categories(Categories { names: names.to_vec(), codes, keep_case })
            }
        };
        Self {
            name: self.name.clone(),
            kind: self.kind.clone(),
            values,
            unusable: None,
            declared: self.declared,
        }
    }

    /// The values of any column but a text one, with NaN where one is missing.
    pub fn numbers(&self) -> Option<&[f64]> {
        match &self.values {
            Values::Numbers(numbers) => Some(numbers),
            Values::Categories(_) => None,
        }
    }

    /// The values of a text column.
    pub fn categories(&self) -> Option<&Categories> {
        match &self.values {
            Values::Numbers(_) => None,
            Values::Categories(categories) => Some(categories),
        }
    }

    /// The value of a row as text, or `None` if it is missing.
    ///
    /// # Panics
    /// If there is no such row.
    pub fn text(&self, row: usize) -> Option<Cow<'_, str>> {
        (!self.is_missing(row)).then(|| match &self.values {
            Values::Numbers(numbers) => self.kind.format(numbers[row]).into(),
            Values::Categories(text) => text.names[text.codes[row] as usize].as_str().into(),
        })
    }

    /// Whether a row has no value.
    ///
    /// # Panics
    /// If there is no such row.
    pub fn is_missing(&self, row: usize) -> bool {
        match &self.values {
            Values::Numbers(numbers) => numbers[row].is_nan(),
            Values::Categories(text) => text.codes[row] == Categories::MISSING,
        }
    }

    /// The number of rows that have no value.
    pub fn n_missing(&self) -> usize {
        match &self.values {
            Values::Numbers(numbers) => numbers.iter().filter(|value| value.is_nan()).count(),
            Values::Categories(text) => {
                text.codes.iter().filter(|&&code| code == Categories::MISSING).count()
            }
        }
    }

    /// Why the column should not be a feature. A column whose type was given, by
    /// [`Reader::column_type`](super::Reader::column_type) or from training, is always usable.
    pub fn unusable(&self) -> Option<Unusable> {
        self.unusable
    }
}

/// A text column: its distinct values, and which of them each row has.
#[derive(Clone, Debug)]
pub struct Categories {
    pub(super) names: Vec<String>,
    pub(super) codes: Vec<u32>,
    pub(super) keep_case: bool,
}

impl Categories {
    /// The code of a row with no value.
    pub const MISSING: u32 = u32::MAX;

    /// The distinct values, sorted.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// For each row, an index into [`names`](Categories::names), or [`Categories::MISSING`].
    pub fn codes(&self) -> &[u32] {
        &self.codes
    }

    /// For each of [`names`](Categories::names), its index among the `known` categories of an
    /// earlier table, or `None` if it is new.
    ///
    /// Spellings meet as they do within a column, so `YES` finds `Yes`. Failing that, `2.0` finds
    /// `2`, since spreadsheets respell whatever looks like a number.
    pub fn positions_in<S: AsRef<str>>(&self, known: &[S]) -> Vec<Option<usize>> {
        type Key = for<'a> fn(&'a str) -> Option<Cow<'a, str>>;
        let exact: Key = |name| Some(name.into());
        let merged: Key = |name| Some(category_key(name));
        let numeric: Key = |name| {
            let value = name.parse::<f64>().ok().filter(|value| value.abs() < 1e15)?;
            Some(value.to_string().into())
        };
        let mut positions = vec![None; self.names.len()];
        for key in if self.keep_case { vec![exact, numeric] } else { vec![exact, merged, numeric] }
        {
            // A key that two known categories share finds neither.
            let mut index = HashMap::new();
            for (at, name) in known.iter().enumerate() {
                if let Some(key) = key(name.as_ref()) {
                    index.entry(key).and_modify(|shared| *shared = None).or_insert(Some(at));
                }
            }
            for (position, name) in positions.iter_mut().zip(&self.names) {
                *position = position.or_else(|| *index.get(&key(name)?)?);
            }
        }
        positions
    }

    /// How many of these rows have each of the [`names`](Categories::names).
    #[doc(hidden)]
    pub fn counts(&self, rows: &[usize]) -> Vec<usize> {
        let mut counts = vec![0; self.names.len()];
        let codes = rows.iter().map(|&row| self.codes[row]);
        codes.filter(|&code| code != Self::MISSING).for_each(|code| counts[code as usize] += 1);
        counts
    }
}

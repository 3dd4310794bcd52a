//! The type of a column, and the conventions that its cells were written in.

use std::fmt::{self, Display};
use std::str::FromStr;

use mlshop_estimators::Error;
use mlshop_estimators::wording::quoted;
use serde::{Deserialize, Serialize};

use super::date::{self, DateOrder};
use super::number::Mark;
use super::zone::Zone;

/// What a column holds. It prints and parses as `number`, `text`, `boolean`, `date` or `words`.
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
    /// Free text, to be taken word by word. It can be asked for, and gives a column of
    /// [`Text`](Self::Text).
    Words,
}

impl ColumnType {
    /// The type of a column that was asked to have this one.
    pub(super) fn stored(self) -> Self {
        if self == Self::Words { Self::Text } else { self }
    }
}

impl Display for ColumnType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Number => "number",
            Self::Text => "text",
            Self::Boolean => "boolean",
            Self::Date => "date",
            Self::Words => "words",
        })
    }
}

impl FromStr for ColumnType {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        [Self::Number, Self::Text, Self::Boolean, Self::Date, Self::Words]
            .into_iter()
            .find(|known| known.to_string().eq_ignore_ascii_case(name))
            .ok_or_else(|| {
                Error::parameter("type", quoted(name), "words, number, text, boolean or date")
            })
    }
}

/// A column's type, with all that was settled while reading it: the decimal mark, the unit, the
/// order of day and month, the markers of a missing value.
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
        #[serde(default, skip_serializing_if = "Notation::is_plain")]
        notation: Notation,
        /// The cells that count as missing, besides those that always do.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        markers: Vec<String>,
    },
    Text {
        keep_case: bool,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        markers: Vec<String>,
    },
    Boolean {
        /// The column's words for false and for true.
        words: [String; 2],
        lenient: bool,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        markers: Vec<String>,
    },
    Date {
        order: Option<DateOrder>,
        /// Whether its dates had points, and yet the month first.
        month_before_point: bool,
        /// Whether the cells are times of day, with no date.
        clock: bool,
        lenient: bool,
        /// The first of the hundred years that two digits stand for, unless it is the usual one.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        first_year: Option<i16>,
        /// The clock that its times are on, if they said.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        zone: Option<Zone>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        markers: Vec<String>,
    },
}

/// The shorthands that a column's numbers may have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Notation {
    /// `<0.5` is 0.5.
    pub bounds: bool,
    /// `98k` is 98,000.
    pub suffixes: bool,
}

impl Notation {
    pub fn is_plain(&self) -> bool {
        *self == Self::default()
    }
}

impl ColumnKind {
    pub(super) fn new(mut kind: Kind, mut found: Vec<String>) -> Self {
        found.sort_unstable();
        found.dedup();
        let (Kind::Number { markers, .. }
        | Kind::Text { markers, .. }
        | Kind::Boolean { markers, .. }
        | Kind::Date { markers, .. }) = &mut kind;
        *markers = found;
        Self(kind)
    }

    pub(super) fn markers(&self) -> &[String] {
        let (Kind::Number { markers, .. }
        | Kind::Text { markers, .. }
        | Kind::Boolean { markers, .. }
        | Kind::Date { markers, .. }) = &self.0;
        markers
    }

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

    /// As [`format`](Self::format), with the offset of a time that has a zone.
    #[doc(hidden)]
    pub fn format_with_offset(&self, value: f64) -> String {
        self.zone().map_or_else(|| self.format(value), |zone| zone.format(value))
    }

    /// Whether it holds times on the clock of a zone.
    #[doc(hidden)]
    pub fn has_zone(&self) -> bool {
        self.zone().is_some()
    }

    pub(super) fn zone(&self) -> Option<&Zone> {
        if let Kind::Date { zone, .. } = &self.0 { zone.as_ref() } else { None }
    }

    /// This kind, with the decimal mark or the order of dates that `earlier` rows have settled.
    pub(super) fn following(&self, earlier: Option<&Self>) -> Self {
        let mut kind = self.0.clone();
        match (&mut kind, earlier.map(|earlier| &earlier.0)) {
            (
                Kind::Number { decimal, grouped, .. },
                Some(Kind::Number { decimal: mark @ Some(_), grouped: seen, .. }),
            ) => {
                (*decimal, *grouped) = (*mark, *grouped || *seen);
            }
            (Kind::Date { order, .. }, Some(Kind::Date { order: seen, .. })) => {
                *order = seen.or(*order)
            }
            _ => {}
        }
        Self(kind)
    }

    /// The option that settles what the two have settled differently, if there is any such thing.
    pub(super) fn conflict(&self, other: &Self) -> Option<&'static str> {
        match (&self.0, &other.0) {
            (Kind::Number { decimal: Some(a), .. }, Kind::Number { decimal: Some(b), .. })
                if a != b =>
            {
                Some("decimal")
            }
            (Kind::Date { order: Some(a), .. }, Kind::Date { order: Some(b), .. }) if a != b => {
                Some("dates")
            }
            _ => None,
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

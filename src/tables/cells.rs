//! A column that is already in memory.

use std::borrow::Cow;

use super::date;

/// The cells of one column, for [`Reader::columns`](super::Reader::columns).
///
/// ```
/// use mlshop::table::{Cells, Reader};
///
/// let sheet = Reader::new().columns([
///     ("area", Cells::numbers([80.5, f64::NAN])),
///     ("zip", Cells::categories([Some("01067"), None])),
/// ])?;
/// assert_eq!(sheet.table()?.column("zip")?.text(0).unwrap(), "01067");
/// # Ok::<(), mlshop::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Cells(pub(super) Storage);

#[derive(Clone, Debug)]
pub(super) enum Storage {
    Numbers(Vec<f64>),
    Dates(Vec<f64>),
    /// Of a type to be detected.
    Strings(Strings),
    /// Declared to be text.
    Text(Strings),
}

impl Cells {
    /// Numbers, with NaN where one is missing.
    pub fn numbers(values: impl Into<Vec<f64>>) -> Self {
        Self(Storage::Numbers(values.into()))
    }

    /// Days since 1970-01-01, with the time of day as a fraction and NaN where one is missing.
    pub fn dates(days: impl Into<Vec<f64>>) -> Self {
        Self(Storage::Dates(days.into()))
    }

    /// True or false.
    pub fn booleans(values: impl IntoIterator<Item = Option<bool>>) -> Self {
        Self::strings(values.into_iter().map(|value| Some(if value? { "true" } else { "false" })))
    }

    /// Strings whose type is detected, as that of a CSV file's cells is.
    pub fn strings<S: AsRef<str>>(cells: impl IntoIterator<Item = Option<S>>) -> Self {
        Self(Storage::Strings(Strings::of(cells)))
    }

    /// Strings that stay text, even if they spell numbers. Only a column of dates is read as such.
    pub fn categories<S: AsRef<str>>(cells: impl IntoIterator<Item = Option<S>>) -> Self {
        Self(Storage::Text(Strings::of(cells)))
    }

    pub(super) fn len(&self) -> usize {
        match &self.0 {
            Storage::Numbers(values) | Storage::Dates(values) => values.len(),
            Storage::Strings(strings) | Storage::Text(strings) => strings.len(),
        }
    }

    /// A cell as a CSV file would have it.
    pub(super) fn get(&self, row: usize) -> Cow<'_, str> {
        match &self.0 {
            Storage::Numbers(values) | Storage::Dates(values) if values[row].is_nan() => "".into(),
            Storage::Numbers(values) => values[row].to_string().into(),
            Storage::Dates(days) => date::format(days[row], false).into(),
            Storage::Strings(strings) | Storage::Text(strings) => strings.get(row).into(),
        }
    }
}

/// Strings in one allocation. A missing one is empty.
#[derive(Clone, Debug, Default)]
pub(super) struct Strings {
    text: String,
    ends: Vec<usize>,
}

impl Strings {
    fn of<S: AsRef<str>>(cells: impl IntoIterator<Item = Option<S>>) -> Self {
        let mut strings = Self::default();
        cells.into_iter().for_each(|cell| strings.push(cell.as_ref().map_or("", S::as_ref)));
        strings
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn push(&mut self, cell: &str) {
        self.text.push_str(cell);
        self.ends.push(self.text.len());
    }

    /// Adds missing cells up to this length.
    pub fn pad(&mut self, length: usize) {
        self.ends.resize(length.max(self.len()), self.text.len());
    }

    pub fn get(&self, row: usize) -> &str {
        &self.text[row.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[row]]
    }
}

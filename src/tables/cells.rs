//! A column that is already in memory.

use std::borrow::Cow;

use mlshop_estimators::estimator::training::select;

use super::zone::Times;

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
pub struct Cells {
    pub(super) storage: Storage,
    /// What releases up to 0.1.1 read in its place, for the models that they saved.
    pub(super) legacy: Option<Box<Storage>>,
}

#[derive(Clone, Debug)]
pub(super) enum Storage {
    Numbers(Vec<f64>),
    Dates(Times),
    /// Of a type to be detected.
    Strings(Strings),
    /// Declared to be text.
    Text(Strings),
}

impl From<Storage> for Cells {
    fn from(storage: Storage) -> Self {
        Self { storage, legacy: None }
    }
}

impl Cells {
    /// Numbers, with NaN where one is missing.
    pub fn numbers(values: impl Into<Vec<f64>>) -> Self {
        Storage::Numbers(values.into()).into()
    }

    /// Days since 1970-01-01, with the time of day as a fraction and NaN where one is missing.
    pub fn dates(days: impl Into<Vec<f64>>) -> Self {
        Storage::Dates(Times { days: days.into(), ..Times::default() }).into()
    }

    /// As [`dates`](Self::dates), for times that are given on the clock of a zone and in UTC.
    #[doc(hidden)]
    pub fn zoned_dates(local: Vec<f64>, utc: &[f64], zone: &str) -> Self {
        let offset = |(local, utc): (&f64, &f64)| Some(((local - utc) * 86_400.0).round() as i32);
        let offsets = local.iter().zip(utc).map(offset).collect();
        let times = Times { days: local.clone(), offsets, zone: Some(zone.into()) };
        Self::from(Storage::Dates(times)).with_legacy(Self::dates(local))
    }

    /// True or false.
    pub fn booleans(values: impl IntoIterator<Item = Option<bool>>) -> Self {
        Self::strings(values.into_iter().map(|value| Some(if value? { "true" } else { "false" })))
    }

    /// Strings whose type is detected, as that of a CSV file's cells is.
    pub fn strings<S: AsRef<str>>(cells: impl IntoIterator<Item = Option<S>>) -> Self {
        Storage::Strings(Strings::of(cells)).into()
    }

    /// Strings that stay text, even if they spell numbers. Only a column of dates is read as such.
    pub fn categories<S: AsRef<str>>(cells: impl IntoIterator<Item = Option<S>>) -> Self {
        Storage::Text(Strings::of(cells)).into()
    }

    pub(super) fn with_legacy(self, legacy: Self) -> Self {
        Self { legacy: Some(Box::new(legacy.storage)), ..self }
    }
}

impl Storage {
    pub fn len(&self) -> usize {
        match self {
            Self::Numbers(values) | Self::Dates(Times { days: values, .. }) => values.len(),
            Self::Strings(strings) | Self::Text(strings) => strings.len(),
        }
    }

    /// Storage of this kind with so many missing cells.
    pub fn missing_like(&self, count: usize) -> Self {
        let (numbers, mut strings) = (vec![f64::NAN; count], Strings::default());
        strings.pad(count);
        match self {
            Self::Numbers(_) => Self::Numbers(numbers),
            Self::Dates(times) => {
                Self::Dates(Times { days: numbers, offsets: Vec::new(), zone: times.zone.clone() })
            }
            Self::Strings(_) => Self::Strings(strings),
            Self::Text(_) => Self::Text(strings),
        }
    }

    /// Adds these cells of another part of the same column.
    pub fn extend(&mut self, other: &Self, rows: &[usize]) {
        match (&mut *self, other) {
            (Self::Numbers(ours), Self::Numbers(theirs)) => ours.extend(select(theirs, rows)),
            (Self::Dates(ours), Self::Dates(theirs)) => {
                ours.days.extend(select(&theirs.days, rows));
                ours.offsets.extend(select(&theirs.offsets, rows));
            }
            (Self::Strings(ours) | Self::Text(ours), _) => {
                for &row in rows {
                    match other.is_number(row) || matches!(other, Self::Numbers(_)) {
                        true => ours.push_number(&other.get(row)),
                        false => ours.push(&other.get(row)),
                    }
                }
            }
            // Parquet's integers come as digits in the parts that have very long ones.
            _ => {
                let earlier = std::mem::replace(self, Self::Strings(Strings::default()));
                self.extend(&earlier, &Vec::from_iter(0..earlier.len()));
                self.extend(other, rows);
            }
        }
    }

    /// A cell as a CSV file would have it.
    pub fn get(&self, row: usize) -> Cow<'_, str> {
        match self {
            Self::Numbers(values) if values[row].is_nan() => "".into(),
            Self::Numbers(values) => values[row].to_string().into(),
            Self::Dates(times) => times.text(row).into(),
            Self::Strings(strings) | Self::Text(strings) => strings.get(row).into(),
        }
    }

    /// Whether the cell's format declares it to be a number, so that `1.234` is never a thousand.
    pub fn is_number(&self, row: usize) -> bool {
        matches!(self, Self::Strings(strings) if strings.is_number.get(row) == Some(&true))
    }
}

/// Strings in one allocation. A missing one is empty.
#[derive(Clone, Debug, Default)]
pub(super) struct Strings {
    text: String,
    ends: Vec<usize>,
    /// It ends at the last number.
    is_number: Vec<bool>,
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

    /// Adds a cell that its format declares to be a number or a percentage.
    pub fn push_number(&mut self, cell: &str) {
        self.is_number.resize(self.len(), false);
        self.is_number.push(true);
        self.push(cell);
    }

    /// Adds missing cells up to this length.
    pub fn pad(&mut self, length: usize) {
        self.ends.resize(length.max(self.len()), self.text.len());
    }

    pub fn get(&self, row: usize) -> &str {
        &self.text[row.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[row]]
    }
}

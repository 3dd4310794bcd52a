//! The rows of a table, sorted into series and periods.

use std::collections::HashMap;
use std::fmt::{self, Display};
use std::str::FromStr;

use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Error, Result, message};
use mlshop_tables::{Column, ColumnType, Sheet, Table, date};

use super::step::Step;

/// How the rows of one period become one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aggregate {
    Sum,
    Mean,
}

impl FromStr for Aggregate {
    type Err = &'static str;

    fn from_str(word: &str) -> Result<Self, Self::Err> {
        [Self::Sum, Self::Mean]
            .into_iter()
            .find(|it| it.to_string() == word)
            .ok_or("give sum or mean")
    }
}

impl Display for Aggregate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Sum { "sum" } else { "mean" })
    }
}

/// A table whose first column is the time, followed by those that tell series apart.
pub(super) struct Rows<'a> {
    sheet: &'a Sheet,
    pub table: &'a Table,
    pub times: &'a [f64],
    n_keys: usize,
}

/// The cells that tell a series from the others. An empty one is missing.
pub type Key = Vec<String>;

impl<'a> Rows<'a> {
    pub fn new(sheet: &'a Sheet, table: &'a Table, n_keys: usize) -> Result<Self> {
        let time = &table.columns()[0];
        let name = quoted(time.name());
        let is_time = matches!(time.column_type(), ColumnType::Date | ColumnType::Number);
        let times = time.numbers().filter(|_| is_time).ok_or_else(|| {
            Error::data(message!("the column {name} must hold dates or numbers to be the "[time]))
        })?;
        let rows = Self { sheet, table, times, n_keys };
        match times.iter().position(|time| time.is_nan() || time.abs() > 1e15) {
            Some(row) => Err(Error::data(format!(
                "{}: {} has no usable {name}; give the row its time, or remove it",
                table.place(row),
                rows.title(&rows.key(row)),
            ))),
            None => Ok(rows),
        }
    }

    pub fn keys(&self) -> &'a [Column] {
        &self.table.columns()[1..=self.n_keys]
    }

    fn key(&self, row: usize) -> Key {
        self.keys().iter().map(|column| column.text(row).unwrap_or_default().into_owned()).collect()
    }

    /// The series with this key, for a message.
    pub fn title(&self, key: &Key) -> String {
        let parts = self
            .keys()
            .iter()
            .zip(key)
            .map(|(column, cell)| format!(" {}={}", column.name(), quoted(cell)));
        format!("the series{}", Vec::from_iter(parts).join(","))
    }

    /// Each series with its rows by time, in the order of the keys.
    pub fn series(&self) -> Vec<(Key, Vec<usize>)> {
        let mut series: HashMap<Key, Vec<usize>> = HashMap::new();
        (0..self.times.len()).for_each(|row| series.entry(self.key(row)).or_default().push(row));
        let mut series = Vec::from_iter(series);
        series
            .iter_mut()
            .for_each(|it| it.1.sort_by(|&a, &b| self.times[a].total_cmp(&self.times[b])));
        series.sort_by(|(_, a), (_, b)| {
            let order = |column: &Column| value(column, a[0]).total_cmp(&value(column, b[0]));
            self.keys().iter().map(order).find(|it| it.is_ne()).unwrap_or(std::cmp::Ordering::Equal)
        });
        series
    }

    /// The time of a row, as it was written.
    fn written(&self, row: usize) -> String {
        let column = self.sheet.find(self.table.columns()[0].name());
        column.map(|column| self.sheet.cell(row, column).into_owned()).unwrap_or_default()
    }

    /// The seconds by which a row's clock is ahead of UTC, if it says.
    pub fn offset(&self, row: usize) -> Option<i32> {
        date::offset_in(&self.written(row))
    }

    /// Fails unless the rows of a series lie on the grid that has this tick.
    pub fn check_grid(&self, rows: &[usize], step: &Step, tick: i64) -> Result<()> {
        let is_on =
            |time: f64| step.is_on_a_tick(time) && (step.tick(time) - tick) % step.count == 0;
        let Some(&row) = rows.iter().find(|&&row| !is_on(self.times[row])) else { return Ok(()) };
        let (place, series, time, name) =
            (self.table.place(row), self.title(&self.key(row)), self.written(row), step.name());
        Err(Error::data(message!(
            "{place}: {series} has the time {time}, which is off its step of {name}; correct it, or give "
            [every] " with " [aggregate] " to gather the rows into periods"
        )))
    }

    /// Fails if the rows of a period are several, but for the hour that the end of summer time repeats.
    pub fn check_single(&self, rows: &[usize]) -> Result<()> {
        match *rows {
            [_] => Ok(()),
            [first, second] if self.offset(first) != self.offset(second) => Ok(()),
            _ => {
                let [first, second] = [rows[0], rows[1]].map(|row| self.table.place(row));
                let (series, time) = (self.title(&self.key(rows[0])), self.written(rows[0]));
                Err(Error::data(message!(
                    "{series} repeats the time {time} ({first} and {second}); name the columns that tell series apart with "
                    [by] ", or combine the rows with " [aggregate] " sum or mean"
                )))
            }
        }
    }
}

/// A number, or the rank of a category; NaN if it is missing.
pub(super) fn value(column: &Column, row: usize) -> f64 {
    match (column.numbers(), column.categories()) {
        (Some(numbers), _) => numbers[row],
        (_, Some(text)) if !column.is_missing(row) => text.codes()[row].into(),
        _ => f64::NAN,
    }
}

/// The one value of a period's rows, or NaN if they have none. For text it is the first in order.
pub(super) fn combined(column: &Column, rows: &[usize], aggregate: Aggregate) -> f64 {
    let values = rows.iter().map(|&row| value(column, row)).filter(|value| !value.is_nan());
    let count = values.clone().count();
    match aggregate {
        _ if count == 0 || column.categories().is_some() => values.fold(f64::NAN, f64::min),
        Aggregate::Sum => values.sum(),
        Aggregate::Mean => values.sum::<f64>() / count as f64,
    }
}

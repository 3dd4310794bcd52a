//! A column of a query's result, and the order of rows.

use std::cmp::Ordering;

use mlshop_reports::Cell;
use mlshop_tables::{Column, ColumnType, Values};
use serde_json::Value;

use crate::keywords;

/// Whole numbers below this are exact as floats.
const MAX_EXACT: f64 = (1u64 << 53) as f64;

/// Values of any type as numbers that sort as they do: text is its place among the column's sorted
/// categories, and a missing value is NaN.
pub struct Series<'a> {
    pub name: String,
    pub values: Vec<f64>,
    /// The column whose type the values have. Without one they are plain numbers.
    pub like: Option<&'a Column>,
}

impl<'a> Series<'a> {
    pub fn of(column: &'a Column, rows: &[usize]) -> Self {
        let value = |&row: &usize| match column.values() {
            _ if column.is_missing(row) => f64::NAN,
            Values::Numbers(numbers) => numbers[row],
            Values::Categories(text) => text.codes()[row].into(),
        };
        let values = rows.iter().map(value).collect();
        Self { name: column.name().into(), values, like: Some(column) }
    }

    pub fn take(&self, rows: impl Iterator<Item = usize>) -> Self {
        let values = rows.map(|row| self.values[row]).collect();
        Self { name: self.name.clone(), values, like: self.like }
    }

    pub fn is_text(&self) -> bool {
        self.like.is_some_and(|column| column.column_type() == ColumnType::Text)
    }

    pub fn json(&self, row: usize) -> Value {
        let value = self.values[row];
        match self.like.map(|column| (column, column.values(), column.column_type())) {
            _ if value.is_nan() => Value::Null,
            Some((_, Values::Categories(text), _)) => text.names()[value as usize].as_str().into(),
            Some((column, _, ColumnType::Date)) => column.kind().format_with_offset(value).into(),
            Some((_, _, ColumnType::Boolean)) => (value == 1.0).into(),
            _ if value.fract() == 0.0 && value.abs() < MAX_EXACT => (value as i64).into(),
            _ => value.into(),
        }
    }

    pub fn text(&self, row: usize) -> String {
        match self.json(row) {
            Value::Null => String::new(),
            value => keywords::text(&value),
        }
    }

    pub fn cell(&self, row: usize) -> Cell {
        match self.json(row) {
            Value::Null => Cell::blank(),
            Value::Number(number) => Cell::number(number.to_string()),
            value => keywords::text(&value).into(),
        }
    }
}

/// Orders two rows by columns, each with whether it descends. Missing values come last either way.
pub fn compare(keys: &[(&Series, bool)], first: usize, second: usize) -> Ordering {
    let by_key = keys.iter().map(|&(key, descends)| {
        let (a, b) = (key.values[first], key.values[second]);
        let order = if descends { b.partial_cmp(&a) } else { a.partial_cmp(&b) };
        order.unwrap_or_else(|| a.is_nan().cmp(&b.is_nan()))
    });
    by_key.fold(Ordering::Equal, Ordering::then)
}

/// The rows in that order. Ties keep theirs.
pub fn sorted(n_rows: usize, keys: &[(&Series, bool)]) -> Vec<usize> {
    let mut rows = Vec::from_iter(0..n_rows);
    rows.sort_by(|&a, &b| compare(keys, a, b));
    rows
}

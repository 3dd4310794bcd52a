//! Taking values out of polars' columns.

use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Error, Result};
use polars::prelude::{Column, DataFrame, DataType, PolarsError};

use super::cells::Cells;
use crate::{Note, names};

/// The columns of a frame, without those that are neither numbers nor can be written as text.
pub(super) fn columns(frame: &DataFrame, notes: &mut Vec<Note>) -> Vec<(String, Cells)> {
    let convert = |column: &Column| match numbers(column) {
        Ok(Some(values)) if !column.dtype().is_bool() => Ok(Cells::numbers(values)),
        _ => cells(column).map(|cells| Cells::strings(cells.iter().map(Some))),
    };
    let (mut columns, mut left_out) = (Vec::new(), Vec::new());
    for column in frame.columns() {
        match convert(column) {
            Ok(cells) => columns.push((column.name().to_string(), cells)),
            Err(_) => left_out.push(column.name()),
        }
    }
    notes.extend(names::unreadable_columns(&left_out));
    columns
}

/// The values of a column of numbers or booleans, with NaN where one is missing.
pub(super) fn numbers(column: &Column) -> Result<Option<Vec<f64>>> {
    if !column.dtype().is_primitive_numeric() && !column.dtype().is_bool() {
        return Ok(None);
    }
    let cast = column.cast(&DataType::Float64).map_err(|cause| unreadable(column, &cause))?;
    let mut values = Vec::with_capacity(column.len());
    for chunk in cast.f64().map_err(|cause| unreadable(column, &cause))?.downcast_iter() {
        values.extend(chunk.iter().map(|value| value.copied().unwrap_or(f64::NAN)));
    }
    Ok(Some(values))
}

/// The values of any column as text, empty where one is missing.
pub(super) fn cells(column: &Column) -> Result<Vec<String>> {
    if column.dtype().is_float()
        && let Some(values) = numbers(column)?
    {
        // 2.0 is the label "2", where polars would write "2.0".
        let text = |value: f64| if value.is_nan() { String::new() } else { value.to_string() };
        return Ok(values.into_iter().map(text).collect());
    }
    let cast = column.cast(&DataType::String).map_err(|cause| unreadable(column, &cause))?;
    let mut cells = Vec::with_capacity(column.len());
    for chunk in cast.str().map_err(|cause| unreadable(column, &cause))?.downcast_iter() {
        cells.extend(chunk.iter().map(|cell| cell.unwrap_or_default().to_owned()));
    }
    Ok(cells)
}

fn unreadable(column: &Column, cause: &PolarsError) -> Error {
    Error::data(format!("column {} cannot be read: {cause}", quoted(column.name())))
}

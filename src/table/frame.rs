//! Taking values out of polars' columns.

use polars::prelude::{Column, DataFrame, DataType, PolarsError};

use super::names::quoted;
use crate::{Error, Result};

pub(super) fn names(frame: &DataFrame) -> Vec<String> {
    frame.columns().iter().map(|column| column.name().to_string()).collect()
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
    for_each_cell(&cast, |cell| cells.push(cell.to_owned()))?;
    Ok(cells)
}

/// Visits the cells of a column of strings, without copying them.
pub(super) fn for_each_cell(column: &Column, mut visit: impl FnMut(&str)) -> Result<()> {
    for chunk in column.str().map_err(|cause| unreadable(column, &cause))?.downcast_iter() {
        chunk.iter().for_each(|cell| visit(cell.unwrap_or_default()));
    }
    Ok(())
}

fn unreadable(column: &Column, cause: &PolarsError) -> Error {
    Error::data(format!("column {} cannot be read: {cause}", quoted(column.name())))
}

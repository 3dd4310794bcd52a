//! From the input columns to the matrix that an estimator takes.

use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Error, Result};
use mlshop_tables::ColumnType;
use ndarray::Array1;

use super::graph::{Graph, ML, Value};
use super::proto::{Attribute, DataType};
use crate::calendar::Part;
use crate::encoding::{Encoding, Feature};
use crate::prepare::Preparation;
use crate::scaler::Scaler;

/// Declares the input for a column.
pub fn input<'g>(graph: &'g Graph, column: &Feature) -> Value<'g> {
    let is_text = column.kind.column_type() == ColumnType::Text;
    graph.input(&column.name, if is_text { DataType::String } else { DataType::Double })
}

/// The scaled features, from the [`input`] of each column.
pub fn prepare<'g>(inputs: &[Value<'g>], preparation: &Preparation) -> Result<Value<'g>> {
    let encoded =
        inputs.iter().zip(&preparation.columns).map(|(&input, column)| encode(input, column));
    Ok(scale(inputs[0].graph.concat(&encoded.collect::<Result<Vec<_>>>()?), &preparation.scaler))
}

fn encode<'g>(input: Value<'g>, column: &Feature) -> Result<Value<'g>> {
    let (missing, unknown, one_hot) = match column.encoding {
        Encoding::Number { fill } => return Ok(input.unary("IsNaN").select(fill, input)),
        Encoding::Parts(ref parts) => {
            let each =
                parts.iter().map(|&(part, fill)| part_of(input, part, fill.unwrap_or(f64::NAN)));
            return Ok(input.graph.concat(&each.collect::<Vec<_>>()));
        }
        Encoding::Words(_) => {
            let name = quoted(&column.name);
            let message =
                format!("column {name} is free text, which ONNX cannot express; train without it");
            return Err(Error::usage(message));
        }
        Encoding::Codes { fill, .. } => (Some(fill), Some(fill), false),
        Encoding::OneHot { fill, .. } => (Some(fill), None, true),
        Encoding::Pooled { rare, missing, one_hot, .. } => (missing, rare, one_hot),
    };
    // A place for each category, then one for a missing value and one for any other text.
    let known = column.categories().len();
    let keys = column.categories().iter().cloned().chain([String::new()]).collect();
    let attributes = vec![
        Attribute::strings("keys_strings", keys),
        Attribute::ints("values_int64s", 0..=known),
        Attribute::int("default_int64", known as i64 + 1),
    ];
    let places = input.apply(&format!("{ML}.LabelEncoder"), &[], attributes);
    let codes = (0..known).map(Some).chain([missing, unknown]);
    let codes = places
        .look_up(codes.map(|code| code.map_or(f64::NAN, |it| it as f64)).collect::<Array1<_>>());
    Ok(if one_hot {
        codes.is("Equal", Array1::range(0.0, column.width() as f64, 1.0))
    } else {
        codes
    })
}

fn part_of(value: Value<'_>, part: Part, fill: f64) -> Value<'_> {
    let is_missing = value.unary("IsNaN");
    let present = match part {
        Part::Missing => return is_missing.cast(DataType::Double),
        Part::Value => value,
        Part::Month => month_and_day(value).0,
        Part::Day => month_and_day(value).1,
        Part::Weekday => divide(value.unary("Floor") + 3.0, 7.0).1,
        Part::TimeOfDay => round((value - value.unary("Floor")) * 86_400.0) / 3600.0,
        Part::InMonth(_) | Part::OnWeekday(_) | Part::InHour(_) => {
            let (whole, own) = part.season().expect("these are the seasons");
            part_of(value, whole, fill).unary("Floor").is("Equal", own)
        }
    };
    is_missing.select(fill, present)
}

/// Halves go up, where ONNX's `Round` would take them to the even neighbour.
pub fn round(value: Value<'_>) -> Value<'_> {
    (value + 0.5).unary("Floor")
}

/// The quotient, rounded down, and the remainder.
fn divide(value: Value<'_>, divisor: f64) -> (Value<'_>, Value<'_>) {
    let quotient = (value / divisor).unary("Floor");
    (quotient, value - quotient * divisor)
}

/// It counts in years that start on 1 March, so that a leap day is the last of its year.
fn month_and_day<'g>(days_since_1970: Value<'g>) -> (Value<'g>, Value<'g>) {
    const DAYS_BEFORE_1970: f64 = 719_468.0;
    // The days left over after whole periods, four of which have this many days.
    let day_within =
        |day: Value<'g>, days_in_four| divide(divide(day * 4.0 + 3.0, days_in_four).1, 4.0).0;
    let day_of_century = day_within(days_since_1970.unary("Floor") + DAYS_BEFORE_1970, 146_097.0);
    let day_of_year = day_within(day_of_century, 1461.0);
    // From March on, every five months have 153 days.
    let (months, fifths_of_days) = divide(day_of_year * 5.0 + 2.0, 153.0);
    (divide(months + 2.0, 12.0).1 + 1.0, divide(fifths_of_days, 5.0).0 + 1.0)
}

/// The scaler's own operations in its own order, so that a value on a threshold stays on it.
fn scale<'g>(features: Value<'g>, scaler: &Scaler) -> Value<'g> {
    match scaler {
        Scaler::None => features,
        Scaler::Standard { mean, scale } => (features - &mean[..]) / &scale[..],
        Scaler::Minmax(scaler) => {
            let lines = Array1::from(scaler.lines());
            (features - lines.map(|it| it.origin)) * lines.map(|it| it.slope)
                + lines.map(|it| it.intercept)
        }
    }
}

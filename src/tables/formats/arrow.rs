//! The types that Parquet has no name for, which Arrow's writers describe in the file's metadata.

use std::collections::HashMap;

use base64::prelude::{BASE64_STANDARD, Engine};
use polars_arrow_format::ipc::planus::ReadAsRoot;
use polars_arrow_format::ipc::{FieldRef, MessageHeaderRef, MessageRef, TimeUnit, TypeRef};

use crate::date;

pub(super) enum ArrowType {
    /// Time stamps in this zone.
    Zoned(String),
    /// With the ticks in a second.
    Duration(f64),
    /// pandas' periods, which gives the first day of one from its ordinal.
    Period(fn(f64) -> f64),
}

/// By column name, from the value of `ARROW:schema`.
pub(super) fn types(encoded: &str) -> Option<HashMap<String, ArrowType>> {
    let bytes = BASE64_STANDARD.decode(encoded).ok()?;
    // A length comes first, and in all but the oldest files a marker before that.
    let message = bytes.strip_prefix(&[0xff; 4]).unwrap_or(&bytes).get(4..)?;
    let MessageHeaderRef::Schema(schema) =
        MessageRef::read_as_root(message).ok()?.header().ok()??
    else {
        return None;
    };
    let named = |field: FieldRef<'_>| Some((field.name().ok()??.to_owned(), of_field(field)?));
    Some(schema.fields().ok()??.iter().flatten().filter_map(named).collect())
}

fn of_field(field: FieldRef<'_>) -> Option<ArrowType> {
    match field.type_().ok()?? {
        TypeRef::Timestamp(stamp) => Some(ArrowType::Zoned(stamp.timezone().ok()??.into())),
        TypeRef::Duration(duration) => Some(ArrowType::Duration(match duration.unit().ok()? {
            TimeUnit::Second => 1.0,
            TimeUnit::Millisecond => 1e3,
            TimeUnit::Microsecond => 1e6,
            TimeUnit::Nanosecond => 1e9,
        })),
        _ => field.custom_metadata().ok()??.iter().flatten().find_map(|entry| {
            let extension: serde_json::Value = serde_json::from_str(entry.value().ok()??).ok()?;
            period(extension["freq"].as_str()?).map(ArrowType::Period)
        }),
    }
}

fn period(frequency: &str) -> Option<fn(f64) -> f64> {
    fn month(ordinal: f64) -> f64 {
        let (year, month) = (1970.0 + ordinal.div_euclid(12.0), 1.0 + ordinal.rem_euclid(12.0));
        date::days(year as i16, month as i16, 1).unwrap_or(f64::NAN)
    }
    Some(match frequency {
        "Y-DEC" | "A-DEC" => |ordinal| month(12.0 * ordinal),
        "Q-DEC" => |ordinal| month(3.0 * ordinal),
        "M" => month,
        // The week that holds 1970-01-01, a Thursday, has the ordinal 1.
        "W-SUN" => |ordinal| 7.0 * ordinal - 10.0,
        "D" => |ordinal| ordinal,
        "h" | "H" => |ordinal| ordinal / 24.0,
        "min" | "T" => |ordinal| ordinal / 1440.0,
        _ => return None,
    })
}

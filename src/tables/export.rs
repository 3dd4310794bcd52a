//! Turning CSV that we wrote into JSON Lines or Parquet.
//!
//! Both formats want a column's type before its first value, so the CSV is read twice.

use std::io::{self, Read, Seek, Write};
use std::path::Path;
use std::sync::Arc;

use csv::StringRecord;
use mlshop_estimators::Result;
use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::data_type::{BoolType, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::errors::ParquetError;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;
use serde_json::{Map, Value};

/// The cells in a row group, which is held in memory.
const GROUP_CELLS: usize = 1 << 19;

/// A format other than CSV.
#[derive(Clone, Copy)]
pub enum Export {
    /// An object on each line.
    JsonLines,
    /// Apache Parquet.
    Parquet,
}

/// What all the cells of a column can be written as, without loss.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Field {
    Boolean,
    Integer,
    Float,
    Text,
}

impl Field {
    fn of(cell: &str) -> Self {
        let digits = cell.strip_prefix('-').unwrap_or(cell).as_bytes();
        // `007` and `+41` are codes.
        let is_plain = matches!(digits, [b'1'..=b'9', ..] | [b'0'] | [b'0', b'.', ..]);
        let is_whole = digits.iter().all(u8::is_ascii_digit);
        match () {
            () if matches!(cell, "true" | "True" | "TRUE" | "false" | "False" | "FALSE") => {
                Self::Boolean
            }
            () if is_plain && is_whole && cell.parse::<i64>().is_ok() => Self::Integer,
            () if is_plain && !is_whole && cell.parse().is_ok_and(f64::is_finite) => Self::Float,
            () => Self::Text,
        }
    }

    fn widen(self, other: Self) -> Self {
        match (self, other) {
            _ if self == other => self,
            (Self::Integer, Self::Float) | (Self::Float, Self::Integer) => Self::Float,
            _ => Self::Text,
        }
    }
}

impl Export {
    /// The format that a file's name asks for.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "jsonl" | "ndjson" => Some(Self::JsonLines),
            "parquet" => Some(Self::Parquet),
            _ => None,
        }
    }

    /// Writes the table that is in `csv`, from its start.
    pub fn write(self, csv: &mut (impl Read + Seek), out: &mut dyn Write) -> Result<()> {
        csv.rewind()?;
        let mut reader = csv::Reader::from_reader(&mut *csv);
        let names = reader.headers().map_err(io::Error::from)?.clone();
        let mut fields: Vec<Option<Field>> = vec![None; names.len()];
        for row in reader.into_records() {
            for (field, cell) in fields.iter_mut().zip(&row.map_err(io::Error::from)?) {
                if !cell.is_empty() {
                    *field =
                        Some(field.map_or(Field::of(cell), |field| field.widen(Field::of(cell))));
                }
            }
        }
        let columns: Vec<_> =
            names.iter().zip(fields.into_iter().map(|it| it.unwrap_or(Field::Text))).collect();
        csv.rewind()?;
        let mut rows = csv::Reader::from_reader(csv).into_records().map(|row| Ok(row?));
        Ok(match self {
            Self::JsonLines => json_lines(&columns, &mut rows, out),
            Self::Parquet => parquet(&columns, &mut rows, out),
        }?)
    }
}

type Rows<'a> = &'a mut dyn Iterator<Item = io::Result<StringRecord>>;

fn is_true(cell: &str) -> bool {
    cell.eq_ignore_ascii_case("true")
}

fn json_lines(columns: &[(&str, Field)], rows: Rows<'_>, out: &mut dyn Write) -> io::Result<()> {
    for row in rows {
        let entry = |(&(name, field), cell): (&(&str, Field), &str)| {
            let value = match field {
                _ if cell.is_empty() => Value::Null,
                Field::Boolean => is_true(cell).into(),
                Field::Integer => cell.parse::<i64>().ok().into(),
                Field::Float => cell.parse::<f64>().ok().into(),
                Field::Text => cell.into(),
            };
            (name.to_owned(), value)
        };
        serde_json::to_writer(
            &mut *out,
            &columns.iter().zip(&row?).map(entry).collect::<Map<_, _>>(),
        )?;
        out.write_all(b"\n")?;
    }
    Ok(())
}

fn parquet(columns: &[(&str, Field)], rows: Rows<'_>, out: &mut dyn Write) -> io::Result<()> {
    let leaf = |&(name, field): &(&str, Field)| {
        let (physical, logical) = match field {
            Field::Boolean => (Physical::BOOLEAN, None),
            Field::Integer => (Physical::INT64, None),
            Field::Float => (Physical::DOUBLE, None),
            Field::Text => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
        };
        let leaf = Type::primitive_type_builder(name, physical).with_logical_type(logical);
        leaf.with_repetition(Repetition::OPTIONAL).build().map(Arc::new)
    };
    let leaves = columns.iter().map(leaf).collect::<Result<_, _>>()?;
    let schema = Type::group_type_builder("schema").with_fields(leaves).build()?;
    let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
    // The writer needs a sink that can be sent to a thread, so it fills a buffer that we empty.
    let mut file = SerializedFileWriter::new(Vec::new(), schema.into(), properties.into())?;
    loop {
        let batch: Vec<_> =
            rows.take(GROUP_CELLS.div_ceil(columns.len())).collect::<Result<_, _>>()?;
        if batch.is_empty() {
            return out.write_all(&file.into_inner()?);
        }
        let mut group = file.next_row_group()?;
        for (at, (_, field)) in columns.iter().enumerate() {
            let column = group.next_column()?.expect("the schema has a leaf for each column");
            let cells: Vec<&str> = batch.iter().map(|row| &row[at]).collect();
            match field {
                Field::Boolean => put::<BoolType>(column, &cells, is_true),
                Field::Integer => {
                    put::<Int64Type>(column, &cells, |cell| cell.parse().unwrap_or_default())
                }
                Field::Float => {
                    put::<DoubleType>(column, &cells, |cell| cell.parse().unwrap_or_default())
                }
                Field::Text => put::<ByteArrayType>(column, &cells, |cell| cell.into()),
            }?;
        }
        group.close()?;
        out.write_all(&std::mem::take(file.inner_mut()))?;
    }
}

fn put<T: DataType>(
    mut column: SerializedColumnWriter<'_>,
    cells: &[&str],
    value: fn(&str) -> T::T,
) -> Result<(), ParquetError> {
    let levels: Vec<i16> = cells.iter().map(|cell| i16::from(!cell.is_empty())).collect();
    let values: Vec<_> =
        cells.iter().filter(|cell| !cell.is_empty()).map(|cell| value(cell)).collect();
    column.typed::<T>().write_batch(&values, Some(&levels), None)?;
    column.close()
}

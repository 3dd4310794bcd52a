//! Turning CSV that we wrote into the format that a file's name asks for.
//!
//! Typed formats want a column's type before its first value, so the CSV is read twice.

use std::io::{self, Read, Seek, Write};
use std::path::Path;
use std::sync::Arc;

use csv::StringRecord;
use flate2::write::GzEncoder;
use mlshop_estimators::{Error, Result};
use parquet::basic::{Compression, LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::data_type::{BoolType, ByteArrayType, DataType, DoubleType, Int32Type, Int64Type};
use parquet::errors::ParquetError;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;
use rust_xlsxwriter::{ExcelDateTime, Workbook, XlsxError};
use serde_json::{Map, Value};

/// The cells in a row group, which is held in memory.
const GROUP_CELLS: usize = 1 << 19;

/// How a table is written. The default is plain CSV.
#[derive(Clone, Copy, Default)]
pub struct Export {
    format: Format,
    is_gzipped: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Format {
    #[default]
    Csv,
    Tsv,
    Json,
    JsonLines,
    Parquet,
    Xlsx,
}

/// What all the cells of a column can be written as, without loss.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Field {
    Boolean,
    Integer,
    Float,
    Date,
    /// With a time of day, and no offset.
    Timestamp,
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
            () if seconds(cell).is_some() && cell.len() == 10 => Self::Date,
            () if seconds(cell).is_some() => Self::Timestamp,
            () => Self::Text,
        }
    }

    fn widen(self, other: Self) -> Self {
        match (self, other) {
            _ if self == other => self,
            (Self::Integer, Self::Float) | (Self::Float, Self::Integer) => Self::Float,
            (Self::Date, Self::Timestamp) | (Self::Timestamp, Self::Date) => Self::Timestamp,
            _ => Self::Text,
        }
    }
}

/// The seconds since 1970 of `2024-01-31` or `2024-01-31T09:30:00`.
fn seconds(cell: &str) -> Option<i64> {
    let has_the_form = cell.len() == 10 || cell.len() == 19 && cell.find(':') == Some(13);
    let has_the_form = has_the_form && cell.matches('-').count() == 2 && !cell.contains('+');
    let moment: jiff::civil::DateTime = has_the_form.then(|| cell.parse().ok())??;
    Some(moment.duration_since(jiff::civil::date(1970, 1, 1).into()).as_secs())
}

impl Export {
    /// The format that a file's name asks for, and CSV if it asks for none.
    pub fn of(path: &Path) -> Result<Self> {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let stem = name.strip_suffix(".gz").unwrap_or(&name);
        let format = match stem.rsplit_once('.').unwrap_or_default().1 {
            "tsv" => Format::Tsv,
            "json" => Format::Json,
            "jsonl" | "ndjson" => Format::JsonLines,
            "parquet" => Format::Parquet,
            "xlsx" => Format::Xlsx,
            "arff" | "arrow" | "bz2" | "feather" | "ods" | "xls" | "xlsb" | "xlsm" | "xz"
            | "zip" | "zst" => {
                return Err(Error::usage(format!(
                    "cannot write {}: tables are written as .csv, .tsv, .json, .jsonl, .parquet or \
                     .xlsx, also with .gz",
                    path.display()
                )));
            }
            _ => Format::Csv,
        };
        Ok(Self { format, is_gzipped: stem.len() < name.len() })
    }

    /// Whether its cells have types, so that a spreadsheet takes no text for a formula.
    pub fn is_typed(self) -> bool {
        !matches!(self.format, Format::Csv | Format::Tsv)
    }

    /// Writes the table that is in `csv`. The columns marked in `is_text` stay text.
    pub fn write(
        self,
        csv: &mut (impl Read + Seek),
        is_text: &[bool],
        out: &mut dyn Write,
    ) -> Result<()> {
        if self.is_gzipped {
            let mut packed = GzEncoder::new(out, flate2::Compression::default());
            Self { is_gzipped: false, ..self }.write(csv, is_text, &mut packed)?;
            return Ok(packed.try_finish()?);
        }
        csv.rewind()?;
        if self.format == Format::Csv {
            return Ok(io::copy(csv, out).map(drop)?);
        }
        let mut reader = csv::Reader::from_reader(&mut *csv);
        let names = reader.headers().map_err(io::Error::from)?.clone();
        let mut fields: Vec<_> = is_text.iter().map(|it| it.then_some(Field::Text)).collect();
        for row in reader.into_records() {
            for (field, cell) in fields.iter_mut().zip(&row.map_err(io::Error::from)?) {
                if !cell.is_empty() && *field != Some(Field::Text) {
                    let own = Field::of(cell);
                    *field = Some(field.map_or(own, |field| field.widen(own)));
                }
            }
        }
        let columns: Vec<_> =
            names.iter().zip(fields.into_iter().map(|it| it.unwrap_or(Field::Text))).collect();
        csv.rewind()?;
        let rows = &mut csv::Reader::from_reader(csv).into_records().map(|row| Ok(row?));
        Ok(match self.format {
            Format::Json => json(&columns, rows, ["[", ",\n", "]\n"], out),
            Format::JsonLines => json(&columns, rows, ["", "\n", "\n"], out),
            Format::Parquet => parquet(&columns, rows, out),
            Format::Xlsx => out.write_all(&xlsx(&columns, rows).map_err(io::Error::other)?),
            Format::Csv | Format::Tsv => {
                let mut tsv = csv::WriterBuilder::new().delimiter(b'\t').from_writer(out);
                [Ok(names.clone())]
                    .into_iter()
                    .chain(rows)
                    .try_for_each(|row| io::Result::Ok(tsv.write_record(&row?)?))?;
                tsv.flush()
            }
        }?)
    }
}

type Rows<'a> = &'a mut dyn Iterator<Item = io::Result<StringRecord>>;

fn is_true(cell: &str) -> bool {
    cell.eq_ignore_ascii_case("true")
}

fn json(
    columns: &[(&str, Field)],
    rows: Rows<'_>,
    [start, separator, end]: [&str; 3],
    out: &mut dyn Write,
) -> io::Result<()> {
    let entry = |(&(name, field), cell): (&(&str, Field), &str)| {
        let value = match field {
            _ if cell.is_empty() => Value::Null,
            Field::Boolean => is_true(cell).into(),
            Field::Integer => cell.parse::<i64>().ok().into(),
            Field::Float => cell.parse::<f64>().ok().into(),
            Field::Date | Field::Timestamp | Field::Text => cell.into(),
        };
        (name.to_owned(), value)
    };
    out.write_all(start.as_bytes())?;
    for (at, row) in rows.enumerate() {
        let record: Map<_, _> = columns.iter().zip(&row?).map(entry).collect();
        write!(out, "{}{}", if at > 0 { separator } else { "" }, Value::Object(record))?;
    }
    out.write_all(end.as_bytes())
}

fn xlsx(columns: &[(&str, Field)], rows: Rows<'_>) -> Result<Vec<u8>, XlsxError> {
    let [date, timestamp] = ["yyyy-mm-dd", "yyyy-mm-dd hh:mm:ss"]
        .map(|format| rust_xlsxwriter::Format::new().set_num_format(format));
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, columns.iter().map(|(name, _)| *name))?.set_freeze_panes(1, 0)?;
    for (row, cells) in (1..).zip(rows) {
        for ((column, (_, field)), cell) in (0..).zip(columns).zip(&cells?) {
            // Excel keeps 15 digits, and no date before 1900.
            let number =
                || cell.parse::<f64>().ok().filter(|_| *field == Field::Float || cell.len() < 16);
            match field {
                _ if cell.is_empty() => continue,
                Field::Boolean => sheet.write_boolean(row, column, is_true(cell)),
                Field::Integer | Field::Float if let Some(number) = number() => {
                    sheet.write_number(row, column, number)
                }
                Field::Date | Field::Timestamp
                    if let Ok(at) = ExcelDateTime::parse_from_str(cell) =>
                {
                    let format = if *field == Field::Date { &date } else { &timestamp };
                    sheet.write_datetime_with_format(row, column, at, format)
                }
                _ => sheet.write_string(row, column, cell),
            }?;
        }
    }
    sheet.set_autofit_max_width(400).autofit();
    workbook.save_to_buffer()
}

fn parquet(columns: &[(&str, Field)], rows: Rows<'_>, out: &mut dyn Write) -> io::Result<()> {
    let leaf = |&(name, field): &(&str, Field)| {
        let (physical, logical) = match field {
            Field::Boolean => (Physical::BOOLEAN, None),
            Field::Integer => (Physical::INT64, None),
            Field::Float => (Physical::DOUBLE, None),
            Field::Date => (Physical::INT32, Some(LogicalType::Date)),
            Field::Timestamp => {
                (Physical::INT64, Some(LogicalType::timestamp(false, TimeUnit::MILLIS)))
            }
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
                Field::Date => put::<Int32Type>(column, &cells, |cell| {
                    (seconds(cell).unwrap_or(0) / 86_400) as i32
                }),
                Field::Timestamp => {
                    put::<Int64Type>(column, &cells, |cell| seconds(cell).unwrap_or(0) * 1000)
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

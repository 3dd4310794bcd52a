//! Parquet files, a column at a time and with their declared types.

use std::ops::Range;
use std::thread;

use half::f16;
use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Error, Result};
use num_bigint::BigInt;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type as Physical};
use parquet::column::reader::get_typed_column_reader;
use parquet::data_type::{
    BoolType, ByteArrayType, DataType, DoubleType, FixedLenByteArrayType, FloatType, Int32Type,
    Int64Type, Int96Type,
};
use parquet::file::metadata::RowGroupMetaData;
use parquet::file::reader::{ChunkReader, FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;

use super::arrow::{self, ArrowType};
use super::contain::contained;
use crate::batches::BATCH_LINES;
use crate::cells::{Cells, Storage, Strings};
use crate::limits::{Budget, MAX_DEPTH, allow_in_memory};
use crate::options::Options;
use crate::source::Source;
use crate::zone::Times;
use crate::{Note, names};

const BATCH: usize = 1 << 13;
/// The most bytes that the description of the columns may take.
const MAX_FOOTER: usize = 64 << 20;
/// No float holds a longer one.
const MAX_DECIMAL_BYTES: usize = 128;

fn damaged(cause: impl std::fmt::Display) -> Error {
    let cause = quoted(cause.to_string().trim_start_matches("Parquet error: "));
    Error::data(format!(
        "the Parquet file is cut off, damaged or in a form that cannot be read: {cause}"
    ))
}

/// All the rows, or else a batch of row groups from the first of `unread`, which it takes off.
pub(crate) fn read(
    input: impl ChunkReader + 'static,
    unread: Option<&mut Range<usize>>,
    options: &Options,
    notes: &mut Vec<Note>,
) -> Result<Source> {
    let length = input.len() as usize;
    let footer = match input.get_bytes(length.saturating_sub(8) as u64, 8).as_deref() {
        Ok(&[a, b, c, d, b'P', b'A', b'R', b'1']) => u32::from_le_bytes([a, b, c, d]) as usize,
        _ => return Err(damaged("it has no footer")),
    };
    if footer > MAX_FOOTER.min(length) {
        return Err(damaged("its footer is too long"));
    }
    let read = || {
        let file = SerializedFileReader::new(input).map_err(damaged)?;
        let all = file.metadata().row_groups();
        let groups = unread.map_or(0..all.len(), |unread| next_batch(all, unread));
        table(&file, groups, Budget::of_packed(length, options), options, notes)
    };
    // The crate follows nested groups by recursion, so it gets a stack for the deepest schema that
    // the footer could hold.
    let worker = thread::Builder::new().stack_size((4 << 20) + (footer << 8).min(1 << 30));
    thread::scope(|scope| {
        let work = worker.spawn_scoped(scope, || contained(read))?;
        work.join().ok().flatten().unwrap_or_else(|| Err(damaged("a page makes no sense")))
    })
}

fn total(sizes: impl Iterator<Item = i64>) -> usize {
    sizes.fold(0, |sum, size| sum.saturating_add(size.try_into().unwrap_or(usize::MAX)))
}

fn n_rows(groups: &[RowGroupMetaData]) -> usize {
    total(groups.iter().map(RowGroupMetaData::num_rows))
}

fn next_batch(all: &[RowGroupMetaData], unread: &mut Range<usize>) -> Range<usize> {
    let start = unread.start.min(all.len());
    // No batch may be without rows.
    let is_enough =
        |&end: &usize| n_rows(&all[start..end]) >= BATCH_LINES && n_rows(&all[end..]) > 0;
    *unread = (start..all.len()).find(is_enough).unwrap_or(all.len())..all.len();
    start..unread.start
}

fn table(
    file: &dyn FileReader,
    chosen: Range<usize>,
    budget: Budget,
    options: &Options,
    notes: &mut Vec<Note>,
) -> Result<Source> {
    let (schema, all) =
        (file.metadata().file_metadata().schema_descr(), file.metadata().row_groups());
    let groups = &all[chosen.clone()];
    budget.allow_cells(n_rows(groups), schema.num_columns())?;
    allow_in_memory(0, n_rows(groups).saturating_mul(schema.num_columns()), options)?;
    let chunks = groups.iter().flat_map(|group| group.columns());
    budget.allow(total(chunks.map(|it| it.uncompressed_size())))?;

    let mut chunks = groups.iter().flat_map(|group| group.columns());
    if chunks.any(|it| {
        it.dictionary_page_offset().unwrap_or(it.data_page_offset()).min(it.compressed_size()) < 0
    }) {
        return Err(damaged("a column has a negative offset or length"));
    }

    let metadata = file.metadata().file_metadata().key_value_metadata().into_iter().flatten();
    let arrow_types = (metadata.filter(|entry| entry.key == "ARROW:schema"))
        .find_map(|entry| arrow::types(entry.value.as_ref()?))
        .unwrap_or_default();

    let (mut columns, mut left_out, mut bytes) = (Vec::new(), Vec::new(), 0);
    for (index, descriptor) in schema.columns().iter().enumerate() {
        let path = descriptor.path().parts();
        if path.len() > MAX_DEPTH {
            return Err(Error::limit(format!(
                "columns are nested past the limit of {MAX_DEPTH} levels"
            )));
        }
        let arrow_type = arrow_types.get(&path[0]);
        let mut column = Column {
            file,
            groups: &chosen,
            index,
            descriptor,
            arrow_type,
            budget,
            bytes: &mut bytes,
        };
        let is_flat = path.len() == 1 && descriptor.max_rep_level() == 0;
        match if is_flat { column.cells()? } else { None } {
            Some(cells) => columns.push((path[0].clone(), cells)),
            None => left_out.push(&path[0]),
        }
    }
    left_out.dedup();
    notes.extend(names::unreadable_columns(&left_out));
    // Where pandas keeps an index that has no name.
    let row_names =
        (0..columns.len()).filter(|&at| columns[at].0.starts_with("__index_level_")).collect();
    let mut source = Source { row_names, ..Source::of_columns(columns, notes)? };
    if groups.len() < all.len() {
        let numbers = (n_rows(&all[..chosen.start])..).take(source.origin.n_rows);
        (source.origin.lines, source.origin.unit) = (numbers.map(|it| it as u32).collect(), "row");
    }
    Ok(source)
}

struct Column<'a> {
    file: &'a dyn FileReader,
    groups: &'a Range<usize>,
    index: usize,
    descriptor: &'a ColumnDescriptor,
    arrow_type: Option<&'a ArrowType>,
    budget: Budget,
    /// The text in all columns so far, which a dictionary may repeat without end.
    bytes: &'a mut usize,
}

impl Column<'_> {
    /// `None` if its values are neither numbers, dates nor text.
    fn cells(&mut self) -> Result<Option<Cells>> {
        let (converted, logical) =
            (self.descriptor.converted_type(), self.descriptor.logical_type_ref());
        let scale = self.descriptor.type_scale();
        let digits = |bytes: &[u8]| match bytes.len() {
            ..=MAX_DECIMAL_BYTES => BigInt::from_signed_bytes_be(bytes).to_string(),
            _ => "inf".into(),
        };
        let is_decimal = converted == ConvertedType::DECIMAL;
        Ok(Some(match self.descriptor.physical_type() {
            Physical::BOOLEAN => Cells::booleans(self.values::<BoolType, _>(|&value| value)?),
            // By way of its digits, so that 0.1 is the 0.1 of the same table in CSV.
            Physical::FLOAT => numbers(self.values::<FloatType, _>(|&value| {
                fast_float2::parse(zmij::Buffer::new().format(value)).unwrap_or(f64::NAN)
            })?),
            Physical::DOUBLE => numbers(self.values::<DoubleType, _>(|&value| value)?),
            Physical::INT32 if converted == ConvertedType::UINT_32 => {
                numbers(self.values::<Int32Type, _>(|value| value.cast_unsigned().into())?)
            }
            Physical::INT32 => self.integers(self.values::<Int32Type, _>(|&value| value.into())?),
            Physical::INT64 => self.integers(self.values::<Int64Type, _>(|&value| value)?),
            Physical::INT96 => self.dates(
                self.values::<Int96Type, _>(|value| value.to_micros())?,
                1_000_000,
                false,
            ),
            Physical::BYTE_ARRAY if is_decimal => {
                decimals(self.values::<ByteArrayType, _>(|value| digits(value.data()))?, scale)
            }
            Physical::FIXED_LEN_BYTE_ARRAY if is_decimal => {
                decimals(self.values::<FixedLenByteArrayType, _>(|it| digits(it.data()))?, scale)
            }
            Physical::FIXED_LEN_BYTE_ARRAY if logical == Some(&LogicalType::Float16) => {
                numbers(self.values::<FixedLenByteArrayType, _>(|value| {
                    value.data().try_into().map_or(f64::NAN, |it| f16::from_le_bytes(it).into())
                })?)
            }
            Physical::FIXED_LEN_BYTE_ARRAY if logical == Some(&LogicalType::Uuid) => {
                let hex = self.values::<FixedLenByteArrayType, _>(|id| {
                    format!("{:032x}", id.data().try_into().map_or(0, u128::from_be_bytes))
                })?;
                Cells::categories(hex)
            }
            Physical::FIXED_LEN_BYTE_ARRAY => return Ok(None),
            Physical::BYTE_ARRAY => return self.text(),
        }))
    }

    fn integers(&self, values: Vec<Option<i64>>) -> Cells {
        let ticks = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1_000,
            TimeUnit::MICROS => 1_000_000,
            TimeUnit::NANOS => 1_000_000_000,
        };
        let times = |ticks: i64| {
            let clock = |time: i64| {
                let (minutes, seconds) =
                    (time / ticks / 60, (time % (ticks * 60)) as f64 / ticks as f64);
                format!(
                    "{:02}:{:02}:{}{seconds}",
                    minutes / 60,
                    minutes % 60,
                    if seconds < 10.0 { "0" } else { "" }
                )
            };
            Cells::strings(values.iter().map(|time| time.map(clock)))
        };
        let each = |value: &dyn Fn(i64) -> f64| {
            Vec::from_iter(values.iter().map(|it| it.map_or(f64::NAN, value)))
        };
        let plain = || Cells::numbers(each(&|value| value as f64));
        match self.arrow_type {
            Some(ArrowType::Duration(ticks)) => {
                return Cells::numbers(each(&|value| value as f64 / ticks)).with_legacy(plain());
            }
            Some(ArrowType::Period(start)) => {
                return Cells::dates(each(&|ordinal| start(ordinal as f64))).with_legacy(plain());
            }
            _ => {}
        }
        match (self.descriptor.logical_type_ref(), self.descriptor.converted_type()) {
            (Some(LogicalType::Timestamp(stamp)), _) => {
                self.dates(values, ticks(&stamp.unit), stamp.is_adjusted_to_u_t_c)
            }
            (Some(LogicalType::Time(time)), _) => times(ticks(&time.unit)),
            (_, ConvertedType::TIMESTAMP_MILLIS) => self.dates(values, 1_000, false),
            (_, ConvertedType::TIMESTAMP_MICROS) => self.dates(values, 1_000_000, false),
            (_, ConvertedType::TIME_MILLIS) => times(1_000),
            (_, ConvertedType::TIME_MICROS) => times(1_000_000),
            (_, ConvertedType::DATE) => Cells::dates(each(&|days| days as f64)),
            (_, ConvertedType::DECIMAL) => {
                let digits = values.iter().map(|value| value.map(|it| it.to_string()));
                decimals(digits.collect(), self.descriptor.type_scale())
            }
            (_, converted)
                if values.iter().flatten().any(|value| value.unsigned_abs() >> 53 > 0)
                    || converted == ConvertedType::UINT_64 =>
            {
                // As digits, so that codes too long for a float can still be read as text.
                let digits = |value: i64| match converted {
                    ConvertedType::UINT_64 => value.cast_unsigned().to_string(),
                    _ => value.to_string(),
                };
                Cells::strings(values.iter().map(|value| value.map(digits)))
            }
            _ => plain(),
        }
    }

    /// Time stamps in `ticks` a second since 1970.
    fn dates(&self, stamps: Vec<Option<i64>>, ticks: i64, are_utc: bool) -> Cells {
        let day = ticks * 86_400;
        let days = |stamp: i64| {
            stamp.div_euclid(day) as f64 + stamp.rem_euclid(day) as f64 / ticks as f64 / 86_400.0
        };
        let days = Vec::from_iter(stamps.into_iter().map(|stamp| stamp.map_or(f64::NAN, days)));
        match self.arrow_type {
            Some(ArrowType::Zoned(zone)) => Storage::Dates(Times::in_zone(&days, zone)).into(),
            _ if are_utc => Storage::Dates(Times::in_zone(&days, "UTC")).into(),
            _ => Cells::dates(days),
        }
    }

    fn text(&mut self) -> Result<Option<Cells>> {
        let (mut strings, mut is_text, mut bytes) = (Strings::default(), true, *self.bytes);
        self.for_each::<ByteArrayType>(&mut |value| {
            let text = value.map_or(Ok(""), |value| str::from_utf8(value.data()));
            is_text &= text.is_ok();
            bytes += value.map_or(0, |value| value.len());
            strings.push(text.unwrap_or_default());
            self.budget.allow(bytes)
        })?;
        *self.bytes = bytes;
        Ok(is_text.then_some(Storage::Text(strings).into()))
    }

    fn values<T: DataType, V>(&self, convert: impl Fn(&T::T) -> V) -> Result<Vec<Option<V>>> {
        let mut values = Vec::new();
        self.for_each::<T>(&mut |value| {
            values.push(value.map(&convert));
            Ok(())
        })?;
        Ok(values)
    }

    /// Visits exactly as many values as the file says that it has rows.
    fn for_each<T: DataType>(
        &self,
        visit: &mut dyn FnMut(Option<&T::T>) -> Result<()>,
    ) -> Result<()> {
        let (mut levels, mut values) = (Vec::new(), Vec::new());
        for group in self.groups.clone() {
            let group = self.file.get_row_group(group).map_err(damaged)?;
            let mut reader =
                get_typed_column_reader::<T>(group.get_column_reader(self.index).map_err(damaged)?);
            let mut left = group.metadata().num_rows() as usize;
            while left > 0 {
                levels.clear();
                values.clear();
                let read =
                    reader.read_records(left.min(BATCH), Some(&mut levels), None, &mut values);
                let (count @ 1.., ..) = read.map_err(damaged)? else {
                    return Err(damaged("a column has too few values"));
                };
                let mut present = values.iter();
                for row in 0..count {
                    visit(if levels.get(row) == Some(&0) { None } else { present.next() })?;
                }
                left = left.saturating_sub(count);
            }
        }
        Ok(())
    }
}

fn numbers(values: Vec<Option<f64>>) -> Cells {
    Cells::numbers(Vec::from_iter(values.into_iter().map(|value| value.unwrap_or(f64::NAN))))
}

/// The nearest floats to `digits` × 10^-`scale`. Whole numbers stay digits, as they may be codes.
fn decimals(digits: Vec<Option<String>>, scale: i32) -> Cells {
    if scale <= 0 {
        return Cells::strings(digits);
    }
    numbers(
        digits
            .into_iter()
            .map(|digits| Some(format!("{}e-{scale}", digits?).parse().unwrap_or(f64::INFINITY)))
            .collect(),
    )
}

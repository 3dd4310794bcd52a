//! What commands read: a table, with the flags on how to read it, and a saved model.

use std::collections::{HashMap, HashSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use mlshop_estimators::diagnostic::{Diagnostic, Topic};
use mlshop_estimators::estimator::require;
use mlshop_estimators::wording::{counted, grouped};
use mlshop_estimators::{Error, ErrorKind, Persist, Result, message};
use mlshop_pipeline::{Log, Pipeline};
use mlshop_tables::{ColumnType, DateOrder, Note, Reader, Sheet, Table};
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer};

use super::call::Call;
use super::keywords;
use crate::host::{Job, Phase, Source};

const HEADING: &str = "Reading the file (detected unless given)";
/// About what a cell takes in memory, with the copies that preparing and boosting make of it.
const BYTES_TO_TRAIN: usize = 40;
const DATE_ORDERS: [&str; 3] = ["day-first", "month-first", "year-first"];

/// A table, and how to read it.
#[derive(Clone, Debug, clap::Args, Deserialize, JsonSchema)]
pub struct Input {
    /// A table (CSV, Parquet, Excel, JSON, ...), - for standard input, or a data set such as @car
    pub file: PathBuf,

    /// The sheet of a workbook, or the file in a zip archive
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    sheet: Option<String>,

    /// The character between cells, or `tab` or `space`
    #[arg(long, value_name = "CHAR", value_parser = character, help_heading = HEADING)]
    #[serde(default, deserialize_with = "character_keyword")]
    #[schemars(with = "Option<String>")]
    delimiter: Option<char>,

    /// The decimal mark: . or ,
    #[arg(long, value_name = "CHAR", value_parser = character, help_heading = HEADING)]
    #[serde(default, deserialize_with = "character_keyword")]
    #[schemars(with = "Option<String>")]
    decimal: Option<char>,

    /// The text encoding, such as windows-1251 or shift_jis
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    encoding: Option<String>,

    /// The first row names the columns
    #[arg(long, conflicts_with = "no_header", help_heading = HEADING)]
    #[serde(default)]
    header: bool,

    /// The first row is data; the columns are column_1, column_2, ...
    #[arg(long, help_heading = HEADING)]
    #[serde(default)]
    no_header: bool,

    /// How to read a date such as 01/02/2024
    #[arg(long, value_name = "ORDER", help_heading = HEADING)]
    #[arg(value_parser = PossibleValuesParser::new(DATE_ORDERS).try_map(|it| date_order(&it)))]
    #[serde(default, deserialize_with = "date_order_keyword")]
    #[schemars(with = "Option<String>", extend("enum" = DATE_ORDERS))]
    dates: Option<DateOrder>,

    /// The first of the hundred years that two digits stand for
    #[arg(long, value_name = "YEAR", help_heading = HEADING)]
    first_year: Option<i16>,

    /// Read a column as number, text, words, boolean or date; other cells count as missing
    #[arg(long = "type", value_name = "COL=TYPE", value_parser = typed, help_heading = HEADING)]
    #[serde(rename = "type", default, deserialize_with = "types_keyword")]
    #[schemars(with = "HashMap<String, String>")]
    types: Vec<(String, ColumnType)>,

    /// Keep Yes and YES as two categories
    #[arg(long, help_heading = HEADING)]
    #[serde(default)]
    keep_case: bool,

    /// A cell that stands for a missing value, such as NA or -999 (can be repeated)
    #[arg(long, value_name = "MARKER", allow_hyphen_values = true, help_heading = HEADING)]
    #[serde(default, deserialize_with = "keywords::list")]
    missing: Vec<String>,

    /// Keep ? and NA as categories in columns of text
    #[arg(long, help_heading = HEADING)]
    #[serde(default)]
    keep_markers: bool,

    /// Refuse stray cells and short rows, instead of taking them as missing
    #[arg(long, help_heading = HEADING)]
    #[serde(default)]
    strict: bool,

    /// The memory that the table may need [default: the machine's]
    #[arg(long, value_name = "GB", help_heading = HEADING)]
    max_memory: Option<f64>,
}

impl Input {
    /// The call with this table as its next argument.
    pub fn append_to(&self, call: Call) -> Call {
        self.append_flags(call.argument(self.file.display()))
    }

    pub fn append_flags(&self, call: Call) -> Call {
        let delimiter =
            self.delimiter.map(|it| if it == '\t' { "tab".into() } else { it.to_string() });
        let dates = DATE_ORDERS.into_iter().find(|word| date_order(word).ok() == self.dates);
        call.option("sheet", &self.sheet)
            .option("delimiter", delimiter)
            .option("decimal", self.decimal)
            .option("encoding", &self.encoding)
            .flag("header", self.header)
            .flag("no-header", self.no_header)
            .option("dates", dates)
            .option("first-year", self.first_year)
            .option("type", self.types.iter().map(|(name, kind)| format!("{name}={kind}")))
            .flag("keep-case", self.keep_case)
            .option("missing", &self.missing)
            .flag("keep-markers", self.keep_markers)
            .flag("strict", self.strict)
            .option("max-memory", self.max_memory)
    }

    /// Another file, read with those of the flags that hold for any.
    pub fn like(&self, file: &Path) -> Self {
        Self { file: file.into(), sheet: None, types: Vec::new(), ..self.clone() }
    }

    /// Reads the file, protects it from being written over, and passes on its notes.
    pub fn sheet(&self, job: &Job) -> Result<Sheet> {
        self.sheet_by(self.reader()?, job)
    }

    /// As [`sheet`](Self::sheet), for a result that has a line for each row of the file.
    pub fn sheet_with_empty_rows(&self, job: &Job) -> Result<Sheet> {
        self.sheet_by(self.reader()?.keep_empty_rows(true), job)
    }

    /// As [`sheet`](Self::sheet), but only a sample of a file that is too long to train on in memory.
    pub fn sheet_or_sample(&self, job: &Job) -> Result<Sheet> {
        let is_unlimited = job.host.max_rows().or(job.host.max_cells()).is_none();
        let path = job.input(&self.file).ok().filter(|path| is_unlimited && path.is_file());
        let Some(path) = path else { return self.sheet(job) };
        let lacks_memory = [ErrorKind::Limit, ErrorKind::Io(io::ErrorKind::OutOfMemory)];
        match self.sheet_by(self.reader()?.bytes_per_cell(BYTES_TO_TRAIN), job) {
            Err(error) if lacks_memory.contains(&error.kind()) => {}
            whole => return whole,
        }
        let stage = job.start("Sampling")?;
        let progress = &|done, total| stage.advance(done, total);
        let sheet = job.time(Phase::Read, || self.reader()?.sample(&path, progress))?;
        drop(stage);
        pass_on(sheet.notes(), job);
        if let Some(others) = sheet.remainder() {
            let [sampled, others] = [sheet.n_rows(), others.n_rows()].map(grouped);
            job.note(Topic::Sample, format!(
                "the file is too long for memory, so the columns' types and all scores come from a \
                 random sample of {sampled} rows; the model also learns from the other {others}"
            ));
        }
        Ok(sheet)
    }

    fn sheet_by(&self, reader: Reader, job: &Job) -> Result<Sheet> {
        job.protect(&self.file);
        let reader = reader.max_cells(job.host.max_cells());
        let sheet = reading(job, || self.load(job.host.table(&self.file), &reader, job))?;
        if let Some(most) = job.host.max_rows().filter(|&most| sheet.n_rows() > most) {
            return Err(Error::limit(format!("send at most {} rows at a time", grouped(most))));
        }
        pass_on(sheet.notes(), job);
        Ok(sheet)
    }

    /// As [`sheet_with_empty_rows`](Self::sheet_with_empty_rows), a part of a long file at a time.
    /// Of the notes on the parts and in the logs of `work`, it passes on the first of each kind.
    pub fn for_each_batch(
        &self,
        job: &Job,
        mut work: impl FnMut(&Sheet) -> Result<Log>,
    ) -> Result<()> {
        job.protect(&self.file);
        let mut batches = self.batches(&self.reader()?.keep_empty_rows(true), job)?.peekable();
        let (mut start, mut said, mut repeats) = (0, HashSet::new(), 0);
        while let Some(sheet) = reading(job, || batches.next().transpose())? {
            let is_whole = start == 0 && reading(job, || Ok(batches.peek().is_none()))?;
            let rows =
                format!("rows {} to {}", grouped(start + 1), grouped(start + sheet.n_rows()));
            let mut log = work(&sheet)?;
            let told = [sheet.notes(), &log.diagnostics].concat();
            let key = |it: &Diagnostic| (it.kind, it.columns.clone());
            log.diagnostics.clear();
            for mut diagnostic in told.iter().cloned() {
                if said.contains(&key(&diagnostic)) {
                    repeats += usize::from(diagnostic.is_warning());
                    continue;
                } else if !is_whole {
                    diagnostic.message = message!("{rows}: "(diagnostic.message));
                }
                log.diagnostics.push(diagnostic);
            }
            said.extend(told.iter().map(key));
            job.log(&log);
            start += sheet.n_rows();
        }
        if repeats > 0 {
            job.warn(
                Topic::MoreWarnings,
                format!("later rows have {} like those above", counted(repeats, "more warning")),
            );
        }
        Ok(())
    }

    fn batches(
        &self,
        reader: &Reader,
        job: &Job,
    ) -> Result<Box<dyn Iterator<Item = Result<Sheet>>>> {
        Ok(match job.host.table(&self.file) {
            Some(Source::Stream(stream, name)) => Box::new(reader.batches(stream, &name)),
            None if !self.file.to_string_lossy().starts_with('@')
                && !job.input(&self.file)?.is_dir() =>
            {
                Box::new(reader.open_batches(&job.input(&self.file)?)?)
            }
            source => Box::new(std::iter::once(reading(job, || self.load(source, reader, job)))),
        })
    }

    fn load(&self, source: Option<Source>, reader: &Reader, job: &Job) -> Result<Sheet> {
        let file = &self.file;
        match (source, file.to_str().filter(|name| name.starts_with('@'))) {
            (Some(Source::Columns(columns)), _) => reader.columns(columns),
            (Some(Source::Records(records)), _) => reader.records(&records),
            (Some(Source::Stream(stream, name)), _) => reader.read(stream, &name),
            (None, Some(name)) => match name[1..].parse() {
                Ok(set) => reader.read(&*job.host.store().csv(set)?, name),
                Err(unknown) => {
                    reader.open(job.input(file).ok().filter(|it| it.exists()).ok_or(unknown)?)
                }
            },
            (None, None) => reader.open(job.input(file)?),
        }
    }

    fn reader(&self) -> Result<Reader> {
        // clap refuses the flags, but not the keywords.
        if self.header && self.no_header {
            return Err(Error::usage(message!([header] " cannot be used with " [no_header])));
        }
        let mut reader = Reader::new()
            .keep_case(self.keep_case)
            .keep_markers(self.keep_markers)
            .strict(self.strict);
        // A marker such as `-9,99` is a number, and no list.
        for markers in &self.missing {
            let is_list = markers.replacen(',', ".", 1).parse::<f64>().is_err();
            reader = markers
                .split(|character| is_list && character == ',')
                .fold(reader, Reader::missing);
        }
        if let Some(name) = &self.sheet {
            reader = reader.sheet(name);
        }
        if let Some(gigabytes) = self.max_memory {
            require::that(gigabytes > 0.0, "max_memory", gigabytes, "above 0")?;
            reader = reader.max_memory((gigabytes * 1e9) as usize);
        }
        if let Some(year) = self.first_year {
            reader = reader.first_year(year);
        }
        if let Some(delimiter) = self.delimiter {
            reader = reader.delimiter(delimiter);
        }
        if let Some(mark) = self.decimal {
            reader = reader.decimal(mark);
        }
        if let Some(label) = &self.encoding {
            reader = reader.encoding(label);
        }
        if self.header || self.no_header {
            reader = reader.header(self.header);
        }
        if let Some(order) = self.dates {
            reader = reader.date_order(order);
        }
        Ok(self.types.iter().fold(reader, |reader, (name, kind)| reader.column_type(name, *kind)))
    }
}

/// Types the columns of a sheet, and passes on the notes.
pub fn table(sheet: &Sheet, job: &Job) -> Result<Table> {
    let table = reading(job, || sheet.table())?;
    pass_on(table.notes(), job);
    Ok(table)
}

/// The host's model of that name, or else the one in that file.
pub fn model(name: &Path, job: &Job) -> Result<Arc<Pipeline>> {
    if let Some(pipeline) = job.host.model(name) {
        return Ok(pipeline);
    }
    let path = job.input(name)?;
    job.stage("Loading the model", || job.time(Phase::Read, || Pipeline::load(path))).map(Arc::new)
}

fn pass_on(notes: &[Note], job: &Job) {
    notes.iter().cloned().for_each(|note| job.tell(note));
}

/// Does the work as the stage of reading.
pub fn reading<T>(job: &Job, work: impl FnOnce() -> Result<T>) -> Result<T> {
    job.stage("Reading", || job.time(Phase::Read, work))
}

fn character(text: &str) -> Result<char, &'static str> {
    match text.to_ascii_lowercase().as_str() {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        "comma" => Ok(','),
        "semicolon" => Ok(';'),
        "point" | "dot" => Ok('.'),
        _ => text.parse().map_err(|_| "give one character"),
    }
}

fn date_order(word: &str) -> Result<DateOrder, &'static str> {
    match word {
        "day-first" => Ok(DateOrder::DayFirst),
        "month-first" => Ok(DateOrder::MonthFirst),
        "year-first" => Ok(DateOrder::YearFirst),
        _ => Err("give day-first, month-first or year-first"),
    }
}

fn typed(setting: &str) -> Result<(String, ColumnType)> {
    let malformed = || Error::usage("write it as COL=TYPE, such as zip=text");
    let (column, column_type) = setting.rsplit_once('=').ok_or_else(malformed)?;
    Ok((column.to_owned(), column_type.parse()?))
}

fn character_keyword<'de, D: Deserializer<'de>>(from: D) -> Result<Option<char>, D::Error> {
    keywords::parsed(from, character)
}

fn date_order_keyword<'de, D: Deserializer<'de>>(from: D) -> Result<Option<DateOrder>, D::Error> {
    keywords::parsed(from, date_order)
}

fn types_keyword<'de, D: Deserializer<'de>>(
    from: D,
) -> Result<Vec<(String, ColumnType)>, D::Error> {
    keywords::object(from, |value| keywords::text(value).parse::<ColumnType>())
}

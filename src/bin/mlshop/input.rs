//! The `FILE` argument and the flags on how to read it, for every command that takes a table.

use std::io;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use mlshop::Result;
use mlshop::shell::{self, Phase, Progress, Shell};
use mlshop::table::{ColumnType, DateOrder, Reader, Sheet, Table};

const HEADING: &str = "Reading the file (detected unless given)";

/// A table named on the command line.
#[derive(clap::Args)]
pub struct Input {
    /// A CSV file, - for standard input, or a data set such as @car
    pub file: PathBuf,

    /// The character between cells, or `tab` or `space`
    #[arg(long, value_name = "CHAR", value_parser = character, help_heading = HEADING)]
    delimiter: Option<char>,

    /// The decimal mark: . or ,
    #[arg(long, value_name = "CHAR", value_parser = character, help_heading = HEADING)]
    decimal: Option<char>,

    /// The text encoding, such as windows-1251 or shift_jis
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    encoding: Option<String>,

    /// The first row names the columns
    #[arg(long, conflicts_with = "no_header", help_heading = HEADING)]
    header: bool,

    /// The first row is data; the columns are column_1, column_2, ...
    #[arg(long, help_heading = HEADING)]
    no_header: bool,

    /// How to read a date such as 01/02/2024
    #[arg(long, value_name = "ORDER", value_parser = date_order(), help_heading = HEADING)]
    dates: Option<DateOrder>,

    /// Read a column as number, text, boolean or date; other cells count as missing
    #[arg(long = "type", value_name = "COL=TYPE", value_parser = typed, help_heading = HEADING)]
    types: Vec<(String, ColumnType)>,

    /// Keep Yes and YES as two categories
    #[arg(long, help_heading = HEADING)]
    keep_case: bool,
}

impl Input {
    /// Reads the file, protects it from being written over, and prints its notes.
    pub fn sheet(&self, shell: &Shell) -> Result<Sheet> {
        self.sheet_by(self.reader(), shell)
    }

    /// As [`sheet`](Self::sheet), for a result that has a line for each row of the file.
    pub fn sheet_with_empty_rows(&self, shell: &Shell) -> Result<Sheet> {
        self.sheet_by(self.reader().keep_empty_rows(true), shell)
    }

    fn sheet_by(&self, reader: Reader, shell: &Shell) -> Result<Sheet> {
        shell.protect(&self.file);
        let sheet = reading(shell, || self.load(&reader))?;
        sheet.notes().iter().for_each(shell::note);
        Ok(sheet)
    }

    fn load(&self, reader: &Reader) -> Result<Sheet> {
        let path = &self.file;
        match path.to_str() {
            Some("-") => reader.read(io::stdin().lock(), "standard input"),
            Some(name) if name.starts_with('@') => match name[1..].parse() {
                Ok(set) => reader.read(&*shell::store().csv(set)?, name),
                Err(_) if path.exists() => reader.open(path),
                Err(unknown) => Err(unknown),
            },
            _ => reader.open(path),
        }
    }

    fn reader(&self) -> Reader {
        let mut reader = Reader::new().keep_case(self.keep_case);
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
        self.types.iter().fold(reader, |reader, (name, kind)| reader.column_type(name, *kind))
    }
}

/// Types the columns of a sheet, as in `table(shell, || sheet.table())`, and prints the notes.
pub fn table(shell: &Shell, columns: impl FnOnce() -> Result<Table>) -> Result<Table> {
    let table = reading(shell, columns)?;
    table.notes().iter().for_each(shell::note);
    Ok(table)
}

fn reading<T>(shell: &Shell, work: impl FnOnce() -> T) -> T {
    let _progress = Progress::spinner("Reading");
    shell.time(Phase::Read, work)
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

fn date_order() -> impl TypedValueParser<Value = DateOrder> {
    PossibleValuesParser::new(["day-first", "month-first"])
        .map(|order| if order == "day-first" { DateOrder::DayFirst } else { DateOrder::MonthFirst })
}

fn typed(setting: &str) -> Result<(String, ColumnType)> {
    let malformed = || shell::wrong_call("write it as COL=TYPE, such as zip=text");
    let (column, column_type) = setting.rsplit_once('=').ok_or_else(malformed)?;
    Ok((column.to_owned(), column_type.parse()?))
}

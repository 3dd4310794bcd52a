//! The tables that commands write besides their reports.

use std::io::Write;
use std::path::Path;

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::persist::atomic;
use mlshop_estimators::{Error, Result, message};
use mlshop_pipeline::Pipeline;
use mlshop_tables::export::Export;
use mlshop_tables::{ColumnType, CsvWriter, Sheet};

use crate::host::Job;

/// Output past this size waits in a temporary file.
const MAX_BUFFERED: usize = 8 << 20;

/// A column of a table that is written.
#[derive(Clone)]
pub struct Field {
    pub name: String,
    /// Whether it stays text in a typed format, even if its cells look like numbers.
    pub is_text: bool,
}

impl Field {
    pub fn text(name: impl Into<String>) -> Self {
        Self { name: name.into(), is_text: true }
    }

    /// Of the type that its cells show.
    pub fn value(name: impl Into<String>) -> Self {
        Self { name: name.into(), is_text: false }
    }

    /// Of the type of a model's target.
    pub fn prediction(name: &str, pipeline: &Pipeline) -> Self {
        Self { name: name.into(), is_text: pipeline.target_type() == Some(ColumnType::Text) }
    }

    pub fn of(sheet: &Sheet, columns: impl IntoIterator<Item = usize>) -> Vec<Self> {
        let field =
            |at: usize| Self { name: sheet.names()[at].clone(), is_text: sheet.is_text(at) };
        columns.into_iter().map(field).collect()
    }
}

/// Takes the header and the rows of a table.
pub struct TableWriter<'a> {
    csv: CsvWriter<&'a mut dyn Write>,
    is_text: Vec<bool>,
    job: &'a Job,
}

impl TableWriter<'_> {
    /// Renames those of the input's columns that have the name of one of ours.
    pub fn apart_from(&self, mut carried: Vec<Field>, ours: &[Field]) -> Vec<Field> {
        let has = |fields: &[Field], name: &str| fields.iter().any(|field| field.name == name);
        for at in 0..carried.len() {
            if has(ours, &carried[at].name) {
                let mut name = carried[at].name.clone();
                while has(ours, &name) || has(&carried, &name) {
                    name.insert_str(0, "input_");
                }
                let message = format!("the column {:?} is written as {name:?}", carried[at].name);
                self.job.note(Topic::ColumnsRenamed, message);
                carried[at].name = name;
            }
        }
        carried
    }

    /// The input's columns followed by ours.
    pub fn header(&mut self, carried: Vec<Field>, ours: Vec<Field>) -> Result<()> {
        let carried = self.apart_from(carried, &ours);
        let fields = carried.iter().chain(&ours);
        self.is_text = fields.clone().map(|field| field.is_text).collect();
        self.csv.write_row(fields.map(|field| &field.name))
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item: AsRef<str>>) -> Result<()> {
        self.csv.write_row(cells)
    }
}

/// Lets `fill` write a table to a file, in the format that its name asks for, or as CSV to standard
/// output if there is none or it is `-`. If `fill` fails, nothing is written.
pub fn write_table(
    path: Option<&Path>,
    raw: bool,
    job: &Job,
    fill: impl FnOnce(&mut TableWriter<'_>) -> Result<()>,
) -> Result<()> {
    let export = path.map_or(Ok(Export::default()), Export::of)?;
    let mut spool = tempfile::spooled_tempfile(MAX_BUFFERED);
    let is_text = {
        let csv = CsvWriter::new(&mut spool as &mut dyn Write).raw(raw || export.is_typed());
        let mut writer = TableWriter { csv, is_text: Vec::new(), job };
        fill(&mut writer)?;
        writer.csv.finish()?;
        writer.is_text
    };
    let mut write = |out: &mut dyn Write| export.write(&mut spool, &is_text, out);
    let Some(path) = path.filter(|path| !is_dash(path)) else {
        return job.host.write_output(&mut write);
    };
    job.stage("Writing", || job.write_file(path, write))?;
    job.note(Topic::Written, format!("wrote {}", path.display()));
    Ok(())
}

/// Fails now if `--output` could not be written after the work.
pub fn check(path: Option<&Path>, job: &Job) -> Result<()> {
    match path {
        Some(path) if !is_dash(path) => Export::of(path).and_then(|_| job.output(path)).map(drop),
        Some(_) if job.wants_json() => {
            Err(Error::usage(message!("with " [json] ", " [output] " must name a file")))
        }
        _ => Ok(()),
    }
}

pub fn is_dash(path: &Path) -> bool {
    path == Path::new("-")
}

/// Whether the table goes to standard output, where a report would spoil it.
pub fn is_stdout(path: Option<&Path>) -> bool {
    path.is_some_and(|path| is_dash(path) || atomic::is_stdout(path))
}

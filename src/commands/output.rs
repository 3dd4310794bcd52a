//! The tables that commands write besides their reports.

use std::io::{self, Seek, Write};
use std::path::Path;

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::{Error, Result, message};
use mlshop_tables::CsvWriter;
use mlshop_tables::export::Export;

use crate::host::Job;

/// Output past this size waits in a temporary file.
const MAX_BUFFERED: usize = 8 << 20;

/// The input's columns followed by ours. One of the input's is renamed if its name is one of ours.
pub fn header(mut carried: Vec<String>, ours: Vec<String>, job: &Job) -> Vec<String> {
    for at in 0..carried.len() {
        if ours.contains(&carried[at]) {
            let mut name = carried[at].clone();
            while ours.contains(&name) || carried.contains(&name) {
                name.insert_str(0, "input_");
            }
            job.note(
                Topic::ColumnsRenamed,
                format!("the column {:?} is written as {name:?}", carried[at]),
            );
            carried[at] = name;
        }
    }
    [carried, ours].concat()
}

/// Lets `fill` write a table to a file, in the format that its name asks for, or as CSV to standard
/// output if there is none or it is `-`. If `fill` fails, nothing is written.
pub fn write_csv(
    path: Option<&Path>,
    raw: bool,
    job: &Job,
    fill: impl FnOnce(&mut CsvWriter<&mut dyn Write>) -> Result<()>,
) -> Result<()> {
    let export = path.and_then(Export::of);
    let mut spool = tempfile::spooled_tempfile(MAX_BUFFERED);
    let mut writer = CsvWriter::new(&mut spool as &mut dyn Write).raw(raw || export.is_some());
    fill(&mut writer)?;
    writer.finish()?;
    let mut write = |out: &mut dyn Write| match export {
        Some(export) => export.write(&mut spool, out),
        None => Ok(spool.rewind().and_then(|()| io::copy(&mut spool, out)).map(drop)?),
    };
    let Some(path) = path.filter(|path| !is_stdout(path)) else {
        return job.host.write_output(&mut write);
    };
    job.stage("Writing", || job.write_file(path, write))?;
    job.note(Topic::Written, format!("wrote {}", path.display()));
    Ok(())
}

/// Fails now if `--output` could not be written after the work.
pub fn check(path: Option<&Path>, job: &Job) -> Result<()> {
    match path {
        Some(path) if !is_stdout(path) => job.output(path).map(drop),
        Some(_) if job.wants_json() => Err(Error::usage(message!(
            "with " [json] ", " [output] " must name a file"
        ))),
        _ => Ok(()),
    }
}

pub fn is_stdout(path: &Path) -> bool {
    path == Path::new("-")
}

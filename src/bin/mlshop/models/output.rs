//! What these commands write besides their reports: remarks, and CSV.

use std::io::Write;
use std::path::Path;

use mlshop::Result;
use mlshop::pipeline::Log;
use mlshop::shell::{self, Phase, Progress, Shell};
use mlshop::table::CsvWriter;

/// Prints a result's notes and warnings, and counts its time.
pub fn tell(log: &Log, shell: &Shell) {
    log.notes.iter().for_each(shell::note);
    log.warnings.iter().for_each(shell::warn);
    shell.record(Phase::Read, log.read);
    shell.record(Phase::Fit, log.fit);
    shell.record(Phase::Predict, log.predict);
    shell.record(Phase::Score, log.score);
}

/// The input's columns followed by ours. One of the input's is renamed if its name is one of ours.
pub fn header(mut carried: Vec<String>, ours: Vec<String>) -> Vec<String> {
    for at in 0..carried.len() {
        if ours.contains(&carried[at]) {
            let mut name = carried[at].clone();
            while ours.contains(&name) || carried.contains(&name) {
                name.insert_str(0, "input_");
            }
            shell::note(format_args!("the column {:?} is written as {name:?}", carried[at]));
            carried[at] = name;
        }
    }
    [carried, ours].concat()
}

/// Lets `fill` write CSV to a file, or to standard output if there is none or it is `-`.
pub fn write_csv(
    path: Option<&Path>,
    raw: bool,
    shell: &Shell,
    fill: impl FnOnce(&mut CsvWriter<&mut dyn Write>) -> Result<()>,
) -> Result<()> {
    let write = |out: &mut dyn Write| {
        let mut writer = CsvWriter::new(out as &mut dyn Write).raw(raw);
        fill(&mut writer)?;
        writer.finish()
    };
    let Some(path) = path.filter(|path| !is_stdout(path)) else { return shell::with_stdout(write) };
    let _progress = Progress::spinner("Writing");
    shell.write_file(path, write)?;
    shell::note(format_args!("wrote {}", path.display()));
    Ok(())
}

/// Fails now if `--output` could not be written after the work.
pub fn check(path: Option<&Path>, shell: &Shell) -> Result<()> {
    match path {
        Some(path) if !is_stdout(path) => shell.check_output(path),
        Some(_) if shell.json() => Err(shell::wrong_call("with --json, --output must name a file")),
        _ => Ok(()),
    }
}

pub fn is_stdout(path: &Path) -> bool {
    path == Path::new("-")
}

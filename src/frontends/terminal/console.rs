//! Standard output and standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use mlshop_estimators::wording::printable;
use mlshop_estimators::{Error, ErrorKind, Result};

use super::progress;

const UNWRITABLE: &str = "cannot write to standard output";

/// Prints text as it is, with no line break added. Pass users' text through [`printable`] first.
pub fn print(text: impl AsRef<str>) -> Result<()> {
    progress::suspended(|| {
        let mut stdout = anstream::stdout().lock();
        let printed = stdout.write_all(text.as_ref().as_bytes()).and_then(|()| stdout.flush());
        printed.map_err(|cause| Error::from(cause).context(UNWRITABLE))
    })
}

/// Lets `fill` write bytes, such as CSV, to a buffered standard output.
pub fn with_stdout(fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut stdout = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    fill(&mut stdout).and_then(|()| Ok(stdout.flush()?)).map_err(|error| match error.kind() {
        ErrorKind::Io(_) => error.context(UNWRITABLE),
        _ => error,
    })
}

/// Tells the user something that is not a result, on standard error.
pub fn note(message: impl Display) {
    tell("note", AnsiColor::Cyan, &message);
}

/// Tells the user of a doubt about the result, on standard error.
pub fn warn(message: impl Display) {
    tell("warning", AnsiColor::Yellow, &message);
}

/// Tells the user a part of the result before the whole is known, on standard error.
pub fn interim(message: &str) {
    tell("done", AnsiColor::Green, &message);
}

pub fn error(error: &Error) {
    tell("error", AnsiColor::Red, error);
}

/// True on a terminal, unless `NO_COLOR` is set.
pub fn stdout_has_colour() -> bool {
    AutoStream::choice(&io::stdout()) != ColorChoice::Never
}

fn tell(label: &str, colour: AnsiColor, message: &dyn Display) {
    let style = Style::new().bold().fg_color(Some(colour.into()));
    // Further lines are indented, so that none can pass for a message of its own.
    let message = message.to_string().lines().map(printable).collect::<Vec<_>>().join("\n  ");
    // If standard error is closed, there is nowhere left to say so.
    let _ =
        progress::suspended(|| writeln!(anstream::stderr(), "{style}{label}:{style:#} {message}"));
}

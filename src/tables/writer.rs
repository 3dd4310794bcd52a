//! Writing CSV that is safe to open.

use std::borrow::Cow;
use std::io::{self, Write};

use mlshop_estimators::{Error, Result};

use super::{number, spelling};

/// Writes comma-separated UTF-8 in which text stays text.
///
/// A cell that a spreadsheet would run as a formula gets a leading `'`, and a control character
/// that a terminal would obey is spelled out. Numbers, and a lone `+` or `-`, stay as they are.
///
/// ```
/// let mut out = Vec::new();
/// let mut writer = mlshop::table::CsvWriter::new(&mut out);
/// writer.write_row(["=1+1", "-2.5", "-", "a\"b,c"])?;
/// writer.finish()?;
/// assert_eq!(out, b"'=1+1,-2.5,-,\"a\"\"b,c\"\n");
/// # Ok::<(), mlshop::Error>(())
/// ```
#[derive(Debug)]
pub struct CsvWriter<W: Write> {
    writer: csv::Writer<W>,
    raw: bool,
}

impl<W: Write> CsvWriter<W> {
    /// A buffered writer to `out`.
    pub fn new(out: W) -> Self {
        Self { writer: csv::Writer::from_writer(out), raw: false }
    }

    /// Whether to write every cell exactly as it is given.
    #[must_use]
    pub fn raw(mut self, raw: bool) -> Self {
        self.raw = raw;
        self
    }

    /// Writes the header or a row.
    ///
    /// # Errors
    /// If writing fails, or the row is not as long as the first.
    pub fn write_row<S: AsRef<str>>(&mut self, cells: impl IntoIterator<Item = S>) -> Result<()> {
        for cell in cells {
            let cell = if self.raw { cell.as_ref().into() } else { guarded(cell.as_ref()) };
            self.writer.write_field(cell.as_bytes()).map_err(failure)?;
        }
        self.writer.write_record(None::<&[u8]>).map_err(failure)
    }

    /// Writes what is still in the buffer.
    ///
    /// # Errors
    /// If writing fails.
    pub fn finish(mut self) -> Result<()> {
        Ok(self.writer.flush()?)
    }
}

fn failure(cause: csv::Error) -> Error {
    match cause.kind() {
        csv::ErrorKind::Io(inner) => io::Error::new(inner.kind(), cause.to_string()).into(),
        _ => Error::data(cause.to_string()),
    }
}

fn guarded(cell: &str) -> Cow<'_, str> {
    let visible = spelling::trim(cell);
    let formula = visible.starts_with(|c| matches!(spelling::narrow(c), '=' | '+' | '-' | '@'))
        && !matches!(visible, "+" | "-")
        && number::read(visible).is_none();
    let is_command = |c: char| c.is_control() && !matches!(c, '\t' | '\n' | '\r');
    if !formula && !cell.contains(is_command) {
        return cell.into();
    }
    let mut text = String::from(if formula { "'" } else { "" });
    for c in cell.chars() {
        if is_command(c) { text.extend(c.escape_unicode()) } else { text.push(c) }
    }
    text.into()
}

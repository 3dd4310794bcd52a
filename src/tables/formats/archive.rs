//! gzip files and zip archives.

use std::io::{self, BufRead, Cursor, Read};

use flate2::bufread::GzDecoder;
use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::wording::{list, quoted};
use mlshop_estimators::{Error, Result, message};
use zip::{ZipArchive, ZipWriter};

use super::workbook::Kind;
use crate::Note;
use crate::limits::Budget;

/// The content of gzip members one after another. Zeros may follow each, as tape blocks leave them.
pub(super) struct Gzip<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Gzip<R> {
    pub fn new(packed: R) -> Self {
        Self(Some(GzDecoder::new(packed)))
    }
}

impl<R: BufRead> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // The member stays in place on an error, so that a read that is tried again goes on.
        while let Some(member) = &mut self.0 {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let rest = member.get_mut();
            while rest.fill_buf()?.first() == Some(&0) {
                rest.consume(1);
            }
            let has_more = !rest.fill_buf()?.is_empty();
            let finished = self.0.take().filter(|_| has_more);
            self.0 = finished.map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

pub(super) struct Zip<'a>(ZipArchive<Cursor<&'a [u8]>>);

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::data(format!("the zip archive or workbook is cut off, damaged or locked: {cause}"))
}

impl<'a> Zip<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        ZipArchive::new(Cursor::new(bytes)).map(Self).map_err(damaged)
    }

    /// The kind of workbook that it is, if it is one.
    pub fn workbook(&self) -> Option<Kind> {
        let parts = [
            ("xl/workbook.xml", Kind::Xlsx),
            ("xl/workbook.bin", Kind::Xlsb),
            ("META-INF/manifest.xml", Kind::Ods),
            ("[Content_Types].xml", Kind::Xlsx),
        ];
        parts.into_iter().find(|part| self.0.index_for_name(part.0).is_some()).map(|part| part.1)
    }

    /// Unpacks everything and keeps nothing, since the sizes that an archive states may be false.
    pub fn check_size(&mut self, budget: Budget) -> Result<()> {
        let mut total = 0;
        for index in 0..self.0.len() {
            let mut part = self.0.by_index(index).map_err(damaged)?.take(budget.bytes as u64 + 1);
            total += io::copy(&mut part, &mut io::sink()).map_err(damaged)?;
            budget.allow(usize::try_from(total).unwrap_or(usize::MAX))?;
        }
        Ok(())
    }

    /// The archive with fresh headers. calamine refuses one in which the two copies of a header
    /// differ, as their time stamps do if a second ended while it was saved.
    pub fn repacked(&mut self) -> Result<Vec<u8>> {
        let mut copy = ZipWriter::new(Cursor::new(Vec::new()));
        for index in 0..self.0.len() {
            self.0.by_index_raw(index).and_then(|it| copy.raw_copy_file(it)).map_err(damaged)?;
        }
        Ok(copy.finish().map_err(damaged)?.into_inner())
    }

    /// The text of a part, if there is one of that name.
    pub fn text(&mut self, name: &str) -> Option<String> {
        let mut bytes = Vec::new();
        self.0.by_name(name).ok()?.read_to_end(&mut bytes).ok()?;
        Some(
            String::from_utf8(bytes)
                .unwrap_or_else(|bad| String::from_utf8_lossy(bad.as_bytes()).into_owned()),
        )
    }

    /// The file that is `wanted`, or else the only one that may be a table.
    pub fn table(&mut self, wanted: Option<&str>, notes: &mut Vec<Note>) -> Result<impl Read> {
        let names: Vec<_> = self.0.file_names().collect::<Result<_, _>>().map_err(damaged)?;
        let rank = |name: &str| match wanted {
            Some(wanted) => u8::from(name == wanted) + u8::from(base_name(name) == wanted),
            None => likelihood(name),
        };
        let best = names.iter().map(|name| rank(name)).max().filter(|&best| best > 0);
        let found: Vec<usize> =
            (0..names.len()).filter(|&at| Some(rank(&names[at])) == best).collect();
        let [index] = found[..] else {
            let files = list(names.iter().filter(|name| likelihood(name) > 0), 8);
            return Err(match wanted {
                Some(wanted) => Error::usage(format!(
                    "{} names no single file of the zip archive, which has {files}",
                    quoted(wanted)
                )),
                None if found.is_empty() => Error::data("the zip archive holds no table"),
                None => {
                    Error::data(message!("the zip archive holds {files}; choose one with "[sheet]))
                }
            });
        };
        if wanted.is_none() && names.iter().filter(|name| likelihood(name) > 0).count() > 1 {
            let name = quoted(&names[index]);
            notes.push(Topic::Sheet.note(message!(
                "read {name} from the zip archive; " [sheet] " names another file"
            )));
        }
        self.0.by_index(index).map_err(damaged)
    }
}

fn base_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// How likely a file of this name is to be the table; 0 for a folder or what the system put there.
fn likelihood(path: &str) -> u8 {
    const TABLES: &str = "arff csv data gz jsonl ndjson ods parquet tsv xls xlsb xlsm xlsx";
    let name = base_name(path).to_lowercase();
    let has_ending =
        |endings: &str| endings.split(' ').any(|end| name.rsplit('.').next() == Some(end));
    match () {
        () if name.is_empty() || name.starts_with('.') || path.starts_with("__MACOSX") => 0,
        () if name.starts_with("readme") || name.starts_with("licen") => 1,
        () if has_ending(TABLES) => 4,
        () if has_ending("dat json tab txt") => 3,
        () => 2,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Is interrupted once, and then has nothing.
    struct Signal(bool);

    impl Read for Signal {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            if std::mem::take(&mut self.0) { Err(io::ErrorKind::Interrupted.into()) } else { Ok(0) }
        }
    }

    #[test]
    fn an_interrupted_read_does_not_end_a_gzip_stream() {
        let (content, mut packed, mut read) = (Vec::from_iter(0..=255_u8), Vec::new(), Vec::new());
        let level = flate2::Compression::none();
        flate2::read::GzEncoder::new(&content[..], level).read_to_end(&mut packed).unwrap();
        let (start, end) = packed.split_at(100);
        let stream = io::BufReader::new(start.chain(Signal(true)).chain(end));
        Gzip::new(stream).read_to_end(&mut read).unwrap();
        assert_eq!(read, content);
    }
}

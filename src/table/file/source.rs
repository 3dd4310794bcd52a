//! Getting a file's bytes: unpacked, within the limits, and known not to be another kind of file.

use std::io::Read;

use flate2::bufread::MultiGzDecoder;

use super::decode;
use super::records::MAX_ROW_BYTES;
use crate::{Error, ErrorKind, Result};

/// Offsets into the text fit in a `u32`.
pub(super) const MAX_BYTES: usize = u32::MAX as usize;
/// gzip may expand to this many bytes, or to `MAX_EXPANSION` times its size if that is more.
const FREE_EXPANSION: usize = 128 << 20;
const MAX_EXPANSION: usize = 200;
/// The bytes that show what kind of file it is.
const HEAD: u64 = 8192;
const GZIP: &[u8] = &[0x1f, 0x8b];

/// All the bytes of `source`, which is thought to have `length` of them.
pub(in crate::table) fn load(source: impl Read, length: u64) -> Result<Vec<u8>> {
    let bytes = read(source, length, MAX_BYTES)?.ok_or_else(too_large)?;
    if !bytes.starts_with(GZIP) {
        return Ok(bytes);
    }
    let allowed = bytes.len().saturating_mul(MAX_EXPANSION).clamp(FREE_EXPANSION, MAX_BYTES);
    match read(MultiGzDecoder::new(&bytes[..]), 0, allowed) {
        Ok(Some(inner)) if inner.starts_with(GZIP) => {
            Err(Error::data("this file was compressed twice; unpack it first"))
        }
        Ok(Some(inner)) => Ok(inner),
        Ok(None) if allowed == MAX_BYTES => Err(too_large()),
        Ok(None) => Err(Error::limit(format!(
            "the gzip file expands past the limit of {MAX_EXPANSION} times its size; if it really \
             is a table, unpack it first"
        ))),
        Err(cause) if matches!(cause.kind(), ErrorKind::Io(_)) => {
            Err(Error::data(format!("the gzip file is cut off or damaged: {cause}")))
        }
        Err(error) => Err(error),
    }
}

pub(super) fn too_large() -> Error {
    Error::limit("the table is past the limit of 4 GiB of text; use a part of its rows")
}

/// `None` if there are more than `most` bytes.
fn read(mut source: impl Read, length: u64, most: usize) -> Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    (&mut source).take(HEAD).read_to_end(&mut bytes)?;
    let packed = bytes.starts_with(GZIP);
    if !packed {
        refuse_other_formats(&bytes)?;
    }
    if length > most as u64 {
        return Ok(None);
    }
    bytes.reserve((length as usize).saturating_sub(bytes.len()));
    // A step is longer than any row, even in UTF-16, so that an endless line is met at once.
    let step = 2 * MAX_ROW_BYTES + 2;
    loop {
        let start = bytes.len();
        let count = (&mut source).take(step as u64).read_to_end(&mut bytes)?;
        if bytes.len() > most {
            return Ok(None);
        }
        if count < step || !packed && memchr::memchr2(b'\n', b'\r', &bytes[start..]).is_none() {
            return Ok(Some(bytes));
        }
    }
}

fn refuse_other_formats(head: &[u8]) -> Result<()> {
    const SAVE: &str = "save it as CSV first";
    const UNPACK: &str = "unpack it first";
    const SIGNATURES: &[(&[u8], &str, &str)] = &[
        (
            b"PK\x03\x04",
            "a spreadsheet (.xlsx, .ods) or a zip archive",
            "save it as CSV, or unpack it",
        ),
        (b"\xd0\xcf\x11\xe0", "an Excel spreadsheet (.xls)", SAVE),
        (b"PAR1\x15", "a Parquet file", SAVE),
        (b"ARROW1\0", "an Arrow file", SAVE),
        (b"SQLite format 3\0", "an SQLite database", SAVE),
        (b"%PDF-", "a PDF document", "save its table as CSV first"),
        (b"\x89mlshop\n", "an mlshop model", "check the order of the arguments"),
        (b"\x28\xb5\x2f\xfd", "a zstd archive", UNPACK),
        (b"\xfd7zXZ\0", "an xz archive", UNPACK),
        (b"BZh91AY&SY", "a bzip2 archive", UNPACK),
        (b"\xff\xfe\0\0", "UTF-32", "save it as UTF-8"),
        (b"\0\0\xfe\xff", "UTF-32", "save it as UTF-8"),
    ];
    if let Some((_, what, remedy)) = SIGNATURES.iter().find(|known| head.starts_with(known.0)) {
        return Err(Error::data(format!("this is {what}, not a CSV file; {remedy}")));
    }
    // Text has a stray control character at most; random bytes are a tenth control characters.
    let controls = head.iter().filter(|byte| matches!(byte, 0..=8 | 14..=25)).count();
    if controls > 1 + head.len() / 25 && decode::utf16(head).is_none() {
        return Err(Error::data(format!("this is a binary file, not a CSV file; {SAVE}")));
    }
    Ok(())
}

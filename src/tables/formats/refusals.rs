//! Naming the files that hold no table that we can read.

use mlshop_estimators::{Error, Result};

use crate::file::decode;

const SAVE: &str = "save its table as CSV or Parquet first";

fn refuse(what: &str, remedy: &str) -> Result<()> {
    Err(Error::data(format!("this is {what}, not a table that mlshop reads; {remedy}")))
}

/// Refuses a binary file by its first bytes.
pub(super) fn check_head(head: &[u8]) -> Result<()> {
    const UNPACK: &str = "unpack it first";
    const SIGNATURES: &[(&[u8], &str, &str)] = &[
        (b"ARROW1\0", "an Arrow file", SAVE),
        (b"SQLite format 3\0", "an SQLite database", SAVE),
        (b"%PDF-", "a PDF document", SAVE),
        (b"\x89mlshop\n", "an mlshop model", "check the order of the arguments"),
        (b"\x28\xb5\x2f\xfd", "a zstd archive", UNPACK),
        (b"\xfd7zXZ\0", "an xz archive", UNPACK),
        (b"BZh91AY&SY", "a bzip2 archive", UNPACK),
        (b"\xff\xfe\0\0", "UTF-32", "save it as UTF-8"),
        (b"\0\0\xfe\xff", "UTF-32", "save it as UTF-8"),
    ];
    if let Some((_, what, remedy)) = SIGNATURES.iter().find(|known| head.starts_with(known.0)) {
        return refuse(what, remedy);
    }
    // Text has a stray control character at most; random bytes are a tenth control characters.
    let controls = head.iter().filter(|byte| matches!(byte, 0..=8 | 14..=25)).count();
    if controls > 1 + head.len() / 25 && decode::utf16(head).is_none() {
        return refuse("a binary file", SAVE);
    }
    Ok(())
}

/// Refuses text that could be mistaken for a table of one column.
pub(super) fn check_text(text: &str) -> Result<()> {
    let head = text.trim_start().chars().take(60).collect::<String>().to_lowercase();
    if ["<!doctype", "<html", "<?xml"].iter().any(|start| head.starts_with(start)) {
        refuse("HTML or XML", SAVE)
    } else if head.starts_with("version https://git-lfs.") {
        refuse("a Git LFS pointer", "fetch the file itself with `git lfs pull`")
    } else if is_libsvm(text) {
        refuse("a libsvm file", SAVE)
    } else {
        Ok(())
    }
}

/// Lines such as `+1 3:0.5 7:1`, with rising indices. `1 12:30` is a number and a time of day.
fn is_libsvm(text: &str) -> bool {
    let n_features = |line: &str| {
        let mut words =
            line.split('#').next()?.split_whitespace().filter(|word| !word.starts_with("qid:"));
        words.next()?.split(',').try_for_each(|label| label.parse::<f64>().ok().map(drop))?;
        let index = |word: &str| {
            let (index, value) = word.split_once(':')?;
            value.parse::<f64>().ok().and(index.parse::<u64>().ok())
        };
        let indices: Vec<u64> = words.map(index).collect::<Option<_>>()?;
        indices.is_sorted().then_some(indices.len())
    };
    let is_time =
        |word: &str| word.len() <= 5 && word.find(':') == Some(word.len().wrapping_sub(3));
    let lines = text.lines().filter(|line| !line.starts_with('#') && !line.is_empty()).take(20);
    lines.clone().all(|line| n_features(line).is_some())
        && lines.flat_map(str::split_whitespace).any(|word| word.contains(':') && !is_time(word))
}

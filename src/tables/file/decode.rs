//! From bytes to text.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Error, Result, message};

use super::records::line_breaks;
use crate::Note;
use crate::limits::{MAX_BYTES, too_large};

/// The text of `bytes`. A byte-order mark outranks the `label`, which outranks detection. A guess
/// other than Windows-1252 is left in the `label`, for the rest of the file.
pub(crate) fn text(
    mut bytes: Vec<u8>,
    label: &mut Option<String>,
    notes: &mut Vec<Note>,
) -> Result<String> {
    let given = label.as_deref().map(by_label).transpose()?;
    let marked = Encoding::for_bom(&bytes);
    bytes.drain(..marked.map_or(0, |(_, length)| length));
    let mut text = match marked.map(|(encoding, _)| encoding).or(given) {
        Some(encoding) if encoding != UTF_8 || given.is_some() => strictly(&bytes, encoding)?,
        _ => match utf16(&bytes) {
            Some(encoding) => {
                notes
                    .push(Topic::Encoding.note(format!("the text is read as {}", encoding.name())));
                strictly(&bytes, encoding)?
            }
            None => String::from_utf8(bytes).or_else(|bad| legacy(bad.as_bytes(), label, notes))?,
        },
    };
    // The end-of-file mark of DOS.
    text.truncate(text.trim_end_matches('\x1a').len());
    if text.len() >= MAX_BYTES { Err(too_large()) } else { Ok(text) }
}

/// UTF-16 shows by its mark, or else by the zero half of each ASCII character.
pub(crate) fn utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, 2)) = Encoding::for_bom(bytes) {
        return Some(encoding);
    }
    let (pairs, _) = bytes[..bytes.len().min(1024)].as_chunks::<2>();
    let mostly_ascii = |half: usize| {
        let is_ascii =
            |pair: &&[u8; 2]| pair[1 - half] == 0 && matches!(pair[half], 9..=13 | 32..=126);
        pairs.iter().filter(is_ascii).count() * 2 > pairs.len()
    };
    if mostly_ascii(0) { Some(UTF_16LE) } else { mostly_ascii(1).then_some(UTF_16BE) }
}

fn by_label(label: &str) -> Result<&'static Encoding> {
    let spelling = label.to_ascii_lowercase().replace('_', "-");
    // Python's names, where they are not the web's.
    let usual = match spelling.as_str() {
        "latin-1" | "ansi" => "windows-1252",
        "utf-8-sig" => "utf-8",
        "utf16" | "utf-16-le" => "utf-16le",
        "utf-16-be" => "utf-16be",
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "mac-roman" | "macroman" => "macintosh",
        other => other,
    };
    let find = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    find(label).or_else(|| find(usual)).ok_or_else(|| {
        let allowed = "a name such as utf-8, utf-16le, windows-1251 or shift_jis";
        Error::parameter("encoding", quoted(label), allowed)
    })
}

fn strictly(bytes: &[u8], encoding: &'static Encoding) -> Result<String> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let (mut text, mut rest) = (String::new(), bytes);
    loop {
        text.reserve(rest.len() / 2 + 16);
        let (outcome, read) = decoder.decode_to_string_without_replacement(rest, &mut text, true);
        match outcome {
            DecoderResult::InputEmpty => return Ok(text),
            DecoderResult::OutputFull => rest = &rest[read..],
            DecoderResult::Malformed(..) => {
                return Err(Error::data(message!(
                    "line " (line_breaks(&text) + 1) " is not valid " (encoding.name())
                    "; the file is cut off, or needs another " [encoding]
                )));
            }
        }
    }
}

/// Text that is not UTF-8: a legacy encoding, or UTF-8 with some Windows-1252 pasted in.
fn legacy(bytes: &[u8], label: &mut Option<String>, notes: &mut Vec<Note>) -> Result<String> {
    // Legacy text almost never forms UTF-8 by chance.
    let runs = bytes.split(u8::is_ascii).filter(|run| !run.is_empty());
    let sound = runs.clone().filter(|run| str::from_utf8(run).is_ok()).count();
    let stray = runs.count() - sound;
    let encoding = if sound < stray { guess(bytes, stray) } else { WINDOWS_1252 };
    *label = (encoding != WINDOWS_1252).then(|| encoding.name().to_owned());
    let text = match encoding == WINDOWS_1252 && sound * 20 >= stray {
        true => {
            let western = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
            let chunks = bytes.utf8_chunks();
            chunks.flat_map(|chunk| [chunk.valid().into(), western(chunk.invalid())]).collect()
        }
        false => strictly(bytes, encoding)?,
    };

    let before = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    let same = text.chars().zip(before.chars()).take_while(|(a, b)| a == b);
    let before = &text[..same.map(|(c, _)| c.len_utf8()).sum()];
    let start = before.trim_end_matches(char::is_alphabetic).len();
    let word = text[start..].split(|c: char| c.is_ascii() && !c.is_alphabetic()).next();
    notes.push(Topic::Encoding.note(message!(
        "text that is not UTF-8 is read as " (encoding.name().replace("windows", "Windows"))
        ", which gives " (quoted(word.unwrap_or_default())) " on line " (line_breaks(before) + 1)
        "; if that is wrong, name the " [encoding]
    )));
    Ok(text)
}

/// The detector's guess, unless the `runs` of bytes beyond ASCII are only a few accents or signs.
fn guess(bytes: &[u8], runs: usize) -> &'static Encoding {
    const SAMPLE_LINES: usize = 2000;
    let lines = bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
    let lines = lines.filter(|line| !line.is_ascii()).take(SAMPLE_LINES);
    let sample: Vec<u8> = lines.flatten().copied().take(1 << 18).collect();
    let distinct = (0x80..=0xff).filter(|byte| sample.contains(byte)).count();
    let has_words = sample.split(u8::is_ascii).any(|run| run.len() > 2);
    if distinct < 4 || runs < 10 && !has_words {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, false);
    detector.guess(None, Utf8Detection::Deny)
}

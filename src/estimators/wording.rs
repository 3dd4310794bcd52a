//! How counts and users' text are written, in messages, pictures and reports alike.

use std::borrow::Cow;
use std::fmt::Display;

/// A whole number with a comma between its thousands.
pub fn grouped(value: impl Display) -> String {
    let mut text = value.to_string();
    let sign = usize::from(text.starts_with('-'));
    for place in (sign + 1..text.len().saturating_sub(2)).rev().step_by(3) {
        text.insert(place, ',');
    }
    text
}

/// For example "1 row" or "1,200 rows".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// `text` in quotation marks, shortened, and with nothing in it that a terminal would act on.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// The first `most` of the items, [`quoted`], and a count of the rest.
pub fn list<S: AsRef<str>>(items: impl IntoIterator<Item = S>, most: usize) -> String {
    let mut items = items.into_iter();
    let shown: Vec<_> = items.by_ref().take(most).map(|item| quoted(item.as_ref())).collect();
    match items.count() {
        0 => shown.join(", "),
        rest => format!("{} and {rest} more", shown.join(", ")),
    }
}

/// Fills lines with words. `fits` says whether a line may be so long, given how many there are.
pub fn wrapped<'a>(
    words: impl Iterator<Item = &'a str>,
    fits: impl Fn(&str, usize) -> bool,
) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in words.filter(|word| !word.is_empty()) {
        let longer = lines.last().map(|line| format!("{line} {word}"));
        match longer.filter(|longer| fits(longer, lines.len())) {
            Some(longer) => *lines.last_mut().expect("it extends the last line") = longer,
            None => lines.push(word.to_owned()),
        }
    }
    lines
}

/// Whether a character acts on a terminal, reorders the text around it, or is not allowed in XML.
pub fn is_active(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        || matches!(character, '\u{fffe}' | '\u{ffff}')
}

/// The text with such characters spelled out, as in `\n` or `\u{1b}`.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_active) {
        return text.into();
    }
    let mut spelled = String::new();
    for character in text.chars() {
        match is_active(character) {
            true => spelled.extend(character.escape_default()),
            false => spelled.push(character),
        }
    }
    spelled.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thousands_are_grouped() {
        let written = [0, 999, -999, 1000, -1000, 255_168, 1_234_567].map(grouped);
        assert_eq!(written, ["0", "999", "-999", "1,000", "-1,000", "255,168", "1,234,567"]);
    }
}

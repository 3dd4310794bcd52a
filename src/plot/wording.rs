//! How numbers and users' text are written in pictures and reports.

use std::borrow::Cow;
use std::fmt::Display;

const UNDEFINED: &str = "n/a";

/// From here on, digits are harder to read than an exponent.
const HUGE: f64 = 1e12;

/// A whole number with a comma between its thousands.
pub fn grouped(value: impl Display) -> String {
    let mut text = value.to_string();
    let sign = usize::from(text.starts_with('-'));
    for place in (sign + 1..text.len().saturating_sub(2)).rev().step_by(3) {
        text.insert(place, ',');
    }
    text
}

/// A number with that many decimals.
pub fn fixed(value: f64, decimals: usize) -> String {
    if !value.is_finite() || value.abs() >= HUGE {
        return brief(value);
    }
    let text = format!("{value:.*}", decimals.min(20));
    let is_zero = text.bytes().all(|byte| matches!(byte, b'-' | b'0' | b'.'));
    if is_zero { text.replace('-', "") } else { text }
}

/// A number to about five significant digits, with no trailing zeros.
pub fn brief(value: f64) -> String {
    let trimmed = |digits: &str| match digits.contains('.') {
        true => digits.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => digits.to_owned(),
    };
    if value.is_nan() {
        UNDEFINED.into()
    } else if value == 0.0 {
        "0".into()
    } else if (1e-4..HUGE).contains(&value.abs()) {
        let decimals = (4.0 - value.abs().log10().floor()).max(0.0) as usize;
        trimmed(&format!("{value:.decimals$}"))
    } else {
        let text = format!("{value:.3e}");
        let Some((digits, exponent)) = text.split_once('e') else { return text };
        format!("{}e{exponent}", trimmed(digits))
    }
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

    #[test]
    fn numbers_of_any_size_are_short() {
        let values = [1200.0, 0.123456, -0.0, 1234567.8, 2.5e-9, -1e300, f64::NAN, f64::INFINITY];
        let expected = ["1200", "0.12346", "0", "1234568", "2.5e-9", "-1e300", "n/a", "inf"];
        assert_eq!(values.map(brief), expected);
        assert_eq!([fixed(-1e-9, 2), fixed(-0.5, 2), fixed(1e300, 2)], ["0.00", "-0.50", "1e300"]);
    }
}

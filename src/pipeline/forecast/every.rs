//! The distance between the periods of a series, in words.

use std::fmt::{self, Display};
use std::str::FromStr;

use mlshop_estimators::wording::counted;

/// Such as `15 minutes`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Every {
    pub(super) count: i64,
    pub(super) unit: Unit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unit {
    Second,
    Day,
    BusinessDay,
    Month,
    /// Of times that are numbers.
    Number,
}

/// Each word, with the short form that pandas has for it. Within a unit, the longest come first.
const WORDS: [(&str, &str, i64, Unit); 9] = [
    ("year", "y", 12, Unit::Month),
    ("quarter", "q", 3, Unit::Month),
    ("month", "m", 1, Unit::Month),
    ("week", "w", 7, Unit::Day),
    ("day", "d", 1, Unit::Day),
    ("business day", "b", 1, Unit::BusinessDay),
    ("hour", "h", 3600, Unit::Second),
    ("minute", "min", 60, Unit::Second),
    ("second", "s", 1, Unit::Second),
];

impl FromStr for Every {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const HELP: &str = "give minute, hour, day, business-day, week, month, quarter or year, \
                            after any count; or a count alone if the times are numbers";
        let text = text.to_lowercase().replace(['-', '_'], " ");
        let word = text.trim_start_matches(|it: char| it.is_ascii_digit());
        let count = match &text[..text.len() - word.len()] {
            "" if word.starts_with(char::is_alphabetic) => 1,
            digits => digits.parse::<u32>().ok().filter(|&count| count > 0).ok_or(HELP)?.into(),
        };
        let word = word.trim();
        let is_named =
            |it: &&(&str, &str, i64, Unit)| word.trim_end_matches('s') == it.0 || word == it.1;
        match WORDS.iter().find(is_named) {
            Some(&(.., length, unit)) => Ok(Self { count: count * length, unit }),
            None if word.is_empty() => Ok(Self { count, unit: Unit::Number }),
            None => Err(HELP),
        }
    }
}

impl Display for Every {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match WORDS.iter().find(|it| it.3 == self.unit && self.count % it.2 == 0) {
            Some(&(word, _, length, _)) => {
                f.write_str(&counted((self.count / length) as usize, word))
            }
            None => write!(f, "{}", self.count),
        }
    }
}

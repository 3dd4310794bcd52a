//! A model's parameters: reading them from text, and keeping what they came to.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use crate::table::names::quoted;
use crate::{Error, ErrorKind, Result};

/// Every parameter of a model with its value, under scikit-learn's names.
///
/// It prints as `name=value` pairs that [`Recipe::set`](super::Recipe::set) would take, and
/// serialises as a map.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Params(Vec<(String, Value)>);

impl Params {
    /// The value of a parameter, spelled as it would be set.
    pub fn get(&self, name: &str) -> Option<String> {
        self.0.iter().find(|(known, _)| same_name(name, known)).map(|(_, value)| value.to_string())
    }
}

impl Display for Params {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs: Vec<_> = self.0.iter().map(|(name, value)| format!("{name}={value}")).collect();
        f.write_str(&pairs.join(" "))
    }
}

impl Serialize for Params {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

impl<'de> Deserialize<'de> for Params {
    fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        // serde_json's map is the one at hand that keeps its order.
        let pairs = serde_json::Map::deserialize(from)?.into_iter();
        let pairs = pairs.map(|(name, value)| Ok((name, Value::deserialize(value)?)));
        pairs.collect::<serde_json::Result<_>>().map(Self).map_err(serde::de::Error::custom)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(super) enum Value {
    None,
    Flag(bool),
    Count(usize),
    Number(f64),
    Word(String),
    Counts(Vec<usize>),
}

impl Value {
    pub(super) fn word(word: &str) -> Self {
        Self::Word(word.into())
    }

    /// Takes Python's spellings as well as the shell's: `None`, `True`, `'rbf'`, `(50, 50)`.
    fn parse(text: &str) -> Self {
        let text = text.trim().trim_matches(['\'', '"']).to_lowercase();
        let items = text.trim_matches(['(', ')', '[', ']']).trim_end_matches([',', ' ']);
        let counts = items.split(',').map(|item| item.trim().parse().ok());
        if matches!(text.as_str(), "none" | "null") {
            Self::None
        } else if let Ok(flag) = text.parse() {
            Self::Flag(flag)
        } else if let Ok(count) = text.parse() {
            Self::Count(count)
        } else if let Some(number) = text.parse().ok().filter(|number: &f64| number.is_finite()) {
            Self::Number(number)
        } else {
            counts.collect::<Option<_>>().map_or_else(|| Self::word(&text), Self::Counts)
        }
    }

    pub(super) fn as_number(&self) -> Option<f64> {
        match *self {
            Self::Count(count) => Some(count as f64),
            Self::Number(number) => Some(number),
            _ => None,
        }
    }

    pub(super) fn as_count(&self) -> Option<usize> {
        let whole = |number: &f64| number.fract() == 0.0 && *number >= 0.0;
        self.as_number().filter(whole).map(|number| number as usize)
    }

    pub(super) fn is(&self, word: &str) -> bool {
        matches!(self, Self::Word(own) if own == word)
    }
}

impl Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => f.write_str("none"),
            Self::Flag(flag) => write!(f, "{flag}"),
            Self::Count(count) => write!(f, "{count}"),
            Self::Number(number) => write!(f, "{number:?}"),
            Self::Word(word) => f.write_str(word),
            Self::Counts(counts) => {
                let counts: Vec<_> = counts.iter().map(usize::to_string).collect();
                write!(f, "({})", counts.join(","))
            }
        }
    }
}

/// Hands a model the values that the user set, or its defaults.
///
/// A model declares a parameter just by asking for it. A bad value yields the default for now and
/// an error from [`finish`](Self::finish), by which time all the right names are known.
pub(super) struct Reader<'a> {
    given: &'a [(String, String)],
    read: Params,
    fault: Option<Error>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(given: &'a [(String, String)]) -> Self {
        Self { given, read: Params::default(), fault: None }
    }

    /// The last value given, so that a grid overrules what was set before it.
    pub(super) fn given(&self, name: &str) -> Option<&'a str> {
        let named = self.given.iter().rfind(|(given, _)| same_name(given, name));
        named.map(|(_, text)| text.as_str())
    }

    /// A parameter of any form. `convert` must accept `default`.
    pub(super) fn read<T>(
        &mut self,
        name: &str,
        default: Value,
        allowed: &str,
        convert: impl Fn(&Value) -> Option<T>,
    ) -> T {
        let value = match self.given(name).map(|text| (text, Value::parse(text))) {
            Some((_, value)) if convert(&value).is_some() => value,
            Some((text, _)) => {
                self.fault.get_or_insert(Error::parameter(name, quoted(text), allowed));
                default
            }
            None => default,
        };
        let converted = convert(&value).expect("a default is a valid value");
        self.read.0.push((name.into(), value));
        converted
    }

    pub(super) fn count(&mut self, name: &str, default: usize) -> usize {
        self.read(name, Value::Count(default), "a whole number, and not negative", Value::as_count)
    }

    pub(super) fn number(&mut self, name: &str, default: f64) -> f64 {
        self.read(name, Value::Number(default), "a finite number", Value::as_number)
    }

    pub(super) fn flag(&mut self, name: &str, default: bool) -> bool {
        self.read(name, Value::Flag(default), "true or false", |value| match *value {
            Value::Flag(flag) => Some(flag),
            Value::Count(count @ (0 | 1)) => Some(count == 1),
            _ => None,
        })
    }

    /// A whole number, or by default `unset`, such as `none` or `auto`.
    pub(super) fn count_or(&mut self, name: &str, unset: Value) -> Option<usize> {
        let allowed = format!("a whole number or {unset}");
        self.read(name, unset.clone(), &allowed, |value| match *value == unset {
            true => Some(None),
            false => value.as_count().map(Some),
        })
    }

    pub(super) fn number_or_none(&mut self, name: &str) -> Option<f64> {
        self.read(name, Value::None, "a finite number or none", |value| match value {
            Value::None => Some(None),
            _ => value.as_number().map(Some),
        })
    }

    /// One of some words, the first of which is the default.
    pub(super) fn choice<T: Clone>(&mut self, name: &str, choices: &[(&str, T)]) -> T {
        let words: Vec<_> = choices.iter().map(|(word, _)| *word).collect();
        let allowed = match words[..] {
            [only] => only.to_owned(),
            _ => format!("one of {}", words.join(", ")),
        };
        self.read(name, Value::word(words[0]), &allowed, |value| {
            choices.iter().find(|(word, _)| value.is(word)).map(|(_, choice)| choice.clone())
        })
    }

    /// `random_state`, which by default is the seed of the whole run.
    pub(super) fn seed(&mut self, default: u32) -> u32 {
        let convert = |value: &Value| value.as_count()?.try_into().ok();
        let allowed = "a whole number from 0 to 4294967295";
        self.read("random_state", Value::Count(default as usize), allowed, convert)
    }

    /// All that was asked for, unless `model` was given a name or a value that it does not take.
    pub(super) fn finish(self, model: impl Display) -> Result<Params> {
        let names: Vec<&str> = self.read.0.iter().map(|(name, _)| name.as_str()).collect();
        let is_known = |given: &str| names.iter().any(|name| same_name(given, name));
        if let Some((unknown, _)) = self.given.iter().find(|(given, _)| !is_known(given)) {
            let (unknown, names) = (quoted(unknown), names.join(", "));
            let message = format!("{model} has no parameter {unknown}; it has {names}");
            return Err(Error::new(ErrorKind::Parameter, message));
        }
        self.fault.map_or(Ok(self.read), Err)
    }
}

pub(super) fn same_name(given: &str, name: &str) -> bool {
    given.trim().replace('-', "_").eq_ignore_ascii_case(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_read_as_python_or_the_shell_spells_them() {
        for (text, value) in [
            ("None", Value::None),
            ("True", Value::Flag(true)),
            ("1", Value::Count(1)),
            ("1.0", Value::Number(1.0)),
            ("1e-4", Value::Number(1e-4)),
            ("'RBF'", Value::word("rbf")),
            ("nan", Value::word("nan")),
            ("(100,)", Value::Counts(vec![100])),
            ("[50, 25]", Value::Counts(vec![50, 25])),
            ("50,25", Value::Counts(vec![50, 25])),
        ] {
            assert_eq!(Value::parse(text), value, "{text}");
            assert_eq!(Value::parse(&value.to_string()), value, "{text}, printed and read again");
        }
    }
}

//! A parameter's value apart from its Rust type: what is parsed from text, shown and saved.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

/// Brackets nested deeper than this are left as text, which no parameter takes.
const MAX_DEPTH: usize = 4;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Value {
    None,
    Flag(bool),
    Count(usize),
    Number(f64),
    Word(String),
    List(Vec<Value>),
    #[serde(with = "pairs")]
    Map(Vec<(String, Value)>),
}

impl Value {
    pub fn word(word: &str) -> Self {
        Self::Word(word.into())
    }

    /// Takes Python's spellings as well as the shell's: `None`, `True`, `'rbf'`, `(50, 50)`,
    /// `{yes: 5, no: 1}`. Infinity stays a word, since JSON has no such number.
    pub fn parse(text: &str) -> Self {
        Self::nested(text, 0)
    }

    fn nested(text: &str, depth: usize) -> Self {
        let text = unquoted(text);
        let whole = top_level_items(text);
        let bracketed = (text.strip_prefix(['(', '[', '{']))
            .and_then(|rest| rest.strip_suffix([')', ']', '}']))
            .filter(|_| whole.len() == 1);
        if depth == MAX_DEPTH || (bracketed.is_none() && !text.contains(',')) {
            return Self::scalar(text);
        }
        let items = bracketed.map_or(whole, top_level_items).into_iter();
        if !text.starts_with('{') {
            return Self::List(items.map(|item| Self::nested(item, depth + 1)).collect());
        }
        let pair = |item: &str| {
            let (key, value) = item.rsplit_once(':')?;
            Some((unquoted(key).to_owned(), Self::nested(value, depth + 1)))
        };
        items.map(pair).collect::<Option<_>>().map_or_else(|| Self::word(text), Self::Map)
    }

    fn scalar(text: &str) -> Self {
        let lowercase = text.to_lowercase();
        if matches!(lowercase.as_str(), "none" | "null") {
            Self::None
        } else if let Ok(flag) = lowercase.parse() {
            Self::Flag(flag)
        } else if let Ok(count) = text.parse() {
            Self::Count(count)
        } else {
            let number = text.parse().ok().filter(|number: &f64| number.is_finite());
            number.map_or_else(|| Self::word(text), Self::Number)
        }
    }

    pub fn as_number(&self) -> Option<f64> {
        match *self {
            Self::Count(count) => Some(count as f64),
            Self::Number(number) => Some(number),
            _ => None,
        }
    }

    pub fn as_count(&self) -> Option<usize> {
        let whole = |number: &f64| number.fract() == 0.0 && *number >= 0.0;
        self.as_number().filter(whole).map(|number| number as usize)
    }

    /// Whether it is this word, in any case.
    pub fn is(&self, word: &str) -> bool {
        matches!(self, Self::Word(own) if own.eq_ignore_ascii_case(word))
    }
}

fn unquoted(text: &str) -> &str {
    text.trim().trim_matches(['\'', '"'])
}

/// Splits at the commas outside brackets and quotes. A comma at the end adds no item.
fn top_level_items(text: &str) -> Vec<&str> {
    let (mut depth, mut quote) = (0_isize, None);
    let separates = |character: char| {
        match (character, quote) {
            ('\'' | '"', None) => quote = Some(character),
            (_, Some(open)) => quote = quote.filter(|_| character != open),
            ('(' | '[' | '{', _) => depth += 1,
            (')' | ']' | '}', _) => depth -= 1,
            _ => return character == ',' && depth == 0,
        }
        false
    };
    text.trim_end().split_terminator(separates).collect()
}

impl Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => f.write_str("none"),
            Self::Flag(flag) => write!(f, "{flag}"),
            Self::Count(count) => write!(f, "{count}"),
            Self::Number(number) => write!(f, "{number:?}"),
            Self::Word(word) => f.write_str(word),
            Self::List(items) => {
                let items: Vec<_> = items.iter().map(Self::to_string).collect();
                write!(f, "({})", items.join(","))
            }
            Self::Map(pairs) => {
                let pair = |(key, value): &(String, Self)| format!("\"{key}\":{value}");
                write!(f, "{{{}}}", pairs.iter().map(pair).collect::<Vec<_>>().join(","))
            }
        }
    }
}

/// Named values as a map that keeps its order.
pub mod pairs {
    use serde::de::{MapAccess, Visitor};
    use serde::{Deserializer, Serializer};

    use super::{Value, fmt};

    type Pairs = Vec<(String, Value)>;

    pub fn serialize<S: Serializer>(pairs: &[(String, Value)], to: S) -> Result<S::Ok, S::Error> {
        to.collect_map(pairs.iter().map(|(name, value)| (name, value)))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Pairs, D::Error> {
        from.deserialize_map(InOrder)
    }

    struct InOrder;

    impl<'de> Visitor<'de> for InOrder {
        type Value = Pairs;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a map")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Pairs, A::Error> {
            std::iter::from_fn(|| map.next_entry().transpose()).collect()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Value::{self, Count, List, Map, Number};

    #[test]
    fn values_are_read_as_python_or_the_shell_spells_them() {
        let counts = |counts: &[usize]| List(counts.iter().copied().map(Count).collect());
        for (text, value) in [
            ("None", Value::None),
            ("True", Value::Flag(true)),
            ("1", Count(1)),
            ("1.0", Number(1.0)),
            ("1e-4", Number(1e-4)),
            ("'RBF'", Value::word("RBF")),
            ("nan", Value::word("nan")),
            ("(100,)", counts(&[100])),
            ("[50, 25]", counts(&[50, 25])),
            ("50,25", counts(&[50, 25])),
            ("(0,1),(2)", List(vec![counts(&[0, 1]), counts(&[2])])),
            ("{'A, b': 5, 0: .5}", Map(vec![("A, b".into(), Count(5)), ("0".into(), Number(0.5))])),
        ] {
            assert_eq!(Value::parse(text), value, "{text}");
            assert_eq!(Value::parse(&value.to_string()), value, "{text}, printed and read again");
        }
    }
}

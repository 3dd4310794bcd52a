//! The text of an error, a warning or a note. The options that it names stay apart from the words,
//! so that each front end can spell them in its own way and users' text is never taken for one.

use std::fmt::{self, Debug, Display};

/// Words and options, in order. [`message!`](crate::message!) builds one.
///
/// It is not `Display`, as formatting one into another would turn its options into words.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Message(Vec<Part>);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Part {
    Words(String),
    Option(&'static str),
}

/// Joins format strings, `[options]` and `(values)` into a [`Message`].
///
/// ```
/// let folds = 5;
/// let message = mlshop_estimators::message!("{folds} is over " (1 + 2) "; lower " [max_folds]);
/// assert_eq!(message.with_flags(), "5 is over 3; lower --max-folds");
/// assert_eq!(message.with_keywords(), "5 is over 3; lower `max_folds`");
/// ```
#[macro_export]
#[doc(hidden)]
macro_rules! message {
    (@part [$option:ident]) => { $crate::message::Message::option(stringify!($option)) };
    (@part ($value:expr)) => { $value };
    (@part $words:literal) => { format!($words) };
    ($($part:tt)+) => { $crate::message::Message::default()$(.then($crate::message!(@part $part)))+ };
}

impl Message {
    /// The option with this keyword.
    pub fn option(keyword: &'static str) -> Self {
        Self(vec![Part::Option(keyword)])
    }

    /// This message, followed by another.
    pub fn then(mut self, more: impl Into<Self>) -> Self {
        self.0.extend(more.into().0);
        self
    }

    /// With options as on the command line.
    pub fn with_flags(&self) -> String {
        self.spelled(|keyword| format!("--{}", keyword.replace('_', "-")))
    }

    /// With options as in Python, JSON and query strings.
    pub fn with_keywords(&self) -> String {
        self.spelled(|keyword| format!("`{keyword}`"))
    }

    fn spelled(&self, spell: fn(&str) -> String) -> String {
        let text = |part: &Part| match part {
            Part::Words(words) => words.clone(),
            Part::Option(keyword) => spell(keyword),
        };
        self.0.iter().map(text).collect()
    }
}

impl<T: Display> From<T> for Message {
    fn from(words: T) -> Self {
        Self(vec![Part::Words(words.to_string())])
    }
}

impl From<&Message> for Message {
    fn from(message: &Message) -> Self {
        message.clone()
    }
}

impl Debug for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Debug::fmt(&self.with_flags(), f)
    }
}

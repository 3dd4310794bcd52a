//! A command line for the user to paste.

use std::fmt::{self, Display};

/// The words of a command. It prints with the quoting that a shell needs.
#[derive(Clone)]
#[must_use]
pub struct Call(Vec<String>);

impl Call {
    pub fn new(command: &str) -> Self {
        Self(vec!["mlshop".into(), command.into()])
    }

    pub fn argument(mut self, value: impl Display) -> Self {
        self.0.push(value.to_string());
        self
    }

    pub fn flag(self, name: &str, is_set: bool) -> Self {
        if is_set { self.argument(format!("--{name}")) } else { self }
    }

    /// Adds the option once for each of the values.
    pub fn option(self, name: &str, values: impl IntoIterator<Item: Display>) -> Self {
        values.into_iter().map(|value| value.to_string()).fold(self, |call, value| {
            match value.starts_with('-') {
                true => call.argument(format!("--{name}={value}")),
                false => call.flag(name, true).argument(value),
            }
        })
    }

    /// Gives the option this value, in place of any that it has.
    pub fn with(self, name: &str, value: impl Display) -> Self {
        self.without(name).option(name, [value])
    }

    pub fn without(mut self, name: &str) -> Self {
        while let Some(at) = self.0.iter().position(|word| word.strip_prefix("--") == Some(name)) {
            self.0.drain(at..self.0.len().min(at + 2));
        }
        self
    }
}

impl Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_bare = |word: &str| {
            word.bytes().all(|it| it.is_ascii_alphanumeric() || b"@=,._-/:".contains(&it))
        };
        let quoted = |word: &String| match word.is_empty() || !is_bare(word) {
            true => shlex::try_quote(word).unwrap_or("''".into()).into_owned(),
            false => word.clone(),
        };
        f.write_str(&Vec::from_iter(self.0.iter().map(quoted)).join(" "))
    }
}

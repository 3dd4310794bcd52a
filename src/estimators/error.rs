//! The crate's one error type.

use std::fmt::{self, Display};
use std::io;
use std::path::Path;

use crate::message::Message;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, in a sentence that names the cause and the place.
///
/// There is one type for the whole crate, so that `?` works from reading a file to scoring a
/// model. Branch on [`kind`](Error::kind); the wording may improve from release to release.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: Message,
    column: Option<usize>,
}

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A parameter is unknown or outside its range.
    Parameter,
    /// The input cannot be used: a wrong shape, a NaN, a malformed table, an illegal move.
    Data,
    /// The work is past one of the stated limits.
    Limit,
    /// A saved model is damaged, of another kind or of a later version.
    Model,
    /// A data set is not on this machine and could not be downloaded.
    Unavailable,
    /// Reading or writing failed.
    Io(io::ErrorKind),
}

impl Error {
    /// An error of the given kind.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self::of(kind, message.into())
    }

    fn of(kind: ErrorKind, message: impl Into<Message>) -> Self {
        Self { kind, message: message.into(), column: None }
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The index of the feature column at fault, if the fault lies in one.
    pub fn column(&self) -> Option<usize> {
        self.column
    }

    /// Puts the wider place in front of the message, as in "cars.csv: line 3 has 4 cells".
    #[must_use]
    pub fn context(self, place: impl Display) -> Self {
        self.within(place)
    }
}

#[doc(hidden)]
impl Error {
    /// As [`context`](Self::context), for a place that may be an option.
    pub fn within(self, place: impl Into<Message>) -> Self {
        Self { message: place.into().then(": ").then(self.message), ..self }
    }

    pub fn message(&self) -> &Message {
        &self.message
    }

    /// A fault in the call and not in the data, which ends a command with status 2.
    pub fn usage(message: impl Into<Message>) -> Self {
        Self::of(ErrorKind::Parameter, message)
    }

    /// For example "`bandwidth` is -0.5, but must be finite and above 0".
    pub fn parameter(name: &str, value: impl Display, allowed: impl Display) -> Self {
        Self::usage(format!("`{name}` is {value}, but must be {allowed}"))
    }

    pub fn data(message: impl Into<Message>) -> Self {
        Self::of(ErrorKind::Data, message)
    }

    pub fn limit(message: impl Into<Message>) -> Self {
        Self::of(ErrorKind::Limit, message)
    }

    /// For example "cannot read cars.csv: permission denied".
    pub fn io(verb: &str, path: &Path, cause: io::Error) -> Self {
        Self::from(cause).context(format_args!("cannot {verb} {}", path.display()))
    }

    pub fn in_column(self, column: usize) -> Self {
        Self { column: Some(column), ..self }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message.with_flags())
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(cause: io::Error) -> Self {
        Self::new(ErrorKind::Io(cause.kind()), cause.to_string())
    }
}

impl From<linfa::Error> for Error {
    fn from(cause: linfa::Error) -> Self {
        let kind = match cause {
            linfa::Error::Parameters(_) => ErrorKind::Parameter,
            _ => ErrorKind::Data,
        };
        Self::new(kind, cause.to_string())
    }
}

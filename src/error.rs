//! The crate's one error type.

use std::fmt::{self, Display};
use std::io;
use std::path::Path;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, in a sentence that names the cause and the place.
///
/// There is one type for the whole crate, so that `?` works from reading a file to scoring a
/// model. Branch on [`kind`](Error::kind); the wording may improve from release to release.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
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
    pub fn context(mut self, place: impl Display) -> Self {
        self.message = format!("{place}: {}", self.message);
        self
    }

    /// For example "`bandwidth` is -0.5, but must be finite and above 0".
    pub(crate) fn parameter(name: &str, value: impl Display, allowed: impl Display) -> Self {
        Self::new(ErrorKind::Parameter, format!("`{name}` is {value}, but must be {allowed}"))
    }

    pub(crate) fn data(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Data, message)
    }

    pub(crate) fn limit(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    /// For example "cannot read cars.csv: permission denied".
    pub(crate) fn io(verb: &str, path: &Path, cause: io::Error) -> Self {
        Self::from(cause).context(format_args!("cannot {verb} {}", path.display()))
    }

    pub(crate) fn in_column(mut self, column: usize) -> Self {
        self.column = Some(column);
        self
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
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

//! Notes and warnings, as data.

use std::fmt::{self, Display};

use serde::Serialize;

use crate::Warning;
use crate::message::Message;

/// A note on something that was guessed, changed or left out, or a warning about a result.
///
/// Text from a file is quoted and escaped in it, so it is safe to print.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    #[doc(hidden)]
    pub kind: Topic,
    #[doc(hidden)]
    pub message: Message,
    /// The columns that it is about.
    #[doc(hidden)]
    pub columns: Vec<String>,
    is_warning: bool,
}

/// What a [`Diagnostic`] is about. JSON gives it as `kind`, so these names never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Topic {
    // How a file was read.
    Encoding,
    Delimiter,
    Quoting,
    Header,
    Sheet,
    LinesLeftOut,
    Totals,
    ShortRows,
    ColumnsRenamed,
    ColumnsLeftOut,
    // How its columns were typed, in the order in which these are told.
    StrayValues,
    DecimalMark,
    Units,
    Dates,
    ColumnType,
    Spellings,
    MissingValues,
    // Training and validation.
    Task,
    Target,
    RowsLeftOut,
    FreeText,
    Engine,
    Slow,
    Precision,
    RareClass,
    TimeOrder,
    RepeatedRows,
    NotConverged,
    TimeLimit,
    Clusters,
    Skipped,
    Sample,
    // New rows.
    UnseenCategory,
    UnseenClass,
    OutOfRange,
    Drift,
    Reasons,
    Threshold,
    FewRows,
    OldModel,
    // Forecasts.
    Step,
    FilledPeriods,
    // The command itself.
    Written,
    MoreWarnings,
    Input,
    Seed,
    SearchDepth,
}

impl Topic {
    /// A note of this kind.
    pub fn note(self, message: impl Into<Message>) -> Diagnostic {
        Diagnostic { kind: self, message: message.into(), columns: Vec::new(), is_warning: false }
    }

    /// A warning of this kind.
    pub fn warning(self, message: impl Into<Message>) -> Diagnostic {
        Diagnostic { is_warning: true, ..self.note(message) }
    }
}

impl Diagnostic {
    /// Whether it casts doubt on the result. A strict reader refuses the files that get a warning.
    pub fn is_warning(&self) -> bool {
        self.is_warning
    }

    /// Says which columns it is about.
    #[doc(hidden)]
    pub fn about(self, columns: &[impl AsRef<str>]) -> Self {
        Self { columns: columns.iter().map(|name| name.as_ref().into()).collect(), ..self }
    }
}

impl Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message.with_flags())
    }
}

impl From<Warning> for Diagnostic {
    fn from(warning: Warning) -> Self {
        let kind = match warning {
            Warning::NotConverged { .. } | Warning::LinfaNotConverged { .. } => Topic::NotConverged,
            Warning::FewDistinctRows { .. } => Topic::Clusters,
            Warning::TimeLimit => Topic::TimeLimit,
        };
        kind.warning(warning)
    }
}

//! What is asked of one column, and the place for what there is to say about it.

use mlshop_estimators::message::Message;
use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Error, message};

use super::remarks::Remarks;
use crate::date::DateOrder;
use crate::kind::{ColumnKind, ColumnType, Kind};
use crate::number::Mark;
use crate::options::Options;
use crate::source::Source;

/// A column to read.
pub(crate) struct Request<'a> {
    pub index: usize,
    pub name: &'a str,
    /// The type that the user gave it.
    pub given: Option<ColumnType>,
    /// How it was read in training, which outranks `given`.
    pub trained: Option<&'a ColumnKind>,
    /// Whether that was by a release up to 0.1.1.
    pub is_legacy: bool,
}

impl<'a> Request<'a> {
    pub fn new(index: usize, name: &'a str) -> Self {
        Self { index, name, given: None, trained: None, is_legacy: false }
    }

    pub fn column_type(&self) -> Option<ColumnType> {
        self.trained.map(ColumnKind::column_type).or(self.given.map(ColumnType::stored))
    }

    pub fn trained_mark(&self) -> Option<Mark> {
        if let Kind::Number { decimal, .. } = self.trained?.0 { decimal } else { None }
    }

    pub fn trained_order(&self) -> Option<DateOrder> {
        if let Kind::Date { order, .. } = self.trained?.0 { order } else { None }
    }

    /// Whether cells of another type count as missing.
    pub fn is_lenient(&self) -> bool {
        self.given.is_some() && self.given == self.column_type()
            || self.trained.is_some_and(ColumnKind::is_lenient)
    }

    /// The flag that gives this column a type.
    pub fn flag(&self, column_type: ColumnType) -> Message {
        let setting = format!("{}={column_type}", self.name);
        let is_bare =
            self.name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-' | '.'));
        message!([type] " " (if is_bare { setting } else { format!("{setting:?}") }))
    }
}

/// One column on its way to a type.
pub(super) struct Job<'a> {
    pub source: &'a Source,
    pub options: &'a Options,
    pub request: &'a Request<'a>,
    pub remarks: Remarks,
    /// The cells that count as missing here, and so in new rows too.
    pub markers: Vec<String>,
}

impl<'a> Job<'a> {
    pub fn new(source: &'a Source, options: &'a Options, request: &'a Request<'a>) -> Self {
        let mut markers = request.trained.map_or(Vec::new(), |kind| kind.markers().to_vec());
        markers.extend_from_slice(&options.missing);
        Self { source, options, request, remarks: Remarks::default(), markers }
    }

    /// For example `line 7, column "price": "12..5" is not a number`.
    pub fn fault(&self, row: usize, complaint: impl Into<Message>) -> Error {
        let (place, name) = (self.source.origin.place(row), quoted(self.request.name));
        Error::data(message!("{place}, column {name}: " (self.cell(row)) " " (complaint)))
    }

    pub fn cell(&self, row: usize) -> String {
        quoted(&self.source.cell(row, self.request.index).unwrap_or_default())
    }

    /// For example `"12..5" on line 7`.
    pub fn example(&self, row: usize) -> String {
        format!("{} on {}", self.cell(row), self.source.origin.place(row))
    }
}

//! Files in and out, typed columns and the data sets. The `mlshop` crate exports and introduces the
//! public part, as `table` and `datasets`.

mod batches;
mod cells;
mod column;
mod dataset;
pub mod datasets;
pub mod date;
pub mod export;
mod file;
mod formats;
mod frame;
mod kind;
mod limits;
pub mod names;
mod number;
mod options;
mod reader;
mod sample;
mod sheet;
mod source;
mod spelling;
mod typed;
mod typing;
mod writer;
mod zone;

pub use batches::Batches;
pub use cells::Cells;
pub use column::{Categories, Column, Unusable, Values};
pub use dataset::ToDataset;
pub use date::DateOrder;
pub use formats::json::standard as standard_json;
pub use kind::{ColumnKind, ColumnType};
pub use mlshop_estimators::diagnostic::Diagnostic as Note;
pub use polars;
pub use reader::Reader;
pub use sample::Remainder;
pub use sheet::Sheet;
pub use typed::Table;
pub use writer::CsvWriter;

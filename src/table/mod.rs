//! Tables, read from files as people save them.
//!
//! Reading has two steps. A [`Reader`] finds the format, encoding, separator and header, and
//! gives a [`Sheet`]: named columns of cells as they were written. A sheet gives a [`Table`], whose
//! columns are numbers, text, booleans or dates. Whatever a step guessed or left out is in its
//! [`Note`]s, and what cannot be guessed safely is an error. `docs/input-files.md` has the rules.
//!
//! ```
//! use mlshop::table::Reader;
//!
//! let sheet = Reader::new().parse("Homes\n\ntown;price\nKöln;1.250,5 €\nBonn;n/a\n")?;
//! let table = sheet.table()?;
//! let price = table.column("Price")?;
//! assert_eq!(price.numbers().unwrap()[0], 1250.5);
//! assert_eq!(price.n_missing(), 1);
//!
//! // Later rows are read as the first ones were: here the point separates thousands.
//! let later = Reader::new().parse("price;floor\n2.000;3\n")?;
//! let later = later.table_as([("price", price.kind())])?;
//! assert_eq!(later.columns()[0].numbers().unwrap(), [2000.0]);
//! # Ok::<(), mlshop::Error>(())
//! ```

mod batches;
mod cells;
mod column;
mod dataset;
mod date;
#[cfg(feature = "cli")]
pub(crate) mod export;
mod file;
mod formats;
mod frame;
mod kind;
mod limits;
pub(crate) mod names;
mod note;
mod number;
mod options;
mod reader;
mod sheet;
mod source;
mod spelling;
mod typed;
mod typing;
mod writer;

pub use batches::Batches;
pub use cells::Cells;
pub(crate) use column::Values;
pub use column::{Categories, Column, Unusable};
pub use dataset::ToDataset;
pub use date::DateOrder;
#[cfg(feature = "cli")]
pub(crate) use formats::json::standard as standard_json;
pub use kind::{ColumnKind, ColumnType};
pub use note::Note;
pub use reader::Reader;
pub use sheet::Sheet;
pub use typed::Table;
pub use writer::CsvWriter;

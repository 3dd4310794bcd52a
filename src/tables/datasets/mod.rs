//! The workshop's data sets.
//!
//! Five small tables are compiled in. The sales table and the two image sets are looked for on
//! this machine and otherwise downloaded once; see [`Store`]. `datasets/README.md` in the
//! repository describes the columns and credits each set.
//!
//! ```
//! use mlshop::{datasets, table::ToDataset};
//!
//! let houses = datasets::boston()?.valued_by("MEDV")?;
//! assert_eq!(houses.records.dim(), (506, 12));
//! # Ok::<(), mlshop::Error>(())
//! ```

mod catalog;
mod download;
mod images;
mod store;

use std::io::Cursor;

pub use catalog::Name;
pub use images::{ImageSet, Images};
use mlshop_estimators::{Error, Result};
use polars::prelude::{CsvReadOptions, DataFrame, SerReader};
pub use store::{Progress, Store};

use self::catalog::Content;
use crate::{Reader, Sheet};

/// The cells of a set that is compiled in. A program that uses only these links no data frames.
///
/// ```
/// use mlshop::datasets::{self, Name};
/// use mlshop::table::ToDataset;
///
/// let houses = datasets::sheet(Name::Boston)?.table()?.valued_by("MEDV")?;
/// assert_eq!(houses, datasets::boston()?.valued_by("MEDV")?);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// If the set is not compiled in; [`Store::csv`] has those.
pub fn sheet(name: Name) -> Result<Sheet> {
    let Content::Embedded(csv) = name.entry().content else {
        return Err(Error::parameter("data set", name, "one that is compiled in"));
    };
    Reader::new().parse_csv(String::from_utf8_lossy(csv).into())
}

/// Boston house prices: 506 rows of 12 features and the target `MEDV`.
///
/// # Errors
/// None in practice, as for every table that is compiled in.
pub fn boston() -> Result<DataFrame> {
    Store::from_env().frame(Name::Boston)
}

/// Car ratings: 1,728 rows of 6 text features and the label `class`.
///
/// # Errors
/// As [`boston`].
pub fn car() -> Result<DataFrame> {
    Store::from_env().frame(Name::Car)
}

/// German credit risks: 1,000 rows of the label `default` and 19 features, all whole numbers.
///
/// # Errors
/// As [`boston`].
pub fn german_credit() -> Result<DataFrame> {
    Store::from_env().frame(Name::GermanCredit)
}

/// Red wines: 1,599 rows of 11 measurements and the rating `quality`.
///
/// # Errors
/// As [`boston`].
pub fn red_wine() -> Result<DataFrame> {
    Store::from_env().frame(Name::RedWine)
}

/// The S&P 500 index on 1,259 trading days: `date` (as text), `open`, `high`, `low`, `close`,
/// `adjclose` and `volume`.
///
/// # Errors
/// As [`boston`].
pub fn sp500() -> Result<DataFrame> {
    Store::from_env().frame(Name::Sp500)
}

/// Weekly sales of 811 products: `Product_Code`, `W0` to `W51`, `MIN`, `MAX`, and `Normalized 0`
/// to `Normalized 51`.
///
/// # Errors
/// As [`Store::fetch`].
pub fn sales() -> Result<DataFrame> {
    Store::from_env().frame(Name::Sales)
}

/// Handwritten digits: 60,000 training and 10,000 test images of 28 × 28 pixels.
///
/// # Errors
/// As [`Store::fetch`].
pub fn mnist() -> Result<ImageSet> {
    Store::from_env().images(Name::Mnist)
}

/// Pictures of clothes in ten classes, in the shapes of [`mnist`].
///
/// # Errors
/// As [`Store::fetch`].
pub fn fashion_mnist() -> Result<ImageSet> {
    Store::from_env().images(Name::FashionMnist)
}

/// Our own files are known to be clean, so polars reads them as they are.
fn parse(csv: &[u8]) -> Result<DataFrame> {
    CsvReadOptions::default()
        .with_infer_schema_length(None)
        .with_n_threads(Some(1))
        .with_rechunk(true)
        .into_reader_with_file_handle(Cursor::new(csv))
        .finish()
        .map_err(|cause| Error::data(cause.to_string()))
}

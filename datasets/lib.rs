//! The CSV files of this folder, as a crate so that they can be packaged. README.md credits them.

pub const BOSTON: &[u8] = include_bytes!("boston.csv");
pub const CAR: &[u8] = include_bytes!("car.csv");
pub const GERMAN_CREDIT: &[u8] = include_bytes!("german-credit.csv");
pub const RED_WINE: &[u8] = include_bytes!("red-wine.csv");
pub const SP500: &[u8] = include_bytes!("sp500.csv");

//! How much may be read, so that a damaged or hostile file cannot take all the memory.

use mlshop_estimators::Error;
use mlshop_estimators::wording::grouped;

/// Offsets into the text fit in a `u32`.
pub(super) const MAX_BYTES: usize = u32::MAX as usize;
pub(super) const MAX_ROW_BYTES: usize = 16 << 20;
pub(super) const MAX_COLUMNS: usize = 100_000;
/// The levels of objects in JSON, or of groups in Parquet.
pub(super) const MAX_DEPTH: usize = 32;
/// A file may expand to this many bytes, or to `MAX_EXPANSION` times its size if that is more.
const FREE_EXPANSION: usize = 128 << 20;
const MAX_EXPANSION: usize = 200;

pub(super) fn too_large() -> Error {
    Error::limit("the table is past the limit of 4 GiB of text; use a part of its rows")
}

/// The bytes that a file may unpack to, and the cells that the caller allows.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub bytes: usize,
    max_cells: Option<usize>,
}

impl Budget {
    pub fn new(file_length: usize, max_cells: Option<usize>) -> Self {
        let bytes = file_length.saturating_mul(MAX_EXPANSION).clamp(FREE_EXPANSION, MAX_BYTES);
        Self { bytes, max_cells }
    }

    pub fn allow(self, bytes: usize) -> Result<(), Error> {
        match self.bytes {
            allowed if bytes <= allowed => Ok(()),
            MAX_BYTES => Err(too_large()),
            _ => Err(Error::limit(format!(
                "the file expands past the limit of {MAX_EXPANSION} times its size; if it really \
                 is a table, unpack it or save it as CSV first"
            ))),
        }
    }

    /// Each cell takes memory, even if the file leaves it out.
    pub fn allow_cells(self, rows: usize, columns: usize) -> Result<(), Error> {
        if columns > MAX_COLUMNS {
            return Err(Error::limit(format!("it is past the limit of {MAX_COLUMNS} columns")));
        }
        let cells = rows.saturating_mul(columns);
        if let Some(most) = self.max_cells.filter(|&most| cells > most) {
            let most = grouped(most);
            return Err(Error::limit(format!(
                "with its missing values, the table has over {most} cells"
            )));
        }
        self.allow(cells.saturating_mul(4))
    }
}

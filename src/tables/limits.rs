//! How much may be read, so that a damaged or hostile file cannot take all the memory.

use std::sync::LazyLock;

use mlshop_estimators::kernels::require_memory;
use mlshop_estimators::wording::grouped;
use mlshop_estimators::{Error, message};
use sysinfo::{MemoryRefreshKind, RefreshKind, System};

use super::options::Options;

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

/// The memory of the machine, or of the container.
pub(super) fn machine_memory() -> usize {
    static BYTES: LazyLock<u64> = LazyLock::new(|| {
        let memory = MemoryRefreshKind::nothing().with_ram();
        let system = System::new_with_specifics(RefreshKind::nothing().with_memory(memory));
        system.cgroup_limits().map_or(system.total_memory(), |it| it.total_memory)
    });
    // 0 means that the system does not tell.
    usize::try_from(*BYTES).ok().filter(|&bytes| bytes > 0).unwrap_or(usize::MAX)
}

/// Fails unless memory holds a table of so many cells, read from so many bytes of text.
pub(super) fn allow_in_memory(text: usize, cells: usize, options: &Options) -> Result<(), Error> {
    // The text is freed once each cell has its number, and any work makes a copy of those.
    let at_work = cells.saturating_mul(options.bytes_per_cell.unwrap_or(16));
    let needed = text.saturating_add(cells.saturating_mul(8)).max(at_work);
    Budget::of_memory(options).allow(needed)?;
    require_memory("the table", needed, 1)
}

/// The bytes that a file may unpack to, and the cells that the caller allows.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub bytes: usize,
    max_cells: Option<usize>,
    /// Whether `bytes` is the memory, and not a multiple of the file's size.
    is_memory: bool,
}

impl Budget {
    pub fn new(file_length: usize, max_cells: Option<usize>) -> Self {
        let bytes = file_length.saturating_mul(MAX_EXPANSION).clamp(FREE_EXPANSION, MAX_BYTES);
        Self { bytes, max_cells, is_memory: false }
    }

    fn of_memory(options: &Options) -> Self {
        let bytes = options.max_memory.unwrap_or_else(machine_memory);
        Self { bytes, max_cells: None, is_memory: true }
    }

    /// For a format that packs ordinary tables a thousandfold. A host's own limit stays.
    pub fn of_packed(file_length: usize, options: &Options) -> Self {
        match options.max_cells {
            Some(_) => Self::new(file_length, options.max_cells),
            None => Self::of_memory(options),
        }
    }

    pub fn allow(self, bytes: usize) -> Result<(), Error> {
        match self.bytes {
            allowed if bytes <= allowed => Ok(()),
            allowed if self.is_memory => {
                let [needed, allowed] = [bytes, allowed].map(|it| grouped(it / 1_000_000));
                Err(Error::limit(message!(
                    "the table needs {needed} MB of memory or more, past the limit of {allowed} MB; "
                    [max_memory] " raises it"
                )))
            }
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

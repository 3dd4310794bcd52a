//! A table that is too long for memory, as a random sample of its rows and a way to read the others.

use std::path::{Path, PathBuf};

use mlshop_estimators::{Error, Result};

use super::batches::Batches;
use super::limits::machine_memory;
use super::options::Options;
use super::sheet::Sheet;
use super::source::Source;

/// A sample has at most this many cells, and at least half as many.
const SAMPLE_CELLS: usize = 10_000_000;
/// Where memory is short, it has a cell for each this many bytes of it.
const BYTES_PER_CELL: usize = 256;

/// The rows of a file that are not in its sample.
#[derive(Clone, Debug)]
pub struct Remainder {
    path: PathBuf,
    options: Options,
    /// One row in 2 to this power is in the sample.
    halvings: u32,
    /// In the whole file.
    n_rows: usize,
    n_sampled: usize,
}

/// Reads the whole file, and tells `progress` how many of its megabytes are done. An error from that ends it.
pub(super) fn sample(
    path: &Path,
    options: &Options,
    progress: &dyn Fn(u64, u64) -> Result<()>,
) -> Result<Sheet> {
    let (path, options) = (path.to_owned(), options.clone());
    let mut rest = Remainder { path, options, halvings: 0, n_rows: 0, n_sampled: 0 };
    let most_cells = SAMPLE_CELLS.min(rest.memory() / BYTES_PER_CELL);
    let (mut kept, mut numbers, mut notes) = (None::<Source>, Vec::new(), Vec::new());
    let mut batches = Batches::open(&rest.path, rest.options.clone())?;
    while let Some(sheet) = batches.next().transpose()? {
        let batch = Vec::from_iter(rest.n_rows..rest.n_rows + sheet.n_rows());
        let kept = kept.get_or_insert_with(|| sheet.source.without_rows());
        let rows = rest.sampled_among(&batch);
        kept.extend(&sheet.source, &rows)?;
        numbers.extend(rows.iter().map(|&row| batch[row]));
        // The length is not known in advance, so the sample is halved whenever it is too large.
        while numbers.len() > (most_cells / kept.names.len()).max(64) {
            rest.halvings += 1;
            let (rows, mut half) = (rest.sampled_among(&numbers), kept.without_rows());
            half.extend(kept, &rows)?;
            (*kept, numbers) = (half, rows.iter().map(|&row| numbers[row]).collect());
        }
        for note in sheet.notes() {
            if notes.iter().all(|it: &crate::Note| it.kind != note.kind) {
                notes.push(note.clone());
            }
        }
        rest.n_rows += sheet.n_rows();
        batches.progress().map_or(Ok(()), |(done, total)| progress(done, total))?;
    }
    rest.n_sampled = numbers.len();
    let source = kept.ok_or_else(|| Error::data("the table has no rows"))?;
    let mut sheet = Sheet::new(source, rest.options.clone(), notes)?;
    sheet.remainder = Some(rest).filter(|rest| rest.n_rows() > 0);
    Ok(sheet)
}

impl Remainder {
    /// The number of these rows.
    pub fn n_rows(&self) -> usize {
        self.n_rows - self.n_sampled
    }

    /// The bytes that work on the file may take.
    pub fn memory(&self) -> usize {
        self.options.max_memory.unwrap_or_else(machine_memory)
    }

    /// Reads the file again, and gives `work` each batch with those of its rows that belong here.
    pub fn for_each(&self, work: &mut dyn FnMut(&Sheet, Vec<usize>) -> Result<()>) -> Result<()> {
        let mut start = 0;
        for sheet in Batches::open(&self.path, self.options.clone())? {
            let sheet = sheet?;
            let rows = (0..sheet.n_rows()).filter(|row| !self.is_sampled(start + row)).collect();
            start += sheet.n_rows();
            if start > self.n_rows {
                break;
            }
            work(&sheet, rows)?;
        }
        match start == self.n_rows {
            true => Ok(()),
            false => Err(Error::data("it changed while it was read").context(self.path.display())),
        }
    }

    /// The places of those row numbers that are in the sample.
    fn sampled_among(&self, numbers: &[usize]) -> Vec<usize> {
        (0..numbers.len()).filter(|&at| self.is_sampled(numbers[at])).collect()
    }

    /// By a hash of the row's number (SplitMix64), since every n-th row could follow a pattern.
    fn is_sampled(&self, row: usize) -> bool {
        let mut hash = (row as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        for (shift, factor) in [(30, 0xbf58_476d_1ce4_e5b9), (27, 0x94d0_49bb_1331_11eb)] {
            hash = (hash ^ hash >> shift).wrapping_mul(factor);
        }
        hash.leading_zeros() >= self.halvings
    }
}

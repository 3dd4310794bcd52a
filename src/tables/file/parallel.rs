//! Reading a long file on several threads. Most of that work is the system's, in handing out memory.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::os::unix::fs::FileExt;

use mlshop_estimators::kernels::parallel::fill_blocks;

const BLOCK: usize = 1 << 21;

/// A regular file, which can be read at several places at once.
pub(crate) struct ParallelFile(pub File);

impl Read for ParallelFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (file, start) = (&self.0, (&self.0).stream_position()?);
        let read = |at, block: &mut [u8]| file.read_at(block, start + at as u64);
        let mut total = 0;
        for count in fill_blocks(buffer, BLOCK, buffer.len(), &read) {
            let count = count?;
            total += count;
            if count < BLOCK {
                break;
            }
        }
        self.0.seek_relative(total as i64).map(|()| total)
    }
}

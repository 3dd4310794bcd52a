//! Running out of memory as an error. A failed allocation would abort the process.

use std::io;

use crate::wording::grouped;
use crate::{Error, ErrorKind, Result};

/// Smaller requests are not worth a system call.
const LEAST_CHECKED: usize = 8 << 20;

/// Fails unless `count` items of `size` bytes can be allocated now. Call it before work whose
/// memory grows with the input.
pub fn require_memory(purpose: &str, count: usize, size: usize) -> Result<()> {
    let (bytes, mut probe) = (count.saturating_mul(size), Vec::<u8>::new());
    if bytes < LEAST_CHECKED || std::hint::black_box(&mut probe).try_reserve_exact(bytes).is_ok() {
        return Ok(());
    }
    let message = format!(
        "there is not enough memory: {purpose} needs {} MB more; use fewer rows or columns",
        grouped(bytes / 1_000_000)
    );
    Err(Error::new(ErrorKind::Io(io::ErrorKind::OutOfMemory), message))
}

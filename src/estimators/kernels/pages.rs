//! Transparent huge pages for large buffers.

/// Asks Linux for pages of 2 MiB wherever they fit into a buffer that has not yet been written.
/// Handing out pages of 4 KiB and taking them back is otherwise a sixth of reading a table,
/// and more of fitting an SVM.
#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "no crate gives this advice for memory that it does not own")]
pub fn prefer_huge_pages<T>(buffer: &mut Vec<T>) {
    use rustix::mm::{Advice, madvise};

    const PAGE: usize = 1 << 21;
    let start = buffer.as_mut_ptr().cast::<u8>();
    let margin = start.align_offset(PAGE);
    let length = (buffer.capacity() * size_of::<T>()).saturating_sub(margin) / PAGE * PAGE;
    if length > 0 {
        // SAFETY: the range lies within the buffer, and this advice leaves its content as it is.
        // A system that refuses is merely slower.
        _ = unsafe { madvise(start.add(margin).cast(), length, Advice::LinuxHugepage) };
    }
}

#[cfg(not(target_os = "linux"))]
pub fn prefer_huge_pages<T>(_: &mut Vec<T>) {}

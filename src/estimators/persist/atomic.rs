//! Writes a file whole or not at all.

use std::fs::{self, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;

use crate::{Error, ErrorKind, Result};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// What a path leads to.
enum Destination {
    Stdout,
    Stderr,
    /// A pipe, a device or an open descriptor, which a rename would replace.
    Stream,
    /// A file that may not exist yet, by a path that is no link.
    File(PathBuf),
}

/// Lets `fill` write a temporary file beside `path`, then renames it into place. On Linux it has
/// no name until it is whole, so that a signal leaves nothing behind. A stream is written to as it is.
pub fn write(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let written =
        destination(path).map_err(Error::from).and_then(|destination| match destination {
            Destination::Stdout => fill_buffered(&mut io::stdout(), fill),
            Destination::Stderr => fill_buffered(&mut io::stderr(), fill),
            Destination::Stream => {
                fill_buffered(&mut OpenOptions::new().append(true).open(path)?, fill)
            }
            Destination::File(file) => replace(&file, fill),
        });
    written.map_err(|error| match error.kind() {
        ErrorKind::Io(_) => error.context(format_args!("cannot write {}", path.display())),
        _ => error,
    })
}

/// Fails now if [`write`] would be refused later. It leaves nothing behind.
pub fn check(path: &Path) -> io::Result<()> {
    match destination(path)? {
        Destination::File(file) => AtomicWriteFile::open(file)?.discard(),
        _ => Ok(()),
    }
}

/// Whether the path is another name for standard output, such as `/dev/stdout`.
pub fn is_stdout(path: &Path) -> bool {
    matches!(destination(path), Ok(Destination::Stdout))
}

/// Follows links one at a time, so that one whose target is missing stays a link too.
fn destination(path: &Path) -> io::Result<Destination> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let folder = fs::canonicalize(folder_of(&path))?;
        // Such a link leads to whatever the shell has redirected the descriptor to.
        if folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd") {
            let is_ours = fs::canonicalize("/dev/fd").is_ok_and(|ours| ours == folder);
            return Ok(match path.file_name().and_then(|name| name.to_str()) {
                Some("1") if is_ours => Destination::Stdout,
                Some("2") if is_ours => Destination::Stderr,
                _ => Destination::Stream,
            });
        }
        match (fs::read_link(&path), fs::metadata(&path)) {
            (Ok(target), _) => path = folder.join(target),
            (_, Ok(metadata)) if !metadata.is_file() => return Ok(Destination::Stream),
            (_, Ok(metadata)) if metadata.permissions().readonly() => {
                return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
            }
            // A rename asks only the folder's permission.
            (_, Ok(_)) => {
                return OpenOptions::new().write(true).open(&path).map(|_| Destination::File(path));
            }
            (_, Err(cause)) if cause.kind() == io::ErrorKind::NotFound => {
                return Ok(Destination::File(path));
            }
            (_, Err(cause)) => return Err(cause),
        }
    }
    Err(io::Error::other("its links go round in a circle"))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut file = AtomicWriteFile::open(path)?;
    fill_buffered(&mut file, fill)?;
    Ok(file.commit()?)
}

fn fill_buffered(
    out: &mut dyn Write,
    fill: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let mut buffered = BufWriter::new(out);
    fill(&mut buffered)?;
    Ok(buffered.flush()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("model");
        write(&path, |file| Ok(file.write_all(b"old")?)).unwrap();
        let failed = write(&path, |file| {
            file.write_all(&[0; 100_000])?;
            Err(Error::data("interrupted"))
        });
        assert_eq!(failed.unwrap_err().to_string(), "interrupted");
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}

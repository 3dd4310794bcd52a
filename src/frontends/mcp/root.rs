//! The folder to which tools are confined.

use std::ffi::OsStr;
use std::fs;
use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf};

use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Error, Result};

/// How many folder entries a listing looks at.
const MAX_ENTRIES: usize = 10_000;

/// A folder, by a path without links.
#[derive(Clone, Debug)]
pub struct Root(PathBuf);

impl Root {
    pub fn open(folder: &Path) -> Result<Self> {
        let path = fs::read_dir(folder).and_then(|_| fs::canonicalize(folder));
        path.map(Self).map_err(|cause| Error::io("read the folder", folder, cause))
    }

    /// Where a path leads once its links are followed, if that is inside the root. Its last parts
    /// need not exist. The refusal does not tell what exists outside.
    pub fn resolve(&self, name: &Path) -> Result<PathBuf> {
        let refusal =
            |fault: &str| Error::usage(format!("{} {fault}", quoted(&name.to_string_lossy())));
        let outside =
            || refusal("does not lead into the root; give a path relative to it, without ..");
        if name.components().any(|part| part == Component::ParentDir) {
            return Err(outside());
        }
        let path = self.0.join(name);
        // A link to nothing counts as existing here, and then fails to be canonicalised.
        let existing = path.ancestors().find(|it| it.symlink_metadata().is_ok());
        let existing = existing.ok_or_else(outside)?;
        let real = fs::canonicalize(existing).ok().filter(|it| it.starts_with(&self.0));
        let mut real = real.ok_or_else(outside)?;
        if !(real.is_file() || real.is_dir()) {
            return Err(refusal("is not an ordinary file"));
        }
        real.extend(path.components().skip(existing.components().count()));
        // Hidden files hold other programs' secrets and settings.
        let mut parts = real.iter().skip(self.0.iter().count());
        match parts.any(is_hidden) {
            true => Err(refusal("is hidden, and no tool uses a name that starts with a dot")),
            false => Ok(real),
        }
    }

    /// The files with one of these extensions, sorted and relative to the root. Links and hidden
    /// entries are passed over.
    pub fn files(&self, extensions: &[&str]) -> Vec<String> {
        let (mut folders, mut files, mut budget) = (vec![self.0.clone()], Vec::new(), MAX_ENTRIES);
        while let Some(folder) = folders.pop() {
            for entry in fs::read_dir(folder).into_iter().flatten().flatten().take(budget) {
                budget -= 1;
                let path = entry.path();
                let extension = path.extension().unwrap_or_default();
                match entry.file_type() {
                    _ if is_hidden(&entry.file_name()) => {}
                    Ok(kind) if kind.is_dir() => folders.push(path),
                    Ok(kind) if kind.is_file() => {
                        let is_wanted =
                            extensions.iter().any(|it| extension.eq_ignore_ascii_case(it));
                        let name = path.strip_prefix(&self.0).ok().and_then(Path::to_str);
                        files.extend(name.filter(|_| is_wanted).map(String::from));
                    }
                    _ => {}
                }
            }
        }
        files.sort();
        files
    }

    /// The message with its paths as the client would write them.
    pub fn relative_in(&self, message: &str) -> String {
        match self.0.parent() {
            Some(_) => message.replace(&format!("{}{MAIN_SEPARATOR}", self.0.display()), ""),
            None => message.into(),
        }
    }
}

fn is_hidden(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".")
}

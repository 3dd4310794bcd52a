//! Writing files: whole or not at all, and never over an input.

use std::collections::HashSet;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::{Shell, lock, note, wrong_call};
use crate::persist::atomic;
use crate::report::Report;
use crate::{Error, Result};

const MAX_STEM: usize = 48;

/// The `--out` flag.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct Out {
    /// Save the pictures and report.html in this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Out {
    /// The folder, if one was given. Without one, pictures need not be made.
    pub fn folder(&self) -> Option<&Path> {
        self.out.as_deref()
    }

    /// Fails if the folder could not be written. Call it before long work; it leaves nothing behind.
    pub fn check(&self) -> Result<()> {
        let Some(folder) = self.folder() else { return Ok(()) };
        let nearest = folder.ancestors().find(|path| path.exists()).unwrap_or(Path::new("."));
        let probe = tempfile::tempfile_in(nearest);
        probe.map(drop).map_err(|cause| Error::io("write in the folder", folder, cause))
    }

    /// Makes the folder now if `file`, another output, is to go into it.
    pub fn make_for(&self, file: Option<&Path>) -> Result<()> {
        self.folder()
            .filter(|&folder| file.and_then(Path::parent) == Some(folder))
            .map_or(Ok(()), make_folder)
    }
}

impl Shell {
    /// Marks a file as an input, which no output may replace. `-` is standard input.
    pub fn protect(&self, input: impl AsRef<Path>) {
        let input = input.as_ref();
        // Where the system has such a link, it leads to a file that was redirected to us.
        let input = if input == Path::new("-") { Path::new("/dev/stdin") } else { input };
        lock(&self.inputs).extend(fs::canonicalize(input).ok().filter(|path| path.is_file()));
    }

    /// Fails if the path is an input, a folder or in no folder. Call it before long work, and
    /// before writing by other means than [`Shell::write_file`].
    pub fn check_output(&self, path: &Path) -> Result<()> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let fault = if fs::canonicalize(path).is_ok_and(|path| lock(&self.inputs).contains(&path)) {
            "it is an input of this command; choose another name"
        } else if path.is_dir() {
            "it is a folder; name a file"
        } else if folder.is_some_and(|folder| !folder.is_dir()) {
            "its folder does not exist"
        } else {
            return Ok(());
        };
        Err(wrong_call(format!("cannot write {}: {fault}", path.display())))
    }

    /// Lets `fill` write a temporary file, and renames that to `path` if all went well.
    pub fn write_file(
        &self,
        path: &Path,
        fill: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<()> {
        self.check_output(path)?;
        atomic::write(path, fill)
    }

    /// Writes the report's pictures as SVG, and `report.html`, into the folder.
    pub fn save(&self, report: &Report, folder: &Path) -> Result<()> {
        let mut taken = HashSet::new();
        for (name, picture) in report.pictures() {
            let file = format!("{}.svg", unique_stem(name, &mut taken));
            self.write_text(folder, &file, &picture.to_svg()?)?;
        }
        self.save_page(report, folder, "report.html")
    }

    /// Writes the report as one HTML file in the folder, and says so.
    pub fn save_page(&self, report: &Report, folder: &Path, file: &str) -> Result<()> {
        self.write_text(folder, file, &report.to_html()?)?;
        note(format_args!("wrote {}", folder.join(file).display()));
        Ok(())
    }

    fn write_text(&self, folder: &Path, file: &str, text: &str) -> Result<()> {
        make_folder(folder)?;
        self.write_file(&folder.join(file), |file| Ok(file.write_all(text.as_bytes())?))
    }
}

fn make_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).map_err(|cause| Error::io("make the folder", folder, cause))
}

/// A file stem that is valid everywhere and stays in its folder, whatever the picture's name.
fn unique_stem(name: &str, taken: &mut HashSet<String>) -> String {
    let words = name.split(|character: char| !character.is_ascii_alphanumeric());
    let mut stem = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-");
    stem.truncate(MAX_STEM);
    stem.make_ascii_lowercase();
    if stem.is_empty() {
        stem.push_str("picture");
    }
    // Windows keeps these names for devices, whatever the extension.
    let letters = stem.trim_end_matches(|character: char| character.is_ascii_digit());
    if ["aux", "com", "con", "lpt", "nul", "prn"].contains(&letters) {
        stem.push_str("-picture");
    }
    let mut unique = stem.clone();
    let mut copy = 1;
    while !taken.insert(unique.clone()) {
        copy += 1;
        unique = format!("{stem}-{copy}");
    }
    unique
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn picture_names_stay_in_the_folder_and_apart() {
        let mut taken = HashSet::new();
        let stems = ["../Price (€)", "price", "価格", "?", "COM1"]
            .map(|name| unique_stem(name, &mut taken));
        assert_eq!(stems, ["price", "price-2", "picture", "picture-2", "com1-picture"]);
    }
}

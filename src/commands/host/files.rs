//! Writing files: whole or not at all, and never over an input.

use std::collections::HashSet;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::persist::atomic;
use mlshop_estimators::{Error, Result};
use mlshop_reports::Report;
use schemars::JsonSchema;
use serde::Deserialize;

use super::{Access, Job};

const MAX_STEM: usize = 48;

/// The `--out` flag.
#[derive(Clone, Debug, Default, clap::Args, Deserialize, JsonSchema)]
pub struct Out {
    /// Save the pictures and report.html in this folder
    #[arg(long, value_name = "DIR")]
    #[schemars(extend("x-writes" = true))]
    out: Option<PathBuf>,
}

impl Out {
    /// The folder, if one was given.
    pub fn folder(&self) -> Option<&Path> {
        self.out.as_deref()
    }

    /// A folder inside this one.
    pub fn join(&self, name: &str) -> Self {
        Self { out: self.folder().map(|folder| folder.join(name)) }
    }
}

impl Job {
    /// Where an input file really is. From now on no output may replace it.
    pub fn input(&self, name: &Path) -> Result<PathBuf> {
        self.protect(name);
        self.host.resolve(name, Access::Read)
    }

    /// Marks a file as an input, which no output may replace. `-` is standard input.
    pub(crate) fn protect(&self, input: &Path) {
        self.cite("File", input.display());
        // If standard input is redirected from a file, `/dev/stdin` links to that file.
        let input = if input == Path::new("-") { Path::new("/dev/stdin") } else { input };
        let path = self.host.resolve(input, Access::Read).ok();
        let file = path.and_then(|path| fs::canonicalize(path).ok()).filter(|path| path.is_file());
        self.record().inputs.extend(file);
    }

    /// Fails if `--out` could not be written. Call it before long work; it leaves nothing behind.
    pub fn check_folder(&self, out: &Out) -> Result<()> {
        let Some(name) = out.folder() else { return Ok(()) };
        let folder = self.host.resolve(name, Access::Folder)?;
        let nearest = folder.ancestors().find(|path| path.exists()).unwrap_or(Path::new("."));
        let probe = tempfile::tempfile_in(nearest);
        probe.map(drop).map_err(|cause| Error::io("write in the folder", name, cause))
    }

    /// Makes the folder of `--out` now if `file`, another output, is to go into it.
    pub(crate) fn make_folder_for(&self, out: &Out, file: Option<&Path>) -> Result<()> {
        out.folder()
            .filter(|&folder| file.and_then(Path::parent) == Some(folder))
            .map_or(Ok(()), |folder| self.make_folder(folder))
    }

    /// Where an output file really goes. It fails for an input, or a place that cannot be written,
    /// so call it before long work too.
    pub(crate) fn output(&self, name: &Path) -> Result<PathBuf> {
        let path = self.host.resolve(name, Access::Write)?;
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let fault = if fs::canonicalize(&path).is_ok_and(|it| self.record().inputs.contains(&it)) {
            "it is an input of this command; choose another name"
        } else if path.is_dir() {
            "it is a folder; name a file"
        } else if folder.is_some_and(|folder| !folder.is_dir()) {
            "its folder does not exist"
        } else {
            return atomic::check(&path)
                .map(|()| path)
                .map_err(|cause| Error::io("write", name, cause));
        };
        Err(Error::usage(format!("cannot write {}: {fault}", name.display())))
    }

    /// Lets `fill` write a temporary file, and renames that to `name` if all went well.
    pub(crate) fn write_file(
        &self,
        name: &Path,
        fill: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<()> {
        atomic::write(&self.output(name)?, fill)
    }

    /// Writes the report's pictures as SVG, and `report.html`, if there is a folder for them.
    pub(crate) fn save(&self, report: &Report, out: &Out) -> Result<()> {
        let Some(folder) = out.folder() else { return Ok(()) };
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
        self.note(Topic::Written, format!("wrote {}", folder.join(file).display()));
        Ok(())
    }

    fn write_text(&self, folder: &Path, file: &str, text: &str) -> Result<()> {
        self.make_folder(folder)?;
        self.write_file(&folder.join(file), |file| Ok(file.write_all(text.as_bytes())?))
    }

    fn make_folder(&self, name: &Path) -> Result<()> {
        let made = fs::create_dir_all(self.host.resolve(name, Access::Folder)?);
        made.map_err(|cause| Error::io("make the folder", name, cause))
    }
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

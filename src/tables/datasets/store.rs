//! Finding the files of a data set on this machine, or else downloading them.

use std::borrow::Cow;
use std::env;
use std::fmt::{self, Debug};
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flate2::bufread::MultiGzDecoder;
use mlshop_estimators::persist::atomic;
use mlshop_estimators::{Error, ErrorKind, Result};
use polars::prelude::DataFrame;
use sha2::{Digest, Sha256};

use super::catalog::{Content, Name, Remote};
use super::download::Network;
use super::images::{ImageSet, Images};

/// Where data sets are looked for, and whether they may be downloaded.
///
/// | Variable | Meaning |
/// |---|---|
/// | `MLSHOP_DATA` | Folders to look in first, separated as in `PATH`. They are only read. |
/// | `MLSHOP_CACHE` | Where downloads go, in place of `mlshop` in the user's cache folder. |
/// | `MLSHOP_OFFLINE` | `1` forbids downloads. |
///
/// Every file is checked against its SHA-256 digest, whether found or downloaded.
#[derive(Clone)]
pub struct Store {
    folders: Vec<PathBuf>,
    cache: Option<PathBuf>,
    /// Or why there are no downloads.
    network: Result<Network, &'static str>,
    progress: Arc<dyn Fn(Progress<'_>) + Send + Sync>,
}

/// How far the download of one file has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The file's name.
    pub file: &'a str,
    /// The bytes so far.
    pub received: u64,
    /// The bytes in all, if the server says.
    pub total: Option<u64>,
}

impl Store {
    /// The store that the environment variables describe.
    pub fn from_env() -> Self {
        let variable = |name| env::var_os(name).filter(|value| !value.is_empty());
        let offline = variable("MLSHOP_OFFLINE").is_some_and(|value| value != "0");
        Self {
            folders: variable("MLSHOP_DATA").iter().flat_map(env::split_paths).collect(),
            cache: variable("MLSHOP_CACHE")
                .map(PathBuf::from)
                .or_else(|| Some(dirs::cache_dir()?.join("mlshop"))),
            network: (!offline).then(Network::from_env).ok_or("MLSHOP_OFFLINE forbids it"),
            progress: Arc::new(|_| ()),
        }
    }

    /// Forbids downloads, as `MLSHOP_OFFLINE=1` does.
    #[must_use]
    pub fn offline(mut self) -> Self {
        self.network = Err("downloads are not allowed here");
        self
    }

    /// Calls `progress` as each download advances.
    #[must_use]
    pub fn on_progress(mut self, progress: impl Fn(Progress<'_>) + Send + Sync + 'static) -> Self {
        self.progress = Arc::new(progress);
        self
    }

    /// Whether the set is compiled in or all its files are here. Their content is not checked.
    pub fn has(&self, name: Name) -> bool {
        remotes(name).iter().all(|remote| self.copies(remote).next().is_some())
    }

    /// Makes sure that the set's files are on this machine, and returns their paths.
    ///
    /// # Errors
    /// [`ErrorKind::Unavailable`] if a file is not here and cannot be downloaded: the message says
    /// where to get it and where to put it. [`ErrorKind::Data`] if the only copy is cut off or
    /// wrong, and cannot be replaced.
    pub fn fetch(&self, name: Name) -> Result<Vec<PathBuf>> {
        remotes(name).iter().map(|remote| Ok(self.obtain(remote)?.0)).collect()
    }

    /// The set as CSV with a header. An image set has a row per image, training images first,
    /// with the columns `label` and `pixel0` to `pixel783`.
    ///
    /// # Errors
    /// As [`fetch`](Store::fetch).
    pub fn csv(&self, name: Name) -> Result<Cow<'static, [u8]>> {
        Ok(match &name.entry().content {
            Content::Embedded(csv) => Cow::Borrowed(*csv),
            Content::Table(remote) => self.obtain(remote)?.1.into(),
            Content::Images(_) => self.images(name)?.to_csv()?.into(),
        })
    }

    /// The set as a data frame, with the columns of [`csv`](Store::csv).
    ///
    /// # Errors
    /// As [`fetch`](Store::fetch).
    pub fn frame(&self, name: Name) -> Result<DataFrame> {
        super::parse(&self.csv(name)?)
    }

    /// The images of [`Name::Mnist`] or [`Name::FashionMnist`].
    ///
    /// # Errors
    /// As [`fetch`](Store::fetch), and if the set holds no images.
    pub fn images(&self, name: Name) -> Result<ImageSet> {
        let Content::Images(files) = &name.entry().content else {
            return Err(Error::parameter("data set", name, "a set of images"));
        };
        let part =
            |pixels, labels| Images::from_idx(self.obtain(pixels)?.1, self.obtain(labels)?.1);
        Ok(ImageSet { train: part(&files[0], &files[1])?, test: part(&files[2], &files[3])? })
    }

    /// The path and the uncompressed content of a sound copy of the file.
    fn obtain(&self, remote: &Remote<'_>) -> Result<(PathBuf, Vec<u8>)> {
        let mut damaged = None;
        for path in self.copies(remote) {
            match File::open(&path).and_then(|file| verified(BufReader::new(file), remote)) {
                Ok(content) => return Ok((path, content)),
                Err(fault) => damaged = Some(format!("cannot use {}: {fault}", path.display())),
            }
        }
        self.download(remote).map_err(|cause| {
            let (kind, state) = match damaged {
                Some(fault) => (ErrorKind::Data, fault),
                None => (ErrorKind::Unavailable, format!("{} is not on this machine", remote.file)),
            };
            let listed = served_path(Path::new("FOLDER"), remote);
            let mut places = format!("{}, with MLSHOP_DATA=FOLDER", listed.display());
            if let Some(cache) = &self.cache {
                places = format!("{} (or as {places})", served_path(cache, remote).display());
            }
            let remedy = format!("get {} and save it as {places}", remote.address());
            Error::new(kind, format!("{state}, and it cannot be downloaded ({cause}); {remedy}"))
        })
    }

    fn copies(&self, remote: &Remote<'_>) -> impl Iterator<Item = PathBuf> {
        let folders = self.folders.iter().chain(&self.cache).map(|root| root.join(remote.folder));
        folders
            .flat_map(|folder| ["", ".gz"].map(|end| folder.join([remote.file, end].concat())))
            .filter(|path| path.is_file())
    }

    fn download(&self, remote: &Remote<'_>) -> Result<(PathBuf, Vec<u8>)> {
        let refuse = |reason| Error::new(ErrorKind::Unavailable, reason);
        let network = self.network.as_ref().map_err(|&reason| refuse(reason))?;
        let cache = self.cache.as_ref().ok_or_else(|| refuse("MLSHOP_CACHE names no folder"))?;
        let folder = cache.join(remote.folder);
        fs::create_dir_all(&folder).map_err(|cause| Error::io("create", &folder, cause))?;

        let report =
            |received, total| (self.progress)(Progress { file: remote.file, received, total });
        // None of the files is larger when it is compressed.
        let served = network.get(&remote.address(), remote.length, &report)?;
        let content = verified(&served[..], remote)?;
        let path = served_path(cache, remote);
        atomic::write(&path, |file| Ok(file.write_all(&served)?))?;
        Ok((path, content))
    }
}

impl Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Store")
            .field("folders", &self.folders)
            .field("cache", &self.cache)
            .field("offline", &self.network.is_err())
            .finish_non_exhaustive()
    }
}

fn remotes(name: Name) -> &'static [Remote<'static>] {
    match &name.entry().content {
        Content::Embedded(_) => &[],
        Content::Table(remote) => std::slice::from_ref(remote),
        Content::Images(remotes) => remotes,
    }
}

fn served_path(root: &Path, remote: &Remote<'_>) -> PathBuf {
    root.join(remote.folder).join([remote.file, remote.suffix].concat())
}

/// The content of `source`, plain or gzip, if it is exactly that of `remote`.
fn verified(mut source: impl BufRead, remote: &Remote<'_>) -> io::Result<Vec<u8>> {
    let expected = remote.length;
    let mut content = Vec::with_capacity(expected as usize + 1);
    let outcome = if source.fill_buf()?.starts_with(&[0x1f, 0x8b]) {
        MultiGzDecoder::new(source).take(expected + 1).read_to_end(&mut content)
    } else {
        source.take(expected + 1).read_to_end(&mut content)
    };
    let found = content.len() as u64;
    let fault = match outcome {
        Err(cause) => format!("it is cut off or damaged: {cause}"),
        _ if found < expected => {
            format!("it is cut off or another file: it has {found} of {expected} bytes")
        }
        _ if format!("{:x}", Sha256::digest(&content)) != remote.sha256 => {
            "it is damaged or another file: its SHA-256 digest is wrong".to_owned()
        }
        _ => return Ok(content),
    };
    Err(io::Error::new(io::ErrorKind::InvalidData, fault))
}

#[cfg(test)]
mod tests;

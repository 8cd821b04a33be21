//! The files that Rust code is read from.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use pgcl_syntax::{decode, read_bytes};

/// Those on the disk, or a fixed set.
pub struct Files {
    known: BTreeMap<PathBuf, Vec<u8>>,
    reads_the_disk: bool,
}

impl Files {
    /// The files on the disk.
    pub fn on_disk() -> Self {
        Self { known: BTreeMap::new(), reads_the_disk: true }
    }

    /// These files and no others.
    pub fn of(files: &[(&str, &[u8])]) -> Self {
        Self { known: files.iter().map(|(path, bytes)| (path.into(), bytes.to_vec())).collect(), reads_the_disk: false }
    }

    /// The files that have been read.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.known.keys().map(PathBuf::as_path)
    }

    /// The text of a file, in which only a line feed ends a line.
    pub(crate) fn read(&mut self, path: &Path) -> Result<String, String> {
        // A pipe or a device could keep the reader waiting.
        if self.reads_the_disk && !self.known.contains_key(path) && (path.is_file() || !path.exists()) {
            self.known.insert(path.to_owned(), read_bytes(path)?);
        }
        let bytes = self.known.get(path).ok_or_else(|| format!("cannot read {}: it is not a file", path.display()))?;
        Ok(decode(bytes, path)?.replace("\r\n", "\n").replace(['\r', '\u{85}', '\u{2028}'], " "))
    }
}

/// The same path with no `.`, and no `..` after a name unless that is a link.
pub(crate) fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if tidy.file_name().is_some() && !tidy.is_symlink() => drop(tidy.pop()),
            _ => tidy.push(part),
        }
    }
    tidy
}

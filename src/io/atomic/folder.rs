//! An output that is a folder of files.

use std::path::{Path, PathBuf};
use std::{fs, io};

use tempfile::TempDir;

use super::{PREFIX, cancelled, cannot_create, folder_around, links, unfinished};

/// A folder being written, which is removed unless it is published.
pub(in crate::io) struct FolderDraft {
    /// Holds the new folder and, for a moment at the end, the earlier one.
    holder: TempDir,
    new: PathBuf,
    target: PathBuf,
}

impl FolderDraft {
    /// Publishing removes what is at `path`, so that must be an empty folder or `is_replaceable`.
    pub fn create(path: &Path, is_replaceable: impl Fn(&Path) -> bool) -> io::Result<Self> {
        // Without a closing slash, a link is itself and not its target.
        let path: PathBuf = path.components().collect();
        let target = links(&path).last().unwrap_or(path);
        if target.exists() {
            let is_empty = target
                .read_dir()
                .is_ok_and(|mut entries| entries.next().is_none());
            if !(is_empty || target.is_dir() && is_replaceable(&target)) {
                let message = "something of another kind has this name, and would be lost; choose another name";
                return Err(io::Error::new(io::ErrorKind::AlreadyExists, message));
            }
        }
        let folder = folder_around(&target);
        let mut unfinished = unfinished();
        let paths = unfinished.as_mut().ok_or_else(cancelled)?;
        let holder = tempfile::Builder::new()
            .prefix(PREFIX)
            .tempdir_in(folder)
            .map_err(|error| cannot_create(folder, error))?;
        let new = holder.path().join("new");
        fs::create_dir(&new)?;
        paths.push(holder.path().into());
        Ok(Self {
            holder,
            new,
            target,
        })
    }

    pub fn path(&self) -> &Path {
        &self.new
    }

    /// Writes a file at `path`, which lies under [`path`](Self::path).
    pub fn add(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        // With the lock held, an interruption cannot remove the folder while this makes it again.
        let unfinished = unfinished();
        unfinished.as_ref().ok_or_else(cancelled)?;
        fs::create_dir_all(folder_around(path))?;
        fs::write(path, bytes)
    }

    /// No system renames a folder over a full one, so the earlier one steps aside first.
    pub fn publish(self) -> io::Result<()> {
        let unfinished = unfinished();
        unfinished.as_ref().ok_or_else(cancelled)?;
        let Ok(earlier) = self.target.metadata() else {
            return fs::rename(&self.new, &self.target);
        };
        // Some file systems have no permissions to set.
        let _ = fs::set_permissions(&self.new, earlier.permissions());
        let aside = self.holder.path().join("earlier");
        fs::rename(&self.target, &aside)?;
        fs::rename(&self.new, &self.target)
            .or_else(|error| fs::rename(&aside, &self.target).and(Err(error)))
    }
}

impl Drop for FolderDraft {
    fn drop(&mut self) {
        let mut unfinished = unfinished();
        // A folder that cannot be removed is hidden, and harms no output.
        let _ = fs::remove_dir_all(self.holder.path());
        unfinished
            .iter_mut()
            .for_each(|paths| paths.retain(|path| path != self.holder.path()));
    }
}

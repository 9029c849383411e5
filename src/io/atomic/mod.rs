//! Files and folders that appear whole or not at all.

mod folder;

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

pub(super) use folder::FolderDraft;

use super::fault::{explained, named};
use crate::Error;

/// The temporary files and folders being written; `None` once the process has begun to exit.
static UNFINISHED: Mutex<Option<Vec<PathBuf>>> = Mutex::new(Some(Vec::new()));
/// As many links as Linux follows.
const MOST_LINKS: usize = 40;
/// What temporary names start with.
const PREFIX: &str = ".wirethin-";
const BUFFER_BYTES: usize = 64 << 10;

/// Writes a file beside `path` and renames it, so that a failure leaves an earlier file whole.
///
/// An earlier file keeps its permissions, and a symbolic link keeps pointing to it. A device or a
/// named pipe is written directly.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("report.csv");
/// wirethin::io::write_atomically(&path, |out| writeln!(out, "branch,length"))?;
/// assert_eq!(std::fs::read_to_string(&path)?, "branch,length\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// [`Error::File`] if `write` fails or the file cannot be made, and [`Error::Cancelled`] after
/// [`remove_unfinished_files`].
pub fn write_atomically(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let path = path.as_ref();
    Draft::write(path, write)
        .and_then(Draft::publish)
        .map_err(|error| named(path.display(), error))
}

/// Tries whether [`write_atomically`] could make this file. It leaves nothing behind.
///
/// # Errors
///
/// [`Error::File`] if the file or its folder cannot be written.
pub fn check_writable(path: impl AsRef<Path>) -> Result<(), Error> {
    let path = path.as_ref();
    // Opening a named pipe would wait for its reader, and closing it would end the stream.
    let checked = if is_stream(path) {
        Ok(())
    } else {
        Draft::create(path).map(drop)
    };
    checked.map_err(|error| named(path.display(), error))
}

/// Removes the temporary files of the writes in progress, and cancels those and all later ones.
/// Call it just before exiting on Ctrl-C.
pub fn remove_unfinished_files() {
    let mut unfinished = unfinished();
    for path in unfinished.take().unwrap_or_default() {
        // The process is exiting, and has no better way to be rid of the file.
        let _ = fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path));
    }
}

fn unfinished() -> MutexGuard<'static, Option<Vec<PathBuf>>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A written file that is removed unless it is published.
pub(super) struct Draft {
    /// `None` for a stream.
    temporary: Option<TempPath>,
    target: PathBuf,
}

impl Draft {
    pub fn write(
        path: &Path,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<Self> {
        let (draft, file) = if is_stream(path) {
            (
                Self {
                    temporary: None,
                    target: path.into(),
                },
                OpenOptions::new().append(true).open(path)?,
            )
        } else {
            Self::create(path)?
        };
        let mut out = BufWriter::with_capacity(BUFFER_BYTES, file);
        write(&mut out)?;
        out.flush()?;
        Ok(draft)
    }

    pub fn publish(mut self) -> io::Result<()> {
        let Some(temporary) = self.temporary.take() else {
            return Ok(());
        };
        let mut unfinished = unfinished();
        let paths = unfinished.as_mut().ok_or_else(cancelled)?;
        paths.retain(|path| *path != *temporary);
        temporary
            .persist(&self.target)
            .map_err(|failure| failure.error)
    }

    fn create(path: &Path) -> io::Result<(Self, File)> {
        let target = links(path).last().unwrap_or_else(|| path.into());
        if target.is_dir() {
            return Err(io::Error::new(
                io::ErrorKind::IsADirectory,
                "this is a folder; name a file in it",
            ));
        }
        // A rename would replace a file that its owner has protected.
        let earlier = match OpenOptions::new().write(true).open(&target) {
            Ok(file) => Some(file.metadata()?.permissions()),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => {
                return Err(explained(
                    error.kind(),
                    format!("cannot be written: {error}"),
                    error,
                ));
            }
        };
        let folder = folder_around(&target);
        let mut unfinished = unfinished();
        let paths = unfinished.as_mut().ok_or_else(cancelled)?;
        let made = tempfile::Builder::new()
            .prefix(PREFIX)
            .make_in(folder, |path| File::create_new(path));
        let (file, temporary) = made
            .map_err(|error| cannot_create(folder, error))?
            .into_parts();
        if let Some(permissions) = earlier {
            // Some file systems have no permissions to set.
            let _ = file.set_permissions(permissions);
        }
        paths.push(temporary.to_path_buf());
        Ok((
            Self {
                temporary: Some(temporary),
                target,
            },
            file,
        ))
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if let Some(temporary) = self.temporary.take() {
            let mut unfinished = unfinished();
            unfinished
                .iter_mut()
                .for_each(|paths| paths.retain(|path| *path != *temporary));
            drop(temporary);
        }
    }
}

fn cancelled() -> io::Error {
    io::Error::other(Error::Cancelled)
}

fn folder_around(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| *folder != Path::new(""))
        .unwrap_or(Path::new("."))
}

fn cannot_create(folder: &Path, error: io::Error) -> io::Error {
    let folder = folder.display();
    let message = match error.kind() {
        io::ErrorKind::NotFound => format!("the folder {folder} does not exist; create it first"),
        _ => format!("cannot write in the folder {folder}: {error}"),
    };
    explained(error.kind(), message, error)
}

/// `path`, then each link's target. The last need not exist.
fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_path_buf()), follow).take(MOST_LINKS)
}

/// Devices, pipes, and names for an open descriptor such as `/dev/stdout`.
fn is_stream(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
        || links(path).any(|link| link.starts_with("/dev/fd") || link.starts_with("/proc/self/fd"))
}

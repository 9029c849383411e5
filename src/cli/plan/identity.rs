//! Telling when two paths mean one file, whether or not it exists yet.

use std::fs;
use std::path::{Component, Path, PathBuf};

use super::Place;

/// As many links as Linux follows.
const MOST_LINKS: usize = 40;

#[derive(PartialEq, Eq, Hash)]
pub enum Identity {
    /// A device, and the file's number on it, which hard links share.
    Existing(u64, u64),
    Path(PathBuf),
    Stdout,
}

impl Identity {
    /// `None` for what writing cannot harm, such as `/dev/null`.
    pub fn of(place: &Place) -> Option<Self> {
        let path = match place {
            Place::File(path) if path == Path::new("/dev/stdout") => {
                return Self::of(&Place::Stdout);
            }
            Place::File(path) => path,
            // A shell may have redirected either to a file.
            Place::Stdin => return system::of_stdin(),
            Place::Stdout => return system::of_stdout().or(Some(Self::Stdout)),
        };
        if path.exists() {
            return system::of_existing(path);
        }
        let resolved = resolve(&std::path::absolute(path).ok()?, &mut { MOST_LINKS });
        system::of_existing(&resolved).or_else(|| Some(Self::of_resolved(resolved)))
    }

    fn of_resolved(path: PathBuf) -> Self {
        let ignores_case = cfg!(any(windows, target_os = "macos"));
        Self::Path(if ignores_case {
            path.to_string_lossy().to_lowercase().into()
        } else {
            path
        })
    }
}

/// A file or a folder, and no device or pipe.
fn is_stored(metadata: &fs::Metadata) -> bool {
    metadata.is_file() || metadata.is_dir()
}

/// Follows links and `..` in an absolute path, also through folders that are yet to be made.
fn resolve(path: &Path, links_left: &mut usize) -> PathBuf {
    let mut resolved = PathBuf::new();
    for component in path.components() {
        if component == Component::ParentDir {
            resolved.pop();
            continue;
        }
        resolved.push(component);
        if let Some(target) = fs::read_link(&resolved).ok().filter(|_| *links_left > 0) {
            *links_left -= 1;
            resolved.pop();
            resolved = resolve(&resolved.join(target), links_left);
        }
    }
    resolved
}

#[cfg(unix)]
mod system {
    use std::fs::{File, Metadata};
    use std::io;
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;
    use std::path::Path;

    use super::{Identity, is_stored};

    pub fn of_existing(path: &Path) -> Option<Identity> {
        of_metadata(path.metadata().ok()?)
    }

    pub fn of_stdin() -> Option<Identity> {
        of_descriptor(io::stdin())
    }

    pub fn of_stdout() -> Option<Identity> {
        of_descriptor(io::stdout())
    }

    /// Asks the descriptor itself, since only on Linux is `/dev/stdin` a link to the file.
    fn of_descriptor(stream: impl AsFd) -> Option<Identity> {
        let file = File::from(stream.as_fd().try_clone_to_owned().ok()?);
        of_metadata(file.metadata().ok()?)
    }

    fn of_metadata(metadata: Metadata) -> Option<Identity> {
        is_stored(&metadata).then(|| Identity::Existing(metadata.dev(), metadata.ino()))
    }
}

#[cfg(windows)]
mod system {
    use std::path::Path;

    use winapi_util::{AsHandleRef, Handle, HandleRef, file};

    use super::{Identity, is_stored};

    pub fn of_existing(path: &Path) -> Option<Identity> {
        path.metadata().ok().filter(is_stored)?;
        let numbered = Handle::from_path_any(path).ok().and_then(of_handle);
        numbered.or_else(|| path.canonicalize().ok().map(Identity::of_resolved))
    }

    pub fn of_stdin() -> Option<Identity> {
        of_handle(HandleRef::stdin())
    }

    pub fn of_stdout() -> Option<Identity> {
        of_handle(HandleRef::stdout())
    }

    /// Keeps the numbers and not the handle, so that a large batch holds no file open.
    fn of_handle(handle: impl AsHandleRef) -> Option<Identity> {
        file::typ(&handle).ok().filter(file::Type::is_disk)?;
        let information = file::information(&handle).ok()?;
        match information.file_index() {
            // A file system that has no such numbers gives all its files one of these.
            0 | u64::MAX => None,
            index => Some(Identity::Existing(
                information.volume_serial_number(),
                index,
            )),
        }
    }
}

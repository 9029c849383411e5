//! Telling when two paths mean one file, whether or not it exists yet.

use std::fs;
use std::path::{Component, Path, PathBuf};

use super::Place;

/// As many links as Linux follows.
const MOST_LINKS: usize = 40;

#[derive(PartialEq, Eq, Hash)]
pub enum Identity {
    /// A device and an inode.
    #[cfg(unix)]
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
            Place::Stdin => return Self::of_existing(Path::new("/dev/stdin")),
            Place::Stdout => {
                return Self::of_existing(Path::new("/dev/stdout")).or(Some(Self::Stdout));
            }
        };
        if path.exists() {
            return Self::of_existing(path);
        }
        let resolved = resolve(&std::path::absolute(path).ok()?, &mut { MOST_LINKS });
        Self::of_existing(&resolved).or_else(|| Some(Self::of_resolved(resolved)))
    }

    fn of_existing(path: &Path) -> Option<Self> {
        let _metadata = fs::metadata(path)
            .ok()
            .filter(|it| it.is_file() || it.is_dir())?;
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;
            Some(Self::Existing(_metadata.dev(), _metadata.ino()))
        }
        #[cfg(not(unix))]
        fs::canonicalize(path).ok().map(Self::of_resolved)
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

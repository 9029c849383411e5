//! The metadata of an array or a group, in either version.

use std::io;
use std::path::{Component, Path, PathBuf};

use serde_json::Value;

use crate::io::fault::{damaged, refuse, undecodable, within};
use crate::io::source::Source;

pub(super) const METADATA_3: &str = "zarr.json";
pub(super) const ARRAY_2: &str = ".zarray";
pub(super) const GROUP_2: &str = ".zgroup";
pub(super) const ATTRIBUTES_2: &str = ".zattrs";
/// The files that make a folder a node, in the order in which they count.
const MARKS: [&str; 3] = [METADATA_3, ARRAY_2, GROUP_2];

pub(super) struct Node {
    pub folder: PathBuf,
    pub version_3: bool,
    pub metadata: Value,
    pub attributes: Value,
}

/// The folder of the array or the group that `path` is, or is the metadata of.
pub(in crate::io) fn folder_of(path: &Path) -> Option<&Path> {
    let is_metadata = |name| {
        MARKS
            .iter()
            .chain([&ATTRIBUTES_2])
            .any(|known| name == *known)
    };
    let folder = match path.file_name() {
        Some(name) if is_metadata(name) && path.is_file() => path.parent()?,
        _ => path,
    };
    let folder = if folder == Path::new("") && path != folder {
        Path::new(".")
    } else {
        folder
    };
    (folder.is_dir() && mark(folder).is_some()).then_some(folder)
}

fn mark(folder: &Path) -> Option<&'static str> {
    MARKS.into_iter().find(|name| folder.join(name).is_file())
}

impl Node {
    pub fn read(folder: &Path) -> io::Result<Self> {
        let Some(name) = mark(folder) else {
            refuse!(
                "{} is no Zarr array or group; copy the whole store again",
                folder.display()
            )
        };
        let mut metadata = read_json(&folder.join(name))?;
        let version_3 = name == METADATA_3;
        let attributes = match folder.join(ATTRIBUTES_2) {
            _ if version_3 => metadata
                .get_mut("attributes")
                .map(Value::take)
                .unwrap_or_default(),
            path if path.is_file() => read_json(&path)?,
            _ => Value::Null,
        };
        Ok(Self {
            folder: folder.into(),
            version_3,
            metadata,
            attributes,
        })
    }

    pub fn is_array(&self) -> bool {
        self.metadata.get("shape").is_some()
    }

    /// The node at `path` inside this group.
    pub fn child(&self, path: &str) -> io::Result<Self> {
        let is_inside = |part| matches!(part, Component::Normal(_) | Component::CurDir);
        if !Path::new(path).components().all(is_inside) {
            return Err(damaged(format!("its level {path:?} lies outside it")));
        }
        Self::read(&self.folder.join(path))
    }

    /// The arrays and groups directly inside this group.
    pub fn child_names(&self) -> io::Result<Vec<String>> {
        let mut names = Vec::new();
        for entry in self.folder.read_dir()? {
            let entry = entry?;
            names.extend(mark(&entry.path()).and(entry.file_name().into_string().ok()));
        }
        names.sort();
        Ok(names)
    }

    pub fn shape(&self) -> io::Result<Vec<usize>> {
        lengths(&self.metadata["shape"]).ok_or_else(|| damaged("its shape is no list of numbers"))
    }

    /// Empty unless the array, or xarray on its behalf, names every axis.
    pub fn axis_names(&self) -> Vec<String> {
        let names = self.metadata["dimension_names"]
            .as_array()
            .or(self.attributes["_ARRAY_DIMENSIONS"].as_array());
        let names = names
            .into_iter()
            .flatten()
            .map(|name| name.as_str().map(String::from));
        names.collect::<Option<_>>().unwrap_or_default()
    }

    /// NumPy's code for the array's type, or its own name if it is no plain number.
    pub fn numpy_type(&self) -> io::Result<String> {
        let stated = &self.metadata[if self.version_3 { "data_type" } else { "dtype" }];
        let Some(name) = stated.as_str().or(stated["name"].as_str()) else {
            refuse!("a Zarr array of records is not supported; save it as bool, integers or floats")
        };
        let sized = [("uint", 'u'), ("int", 'i'), ("float", 'f')]
            .into_iter()
            .find_map(|(word, letter)| {
                let bits: usize = name.strip_prefix(word)?.parse().ok()?;
                bits.is_multiple_of(8)
                    .then(|| format!("{letter}{}", bits / 8))
            });
        Ok(sized.unwrap_or_else(|| if name == "bool" { "b1" } else { name }.into()))
    }
}

pub(super) fn lengths(list: &Value) -> Option<Vec<usize>> {
    list.as_array()?
        .iter()
        .map(|length| length.as_u64()?.try_into().ok())
        .collect()
}

fn read_json(path: &Path) -> io::Result<Value> {
    let read = || {
        let text = String::from_utf8_lossy(&Source::open(path)?.head(u64::MAX)?).into_owned();
        serde_json::from_str(&text)
            .or_else(|_| serde_json::from_str(&quote_non_finite(&text)))
            .map_err(undecodable)
    };
    read().map_err(|error| within(path.display(), error))
}

/// Python writes `NaN` and `Infinity` bare, as in a display range, though JSON has no such words.
fn quote_non_finite(text: &str) -> String {
    let mut repaired = String::new();
    let mut quoted = false;
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let bare = ["NaN", "Infinity", "-Infinity"]
            .into_iter()
            .find(|word| !quoted && rest.starts_with(word));
        let length = match (bare, first) {
            (Some(word), _) => word.len(),
            (_, '\\') => rest.chars().take(2).map(char::len_utf8).sum(),
            _ => first.len_utf8(),
        };
        quoted ^= first == '"';
        let quote = if bare.is_some() { "\"" } else { "" };
        repaired.extend([quote, &rest[..length], quote]);
        rest = &rest[length..];
    }
    repaired
}

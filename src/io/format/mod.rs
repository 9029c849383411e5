//! Finding a format by its name, and checking that it holds an output.

mod table;

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::{fmt, io};

pub(super) use table::Files;
pub use table::Format;
use table::{Limit, Numbers, Properties};

use super::fault::{invalid, named, refuse};
use super::sample::Sample;
use crate::{Error, Shape};

/// The formats that the `image` crate encodes hold the whole picture in memory.
const MOST_UNSTREAMED_PIXELS: u64 = 1 << 28;

/// The kind of a [`Content`](super::Content) that does not exist yet.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ContentKind {
    /// For [`Content::Mask`](super::Content::Mask).
    Mask,
    /// For [`Content::Labels`](super::Content::Labels) whose values lie in this range.
    Labels(RangeInclusive<i64>),
    /// For [`Content::Floats`](super::Content::Floats).
    Floats,
    /// For [`Content::Overlay`](super::Content::Overlay).
    Overlay,
}

impl Format {
    /// The formats of the first release. Programs rely on what each of these holds, so the list does
    /// not grow; [`writable`](Self::writable) has the later ones too.
    pub const ALL: &[Self] = {
        use Format::*;
        &[
            Png, Tiff, Npy, Nifti, NiftiGz, Nrrd, Nhdr, Pbm, Pgm, Ppm, Bmp, Gif, WebP, Jpeg,
        ]
    };

    /// Every format that this build can write.
    pub fn writable() -> impl Iterator<Item = Self> {
        Self::KNOWN.iter().copied().filter(|it| it.is_writable())
    }

    pub(crate) fn is_writable(self) -> bool {
        match self.files() {
            Files::One | Files::Two { .. } => true,
            Files::Folder => cfg!(feature = "zarr"),
            Files::ReadOnly { .. } => false,
        }
    }

    /// The format to write `kind` in, for an input in this one: the same if it holds that, PNG for
    /// JPEG, the nearest relative of one that is only read, and else TIFF, which holds everything.
    /// `for_stream` asks for a single file.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub(crate) fn for_output(self, kind: &ContentKind, shape: Shape, for_stream: bool) -> Self {
        let own = match self.files() {
            Files::ReadOnly { instead } => instead,
            Files::Two { in_one, .. } if for_stream => in_one,
            Files::Folder if for_stream => Self::Tiff,
            _ if self.properties().numbers == Numbers::Lossy => Self::Png,
            _ => self,
        };
        if own.check(kind, shape).is_ok() {
            own
        } else {
            Self::Tiff
        }
    }

    /// Whether an output in this format is a folder.
    pub(crate) fn is_folder(self) -> bool {
        matches!(self.files(), Files::Folder)
    }

    /// The format that a file name's extension stands for.
    ///
    /// ```
    /// use wirethin::io::Format;
    ///
    /// assert_eq!(Format::from_path("scan.1.NII.gz")?, Format::NiftiGz);
    /// assert!(Format::from_path("scan.docx").is_err());
    /// # Ok::<(), wirethin::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::File`] if no format has this extension.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let found = name
            .match_indices('.')
            .find_map(|(dot, _)| name[dot..].parse().ok());
        let unknown = || {
            format!(
                "the extension names no format that can be written; use {}",
                list(|_| true)
            )
        };
        found.ok_or_else(|| named(path.display(), invalid(unknown())))
    }

    /// The usual extension, with no leading dot.
    pub fn extension(self) -> &'static str {
        self.properties().extensions[0]
    }

    /// The second file that writing `path` in this format makes, if there is one.
    pub fn data_file(self, path: impl AsRef<Path>) -> Option<PathBuf> {
        match self.files() {
            Files::Two { data, .. } => Some(path.as_ref().with_extension(data)),
            _ => None,
        }
    }

    pub(super) fn files(self) -> Files {
        self.properties().files
    }

    pub(super) fn title(self) -> &'static str {
        self.properties().title
    }

    pub(super) fn may_be_map(self) -> bool {
        self.properties().map
    }

    fn holds(self, kind: &ContentKind) -> bool {
        let Properties {
            numbers, colour, ..
        } = self.properties();
        match kind {
            ContentKind::Mask => numbers != Numbers::Lossy,
            ContentKind::Labels(range) if numbers == Numbers::Short => Sample::U16.holds(range),
            ContentKind::Labels(_) | ContentKind::Floats => numbers == Numbers::Any,
            ContentKind::Overlay => colour,
        }
    }

    fn fits(self, shape: Shape) -> bool {
        let longest = shape.width().max(shape.height());
        match self.properties().limit {
            Limit::None => true,
            _ if shape.pixels() == 0 => false,
            Limit::NotEmpty => true,
            Limit::Side(side) => longest <= side,
            Limit::Unstreamed(side) => longest <= side && shape.pixels() <= MOST_UNSTREAMED_PIXELS,
            Limit::Bytes(bytes) => {
                (shape.width() as u64 + 3).saturating_mul(shape.height() as u64) < bytes
            }
        }
    }

    /// Fails, naming the formats that would serve, unless this one holds such content.
    pub(super) fn check(self, kind: &ContentKind, shape: Shape) -> io::Result<()> {
        let shape = if *kind == ContentKind::Overlay {
            Shape::image(shape.width(), shape.height())
        } else {
            shape
        };
        let has_axes = |format: Self| format.properties().volumes || shape.depth() == 1;
        let problem = match kind {
            _ if matches!(self.files(), Files::ReadOnly { .. }) => "is read but not written".into(),
            _ if !self.is_writable() => "needs a build with the feature `zarr`".into(),
            ContentKind::Mask if !self.holds(kind) => {
                "is lossy, and would blur lines one pixel wide".into()
            }
            ContentKind::Labels(range) if !self.holds(kind) => {
                format!(
                    "cannot hold labels from {} to {}",
                    range.start(),
                    range.end()
                )
            }
            ContentKind::Floats if !self.holds(kind) => "cannot hold floats".into(),
            ContentKind::Overlay if !self.holds(kind) => "cannot hold a colour picture".into(),
            _ if !has_axes(self) => format!("cannot hold a {shape} volume"),
            _ if !self.fits(shape) => format!("cannot hold {shape} pixels"),
            _ => return Ok(()),
        };
        match list(|format| format.holds(kind) && has_axes(format) && format.fits(shape)) {
            others if others.is_empty() => refuse!(".{self} {problem}, nor can another format"),
            others => refuse!(".{self} {problem}; use {others}"),
        }
    }

    /// The `wanted` type if the format has it and it holds `range`; else the narrowest that does.
    pub(super) fn label_type(self, wanted: Sample, range: &RangeInclusive<i64>) -> Sample {
        let allowed =
            self.properties().numbers == Numbers::Any || matches!(wanted, Sample::U8 | Sample::U16);
        if allowed && wanted.holds(range) {
            wanted
        } else {
            Sample::holding(range)
        }
    }
}

fn list(include: impl Fn(Format) -> bool) -> String {
    let names: Vec<_> = Format::writable()
        .filter(|it| include(*it))
        .map(|it| format!(".{it}"))
        .collect();
    names.join(", ")
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let extension = text.strip_prefix('.').unwrap_or(text).to_ascii_lowercase();
        let found = Self::KNOWN
            .iter()
            .find(|format| format.properties().extensions.contains(&extension.as_str()));
        let unknown = || {
            format!(
                "{text:?} is no format that can be written; use {}",
                list(|_| true)
            )
        };
        found
            .copied()
            .ok_or_else(|| Error::InvalidOption(unknown()))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.extension())
    }
}

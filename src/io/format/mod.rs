//! The formats, and what each holds.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::{fmt, io};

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

/// What a format can hold. No field has a default, so a new format must state each.
struct Properties {
    /// What messages call it.
    title: &'static str,
    /// The usual one first, with no leading dot.
    extensions: &'static [&'static str],
    files: Files,
    numbers: Numbers,
    volumes: bool,
    /// Whether it holds an overlay.
    colour: bool,
    /// Whether GIS tools place it on a map through files beside it.
    map: bool,
    limit: Limit,
}

/// What an output consists of.
#[derive(Clone, Copy)]
pub(super) enum Files {
    One,
    /// A header, and its data under another extension.
    Two {
        data: &'static str,
        in_one: Format,
    },
    Folder,
    ReadOnly {
        instead: Format,
    },
}

/// The values that a format keeps exactly.
#[derive(Clone, Copy, PartialEq)]
enum Numbers {
    /// None.
    Lossy,
    /// Foreground and background.
    Mask,
    /// Unsigned integers of 8 and 16 bits.
    Short,
    /// Every [`Sample`].
    Any,
}

/// The sizes that a format can state. Only `None` allows a side of zero.
enum Limit {
    None,
    NotEmpty,
    /// The longest width or height.
    Side(usize),
    /// The same, for an encoder that holds the whole picture.
    Unstreamed(usize),
    /// The file's length, at a byte a pixel and with rows padded to four.
    Bytes(u64),
}

/// Makes the enum, its list and its properties from one table, so that none can miss a format.
macro_rules! formats {
    ($($(#[$doc:meta])* $name:ident { $($property:tt)* })*) => {
        /// A file format. It parses from, and displays as, its extension.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Format {
            $($(#[$doc])* $name,)*
        }

        impl Format {
            pub(super) const KNOWN: &[Self] = &[$(Self::$name),*];

            fn properties(self) -> Properties {
                match self {
                    $(Self::$name => Properties { $($property)* },)*
                }
            }
        }
    };
}

formats! {
    /// PNG.
    Png {
        title: "PNG", extensions: &["png"],
        files: Files::One,
        numbers: Numbers::Short, volumes: false, colour: true, map: true,
        limit: Limit::Side(i32::MAX as usize),
    }
    /// TIFF: an ImageJ stack for a volume, and BigTIFF past 4 GiB.
    Tiff {
        title: "TIFF", extensions: &["tif", "tiff", "btf"],
        files: Files::One,
        numbers: Numbers::Any, volumes: true, colour: true, map: true,
        limit: Limit::Side(u32::MAX as usize),
    }
    /// NumPy's array file.
    Npy {
        title: "NPY", extensions: &["npy"],
        files: Files::One,
        numbers: Numbers::Any, volumes: true, colour: false, map: false,
        limit: Limit::None,
    }
    /// NIfTI-1, or NIfTI-2 for a side past 32,767.
    Nifti {
        title: "NIfTI", extensions: &["nii"],
        files: Files::One,
        numbers: Numbers::Any, volumes: true, colour: false, map: false,
        limit: Limit::NotEmpty,
    }
    /// NIfTI, compressed with gzip.
    NiftiGz {
        title: "NIfTI", extensions: &["nii.gz"],
        files: Files::One,
        numbers: Numbers::Any, volumes: true, colour: false, map: false,
        limit: Limit::NotEmpty,
    }
    /// NRRD, compressed with gzip.
    Nrrd {
        title: "NRRD", extensions: &["nrrd"],
        files: Files::One,
        numbers: Numbers::Any, volumes: true, colour: false, map: false,
        limit: Limit::NotEmpty,
    }
    /// A NRRD header, with its data beside it in `NAME.raw.gz`.
    Nhdr {
        title: "NRRD", extensions: &["nhdr"],
        files: Files::Two { data: "raw.gz", in_one: Format::Nrrd },
        numbers: Numbers::Any, volumes: true, colour: false, map: false,
        limit: Limit::NotEmpty,
    }
    /// Netpbm's 1-bit format.
    Pbm {
        title: "PBM", extensions: &["pbm"],
        files: Files::One,
        numbers: Numbers::Mask, volumes: false, colour: false, map: false,
        limit: Limit::NotEmpty,
    }
    /// Netpbm's grey format.
    Pgm {
        title: "PGM", extensions: &["pgm", "pnm"],
        files: Files::One,
        numbers: Numbers::Short, volumes: false, colour: false, map: true,
        limit: Limit::NotEmpty,
    }
    /// Netpbm's colour format.
    Ppm {
        title: "PPM", extensions: &["ppm"],
        files: Files::One,
        numbers: Numbers::Mask, volumes: false, colour: true, map: true,
        limit: Limit::NotEmpty,
    }
    /// Windows bitmap.
    Bmp {
        title: "BMP", extensions: &["bmp"],
        files: Files::One,
        numbers: Numbers::Mask, volumes: false, colour: true, map: true,
        limit: Limit::Bytes(i32::MAX as u64),
    }
    /// GIF.
    Gif {
        title: "GIF", extensions: &["gif"],
        files: Files::One,
        numbers: Numbers::Mask, volumes: false, colour: true, map: true,
        limit: Limit::Unstreamed(u16::MAX as usize),
    }
    /// Lossless WebP.
    WebP {
        title: "WebP", extensions: &["webp"],
        files: Files::One,
        numbers: Numbers::Mask, volumes: false, colour: true, map: true,
        limit: Limit::Unstreamed(16_383),
    }
    /// JPEG, for overlays only.
    Jpeg {
        title: "JPEG", extensions: &["jpg", "jpeg"],
        files: Files::One,
        numbers: Numbers::Lossy, volumes: false, colour: true, map: true,
        limit: Limit::Unstreamed(u16::MAX as usize),
    }
    /// ITK's MetaImage, compressed with zlib.
    Mha {
        title: "MetaImage", extensions: &["mha"],
        files: Files::One,
        numbers: Numbers::Any, volumes: true, colour: false, map: false,
        limit: Limit::NotEmpty,
    }
    /// A MetaImage header, with its data beside it in `NAME.zraw`.
    Mhd {
        title: "MetaImage", extensions: &["mhd"],
        files: Files::Two { data: "zraw", in_one: Format::Mha },
        numbers: Numbers::Any, volumes: true, colour: false, map: false,
        limit: Limit::NotEmpty,
    }
    /// A Zarr array, which is a folder. It becomes OME-Zarr if it has a spacing to keep. It needs
    /// the feature `zarr`.
    Zarr {
        title: "Zarr", extensions: &["zarr"],
        files: Files::Folder,
        numbers: Numbers::Any, volumes: true, colour: false, map: false,
        limit: Limit::NotEmpty,
    }
    /// An OME-Zarr image with one level. It needs the feature `zarr`.
    OmeZarr {
        title: "OME-Zarr", extensions: &["ome.zarr"],
        files: Files::Folder,
        numbers: Numbers::Any, volumes: true, colour: false, map: false,
        limit: Limit::NotEmpty,
    }
    /// NIfTI or Analyze as a `.hdr` and an `.img`. It is only read.
    NiftiPair {
        title: "NIfTI or Analyze", extensions: &["hdr", "img", "hdr.gz", "img.gz"],
        files: Files::ReadOnly { instead: Format::NiftiGz },
        numbers: Numbers::Any, volumes: true, colour: false, map: false,
        limit: Limit::NotEmpty,
    }
    /// MRC, from electron microscopy. It is only read.
    Mrc {
        title: "MRC", extensions: &["mrc", "mrcs", "rec", "map"],
        files: Files::ReadOnly { instead: Format::Nrrd },
        numbers: Numbers::Any, volumes: true, colour: false, map: false,
        limit: Limit::NotEmpty,
    }
    /// NumPy's archive, with one array. It is only read.
    Npz {
        title: "NPZ or zip", extensions: &["npz"],
        files: Files::ReadOnly { instead: Format::Npy },
        numbers: Numbers::Any, volumes: true, colour: false, map: false,
        limit: Limit::None,
    }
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
        Self::KNOWN
            .iter()
            .copied()
            .filter(|format| match format.files() {
                Files::One | Files::Two { .. } => true,
                Files::Folder => cfg!(feature = "zarr"),
                Files::ReadOnly { .. } => false,
            })
    }

    /// The format to write `kind` in, for an input in this one: the same if it holds that, PNG for
    /// JPEG, the nearest relative of one that is only read, and else TIFF, which holds everything.
    /// `for_stream` asks for a single file.
    pub fn for_output(self, kind: &ContentKind, shape: Shape, for_stream: bool) -> Self {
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
    pub fn is_folder(self) -> bool {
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
            _ if !Self::writable().any(|format| format == self) => {
                "needs a build with the feature `zarr`".into()
            }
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

//! The formats that can be written, and what each holds.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::{fmt, io};

use crate::io::fault::{invalid, named, refuse};
use crate::io::{ContentKind, Sample};
use crate::{Error, Shape};

/// The formats that the `image` crate encodes hold the whole picture in memory.
const MOST_UNSTREAMED_PIXELS: u64 = 1 << 28;

/// A format that can be written. It parses from, and displays as, its extension.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// PNG.
    Png,
    /// TIFF: an ImageJ stack for a volume, and BigTIFF past 4 GiB.
    Tiff,
    /// NumPy's array file.
    Npy,
    /// NIfTI-1, or NIfTI-2 for a side past 32,767.
    Nifti,
    /// NIfTI, compressed with gzip.
    NiftiGz,
    /// NRRD, compressed with gzip.
    Nrrd,
    /// A NRRD header, with its data beside it in `NAME.raw.gz`.
    Nhdr,
    /// Netpbm's 1-bit format.
    Pbm,
    /// Netpbm's grey format.
    Pgm,
    /// Netpbm's colour format.
    Ppm,
    /// Windows bitmap.
    Bmp,
    /// GIF.
    Gif,
    /// Lossless WebP.
    WebP,
    /// JPEG, for overlays only.
    Jpeg,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = {
        use Format::*;
        &[
            Png, Tiff, Npy, Nifti, NiftiGz, Nrrd, Nhdr, Pbm, Pgm, Ppm, Bmp, Gif, WebP, Jpeg,
        ]
    };

    /// The format that a file name's extension stands for.
    ///
    /// ```
    /// use wirethin::io::Format;
    ///
    /// assert_eq!(Format::from_path("scan.1.NII.gz")?, Format::NiftiGz);
    /// assert!(Format::from_path("scan.docx").is_err());
    /// # Ok::<(), wirethin::Error>(())
    /// ```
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
        self.extensions()[0]
    }

    /// The second file that writing `path` in this format makes, if there is one.
    pub fn data_file(self, path: impl AsRef<Path>) -> Option<PathBuf> {
        (self == Self::Nhdr).then(|| path.as_ref().with_extension("raw.gz"))
    }

    fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Png => &["png"],
            Self::Tiff => &["tif", "tiff", "btf"],
            Self::Npy => &["npy"],
            Self::Nifti => &["nii"],
            Self::NiftiGz => &["nii.gz"],
            Self::Nrrd => &["nrrd"],
            Self::Nhdr => &["nhdr"],
            Self::Pbm => &["pbm"],
            Self::Pgm => &["pgm", "pnm"],
            Self::Ppm => &["ppm"],
            Self::Bmp => &["bmp"],
            Self::Gif => &["gif"],
            Self::WebP => &["webp"],
            Self::Jpeg => &["jpg", "jpeg"],
        }
    }

    /// Whether the format holds volumes, and numbers of every type.
    fn is_array(self) -> bool {
        matches!(
            self,
            Self::Tiff | Self::Npy | Self::Nifti | Self::NiftiGz | Self::Nrrd | Self::Nhdr
        )
    }

    fn holds(self, kind: &ContentKind) -> bool {
        match kind {
            ContentKind::Mask => self != Self::Jpeg,
            ContentKind::Labels(range) if matches!(self, Self::Png | Self::Pgm) => {
                Sample::U16.holds(range)
            }
            ContentKind::Labels(_) | ContentKind::Floats => self.is_array(),
            ContentKind::Overlay => {
                self == Self::Tiff || !(self.is_array() || matches!(self, Self::Pbm | Self::Pgm))
            }
        }
    }

    fn fits(self, shape: Shape) -> bool {
        let within = |side: usize| shape.width().max(shape.height()) <= side;
        let in_memory = shape.pixels() <= MOST_UNSTREAMED_PIXELS;
        match self {
            Self::Npy => true,
            _ if shape.pixels() == 0 => false,
            Self::Png => within(i32::MAX as usize),
            Self::Tiff => within(u32::MAX as usize),
            // The file's length has 32 bits, and an overlay takes a byte a pixel.
            Self::Bmp => {
                (shape.width() as u64 + 3).saturating_mul(shape.height() as u64) < i32::MAX as u64
            }
            Self::Gif | Self::Jpeg => within(u16::MAX.into()) && in_memory,
            Self::WebP => within(16383) && in_memory,
            _ => true,
        }
    }

    pub(in crate::io) fn check(self, kind: &ContentKind, shape: Shape) -> io::Result<()> {
        let shape = if *kind == ContentKind::Overlay {
            Shape::image(shape.width(), shape.height())
        } else {
            shape
        };
        let has_axes = |format: Self| format.is_array() || shape.depth() == 1;
        let problem = match kind {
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

    pub(in crate::io) fn label_type(self, wanted: Sample, range: &RangeInclusive<i64>) -> Sample {
        let allowed = self.is_array() || matches!(wanted, Sample::U8 | Sample::U16);
        if allowed && wanted.holds(range) {
            wanted
        } else {
            Sample::holding(range)
        }
    }
}

fn list(include: impl Fn(Format) -> bool) -> String {
    let names: Vec<_> = Format::ALL
        .iter()
        .filter(|it| include(**it))
        .map(|it| format!(".{it}"))
        .collect();
    names.join(", ")
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let extension = text.strip_prefix('.').unwrap_or(text).to_ascii_lowercase();
        let found = Self::ALL
            .iter()
            .find(|format| format.extensions().contains(&extension.as_str()));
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

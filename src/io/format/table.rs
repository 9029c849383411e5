//! The formats, and what each holds.

/// What a format can hold. No field has a default, so a new format must state each.
pub(super) struct Properties {
    /// What messages call it.
    pub title: &'static str,
    /// The usual one first, with no leading dot.
    pub extensions: &'static [&'static str],
    pub files: Files,
    pub numbers: Numbers,
    pub volumes: bool,
    /// Whether it holds an overlay.
    pub colour: bool,
    /// Whether GIS tools place it on a map through files beside it.
    pub map: bool,
    pub limit: Limit,
}

/// What an output consists of.
#[derive(Clone, Copy)]
pub(in crate::io) enum Files {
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
pub(super) enum Numbers {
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
pub(super) enum Limit {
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
            pub(in crate::io) const KNOWN: &[Self] = &[$(Self::$name),*];

            pub(super) fn properties(self) -> Properties {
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

//! The three kinds of input, each as a file in memory.
//!
//! Bare pixels get the header of a format that stores them just so. The library's reader then chooses
//! the foreground of all three, by the same rules as in the command.

use js_sys::Uint8Array;
use serde::Deserialize;

use crate::Failure;

/// What some bytes hold.
#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Source {
    File {
        name: String,
    },
    Rgba {
        width: u32,
        height: u32,
    },
    Array {
        /// NRRD's name for the type of the values.
        sample: String,
        /// Along x, y and, in a volume, z.
        sizes: Vec<u32>,
    },
}

impl Source {
    /// What errors call it.
    pub fn name(&self) -> &str {
        match self {
            Self::File { name } => name,
            Self::Rgba { .. } | Self::Array { .. } => "the image",
        }
    }

    /// Copies the bytes into this module's memory, after their header.
    pub fn to_file(&self, bytes: &Uint8Array) -> Result<Vec<u8>, Failure> {
        let mut file = self.header().into_bytes();
        let start = file.len();
        let length = bytes.length() as usize;
        file.try_reserve_exact(length).map_err(|_| {
            Failure(format!(
                "{}: its {length} bytes do not fit in WebAssembly's memory; work on a part of it",
                self.name()
            ))
        })?;
        file.resize(start + length, 0);
        bytes.copy_to(&mut file[start..]);
        Ok(file)
    }

    fn header(&self) -> String {
        match self {
            Self::File { .. } => String::new(),
            Self::Rgba { width, height } => format!(
                "P7\nWIDTH {width}\nHEIGHT {height}\nDEPTH 4\nMAXVAL 255\nTUPLTYPE RGB_ALPHA\nENDHDR\n"
            ),
            Self::Array { sample, sizes } => {
                let dimension = sizes.len();
                // With their kinds given, no short axis is taken for colour.
                let kinds = " domain".repeat(dimension);
                let sizes: String = sizes.iter().map(|size| format!(" {size}")).collect();
                format!(
                    "NRRD0004\ntype: {sample}\ndimension: {dimension}\nsizes:{sizes}\nkinds:{kinds}\n\
                     endian: little\nencoding: raw\n\n"
                )
            }
        }
    }
}

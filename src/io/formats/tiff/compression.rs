//! Which compression a page uses, and what that allows.

use std::io;

use super::directory::Directory;
use super::fax::Scheme;
use super::form::Form;
use super::tag::photometric::YCBCR;
use super::tag::{self, compression::*};
use crate::io::codec::raw::{DEFLATE_RATIO, LZW_RATIO};
use crate::io::fault::{damaged, refuse};

#[derive(Clone, PartialEq)]
pub(super) enum Codec {
    None,
    Fax(Scheme),
    Lzw,
    /// With the tables that the chunks share.
    Jpeg(Vec<u8>),
    Deflate,
    PackBits,
    Zstd,
}

impl Codec {
    pub fn read(directory: &Directory, form: &Form) -> io::Result<Self> {
        let codec = match directory.integer(tag::COMPRESSION, NONE)? {
            NONE => Self::None,
            HUFFMAN => Self::Fax(Scheme::Huffman),
            GROUP_3 if directory.integer(tag::T4_OPTIONS, 0)? & 1 == 0 => Self::Fax(Scheme::Group3),
            GROUP_3 => Self::Fax(Scheme::Group3TwoDimensional),
            GROUP_4 => Self::Fax(Scheme::Group4),
            LZW => Self::Lzw,
            JPEG => Self::Jpeg(directory.bytes(tag::JPEG_TABLES)?),
            DEFLATE | OLD_DEFLATE => Self::Deflate,
            PACK_BITS => Self::PackBits,
            ZSTD | OLD_ZSTD => Self::Zstd,
            other => {
                let name = match other {
                    6 => " (old JPEG)",
                    33003..=33005 | 34712 => " (JPEG 2000)",
                    34887 => " (LERC)",
                    34925 => " (LZMA)",
                    50001 => " (WebP)",
                    50002 | 52546 => " (JPEG XL)",
                    _ => "",
                };
                refuse!(
                    "TIFF compression {other}{name} is not supported; save it with deflate, LZW or zstd"
                )
            }
        };
        match codec {
            Self::Fax(_) if form.bits * form.interleaved() != 1 => {
                Err(damaged("a fax has one bit a pixel"))
            }
            Self::Jpeg(_) if form.bits != 8 => {
                refuse!(
                    "{}-bit JPEG is not supported; save it with deflate",
                    form.bits
                )
            }
            Self::Jpeg(_) if !form.planar => Ok(codec),
            _ if form.photometric == YCBCR
                && directory.integers(tag::YCBCR_SUBSAMPLING)? != [1, 1] =>
            {
                refuse!("subsampled YCbCr is not supported; save it as RGB or grey")
            }
            _ => Ok(codec),
        }
    }

    pub fn takes_predictor(&self) -> bool {
        matches!(
            self,
            Self::Lzw | Self::Deflate | Self::Zstd | Self::PackBits
        )
    }

    /// Whether `stored` bytes can unpack to `needed` bytes in so many rows.
    pub fn can_hold(&self, stored: u64, needed: u64, rows: u64) -> bool {
        let ratio = match self {
            Self::Fax(_) => return rows <= stored.saturating_mul(8),
            Self::None => 1,
            Self::PackBits => 64,
            Self::Deflate => DEFLATE_RATIO,
            Self::Lzw | Self::Jpeg(_) => LZW_RATIO,
            // A run of 128 KiB in four bytes.
            Self::Zstd => 1 << 15,
        };
        needed <= stored.saturating_mul(ratio)
    }
}

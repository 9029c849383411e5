//! The size and the type of a page's pixels.

use std::io;

use super::directory::Directory;
use super::tag;
use crate::io::fault::{damaged, refuse};
use crate::io::picture::MOST_CHANNELS;
use crate::io::sample::Sample;

/// What the pages of a volume must share.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Form {
    pub width: usize,
    pub height: usize,
    pub sample: Sample,
    pub bits: usize,
    pub channels: usize,
    pub planar: bool,
    pub photometric: u64,
    pub orientation: u64,
}

impl Form {
    pub fn read(directory: &Directory) -> io::Result<Self> {
        let same_for_all = |tag, default| match &directory.integers(tag)?[..] {
            [] => Ok(default),
            [first, rest @ ..] if rest.iter().all(|other| other == first) => Ok(*first),
            _ => refuse!(
                "channels of different types are not supported; save the one to thin by itself"
            ),
        };
        let bits = same_for_all(tag::BITS_PER_SAMPLE, 1)?;
        let format = same_for_all(tag::SAMPLE_FORMAT, 1)?;
        // The formats are unsigned, signed, float and undefined.
        let sample = match (format, bits as usize) {
            (1 | 4, bits @ 1..=16) => Sample::from_letter('u', bits.div_ceil(8)),
            (3, 16) => Some(Sample::F32),
            (1..=4, bits) if bits % 8 == 0 => {
                Sample::from_letter(['u', 'i', 'f', 'u'][format as usize - 1], bits / 8)
            }
            _ => None,
        };
        let Some(sample) = sample else {
            refuse!(
                "{bits}-bit samples of format {format} are not supported; save 8, 16 or 32 bits"
            )
        };
        if directory.integer(tag::IMAGE_DEPTH, 1)? != 1 {
            refuse!("a volume inside one page is not supported; save one page a slice");
        }
        let channels = size(directory, tag::SAMPLES_PER_PIXEL, 1, MOST_CHANNELS as u32)?;
        Ok(Self {
            width: size(directory, tag::IMAGE_WIDTH, 0, u32::MAX)?,
            height: size(directory, tag::IMAGE_LENGTH, 0, u32::MAX)?,
            sample,
            bits: bits as usize,
            channels,
            planar: channels > 1 && directory.integer(tag::PLANAR_CONFIGURATION, 1)? == 2,
            photometric: directory.integer(tag::PHOTOMETRIC, tag::photometric::MIN_IS_BLACK)?,
            orientation: directory.integer(tag::ORIENTATION, 1)?,
        })
    }

    /// The samples of a pixel in one chunk.
    pub fn interleaved(&self) -> usize {
        if self.planar { 1 } else { self.channels }
    }

    /// The stored length of so many pixels of a chunk.
    pub fn bytes(&self, pixels: usize) -> usize {
        pixels
            .saturating_mul(self.interleaved() * self.bits)
            .div_ceil(8)
    }
}

/// A tag whose value must lie between 1 and `most`.
pub(super) fn size(directory: &Directory, tag: u16, default: u64, most: u32) -> io::Result<usize> {
    match directory.integer(tag, default)? {
        size if (1..=most.into()).contains(&size) => Ok(size as usize),
        size => Err(damaged(format!("tag {tag} gives a size of {size}"))),
    }
}

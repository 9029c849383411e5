//! How a picture's pixels are stored, and what their samples mean.

use std::io;
use std::sync::Arc;

use super::request::Request;
use super::turn::Turn;
use crate::io::fault::refuse;
use crate::io::sample::Sample;
use crate::{Mask, Shape};

/// A span of all channels is held at once.
pub(in crate::io) const MOST_CHANNELS: usize = 4096;
/// An axis this short may be grey and alpha, RGB or RGBA.
const MOST_COLOURS: usize = 4;
const BLACK: [u8; 4] = [0, 0, 0, u8::MAX];

#[derive(Clone)]
pub(in crate::io) struct Layout {
    /// As stored, before `turn`.
    pub shape: Shape,
    pub turn: Turn,
    pub sample: Sample,
    /// Bits a stored sample. Fewer than `sample` has are packed from the high bit; 16 for `F32` is a half.
    pub bits: usize,
    pub big_endian: bool,
    /// Interleaved samples a pixel, as stored.
    pub channels: usize,
    /// Colours as RGBA, which the stored samples index. `tone` and `alpha` then speak of these.
    pub palette: Option<Vec<[u8; 4]>>,
    pub tone: Tone,
    pub alpha: Option<usize>,
    pub no_data: Option<f64>,
    /// The pixels that a mask band leaves visible.
    pub valid: Option<Arc<Mask>>,
    /// Slope and intercept.
    pub scale: Option<[f64; 2]>,
    pub lossy: bool,
    /// Whether every non-zero byte means 1.
    pub boolean: bool,
}

/// Where a pixel's value comes from.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::io) enum Tone {
    /// The only channel beside alpha.
    Grey,
    /// The luma of the first three channels.
    Luma,
    /// A channel that the user chose.
    Channel(usize),
}

impl Layout {
    /// One little-endian sample a pixel.
    pub fn new(shape: Shape, sample: Sample) -> Self {
        Self {
            shape,
            turn: Turn::default(),
            sample,
            bits: 8 * sample.bytes(),
            big_endian: false,
            channels: 1,
            palette: None,
            tone: Tone::Grey,
            alpha: None,
            no_data: None,
            valid: None,
            scale: None,
            lossy: false,
            boolean: false,
        }
    }

    /// Grey, grey and alpha, RGB or RGBA.
    pub fn displayed(self, channels: usize, request: &Request) -> io::Result<Self> {
        let tone = match request.channel {
            Some(_) => Tone::Channel(request.pick_channel(channels)?),
            None if channels < 3 => Tone::Grey,
            None => Tone::Luma,
        };
        let alpha = channels.is_multiple_of(2).then(|| channels - 1);
        let alpha = alpha.filter(|&alpha| tone != Tone::Channel(alpha));
        Ok(Self {
            channels,
            tone,
            alpha,
            ..self
        })
    }

    /// Channels that are not the colours of a picture.
    pub fn interleaved(self, channels: usize, request: &Request) -> io::Result<Self> {
        if channels > MOST_CHANNELS {
            refuse!("{channels} channels are too many; save the one to thin by itself");
        }
        Ok(Self {
            channels,
            tone: Tone::Channel(request.pick_channel(channels)?),
            ..self
        })
    }

    /// Indices into a table of colours.
    pub fn indexed(self, mut palette: Vec<[u8; 4]>, request: &Request) -> io::Result<Self> {
        let opaque = palette.iter().all(|colour| colour[3] == u8::MAX);
        palette.resize(256, BLACK);
        // Pillow gives an all-black table to indices that were saved with none.
        if palette.iter().all(|colour| *colour == BLACK) {
            number_colours(&mut palette);
        }
        Ok(Self {
            channels: 1,
            palette: Some(palette),
            ..self.displayed(4 - usize::from(opaque), request)?
        })
    }

    /// The labels of a picture with a table of colours are its indices, which luma would confuse.
    pub fn use_indices_as_labels(&mut self) {
        let is_grey = |[red, green, blue, _]: &[u8; 4]| red == green && green == blue;
        if let (Tone::Luma, Some(palette)) = (self.tone, &mut self.palette)
            && !palette.iter().all(is_grey)
        {
            number_colours(palette);
        }
    }

    /// Scaled integers come near a label without hitting it.
    pub fn label_tolerance(&self) -> f64 {
        self.scale.map_or(0.0, |[slope, _]| slope.abs().min(0.25))
    }

    /// The type of the values that the rules see.
    pub fn value_type(&self) -> Sample {
        if self.scale.is_some() {
            Sample::F64
        } else {
            self.sample
        }
    }

    /// The stored length of `pixels` that start on a byte.
    pub fn bytes(&self, pixels: usize) -> usize {
        pixels.saturating_mul(self.channels * self.bits).div_ceil(8)
    }
}

/// Makes each colour the grey of its index.
fn number_colours(palette: &mut [[u8; 4]]) {
    palette
        .iter_mut()
        .zip(0..=u8::MAX)
        .for_each(|(colour, index)| colour[..3].fill(index));
}

/// Whether an array with these axes, slowest first, may be a picture with its channels at one end.
pub(in crate::io) fn may_be_colour(axes: &[usize]) -> bool {
    matches!(*axes, [height, width, 1..=MOST_COLOURS] | [2..=MOST_COLOURS, height, width]
        if height.min(width) > 4 * MOST_COLOURS)
}

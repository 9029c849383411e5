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
const BLACK: [u8; 4] = [0, 0, 0, u8::MAX];

#[derive(Clone, PartialEq)]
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
    /// Whether `I16` is stored with 32,768 added, as ImageJ has it.
    pub offset_binary: bool,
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
            offset_binary: false,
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

    /// Hides the pixels with this value, which in a picture with a table of colours is an index.
    pub fn set_no_data(&mut self, value: f64) {
        let Some(palette) = &mut self.palette else {
            self.no_data = Some(value);
            return;
        };
        if let Some(colour) = palette.get_mut(value as usize).filter(|_| value >= 0.0) {
            colour[3] = 0;
            self.alpha = Some(3).filter(|&alpha| self.tone != Tone::Channel(alpha));
        }
    }

    /// The type of the values that the rules see.
    pub fn value_type(&self) -> Sample {
        if self.scale.is_some() {
            Sample::F64
        } else {
            self.sample
        }
    }

    /// Numbers of NumPy's type `code`, such as `<u2`.
    pub fn of_numpy_type(shape: Shape, code: &str) -> io::Result<Self> {
        let kind = code.trim_start_matches(['<', '>', '|', '=']);
        let boolean = matches!(kind, "b1" | "?");
        let sample = match kind {
            _ if boolean => Some(Sample::U8),
            "f2" => Some(Sample::F32),
            _ => kind
                .chars()
                .next()
                .zip(kind.get(1..))
                .and_then(|(letter, size)| Sample::from_letter(letter, size.parse().ok()?)),
        };
        let Some(sample) = sample else {
            refuse!("an array of {code:?} is not supported; save it as bool, integers or floats")
        };
        let layout = Self::new(shape, sample);
        Ok(Self {
            bits: if kind == "f2" { 16 } else { layout.bits },
            big_endian: code.starts_with('>'),
            boolean,
            ..layout
        })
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

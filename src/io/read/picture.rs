//! What a format hands to the rules: a description of its pixels, and a way to decode them.

use std::io;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::{Source, Turn, Warning};
use crate::io::fault::refuse;
use crate::io::watch::Watch;
use crate::io::{Geometry, Sample};
use crate::{Mask, Shape};

/// Fewer pixels than this are decoded on the calling thread.
const PARALLEL_PIXELS: u64 = 1 << 20;
/// Spans are cut to this length, so that their values stay in the nearest cache.
pub(super) const SPAN_PIXELS: usize = 4096;
/// A span of all channels is held at once.
pub(in crate::io) const MOST_CHANNELS: usize = 4096;
const BLACK: [u8; 4] = [0, 0, 0, u8::MAX];
const REPORT_PIXELS: u64 = 1 << 22;

/// What a format needs to open a file.
#[derive(Clone, Copy)]
pub(in crate::io) struct Request<'a> {
    pub source: &'a Source<'a>,
    /// For finding the files that go with this one.
    pub path: Option<&'a Path>,
    pub channel: Option<usize>,
    pub max_pixels: u64,
}

impl Request<'_> {
    pub fn admit(&self, shape: Shape) -> io::Result<()> {
        let limit = self.max_pixels;
        // Rows are padded to whole words, which a narrow image must not turn into a huge allocation.
        let padded = (shape.words() as u64).saturating_mul(64);
        // An empty array still has rows to walk.
        let pixels = shape
            .resized(shape.extent().map(|side| side.max(1)))
            .pixels();
        if pixels > limit || padded > limit.max(super::Reader::DEFAULT_MAX_PIXELS) {
            refuse!(
                |spelling| "{shape} is past the limit of {limit} pixels; raise it with {}",
                spelling.option("max_pixels")
            );
        }
        Ok(())
    }

    /// The channel and the time point to read. The option picks along whichever has several.
    pub fn pick_channel_or_time(&self, channels: usize, times: usize) -> io::Result<[usize; 2]> {
        match (channels, times, self.channel) {
            (_, 1, _) => Ok([self.pick_channel(channels)?, 0]),
            (1, _, None) => {
                refuse!(
                    |spelling| "the file has {times} time points or channels; pick one with {} to {}",
                    spelling.number("channel", 0),
                    times - 1
                )
            }
            (1, ..) => Ok([0, self.pick_channel(times)?]),
            _ => refuse!(
                |spelling| "{channels} channels at {times} time points are not supported; save one time point by \
                 itself, then give {}",
                spelling.option("channel")
            ),
        }
    }

    /// The one to read of `count` channels that are not the colours of a picture.
    pub fn pick_channel(&self, count: usize) -> io::Result<usize> {
        let last = count.saturating_sub(1);
        match self.channel {
            None if count == 1 => Ok(0),
            None => refuse!(
                |spelling| "the file has {count} channels; pick one with {} to {last}",
                spelling.number("channel", 0)
            ),
            Some(channel) if channel < count => Ok(channel),
            Some(channel) if count == 1 => {
                refuse!(
                    |spelling| "there is only one channel; drop {}",
                    spelling.number("channel", channel)
                )
            }
            Some(channel) => {
                refuse!(
                    |spelling| "there is no channel {channel}; pick one with {} to {last}",
                    spelling.number("channel", 0)
                )
            }
        }
    }
}

pub(in crate::io) struct Picture<'a> {
    pub layout: Layout,
    pub geometry: Geometry,
    pub warnings: Vec<Warning>,
    pub decoder: Box<dyn Decode + 'a>,
}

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
pub(super) fn number_colours(palette: &mut [[u8; 4]]) {
    palette
        .iter_mut()
        .zip(0..=u8::MAX)
        .for_each(|(colour, index)| colour[..3].fill(index));
}

/// Stored pixels of one row. Rows count through all slices.
#[derive(Clone, Copy)]
pub(in crate::io) struct Span<'a> {
    pub row: usize,
    pub x: usize,
    /// More than 1 in an interlaced picture.
    pub step: usize,
    pub pixels: usize,
    pub bytes: &'a [u8],
}

impl<'a> Span<'a> {
    pub fn new(row: usize, x: usize, pixels: usize, bytes: &'a [u8]) -> Self {
        Self {
            row,
            x,
            step: 1,
            pixels,
            bytes,
        }
    }
}

pub(in crate::io) type Emit<'a> = dyn FnMut(Span) -> io::Result<()> + 'a;

/// Gives each pixel once, in any order, and can do so again.
pub(in crate::io) trait Decode: Sync {
    /// The number of parts that can be decoded at the same time.
    fn parts(&self) -> usize {
        1
    }

    fn decode(&self, part: usize, emit: &mut Emit) -> io::Result<()>;
}

/// One pass over a picture, shared by the threads.
pub(super) struct Pass<'a> {
    picture: &'a Picture<'a>,
    watch: Watch<'a>,
    next_part: AtomicUsize,
    pixels_done: AtomicU64,
}

impl Picture<'_> {
    /// Calls `work` on each thread that takes part in a pass. It must call [`Pass::feed`].
    pub(super) fn scan(
        &self,
        watch: Watch,
        work: &(dyn Fn(&Pass) -> io::Result<()> + Sync),
    ) -> io::Result<()> {
        let pass = Pass {
            picture: self,
            watch,
            next_part: 0.into(),
            pixels_done: 0.into(),
        };
        let (pixels, parts) = (self.layout.shape.pixels(), self.decoder.parts());
        watch.report(0, 1)?;
        if pixels < PARALLEL_PIXELS || parts == 1 {
            work(&pass)?;
        } else {
            (0..parts.min(rayon::current_num_threads()))
                .into_par_iter()
                .try_for_each(|_| work(&pass))?;
        }
        watch.report(1, 1)
    }
}

impl Pass<'_> {
    /// Decodes parts until none is left, in spans of at most [`SPAN_PIXELS`].
    pub fn feed(&self, emit: &mut Emit) -> io::Result<()> {
        let Picture {
            layout, decoder, ..
        } = self.picture;
        let mut unreported = 0;
        let mut cut = |span: Span| {
            for first in (0..span.pixels).step_by(SPAN_PIXELS) {
                let pixels = SPAN_PIXELS.min(span.pixels - first);
                let bytes = &span.bytes[layout.bytes(first)..][..layout.bytes(pixels)];
                emit(Span {
                    x: span.x + first * span.step,
                    pixels,
                    bytes,
                    ..span
                })?;
            }
            unreported += span.pixels as u64;
            if unreported >= REPORT_PIXELS {
                let done = self.pixels_done.fetch_add(unreported, Relaxed)
                    + std::mem::take(&mut unreported);
                self.watch.report(done, layout.shape.pixels())?;
            }
            Ok(())
        };
        let parts = if layout.shape.pixels() == 0 {
            0
        } else {
            decoder.parts()
        };
        std::iter::repeat_with(|| self.next_part.fetch_add(1, Relaxed))
            .take_while(|&part| part < parts)
            .try_for_each(|part| decoder.decode(part, &mut cut))
            .inspect_err(|_| self.next_part.store(parts, Relaxed))
    }
}

/// Whole rows in memory.
pub(in crate::io) struct InMemory {
    pub bytes: Vec<u8>,
    pub width: usize,
    pub row_bytes: usize,
}

impl Decode for InMemory {
    fn decode(&self, _: usize, emit: &mut Emit) -> io::Result<()> {
        let mut rows = self.bytes.chunks_exact(self.row_bytes).enumerate();
        rows.try_for_each(|(row, bytes)| emit(Span::new(row, 0, self.width, bytes)))
    }
}

//! The pixels to write, rendered a piece at a time.

use std::io;
use std::ops::Range;

use rayon::prelude::*;

use super::geometry::Geometry;
use super::sample::Sample;
use super::watch::Watch;
use crate::bitmap::pack::unpack_row;
use crate::bitmap::set_bits;
use crate::{Mask, Shape};

/// The rendered bytes in one parallel job.
const PIECE_BYTES: usize = 1 << 19;

const GROUND: [u8; 3] = [255, 255, 255];
const OBJECT: [u8; 3] = [200, 204, 210];
const SKELETON: [u8; 3] = [214, 20, 60];
static GREYS: [[u8; 3]; 256] = {
    let mut greys = [[0; 3]; 256];
    let mut level = 0;
    while level < greys.len() {
        greys[level] = [level as u8; 3];
        level += 1;
    }
    greys
};

/// How pixels are rendered. Numbers are little-endian.
#[derive(Clone, Copy)]
pub(super) enum Pixels<'a> {
    /// Eight to a byte, from the high bit.
    Bits,
    /// This byte for foreground.
    Bytes(u8),
    Labels(&'a [i64], Sample),
    Floats(&'a [f32]),
    /// A byte each that indexes [`Canvas::palette`], for the canvas's mask over this one.
    Overlay(&'a Mask),
    /// The same as red, green and blue bytes.
    Rgb(&'a Mask),
}

#[derive(Clone, Copy)]
pub(super) struct Canvas<'a> {
    pub mask: &'a Mask,
    pub pixels: Pixels<'a>,
    /// The foreground pixels before each row, where there are values.
    pub row_starts: &'a [usize],
    pub geometry: &'a Geometry,
    pub watch: Watch<'a>,
}

/// Whole rows, or a part of one that starts on a word. Rows count through all slices.
#[derive(Clone)]
pub(super) struct Piece {
    pub rows: Range<usize>,
    pub columns: Range<usize>,
}

impl Canvas<'_> {
    pub fn shape(&self) -> Shape {
        self.mask.shape()
    }

    /// The axes to write where ITK wants as many as the world has. An image that lies off the
    /// world's plane keeps its place by becoming a volume of one slice.
    pub fn axes_in_world(&self) -> usize {
        let is_flat = self.geometry.frame.is_none_or(|frame| frame.is_flat());
        if is_flat && !self.shape().is_volume() {
            2
        } else {
            3
        }
    }

    /// For a format with no bits or palettes.
    pub fn widened(self, foreground: u8) -> Self {
        match self.pixels {
            Pixels::Bits => Self {
                pixels: Pixels::Bytes(foreground),
                ..self
            },
            Pixels::Overlay(input) => Self {
                pixels: Pixels::Rgb(input),
                ..self
            },
            _ => self,
        }
    }

    /// The colours that the bits or the bytes index.
    pub fn palette(&self) -> &'static [[u8; 3]] {
        match self.pixels {
            Pixels::Overlay(_) => &[GROUND, OBJECT, SKELETON],
            Pixels::Bytes(_) => &GREYS,
            _ => &[[0; 3], [u8::MAX; 3]],
        }
    }

    /// NumPy's code for the type, in which a mask's bits are `bool`.
    pub fn numpy_type(&self) -> String {
        let sample = self.sample();
        match (self.pixels, sample.bytes()) {
            (Pixels::Bits, _) => "|b1".into(),
            (_, 1) => format!("|{}1", sample.letter()),
            (_, size) => format!("<{}{size}", sample.letter()),
        }
    }

    pub fn sample(&self) -> Sample {
        match self.pixels {
            Pixels::Labels(_, sample) => sample,
            Pixels::Floats(_) => Sample::F32,
            _ => Sample::U8,
        }
    }

    /// The rendered length of so many pixels.
    pub fn bytes(&self, pixels: usize) -> usize {
        match self.pixels {
            Pixels::Bits => pixels.div_ceil(8),
            Pixels::Rgb(_) => 3 * pixels,
            _ => self.sample().bytes() * pixels,
        }
    }

    pub fn rows_per_piece(&self) -> usize {
        (PIECE_BYTES / self.bytes(self.shape().width()).max(1)).max(1)
    }

    /// The whole canvas in raster order.
    pub fn pieces(&self) -> Vec<Piece> {
        let width = self.shape().width();
        let rows = self.shape().rows();
        let step = self.rows_per_piece();
        // A row too long for one piece is cut at words.
        let stride = if step == 1 {
            PIECE_BYTES / self.bytes(64) * 64
        } else {
            width.max(1)
        };
        let band = |row: usize| {
            let piece = move |x: usize| Piece {
                rows: row..rows.min(row + step),
                columns: x..width.min(x + stride),
            };
            (0..width).step_by(stride).map(piece)
        };
        (0..if width == 0 { 0 } else { rows })
            .step_by(step)
            .flat_map(band)
            .collect()
    }

    pub fn render(&self, piece: &Piece) -> Vec<u8> {
        self.render_with_margin(piece, 0)
    }

    /// For an encoder that cannot take rows.
    pub fn render_whole(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(self.bytes(self.shape().pixels() as usize))?;
        self.write_raw(&mut bytes).map(|()| bytes)
    }

    /// Leaves `margin` zeros before each row.
    pub fn render_with_margin(&self, piece: &Piece, margin: usize) -> Vec<u8> {
        let length = margin + self.bytes(piece.columns.len());
        let mut bytes = vec![0; length * piece.rows.len()];
        for (row, bytes) in piece.rows.clone().zip(bytes.chunks_exact_mut(length)) {
            self.render_row(row, &piece.columns, &mut bytes[margin..]);
        }
        bytes
    }

    /// Encodes the pieces in parallel, a few at a time, and hands them to `sink` in order.
    pub fn encode<P: Sync, T: Send>(
        &self,
        pieces: &[P],
        encode: impl Fn(&P) -> io::Result<T> + Sync,
        mut sink: impl FnMut(T) -> io::Result<()>,
    ) -> io::Result<()> {
        let small = self.bytes(self.shape().pixels() as usize) <= PIECE_BYTES;
        let at_once = if small {
            1
        } else {
            4 * rayon::current_num_threads()
        };
        for (index, batch) in pieces.chunks(at_once).enumerate() {
            self.watch
                .report((index * at_once) as u64, pieces.len() as u64)?;
            match batch {
                [piece] => sink(encode(piece)?)?,
                _ => batch
                    .par_iter()
                    .map(&encode)
                    .collect::<Vec<_>>()
                    .into_iter()
                    .try_for_each(|it| sink(it?))?,
            }
        }
        self.watch.report(1, 1)
    }

    /// Writes the pixels as they are rendered.
    pub fn write_raw(&self, out: &mut dyn io::Write) -> io::Result<()> {
        let pieces = self.pieces();
        for (index, piece) in pieces.iter().enumerate() {
            self.watch.report(index as u64, pieces.len() as u64)?;
            out.write_all(&self.render(piece))?;
        }
        self.watch.report(1, 1)
    }

    /// Sets the foreground of a row in `bytes`, which are zero.
    fn render_row(&self, row: usize, columns: &Range<usize>, bytes: &mut [u8]) {
        let start = row * self.shape().words_per_row();
        let span = start + columns.start / 64..start + columns.end.div_ceil(64);
        let words = &self.mask.words()[span.clone()];
        let first_value = || {
            let before = self.mask.words()[start..span.start]
                .iter()
                .map(|word| word.count_ones() as usize);
            self.row_starts[row] + before.sum::<usize>()
        };
        match self.pixels {
            Pixels::Bits => {
                let (whole, rest) = bytes.as_chunks_mut::<8>();
                whole
                    .iter_mut()
                    .zip(words)
                    .for_each(|(bytes, word)| *bytes = word.reverse_bits().to_be_bytes());
                rest.copy_from_slice(
                    &words[words.len() - 1].reverse_bits().to_be_bytes()[..rest.len()],
                );
            }
            Pixels::Bytes(foreground) => unpack_row(words, bytes, foreground),
            Pixels::Labels(labels, sample) => {
                let size = sample.bytes();
                for (x, &label) in columns_of(words).zip(&labels[first_value()..]) {
                    let bits = match sample {
                        Sample::F32 => (label as f32).to_bits().into(),
                        Sample::F64 => (label as f64).to_bits(),
                        _ => label as u64,
                    };
                    bytes[x * size..][..size].copy_from_slice(&bits.to_le_bytes()[..size]);
                }
            }
            Pixels::Floats(values) => {
                let pixels = bytes.as_chunks_mut().0;
                columns_of(words)
                    .zip(&values[first_value()..])
                    .for_each(|(x, it)| pixels[x] = it.to_le_bytes());
            }
            Pixels::Overlay(input) => {
                unpack_row(&input.words()[span], bytes, 1);
                columns_of(words).for_each(|x| bytes[x] = 2);
            }
            Pixels::Rgb(input) => {
                let pixels = bytes.as_chunks_mut().0;
                pixels.fill(GROUND);
                columns_of(&input.words()[span]).for_each(|x| pixels[x] = OBJECT);
                columns_of(words).for_each(|x| pixels[x] = SKELETON);
            }
        }
    }
}

fn columns_of(words: &[u64]) -> impl Iterator<Item = usize> {
    words
        .iter()
        .enumerate()
        .flat_map(|(index, &word)| set_bits(word).map(move |bit| index * 64 + bit))
}

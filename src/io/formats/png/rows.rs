//! From a PNG's data chunks to rows. The `png` crate does this too, but undoing Paeth's filter
//! pixel by pixel takes it longer than thinning does, and in a mask most of that can be skipped.

use std::io::{self, BufRead, BufReader, Read};

use flate2::Crc;
use flate2::read::DeflateDecoder;

use crate::Shape;
use crate::io::codec::raw::unpacking_fault;
use crate::io::fault::{damaged, try_zeroed};
use crate::io::picture::{Decode, Emit, Span};
use crate::io::source::Source;

pub(in crate::io) const MAGIC: &[u8] = b"\x89PNG\r\n\x1a\n";
/// The first column and row of each interlaced pass, and its steps.
const ADAM7: [[usize; 4]; 7] = [
    [0, 0, 8, 8],
    [4, 0, 8, 8],
    [0, 4, 4, 8],
    [2, 0, 4, 4],
    [0, 2, 2, 4],
    [1, 0, 2, 2],
    [0, 1, 1, 2],
];
const BUFFER_BYTES: usize = 128 << 10;

/// The filters, by what each predicts a byte from.
const NONE: u8 = 0;
const SUB: u8 = 1;
const UP: u8 = 2;
const AVERAGE: u8 = 3;
const PAETH: u8 = 4;

pub(super) struct Rows<'a> {
    pub source: &'a Source<'a>,
    pub shape: Shape,
    pub interlaced: bool,
    pub pixel_bits: usize,
    /// The bytes of the one colour that is transparent, and of an alpha sample to add to each pixel.
    pub key: Option<(Vec<u8>, usize)>,
}

impl Decode for Rows<'_> {
    fn decode(&self, _: usize, emit: &mut Emit) -> io::Result<()> {
        let width = self.shape.width();
        let height = self.shape.height();
        let row_bytes = |pixels: usize| (pixels * self.pixel_bits).div_ceil(8);
        let mut data = Data {
            file: self.source.rest(MAGIC.len() as u64),
            left: 0,
            crc: None,
            ended: false,
        };
        // The chunks have checksums, so zlib's header and its own are passed over.
        data.read_exact(&mut [0; 2])?;
        let capacity = (row_bytes(width) + 1)
            .saturating_mul(height)
            .min(BUFFER_BYTES);
        let mut stream = BufReader::with_capacity(capacity, DeflateDecoder::new(&mut data));

        let passes = if self.interlaced {
            &ADAM7[..]
        } else {
            &[[0, 0, 1, 1]]
        };
        for &[x, y, step, row_step] in passes.iter().filter(|pass| pass[0] < width) {
            let pixels = (width - x).div_ceil(step);
            let mut above = try_zeroed(row_bytes(pixels))?;
            let mut current = try_zeroed(row_bytes(pixels))?;
            let mut keyed = try_zeroed(
                self.key
                    .as_ref()
                    .map_or(0, |(key, alpha)| pixels * (key.len() + alpha)),
            )?;
            for row in (y..height).step_by(row_step) {
                let mut filter = [0];
                stream
                    .read_exact(&mut filter)
                    .and_then(|()| stream.read_exact(&mut current))
                    .map_err(unpacking_fault)?;
                unfilter(filter[0], self.pixel_bits.div_ceil(8), &above, &mut current)?;
                if let Some((key, alpha)) = &self.key {
                    for (to, colour) in keyed
                        .chunks_exact_mut(key.len() + alpha)
                        .zip(current.chunks_exact(key.len()))
                    {
                        to.fill(if colour == key { 0 } else { u8::MAX });
                        to[..key.len()].copy_from_slice(colour);
                    }
                }
                let bytes = if self.key.is_some() { &keyed } else { &current };
                emit(Span {
                    step,
                    ..Span::new(row, x, pixels, bytes)
                })?;
                std::mem::swap(&mut above, &mut current);
            }
        }
        drop(stream);
        io::copy(&mut data, &mut io::sink()).map(drop)
    }
}

/// The contents of the IDAT chunks, checked and joined.
struct Data<R> {
    file: R,
    /// The unread bytes of the current chunk.
    left: u64,
    /// `None` before the first IDAT.
    crc: Option<Crc>,
    ended: bool,
}

impl<R: BufRead> Data<R> {
    fn word(&mut self) -> io::Result<[u8; 4]> {
        let mut bytes = [0; 4];
        self.file.read_exact(&mut bytes).map(|()| bytes)
    }

    fn next_chunk(&mut self) -> io::Result<()> {
        if let Some(sum) = self.crc.as_ref().map(Crc::sum) {
            if self.word()? != sum.to_be_bytes() {
                return Err(damaged("a checksum is wrong"));
            }
            self.ended = self.file.fill_buf()?.is_empty();
        }
        if self.ended {
            return Ok(());
        }
        let length = u32::from_be_bytes(self.word()?).into();
        let name = self.word()?;
        if name == *b"IDAT" {
            self.left = length;
            self.crc.insert(Crc::new()).update(&name);
        } else if self.crc.is_some() {
            self.ended = true;
        } else {
            io::copy(&mut self.file.by_ref().take(length + 4), &mut io::sink())?;
        }
        Ok(())
    }
}

impl<R: BufRead> Read for Data<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.left == 0 && !self.ended {
            self.next_chunk()?;
        }
        let length = self.left.min(buffer.len() as u64) as usize;
        self.file.read_exact(&mut buffer[..length])?;
        self.crc
            .iter_mut()
            .for_each(|crc| crc.update(&buffer[..length]));
        self.left -= length as u64;
        Ok(length)
    }
}

fn unfilter(filter: u8, pixel_bytes: usize, above: &[u8], row: &mut [u8]) -> io::Result<()> {
    match (filter, pixel_bytes) {
        (NONE, _) => {}
        (UP, _) => row
            .iter_mut()
            .zip(above)
            .for_each(|(byte, above)| *byte = byte.wrapping_add(*above)),
        _ if filter > PAETH => return Err(damaged("a row has an unknown filter")),
        (_, 1) => unfilter_along::<1>(filter, above, row),
        (_, 2) => unfilter_along::<2>(filter, above, row),
        (_, 3) => unfilter_along::<3>(filter, above, row),
        (_, 4) => unfilter_along::<4>(filter, above, row),
        (_, 6) => unfilter_along::<6>(filter, above, row),
        _ => unfilter_along::<8>(filter, above, row),
    }
    Ok(())
}

/// Undoes a filter that depends on the pixel to the left, for pixels of `N` bytes.
///
/// Such a filter is serial, but a mask's rows are mostly zero differences. Under Sub a stretch of
/// zeros repeats the pixel to its left, and under Paeth it repeats the row above, so both are
/// filled without looking at each pixel. `left` is always the last pixel finished.
fn unfilter_along<const N: usize>(filter: u8, above: &[u8], row: &mut [u8]) {
    let above = above.as_chunks::<N>().0;
    let row = row.as_chunks_mut::<N>().0;
    let mut left = [0; N];
    match filter {
        SUB => {
            let (stretches, rest) = row.as_chunks_mut::<16>();
            for stretch in stretches {
                if stretch
                    .as_flattened()
                    .iter()
                    .fold(0, |any, byte| any | byte)
                    == 0
                {
                    *stretch = [left; 16];
                } else {
                    stretch
                        .iter_mut()
                        .for_each(|pixel| left = add(pixel, |k| left[k]));
                }
            }
            rest.iter_mut()
                .for_each(|pixel| left = add(pixel, |k| left[k]));
        }
        AVERAGE => row
            .iter_mut()
            .zip(above)
            .for_each(|(pixel, up)| left = add(pixel, |k| left[k].midpoint(up[k]))),
        _ => {
            let mut x = 0;
            let mut corner = [0; N];
            while x < row.len() {
                if left == corner && row[x] == [0; N] {
                    // The predictor is the pixel above, and stays so as long as nothing is added to it.
                    let end = x + leading_zeros(row[x..].as_flattened()) / N;
                    row[x..end].copy_from_slice(&above[x..end]);
                    left = above[end - 1];
                    x = end;
                } else {
                    let up = above[x];
                    left = add(&mut row[x], |k| paeth(left[k], up[k], corner[k]));
                    x += 1;
                }
                corner = above[x - 1];
            }
        }
    }
}

/// Adds the prediction to a pixel's difference, and returns the pixel.
#[inline(always)]
fn add<const N: usize>(pixel: &mut [u8; N], prediction: impl Fn(usize) -> u8) -> [u8; N] {
    *pixel = std::array::from_fn(|k| pixel[k].wrapping_add(prediction(k)));
    *pixel
}

/// How many bytes at the start are zero.
#[inline(always)]
fn leading_zeros(bytes: &[u8]) -> usize {
    let (words, rest) = bytes.as_chunks::<16>();
    match words.iter().position(|word| *word != [0; 16]) {
        Some(at) => 16 * at + u128::from_le_bytes(words[at]).trailing_zeros() as usize / 8,
        None => 16 * words.len() + rest.iter().take_while(|byte| **byte == 0).count(),
    }
}

/// The neighbour nearest to `left + up - corner`.
#[inline(always)]
fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    let across = i16::from(up) - i16::from(corner);
    let down = i16::from(left) - i16::from(corner);
    let to_left = across.abs();
    let to_up = down.abs();
    let to_corner = (across + down).abs();
    let other = std::hint::select_unpredictable(to_up <= to_corner, up, corner);
    std::hint::select_unpredictable(to_left <= to_up.min(to_corner), left, other)
}

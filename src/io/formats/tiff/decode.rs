//! From strips and tiles to spans of pixels.

use std::io::{self, BufReader, Read};
use std::ops::Range;

use super::codec;
use super::compression::Codec;
use super::page::{Page, Predictor};
use crate::io::codec::raw::unpacking_fault;
use crate::io::fault::try_zeroed;
use crate::io::picture::{Decode, Emit, Span};
use crate::io::source::Source;

const BUFFER_BYTES: usize = 64 << 10;
/// A row with no predictor is read in pieces of this many pixels.
const PIECE_PIXELS: usize = 1 << 16;

pub(super) struct Chunks<'a> {
    pub source: &'a Source<'a>,
    pub big_endian: bool,
    /// One a slice.
    pub pages: Vec<Page>,
    /// The number of chunks in one plane of each page and all before it.
    pub ends: Vec<usize>,
    /// The planes to interleave.
    pub planes: Range<usize>,
    /// Whether to turn cyan, magenta and yellow into red, green and blue.
    pub inks: bool,
    /// Whether a chunk that the file leaves out is no-data, not zero.
    pub has_no_data: bool,
}

impl Decode for Chunks<'_> {
    fn parts(&self) -> usize {
        self.ends[self.ends.len() - 1]
    }

    /// A part is one strip or tile. Each of its planes is a stream of rows; they are read in step,
    /// a row or a piece of one at a time, so no chunk is ever held whole.
    fn decode(&self, part: usize, emit: &mut Emit) -> io::Result<()> {
        let slice = self.ends.partition_point(|&end| end <= part);
        let page = &self.pages[slice];
        let form = &page.form;
        let chunk = part + page.chunks_per_plane() - self.ends[slice];
        let [left, top, width, height] = page.place(chunk);
        let indices = self
            .planes
            .clone()
            .map(|plane| plane * page.chunks_per_plane() + chunk);
        if self.has_no_data
            && indices
                .clone()
                .all(|index| page.chunks[index] == Page::SPARSE)
        {
            return Ok(());
        }
        let needed = form.bytes(page.chunk_width).saturating_mul(height);
        let open = |index| {
            let rows = codec::open(self.source, page, index)?.take(needed as u64);
            Ok(BufReader::with_capacity(needed.min(BUFFER_BYTES), rows))
        };
        let mut streams = indices.map(open).collect::<io::Result<Vec<_>>>()?;

        let stride = if page.predictor == Predictor::None {
            PIECE_PIXELS.min(page.chunk_width)
        } else {
            page.chunk_width
        };
        let planes = streams.len();
        let mut buffer = try_zeroed(form.bytes(stride))?;
        let mut shuffled = try_zeroed(if page.predictor == Predictor::FloatingPoint {
            buffer.len()
        } else {
            0
        })?;
        let mut mixed = try_zeroed(if planes > 1 { planes * buffer.len() } else { 0 })?;
        for row in (slice * form.height + top..).take(height) {
            for x in (0..page.chunk_width).step_by(stride) {
                let stored = &mut buffer[..form.bytes(stride.min(page.chunk_width - x))];
                for (plane, stream) in streams.iter_mut().enumerate() {
                    stream.read_exact(stored).map_err(unpacking_fault)?;
                    self.undo_predictor(page, stored, &mut shuffled);
                    if planes > 1 {
                        interleave(
                            stored,
                            &mut mixed[plane * form.bits / 8..],
                            form.bits / 8,
                            planes,
                        );
                    }
                }
                let bytes = if planes > 1 { &mut mixed } else { stored };
                if self.inks {
                    bytes
                        .chunks_exact_mut(form.channels)
                        .for_each(inks_to_light);
                }
                emit(Span::new(
                    row,
                    left + x,
                    stride.min(width.saturating_sub(x)),
                    bytes,
                ))?;
            }
        }
        if page.codec == Codec::Deflate {
            let padding = form
                .bytes(page.chunk_width)
                .saturating_mul(page.chunk_height - height) as u64;
            streams.into_iter().try_for_each(|stream| {
                verify_checksum(stream.into_inner().into_inner(), padding)
            })?;
        }
        Ok(())
    }
}

impl<'a> Chunks<'a> {
    /// The first plane of each page, as stored.
    pub fn new(source: &'a Source<'a>, big_endian: bool, pages: Vec<Page>) -> Self {
        let ends = pages.iter().scan(0, |end, page| {
            *end += page.chunks_per_plane();
            Some(*end)
        });
        Self {
            source,
            big_endian,
            ends: ends.collect(),
            pages,
            planes: 0..1,
            inks: false,
            has_no_data: false,
        }
    }

    /// Leaves the samples in the file's byte order.
    fn undo_predictor(&self, page: &Page, row: &mut [u8], shuffled: &mut [u8]) {
        let size = page.form.bits / 8;
        let channels = page.form.interleaved();
        match (page.predictor, size) {
            (Predictor::None, _) => {}
            (Predictor::Horizontal, 1) => accumulate::<1>(row, channels, self.big_endian),
            (Predictor::Horizontal, 2) => accumulate::<2>(row, channels, self.big_endian),
            (Predictor::Horizontal, 4) => accumulate::<4>(row, channels, self.big_endian),
            (Predictor::Horizontal, _) => accumulate::<8>(row, channels, self.big_endian),
            (Predictor::FloatingPoint, _) => {
                // The row holds every sample's highest byte, then every sample's next, and so on.
                accumulate::<1>(row, channels, false);
                shuffled.copy_from_slice(row);
                for (rank, bytes) in shuffled.chunks_exact(row.len() / size).enumerate() {
                    interleave(
                        bytes,
                        &mut row[if self.big_endian {
                            rank
                        } else {
                            size - 1 - rank
                        }..],
                        1,
                        size,
                    );
                }
            }
        }
    }
}

/// Turns differences between the pixels of a row into values.
fn accumulate<const SIZE: usize>(row: &mut [u8], channels: usize, big_endian: bool) {
    let samples = row.as_chunks_mut::<SIZE>().0;
    let reorder = |mut bytes: [u8; SIZE]| {
        if big_endian {
            bytes.reverse();
        }
        bytes
    };
    let add = |sum: u64, sample: &mut [u8; SIZE]| {
        let mut wide = [0; 8];
        wide[..SIZE].copy_from_slice(&reorder(*sample));
        let sum = sum.wrapping_add(u64::from_le_bytes(wide));
        *sample = reorder(std::array::from_fn(|index| sum.to_le_bytes()[index]));
        sum
    };
    if channels > 1 {
        return (0..channels)
            .for_each(|channel| _ = samples[channel..].iter_mut().step_by(channels).fold(0, add));
    }
    // In a mask, most stretches have no differences.
    let (stretches, rest) = samples.as_chunks_mut::<16>();
    let sum = stretches.iter_mut().fold(0, |sum, stretch| {
        if *stretch != [[0; SIZE]; 16] {
            return stretch.iter_mut().fold(sum, add);
        }
        add(sum, &mut stretch[0]);
        *stretch = [stretch[0]; 16];
        sum
    });
    rest.iter_mut().fold(sum, add);
}

/// Copies items of `size` bytes to every `step`th place.
fn interleave(items: &[u8], target: &mut [u8], size: usize, step: usize) {
    if size == 1 {
        target
            .iter_mut()
            .step_by(step)
            .zip(items)
            .for_each(|(place, item)| *place = *item);
    } else {
        let places = target.chunks_mut(size * step).zip(items.chunks_exact(size));
        places.for_each(|(place, item)| place[..size].copy_from_slice(item));
    }
}

/// Turns cyan, magenta, yellow and black into red, green and blue, in place.
fn inks_to_light(pixel: &mut [u8]) {
    let unblackened = u16::from(!pixel[3]);
    pixel[..3]
        .iter_mut()
        .for_each(|ink| *ink = (u16::from(!*ink) * unblackened / 255) as u8);
}

/// Reads past the rows below the image to the end of a zlib stream. Some writers leave the end out.
fn verify_checksum(stream: impl Read, padding: u64) -> io::Result<()> {
    match io::copy(&mut stream.take(padding.saturating_add(1)), &mut io::sink()) {
        Err(error) if error.kind() != io::ErrorKind::UnexpectedEof => Err(unpacking_fault(error)),
        _ => Ok(()),
    }
}

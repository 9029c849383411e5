//! How a format gives out its pixels.

use std::io;

/// Stored pixels of one row. Rows count through all slices.
#[derive(Clone, Copy)]
pub(in crate::io) struct Span<'a> {
    pub row: usize,
    pub x: usize,
    /// More than 1 in an interlaced picture.
    pub step: usize,
    pub pixels: usize,
    pub bytes: &'a [u8],
    /// The same pixels fill so many rows from `row` down, in each of so many slices. This is how a
    /// chunk that a file leaves out costs no more than one of its rows.
    pub height: usize,
    pub depth: usize,
}

impl<'a> Span<'a> {
    pub fn new(row: usize, x: usize, pixels: usize, bytes: &'a [u8]) -> Self {
        Self {
            row,
            x,
            step: 1,
            pixels,
            bytes,
            height: 1,
            depth: 1,
        }
    }

    /// How many rows the span stands for.
    pub fn copies(&self) -> u64 {
        self.height as u64 * self.depth as u64
    }

    /// Those rows, in a picture whose slices are `slice_height` high.
    pub fn rows(self, slice_height: usize) -> impl Iterator<Item = usize> {
        (0..self.depth).flat_map(move |slice| (self.row + slice * slice_height..).take(self.height))
    }
}

/// Takes a decoder's spans.
pub(in crate::io) type Emit<'a> = dyn FnMut(Span) -> io::Result<()> + 'a;

/// Gives each pixel once, in any order, and can do so again.
pub(in crate::io) trait Decode: Sync {
    /// The number of parts that can be decoded at the same time.
    fn parts(&self) -> usize {
        1
    }

    fn decode(&self, part: usize, emit: &mut Emit) -> io::Result<()>;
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

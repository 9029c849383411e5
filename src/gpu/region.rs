//! Copying a box of a mask to the device and back. Rows stay rows, so the host only copies memory.

use std::ops::Range;

use wgpu::{Buffer, CommandEncoder};

use super::session::Session;
use crate::{Error, Mask, Shape};

/// The shaders' word.
pub(super) const WORD_PIXELS: usize = 32;
pub(super) const WORD_BYTES: usize = 4;

/// A box of a mask. On the device it is its rows, slice after slice, with nothing between them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Region {
    /// In words.
    pub columns: Range<usize>,
    pub rows: Range<usize>,
    pub slices: Range<usize>,
}

impl Region {
    pub fn whole(shape: Shape) -> Self {
        Self {
            columns: 0..shape.width().div_ceil(WORD_PIXELS),
            rows: 0..shape.height(),
            slices: 0..shape.depth(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.row_bytes() * self.rows.len() * self.slices.len()
    }

    pub fn has_foreground(&self, mask: &Mask) -> bool {
        let bytes: &[u8] = bytemuck::cast_slice(mask.words());
        let words = |span: Range<usize>| bytemuck::cast_slice::<u8, u32>(&bytes[span]);
        self.spans(self, mask.shape())
            .any(|(in_mask, _)| words(in_mask).iter().any(|&word| word != 0))
    }

    /// Records a copy of this box of `mask` to `target`, from `offset` on.
    pub fn upload(
        &self,
        session: &mut Session,
        encoder: &mut CommandEncoder,
        mask: &Mask,
        target: &Buffer,
        offset: usize,
    ) -> Result<(), Error> {
        let bytes: &[u8] = bytemuck::cast_slice(mask.words());
        session.write_with(encoder, target, offset, self.bytes(), |mut staged| {
            for (in_mask, on_device) in self.spans(self, mask.shape()) {
                staged.slice(on_device).copy_from_slice(&bytes[in_mask]);
            }
        })
    }

    /// Runs the commands, reads this box from `source`, and writes a `part` of it to `mask`.
    /// If that fails, `mask` is as it was.
    pub async fn download(
        &self,
        session: &mut Session<'_>,
        encoder: CommandEncoder,
        source: &Buffer,
        part: &Self,
        mask: &mut Mask,
    ) -> Result<(), Error> {
        let spans = self.spans(part, mask.shape());
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(mask.words_mut());
        let copy = |read: &[u8]| {
            for (in_mask, on_device) in spans {
                bytes[in_mask].copy_from_slice(&read[on_device]);
            }
        };
        let source = Some((source, self.bytes()));
        session.run_and_read(encoder, source, copy).await
    }

    fn row_bytes(&self) -> usize {
        WORD_BYTES * self.columns.len()
    }

    /// The bytes of each row of a `part` of this box: where they are in the mask, and on the device.
    fn spans<'a>(
        &'a self,
        part: &'a Self,
        shape: Shape,
    ) -> impl Iterator<Item = (Range<usize>, Range<usize>)> + 'a {
        let mask_row_bytes = size_of::<u64>() * shape.words_per_row();
        let span = |row_start: usize, column: usize| {
            let start = row_start + WORD_BYTES * column;
            start..start + part.row_bytes()
        };
        let rows = part.slices.clone().flat_map(|z| {
            let in_slice = part.rows.clone();
            in_slice.map(move |y| (y, z))
        });
        rows.map(move |(y, z)| {
            let mask_row = z * shape.height() + y;
            let device_row = (z - self.slices.start) * self.rows.len() + y - self.rows.start;
            let device_column = part.columns.start - self.columns.start;
            (
                span(mask_row * mask_row_bytes, part.columns.start),
                span(device_row * self.row_bytes(), device_column),
            )
        })
    }
}

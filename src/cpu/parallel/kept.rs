//! The pixels of a band that are never deleted: the anchors, and the frame if the algorithm keeps it.

use crate::cpu::vector::{RUN, Tile};
use crate::job::Job;
use crate::{Error, Shape};

#[derive(Default)]
pub(super) struct Kept {
    /// Columns of tiles, one after another.
    tiles: Vec<Tile>,
    /// Where each of the band's columns starts; equal neighbours share one. Empty if nothing is kept.
    starts: Vec<usize>,
}

impl Kept {
    /// `first_rows` has the first row of each tile of a column, or `None` for one above the image.
    pub fn load(
        shape: Shape,
        job: &Job,
        first_rows: impl ExactSizeIterator<Item = Option<usize>> + Clone,
    ) -> Result<Self, Error> {
        let mut kept = Self::default();
        if job.anchors.is_none() && !job.algo.keeps_frame() {
            return Ok(kept);
        }
        let per_row = shape.words_per_row();
        let height = first_rows.len();
        for x in 0..per_row {
            // The frame is the same in all columns between the first and the last.
            if job.anchors.is_some() || x < 2 || x == per_row - 1 {
                kept.tiles
                    .try_reserve(height)
                    .map_err(|_| Error::OutOfMemory { shape })?;
                let tile = |first_row| kept_in_tile(shape, job, x, first_row);
                kept.tiles.extend(
                    first_rows
                        .clone()
                        .map(|row| row.map(tile).unwrap_or_default()),
                );
            }
            kept.starts.push(kept.tiles.len() - height);
        }
        Ok(kept)
    }

    /// The tiles of column `x`, and perhaps more after them.
    #[inline(always)]
    pub fn column(&self, x: usize) -> &[Tile] {
        static NOTHING: [Tile; RUN] = [Tile([0; _]); RUN];
        self.starts
            .get(x)
            .map_or(&NOTHING, |&start| &self.tiles[start..])
    }
}

fn kept_in_tile(shape: Shape, job: &Job, x: usize, first_row: usize) -> Tile {
    let per_row = shape.words_per_row();
    let rows = job
        .anchors
        .and_then(|anchors| anchors.words().get(first_row * per_row..));
    let mut tile = Tile::gather(rows.unwrap_or_default(), per_row, x);
    if job.algo.keeps_frame() {
        for (y, word) in (first_row..).zip(&mut tile.0) {
            *word |= shape.frame_word(x, y);
        }
    }
    tile
}

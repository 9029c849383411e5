//! A band of rows that one thread thins for several passes on end, in its own cache.
//!
//! ```text
//! rim     1 tile     read, never thinned
//! halo    2 tiles    a copy of the band above, thinned here too
//! core               the rows whose result this band gives
//! halo, rim          the same below
//! ```
//!
//! At the start of a round every row is true. The rim then stands still while the true image moves
//! on, so the rows beside it can go wrong, and each pass carries the error inwards by the rule's
//! reach. A round ends before it can cross the halo, and [`Band::exchange`] makes all rows true again.

use std::ops::Range;

use fearless_simd::{prelude::*, u64x8};

use super::kept::Kept;
use crate::algo::rules::Rule;
use crate::bitmap::set_bits;
use crate::cpu::changes::{ChangeLog, Changes};
use crate::cpu::vector::{
    LANES, Plane, RUN, Tile, TileWindow, by_parts, nonzero_lanes, transposed,
};
use crate::job::Job;
use crate::{Error, Mask};

/// Tiles above and below a band that it thins too, so that it needs no word from its neighbours.
const HALO: usize = 2;
/// The halo and the rim.
const MARGIN: usize = HALO + 1;
/// The rows that an error at the band's rim must cross to reach its core.
pub(super) const HALO_ROWS: usize = HALO * LANES;
/// So that one `u64` has a bit for every tile of a column.
pub(super) const MAX_CORE: usize = RUN - 2 * MARGIN;

pub(super) struct Band {
    /// Column after column, with a margin at both ends of each.
    pixels: Plane,
    /// Tiles from one column to the next. It is odd, which spreads the columns over the cache's sets.
    stride: usize,
    /// The tiles of a column that this band is responsible for.
    core: Range<usize>,
    columns: Vec<Column>,
    /// For each pass of an iteration and each column, the tiles that must be evaluated.
    active: Vec<u64>,
    kept: Kept,
    /// How many passes there were up to and including the last that changed the core.
    pub last_change: u64,
    pub tiles_evaluated: u64,
}

#[derive(Clone, Copy, Default)]
struct Column {
    /// Tiles of the core and the halos that were not empty at the start. No other is ever active.
    occupied: u64,
    /// Tiles changed since the last exchange with the neighbours.
    recent: u64,
    /// Tiles changed at all.
    dirty: u64,
}

impl Column {
    /// Fills one of its tiles. `thinned` is that tile's bit, or zero for a rim.
    #[inline(always)]
    fn put<S: Simd>(&mut self, tile: &mut Tile, pixels: u64x8<S>, thinned: u64) {
        pixels.store_array(&mut tile.0);
        self.occupied |= thinned * u64::from(nonzero_lanes(pixels) != 0);
    }
}

impl Band {
    /// The band whose core is the given rows of tiles.
    #[inline(always)]
    pub fn load<S: Simd>(
        simd: S,
        mask: &Mask,
        tile_rows: Range<usize>,
        passes: usize,
        job: &Job,
    ) -> Result<Self, Error> {
        let shape = mask.shape();
        let per_row = shape.words_per_row();
        // At the image's edge the rim is background for good, and needs no halo.
        let above = if tile_rows.start == 0 { 1 } else { MARGIN };
        let below = if tile_rows.end * LANES >= shape.height() {
            1
        } else {
            MARGIN
        };
        let tiles = above + tile_rows.len() + below;
        let stride = tiles | 1;
        // A window spans a whole run and a little more, however short the columns are.
        let mut pixels = Plane::try_new(column_start(per_row - 1, stride) + RUN + 1, shape)?;
        let mut columns = vec![Column::default(); per_row];

        // Tiles outside the image come out empty.
        let first_row = |tile: usize| {
            (tile_rows.start + tile)
                .checked_sub(above)
                .map(|row| row * LANES)
        };
        let words_of = |tile: usize| {
            first_row(tile).map_or(0..0, |row| row.min(shape.height()) * per_row..shape.words())
        };
        let storage = pixels.tiles_mut();
        for tile in 0..tiles {
            let rows = &mask.words()[words_of(tile)];
            let thinned = u64::from(tile != 0 && tile != tiles - 1) << tile;
            let in_eights = whole_eights(rows, per_row);
            for first in (0..in_eights).step_by(LANES) {
                let mut eight = [u64x8::splat(simd, 0); LANES];
                for (y, words) in eight.iter_mut().enumerate() {
                    *words = u64x8::from_slice(simd, &rows[y * per_row + first..][..LANES]);
                }
                for (x, pixels) in (first..).zip(transposed(eight)) {
                    columns[x].put(
                        &mut storage[column_start(x, stride) + tile],
                        pixels,
                        thinned,
                    );
                }
            }
            for x in in_eights..per_row {
                let pixels = Tile::gather(rows, per_row, x).vector(simd);
                columns[x].put(
                    &mut storage[column_start(x, stride) + tile],
                    pixels,
                    thinned,
                );
            }
        }

        let kept = Kept::load(shape, job, (0..tiles).map(first_row))?;

        let active = columns
            .iter()
            .map(|column| column.occupied)
            .cycle()
            .take(passes * per_row)
            .collect();
        let core = above..above + tile_rows.len();
        Ok(Self {
            pixels,
            stride,
            core,
            columns,
            active,
            kept,
            last_change: 0,
            tiles_evaluated: 0,
        })
    }

    /// Writes the core's changes to its `rows` of the mask.
    #[inline(always)]
    pub fn store<S: Simd>(&self, simd: S, rows: &mut [u64]) {
        let per_row = self.columns.len();
        let tiles = self.pixels.tiles();
        for (tile, rows) in self.core.clone().zip(rows.chunks_mut(LANES * per_row)) {
            let is_dirty = |columns: &[Column]| {
                columns.iter().fold(0, |any, it| any | it.dirty) >> tile & 1 == 1
            };
            let tile_at = |x: usize| &tiles[column_start(x, self.stride) + tile];
            let in_eights = whole_eights(rows, per_row);
            for first in (0..in_eights).step_by(LANES) {
                if is_dirty(&self.columns[first..first + LANES]) {
                    let mut eight = [u64x8::splat(simd, 0); LANES];
                    for (x, pixels) in (first..).zip(&mut eight) {
                        *pixels = tile_at(x).vector(simd);
                    }
                    for (y, words) in transposed(eight).into_iter().enumerate() {
                        words.store_slice(&mut rows[y * per_row + first..][..LANES]);
                    }
                }
            }
            for x in in_eights..per_row {
                if is_dirty(&self.columns[x..=x]) {
                    tile_at(x).scatter(rows, per_row, x);
                }
            }
        }
    }

    pub fn is_active(&self) -> bool {
        self.active.iter().any(|&tiles| tiles != 0)
    }

    /// Runs `passes`, each as if it decided every pixel from the image as it stood before the pass.
    ///
    /// ```text
    /// for each pass:
    ///     for each column x, west to east:
    ///         evaluate x's active tiles into a buffer, and make them inactive for this pass
    ///         write the buffer of x - 1 into the image
    ///         activate, for every pass, the tiles within reach of a deletion
    /// ```
    ///
    /// A column is written only after both its neighbours have read it, so no pass sees its own
    /// deletions. A tile that is inactive for a pass would lose no pixel to it: that pass last saw the
    /// tile with the very pixels that are around it now, and deleted none. To keep this true, the
    /// deletions in x activate x + 1 only after its turn, in which it still sees the old x.
    #[inline(always)]
    pub fn thin<S: Simd, R: Rule>(&mut self, simd: S, rule: &R, passes: Range<u64>) {
        // The even and the odd columns' new tiles.
        let mut buffers = [[Tile::default(); RUN]; 2];
        let per_row = self.columns.len();
        let core = tile_bits(self.core.clone());
        for pass in passes {
            let phase = (pass % rule.passes().len() as u64) as usize;
            let variant = rule.passes()[phase];
            // The tiles of the column to the west that wait in its buffer, and those here that they affect.
            let mut unwritten = 0;
            let mut affected_from_west = 0;
            let mut changed = 0;
            // One more turn writes the last column.
            for x in 0..=per_row {
                let active = if x < per_row {
                    std::mem::take(&mut self.active[phase * per_row + x])
                } else {
                    0
                };
                if active | unwritten == 0 {
                    continue;
                }
                let buffer = &mut buffers[x % 2];
                // Most rules have two variants. A loop for each has no branch, and spills fewer registers.
                let changes = match variant {
                    _ if active == 0 => Changes::default(),
                    0 => self.evaluate::<S, R>(simd, 0, x, active, buffer),
                    _ => self.evaluate::<S, R>(simd, variant, x, active, buffer),
                };

                let west_start = column_start(x.saturating_sub(1), self.stride);
                let west_column = &mut self.pixels.tiles_mut()[west_start..];
                for tile in set_bits(unwritten) {
                    west_column[tile] = buffers[(x + 1) % 2][tile];
                }
                unwritten = changes.any;
                changed |= changes.any;

                let [west, own, east] = changes.affected_in_run();
                self.activate(x.wrapping_sub(1), west);
                self.activate(x, own | affected_from_west);
                affected_from_west = east;
            }
            if changed & core != 0 {
                self.last_change = pass + 1;
            }
        }
    }

    /// Puts what one pass leaves of these `tiles` of column `x` into `buffer`.
    #[inline(always)]
    fn evaluate<S: Simd, R: Rule>(
        &mut self,
        simd: S,
        variant: u32,
        x: usize,
        tiles: u64,
        buffer: &mut [Tile; RUN],
    ) -> Changes {
        let start = |x| (x < self.columns.len()).then(|| column_start(x, self.stride));
        let columns = [start(x.wrapping_sub(1)), start(x), start(x + 1)];
        let window = TileWindow::new(simd, self.pixels.words(), columns);
        let kept = self.kept.column(x);
        let mut log = ChangeLog::new(simd, R::REACH, 1);
        for tile in set_bits(tiles) {
            let deletable = by_parts!(simd, |row| R::deletable(variant, &window.part(tile, row)));
            let deleted = window.tile(tile) & deletable & !kept[tile].vector(simd);
            (window.tile(tile) ^ deleted).store_array(&mut buffer[tile].0);
            log.record(tile, deleted);
        }
        let changes = log.changes();
        self.tiles_evaluated += u64::from(tiles.count_ones());
        self.columns[x].recent |= changes.any;
        changes
    }

    /// Brings the margins between two bands up to date from each other's cores.
    pub fn exchange(upper: &mut Self, lower: &mut Self) {
        lower.refresh(0, upper, upper.core.end - MARGIN);
        upper.refresh(upper.core.end, lower, lower.core.start);
    }

    /// Call it when both neighbours have been served.
    pub fn close_round(&mut self) {
        for column in &mut self.columns {
            column.dirty |= std::mem::take(&mut column.recent);
        }
    }

    /// Makes the margin that starts at tile `margin` equal to the owner's tiles from `source` on.
    /// The two can differ only where one of them changed in this round.
    fn refresh(&mut self, margin: usize, owner: &Self, source: usize) {
        // The last band's core may be thinner than a margin; below it all is empty.
        let owned = tile_bits(0..MARGIN.min(owner.core.end - source));
        for x in 0..self.columns.len() {
            let may_differ =
                (self.columns[x].recent >> margin | owner.columns[x].recent >> source) & owned;
            for offset in set_bits(may_differ) {
                let truth = &owner.pixels.tiles()[column_start(x, owner.stride) + source + offset];
                let copy =
                    &mut self.pixels.tiles_mut()[column_start(x, self.stride) + margin + offset];
                if copy != truth {
                    *copy = *truth;
                    let tile = 1 << (margin + offset);
                    for column in [x.wrapping_sub(1), x, x + 1] {
                        self.activate(column, tile >> 1 | tile | tile << 1);
                    }
                }
            }
        }
    }

    /// Has every pass look at these tiles again. A column outside the band is ignored.
    #[inline(always)]
    fn activate(&mut self, x: usize, tiles: u64) {
        if let Some(column) = self.columns.get(x) {
            let mut index = x;
            while let Some(active) = self.active.get_mut(index) {
                *active |= tiles & column.occupied;
                index += self.columns.len();
            }
        }
    }
}

/// The columns of a row of tiles that can be moved eight at a time.
#[inline(always)]
fn whole_eights(rows: &[u64], per_row: usize) -> usize {
    if rows.len() >= LANES * per_row {
        per_row - per_row % LANES
    } else {
        0
    }
}

/// These tiles of a column as a set: `2..5` gives `0b11100`.
fn tile_bits(tiles: Range<usize>) -> u64 {
    ((1 << tiles.len()) - 1) << tiles.start
}

/// A column's first tile. One spare tile comes before all, since a window looks above its run.
#[inline(always)]
fn column_start(column: usize, stride: usize) -> usize {
    1 + column * stride
}

//! A band of rows that one thread thins for several passes on end, in its own cache.

use std::ops::Range;

use fearless_simd::prelude::*;

use crate::algo::rules::Rule;
use crate::bitmap::set_bits;
use crate::cpu::vector::{ChangeLog, Changes, LANES, Plane, RUN, Tile, TileWindow, by_parts};
use crate::job::Job;
use crate::{Error, Mask};

/// Tiles above and below a band that it thins too, so that it needs no word from its neighbours.
const HALO: usize = 2;
/// The halo and one more tile, which is only read.
const MARGIN: usize = HALO + 1;
/// The rows that an error at the band's rim must cross to reach its core.
pub(super) const HALO_ROWS: usize = HALO * LANES;
/// So that one `u64` has a bit for every tile of a column.
pub(super) const MAX_CORE: usize = RUN - 2 * MARGIN;

pub(super) struct Band {
    /// Column after column, with an empty one at each side and a margin at both ends.
    pixels: Plane,
    /// Tiles from one column to the next. It is odd, which spreads the columns over the cache's sets.
    stride: usize,
    /// The tiles of a column that this band is responsible for.
    core: Range<usize>,
    columns: Vec<Column>,
    /// For each pass of an iteration and each column, the tiles that must be evaluated.
    awake: Vec<u64>,
    /// Columns of pixels that are never deleted. Equal neighbours share one.
    kept: Vec<Tile>,
    /// How many passes there were up to and including the last that changed the core.
    pub last_change: u64,
    pub tiles_evaluated: u64,
}

#[derive(Clone, Copy, Default)]
struct Column {
    /// Tiles that are thinned here and were not empty at the start.
    live: u64,
    /// Tiles changed since the last exchange with the neighbours.
    recent: u64,
    /// Tiles changed at all.
    dirty: u64,
    /// Where this column starts in `Band::kept`.
    kept: usize,
}

impl Band {
    /// The band whose core is the given rows of tiles.
    #[inline(always)]
    pub fn load(
        mask: &Mask,
        tile_rows: Range<usize>,
        passes: usize,
        job: &Job,
    ) -> Result<Self, Error> {
        let shape = mask.shape();
        let per_row = shape.words_per_row();
        let above = if tile_rows.start == 0 { 1 } else { MARGIN };
        let below = if tile_rows.end * LANES >= shape.height() {
            1
        } else {
            MARGIN
        };
        let tiles = above + tile_rows.len() + below;
        let stride = tiles | 1;
        let mut pixels = Plane::try_new(stride * (per_row + 2) + RUN + 2, shape)?;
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
            for (x, column) in columns.iter_mut().enumerate() {
                let gathered = Tile::gather(rows, per_row, x);
                storage[column_start(x + 1, stride) + tile] = gathered;
                column.live |= if gathered.columns() == 0 { 0 } else { thinned };
            }
        }

        let mut kept: Vec<Tile> = Vec::new();
        for (x, column) in columns.iter_mut().enumerate() {
            if job.anchors.is_some() || x < 2 || x == per_row - 1 {
                kept.try_reserve(tiles)
                    .map_err(|_| Error::OutOfMemory { shape })?;
                kept.extend((0..tiles).map(|tile| {
                    let anchors = job
                        .anchors
                        .map_or(&[][..], |anchors| &anchors.words()[words_of(tile)]);
                    let mut kept = Tile::gather(anchors, per_row, x);
                    if let Some(row) = first_row(tile).filter(|_| job.algo.keeps_frame()) {
                        (row..)
                            .zip(&mut kept.0)
                            .for_each(|(y, word)| *word |= shape.frame_word(x, y));
                    }
                    kept
                }));
            }
            column.kept = kept.len() - tiles;
        }

        let awake = columns
            .iter()
            .map(|column| column.live)
            .cycle()
            .take(passes * per_row)
            .collect();
        let core = above..above + tile_rows.len();
        Ok(Self {
            pixels,
            stride,
            core,
            columns,
            awake,
            kept,
            last_change: 0,
            tiles_evaluated: 0,
        })
    }

    /// Writes the core's changes to its `rows` of the mask.
    pub fn store(&self, rows: &mut [u64]) {
        let (per_row, tiles) = (self.columns.len(), self.pixels.tiles());
        for (tile, rows) in self.core.clone().zip(rows.chunks_mut(LANES * per_row)) {
            for (x, column) in self.columns.iter().enumerate() {
                if column.dirty >> tile & 1 == 1 {
                    tiles[column_start(x + 1, self.stride) + tile].scatter(rows, per_row, x);
                }
            }
        }
    }

    pub fn is_awake(&self) -> bool {
        self.awake.iter().any(|&tiles| tiles != 0)
    }

    #[inline(always)]
    pub fn thin<S: Simd, R: Rule>(&mut self, simd: S, rule: &R, passes: Range<u64>) {
        // A column's new tiles wait here until the next column has read the old ones.
        let mut waiting = [[Tile::default(); RUN]; 2];
        let (per_row, stride) = (self.columns.len(), self.stride);
        let core = tile_bits(self.core.clone());
        for pass in passes {
            let phase = (pass % rule.passes().len() as u64) as usize;
            let variant = rule.passes()[phase];
            let (mut previous, mut woken_ahead, mut all_changes) = (0, 0, 0);
            for x in 0..=per_row {
                let awake = if x < per_row {
                    std::mem::take(&mut self.awake[phase * per_row + x])
                } else {
                    0
                };
                if awake | previous == 0 {
                    continue;
                }
                let mut changes = Changes::default();
                if awake != 0 {
                    let window = TileWindow::new(
                        simd,
                        self.pixels.words(),
                        column_start(x + 1, stride),
                        stride,
                    );
                    let (kept, waiting) = (&self.kept[self.columns[x].kept..], &mut waiting[x % 2]);
                    let mut log = ChangeLog::new(simd, R::REACH);
                    for tile in set_bits(awake) {
                        let deletable =
                            by_parts!(simd, |row| R::deletable(variant, &window.part(tile, row)));
                        let deleted = window.tile(tile) & deletable & !kept[tile].vector(simd);
                        (window.tile(tile) ^ deleted).store_array(&mut waiting[tile].0);
                        log.record(tile, deleted);
                    }
                    changes = log.changes();
                    self.tiles_evaluated += u64::from(awake.count_ones());
                    self.columns[x].recent |= changes.any;
                }
                let west_column = &mut self.pixels.tiles_mut()[column_start(x, stride)..];
                for tile in set_bits(previous) {
                    west_column[tile] = waiting[(x + 1) % 2][tile];
                }
                // The column to the east is woken only after this pass has taken its turn there.
                let [west, own, east] = changes.woken();
                self.wake(x.wrapping_sub(1), (west >> 1) as u64);
                self.wake(x, (own >> 1) as u64 | woken_ahead);
                (previous, woken_ahead) = (changes.any, (east >> 1) as u64);
                all_changes |= changes.any;
            }
            if all_changes & core != 0 {
                self.last_change = pass + 1;
            }
        }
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

    fn refresh(&mut self, margin: usize, owner: &Self, source: usize) {
        // The last band's core may be thinner than a margin; below it all is empty.
        let owned = tile_bits(0..MARGIN.min(owner.core.end - source));
        for x in 0..self.columns.len() {
            let suspect =
                (self.columns[x].recent >> margin | owner.columns[x].recent >> source) & owned;
            for offset in set_bits(suspect) {
                let truth =
                    &owner.pixels.tiles()[column_start(x + 1, owner.stride) + source + offset];
                let copy = &mut self.pixels.tiles_mut()
                    [column_start(x + 1, self.stride) + margin + offset];
                if copy != truth {
                    *copy = *truth;
                    let tile = 1 << (margin + offset);
                    for column in [x.wrapping_sub(1), x, x + 1] {
                        self.wake(column, tile >> 1 | tile | tile << 1);
                    }
                }
            }
        }
    }

    /// Has every pass look at these tiles again. A column outside the band is ignored.
    #[inline(always)]
    fn wake(&mut self, x: usize, tiles: u64) {
        if let Some(column) = self.columns.get(x) {
            let mut index = x;
            while let Some(awake) = self.awake.get_mut(index) {
                *awake |= tiles & column.live;
                index += self.columns.len();
            }
        }
    }
}

fn tile_bits(tiles: Range<usize>) -> u64 {
    ((1 << tiles.len()) - 1) << tiles.start
}

/// Counting the empty column in the west as 0.
#[inline(always)]
fn column_start(column: usize, stride: usize) -> usize {
    1 + column * stride
}

//! Cutting an image into blocks that fit the device.

use std::ops::Range;

use crate::Shape;
use crate::gpu::region::{Region, WORD_BYTES, WORD_PIXELS};

/// A tile of `shaders/tiles.wgsl`, in words and in rows.
pub(in crate::gpu) const TILE: [usize; 2] = [3, 112];
pub(super) const TILE_BYTES: usize = TILE[0] * TILE[1] * WORD_BYTES;
/// Tiles on each side of a block's core.
const HALO: usize = 2;
/// The pixels that an error at a block's rim must cross to reach its core.
pub(super) const HALO_PIXELS: usize = HALO * TILE[0] * WORD_PIXELS;
/// The smallest block that can be cut from the middle of an image.
pub(super) const MIN_TILES: usize = (1 + 2 * HALO) * (1 + 2 * HALO);
/// The halo above and below a core this many tiles high is an eighth of it.
const MIN_BAND_TILES: usize = 16 * HALO;

/// A rectangle of the image, and the halo that is thinned with it. Both start at a tile's corner.
pub(in crate::gpu) struct Block {
    /// The core and its halo.
    pub whole: Region,
    pub core: Region,
}

impl Block {
    /// The image as one block, which needs no halo.
    pub fn whole(shape: Shape) -> Self {
        Self {
            whole: Region::whole(shape),
            core: Region::whole(shape),
        }
    }

    /// Blocks of at most `max_tiles` whose cores cover the image.
    pub fn cover(shape: Shape, max_tiles: usize) -> Vec<Self> {
        let image = Self::whole(shape);
        let core = core_size(image.tiles(), max_tiles.max(MIN_TILES));
        let across = cuts(image.whole.columns.len(), core[0], TILE[0]);
        let down = cuts(shape.height(), core[1], TILE[1]);
        let region = |columns: &Range<usize>, rows: &Range<usize>| Region {
            columns: columns.clone(),
            rows: rows.clone(),
            slices: 0..1,
        };
        let mut blocks = Vec::new();
        for rows in &down {
            blocks.extend(across.iter().map(|columns| Self {
                whole: region(&columns.whole, &rows.whole),
                core: region(&columns.core, &rows.core),
            }));
        }
        blocks
    }

    /// Tiles across and down.
    pub fn tiles(&self) -> [usize; 2] {
        [
            self.whole.columns.len().div_ceil(TILE[0]),
            self.whole.rows.len().div_ceil(TILE[1]),
        ]
    }

    pub fn tile_count(&self) -> usize {
        self.tiles().iter().product()
    }

    /// The core's first tile and the one after its last, x before y.
    pub fn core_tiles(&self) -> [usize; 4] {
        let across = |column: usize| (column - self.whole.columns.start).div_ceil(TILE[0]);
        let down = |row: usize| (row - self.whole.rows.start).div_ceil(TILE[1]);
        [
            across(self.core.columns.start),
            down(self.core.rows.start),
            across(self.core.columns.end),
            down(self.core.rows.end),
        ]
    }

    /// Whether any of the other block's core lies in this block or at its rim.
    pub fn sees(&self, other: &Self) -> bool {
        let touch = |a: &Range<usize>, b: &Range<usize>| a.start <= b.end && b.start <= a.end;
        touch(&self.whole.columns, &other.core.columns) && touch(&self.whole.rows, &other.core.rows)
    }
}

/// The size, in tiles, of equal cores that fit `max_tiles` with their halos.
fn core_size(image: [usize; 2], max_tiles: usize) -> [usize; 2] {
    let mut pieces = [1, 1];
    loop {
        let core = [0, 1].map(|axis| image[axis].div_ceil(pieces[axis]));
        let whole = [0, 1].map(|axis| image[axis].min(core[axis] + 2 * HALO));
        if whole[0] * whole[1] <= max_tiles {
            return core;
        }
        // Bands across the image, unless they would be mostly halo.
        let cuts_down = core[1] > core[0].min(MIN_BAND_TILES);
        pieces[usize::from(cuts_down)] += 1;
    }
}

/// A block along one axis.
struct Cut {
    whole: Range<usize>,
    core: Range<usize>,
}

/// Cuts an axis into cores of `core_tiles`. `extent` and `tile` are in words or in rows.
fn cuts(extent: usize, core_tiles: usize, tile: usize) -> Vec<Cut> {
    let length = core_tiles * tile;
    let halo = HALO * tile;
    let cut = |start: usize| Cut {
        whole: start.saturating_sub(halo)..extent.min(start + length + halo),
        core: start..extent.min(start + length),
    };
    (0..extent).step_by(length).map(cut).collect()
}

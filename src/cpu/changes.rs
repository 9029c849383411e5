//! Which tiles of a run a pass changed, and so which tiles must be evaluated again.

use fearless_simd::{prelude::*, u64x8};

use super::vector::LANES;

/// The changed tiles of a run, with a bit for each: all of them, and those that changed within the
/// rule's reach of each edge.
#[derive(Clone, Copy, Default)]
pub(super) struct Changes {
    pub any: u64,
    pub north: u64,
    pub south: u64,
    pub west: u64,
    pub east: u64,
}

/// Gathers [`Changes`] without leaving the SIMD registers: each lane notes the tiles in which its row changed.
pub(super) struct ChangeLog<S: Simd> {
    anywhere: u64x8<S>,
    west: u64x8<S>,
    east: u64x8<S>,
    /// How far the rule looks.
    reach: usize,
    /// The bits of a word that are within that reach of its west edge.
    near_west: u64,
}

impl<S: Simd> ChangeLog<S> {
    /// `first_column` is the bits of a word that lie on its west edge.
    #[inline(always)]
    pub fn new(simd: S, reach: usize, first_column: u64) -> Self {
        let none = u64x8::splat(simd, 0);
        Self {
            anywhere: none,
            west: none,
            east: none,
            reach,
            near_west: (first_column << reach) - first_column,
        }
    }

    #[inline(always)]
    pub fn record(&mut self, tile: usize, changed: u64x8<S>) {
        let near_west = self.near_west;
        let near_east = near_west.reverse_bits();
        note(&mut self.anywhere, tile, changed);
        note(&mut self.west, tile, changed & near_west);
        note(&mut self.east, tile, changed & near_east);
    }

    #[inline(always)]
    pub fn changes(&self) -> Changes {
        let any = |rows: &[u64]| rows.iter().fold(0, |any, tiles| any | tiles);
        let rows = self.anywhere.to_array();
        Changes {
            any: any(&rows),
            north: any(&rows[..self.reach]),
            south: any(&rows[LANES - self.reach..]),
            west: any(&self.west.to_array()),
            east: any(&self.east.to_array()),
        }
    }
}

/// Sets bit `tile` of `log` in each lane where `changed` is not zero.
#[inline(always)]
fn note<S: Simd>(log: &mut u64x8<S>, tile: usize, changed: u64x8<S>) {
    let bit = u64x8::splat(changed.simd, 1 << tile);
    *log = changed.simd_eq(0).select(*log, *log | bit);
}

impl Changes {
    /// The tiles that may decide differently now: in the column to the west, in this one, and in
    /// the one to the east. Bit 0 is the tile before the first, so there are 66 bits.
    #[inline(always)]
    pub fn affected(&self) -> [u128; 3] {
        let spread = |tiles: u64| {
            u128::from(tiles & self.north)
                | u128::from(tiles) << 1
                | u128::from(tiles & self.south) << 2
        };
        [spread(self.west), spread(self.any), spread(self.east)]
    }

    /// The same, without the tiles before and after the run.
    #[inline(always)]
    pub fn affected_in_run(&self) -> [u64; 3] {
        self.affected().map(|tiles| (tiles >> 1) as u64)
    }
}

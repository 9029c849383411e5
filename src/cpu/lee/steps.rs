//! The SIMD steps of a directional pass, each on the tiles of one group.

use fearless_simd::prelude::*;

use super::tile_set::{GROUP, Tiles};
use crate::algo::lee::Cube;
use crate::algo::rules::Window;
use crate::algo::word::Word;
use crate::bitmap::{Lattice, set_bits};
use crate::cpu::vector::{Changes, Register, Tile, TileWindow, by_parts, nonzero_lanes};

type Slice<S> = [[Register<S>; 3]; 3];

/// A group's part in the current pass.
#[derive(Default)]
pub(super) struct Group {
    /// The tiles that have candidates.
    pub holders: u64,
    /// The candidates of each holder.
    candidates: Vec<Tile>,
    /// The guesses that the last round overturned, for the tiles in `changes.any`.
    revised: Vec<Tile>,
    pub changes: Changes,
}

/// Lists the candidates on one border, and guesses that they all go.
/// Returns the tiles where some direction would find any.
#[inline(always)]
pub(super) fn nominate<S: Simd>(
    view: View<S>,
    [dx, dy, dz]: [isize; 3],
    anchors: Option<&[Tile]>,
    tiles: Tiles,
    group: &mut Group,
    guess: &mut [Tile; GROUP],
) -> u64 {
    let mut restless = 0;
    group.holders = 0;
    group.candidates.clear();
    for offset in set_bits(tiles.bits) {
        let tile = tiles.group * GROUP + offset;
        let (back, middle, front) = (view.window(tile, -1), view.window(tile, 0), view.window(tile, 1));
        let centre = middle.centre();
        let mut removable = centre
            & by_parts(
                view.simd,
                #[inline(always)]
                |row| Cube([slice(back, row), slice(middle, row), slice(front, row)]).is_removable(),
            );
        if let Some(anchors) = anchors {
            removable &= !anchors[tile].vector(view.simd);
        }
        let facing = view.window(tile, dz);
        let candidates = removable
            & !by_parts(
                view.simd,
                #[inline(always)]
                |row| facing.part(row).at(dx, dy),
            );
        restless |= u64::from(nonzero_lanes(removable) != 0) << offset;
        if nonzero_lanes(candidates) != 0 {
            group.holders |= 1 << offset;
            group.candidates.push(Tile(candidates.to_array()));
            (centre ^ candidates).store_array(&mut guess[offset].0);
        }
    }
    restless
}

/// Decides each candidate again: the voxels before it as guessed, and those after it still present.
#[inline(always)]
pub(super) fn recheck<S: Simd, const IN_RASTER_ORDER: bool>(
    present: View<S>,
    guess: View<S>,
    tiles: Tiles,
    group: &mut Group,
) {
    let simd = present.simd;
    let mut changes = Changes::default();
    group.revised.clear();
    for offset in set_bits(tiles.bits) {
        let tile = tiles.group * GROUP + offset;
        let (now, guessed) = (present.window(tile, 0), guess.window(tile, 0));
        let goes = if IN_RASTER_ORDER {
            let (back, front) = (guess.window(tile, -1), present.window(tile, 1));
            by_parts(
                simd,
                #[inline(always)]
                |row| {
                    let (now, guessed) = (slice(now, row), slice(guessed, row));
                    let middle = [guessed[0], [guessed[1][0], now[1][1], now[1][2]], now[2]];
                    Cube([slice(back, row), middle, slice(front, row)]).splits_nothing()
                },
            )
        } else {
            // A neighbour comes first if, on the highest axis where the two differ, this voxel is odd.
            let outer = if present.lattice.position(tile)[2] % 2 == 1 { guess } else { present };
            let (back, front) = (outer.window(tile, -1), outer.window(tile, 1));
            let odd_y = Register::load(simd, &[0, !0, 0, !0, 0, !0, 0, !0], 0);
            let odd_x = odd_y.filled(0xaaaa_aaaa_aaaa_aaaa);
            by_parts(
                simd,
                #[inline(always)]
                |row| {
                    let (now, guessed) = (slice(now, row), slice(guessed, row));
                    let middle = [
                        blend(odd_y, guessed[0], now[0]),
                        blend(odd_x, guessed[1], now[1]),
                        blend(odd_y, guessed[2], now[2]),
                    ];
                    Cube([slice(back, row), middle, slice(front, row)]).is_simple()
                },
            )
        };
        let rank = (group.holders & ((1 << offset) - 1)).count_ones() as usize;
        let verdict = now.centre() & !(group.candidates[rank].vector(simd) & goes);
        let overturned = verdict ^ guessed.centre();
        if nonzero_lanes(overturned) != 0 {
            changes.record(offset, overturned, 1);
            group.revised.push(Tile(verdict.to_array()));
        }
    }
    group.changes = changes;
}

/// Makes the last round's verdicts the new guess.
pub(super) fn revise(group: &Group, guess: &mut [Tile; GROUP]) {
    for (offset, verdict) in set_bits(group.changes.any).zip(&group.revised) {
        guess[offset] = *verdict;
    }
}

/// Deletes what the settled guess says. Returns the tiles that this empties.
#[inline(always)]
pub(super) fn commit<S: Simd>(
    simd: S,
    guess: &[Tile; GROUP],
    group: &mut Group,
    present: &mut [Tile; GROUP],
) -> u64 {
    let (mut changes, mut emptied) = (Changes::default(), 0);
    for offset in set_bits(group.holders) {
        let left = guess[offset].vector(simd);
        changes.record(offset, present[offset].vector(simd) ^ left, 1);
        emptied |= u64::from(nonzero_lanes(left) == 0) << offset;
        left.store_array(&mut present[offset].0);
    }
    group.changes = changes;
    emptied
}

#[inline(always)]
fn blend<W: Word>(mask: W, set: [W; 3], clear: [W; 3]) -> [W; 3] {
    [
        (mask & set[0]) | (!mask & clear[0]),
        (mask & set[1]) | (!mask & clear[1]),
        (mask & set[2]) | (!mask & clear[2]),
    ]
}

/// Read access to one plane of a lattice.
#[derive(Clone, Copy)]
pub(super) struct View<'a, S> {
    pub simd: S,
    pub lattice: &'a Lattice,
    pub words: &'a [u64],
}

impl<'a, S: Simd> View<'a, S> {
    #[inline(always)]
    fn window(&self, tile: usize, dz: isize) -> TileWindow<'a, S> {
        let Lattice { stride_x, stride_z, .. } = *self.lattice;
        // Beside a single slice there is only background, as in the margin.
        let is_outside = dz != 0 && stride_z == 0;
        let (tile, stride) =
            if is_outside { (1, 0) } else { (tile.wrapping_add_signed(dz * stride_z as isize), stride_x) };
        TileWindow::new(self.simd, self.words, tile, stride)
    }
}

#[inline(always)]
fn slice<S: Simd>(window: TileWindow<S>, row: usize) -> Slice<S> {
    let window = window.part(row);
    [
        [window.at(-1, -1), window.at(0, -1), window.at(1, -1)],
        [window.at(-1, 0), window.at(0, 0), window.at(1, 0)],
        [window.at(-1, 1), window.at(0, 1), window.at(1, 1)],
    ]
}

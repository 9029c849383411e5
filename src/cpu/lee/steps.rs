//! The SIMD steps of a directional pass, each on the tiles of one group.

use std::collections::TryReserveError;

use fearless_simd::prelude::*;

use super::tile_set::{GROUP, Tiles};
use crate::algo::lee::Cube;
use crate::algo::rules::Window;
use crate::algo::word::Word;
use crate::bitmap::{Lattice, set_bits};
use crate::cpu::changes::{ChangeLog, Changes};
use crate::cpu::vector::{Register, Tile, TileWindow, by_parts, nonzero_lanes};

type Slice<S> = [[Register<S>; 3]; 3];

/// A group's part in the current pass.
#[derive(Default)]
pub(super) struct Group {
    /// The tiles that started with foreground in their first or last column.
    on_sides: u64,
    /// The tiles that have candidates.
    pub holders: u64,
    /// The candidates of each holder.
    candidates: Vec<Tile>,
    /// The guesses that the last round overturned, for the tiles in `changes.any`.
    revised: Vec<Tile>,
    pub changes: Changes,
}

impl Group {
    pub fn new(on_sides: u64) -> Self {
        Self {
            on_sides,
            ..Self::default()
        }
    }

    pub fn reserve(&mut self, tiles: usize) -> Result<(), TryReserveError> {
        self.candidates.clear();
        self.revised.clear();
        self.candidates.try_reserve_exact(tiles)?;
        self.revised.try_reserve_exact(tiles)
    }
}

/// Lists the candidates on one border, and guesses that they all go.
/// Returns the tiles where some direction would find any.
#[inline(always)]
pub(super) fn nominate<S: Simd, const KEEPS_SHEETS: bool>(
    view: View<S>,
    [dx, dy, dz]: [isize; 3],
    mut kept: Option<&mut [Tile; GROUP]>,
    tiles: Tiles,
    group: &mut Group,
    guess: &mut [Tile; GROUP],
) -> u64 {
    let mut restless = 0;
    group.holders = 0;
    let simd = view.simd;
    let (back, middle, front) = (
        view.window(tiles.group, -1),
        view.window(tiles.group, 0),
        view.window(tiles.group, 1),
    );
    let facing = view.window(tiles.group, dz);
    for tile in set_bits(tiles.bits) {
        let at = Place {
            tile,
            sides_matter: group.on_sides >> tile & 1 == 1,
        };
        let mut isthmuses = Tile::default();
        let mut removable = middle.tile(tile)
            & by_parts!(simd, |row| {
                let cube = Cube([
                    at.slice(back, row),
                    at.slice(middle, row),
                    at.slice(front, row),
                ]);
                if KEEPS_SHEETS {
                    cube.is_isthmus().store(&mut isthmuses.0, row);
                    cube.is_simple()
                } else {
                    cube.is_removable()
                }
            });
        if let Some(kept) = &mut kept {
            let now_kept = kept[tile].vector(simd) | isthmuses.vector(simd);
            now_kept.store_array(&mut kept[tile].0);
            removable &= !now_kept;
        }
        let candidates = removable & !by_parts!(simd, |row| facing.part(tile, row).at(dx, dy));
        restless |= u64::from(nonzero_lanes(removable) != 0) << tile;
        group.holders |= u64::from(nonzero_lanes(candidates) != 0) << tile;
        // Stored either way: a branch on the result would often be mispredicted.
        (middle.tile(tile) ^ candidates).store_array(&mut guess[tile].0);
        group
            .candidates
            .truncate((group.holders & ((1 << tile) - 1)).count_ones() as usize);
        group.candidates.push(Tile(candidates.to_array()));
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
    let mut log = ChangeLog::new(simd, 1);
    let mut revised = 0;
    let (now, guessed) = (present.window(tiles.group, 0), guess.window(tiles.group, 0));
    let (back_now, back_guessed) = (
        present.window(tiles.group, -1),
        guess.window(tiles.group, -1),
    );
    let (front_now, front_guessed) = (present.window(tiles.group, 1), guess.window(tiles.group, 1));
    let odd_z = if IN_RASTER_ORDER {
        0
    } else {
        odd_slices(present.lattice, tiles.group)
    };
    for tile in set_bits(tiles.bits) {
        let at = Place {
            tile,
            sides_matter: group.on_sides >> tile & 1 == 1,
        };
        let goes = if IN_RASTER_ORDER {
            by_parts!(simd, |row| {
                let (now, guessed) = (at.slice(now, row), at.slice(guessed, row));
                let middle = [guessed[0], [guessed[1][0], now[1][1], now[1][2]], now[2]];
                Cube([
                    at.slice(back_guessed, row),
                    middle,
                    at.slice(front_now, row),
                ])
                .splits_nothing()
            })
        } else {
            // A neighbour comes first if, on the highest axis where the two differ, this voxel is odd.
            let (back, front) = if odd_z >> tile & 1 == 1 {
                (back_guessed, front_guessed)
            } else {
                (back_now, front_now)
            };
            let odd_y = Register::load(simd, &[0, !0, 0, !0, 0, !0, 0, !0], 0);
            let odd_x = odd_y.filled(0xaaaa_aaaa_aaaa_aaaa);
            by_parts!(simd, |row| {
                let (now, guessed) = (at.slice(now, row), at.slice(guessed, row));
                let middle = [
                    blend(odd_y, guessed[0], now[0]),
                    blend(odd_x, guessed[1], now[1]),
                    blend(odd_y, guessed[2], now[2]),
                ];
                Cube([at.slice(back, row), middle, at.slice(front, row)]).is_simple()
            })
        };
        let rank = (group.holders & ((1 << tile) - 1)).count_ones() as usize;
        let verdict = now.tile(tile) & !(group.candidates[rank].vector(simd) & goes);
        let overturned = verdict ^ guessed.tile(tile);
        log.record(tile, overturned);
        group.revised.truncate(revised);
        group.revised.push(Tile(verdict.to_array()));
        revised += usize::from(nonzero_lanes(overturned) != 0);
    }
    group.changes = log.changes();
}

/// The tiles of a group whose z is odd.
fn odd_slices(lattice: &Lattice, group: usize) -> u64 {
    let odd = lattice
        .runs(group * GROUP..(group + 1) * GROUP)
        .filter(|(_, [.., z])| z % 2 == 1);
    odd.map(|(run, _)| u64::MAX >> (GROUP - run.len()) << (run.start % GROUP))
        .sum()
}

/// Makes the last round's verdicts the new guess.
pub(super) fn revise(group: &Group, guess: &mut [Tile; GROUP]) {
    for (tile, verdict) in set_bits(group.changes.any).zip(&group.revised) {
        guess[tile] = *verdict;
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
    let (mut log, mut emptied) = (ChangeLog::new(simd, 1), 0);
    for tile in set_bits(group.holders) {
        let left = guess[tile].vector(simd);
        log.record(tile, present[tile].vector(simd) ^ left);
        emptied |= u64::from(nonzero_lanes(left) == 0) << tile;
        left.store_array(&mut present[tile].0);
    }
    group.changes = log.changes();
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
    fn window(&self, group: usize, dz: isize) -> TileWindow<'a, S> {
        let first_tile = (group * GROUP).wrapping_add_signed(dz * self.lattice.stride_z as isize);
        TileWindow::new(self.simd, self.words, first_tile, self.lattice.stride_x)
    }
}

/// One tile of a group.
#[derive(Clone, Copy)]
struct Place {
    tile: usize,
    sides_matter: bool,
}

impl Place {
    #[inline(always)]
    fn slice<S: Simd>(self, window: TileWindow<S>, row: usize) -> Slice<S> {
        let window = window.with_sides(self.sides_matter).part(self.tile, row);
        [
            [window.at(-1, -1), window.at(0, -1), window.at(1, -1)],
            [window.at(-1, 0), window.at(0, 0), window.at(1, 0)],
            [window.at(-1, 1), window.at(0, 1), window.at(1, 1)],
        ]
    }
}

//! Lee's directional passes on the CPU.
//!
//! The re-check is defined one voxel after another, but is solved in parallel. Guess that every
//! candidate goes; decide each again from its predecessors' guesses; repeat where a guess changed.
//! Dependencies only point backwards, so the one fixed point is the sequential result.

mod steps;
mod tile_set;

use fearless_simd::Level;

use super::for_each;
use super::vector::{LANES, Plane, Tile, WORDS_IN_TILE};
use crate::algo::lee::{DIRECTIONS, Recheck};
use crate::bitmap::Lattice;
use crate::job::{Job, Monitor, Outcome, PassClock};
use crate::simd::dispatch;
use crate::{Error, Mask, Shape, Work, simd};
use steps::{Group, View};
use tile_set::{GROUP, TileSet, Tiles};

/// Tiles to evaluate in a step, below which waking other threads costs more than it saves.
const WORTH_THREADS: u64 = 512;
/// The same for a step that only copies tiles.
const WORTH_THREADS_TO_COPY: u64 = 2048;

pub(super) fn thin(mask: &mut Mask, order: Recheck, job: &Job) -> Result<Outcome, Error> {
    let is_large = mask.words().len() as u64 >= WORTH_THREADS_TO_COPY * LANES as u64;
    let mut volume = TiledVolume::load(mask, job, is_large)?;
    let mut clock = PassClock::new(DIRECTIONS.len(), job);
    while let Some(pass) = clock.next(1) {
        let phase = (pass.start % clock.per_iteration) as usize;
        let holders = volume.nominate(DIRECTIONS[phase])?;
        volume.settle(&holders, order, &job.monitor)?;
        let changed = volume.commit(&holders);
        clock.advance(pass.end, if changed { pass.end } else { 0 }, &job.monitor)?;
    }
    volume.store(mask);
    Ok(clock.outcome(Work {
        words_evaluated: volume.tiles_evaluated * WORDS_IN_TILE,
        ..Work::default()
    }))
}

struct TiledVolume {
    shape: Shape,
    lattice: Lattice,
    level: Level,
    is_large: bool,
    /// The volume as it stood before the pass.
    present: Plane,
    /// The volume as it is thought to stand after the pass.
    guess: Plane,
    /// The anchors, and the isthmuses so far if sheets are kept.
    kept: Option<Plane>,
    keeps_sheets: bool,
    groups: Vec<Group>,
    occupied: TileSet,
    /// The tiles that had removable voxels when last evaluated, or have seen a change since.
    awake: TileSet,
    holders: TileSet,
    /// The tiles to re-check in the next round.
    doubtful: TileSet,
    tiles_evaluated: u64,
}

impl TiledVolume {
    fn load(mask: &Mask, job: &Job, is_large: bool) -> Result<Self, Error> {
        let lattice = Lattice::new(mask.shape(), 64, LANES);
        let (present, contents) = tiled(mask, &lattice, is_large)?;
        let (mut occupied, mut groups) =
            (TileSet::new(&lattice), Vec::with_capacity(contents.len()));
        for (occupied, contents) in occupied.0.iter_mut().zip(contents) {
            *occupied = contents.occupied;
            groups.push(Group::new(contents.on_sides));
        }
        // The first pass nominates in every occupied tile, which fills in the guess.
        let guess = Plane::try_new(lattice.cells, mask.shape())?;
        let keeps_sheets = job.algo.keeps_sheets();
        let kept = match job.anchors {
            Some(anchors) => Some(tiled(anchors, &lattice, is_large)?.0),
            None if keeps_sheets => Some(Plane::try_new(lattice.cells, mask.shape())?),
            None => None,
        };
        Ok(Self {
            shape: mask.shape(),
            level: simd::level(),
            is_large,
            present,
            guess,
            kept,
            keeps_sheets,
            groups,
            awake: occupied.clone(),
            occupied,
            holders: TileSet::new(&lattice),
            doubtful: TileSet::new(&lattice),
            lattice,
            tiles_evaluated: 0,
        })
    }

    fn store(&self, mask: &mut Mask) {
        let (shape, tiles) = (mask.shape(), self.present.tiles());
        let per_row = shape.words_per_row();
        let slices = mask
            .words_mut()
            .chunks_mut(per_row * shape.height())
            .enumerate()
            .collect();
        for_each(slices, self.is_large, |(z, slice)| {
            for (tile_row, rows) in slice.chunks_mut(per_row * LANES).enumerate() {
                rows.fill(0);
                for column in 0..per_row {
                    let tile = self.lattice.cell(column, tile_row, z);
                    if self.occupied.0[tile / GROUP] >> (tile % GROUP) & 1 == 1 {
                        tiles[tile].scatter(rows, per_row, column);
                    }
                }
            }
        });
    }

    /// Allocates what a pass on these tiles can need, so that running out of memory is an error.
    fn make_room(&mut self, awake: &[Tiles]) -> Result<(), Error> {
        let reserve =
            |tiles: &Tiles| self.groups[tiles.group].reserve(tiles.bits.count_ones() as usize);
        awake
            .iter()
            .try_for_each(reserve)
            .map_err(|_| Error::OutOfMemory { shape: self.shape })
    }

    /// Returns the tiles that hold candidates.
    fn nominate(&mut self, direction: [isize; 3]) -> Result<Vec<Tiles>, Error> {
        let awake = self.awake.drain_within(&self.occupied);
        self.make_room(&awake)?;
        self.tiles_evaluated += count(&awake);
        let threads = self.is_large && count(&awake) >= WORTH_THREADS;
        let (level, lattice, words) = (self.level, &self.lattice, self.present.words());
        let keeps_sheets = self.keeps_sheets;
        let mut kept = self.kept.as_mut().map(|kept| pick(&awake, groups_of(kept)));
        let items = pick(&awake, &mut self.groups)
            .zip(pick(&awake, groups_of(&mut self.guess)))
            .map(|((tiles, group), (_, guess))| {
                let kept = kept.as_mut().and_then(Iterator::next);
                (tiles, group, guess, kept.map(|(_, kept)| kept))
            })
            .collect();
        drop(kept);
        let restless = for_each(items, threads, |(tiles, group, guess, kept)| {
            dispatch!(level, simd => {
                let view = View { simd, lattice, words };
                if keeps_sheets {
                    steps::nominate::<_, true>(view, direction, kept, tiles, group, guess)
                } else {
                    steps::nominate::<_, false>(view, direction, kept, tiles, group, guess)
                }
            })
        });
        let mut holders = Vec::new();
        for (Tiles { group, .. }, restless) in awake.into_iter().zip(restless) {
            self.awake.0[group] = restless;
            let bits = self.groups[group].holders;
            self.holders.0[group] = bits;
            holders.extend((bits != 0).then_some(Tiles { group, bits }));
        }
        Ok(holders)
    }

    /// Runs rounds until no guess changes.
    fn settle(
        &mut self,
        holders: &[Tiles],
        order: Recheck,
        monitor: &Monitor,
    ) -> Result<(), Error> {
        let (level, lattice) = (self.level, &self.lattice);
        let mut doubtful = holders.to_vec();
        while !doubtful.is_empty() {
            monitor.check()?;
            self.tiles_evaluated += count(&doubtful);
            let threads = self.is_large && count(&doubtful) >= WORTH_THREADS;
            let (present, guess) = (self.present.words(), self.guess.words());
            for_each(
                pick(&doubtful, &mut self.groups).collect(),
                threads,
                |(tiles, group)| {
                    dispatch!(level, simd => {
                        let present = View { simd, lattice, words: present };
                        let guess = View { words: guess, ..present };
                        match order {
                            Recheck::Parity => steps::recheck::<_, false>(present, guess, tiles, group),
                            Recheck::Raster => steps::recheck::<_, true>(present, guess, tiles, group),
                        }
                    });
                },
            );

            doubtful
                .iter_mut()
                .for_each(|tiles| tiles.bits = self.groups[tiles.group].changes.any);
            doubtful.retain(|tiles| tiles.bits != 0);
            let threads = self.is_large && count(&doubtful) >= WORTH_THREADS_TO_COPY;
            for_each(
                pick(&doubtful, groups_of(&mut self.guess)).collect(),
                threads,
                |(tiles, guess)| {
                    steps::revise(&self.groups[tiles.group], guess);
                },
            );
            for Tiles { group, .. } in doubtful {
                let slices = if order == Recheck::Raster { 1..3 } else { 0..3 };
                self.doubtful
                    .wake(lattice, group, &self.groups[group].changes, slices);
            }
            doubtful = self.doubtful.drain_within(&self.holders);
        }
        Ok(())
    }

    /// Returns whether anything was deleted.
    fn commit(&mut self, holders: &[Tiles]) -> bool {
        let threads = self.is_large && count(holders) >= WORTH_THREADS_TO_COPY;
        let (level, guess) = (self.level, self.guess.tiles().as_chunks().0);
        let items = pick(holders, &mut self.groups)
            .zip(pick(holders, groups_of(&mut self.present)))
            .collect();
        let emptied = for_each(items, threads, |((tiles, group), (_, present))| {
            let guess = &guess[tiles.group];
            dispatch!(level, simd => steps::commit(simd, guess, group, present))
        });
        let mut changed = false;
        for (&Tiles { group, .. }, emptied) in holders.iter().zip(emptied) {
            self.holders.0[group] = 0;
            self.occupied.0[group] &= !emptied;
            changed |= self.groups[group].changes.any != 0;
            self.awake
                .wake(&self.lattice, group, &self.groups[group].changes, 0..3);
        }
        changed
    }
}

/// Which tiles of a group have foreground, and which of them in their first or last column.
#[derive(Default)]
struct Contents {
    occupied: u64,
    on_sides: u64,
}

/// The mask on the lattice, and the contents of each group.
fn tiled(mask: &Mask, lattice: &Lattice, threads: bool) -> Result<(Plane, Vec<Contents>), Error> {
    let shape = mask.shape();
    let (per_row, height) = (shape.words_per_row(), shape.height());
    let mut plane = Plane::try_new(lattice.cells, shape)?;
    let contents = for_each(
        groups_of(&mut plane).iter_mut().enumerate().collect(),
        threads,
        |(group, tiles)| {
            let mut contents = Contents::default();
            for (run, [column, tile_row, z]) in lattice.runs(group * GROUP..(group + 1) * GROUP) {
                if column >= per_row || z >= shape.depth() {
                    continue;
                }
                let slice = &mask.words()[z * height * per_row..][..height * per_row];
                for (tile, rows) in run.zip(slice.chunks(LANES * per_row).skip(tile_row)) {
                    let gathered = Tile::gather(rows, per_row, column);
                    if gathered.columns() != 0 {
                        tiles[tile % GROUP] = gathered;
                        contents.occupied |= 1 << (tile % GROUP);
                        contents.on_sides |=
                            u64::from(gathered.columns() & (1 | 1 << 63) != 0) << (tile % GROUP);
                    }
                }
            }
            contents
        },
    );
    Ok((plane, contents))
}

fn groups_of(plane: &mut Plane) -> &mut [[Tile; GROUP]] {
    plane.tiles_mut().as_chunks_mut().0
}

fn count(listed: &[Tiles]) -> u64 {
    listed
        .iter()
        .map(|tiles| u64::from(tiles.bits.count_ones()))
        .sum()
}

/// Borrows the item of each listed group. The list is in ascending order.
fn pick<'a, T>(
    listed: &'a [Tiles],
    items: &'a mut [T],
) -> impl Iterator<Item = (Tiles, &'a mut T)> {
    let (mut items, mut next) = (items.iter_mut(), 0);
    listed.iter().map_while(move |&tiles| {
        let item = items.nth(tiles.group - std::mem::replace(&mut next, tiles.group + 1))?;
        Some((tiles, item))
    })
}

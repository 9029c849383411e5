//! One layer of bricks, and its part in a directional pass.
//!
//! ```text
//! nominate   evaluate the active bricks, and guess that their candidates all go
//! re-check   correct the guess until it is the sequential result
//! record     note what went, and activate the bricks around it
//! ```
//!
//! A brick that is not active has no voxel that a pass in any direction would nominate: it had none
//! when it was last evaluated, and nothing has changed in it or beside it since.

use fearless_simd::prelude::*;

use super::Settings;
use super::brick::{DEPTH, FIRST_COLUMN, FIRST_SLICE, LAST_SLICE, Layout};
use super::neighbours::Planes;
use super::nominate::Nomination;
use super::recheck::Rechecker;
use super::runs::{Run, activate_around, locate};
use crate::Mask;
use crate::algo::lee::DIRECTIONS;
use crate::bitmap::set_bits;
use crate::cpu::changes::{ChangeLog, Changes};
use crate::cpu::vector::{Plane, RUN, Tile, nonzero_lanes};
use crate::cpu::{for_each, map_into};
use crate::simd::dispatch;

/// Active bricks from which a layer shares its own work among threads. A flat volume has too few
/// layers to keep them busy otherwise.
const WORTH_SHARING: u64 = 4096;

pub(super) struct Layer<'a> {
    /// The voxels before and after the layer's last pass.
    before: &'a mut [Tile],
    after: &'a mut [Tile],
    /// The voxels that never go: anchors, and isthmuses if sheets are kept.
    kept: Option<&'a mut [Tile]>,
    last_pass: Option<u64>,
    /// Where `before` and `after` differ.
    deletions: Vec<Deletions>,
    runs: Vec<Run>,
    pub active_count: u64,
}

/// What a pass deleted in one run of bricks: in any slice, in the first and in the last.
struct Deletions {
    index: usize,
    anywhere: Changes,
    at_back: Changes,
    at_front: Changes,
    /// The bricks that it left empty.
    emptied: u64,
}

impl<'a> Layer<'a> {
    /// Shares the planes out among empty layers.
    pub fn split(
        layout: &Layout,
        before: &'a mut Plane,
        after: &'a mut Plane,
        kept: Option<&'a mut Plane>,
    ) -> Vec<Self> {
        let pieces = |plane: &'a mut Plane| plane.tiles_mut().chunks_mut(layout.bricks);
        let mut kept = kept.map(pieces);
        let layer = |(before, after)| Self {
            before,
            after,
            kept: kept.as_mut().and_then(Iterator::next),
            last_pass: None,
            deletions: Vec::new(),
            runs: vec![Run::default(); layout.bricks.div_ceil(RUN)],
            active_count: 0,
        };
        let planes = pieces(before).zip(pieces(after));
        planes.take(layout.layers + 2).map(layer).collect()
    }

    /// Takes in layer `index` of the mask. Empty bricks are not written, so their pages stay untouched.
    pub fn load(&mut self, settings: &Settings, index: usize, mask: &Mask, anchors: Option<&Mask>) {
        let layout = &settings.layout;
        dispatch!(settings.level, simd => {
            layout.gather(simd, layout.slices(mask, index), #[inline(always)] |brick, voxels| {
                voxels.store_array(&mut self.before[brick].0);
                voxels.store_array(&mut self.after[brick].0);
                let (run, bit) = locate(&mut self.runs, brick);
                run.occupied |= bit;
                run.active |= bit;
                self.active_count += 1;
            });
            if let (Some(kept), Some(anchors)) = (&mut self.kept, anchors) {
                layout.gather(simd, layout.slices(anchors, index), #[inline(always)] |brick, voxels| {
                    voxels.store_array(&mut kept[brick].0);
                });
            }
        });
    }

    pub fn store(&self, settings: &Settings, slices: [&mut [u64]; DEPTH]) {
        let changed = |brick: usize| self.runs[brick / RUN].changed >> (brick % RUN) & 1 == 1;
        dispatch!(settings.level, simd => settings.layout.scatter(simd, self.after, changed, slices));
    }

    /// Leaves its parts of `before` and `after` empty.
    pub fn clear(mut self) {
        self.forget_last_pass();
        for (index, run) in self.runs.iter().enumerate() {
            for brick in set_bits(run.occupied).map(|bit| index * RUN + bit) {
                self.before[brick] = Tile::default();
                self.after[brick] = Tile::default();
            }
        }
    }

    pub fn bricks_evaluated(&self) -> u64 {
        self.runs.iter().map(|run| run.evaluations).sum()
    }

    pub fn has_deleted(&self) -> bool {
        self.deletions.iter().any(|run| run.anywhere.any != 0)
    }

    /// Whether it has active bricks for `pass`, or a neighbour has just deleted a voxel beside it.
    pub fn has_work(&self, pass: u64, back: &Layer, front: &Layer) -> bool {
        self.active_count > 0
            || back.has_just_run(pass + 1) && back.deletions.iter().any(|run| run.at_front.any != 0)
            || front.has_just_run(pass) && front.deletions.iter().any(|run| run.at_back.any != 0)
    }

    /// Whether its last pass was the one before `next`.
    fn has_just_run(&self, next: u64) -> bool {
        self.last_pass.is_some_and(|last| last + 1 == next)
    }

    /// Runs `pass`. By now `back` has had that pass and `front` the one before, or had nothing to do in it.
    pub fn run(&mut self, settings: &Settings, pass: u64, back: &Layer, front: &Layer) {
        let layout = &settings.layout;
        let threads = self.active_count >= WORTH_SHARING;
        let back_has_run = back.has_just_run(pass + 1);
        let front_has_run = front.has_just_run(pass);
        self.last_pass = Some(pass);

        dispatch!(settings.level, _ => {
            self.forget_last_pass();
            if front_has_run {
                for run in &front.deletions {
                    activate_around(&mut self.runs, layout, run.index, &run.at_back);
                }
            }
        });

        let back_before = if back_has_run {
            &back.before
        } else {
            &back.after
        };
        self.nominate(settings, pass, [back_before, front.after], threads);

        let rechecker = Rechecker {
            settings,
            runs: &mut self.runs,
            back: back.after,
            before: self.before,
            after: self.after,
            front: front.after,
        };
        rechecker.settle(threads);

        let runs = self
            .runs
            .iter_mut()
            .enumerate()
            .filter(|(_, run)| run.nominated != 0);
        map_into(&mut self.deletions, runs, threads, |(index, run)| {
            let bricks = std::mem::take(&mut run.nominated);
            dispatch!(settings.level, simd => Deletions::find(simd, self.before, self.after, index, bricks))
        });
        dispatch!(settings.level, _ => {
            for run in &self.deletions {
                self.runs[run.index].record(run.anywhere.any, run.emptied);
                activate_around(&mut self.runs, layout, run.index, &run.anywhere);
            }
            // The deletions behind belong to this pass too, so it is the next that must see them.
            if back_has_run {
                for run in &back.deletions {
                    activate_around(&mut self.runs, layout, run.index, &run.at_front);
                }
            }
            self.active_count = self.runs.iter().map(|run| u64::from(run.active.count_ones())).sum();
        });
    }

    /// Makes `before` equal to `after`. That had to wait, since the layer in front reads both.
    #[inline(always)]
    fn forget_last_pass(&mut self) {
        for run in &self.deletions {
            for bit in set_bits(run.anywhere.any) {
                let brick = run.index * RUN + bit;
                self.before[brick] = self.after[brick];
            }
        }
    }

    /// `back` and `front` are as they stood before the pass.
    fn nominate(
        &mut self,
        settings: &Settings,
        pass: u64,
        [back, front]: [&[Tile]; 2],
        threads: bool,
    ) {
        let direction = DIRECTIONS[(pass % DIRECTIONS.len() as u64) as usize];
        let planes = Planes::new(&settings.layout, back, self.before, self.before, front);
        let mut kept = self.kept.as_mut().map(|kept| kept.chunks_mut(RUN));
        let runs = self
            .runs
            .iter_mut()
            .zip(self.after.chunks_mut(RUN))
            .enumerate();
        let nominations = runs
            .map(|(index, (run, after))| Nomination {
                index,
                run,
                after,
                kept: kept.as_mut().and_then(Iterator::next),
            })
            .filter(|nomination| nomination.run.active != 0);
        for_each(nominations, threads, |nomination| {
            nomination.run(settings, planes, direction)
        });
    }
}

impl Deletions {
    /// In these `bricks` of run `index`.
    #[inline(always)]
    fn find<S: Simd>(simd: S, before: &[Tile], after: &[Tile], index: usize, bricks: u64) -> Self {
        let mut anywhere = ChangeLog::new(simd, 1, FIRST_COLUMN);
        let mut at_back = ChangeLog::new(simd, 1, FIRST_COLUMN);
        let mut at_front = ChangeLog::new(simd, 1, FIRST_COLUMN);
        let mut emptied = 0;
        for bit in set_bits(bricks) {
            let left = after[index * RUN + bit].vector(simd);
            let deleted = before[index * RUN + bit].vector(simd) ^ left;
            anywhere.record(bit, deleted);
            at_back.record(bit, deleted & FIRST_SLICE);
            at_front.record(bit, deleted & LAST_SLICE);
            emptied |= u64::from(nonzero_lanes(left) == 0) << bit;
        }
        Self {
            index,
            anywhere: anywhere.changes(),
            at_back: at_back.changes(),
            at_front: at_front.changes(),
            emptied,
        }
    }
}

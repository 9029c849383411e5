//! The parallel 2-D rules on the GPU: the host's side of `shaders/tiles.wgsl`.
//!
//! An image that fits one binding and one dispatch goes up and comes back once. A larger one streams through
//! the device in blocks, each thinned for as many passes as its halo allows.

pub(super) mod block;

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use wgpu::{BufferUsages, ComputePipeline};

use super::lease::Lease;
use super::shaders;
use crate::algo::rules::Rule;
use crate::job::{Job, Outcome, PassClock};
use crate::{Error, Mask};
use block::{Block, HALO_PIXELS, MIN_TILES, TILE_BYTES};

/// The halo of a tile, in pixels.
pub(super) const TILE_HALO: usize = 8;
const WORDS_IN_WINDOW: u64 = 4 * 128;
/// Passes between two looks at the changed flag.
const BATCH: u64 = 64;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Plan {
    pub core: [u32; 4],
    pub frame: [u32; 4],
    pub columns: u32,
    pub rows: u32,
    pub tiles_x: u32,
    pub tiles_y: u32,
    pub passes_per_step: u32,
    pub passes_per_iteration: u32,
    pub first_phase: u32,
    pub pass_limit: u32,
    pub linger: u32,
    pub padding: [u32; 3],
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct State {
    pub last_change: u32,
    pub queued: u32,
    pub tile_passes: u32,
    pub step: u32,
}

pub(super) fn thin<R: Rule>(
    lease: &mut Lease,
    mask: &Mask,
    rule: &R,
    job: &Job,
) -> Result<(Mask, Outcome), Error> {
    let lanes = if lease.wants_software_shape() {
        shaders::SOFTWARE_LANES
    } else {
        shaders::HARDWARE_LANES
    };
    let pipelines = lease.pipelines(
        shaders::tiles::<R>(lanes, job.anchors.is_some()),
        shaders::TILE_ENTRIES,
    )?;
    let mut max_tiles = lease
        .max_workgroups()
        .min(lease.binding_bytes() / TILE_BYTES);
    let mut engine = Engine {
        lease,
        pipelines,
        variants: rule.passes(),
        reach: R::REACH,
        job,
    };
    loop {
        let blocks = Block::cover(mask.shape(), max_tiles);
        let largest = blocks
            .iter()
            .map(|block| block.tiles().iter().product())
            .max()
            .unwrap_or(0);
        match engine.thin_blocks(mask, &blocks) {
            Err(Error::DeviceMemory) if largest > MIN_TILES => max_tiles = largest / 4,
            result => return result,
        }
    }
}

struct Engine<'a, 'c> {
    lease: &'a mut Lease<'c>,
    pipelines: [ComputePipeline; 2],
    variants: &'a [u32],
    reach: usize,
    job: &'a Job<'a>,
}

impl Engine<'_, '_> {
    fn thin_blocks(&mut self, mask: &Mask, blocks: &[Block]) -> Result<(Mask, Outcome), Error> {
        let mut clock = PassClock::new(self.variants.len(), self.job);
        let round = if blocks.len() == 1 {
            u64::from(u32::MAX / 2)
        } else {
            (HALO_PIXELS / self.reach) as u64
        };
        let mut last_changes = vec![0; blocks.len()];
        let mut result = mask.try_clone()?;
        while let Some(passes) = clock.next(round) {
            // Blocks must not see each other's changes of this round.
            let snapshot = (passes.start > 0).then(|| result.try_clone()).transpose()?;
            let stirring = |(_, last): &(_, &u64)| **last + clock.per_iteration > passes.start;
            let stirring: Vec<&Block> = blocks
                .iter()
                .zip(&last_changes)
                .filter(stirring)
                .map(|(block, _)| block)
                .collect();
            for (block, last_change) in blocks.iter().zip(&mut last_changes) {
                if stirring.iter().any(|other| block.sees(other)) {
                    let source = snapshot.as_ref().unwrap_or(mask);
                    *last_change = self
                        .thin_block(block, source, &mut result, passes.clone())?
                        .max(*last_change);
                }
            }
            clock.advance(
                passes.end,
                last_changes.iter().copied().max().unwrap_or(0),
                &self.job.monitor,
            )?;
        }
        Ok((result, clock.outcome(self.lease.work)))
    }

    /// Returns the number of the last pass that changed the core, counting from 1, or 0.
    fn thin_block(
        &mut self,
        block: &Block,
        source: &Mask,
        result: &mut Mask,
        passes: Range<u64>,
    ) -> Result<u64, Error> {
        let plan = self.plan(block, source, &passes);
        let lease = &mut *self.lease;
        let words = block.gather(source)?;
        let (bytes, tiles) = (
            size_of_val(&words[..]),
            (plan.tiles_x * plan.tiles_y) as usize,
        );
        let occupied = block.occupied_tiles(&words);
        if occupied.is_empty() {
            return Ok(0);
        }
        let mut progress = State {
            queued: occupied.len() as u32,
            ..State::default()
        };

        let images = [lease.storage_with(&words), lease.storage(bytes)];
        drop(words);
        let anchors = self
            .job
            .anchors
            .map(|anchors| block.gather(anchors))
            .transpose()?;
        let anchors = lease.storage_with(&anchors.unwrap_or_default());
        let (uniform, variants) = (lease.uniform(plan), lease.storage_with(self.variants));
        let (state, marks, lists) = (
            lease.storage_with(&[progress]),
            lease.storage(8 * tiles),
            lease.storage(8 * tiles),
        );
        lease.upload(&lists, 0, &occupied);
        let workgroups = lease.buffer(12, BufferUsages::STORAGE | BufferUsages::INDIRECT);
        let advance = lease.bind(&self.pipelines[0], &[(1, &state), (2, &workgroups)]);
        let thin = [0, 1].map(|from| {
            let shared = [
                (0, &uniform),
                (1, &state),
                (3, &variants),
                (4, &anchors),
                (5, &marks),
                (8, &lists),
            ];
            lease.bind(
                &self.pipelines[1],
                &[&shared[..], &[(6, &images[from]), (7, &images[1 - from])]].concat(),
            )
        });

        let steps = plan.pass_limit.div_ceil(plan.passes_per_step);
        while progress.queued > 0 && progress.step < steps {
            let batch =
                progress.step..steps.min(progress.step + BATCH as u32 / plan.passes_per_step);
            let mut encoder = lease.encoder();
            let mut pass = encoder.begin_compute_pass(&Default::default());
            for step in batch.clone() {
                advance.select(&mut pass).dispatch_workgroups(1, 1, 1);
                thin[step as usize % 2]
                    .select(&mut pass)
                    .dispatch_workgroups_indirect(&workgroups, 0);
            }
            drop(pass);
            let before = std::mem::replace(&mut progress, lease.run(encoder, &state)?);
            lease.work.dispatches += 2 * batch.len() as u64;
            lease.work.words_evaluated +=
                u64::from(progress.tile_passes.wrapping_sub(before.tile_passes)) * WORDS_IN_WINDOW;
            // Of several blocks, none has finished an iteration before all have.
            let done = passes.start
                + if block.core == block.whole {
                    u64::from(progress.last_change)
                } else {
                    0
                };
            self.job.monitor.report(done / self.variants.len() as u64)?;
        }
        if progress.last_change == 0 {
            return Ok(0);
        }
        let newest = &images[progress.step as usize % 2];
        lease.run_and_read(lease.encoder(), newest, 0..bytes, |words| {
            block.scatter(bytemuck::cast_slice(words), result)
        })?;
        Ok(passes.start + u64::from(progress.last_change))
    }

    fn plan(&self, block: &Block, source: &Mask, passes: &Range<u64>) -> Plan {
        let ([columns, rows], [tiles_x, tiles_y], shape) =
            (block.extent(), block.tiles(), source.shape());
        let (left, top) = (block.whole[0].start * 32, block.whole[1].start);
        let frame = [
            (0, left),
            (shape.width() - 1, left),
            (0, top),
            (shape.height() - 1, top),
        ]
        .map(|(at, origin)| {
            let in_block = at
                .checked_sub(origin)
                .filter(|_| self.job.algo.keeps_frame());
            in_block
                .and_then(|at| u32::try_from(at).ok())
                .unwrap_or(u32::MAX)
        });
        let passes_per_step = TILE_HALO / self.reach;
        Plan {
            core: block.core_tiles().map(|tile| tile as u32),
            frame,
            columns: columns as u32,
            rows: rows as u32,
            tiles_x: tiles_x as u32,
            tiles_y: tiles_y as u32,
            passes_per_step: passes_per_step as u32,
            passes_per_iteration: self.variants.len() as u32,
            first_phase: (passes.start % self.variants.len() as u64) as u32,
            pass_limit: (passes.end - passes.start) as u32,
            linger: self.variants.len().div_ceil(passes_per_step) as u32,
            padding: [0; 3],
        }
    }
}

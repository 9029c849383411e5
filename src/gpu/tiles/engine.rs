//! The host's side of `shaders/tiles.wgsl`: the buffers and dispatches for one block.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use wgpu::{Buffer, CommandEncoder};

use super::block::Block;
use crate::gpu::driver::{Engine, Status};
use crate::gpu::program::TileRule;
use crate::gpu::region::{WORD_BYTES, WORD_PIXELS};
use crate::gpu::session::{INDIRECT, STORAGE, Session, Stage, UNIFORM};
use crate::gpu::shaders;
use crate::{Error, Shape};

/// The halo of a tile, in pixels.
pub(in crate::gpu) const TILE_HALO: usize = 8;
/// The most passes in an iteration, and so the most kernels in a file.
pub(in crate::gpu) const MAX_VARIANTS: usize = 1024;
/// Passes between two looks at the changed flag.
const PASSES_PER_SUBMISSION: u64 = 64;
/// The most tiles that one submission may step. A step of a tile is about 250,000 integer operations,
/// so this is a sixth of a second at 200 billion a second, which the weakest GPUs in use can do.
const TILE_STEPS_PER_SUBMISSION: u64 = 1 << 17;
/// In [`Plan::frame`], a column or a row that the block does not hold.
const NO_FRAME: u32 = u32::MAX;

/// `shaders/tiles.wgsl` explains the fields.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::gpu) struct Plan {
    pub core: [u32; 4],
    pub frame: [u32; 4],
    pub columns: u32,
    pub rows: u32,
    pub tiles_x: u32,
    pub tiles_y: u32,
    pub passes_per_iteration: u32,
    pub first_phase: u32,
    pub pass_limit: u32,
    pub steps_per_iteration: u32,
}

/// The arguments of a step's indirect dispatch, and the length of its active list.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::gpu) struct Launch {
    pub workgroups: [u32; 3],
    pub listed: u32,
}

impl Launch {
    fn of(listed: u32) -> Self {
        Self {
            workgroups: [listed.max(1), 1, 1],
            listed,
        }
    }
}

/// Those of all odd or all even steps.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::gpu) struct Launches {
    pub slots: [Launch; 2],
    pub step: u32,
}

pub(in crate::gpu) struct TileEngine {
    plan: Plan,
    variants: Vec<u32>,
    passes_per_step: u64,
    tiles: u64,
    buffers: Buffers,
    /// From each of the two images to the other.
    thin: [Stage; 2],
}

struct Buffers {
    plan: Buffer,
    status: Buffer,
    launches: [Buffer; 2],
    variants: Buffer,
    anchors: Buffer,
    schedules: Buffer,
    images: [Buffer; 2],
    active_lists: Buffer,
}

impl TileEngine {
    /// An engine for a `block` of an image of this `shape`, which has been through `passes_done`.
    pub fn new(
        session: &mut Session,
        rule: &TileRule,
        shape: Shape,
        block: &Block,
        passes_done: u64,
        has_anchors: bool,
    ) -> Result<Self, Error> {
        let image_bytes = block.whole.bytes();
        let two_words_a_tile = 2 * WORD_BYTES * block.tile_count();
        let buffers = Buffers {
            plan: session.buffer(size_of::<Plan>(), UNIFORM)?,
            status: session.buffer(size_of::<Status>(), STORAGE)?,
            launches: [
                session.buffer(size_of::<Launches>(), INDIRECT)?,
                session.buffer(size_of::<Launches>(), INDIRECT)?,
            ],
            variants: session.buffer(size_of::<[u32; MAX_VARIANTS]>(), UNIFORM)?,
            anchors: session.buffer(if has_anchors { image_bytes } else { 0 }, STORAGE)?,
            schedules: session.buffer(two_words_a_tile, STORAGE)?,
            images: [
                session.buffer(image_bytes, STORAGE)?,
                session.buffer(image_bytes, STORAGE)?,
            ],
            active_lists: session.buffer(two_words_a_tile, STORAGE)?,
        };

        let thin = shaders::tiles(rule, session.context.0.software_shape, has_anchors);
        let mut thin_from = |source: usize| {
            session.stage(
                &thin,
                &[
                    (0, &buffers.plan),
                    (1, &buffers.status),
                    (2, &buffers.launches[source]),
                    (3, &buffers.launches[1 - source]),
                    (4, &buffers.anchors),
                    (5, &buffers.schedules),
                    (6, &buffers.images[source]),
                    (7, &buffers.images[1 - source]),
                    (8, &buffers.active_lists),
                    (9, &buffers.variants),
                ],
            )
        };
        Ok(Self {
            plan: plan(rule, shape, block, passes_done),
            variants: rule.variants.clone(),
            passes_per_step: passes_per_step(rule) as u64,
            tiles: block.tile_count() as u64,
            thin: [thin_from(0)?, thin_from(1)?],
            buffers,
        })
    }

    /// Where the anchors' rows of bits go.
    pub fn anchors(&self) -> &Buffer {
        &self.buffers.anchors
    }
}

impl Engine for TileEngine {
    fn input(&self) -> &Buffer {
        &self.buffers.images[0]
    }

    fn output(&self, steps: u64) -> &Buffer {
        &self.buffers.images[(steps % 2) as usize]
    }

    fn status(&self) -> &Buffer {
        &self.buffers.status
    }

    fn record_start(
        &self,
        session: &mut Session,
        encoder: &mut CommandEncoder,
        pass_limit: u32,
    ) -> Result<(), Error> {
        let plan = Plan {
            pass_limit,
            ..self.plan
        };
        // The first step has every tile, and fills in the rest for the second.
        let first = Launches {
            slots: [Launch::of(self.tiles as u32), Launch::of(0)],
            step: 1,
        };
        let second = Launches {
            slots: [Launch::of(0); 2],
            step: 0,
        };
        encoder.clear_buffer(&self.buffers.status, 0, None);
        encoder.clear_buffer(&self.buffers.schedules, 0, None);
        session.write(encoder, &self.buffers.plan, &[plan])?;
        session.write(encoder, &self.buffers.variants, &self.variants)?;
        session.write(encoder, &self.buffers.launches[0], &[first])?;
        session.write(encoder, &self.buffers.launches[1], &[second])
    }

    fn record_steps(
        &self,
        session: &mut Session,
        encoder: &mut CommandEncoder,
        steps: Range<u64>,
    ) -> Result<(), Error> {
        session.compute(encoder, |pass| {
            for step in steps {
                let source = (step % 2) as usize;
                // As `slot_of` in the shader, where steps count from 1.
                let slot = step.div_ceil(2) % 2;
                let offset = slot * size_of::<Launch>() as u64;
                pass.dispatch_indirect(&self.thin[source], &self.buffers.launches[source], offset);
            }
        })
    }

    /// The images are rows of bits throughout.
    fn record_end(&self, _: &mut Session, _: &mut CommandEncoder) -> Result<(), Error> {
        Ok(())
    }

    fn steps_for(&self, passes: u32) -> u64 {
        u64::from(passes).div_ceil(self.passes_per_step)
    }

    fn steps_per_submission(&self, _: &Status) -> u64 {
        let most = PASSES_PER_SUBMISSION / self.passes_per_step;
        (TILE_STEPS_PER_SUBMISSION / self.tiles).clamp(1, most)
    }
}

fn passes_per_step(rule: &TileRule) -> usize {
    TILE_HALO / rule.reach
}

/// All but the limit, which each run sets.
fn plan(rule: &TileRule, shape: Shape, block: &Block, passes_done: u64) -> Plan {
    let in_block = |coordinate: usize, origin: usize| {
        let offset = coordinate.checked_sub(origin);
        offset.map_or(NO_FRAME, |offset| offset.try_into().unwrap_or(NO_FRAME))
    };
    let left = block.whole.columns.start * WORD_PIXELS;
    let top = block.whole.rows.start;
    let [tiles_x, tiles_y] = block.tiles();
    let passes_per_iteration = rule.variants.len();
    Plan {
        core: block.core_tiles().map(|tile| tile as u32),
        frame: [
            in_block(0, left),
            in_block(shape.width() - 1, left),
            in_block(0, top),
            in_block(shape.height() - 1, top),
        ],
        columns: block.whole.columns.len() as u32,
        rows: block.whole.rows.len() as u32,
        tiles_x: tiles_x as u32,
        tiles_y: tiles_y as u32,
        passes_per_iteration: passes_per_iteration as u32,
        first_phase: (passes_done % passes_per_iteration as u64) as u32,
        pass_limit: 0,
        steps_per_iteration: passes_per_iteration.div_ceil(passes_per_step(rule)) as u32,
    }
}

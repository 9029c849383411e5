//! A range of a volume's cells that fits one binding: its buffers and its dispatches.
//! `shaders/lee/layout.wgsl` says what the buffers hold.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use wgpu::{Buffer, CommandEncoder};

use super::lattice::{CELL_ROWS, CELLS_IN_GROUP, Lattice};
use crate::gpu::Context;
use crate::gpu::driver::Status;
use crate::gpu::program::LeeVariant;
use crate::gpu::region::{Region, WORD_BYTES};
use crate::gpu::session::{INDIRECT, Pass, STORAGE, Session, Stage};
use crate::gpu::shaders::{self, LeeShaders};
use crate::{Error, Shape};

/// The cells, or for `schedule` the groups, that a workgroup takes.
pub(in crate::gpu) const LANES: usize = 64;
pub(in crate::gpu) const SETS: usize = 5;
/// The size of the shaders' `Step`, which the host only clears.
pub(in crate::gpu) const STEP_BYTES: usize = 32;
const CELL_BYTES: usize = CELL_ROWS * WORD_BYTES;
/// In each of the buffers `volume` and `notes`.
const PLANES: usize = 2;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::gpu) struct Plan {
    pub stride_x: u32,
    pub stride_z: u32,
    pub period_z: u32,
    pub margin: u32,
    pub set_words: u32,
    pub pass_limit: u32,
    pub first_cell: u32,
    pub cells: u32,
}

/// A [`Region`] as `shaders/lee/transpose.wgsl` takes it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::gpu) struct Bounds {
    pub first_column: u32,
    pub first_slice: u32,
    pub columns: u32,
    pub rows: u32,
    pub slices: u32,
}

/// The cells of each slab, or `None` if the volume is past the device's limits however it is cut.
pub(in crate::gpu) fn ranges(context: &Context, shape: Shape) -> Option<Vec<Range<usize>>> {
    let lattice = Lattice::new(shape);
    let body = lattice.body();
    let in_binding = context.binding_bytes() / (PLANES * CELL_BYTES);
    let in_dispatch = context.max_workgroups() * LANES;
    let cells = (in_binding.min(in_dispatch)).saturating_sub(2 * lattice.margin);
    let cells = cells / CELLS_IN_GROUP * CELLS_IN_GROUP;
    // A margin must lie within the next slab, and cells are numbered with 32 bits.
    let fits = cells >= lattice.margin.min(body.len())
        && i32::try_from(lattice.cells).is_ok()
        && set_bytes(&lattice) <= context.binding_bytes();
    let slab = |start: usize| start..body.end.min(start + cells);
    fits.then(|| body.clone().step_by(cells).map(slab).collect())
}

fn set_words(lattice: &Lattice) -> usize {
    lattice.cells / CELLS_IN_GROUP
}

/// The sets, and the changed flag before them.
fn set_bytes(lattice: &Lattice) -> usize {
    WORD_BYTES * (1 + SETS * set_words(lattice))
}

/// What a volume's slabs share.
pub(super) struct Common {
    pub variant: LeeVariant,
    pub shape: Shape,
    pub lattice: Lattice,
    pub status: Buffer,
    pub sets: Buffer,
    has_anchors: bool,
    shaders: LeeShaders,
}

impl Common {
    pub fn new(
        session: &mut Session,
        variant: LeeVariant,
        shape: Shape,
        has_anchors: bool,
    ) -> Result<Self, Error> {
        let lattice = Lattice::new(shape);
        Ok(Self {
            variant,
            shape,
            lattice,
            status: session.buffer(size_of::<Status>(), STORAGE)?,
            sets: session.buffer(set_bytes(&lattice), STORAGE)?,
            has_anchors,
            shaders: shaders::lee(variant, session.context.0.software_shape, has_anchors),
        })
    }
}

pub(in crate::gpu) struct Slab {
    /// The part of the mask that [`Slab::rows`] holds. Those of neighbours can share a layer.
    pub region: Region,
    plan: Plan,
    buffers: Buffers,
    rows_to_cells: Stage,
    cells_to_rows: Stage,
    /// For even and odd steps.
    schedule: [Stage; 2],
    decide: [Stage; 2],
}

struct Buffers {
    plan: Buffer,
    bounds: Buffer,
    volume: Buffer,
    notes: Buffer,
    anchors: Buffer,
    active_list: Buffer,
    steps: [Buffer; 2],
}

impl Buffers {
    fn new(session: &mut Session, common: &Common, cells: usize) -> Result<Self, Error> {
        let plane = CELL_BYTES * (cells + 2 * common.lattice.margin);
        let needs_anchors = common.has_anchors || common.variant.keeps_isthmuses;
        Ok(Self {
            plan: session.buffer(size_of::<Plan>(), STORAGE)?,
            bounds: session.buffer(size_of::<Bounds>(), STORAGE)?,
            volume: session.buffer(PLANES * plane, STORAGE)?,
            notes: session.buffer(PLANES * plane, STORAGE)?,
            anchors: session.buffer(if needs_anchors { plane } else { 0 }, STORAGE)?,
            active_list: session.buffer(WORD_BYTES * cells, STORAGE)?,
            steps: [
                session.buffer(STEP_BYTES, INDIRECT)?,
                session.buffer(STEP_BYTES, INDIRECT)?,
            ],
        })
    }
}

impl Slab {
    pub(super) fn new(
        session: &mut Session,
        common: &Common,
        cells: Range<usize>,
    ) -> Result<Self, Error> {
        let buffers = Buffers::new(session, common, cells.len())?;
        let shaders = &common.shaders;
        let plan = (0, &buffers.plan);
        let sets = (1, &common.sets);
        let volume = (2, &buffers.volume);
        let notes = (3, &buffers.notes);

        let bounds = (4, &buffers.bounds);
        let inwards = [plan, sets, volume, notes, bounds, (5, &buffers.anchors)];
        let rows_to_cells = session.stage(&shaders.rows_to_cells, &inwards)?;
        let cells_to_rows =
            session.stage(&shaders.cells_to_rows, &[plan, volume, notes, bounds])?;

        let mut step = |parity: usize| {
            let this_step = (5, &buffers.steps[parity]);
            let both = [
                plan,
                sets,
                volume,
                notes,
                (4, &buffers.active_list),
                this_step,
            ];
            let to_schedule = [(6, &buffers.steps[1 - parity]), (7, &common.status)];
            let to_decide = [(6, &buffers.anchors)];
            let schedule = session.stage(&shaders.schedule, &[&both[..], &to_schedule].concat())?;
            let decide = session.stage(&shaders.decide, &[&both[..], &to_decide].concat())?;
            Ok::<_, Error>((schedule, decide))
        };
        let (schedule_even, decide_even) = step(0)?;
        let (schedule_odd, decide_odd) = step(1)?;

        let lattice = &common.lattice;
        Ok(Self {
            region: lattice.region_around(&cells),
            plan: Plan {
                stride_x: lattice.stride_x as u32,
                stride_z: lattice.stride_z as u32,
                period_z: lattice.period_z().map_or(u32::MAX, |cells| cells as u32),
                margin: lattice.margin as u32,
                set_words: set_words(lattice) as u32,
                pass_limit: 0,
                first_cell: cells.start as u32,
                cells: cells.len() as u32,
            },
            buffers,
            rows_to_cells,
            cells_to_rows,
            schedule: [schedule_even, schedule_odd],
            decide: [decide_even, decide_odd],
        })
    }

    /// Holds the region's rows of bits before and after a run. Those of any anchors follow them.
    pub fn rows(&self) -> &Buffer {
        &self.buffers.notes
    }

    pub(super) fn record_reset(
        &self,
        session: &mut Session,
        encoder: &mut CommandEncoder,
        pass_limit: u32,
    ) -> Result<(), Error> {
        let buffers = &self.buffers;
        let [even_step, odd_step] = &buffers.steps;
        for buffer in [&buffers.volume, &buffers.anchors, even_step, odd_step] {
            encoder.clear_buffer(buffer, 0, None);
        }
        let plan = Plan {
            pass_limit,
            ..self.plan
        };
        let bounds = Bounds {
            first_column: self.region.columns.start as u32,
            first_slice: self.region.slices.start as u32,
            columns: self.region.columns.len() as u32,
            rows: self.region.rows.len() as u32,
            slices: self.region.slices.len() as u32,
        };
        session.write(encoder, &buffers.plan, &[plan])?;
        session.write(encoder, &buffers.bounds, &[bounds])
    }

    pub(super) fn rows_to_cells(&self, pass: &mut Pass) {
        pass.dispatch(&self.rows_to_cells, self.region_workgroups());
    }

    pub(super) fn cells_to_rows(&self, pass: &mut Pass) {
        pass.dispatch(&self.cells_to_rows, self.region_workgroups());
    }

    fn region_workgroups(&self) -> usize {
        let region = &self.region;
        let cell_rows = region.rows.len().div_ceil(CELL_ROWS);
        (region.columns.len() * cell_rows * region.slices.len()).div_ceil(LANES)
    }

    pub(super) fn schedule(&self, pass: &mut Pass, step: u64) {
        let groups = self.plan.cells as usize / CELLS_IN_GROUP;
        pass.dispatch(&self.schedule[(step % 2) as usize], groups.div_ceil(LANES));
    }

    pub(super) fn decide(&self, pass: &mut Pass, step: u64) {
        let parity = (step % 2) as usize;
        pass.dispatch_indirect(&self.decide[parity], &self.buffers.steps[parity], 0);
    }

    /// Copies the cells on each side of the seam into the other slab's margin, in both planes.
    pub(super) fn exchange_margins(&self, next: &Self, encoder: &mut CommandEncoder) {
        let margin = CELL_BYTES as u64 * u64::from(self.plan.margin);
        let body = |slab: &Self| CELL_BYTES as u64 * u64::from(slab.plan.cells);
        let ours = &self.buffers.volume;
        let theirs = &next.buffers.volume;
        for plane in 0..PLANES as u64 {
            let our_seam = plane * (body(self) + 2 * margin) + margin + body(self);
            let their_seam = plane * (body(next) + 2 * margin) + margin;
            let their_margin = their_seam - margin;
            encoder.copy_buffer_to_buffer(ours, our_seam - margin, theirs, their_margin, margin);
            encoder.copy_buffer_to_buffer(theirs, their_seam, ours, our_seam, margin);
        }
    }
}

//! Lee's thinning on the GPU: the host's side of `shaders/lee`.
//!
//! The volume stays on the device throughout. One that is larger than a binding is held in several
//! slabs, whose margins are copied from each other after every step.

mod cells;

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use wgpu::{Buffer, BufferUsages, CommandEncoder, ComputePass, ComputePipeline};

use super::lease::{Bound, Lease};
use super::shaders;
use crate::algo::lee::{DIRECTIONS, Recheck};
use crate::bitmap::Lattice;
use crate::job::{Job, Outcome, PassClock};
use crate::{Error, Mask};
use cells::Cell;

pub(super) const LANES: usize = 64;
pub(super) const FINISHED: u32 = 3;
pub(super) const NOT_STARTED: u32 = 4;
pub(super) const OCCUPIED: usize = 0;
pub(super) const AWAKE: usize = 1;
const SETS: usize = 4;
/// Steps between two looks at the changed flag. It doubles, so that a small volume wastes few.
const BATCH: Range<u64> = 64..256;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Plan {
    pub stride_x: u32,
    pub stride_z: u32,
    pub period_z: u32,
    pub margin: u32,
    pub set_words: u32,
    pub pass_limit: u32,
    pub has_anchors: u32,
    pub first_cell: u32,
    pub cells: u32,
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct State {
    pub phase: u32,
    pub passes_done: u32,
    pub last_change: u32,
    pub cells_evaluated: u32,
    pub changed: u32,
}

pub(super) fn thin(
    lease: &mut Lease,
    mask: &Mask,
    order: Recheck,
    job: &Job,
) -> Result<(Mask, Outcome), Error> {
    let lattice = Lattice::new(mask.shape(), 32, 4);
    let mut clock = PassClock::new(DIRECTIONS.len(), job);
    let ranges = slab_ranges(lease, &lattice)?;
    let plan = Plan {
        stride_x: lattice.stride_x as u32,
        stride_z: lattice.stride_z as u32,
        period_z: lattice.period_z().map_or(u32::MAX, |cells| cells as u32),
        margin: lattice.margin as u32,
        set_words: set_words(&lattice) as u32,
        pass_limit: u32::try_from(clock.limit).unwrap_or(u32::MAX),
        has_anchors: job.anchors.is_some().into(),
        ..Plan::zeroed()
    };
    let mut progress = State {
        phase: NOT_STARTED,
        ..State::default()
    };
    let [advance, clear, fill, nominate, parity, raster, commit] =
        lease.pipelines(shaders::lee(), shaders::LEE_ENTRIES)?;
    let volume = Volume {
        mask,
        anchors: job.anchors,
        lattice,
        plan,
        state: lease.storage_with(&[progress]),
        sets: lease.storage(4 * SETS * set_words(&lattice)),
        pipelines: [
            clear,
            fill,
            nominate,
            if order == Recheck::Parity {
                parity
            } else {
                raster
            },
            commit,
        ],
    };
    let whole_plan = lease.storage_with(&[plan]);
    let advance = lease.bind(&advance, &[(0, &whole_plan), (1, &volume.state)]);
    let slabs = ranges
        .into_iter()
        .map(|range| Slab::new(lease, &volume, range))
        .collect::<Result<Vec<_>, _>>()?;

    let mut encoder = lease.encoder();
    for slab in &slabs {
        encoder.copy_buffer_to_buffer(&slab.present, 0, &slab.guess, 0, None);
    }
    let mut batch = BATCH.start;
    while progress.phase != FINISHED {
        // With one slab there are no copies, and the steps share a compute pass.
        let steps_in_pass = if slabs.len() == 1 { batch } else { 1 };
        for _ in 0..batch / steps_in_pass {
            let mut pass = encoder.begin_compute_pass(&Default::default());
            (0..steps_in_pass).for_each(|_| encode_step(&mut pass, &advance, &slabs));
            drop(pass);
            copy_margins(&mut encoder, &slabs, lattice.margin);
        }
        let commands = std::mem::replace(&mut encoder, lease.encoder());
        let before = std::mem::replace(&mut progress, lease.run(commands, &volume.state)?);
        lease.work.dispatches += batch * (1 + 5 * slabs.len() as u64);
        lease.work.words_evaluated += 4 * u64::from(
            progress
                .cells_evaluated
                .wrapping_sub(before.cells_evaluated),
        );
        clock.advance(
            progress.passes_done.into(),
            progress.last_change.into(),
            &job.monitor,
        )?;
        batch = BATCH.end.min(2 * batch);
    }

    let mut result = Mask::try_new(mask.shape())?;
    for slab in &slabs {
        let bytes = bytes_of(lattice.margin)..bytes_of(lattice.margin + slab.range.len());
        lease.run_and_read(lease.encoder(), &slab.present, bytes, |words| {
            cells::scatter(
                bytemuck::cast_slice(words),
                &lattice,
                slab.range.clone(),
                &mut result,
            );
        })?;
    }
    Ok((result, clock.outcome(lease.work)))
}

/// What the slabs share.
struct Volume<'a> {
    mask: &'a Mask,
    anchors: Option<&'a Mask>,
    lattice: Lattice,
    plan: Plan,
    state: Buffer,
    sets: Buffer,
    pipelines: [ComputePipeline; 5],
}

struct Slab {
    range: Range<usize>,
    present: Buffer,
    guess: Buffer,
    workgroups: Buffer,
    clear_list: Bound,
    fill_list: Bound,
    phases: [Bound; 3],
}

impl Slab {
    fn new(lease: &mut Lease, volume: &Volume, range: Range<usize>) -> Result<Self, Error> {
        let lattice = &volume.lattice;
        let held = range.start - lattice.margin..range.end + lattice.margin;
        let voxels = cells::gather(volume.mask, lattice, held.clone())?;
        let occupied = cells::occupied(&voxels[lattice.margin..][..range.len()]);
        for set in [OCCUPIED, AWAKE] {
            lease.upload(
                &volume.sets,
                4 * (set * set_words(lattice) + range.start / 32),
                &occupied,
            );
        }
        let present = lease.storage_with(&voxels);
        let [guess, candidates] = [(); 2].map(|()| lease.storage(bytes_of(held.len())));
        let anchors = volume
            .anchors
            .map(|mask| cells::gather(mask, lattice, held))
            .transpose()?;
        let anchors = lease.storage_with(&anchors.unwrap_or_default());
        let plan = lease.storage_with(&[Plan {
            first_cell: range.start as u32,
            cells: range.len() as u32,
            ..volume.plan
        }]);
        let list = lease.storage(4 * (1 + range.len()));
        let workgroups = lease.buffer(36, BufferUsages::STORAGE | BufferUsages::INDIRECT);

        let buffers = [
            &plan,
            &volume.state,
            &volume.sets,
            &list,
            &workgroups,
            &present,
            &guess,
            &candidates,
            &anchors,
        ];
        let bind = |pipeline: usize, bindings: &[u32]| {
            let bound: Vec<_> = bindings
                .iter()
                .map(|&binding| (binding, buffers[binding as usize]))
                .collect();
            lease.bind(&volume.pipelines[pipeline], &bound)
        };
        let (clear_list, fill_list) = (bind(0, &[3, 4]), bind(1, &[0, 1, 2, 3, 4]));
        let phases = [
            bind(2, &[0, 1, 2, 3, 5, 6, 7, 8]),
            bind(3, &[0, 1, 2, 3, 5, 6, 7]),
            bind(4, &[0, 1, 2, 3, 5, 6]),
        ];
        lease.check()?;
        Ok(Self {
            range,
            present,
            guess,
            workgroups,
            clear_list,
            fill_list,
            phases,
        })
    }
}

fn slab_ranges(lease: &Lease, lattice: &Lattice) -> Result<Vec<Range<usize>>, Error> {
    let body = lattice.body();
    let fitting = (lease.binding_bytes() / size_of::<Cell>()).saturating_sub(2 * lattice.margin);
    let cells = fitting.min(lease.max_workgroups() * LANES) / 64 * 64;
    // A margin must lie within the next slab, and cells are numbered with 32 bits.
    let fits = cells >= lattice.margin.min(body.len())
        && lattice.cells < 1 << 31
        && 4 * SETS * set_words(lattice) <= lease.binding_bytes();
    if !fits {
        return Err(Error::DeviceMemory);
    }
    Ok(body
        .clone()
        .step_by(cells)
        .map(|start| start..body.end.min(start + cells))
        .collect())
}

fn encode_step(pass: &mut ComputePass, advance: &Bound, slabs: &[Slab]) {
    advance.select(pass).dispatch_workgroups(1, 1, 1);
    // Every list is filled before any slab adds to the sets again.
    for slab in slabs {
        slab.clear_list.select(pass).dispatch_workgroups(1, 1, 1);
        slab.fill_list.select(pass).dispatch_workgroups(
            slab.range.len().div_ceil(32 * LANES) as u32,
            1,
            1,
        );
    }
    for slab in slabs {
        for (offset, phase) in (0..).step_by(12).zip(&slab.phases) {
            phase
                .select(pass)
                .dispatch_workgroups_indirect(&slab.workgroups, offset);
        }
    }
}

fn copy_margins(encoder: &mut CommandEncoder, slabs: &[Slab], margin: usize) {
    let bytes = |cells| bytes_of(cells) as u64;
    for (before, after) in slabs.iter().zip(&slabs[1..]) {
        for (earlier, later) in [
            (&before.present, &after.present),
            (&before.guess, &after.guess),
        ] {
            let seam = margin + before.range.len();
            encoder.copy_buffer_to_buffer(earlier, bytes(seam - margin), later, 0, bytes(margin));
            encoder.copy_buffer_to_buffer(
                later,
                bytes(margin),
                earlier,
                bytes(seam),
                bytes(margin),
            );
        }
    }
}

fn set_words(lattice: &Lattice) -> usize {
    lattice.cells / 32 + 1
}

fn bytes_of(cells: usize) -> usize {
    cells * size_of::<Cell>()
}

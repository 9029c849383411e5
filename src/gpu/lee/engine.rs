//! The order of Lee's dispatches, over all slabs.

use std::ops::Range;

use wgpu::{Buffer, CommandEncoder};

use super::lattice::CELLS_IN_GROUP;
use super::slab::{self, Common, Slab};
use crate::algo::lee::Recheck;
use crate::gpu::driver::{Engine, Status};
use crate::gpu::program::LeeVariant;
use crate::gpu::session::{Pass, Session};
use crate::{Error, Shape};

/// A pass in parity order takes a step to nominate and at most eight rounds. The first class waits for
/// no other, each round settles one more of the other seven, and the last round finds no change.
const STEPS_PER_PASS: u64 = 9;
/// Steps between two looks at the changed flag. Those after the end of the run are wasted.
const STEPS_PER_SUBMISSION: u64 = 48;
/// The most cells that one submission may step. A step of a cell is about 2,000 integer operations,
/// so this is a sixth of a second at 200 billion a second, which the weakest GPUs in use can do.
const CELL_STEPS_PER_SUBMISSION: u64 = 1 << 24;

pub(in crate::gpu) struct LeeEngine {
    common: Common,
    slabs: Vec<Slab>,
}

impl LeeEngine {
    pub fn new(
        session: &mut Session,
        variant: LeeVariant,
        shape: Shape,
        has_anchors: bool,
    ) -> Result<Self, Error> {
        let ranges = slab::ranges(session.context, shape).ok_or(Error::DeviceMemory)?;
        let common = Common::new(session, variant, shape, has_anchors)?;
        let slabs = ranges
            .into_iter()
            .map(|cells| Slab::new(session, &common, cells))
            .collect::<Result<_, _>>()?;
        Ok(Self { common, slabs })
    }

    pub fn slabs(&self) -> &[Slab] {
        &self.slabs
    }

    /// Records a pass for each slab. Each of several is a submission of its own, so that no volume is
    /// too large for the watchdog.
    fn for_each_slab(
        &self,
        session: &mut Session,
        encoder: &mut CommandEncoder,
        record: impl Fn(&Slab, &mut Pass),
    ) -> Result<(), Error> {
        for slab in &self.slabs {
            session.compute(encoder, |pass| record(slab, pass))?;
            if self.slabs.len() > 1 {
                session.flush(encoder)?;
            }
        }
        Ok(())
    }
}

impl Engine for LeeEngine {
    fn input(&self) -> &Buffer {
        self.slabs[0].rows()
    }

    fn output(&self, _: u64) -> &Buffer {
        self.slabs[0].rows()
    }

    fn status(&self) -> &Buffer {
        &self.common.status
    }

    fn record_start(
        &self,
        session: &mut Session,
        encoder: &mut CommandEncoder,
        pass_limit: u32,
    ) -> Result<(), Error> {
        encoder.clear_buffer(&self.common.status, 0, None);
        encoder.clear_buffer(&self.common.sets, 0, None);
        for slab in &self.slabs {
            slab.record_reset(session, encoder, pass_limit)?;
        }
        self.for_each_slab(session, encoder, Slab::rows_to_cells)
    }

    fn record_steps(
        &self,
        session: &mut Session,
        encoder: &mut CommandEncoder,
        steps: Range<u64>,
    ) -> Result<(), Error> {
        // With one slab there are no copies, and the steps share a compute pass.
        if let [slab] = &self.slabs[..] {
            return session.compute(encoder, |pass| {
                for step in steps {
                    slab.schedule(pass, step);
                    slab.decide(pass, step);
                }
            });
        }
        for step in steps {
            // Every slab takes its cells out of the sets before any slab adds to them again.
            session.compute(encoder, |pass| {
                self.slabs.iter().for_each(|slab| slab.schedule(pass, step));
            })?;
            for (earlier, later) in self.slabs.iter().zip(&self.slabs[1..]) {
                earlier.exchange_margins(later, encoder);
            }
            self.for_each_slab(session, encoder, |slab, pass| slab.decide(pass, step))?;
        }
        Ok(())
    }

    fn record_end(&self, session: &mut Session, encoder: &mut CommandEncoder) -> Result<(), Error> {
        for slab in &self.slabs {
            encoder.clear_buffer(slab.rows(), 0, Some(slab.region.bytes() as u64));
        }
        self.for_each_slab(session, encoder, Slab::cells_to_rows)
    }

    /// A pass is committed by the step after it. In raster order a pass can need more than its share,
    /// and then fewer passes are done.
    fn steps_for(&self, passes: u32) -> u64 {
        u64::from(passes) * STEPS_PER_PASS + 1
    }

    fn most_steps_for(&self, passes: u32) -> u64 {
        match self.common.variant.recheck {
            Recheck::Parity => self.steps_for(passes),
            // Each round settles at least one more voxel.
            Recheck::Raster => {
                let per_pass = self.common.shape.pixels() + STEPS_PER_PASS;
                per_pass.saturating_mul(passes.into()).saturating_add(1)
            }
        }
    }

    fn steps_per_submission(&self, status: &Status) -> u64 {
        let all_cells = self.common.lattice.cells as u64;
        let occupied = match status.steps {
            0 | 1 => all_cells,
            _ => status.occupied.into(),
        };
        // Scheduling looks at every group of cells, however few are occupied.
        let cost = occupied + all_cells / CELLS_IN_GROUP as u64;
        (CELL_STEPS_PER_SUBMISSION / cost).clamp(1, STEPS_PER_SUBMISSION)
    }
}

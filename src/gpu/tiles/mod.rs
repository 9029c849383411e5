//! The parallel 2-D rules on the GPU.
//!
//! An image that fits one binding and one dispatch goes up and comes back once. A larger one streams
//! through the device in rounds. A round takes each block through as many passes as its halo allows, and
//! keeps only the core, which the error at the block's rim has not reached by then.

pub(super) mod block;
pub(super) mod engine;

use std::ops::Range;

use super::Context;
use super::driver::{Engine, MAX_PASSES, Status, drive};
use super::program::TileRule;
use super::session::Session;
use crate::job::{Job, Outcome, PassClock};
use crate::{Error, Mask};
use block::{Block, HALO_PIXELS, MIN_TILES, TILE_BYTES};
use engine::TileEngine;

/// The tiles of the largest block that the device's limits allow.
pub(super) fn max_tiles(context: &Context) -> usize {
    (context.max_workgroups()).min(context.binding_bytes() / TILE_BYTES)
}

/// Thins `mask` in place, in ever smaller blocks while the device's memory is short.
pub(super) async fn thin(
    session: &mut Session<'_>,
    rule: &TileRule,
    mask: &mut Mask,
    job: &Job<'_>,
) -> Result<Outcome, Error> {
    let mut max_tiles = max_tiles(session.context);
    let mut run = Run { session, rule, job };
    loop {
        let blocks = Block::cover(mask.shape(), max_tiles);
        let largest = blocks.iter().map(Block::tile_count).max().unwrap_or(0);
        let result = match &blocks[..] {
            [whole] => run.thin_at_once(whole, mask).await,
            _ => run.thin_in_rounds(&blocks, mask).await,
        };
        match result {
            Err(Error::DeviceMemory) if largest > MIN_TILES => {
                run.session.start_again();
                max_tiles = largest / 4;
            }
            result => return result,
        }
    }
}

struct Run<'a, 'c> {
    session: &'a mut Session<'c>,
    rule: &'a TileRule,
    job: &'a Job<'a>,
}

/// A block that has been thinned, and is still on the device.
struct Thinned {
    engine: TileEngine,
    steps: u64,
    /// The changed flag of its core, counted from the start of the whole run.
    last_change: u64,
}

impl Run<'_, '_> {
    async fn thin_at_once(&mut self, block: &Block, mask: &mut Mask) -> Result<Outcome, Error> {
        let mut clock = PassClock::new(self.rule.variants.len(), self.job);
        let passes = 0..clock.limit.min(MAX_PASSES.into());
        if let Some(thinned) = self.thin_block(block, mask, passes).await? {
            self.fetch(&thinned, block, mask).await?;
            clock.last_change = thinned.last_change;
        }
        self.session.recycle();
        Ok(clock.outcome(self.session.work))
    }

    async fn thin_in_rounds(
        &mut self,
        blocks: &[Block],
        mask: &mut Mask,
    ) -> Result<Outcome, Error> {
        let mut clock = PassClock::new(self.rule.variants.len(), self.job);
        let passes_per_round = (HALO_PIXELS / self.rule.reach) as u64;
        let mut last_changes = vec![0; blocks.len()];
        let mut result = mask.try_clone()?;
        while let Some(passes) = clock.next(passes_per_round) {
            // Blocks must not see each other's changes of this round.
            let snapshot = (passes.start > 0).then(|| result.try_clone()).transpose()?;
            let source = snapshot.as_ref().unwrap_or(mask);
            // As with tiles, only what changed within the last iteration can lead to more changes.
            let is_recent = |last_change: u64| last_change + clock.per_iteration > passes.start;
            let active: Vec<&Block> = (blocks.iter().zip(&last_changes))
                .filter_map(|(block, &last_change)| is_recent(last_change).then_some(block))
                .collect();
            for (block, last_change) in blocks.iter().zip(&mut last_changes) {
                if !active.iter().any(|other| block.sees(other)) {
                    continue;
                }
                if let Some(thinned) = self.thin_block(block, source, passes.clone()).await? {
                    self.fetch(&thinned, block, &mut result).await?;
                    *last_change = thinned.last_change;
                }
                self.session.recycle();
            }
            let last_change = last_changes.iter().copied().max().unwrap_or(0);
            clock.advance(passes.end, last_change, &self.job.monitor)?;
        }
        *mask = result;
        Ok(clock.outcome(self.session.work))
    }

    /// Takes a block of `source` through these passes. `None` if they leave its core as it is.
    async fn thin_block(
        &mut self,
        block: &Block,
        source: &Mask,
        passes: Range<u64>,
    ) -> Result<Option<Thinned>, Error> {
        if !block.core.has_foreground(source) {
            return Ok(None);
        }
        let Self { session, rule, job } = self;
        let has_anchors = job.anchors.is_some();
        let shape = source.shape();
        let engine = TileEngine::new(session, rule, shape, block, passes.start, has_anchors)?;
        let mut encoder = session.encoder()?;
        let region = &block.whole;
        region.upload(session, &mut encoder, source, engine.input(), 0)?;
        if let Some(anchors) = job.anchors {
            region.upload(session, &mut encoder, anchors, engine.anchors(), 0)?;
        }

        let report = |status: &Status| {
            // Of several blocks, none has finished an iteration before all have.
            let is_alone = block.core == block.whole;
            let done = passes.start + u64::from(if is_alone { status.last_change } else { 0 });
            job.monitor.report(done / rule.variants.len() as u64)
        };
        let pass_limit = (passes.end - passes.start) as u32;
        let (status, steps) = drive(session, &engine, encoder, pass_limit, report).await?;
        Ok((status.last_change > 0).then(|| Thinned {
            engine,
            steps,
            last_change: passes.start + u64::from(status.last_change),
        }))
    }

    /// Writes a block's core to `mask`.
    async fn fetch(
        &mut self,
        thinned: &Thinned,
        block: &Block,
        mask: &mut Mask,
    ) -> Result<(), Error> {
        let encoder = self.session.encoder()?;
        let output = thinned.engine.output(thinned.steps);
        (block.whole)
            .download(self.session, encoder, output, &block.core, mask)
            .await
    }
}

//! Lee's thinning on the GPU: the host's side of `shaders/lee`.
//!
//! The volume stays on the device throughout. One that is larger than a binding is held in several
//! slabs, whose margins are copied from each other in every step.

pub(super) mod engine;
pub(super) mod lattice;
pub(super) mod slab;

use super::driver::{Engine, MAX_PASSES, Status, drive};
use super::program::LeeVariant;
use super::session::Session;
use crate::algo::lee::DIRECTIONS;
use crate::job::{Job, Outcome, PassClock};
use crate::{Error, Mask};
use engine::LeeEngine;

/// Thins `mask` in place.
pub(super) async fn thin(
    session: &mut Session<'_>,
    variant: LeeVariant,
    mask: &mut Mask,
    job: &Job<'_>,
) -> Result<Outcome, Error> {
    let engine = LeeEngine::new(session, variant, mask.shape(), job.anchors.is_some())?;
    let is_split = engine.slabs().len() > 1;

    let mut encoder = session.encoder()?;
    for slab in engine.slabs() {
        let region = &slab.region;
        region.upload(session, &mut encoder, mask, slab.rows(), 0)?;
        if let Some(anchors) = job.anchors {
            region.upload(session, &mut encoder, anchors, slab.rows(), region.bytes())?;
        }
        // Waiting frees the staging buffer for the next slab.
        if is_split {
            session.run(encoder).await?;
            encoder = session.encoder()?;
        }
    }

    let mut clock = PassClock::new(DIRECTIONS.len(), job);
    let pass_limit = clock.limit.min(MAX_PASSES.into()) as u32;
    let report = |status: &Status| {
        let last_change = status.last_change.into();
        clock.advance(status.passes.into(), last_change, &job.monitor)
    };
    drive(session, &engine, encoder, pass_limit, report).await?;

    // A fault at a later slab must not leave the earlier ones in `mask`.
    let mut copy = is_split.then(|| Mask::try_new(mask.shape())).transpose()?;
    let mut encoder = session.encoder()?;
    engine.record_end(session, &mut encoder)?;
    for slab in engine.slabs().iter().filter(|slab| slab.region.bytes() > 0) {
        let commands = std::mem::replace(&mut encoder, session.encoder()?);
        let target = copy.as_mut().unwrap_or(mask);
        (slab.region)
            .download(session, commands, slab.rows(), &slab.region, target)
            .await?;
    }
    if let Some(copy) = copy {
        *mask = copy;
    }
    session.recycle();
    Ok(clock.outcome(session.work))
}

//! The loop that steps an engine until its run ends. Blocking, async and device-resident calls all
//! use it.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use wgpu::{Buffer, CommandEncoder};

use super::session::{Session, incomplete};
use crate::Error;

/// Shaders count passes with 32 bits, and add to the count. No image that fits a device needs this many.
pub(super) const MAX_PASSES: u32 = u32::MAX / 2;

/// How far a run has come. `shaders/status.wgsl` explains the fields.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Status {
    pub steps: u32,
    pub passes: u32,
    pub last_change: u32,
    pub busy_until: u32,
    pub occupied: u32,
    pub words_evaluated: u32,
}

/// The buffers and shaders that thin one image or volume.
///
/// The device decides what each step does, so the host records steps without knowing the pixels.
/// A step after the end of the run does nothing.
pub(super) trait Engine: wgpu::WasmNotSendSync {
    /// Where the rows of bits go before [`Engine::record_start`], if they fit one buffer.
    fn input(&self) -> &Buffer;

    /// Where the rows of bits are after this many steps and [`Engine::record_end`].
    fn output(&self, steps: u64) -> &Buffer;

    /// The buffer that holds the [`Status`].
    fn status(&self) -> &Buffer;

    /// Resets all that an earlier run has left, for a run of at most `pass_limit` passes.
    fn record_start(
        &self,
        session: &mut Session,
        encoder: &mut CommandEncoder,
        pass_limit: u32,
    ) -> Result<(), Error>;

    /// Records these steps, counted from 0.
    fn record_steps(
        &self,
        session: &mut Session,
        encoder: &mut CommandEncoder,
        steps: Range<u64>,
    ) -> Result<(), Error>;

    fn record_end(&self, session: &mut Session, encoder: &mut CommandEncoder) -> Result<(), Error>;

    /// The steps to record for this many passes, when there can be no second try.
    fn steps_for(&self, passes: u32) -> u64;

    /// The most steps that this many passes can take on any input.
    fn most_steps_for(&self, passes: u32) -> u64 {
        self.steps_for(passes)
    }

    /// The steps for the next submission: enough to be worth a round trip, and few enough to stay far
    /// under a driver's watchdog of two seconds. `status` is all zeros before the first.
    fn steps_per_submission(&self, status: &Status) -> u64;
}

/// Runs the commands in `encoder`, which fill the engine's input, and then steps until no work is
/// left or `pass_limit` is reached. Returns the last status and the number of steps.
///
/// The loop ends whatever the device answers: passes must keep up with steps, and have a limit.
pub(super) async fn drive(
    session: &mut Session<'_>,
    engine: &dyn Engine,
    mut encoder: CommandEncoder,
    pass_limit: u32,
    mut report: impl FnMut(&Status) -> Result<(), Error>,
) -> Result<(Status, u64), Error> {
    engine.record_start(session, &mut encoder, pass_limit)?;
    let mut status = Status::default();
    let mut steps = 0;
    loop {
        let end = steps + engine.steps_per_submission(&status);
        let end = end.min(engine.most_steps_for(pass_limit));
        if end >= u32::MAX.into() {
            return Err(Error::Device("the run has too many steps to count".into()));
        }
        engine.record_steps(session, &mut encoder, steps..end)?;
        steps = end;

        let source = Some((engine.status(), size_of::<Status>()));
        let evaluated_before = status.words_evaluated;
        status = session
            .run_and_read(encoder, source, bytemuck::pod_read_unaligned)
            .await?;
        if u64::from(status.steps) != steps {
            return Err(incomplete());
        }
        let evaluated = status.words_evaluated.wrapping_sub(evaluated_before);
        session.work.words_evaluated += u64::from(evaluated);
        report(&status)?;
        if status.busy_until <= status.steps || status.passes >= pass_limit {
            return Ok((status, steps));
        }
        if steps >= engine.most_steps_for(status.passes + 1) {
            return Err(Error::Device("a pass did not come to an end".into()));
        }
        encoder = session.encoder()?;
    }
}

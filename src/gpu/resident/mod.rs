//! Thinning pixels that are on the device already, and stay there.

pub(super) mod convert;
mod pixels;

use std::fmt;

use wgpu::{Buffer, BufferUsages, CommandEncoder};

use super::driver::{Engine, MAX_PASSES, drive};
use super::lee::{engine::LeeEngine, slab};
use super::session::{Session, Stage, Wait};
use super::tiles::{self, block::Block, engine::TileEngine};
use super::{Context, Program, shaders};
use crate::{Algo, Error, Shape, Work};
use convert::{Converter, Writer};
pub use pixels::{Pixels, Sample};

/// The most steps that one recording may hold. Far fewer already take a frame's time.
const MAX_RECORDED_STEPS: u64 = 1 << 16;

/// Thins a texture or a buffer into another, with no pixel crossing the bus.
///
/// It is made for one shape and one algorithm, and holds the working buffers, so keep it from frame to
/// frame. Shaders threshold and pack the input, and unpack the skeleton. The pixels are those of every
/// other call.
///
/// | Call | Runs | Returns to the host |
/// | --- | --- | --- |
/// | [`run`](Self::run), [`run_async`](Self::run_async) | to the end, in submissions of its own | the changed flag |
/// | [`record`](Self::record) | a fixed budget of iterations, in the caller's encoder | nothing |
///
/// ```
/// use wirethin::gpu::wgpu::util::{BufferInitDescriptor, DeviceExt};
/// use wirethin::gpu::{Context, DeviceThinner, Pixels, Sample, wgpu};
/// use wirethin::{Algo, Shape};
///
/// let context = Context::new()?;
/// let buffer = context.device().create_buffer_init(&BufferInitDescriptor {
///     label: None,
///     contents: &[200; 40 * 9],
///     usage: wgpu::BufferUsages::STORAGE,
/// });
/// let pixels = Pixels::buffer(&buffer, Sample::U8);
///
/// let mut thinner = DeviceThinner::new(&context, Shape::image(40, 9), Algo::GuoHall)?.threshold(127.0);
/// let work = thinner.run(pixels, pixels)?;
/// // Only a status of a few words comes back.
/// assert!(work.passes > 2 && work.bytes_read_back <= 32 * work.round_trips);
/// # Ok::<(), wirethin::Error>(())
/// ```
///
/// `examples/device_resident.rs` shows both forms, on textures and buffers.
pub struct DeviceThinner {
    context: Context,
    shape: Shape,
    algo: Algo,
    threshold: f32,
    passes_per_iteration: u32,
    engine: Box<dyn Engine>,
    converter: Converter,
    finished: Buffer,
    conclude: Stage,
}

impl DeviceThinner {
    /// Makes the buffers and compiles the shaders for thinning inputs of `shape`.
    ///
    /// # Errors
    /// - [`Error::InvalidOption`] if the algorithm is sequential, or is 2-D and the shape a volume; if
    ///   the shape is empty; or if it is past the device's limits. WebGPU's defaults allow about
    ///   26,000 pixels square and 790 voxels cubed.
    /// - [`Error::DeviceMemory`] and [`Error::Device`]. A browser reports those only when the thinner is run.
    pub fn new(context: &Context, shape: Shape, algo: Algo) -> Result<Self, Error> {
        let program = checked_program(context, shape, algo)?;
        // The session is never recycled, so the buffers stay ours while recordings may use them.
        let session = &mut Session::recording(context)?;
        let engine: Box<dyn Engine> = match &program {
            Program::Tiles(rule) => {
                let block = Block::whole(shape);
                Box::new(TileEngine::new(session, rule, shape, &block, 0, false)?)
            }
            Program::Lee(variant) => Box::new(LeeEngine::new(session, *variant, shape, false)?),
        };
        let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC;
        let finished = session.create_buffer(size_of::<u32>() as u64, usage)?;
        let conclude = shaders::conclude(program.passes_per_iteration());
        Ok(Self {
            context: context.clone(),
            shape,
            algo,
            threshold: 0.0,
            passes_per_iteration: program.passes_per_iteration() as u32,
            converter: Converter::new(session, shape)?,
            conclude: session.stage(&conclude, &[(0, engine.status()), (1, &finished)])?,
            engine,
            finished,
        })
    }

    /// Foreground is where a sample is above this, which is 0 at first.
    ///
    /// A texture's sample is its first channel as a shader loads it: from 0 to 1 in a normalised
    /// format, and linear in an sRGB one.
    #[must_use]
    pub fn threshold(self, threshold: f32) -> Self {
        Self { threshold, ..self }
    }

    /// Thins `input` to the end, writes the skeleton to `output`, and waits until that is done.
    /// The two may be the same. What the queue was given earlier runs first.
    ///
    /// # Errors
    /// - [`Error::ShapeMismatch`] and [`Error::InvalidOption`] if the input or the output is not as
    ///   [`Pixels`] describes, or if the threshold is NaN, or negative with unsigned samples.
    /// - [`Error::DeviceMemory`] and [`Error::Device`]. The output then holds nothing of use.
    pub fn run(&mut self, input: Pixels, output: Pixels) -> Result<Work, Error> {
        pollster::block_on(self.run_to_end(input, output, Wait::Block))
    }

    /// Like [`run`](Self::run), with no thread and no blocking wait, as
    /// [`Context::thin_async`] describes.
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub async fn run_async(
        &mut self,
        input: Pixels<'_>,
        output: Pixels<'_>,
    ) -> Result<Work, Error> {
        self.run_to_end(input, output, Wait::Yield).await
    }

    /// Records at most `iterations` of thinning from `input` to `output`. It submits nothing and
    /// reads nothing back.
    ///
    /// The output is that of [`Thinner::max_iterations`](crate::Thinner::max_iterations), and
    /// [`finished`](Self::finished) says whether that is the whole skeleton. Objects `n` pixels thick
    /// need about `n / 2 + 2` iterations. What the input does not need of the budget costs only empty
    /// dispatches. [`Algo::SkimageLee`] has no bound on the work of an iteration, and may do fewer.
    ///
    /// Recordings may be submitted in any order, but not while [`run_async`](Self::run_async) is under
    /// way. Keeping a submission within the driver's watchdog is the caller's part.
    ///
    /// # Errors
    /// As [`run`](Self::run), and [`Error::InvalidOption`] for a budget of many thousand dispatches.
    /// After an `InvalidOption` or a `ShapeMismatch`, nothing has been recorded.
    pub fn record(
        &mut self,
        encoder: &mut CommandEncoder,
        input: Pixels,
        output: Pixels,
        iterations: u32,
    ) -> Result<(), Error> {
        let pass_limit = iterations.saturating_mul(self.passes_per_iteration);
        let steps = self.engine.steps_for(pass_limit);
        if steps > MAX_RECORDED_STEPS {
            return Err(Error::InvalidOption(format!(
                "{iterations} iterations of {} are too many to record; give fewer, or thin to the \
                 end with `run`",
                self.algo
            )));
        }
        let reader = self
            .converter
            .reader(&self.context, input, self.threshold)?;
        let writer = self.converter.writer(&self.context, output)?;

        let context = self.context.clone();
        let session = &mut Session::recording(&context)?;
        (self.converter).pack(session, encoder, &reader, self.engine.input())?;
        self.engine.record_start(session, encoder, pass_limit)?;
        self.engine.record_steps(session, encoder, 0..steps)?;
        self.record_output(session, encoder, &writer, steps)
    }

    /// One `u32` that every run and recording sets at its end: 1 if its last iteration deleted nothing,
    /// so that the output is the whole skeleton, and else 0. Bind it as storage, or copy from it.
    pub fn finished(&self) -> &Buffer {
        &self.finished
    }

    async fn run_to_end(
        &mut self,
        input: Pixels<'_>,
        output: Pixels<'_>,
        wait: Wait,
    ) -> Result<Work, Error> {
        let reader = self
            .converter
            .reader(&self.context, input, self.threshold)?;
        let writer = self.converter.writer(&self.context, output)?;

        let context = self.context.clone();
        let session = &mut Session::new(&context, wait)?;
        let mut encoder = session.encoder()?;
        (self.converter).pack(session, &mut encoder, &reader, self.engine.input())?;
        let (status, steps) =
            drive(session, &*self.engine, encoder, MAX_PASSES, |_| Ok(())).await?;

        let mut encoder = session.encoder()?;
        self.record_output(session, &mut encoder, &writer, steps)?;
        session.run(encoder).await?;
        session.recycle();

        let iterations = status.last_change.div_ceil(self.passes_per_iteration);
        Ok(Work {
            passes: u64::from(iterations + 1) * u64::from(self.passes_per_iteration),
            ..session.work
        })
    }

    fn record_output(
        &mut self,
        session: &mut Session,
        encoder: &mut CommandEncoder,
        writer: &Writer,
        steps: u64,
    ) -> Result<(), Error> {
        self.engine.record_end(session, encoder)?;
        (self.converter).unpack(session, encoder, writer, self.engine.output(steps))?;
        session.compute(encoder, |pass| pass.dispatch(&self.conclude, 1))
    }
}

impl fmt::Debug for DeviceThinner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DeviceThinner")
            .field("shape", &self.shape)
            .field("algo", &self.algo)
            .field("threshold", &self.threshold)
            .finish_non_exhaustive()
    }
}

/// The program, if it can thin this shape on this device in one piece.
fn checked_program(context: &Context, shape: Shape, algo: Algo) -> Result<Program, Error> {
    let refuse = |cause: String| Err(Error::InvalidOption(cause));
    if shape.pixels() == 0 {
        return refuse(format!("a {shape} input has no pixels to thin"));
    }
    if shape.is_volume() && !algo.thins_volumes() {
        return refuse(format!(
            "{algo} works in 2-D, but the input is a {shape} volume; thin it with lee"
        ));
    }
    let Some(program) = Program::of(algo.equivalent_on(shape), None) else {
        return refuse(format!(
            "{algo} is sequential and runs on the CPU only; choose a parallel algorithm, such as \
             guo-hall"
        ));
    };
    // Shaders number pixels with 32 bits.
    let fits = u32::try_from(shape.pixels()).is_ok()
        && match program {
            Program::Tiles(_) => Block::whole(shape).tile_count() <= tiles::max_tiles(context),
            Program::Lee(_) => slab::ranges(context, shape).is_some_and(|slabs| slabs.len() == 1),
        };
    if !fits {
        return refuse(format!(
            "a {shape} input is past the device's limits for one piece; thin it from main memory, \
             which goes in several"
        ));
    }
    Ok(program)
}

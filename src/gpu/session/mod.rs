//! One call's use of a device: its buffers, its commands and the proof that they ran.

mod faults;
mod pass;
mod receipt;
mod upload;
mod wait;

use wgpu::{BindingResource, Buffer, BufferUsages, CommandEncoder, ComputePipeline};

use super::context::{Context, lock};
use super::shaders::Shader;
use crate::{Error, Work};
use faults::{Faults, lost};
pub(super) use pass::{Pass, Stage};
use receipt::Proof;
pub(super) use receipt::Receipt;
use upload::Staging;
pub(super) use wait::CAN_BLOCK;
pub(crate) use wait::Wait;

pub(super) const STORAGE: BufferUsages = BufferUsages::STORAGE
    .union(BufferUsages::COPY_SRC)
    .union(BufferUsages::COPY_DST);
pub(super) const INDIRECT: BufferUsages = STORAGE.union(BufferUsages::INDIRECT);
pub(super) const UNIFORM: BufferUsages = BufferUsages::UNIFORM.union(BufferUsages::COPY_DST);
const UPLOAD: BufferUsages = BufferUsages::MAP_WRITE.union(BufferUsages::COPY_SRC);
const READBACK: BufferUsages = BufferUsages::MAP_READ.union(BufferUsages::COPY_DST);

/// No binding may be shorter than one element of its array, and a cell is the longest.
const MIN_BUFFER_BYTES: usize = 16;

pub(super) struct Session<'a> {
    pub context: &'a Context,
    pub work: Work,
    /// `None` if the caller submits the commands, so that nothing is waited for or read back.
    wait: Option<Wait>,
    faults: Faults,
    proof: Option<Proof>,
    /// What [`Session::recycle`] gives to the pool.
    held: Vec<Buffer>,
    filling: Vec<Staging>,
    /// Staging buffers that submitted commands read.
    in_flight: Vec<Buffer>,
}

impl<'a> Session<'a> {
    /// A session that submits its own commands.
    pub fn new(context: &'a Context, wait: Wait) -> Result<Self, Error> {
        if wait == Wait::Block && !CAN_BLOCK {
            return Err(Error::Device(
                "a browser cannot wait for it; use an async call".into(),
            ));
        }
        let mut session = Self::recording(context)?;
        session.wait = Some(wait);
        Ok(session)
    }

    /// A session that only makes things, and records into the caller's encoder. It must be dropped
    /// before that is submitted.
    pub fn recording(context: &'a Context) -> Result<Self, Error> {
        if let Some(low_limits) = &context.0.adapter.low_limits {
            return Err(Error::Device(format!("it allows {low_limits}")));
        }
        Ok(Self {
            context,
            work: Work::default(),
            wait: None,
            faults: Faults::default(),
            proof: None,
            held: Vec::new(),
            filling: Vec::new(),
            in_flight: Vec::new(),
        })
    }

    /// Makes wgpu calls, and turns a fault in them into an error where wgpu would panic.
    pub fn checked<T>(&mut self, calls: impl FnOnce(&wgpu::Device) -> T) -> Result<T, Error> {
        self.faults.catch(self.context.device(), calls)
    }

    /// A buffer of at least this size, with any contents.
    pub fn buffer(&mut self, bytes: usize, usage: BufferUsages) -> Result<Buffer, Error> {
        let buffer = self.acquire(bytes.max(MIN_BUFFER_BYTES) as u64, usage)?;
        self.held.push(buffer.clone());
        Ok(buffer)
    }

    /// Gives the buffers to later calls. Every submission must have been waited for.
    pub fn recycle(&mut self) {
        self.proof = None;
        let mut pool = lock(&self.context.0.pool);
        self.held.drain(..).for_each(|buffer| pool.put(buffer));
    }

    /// Frees its buffers and the kept ones, and forgets the commands that were not submitted.
    pub fn start_again(&mut self) {
        lock(&self.context.0.pool).clear();
        self.proof = None;
        self.held.clear();
        self.filling.clear();
        self.in_flight.clear();
    }

    fn acquire(&mut self, bytes: u64, usage: BufferUsages) -> Result<Buffer, Error> {
        #[cfg(test)]
        self.check_memory_limit(bytes)?;
        let pool = &self.context.0.pool;
        if let Some(buffer) = lock(pool).take(bytes, usage) {
            return Ok(buffer);
        }
        match self.create_buffer(bytes, usage) {
            Err(Error::DeviceMemory) if lock(pool).clear() => self.create_buffer(bytes, usage),
            result => result,
        }
    }

    /// A zeroed buffer of exactly this size, which the pool never sees.
    pub fn create_buffer(&mut self, size: u64, usage: BufferUsages) -> Result<Buffer, Error> {
        #[cfg(test)]
        self.count_buffer(size, usage);
        self.checked(|device| {
            device.create_buffer(&wgpu::BufferDescriptor {
                label: Some("wirethin"),
                size,
                usage,
                mapped_at_creation: usage == UPLOAD,
            })
        })
    }

    /// Binds buffers to a shader: exactly those that its entry point uses, by binding number.
    pub fn stage(&mut self, shader: &Shader, buffers: &[(u32, &Buffer)]) -> Result<Stage, Error> {
        let resources = buffers
            .iter()
            .map(|&(binding, buffer)| (binding, buffer.as_entire_binding()));
        self.stage_with(shader, resources)
    }

    /// Like [`Session::stage`], for any resources.
    pub fn stage_with<'r>(
        &mut self,
        shader: &Shader,
        resources: impl IntoIterator<Item = (u32, BindingResource<'r>)>,
    ) -> Result<Stage, Error> {
        let pipeline = self.pipeline(shader)?;
        self.checked(|device| Stage::new(device, pipeline, resources))
    }

    /// Compiles a shader at its first use on this context.
    fn pipeline(&mut self, shader: &Shader) -> Result<ComputePipeline, Error> {
        let mut pipelines = lock(&self.context.0.pipelines);
        if let Some(pipeline) = pipelines.get(shader) {
            return Ok(pipeline.clone());
        }
        let pipeline = self.checked(|device| shader.compile(device))?;
        pipelines.insert(shader.clone(), pipeline.clone());
        Ok(pipeline)
    }

    pub fn encoder(&mut self) -> Result<CommandEncoder, Error> {
        self.checked(|device| device.create_command_encoder(&Default::default()))
    }

    /// Records one compute pass, and signs for it.
    pub fn compute(
        &mut self,
        encoder: &mut CommandEncoder,
        record: impl FnOnce(&mut Pass),
    ) -> Result<(), Error> {
        if self.wait.is_some() {
            self.issue_ticket(encoder)?;
        }
        let mut pass = Pass::begin(encoder, self.context.max_workgroups());
        record(&mut pass);
        if let Some(Proof {
            sign,
            expected: Some(expected),
            ..
        }) = &mut self.proof
        {
            pass.dispatch(sign, 1);
            expected.compute_passes += 1;
        }
        self.work.dispatches += pass.end();
        Ok(())
    }

    /// Submits what `encoder` holds so far, without waiting. The next receipt covers it.
    pub fn flush(&mut self, encoder: &mut CommandEncoder) -> Result<(), Error> {
        let recorded = std::mem::replace(encoder, self.encoder()?);
        self.send(recorded)
    }

    /// Runs the commands, and proves that they ran.
    pub async fn run(&mut self, encoder: CommandEncoder) -> Result<(), Error> {
        self.run_and_read(encoder, None, |_| ()).await
    }

    /// Runs the commands, proves that they ran, and only then shows `read` the first bytes of a buffer.
    pub async fn run_and_read<T>(
        &mut self,
        mut encoder: CommandEncoder,
        source: Option<(&Buffer, usize)>,
        read: impl FnOnce(&[u8]) -> T,
    ) -> Result<T, Error> {
        let wait = self.wait.expect("a recording session submits nothing");
        // A receipt needs a signature, so commands that only copy get an empty pass.
        if (self.proof.as_ref()).is_none_or(|proof| proof.expected.is_none()) {
            self.compute(&mut encoder, |_| ())?;
        }
        let bytes = source.map_or(0, |(_, bytes)| bytes);
        let total = bytes + size_of::<Receipt>();
        let readback = self.acquire(total as u64, READBACK)?;
        if let Some((buffer, _)) = source {
            encoder.copy_buffer_to_buffer(buffer, 0, &readback, 0, bytes as u64);
        }
        let proof = self.proof.as_mut().expect("a pass has been signed");
        let expected = proof.expected.take();
        let receipt_bytes = size_of::<Receipt>() as u64;
        encoder.copy_buffer_to_buffer(&proof.buffer, 0, &readback, bytes as u64, receipt_bytes);
        self.send(encoder)?;

        // The staging buffers are mapped again in the same wait, ready for their next use.
        let staging = std::mem::take(&mut self.in_flight);
        let mapping = self.checked(|_| wait::map(&readback, &staging))?;
        self.faults.settle().await?;
        mapping.done(self.context.device(), wait).await?;
        self.work.round_trips += 1;
        self.work.bytes_read_back += total as u64;

        let view = readback.get_mapped_range(..).map_err(|_| lost())?;
        let (results, receipt) = view[..total].split_at(bytes);
        if Some(bytemuck::pod_read_unaligned(receipt)) != expected {
            return Err(incomplete());
        }
        let value = read(results);
        drop(view);
        // The results are proven and may have been used, so a fault from here on only costs the buffers.
        if self.checked(|_| readback.unmap()).is_ok() {
            let mut pool = lock(&self.context.0.pool);
            (staging.into_iter().chain([readback])).for_each(|buffer| pool.put(buffer));
        }
        Ok(value)
    }

    fn send(&mut self, encoder: CommandEncoder) -> Result<(), Error> {
        self.unmap_staging()?;
        let commands = self.checked(|_| encoder.finish())?;
        let commands = Some(commands);
        #[cfg(test)]
        let commands = commands.filter(|_| !self.drops_submission());
        let queue = self.context.queue();
        self.checked(|_| queue.submit(commands))?;
        Ok(())
    }
}

impl Drop for Session<'_> {
    /// The caller's encoder cannot be submitted while a buffer that it reads is mapped.
    fn drop(&mut self) {
        // Only a lost device fails here, and the caller's submission will meet that too.
        let _ = self.unmap_staging();
    }
}

/// The error for work that the device reported as done, and did not do.
pub(super) fn incomplete() -> Error {
    Error::Device("the driver dropped or aborted some of the work".into())
}

#[cfg(test)]
impl Session<'_> {
    fn check_memory_limit(&self, more: u64) -> Result<(), Error> {
        let staging = self.filling.iter().map(|staging| &staging.buffer);
        let held: u64 = self.held.iter().chain(staging).map(Buffer::size).sum();
        match self.context.probe().memory {
            Some(limit) if held + more > limit => Err(Error::DeviceMemory),
            _ => Ok(()),
        }
    }

    fn count_buffer(&self, size: u64, usage: BufferUsages) {
        let mut probe = self.context.probe();
        probe.buffers_created += 1;
        if usage == UPLOAD || usage == READBACK {
            probe.mappable_bytes_created += size;
        }
    }

    fn drops_submission(&self) -> bool {
        let mut probe = self.context.probe();
        probe.submissions += 1;
        probe.dropped.contains(&(probe.submissions - 1))
    }
}

//! A workload held on the device at one byte a pixel, as an application would hold it.

use std::sync::{Arc, OnceLock, mpsc};
use std::time::{Duration, Instant};

use wirethin::gpu::wgpu::{self, Buffer, BufferUsages, CommandEncoder, QuerySet};
use wirethin::gpu::{Context, DeviceThinner, Pixels, Sample};
use wirethin::{Error, Mask, Shape};

use super::workloads::Workload;

/// A device that takes longer over one workload has hung.
const TIMEOUT: Duration = Duration::from_secs(30);
const TIMESTAMP_BYTES: u64 = size_of::<u64>() as u64;

pub struct Resident<'a> {
    context: &'a Context,
    shape: Shape,
    thinner: DeviceThinner,
    input: Buffer,
    output: Buffer,
    /// The first fault in the wgpu calls of this file.
    fault: Arc<OnceLock<String>>,
}

impl<'a> Resident<'a> {
    pub fn new(context: &'a Context, workload: &Workload) -> Result<Self, Error> {
        let fault = Arc::new(OnceLock::new());
        let noted = Arc::clone(&fault);
        let note = move |error: wgpu::Error| drop(noted.set(error.to_string()));
        context.device().on_uncaptured_error(Arc::new(note));

        let shape = workload.mask.shape();
        let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
        let input = buffer(context, shape.pixels(), usage);
        (context.queue()).write_buffer(&input, 0, &workload.mask.to_bytes(255));
        let resident = Self {
            context,
            shape,
            thinner: DeviceThinner::new(context, shape, workload.algo)?,
            input,
            output: buffer(context, shape.pixels(), usage),
            fault,
        };
        resident.check()?;
        Ok(resident)
    }

    pub fn has_timestamps(&self) -> bool {
        (self.context.device().features()).contains(wgpu::Features::TIMESTAMP_QUERY)
    }

    /// Thins to the end, and returns the time by the host's clock.
    pub fn run(&mut self) -> Result<Duration, Error> {
        let start = Instant::now();
        self.thinner.run(bytes(&self.input), bytes(&self.output))?;
        Ok(start.elapsed())
    }

    /// Thins in one submission, and returns the time by the device's clock, if that gave one.
    pub fn record_and_time(&mut self, iterations: u32) -> Result<Option<Duration>, Error> {
        let device = self.context.device();
        let queries = device.create_query_set(&wgpu::QuerySetDescriptor {
            label: None,
            ty: wgpu::QueryType::Timestamp,
            count: 2,
        });
        let usage = BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC;
        let resolved = buffer(self.context, 2 * TIMESTAMP_BYTES, usage);

        let mut encoder = device.create_command_encoder(&Default::default());
        write_timestamp(&mut encoder, &queries, 0);
        let input = bytes(&self.input);
        (self.thinner).record(&mut encoder, input, bytes(&self.output), iterations)?;
        write_timestamp(&mut encoder, &queries, 1);
        encoder.resolve_query_set(&queries, 0..2, &resolved, 0);

        let [start, end]: [u64; 2] = bytemuck::pod_read_unaligned(&self.read(encoder, &resolved)?);
        let nanoseconds_a_tick = f64::from(self.context.queue().get_timestamp_period());
        let time = || Duration::from_nanos(((end - start) as f64 * nanoseconds_a_tick) as u64);
        // Some drivers leave a timestamp unwritten.
        Ok((0 < start && start < end).then(time))
    }

    /// Reads the output and clears it, so that the next form is checked on its own work.
    pub fn take_output(&self) -> Result<Mask, Error> {
        let encoder = || (self.context.device()).create_command_encoder(&Default::default());
        let pixels = self.read(encoder(), &self.output)?;
        let mut clearing = encoder();
        clearing.clear_buffer(&self.output, 0, None);
        self.context.queue().submit([clearing.finish()]);
        Mask::from_bytes(self.shape, &pixels)
    }

    /// Runs the commands, and returns what they leave in `source`.
    fn read(&self, mut encoder: CommandEncoder, source: &Buffer) -> Result<Vec<u8>, Error> {
        let usage = BufferUsages::MAP_READ | BufferUsages::COPY_DST;
        let readback = buffer(self.context, source.size(), usage);
        encoder.copy_buffer_to_buffer(source, 0, &readback, 0, source.size());
        self.context.queue().submit([encoder.finish()]);
        self.check()?;

        let (sender, receiver) = mpsc::channel();
        readback.map_async(wgpu::MapMode::Read, .., move |result| {
            let _ = sender.send(result);
        });
        let lost = || Error::Device("the device was lost, or did not answer".into());
        let wait = wgpu::wgt::PollType::Wait {
            submission_index: None,
            timeout: Some(TIMEOUT),
        };
        // `Device::poll` panics when the device is lost; the layer beneath it returns the error.
        let core = self.context.device().as_core().ok_or_else(lost)?;
        core.poll(wait).map_err(|_| lost())?;
        if !matches!(receiver.try_recv(), Ok(Ok(()))) {
            return Err(lost());
        }
        Ok(readback.get_mapped_range(..).map_err(|_| lost())?.to_vec())
    }

    fn check(&self) -> Result<(), Error> {
        let first_line = |fault: &String| fault.lines().next().unwrap_or_default().to_owned();
        (self.fault.get()).map_or(Ok(()), |fault| Err(Error::Device(first_line(fault))))
    }
}

fn bytes(buffer: &Buffer) -> Pixels<'_> {
    Pixels::buffer(buffer, Sample::U8)
}

fn buffer(context: &Context, size: u64, usage: BufferUsages) -> Buffer {
    context.device().create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size,
        usage,
        mapped_at_creation: false,
    })
}

/// By way of an empty pass, since writing one between passes takes a feature that fewer devices have.
fn write_timestamp(encoder: &mut CommandEncoder, queries: &QuerySet, index: u32) {
    encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
        label: None,
        timestamp_writes: Some(wgpu::ComputePassTimestampWrites {
            query_set: queries,
            beginning_of_pass_write_index: None,
            end_of_pass_write_index: Some(index),
        }),
    });
}

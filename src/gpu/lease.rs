//! One run's use of a device: it counts the traffic, and turns every device fault into an error.

use bytemuck::Pod;
use wgpu::{
    BindGroup, Buffer, BufferUsages, CommandEncoder, ComputePass, ComputePipeline, ErrorFilter,
};

use super::context::{Context, Shared, lock};
use crate::{Error, Work};

pub(super) struct Lease<'a> {
    shared: &'a Shared,
    /// Without these, wgpu panics at a fault. They must be dropped last in, first out.
    scopes: Vec<wgpu::ErrorScopeGuard>,
    pub work: Work,
    /// Bytes of the buffers made since the last [`Lease::check`].
    #[cfg(test)]
    allocated: u64,
}

/// A pipeline with its buffers.
pub(super) struct Bound {
    pipeline: ComputePipeline,
    group: BindGroup,
}

impl Bound {
    pub fn select<'p, 'e>(&self, pass: &'p mut ComputePass<'e>) -> &'p mut ComputePass<'e> {
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.group, &[]);
        pass
    }
}

impl<'a> Lease<'a> {
    pub fn new(context: &'a Context) -> Self {
        let mut lease = Self {
            shared: &context.0,
            scopes: Vec::new(),
            work: Work::default(),
            #[cfg(test)]
            allocated: 0,
        };
        lease.open_scopes();
        lease
    }

    /// The size of the largest storage buffer.
    pub fn binding_bytes(&self) -> usize {
        let limits = self.shared.device.limits();
        // Shaders index words with 32 bits.
        limits
            .max_storage_buffer_binding_size
            .min(limits.max_buffer_size)
            .min(1 << 30) as usize
    }

    pub fn wants_software_shape(&self) -> bool {
        self.shared.software_shape
    }

    pub fn max_workgroups(&self) -> usize {
        self.shared
            .device
            .limits()
            .max_compute_workgroups_per_dimension as usize
    }

    /// The pipelines of a shader's entry points, compiled at the first call.
    pub fn pipelines<const N: usize>(
        &mut self,
        source: String,
        entries: [&str; N],
    ) -> Result<[ComputePipeline; N], Error> {
        let shared = self.shared;
        let mut cache = lock(&shared.pipelines);
        if !cache.contains_key(&source) {
            let descriptor = wgpu::ShaderModuleDescriptor {
                label: None,
                source: wgpu::ShaderSource::Wgsl((&source).into()),
            };
            let module = shared.device.create_shader_module(descriptor);
            let pipelines = entries.map(|entry| {
                shared
                    .device
                    .create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                        label: Some(entry),
                        layout: None,
                        module: &module,
                        entry_point: Some(entry),
                        // Our shaders write workgroup memory before they read it.
                        compilation_options: wgpu::PipelineCompilationOptions {
                            zero_initialize_workgroup_memory: false,
                            ..Default::default()
                        },
                        cache: None,
                    })
            });
            self.check()?;
            cache.insert(source.clone(), pipelines.into());
        }
        Ok(std::array::from_fn(|index| cache[&source][index].clone()))
    }

    /// A zeroed buffer.
    pub fn buffer(&mut self, bytes: usize, usage: BufferUsages) -> Buffer {
        #[cfg(test)]
        {
            self.allocated += bytes as u64;
        }
        self.shared.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            // No binding may be shorter than one element.
            size: bytes.max(16) as u64,
            usage: usage | BufferUsages::COPY_DST,
            mapped_at_creation: false,
        })
    }

    pub fn storage(&mut self, bytes: usize) -> Buffer {
        self.buffer(bytes, BufferUsages::STORAGE | BufferUsages::COPY_SRC)
    }

    pub fn storage_with<T: Pod>(&mut self, contents: &[T]) -> Buffer {
        let buffer = self.storage(size_of_val(contents));
        self.upload(&buffer, 0, contents);
        buffer
    }

    pub fn uniform<T: Pod>(&mut self, contents: T) -> Buffer {
        let buffer = self.buffer(size_of::<T>(), BufferUsages::UNIFORM);
        self.upload(&buffer, 0, &[contents]);
        buffer
    }

    pub fn upload<T: Pod>(&mut self, buffer: &Buffer, offset: usize, contents: &[T]) {
        if !contents.is_empty() {
            self.shared
                .queue
                .write_buffer(buffer, offset as u64, bytemuck::cast_slice(contents));
            self.work.bytes_uploaded += size_of_val(contents) as u64;
        }
    }

    /// `buffers` are exactly the bindings that the entry point uses.
    pub fn bind(&self, pipeline: &ComputePipeline, buffers: &[(u32, &Buffer)]) -> Bound {
        let entry = |&(binding, buffer)| wgpu::BindGroupEntry {
            binding,
            resource: Buffer::as_entire_binding(buffer),
        };
        let group = self
            .shared
            .device
            .create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &pipeline.get_bind_group_layout(0),
                entries: &buffers.iter().map(entry).collect::<Vec<_>>(),
            });
        Bound {
            pipeline: pipeline.clone(),
            group,
        }
    }

    pub fn encoder(&self) -> CommandEncoder {
        self.shared
            .device
            .create_command_encoder(&Default::default())
    }

    /// Runs the commands, and returns the first value in `buffer` as they leave it.
    pub fn run<T: Pod>(&mut self, encoder: CommandEncoder, buffer: &Buffer) -> Result<T, Error> {
        self.run_and_read(
            encoder,
            buffer,
            0..size_of::<T>(),
            bytemuck::pod_read_unaligned,
        )
    }

    /// Runs the commands, and shows `read` a range of `buffer` as they leave it.
    pub fn run_and_read<T>(
        &mut self,
        mut encoder: CommandEncoder,
        buffer: &Buffer,
        bytes: std::ops::Range<usize>,
        read: impl FnOnce(&[u8]) -> T,
    ) -> Result<T, Error> {
        let staging = self.buffer(bytes.len(), BufferUsages::MAP_READ);
        encoder.copy_buffer_to_buffer(buffer, bytes.start as u64, &staging, 0, bytes.len() as u64);
        self.shared.queue.submit([encoder.finish()]);
        self.check()?;

        let (sender, receiver) = futures_intrusive::channel::shared::oneshot_channel();
        staging.map_async(wgpu::MapMode::Read, .., move |result| {
            drop(sender.send(result))
        });
        self.wait()?;
        pollster::block_on(receiver.receive())
            .and_then(Result::ok)
            .ok_or_else(lost)?;
        self.work.round_trips += 1;
        self.work.bytes_read_back += bytes.len() as u64;
        Ok(read(
            &staging.get_mapped_range(..).map_err(|_| lost())?[..bytes.len()],
        ))
    }

    /// Reports the first fault since the last call.
    pub fn check(&mut self) -> Result<(), Error> {
        let mut faults = Vec::new();
        while let Some(scope) = self.scopes.pop() {
            faults.extend(pollster::block_on(scope.pop()));
        }
        self.open_scopes();
        #[cfg(test)]
        if std::mem::take(&mut self.allocated) > lock(&self.shared.memory).unwrap_or(u64::MAX) {
            return Err(Error::DeviceMemory);
        }
        // Running out of memory comes first, since it makes later calls invalid.
        match faults.first() {
            None => Ok(()),
            Some(wgpu::Error::OutOfMemory { .. }) => Err(Error::DeviceMemory),
            Some(fault) => Err(Error::Device(
                fault
                    .to_string()
                    .split_whitespace()
                    .collect::<Vec<_>>()
                    .join(" "),
            )),
        }
    }

    fn open_scopes(&mut self) {
        let filters = [
            ErrorFilter::Validation,
            ErrorFilter::Internal,
            ErrorFilter::OutOfMemory,
        ];
        self.scopes
            .extend(filters.map(|filter| self.shared.device.push_error_scope(filter)));
    }

    fn wait(&self) -> Result<(), Error> {
        // `Device::poll` panics when the device is lost; the layer beneath it returns the error.
        match self.shared.device.as_core() {
            Some(core) => core
                .poll(wgpu::wgt::PollType::wait_indefinitely())
                .map(drop)
                .map_err(|_| lost()),
            None => self
                .shared
                .device
                .poll(wgpu::PollType::wait_indefinitely())
                .map(drop)
                .map_err(|_| lost()),
        }
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        while self.scopes.pop().is_some() {}
    }
}

fn lost() -> Error {
    Error::Device("the device was lost".into())
}

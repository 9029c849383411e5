//! A device, and what is kept with it from call to call.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::adapter::{self, Adapter};
use super::pool::Pool;
use super::shaders::Shader;
use crate::Error;

/// A device, the pipelines compiled for it so far, and up to 256 MiB of buffers kept for the next
/// call. Clones share all three, and any number of threads may use them at once.
///
/// ```
/// use wirethin::{Algo, Bitmap, gpu};
///
/// let context = gpu::Context::new()?;
/// let bar = Bitmap::from_drawing("##### ##### #####");
/// assert_eq!(context.thin(&bar, Algo::GuoHall)?, Bitmap::from_drawing("..... .###. ....."));
/// # Ok::<(), wirethin::Error>(())
/// ```
#[derive(Clone)]
pub struct Context(pub(super) Arc<Inner>);

pub(super) struct Inner {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub adapter: Adapter,
    pub limits: wgpu::Limits,
    /// Whether the shaders take the shape that suits software drivers.
    pub software_shape: bool,
    pub pipelines: Mutex<HashMap<Shader, wgpu::ComputePipeline>>,
    pub pool: Mutex<Pool>,
    #[cfg(test)]
    pub probe: Mutex<Probe>,
}

/// Lets tests watch a device, and make it fail.
#[cfg(test)]
#[derive(Default)]
pub(crate) struct Probe {
    /// The bytes that one call may hold.
    pub memory: Option<u64>,
    /// The numbers, from 0, of the submissions that are reported as done without being run.
    pub dropped: std::ops::Range<u64>,
    pub submissions: u64,
    pub buffers_created: u64,
    /// The bytes of all buffers that the host could map.
    pub mappable_bytes_created: u64,
}

impl Context {
    /// Opens the first of [`adapters`](super::adapters), a software one included.
    /// The environment variable `WGPU_ADAPTER_NAME` chooses another by a part of its name.
    ///
    /// # Errors
    /// [`Error::NoAdapter`] if there is no driver, and [`Error::Device`] if the name matches no
    /// adapter or the device cannot be opened.
    pub fn new() -> Result<Self, Error> {
        Self::with_limits(wgpu::Limits::default())
    }

    /// Opens each of [`adapters`](super::adapters) in turn, as the iterator reaches it.
    #[cfg(feature = "cli")]
    pub(crate) fn on_each_adapter() -> impl Iterator<Item = (Adapter, Result<Self, Error>)> {
        adapter::ranked().into_iter().map(|adapter| {
            let context = Self::open(&adapter, wgpu::Limits::default());
            (Adapter::new(adapter.get_info(), &adapter.limits()), context)
        })
    }

    /// Wraps the caller's device. It needs no features and no more than WebGPU's default limits.
    ///
    /// In a browser this is the only way to a context, and only the async calls can use it.
    pub fn from_device(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let is_software = device.adapter_info().device_type == wgpu::DeviceType::Cpu;
        Self::shaped(device, queue, is_software)
    }

    /// The adapter that the device is on, judged by the device's own limits.
    pub fn adapter(&self) -> Adapter {
        self.0.adapter.clone()
    }

    /// The device, on which to make the textures and buffers of a
    /// [`DeviceThinner`](super::DeviceThinner).
    pub fn device(&self) -> &wgpu::Device {
        &self.0.device
    }

    /// The device's queue.
    pub fn queue(&self) -> &wgpu::Queue {
        &self.0.queue
    }

    pub(crate) fn with_limits(limits: wgpu::Limits) -> Result<Self, Error> {
        Self::open(&adapter::best()?, limits)
    }

    fn open(adapter: &wgpu::Adapter, limits: wgpu::Limits) -> Result<Self, Error> {
        let descriptor = wgpu::DeviceDescriptor {
            label: Some("wirethin"),
            // Thinning needs no feature. This one lets callers time it.
            required_features: adapter.features() & wgpu::Features::TIMESTAMP_QUERY,
            required_limits: limits.or_worse_values_from(&adapter.limits()),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|error| Error::Device(error.to_string()))?;
        Ok(Self::from_device(device, queue))
    }

    fn shaped(device: wgpu::Device, queue: wgpu::Queue, software_shape: bool) -> Self {
        let limits = device.limits();
        Self(Arc::new(Inner {
            adapter: Adapter::new(device.adapter_info(), &limits),
            limits,
            device,
            queue,
            software_shape,
            pipelines: Mutex::default(),
            pool: Mutex::default(),
            #[cfg(test)]
            probe: Mutex::default(),
        }))
    }

    /// The size of the largest storage buffer.
    pub(super) fn binding_bytes(&self) -> usize {
        /// Shaders index words with 32 bits.
        const ADDRESSABLE: u64 = 1 << 30;
        /// Reading a buffer back takes a slightly larger one.
        const ROOM_FOR_RECEIPT: u64 = 256;
        let limits = &self.0.limits;
        limits
            .max_storage_buffer_binding_size
            .min(limits.max_buffer_size.saturating_sub(ROOM_FOR_RECEIPT))
            .min(ADDRESSABLE) as usize
    }

    /// The most workgroups along one dimension of a dispatch.
    pub(super) fn max_workgroups(&self) -> usize {
        /// What every WebGPU device allows. More would make a single dispatch too long for a watchdog.
        const PORTABLE: u32 = 65_535;
        PORTABLE.min(self.0.limits.max_compute_workgroups_per_dimension) as usize
    }

    /// How many pipelines have been compiled. A run during which this grows is no fair timing.
    pub(crate) fn pipeline_count(&self) -> usize {
        lock(&self.0.pipelines).len()
    }
}

#[cfg(test)]
impl Context {
    /// This device with the shaders shaped for hardware, and for software drivers.
    pub(crate) fn in_both_shapes(&self) -> [Self; 2] {
        [false, true].map(|software_shape| {
            Self::shaped(self.0.device.clone(), self.0.queue.clone(), software_shape)
        })
    }

    pub(crate) fn probe(&self) -> MutexGuard<'_, Probe> {
        lock(&self.0.probe)
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Context").field(&self.0.adapter).finish()
    }
}

/// These locks guard caches, which stay usable after a panic.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

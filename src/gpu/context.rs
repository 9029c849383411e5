use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::adapter::{self, Adapter};
use crate::Error;

/// A device, and the pipelines compiled for it so far. Clones share both.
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
pub struct Context(pub(super) Arc<Shared>);

pub(super) struct Shared {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub software_shape: bool,
    /// By shader source, in the order of its entry points.
    pub pipelines: Mutex<HashMap<String, Vec<wgpu::ComputePipeline>>>,
    /// Lets tests make a device of any size run out of memory.
    #[cfg(test)]
    pub memory: Mutex<Option<u64>>,
}

/// The context that calls without one of their own share, and the process that opened it.
static DEFAULT: Mutex<Option<(u32, Result<Context, Error>)>> = Mutex::new(None);

impl Context {
    /// Opens the first of [`adapters`](super::adapters), a software one included.
    /// The environment variable `WGPU_ADAPTER_NAME` chooses another by a part of its name.
    pub fn new() -> Result<Self, Error> {
        Self::with_limits(wgpu::Limits::default())
    }

    /// Wraps the caller's device. It needs no features and no more than WebGPU's default limits.
    pub fn from_device(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let is_software = Adapter::from_info(device.adapter_info()).is_software;
        Self::shaped(device, queue, is_software)
    }

    fn shaped(device: wgpu::Device, queue: wgpu::Queue, software_shape: bool) -> Self {
        Self(Arc::new(Shared {
            software_shape,
            device,
            queue,
            pipelines: Mutex::default(),
            #[cfg(test)]
            memory: Mutex::default(),
        }))
    }

    /// The adapter that the device is on.
    pub fn adapter(&self) -> Adapter {
        Adapter::from_info(self.0.device.adapter_info())
    }

    pub(crate) fn with_limits(limits: wgpu::Limits) -> Result<Self, Error> {
        let adapter = adapter::best()?;
        let descriptor = wgpu::DeviceDescriptor {
            label: Some("wirethin"),
            required_limits: limits.or_worse_values_from(&adapter.limits()),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|error| Error::Device(error.to_string()))?;
        Ok(Self::from_device(device, queue))
    }

    /// The shared context, opened at the first call. A failure is remembered too.
    pub(crate) fn shared() -> Result<Self, Error> {
        let mut slot = lock(&DEFAULT);
        // After a fork the driver's threads are gone: the parent's device can be neither used nor dropped.
        std::mem::forget(slot.take_if(|(process, _)| *process != std::process::id()));
        slot.get_or_insert_with(|| (std::process::id(), Self::new()))
            .1
            .clone()
    }

    /// Whether this process has already paid for [`Context::shared`].
    pub(crate) fn shared_is_open() -> bool {
        DEFAULT.try_lock().is_ok_and(|slot| {
            slot.as_ref()
                .is_some_and(|(process, _)| *process == std::process::id())
        })
    }

    /// If this is the shared context, the next call opens a fresh one.
    pub(crate) fn retire(&self) {
        lock(&DEFAULT).take_if(|(_, shared)| {
            shared
                .as_ref()
                .is_ok_and(|shared| Arc::ptr_eq(&shared.0, &self.0))
        });
    }

    /// This device with the kernels shaped for hardware, and with those for software drivers.
    #[cfg(test)]
    pub(crate) fn in_both_shapes(&self) -> [Self; 2] {
        [false, true].map(|software_shape| {
            Self::shaped(self.0.device.clone(), self.0.queue.clone(), software_shape)
        })
    }

    #[cfg(test)]
    pub(crate) fn lose_device(&self) {
        self.0.device.destroy();
    }

    #[cfg(test)]
    pub(crate) fn limit_memory(&self, bytes: u64) {
        *lock(&self.0.memory) = Some(bytes);
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Context").field(&self.adapter()).finish()
    }
}

/// These locks guard caches, which stay usable after a panic.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

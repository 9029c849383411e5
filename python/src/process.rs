//! What belongs to one process and does not survive a fork: thread pools and the GPU driver.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Locked only while the GIL is held, and so never at a fork.
static CURRENT: Mutex<Option<Arc<Process>>> = Mutex::new(None);

/// How far the use of the GPU had come, in any ancestor, when it forked.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum InheritedGpu {
    #[default]
    Untouched,
    /// The driver may have been started.
    Used,
    /// Another thread may have been inside the driver, whose locks then stay shut for ever.
    Busy,
}

#[derive(Default)]
pub struct Process {
    id: u32,
    /// Whether an ancestor has used the library, so that rayon's global pool may be dead.
    pub is_forked: bool,
    pub inherited_gpu: InheritedGpu,
    gpu_calls_begun: AtomicUsize,
    gpu_calls_ended: AtomicUsize,
    default_pool: OnceLock<ThreadPool>,
    idle_pools: Mutex<Vec<ThreadPool>>,
}

impl Process {
    pub fn current(_: Python<'_>) -> Arc<Self> {
        let id = std::process::id();
        let mut current = CURRENT.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(parent) = current.take_if(|process| process.id != id) {
            let inherited_gpu = parent.inherited_gpu.max(parent.own_gpu_use());
            *current = Some(Arc::new(Self {
                id,
                is_forked: true,
                inherited_gpu,
                ..Self::default()
            }));
            // Dropping a pool would signal threads that do not exist here.
            std::mem::forget(parent);
        }
        current
            .get_or_insert_with(|| {
                Arc::new(Self {
                    id,
                    ..Self::default()
                })
            })
            .clone()
    }

    /// Runs `work` with a pool. Calls share the default one, so that together they do not
    /// oversubscribe the machine. A call that names a number gets that many to itself.
    pub fn with_pool<T>(
        &self,
        _: Python<'_>,
        threads: Option<usize>,
        work: impl FnOnce(&ThreadPool) -> T,
    ) -> PyResult<T> {
        let start = || {
            ThreadPoolBuilder::new()
                // To rayon, 0 means one for each core.
                .num_threads(threads.unwrap_or(0))
                .build()
                .map_err(|error| {
                    PyRuntimeError::new_err(format!(
                        "could not start threads ({error}); ask for fewer with threads="
                    ))
                })
        };
        if threads.is_none() {
            let pool = match self.default_pool.get() {
                Some(pool) => pool,
                None => start().map(|pool| self.default_pool.get_or_init(|| pool))?,
            };
            return Ok(work(pool));
        }
        let idle = || {
            self.idle_pools
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        idle().retain(|pool| Some(pool.current_num_threads()) == threads);
        let pool = idle().pop().map_or_else(start, Ok)?;
        let result = work(&pool);
        idle().push(pool);
        Ok(result)
    }

    /// Marks a call that may enter the GPU driver, until the result is dropped.
    pub fn enter_gpu(self: Arc<Self>) -> PyResult<GpuCall> {
        // Metal aborts a forked process that uses it.
        let limit = if cfg!(target_vendor = "apple") {
            InheritedGpu::Used
        } else {
            InheritedGpu::Busy
        };
        if self.inherited_gpu >= limit {
            return Err(PyRuntimeError::new_err(
                "this process was forked from one that was using the GPU, whose driver cannot go on here; \
                 start workers with the \"spawn\" method, or choose the cpu back end",
            ));
        }
        self.gpu_calls_begun.fetch_add(1, Ordering::SeqCst);
        Ok(GpuCall(self))
    }

    fn own_gpu_use(&self) -> InheritedGpu {
        match self.gpu_calls_begun.load(Ordering::SeqCst) {
            0 => InheritedGpu::Untouched,
            begun if begun == self.gpu_calls_ended.load(Ordering::SeqCst) => InheritedGpu::Used,
            _ => InheritedGpu::Busy,
        }
    }
}

pub struct GpuCall(Arc<Process>);

impl Drop for GpuCall {
    fn drop(&mut self) {
        self.0.gpu_calls_ended.fetch_add(1, Ordering::SeqCst);
    }
}

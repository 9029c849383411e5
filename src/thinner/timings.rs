//! Whether the GPU would be faster: by a model at first, and then by the times that runs have taken.
//!
//! Starting a driver costs more than most single runs. So what the GPU would have saved is added up
//! over the calls of a process, and the driver is started once that sum would have paid for it. A long
//! batch then loses at most one start's time, and a short one starts no driver.

use std::collections::HashMap;
use std::sync::{LazyLock, Mutex};

use crate::{Algo, Backend};

/// One core's seconds for a foreground pixel, roughly, on thick objects.
const CPU_PER_PIXEL: f64 = 3e-9;
const CPU_PER_VOXEL: f64 = 20e-9;
/// The iterations that those stand for.
const FULL_RUN: u64 = 16;
/// Allowances, in seconds, for starting a driver and for a run on a device that is open. None has been
/// measured on hardware.
const GPU_START: f64 = 0.5;
const GPU_RUN_IN_2D: f64 = 2e-3;
const GPU_RUN_IN_3D: f64 = 10e-3;
/// A pixel's bit is copied twice in main memory, and crosses the bus twice.
const GPU_PER_PIXEL: f64 = 0.06e-9;

/// One run in this many goes to the slower back end, so that one unlucky time does not decide for good.
const RETRY_EVERY: u32 = 16;
/// That is left out where it is slower by more than this factor.
const RETRY_WITHIN: f64 = 3.0;

/// The size of a run.
#[derive(Clone, Copy)]
pub(super) struct Load {
    pub algo: Algo,
    pub is_3d: bool,
    pub pixels: u64,
    pub foreground: u64,
    pub max_iterations: u64,
}

/// Loads that are expected to behave alike.
#[derive(PartialEq, Eq, Hash)]
struct Class {
    algo: Algo,
    is_3d: bool,
    log_pixels: u32,
    log_foreground: u32,
    iterations: u64,
}

impl Load {
    /// Whether the GPU could win at all. Asking spares small inputs a lock and the start of the thread pool.
    pub fn is_large(&self) -> bool {
        self.on_one_core() > self.on_gpu()
    }

    fn on_one_core(&self) -> f64 {
        let per_pixel = if self.is_3d {
            CPU_PER_VOXEL
        } else {
            CPU_PER_PIXEL
        };
        let share = self.max_iterations.min(FULL_RUN) as f64 / FULL_RUN as f64;
        self.foreground as f64 * per_pixel * share
    }

    fn on_cpu(&self) -> f64 {
        self.on_one_core() / rayon::current_num_threads() as f64
    }

    fn on_gpu(&self) -> f64 {
        let per_run = if self.is_3d {
            GPU_RUN_IN_3D
        } else {
            GPU_RUN_IN_2D
        };
        per_run + self.pixels as f64 * GPU_PER_PIXEL
    }

    fn class(&self) -> Class {
        Class {
            algo: self.algo,
            is_3d: self.is_3d,
            log_pixels: self.pixels.max(1).ilog2(),
            log_foreground: self.foreground.max(1).ilog2(),
            iterations: self.max_iterations.min(FULL_RUN),
        }
    }
}

/// What has been seen of one class: each back end's times, as multiples of the model's.
#[derive(Default)]
struct Seen {
    cpu: Option<f64>,
    gpu: Option<f64>,
    choices: u32,
}

#[derive(Default)]
pub(super) struct Timings {
    classes: HashMap<Class, Seen>,
    /// Seconds that an open device would have saved so far.
    forgone: f64,
}

impl Timings {
    /// Uses the timings of this process, unless another thread is doing so. Waiting could be for ever
    /// in the child of a fork.
    pub fn with_shared<T>(use_them: impl FnOnce(&mut Self) -> T) -> Option<T> {
        static SHARED: LazyLock<Mutex<Timings>> = LazyLock::new(Mutex::default);
        let mut timings = SHARED.try_lock().ok()?;
        Some(use_them(&mut timings))
    }

    pub fn prefer_gpu(&mut self, load: &Load, is_open: bool) -> bool {
        let seen = self.classes.entry(load.class()).or_default();
        let cpu = load.on_cpu() * seen.cpu.unwrap_or(1.0);
        let gpu = load.on_gpu() * seen.gpu.unwrap_or(1.0);
        if !is_open {
            self.forgone += (cpu - gpu).max(0.0);
            return cpu > gpu && self.forgone > GPU_START;
        }
        seen.choices = seen.choices.wrapping_add(1);
        let is_close = cpu.max(gpu) < RETRY_WITHIN * cpu.min(gpu);
        let tries_slower = is_close && seen.choices.is_multiple_of(RETRY_EVERY);
        (gpu < cpu) != tries_slower
    }

    pub fn record(&mut self, load: &Load, backend: Backend, seconds: f64) {
        let seen = self.classes.entry(load.class()).or_default();
        let (factor, modelled) = match backend {
            Backend::Gpu => (&mut seen.gpu, load.on_gpu()),
            _ => (&mut seen.cpu, load.on_cpu()),
        };
        let newest = seconds / modelled;
        *factor = Some(factor.map_or(newest, |earlier| f64::midpoint(earlier, newest)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const VOLUME: Load = Load {
        algo: Algo::Lee,
        is_3d: true,
        pixels: 1 << 24,
        foreground: 1 << 22,
        max_iterations: u64::MAX,
    };

    /// The runs of 64 that go to the GPU, when each back end always takes these seconds.
    fn on_gpu(timings: &mut Timings, load: &Load, cpu: f64, gpu: f64) -> usize {
        let mut run = || {
            let is_gpu = timings.prefer_gpu(load, true);
            match is_gpu {
                true => timings.record(load, Backend::Gpu, gpu),
                false => timings.record(load, Backend::Cpu, cpu),
            }
            is_gpu
        };
        (0..64).filter(|_| run()).count()
    }

    #[test]
    fn a_batch_starts_the_driver_that_one_of_its_inputs_would_not() {
        let mut timings = Timings::default();
        timings.record(&VOLUME, Backend::Cpu, VOLUME.on_gpu() + 0.06);
        let first = (1..100).find(|_| timings.prefer_gpu(&VOLUME, false));
        assert_eq!(first, Some(9));

        let mut timings = Timings::default();
        timings.record(&VOLUME, Backend::Cpu, VOLUME.on_gpu() / 2.0);
        assert!((0..1000).all(|_| !timings.prefer_gpu(&VOLUME, false)));
    }

    #[test]
    fn times_seen_overrule_the_model() {
        let seen_on_cpu = |seconds| {
            let mut timings = Timings::default();
            timings.record(&VOLUME, Backend::Cpu, seconds);
            timings
        };
        assert_eq!(on_gpu(&mut seen_on_cpu(0.1), &VOLUME, 0.1, 1.0), 1);
        assert_eq!(on_gpu(&mut seen_on_cpu(0.1), &VOLUME, 0.1, 0.01), 64);
        assert_eq!(on_gpu(&mut seen_on_cpu(0.1), &VOLUME, 0.1, 0.07), 60);
    }

    #[test]
    fn one_unlucky_time_is_outgrown() {
        let mut timings = Timings::default();
        timings.record(&VOLUME, Backend::Cpu, 0.1);
        timings.record(&VOLUME, Backend::Gpu, 0.2);
        assert!(on_gpu(&mut timings, &VOLUME, 0.1, 0.02) > 24);
    }
}

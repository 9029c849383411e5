//! The engines against plain references. These tests live in the crate so that they can choose the
//! SIMD level and the device's limits.

mod agreement;
mod bitmap;
mod centerlines;
mod device_faults;
mod device_resident;
mod gpu_calls;
mod large_on_gpu;
mod lee;
mod lee_circuits;
mod reference;
mod rules;
mod samples;
mod surface;
mod topology;

use std::sync::LazyLock;

use crate::gpu::Context;
use crate::{Algo, Backend, Mask, Thinner};

const BACKENDS: [Backend; 2] = [Backend::Cpu, Backend::Gpu];

/// The kernels shaped for hardware and for software drivers, whichever the adapter is.
static SHAPES: LazyLock<[Context; 2]> =
    LazyLock::new(|| Context::shared().unwrap().in_both_shapes());

/// The shared device, with empty caches and a probe of its own.
fn fresh_context() -> Context {
    let [_, context] = Context::shared().unwrap().in_both_shapes();
    context
}

fn thin_on(backend: Backend, mask: &Mask, algo: Algo) -> Mask {
    run(Thinner::new(algo).backend(backend), mask)
}

fn run(thinner: Thinner, mask: &Mask) -> Mask {
    let run = |thinner: Thinner| {
        thinner
            .run(mask)
            .unwrap_or_else(|error| panic!("{thinner:?}: {error}"))
            .0
    };
    if thinner.backend != Backend::Gpu || thinner.algo.is_sequential() {
        return run(thinner);
    }
    let [hardware, software] = SHAPES
        .each_ref()
        .map(|context| run(thinner.context(context)));
    assert_same(&hardware, &software, (thinner, "the two shapes"));
    hardware
}

fn parallel_algorithms() -> impl Iterator<Item = Algo> {
    Algo::ALL
        .iter()
        .copied()
        .filter(|algo| !algo.is_sequential())
}

/// Like `assert_eq!`, and names the first pixel that differs.
#[track_caller]
fn assert_same(found: &Mask, expected: &Mask, case: impl std::fmt::Debug) {
    assert_eq!(found.shape(), expected.shape(), "{case:?}");
    if found != expected {
        let differs = |&[x, y, z]: &[usize; 3]| found.get(x, y, z) != expected.get(x, y, z);
        let wrong: Vec<_> = found
            .points()
            .chain(expected.points())
            .filter(differs)
            .collect();
        panic!(
            "{case:?}: {} pixels differ, one at {:?}\nfound {found:?}\nexpected {expected:?}",
            wrong.len(),
            wrong.first()
        );
    }
}

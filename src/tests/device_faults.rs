//! A device that is lost or full gives an error, or the CPU's whole result.

use fastrand::Rng;

use super::{assert_same, samples, thin_on};
use crate::gpu::Context;
use crate::{Algo, Backend, Error, Mask, Progress, Shape, Thinner};

/// `inject` is called before the run with 0, and then with the iterations done.
fn survives(inject: impl Fn(&Context, u64) + Sync, is_expected: impl Fn(&Error) -> bool) {
    for (algo, shape) in [
        (Algo::GuoHall, Shape::image(150, 150)),
        (Algo::Lee, Shape::volume(40, 40, 40)),
    ] {
        let solid = Mask::from_fn(shape, |_, _, _| true);
        let run_on = |backend| {
            let context = Context::new().unwrap();
            let watch = |progress: Progress| inject(&context, progress.iterations);
            Thinner::new(algo)
                .backend(backend)
                .context(&context)
                .progress(&watch)
                .run(&solid)
        };
        let fault = run_on(Backend::Gpu).unwrap_err();
        assert!(is_expected(&fault), "{fault}");

        let (skeleton, stats) = run_on(Backend::Auto).unwrap();
        assert_same(&skeleton, &thin_on(Backend::Cpu, &solid, algo), algo);
        assert!(
            stats.backend == Backend::Cpu && stats.fallback.as_ref().is_some_and(&is_expected),
            "{stats:?}"
        );
    }
}

#[test]
fn a_device_lost_before_the_run() {
    survives(
        |context, _| context.device().destroy(),
        |fault| matches!(fault, Error::Device(_)),
    );
}

#[test]
fn a_device_lost_in_the_middle_of_the_run() {
    let midway = |context: &Context, iterations| {
        if iterations > 0 {
            context.device().destroy();
        }
    };
    survives(midway, |fault| matches!(fault, Error::Device(_)));
}

#[test]
fn a_device_out_of_memory() {
    survives(
        |context, _| context.probe().memory = Some(1000),
        |fault| *fault == Error::DeviceMemory,
    );
}

#[test]
fn a_device_that_refuses_the_shaders() {
    let limits = wgpu::Limits {
        max_compute_invocations_per_workgroup: 2,
        ..Default::default()
    };
    let (context, dot) = (
        Context::with_limits(limits).unwrap(),
        Mask::from_fn(Shape::image(3, 3), |_, _, _| true),
    );
    assert!(matches!(
        context.thin(&dot, Algo::GuoHall),
        Err(Error::Device(_))
    ));
}

#[test]
fn threads_share_one_device() {
    std::thread::scope(|scope| {
        for seed in 0..4 {
            scope.spawn(move || {
                let mask = samples::blobs(&mut Rng::with_seed(seed), Shape::image(200, 200), 9);
                for algo in [Algo::ZhangSuen, Algo::GuoHall, Algo::ZhangSuen] {
                    assert_same(
                        &thin_on(Backend::Gpu, &mask, algo),
                        &thin_on(Backend::Cpu, &mask, algo),
                        algo,
                    );
                }
            });
        }
    });
}

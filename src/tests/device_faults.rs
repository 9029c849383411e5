//! A device that is lost, is full or drops work gives an error, or the CPU's whole result.

use fastrand::Rng;

use super::{assert_same, samples, thin_on};
use crate::gpu::Context;
use crate::{Algo, Backend, Error, Progress, Shape, Thinner};

/// `inject` is called before the run with 0, and then with the iterations done.
fn survives(inject: impl Fn(&Context, u64) + Sync, is_expected: impl Fn(&Error) -> bool) {
    for (algo, shape) in [
        (Algo::GuoHall, Shape::image(150, 150)),
        (Algo::Lee, Shape::volume(40, 40, 40)),
    ] {
        let solid = samples::solid(shape);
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
fn a_driver_that_drops_every_submission() {
    survives(
        |context, _| context.probe().dropped = 0..u64::MAX,
        |fault| fault.to_string().contains("dropped"),
    );
}

#[test]
fn any_one_dropped_submission_is_noticed_though_the_buffers_hold_a_good_result() {
    let in_pieces = wgpu::Limits {
        max_storage_buffer_binding_size: 16 << 10,
        ..Default::default()
    };
    for (limits, algo, shape) in [
        (Default::default(), Algo::GuoHall, Shape::image(300, 300)),
        (Default::default(), Algo::Lee, Shape::volume(30, 30, 30)),
        (in_pieces.clone(), Algo::GuoHall, Shape::image(60, 3000)),
        (in_pieces, Algo::Lee, Shape::volume(3, 3, 500)),
    ] {
        let context = Context::with_limits(limits).unwrap();
        let solid = samples::solid(shape);
        let expected = thin_on(Backend::Cpu, &solid, algo);
        let thinner = Thinner::new(algo).context(&context);
        thinner.run(&solid).unwrap();
        let submissions = context.probe().submissions;
        // A volume in slabs takes many alike, so only those at both ends are tried.
        let at_an_end = |index: &u64| *index < 10 || index + 6 >= submissions;
        for index in (0..submissions).filter(at_an_end) {
            // This run leaves its buffers, results included, for the next.
            assert_eq!(thinner.run(&solid).unwrap().1.backend, Backend::Gpu);
            let dropped = context.probe().submissions + index;
            context.probe().dropped = dropped..dropped + 1;
            let (skeleton, stats) = thinner.run(&solid).unwrap();
            assert_same(&skeleton, &expected, (shape, index));
            let is_noticed = matches!(stats.fallback, Some(Error::Device(_)));
            assert!(is_noticed, "{shape}, submission {index}: {stats:?}");
        }
    }
}

#[test]
fn memory_that_runs_out_before_or_during_the_upload_shrinks_the_blocks() {
    let context = Context::new().unwrap();
    let mask = samples::blobs(&mut Rng::with_seed(1), Shape::image(640, 3000), 9);
    let expected = thin_on(Backend::Cpu, &mask, Algo::GuoHall);
    // In half images. The second image meets the first limit, and the upload the second.
    for halves in [3, 5] {
        let half = size_of_val(mask.words()) as u64 / 2;
        context.probe().memory = Some(halves * half);
        let found = context.thin(&mask, Algo::GuoHall).unwrap();
        assert_same(&found, &expected, halves);
    }
}

#[test]
fn a_device_whose_limits_are_too_low_is_marked_and_says_which() {
    assert_eq!(Context::shared().unwrap().adapter().low_limits, None);
    let limits = wgpu::Limits {
        max_compute_invocations_per_workgroup: 2,
        ..wgpu::Limits::downlevel_defaults()
    };
    let context = Context::with_limits(limits).unwrap();
    let low_limits = context.adapter().low_limits.unwrap();
    assert!(low_limits.contains("4 storage buffers") && low_limits.contains("2 invocations"));

    let dot = samples::solid(Shape::image(3, 3));
    let error = context.thin(&dot, Algo::GuoHall).unwrap_err();
    assert!(matches!(&error, Error::Device(cause) if cause.contains(&low_limits)));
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

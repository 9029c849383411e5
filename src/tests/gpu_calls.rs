//! What surrounds the shaders: async calls, the caches, stacks, and the size of submissions.

use std::pin::pin;
use std::task::{Poll, Waker};

use fastrand::Rng;

use super::samples::{self, solid};
use super::{SHAPES, assert_same, fresh_context, thin_on};
use crate::gpu::{DeviceThinner, Pixels};
use crate::pipeline::Pipeline;
use crate::{Algo, Backend, Error, Mask, Shape, Thinner};

#[test]
fn async_calls_take_turns_on_one_thread() {
    let context = &SHAPES[1];
    let image = solid(Shape::image(700, 700));
    let volume = solid(Shape::volume(60, 60, 60));
    let mut first = pin!(context.thin_async(&image, Algo::GuoHall));
    let mut second = pin!(context.thin_async(&volume, Algo::Lee));
    let mut task = std::task::Context::from_waker(Waker::noop());
    // Neither can finish in one poll unless it waits for the device there.
    let mut results = [None, None];
    let mut polls = 0;
    while results.contains(&None) {
        for (future, result) in [first.as_mut(), second.as_mut()]
            .into_iter()
            .zip(&mut results)
        {
            if result.is_none()
                && let Poll::Ready(ready) = future.poll(&mut task)
            {
                *result = Some(ready.unwrap());
            }
        }
        polls += 1;
        std::thread::yield_now();
    }
    assert!(polls > 1);
    let [thinned_image, thinned_volume] = results.map(Option::unwrap);
    assert_same(
        &thinned_image,
        &thin_on(Backend::Cpu, &image, Algo::GuoHall),
        2,
    );
    assert_same(
        &thinned_volume,
        &thin_on(Backend::Cpu, &volume, Algo::Lee),
        3,
    );
}

#[test]
fn an_async_call_can_change_threads_or_be_dropped() {
    let context = &SHAPES[1];
    let image = solid(Shape::image(700, 700));
    let started = || {
        let mut future = Box::pin(context.thin_async(&image, Algo::GuoHall));
        let mut task = std::task::Context::from_waker(Waker::noop());
        assert!(future.as_mut().poll(&mut task).is_pending());
        future
    };
    drop(started());
    let future = started();
    let skeleton = std::thread::scope(|scope| scope.spawn(|| pollster::block_on(future)).join());
    let expected = thin_on(Backend::Cpu, &image, Algo::GuoHall);
    assert_same(&skeleton.unwrap().unwrap(), &expected, "moved");
}

/// Compiles only if a resident thinner and its future can go to other threads.
const _: fn(&mut DeviceThinner, Pixels) = |thinner, pixels| {
    fn is_shared(_: &(impl Send + Sync)) {}
    fn is_sent(_: impl Send) {}
    is_shared(thinner);
    is_sent(thinner.run_async(pixels, pixels));
};

#[test]
fn an_async_call_takes_what_a_blocking_one_takes() {
    let context = &SHAPES[1];
    let thin = |mask: &Mask, algo| pollster::block_on(context.thin_async(mask, algo));
    for (shape, algo) in [
        (Shape::image(30, 20), Algo::K3m),
        (Shape::volume(30, 20, 1), Algo::Surface),
        (Shape::image(0, 5), Algo::GuoHall),
    ] {
        let mask = solid(shape);
        assert_same(
            &thin(&mask, algo).unwrap(),
            &thin_on(Backend::Cpu, &mask, algo),
            algo,
        );
    }
    let refused = thin(&solid(Shape::volume(3, 3, 3)), Algo::GuoHall);
    assert!(matches!(refused, Err(Error::NeedsSlices { .. })));
}

#[test]
fn an_async_pipeline_does_the_whole_job_of_a_blocking_one() {
    let pierced = |x: usize, y: usize, _| (x % 30 < 9 || y % 25 < 7) && (x, y) != (4, 12);
    let image = Mask::from_fn(Shape::image(90, 70), pierced);
    let slices = Mask::from_fn(Shape::volume(40, 30, 3), pierced);
    let on_gpu = Pipeline::new().backend(Backend::Gpu).context(&SHAPES[1]);
    for (pipeline, mask, backend) in [
        (on_gpu.centerlines(true), &image, Backend::Gpu),
        (on_gpu.min_branch(30.0).trace(true), &image, Backend::Gpu),
        (on_gpu.max_iterations(1).prune(2), &image, Backend::Gpu),
        (on_gpu.min_object(10_000), &image, Backend::Gpu),
        (on_gpu.slices(true), &slices, Backend::Gpu),
        (on_gpu.reach_edge(true), &image, Backend::Cpu),
    ] {
        let found = pollster::block_on(pipeline.run_async(mask)).unwrap();
        let expected = pipeline.backend(Backend::Cpu).run(mask).unwrap();
        assert_eq!(found.stats.backend, backend);
        assert_same(&found.skeleton, &expected.skeleton, found.algo);
        assert_eq!(found.stats.skeleton, expected.stats.skeleton);
        assert_eq!(found.cleaned, expected.cleaned);
        assert_eq!(found.graph, expected.graph);
        assert_eq!(found.centerlines, expected.centerlines);
        assert_eq!(found.warnings, expected.warnings);
    }
}

#[test]
fn a_second_input_of_a_size_needs_no_new_buffer_or_pipeline() {
    let context = fresh_context();
    let mut rng = Rng::with_seed(1);
    assert_eq!(context.pipeline_count(), 0);
    // One pipeline signs receipts, the tiles have one, and Lee has four.
    for (algo, shape, pipelines) in [
        (Algo::GuoHall, Shape::image(300, 200), 2),
        (Algo::Surface, Shape::volume(40, 30, 20), 6),
    ] {
        context.thin(&solid(shape), algo).unwrap();
        let buffers = context.probe().buffers_created;
        for _ in 0..4 {
            let mask = samples::any(&mut rng, shape);
            let found = context.thin(&mask, algo).unwrap();
            assert_same(&found, &thin_on(Backend::Cpu, &mask, algo), algo);
        }
        assert_eq!(context.probe().buffers_created, buffers, "{algo}");
        assert_eq!(context.pipeline_count(), pipelines);
    }
}

#[test]
fn lee_takes_few_dispatches() {
    let volume = samples::blobs(&mut Rng::with_seed(2), Shape::volume(96, 96, 96), 12);
    for algo in [Algo::Lee, Algo::SkimageLee, Algo::Surface] {
        let thinner = Thinner::new(algo).backend(Backend::Gpu);
        let work = thinner.run(&volume).unwrap().1.work;
        assert!(work.dispatches < 16 * work.passes, "{algo}: {work:?}");
    }
}

#[test]
fn a_large_input_gets_fewer_steps_to_a_submission() {
    // The number of round trips for the same thinning, in a small frame and in a large one.
    let round_trips = |algo, object: Shape, frame: Shape| {
        let thinner = Thinner::new(algo).backend(Backend::Gpu);
        let mask = samples::placed(&solid(object), [0; 3], frame);
        thinner.run(&mask).unwrap().1.work.round_trips
    };
    let square = Shape::image(48, 48);
    assert_eq!(round_trips(Algo::GuoHall, square, square), 2);
    assert!(round_trips(Algo::GuoHall, square, Shape::image(16_000, 16_000)) > 2);
    let cube = Shape::volume(3, 3, 3);
    assert_eq!(round_trips(Algo::Lee, cube, cube), 2);
    assert!(round_trips(Algo::Lee, cube, Shape::volume(512, 512, 600)) > 2);
}

#[test]
fn a_stack_goes_in_one_run_and_each_mask_is_thinned_as_if_alone() {
    let mut rng = Rng::with_seed(3);
    let plain = Pipeline::new();
    for (shape, pipeline) in [
        (Shape::volume(20, 9, 7), plain),
        (Shape::volume(20, 9, 8), plain.algo(Algo::Surface)),
        (Shape::volume(70, 9, 6), plain.algo(Algo::SkimageLee)),
        (Shape::volume(20, 20, 9), plain.min_branch(4.0)),
        (Shape::volume(20, 20, 1), plain.algo(Algo::Surface)),
        (
            Shape::volume(20, 20, 3),
            plain.slices(true).max_iterations(2),
        ),
        (Shape::image(33, 21), plain.algo(Algo::OpencvGuoHall)),
    ] {
        let masks: Vec<_> = (0..12).map(|_| samples::any(&mut rng, shape)).collect();
        let anchors: Vec<_> = (0..12)
            .map(|_| samples::noise(&mut rng, shape, 0.01))
            .collect();
        for anchors in [&[][..], &anchors] {
            let run_on = |backend| {
                let inputs = masks.iter().map(Into::into).collect();
                let batch = pipeline.backend(backend).run_batch(shape, inputs, anchors);
                batch.unwrap()
            };
            let expected = run_on(Backend::Cpu);
            let found = run_on(Backend::Gpu);
            assert_eq!(found.skeletons, expected.skeletons, "{shape}");
            let [found, expected] = [found.stats, expected.stats];
            assert_eq!(
                (found.iterations, found.foreground, found.skeleton),
                (expected.iterations, expected.foreground, expected.skeleton)
            );
            // Alone, each mask would take two.
            assert!((2..12).contains(&found.work.round_trips), "{found:?}");
            assert_eq!(found.backend, Backend::Gpu);
        }
    }
}

#[test]
fn a_stack_past_the_device_memory_goes_one_mask_at_a_time() {
    let context = fresh_context();
    context.probe().memory = Some(100 << 10);
    let shape = Shape::volume(30, 30, 30);
    let cube = solid(shape);
    let pipeline = Pipeline::new().backend(Backend::Gpu).context(&context);
    let batch = pipeline.run_batch(shape, vec![(&cube).into(); 12], &[]);
    let expected = thin_on(Backend::Cpu, &cube, Algo::Lee);
    assert_eq!(batch.unwrap().skeletons, vec![expected; 12]);
}

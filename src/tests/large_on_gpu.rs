//! Seams between blocks and slabs, reached cheaply by lowering the device's limits.

use fastrand::Rng;

use super::{assert_same, parallel_algorithms, samples};
use crate::gpu::Context;
use crate::{Algo, Backend, Mask, Shape, Stats, Thinner};

fn with_binding(bytes: u64) -> Context {
    Context::with_limits(wgpu::Limits {
        max_storage_buffer_binding_size: bytes,
        ..Default::default()
    })
    .unwrap()
}

#[track_caller]
fn check(thinner: Thinner, context: &Context, mask: &Mask) -> Stats {
    let (expected, on_cpu) = thinner.backend(Backend::Cpu).run(mask).unwrap();
    let (found, stats) = thinner
        .backend(Backend::Gpu)
        .context(context)
        .run(mask)
        .unwrap();
    assert_same(&found, &expected, thinner);
    assert_eq!(
        (stats.iterations, stats.work.passes),
        (on_cpu.iterations, on_cpu.work.passes),
        "{thinner:?}"
    );
    stats
}

fn disc(shape: Shape, centre: [usize; 2], radius: usize) -> Mask {
    Mask::from_fn(shape, |x, y, _| {
        x.abs_diff(centre[0]).pow(2) + y.abs_diff(centre[1]).pow(2) < radius * radius
    })
}

#[test]
fn an_image_past_the_binding_limit_goes_in_blocks() {
    let mut rng = Rng::with_seed(1);
    let context = with_binding(64 << 10);
    for shape in [
        Shape::image(300, 2500),
        Shape::image(5000, 150),
        Shape::image(900, 1000),
    ] {
        let mask = samples::blobs(&mut rng, shape, 12);
        let anchors = samples::noise(&mut rng, shape, 0.001);
        for algo in [Algo::OpencvGuoHall, Algo::Hilditch] {
            assert!(check(Thinner::new(algo), &context, &mask).work.round_trips >= 4);
        }
        check(
            Thinner::new(Algo::HitOrMiss)
                .anchors(&anchors)
                .max_iterations(3),
            &context,
            &mask,
        );
    }
}

#[test]
fn an_object_thicker_than_the_halo_takes_several_rounds() {
    let context = with_binding(64 << 10);
    let mask = disc(Shape::image(500, 1500), [250, 660], 240);
    // Five passes do not divide a round, so later rounds start in the middle of an iteration.
    let kernels = "000/.1./111\n111/.1./000\n0.1/011/0.1\n1.0/110/1.0\n.00/110/.1."
        .parse()
        .unwrap();
    for thinner in [
        Thinner::new(Algo::ZhangSuen),
        Thinner::new(Algo::Hilditch),
        Thinner::new(Algo::HitOrMiss).kernels(&kernels),
    ] {
        assert!(check(thinner, &context, &mask).work.passes > 192);
    }
}

#[test]
fn an_image_past_the_device_memory_streams_through_it() {
    let context = Context::new().unwrap();
    let mask = samples::blobs(&mut Rng::with_seed(2), Shape::image(600, 4000), 12);
    context.probe().memory = Some(size_of_val(mask.words()) as u64);
    check(Thinner::new(Algo::GuoHall), &context, &mask);
}

#[test]
fn a_volume_past_the_binding_limit_goes_in_slabs_and_stays_on_the_device() {
    let mut rng = Rng::with_seed(3);
    let context = with_binding(16 << 10);
    for shape in [Shape::volume(70, 40, 70), Shape::volume(2000, 30, 4)] {
        let mask = samples::blobs(&mut rng, shape, 6);
        let anchors = samples::noise(&mut rng, shape, 0.001);
        for thinner in [
            Thinner::new(Algo::Lee).anchors(&anchors),
            Thinner::new(Algo::SkimageLee),
            Thinner::new(Algo::Surface),
        ] {
            let read_back = check(thinner, &context, &mask).work.bytes_read_back;
            assert!(
                (2 * (16 << 10)..2 * size_of_val(mask.words()) as u64).contains(&read_back),
                "{read_back}"
            );
        }
    }
}

#[test]
fn slabs_meet_at_any_place_in_a_layer_whichever_axis_is_outermost() {
    let mut rng = Rng::with_seed(4);
    let context = with_binding(8 << 10);
    for _ in 0..6 {
        let deep = Shape::volume(rng.usize(1..97), rng.usize(1..20), rng.usize(60..90));
        let wide = Shape::volume(rng.usize(900..1100), rng.usize(8..20), rng.usize(2..6));
        for shape in [deep, wide] {
            let algo = rng.choice([Algo::Lee, Algo::SkimageLee, Algo::Surface]);
            let mask = samples::any(&mut rng, shape);
            check(Thinner::new(algo.unwrap()), &context, &mask);
        }
    }
}

#[test]
fn traffic_is_one_bit_a_pixel_and_work_follows_the_front() {
    let context = Context::shared().unwrap();
    let shape = Shape::image(2048, 2048);
    let mask = disc(shape, [700, 900], 130);
    let bytes = shape.pixels() / 8;
    for algo in parallel_algorithms().filter(|algo| !algo.thins_volumes()) {
        let work = check(Thinner::new(algo), &context, &mask).work;
        assert!(
            work.bytes_uploaded.abs_diff(bytes) < 1024
                && work.bytes_read_back.abs_diff(bytes) < 1024,
            "{work:?}"
        );
        assert!(work.round_trips <= work.passes / 32 + 2, "{algo}: {work:?}");
        assert!(
            work.words_evaluated < work.passes * shape.pixels() / 32 / 10,
            "{algo}: {work:?}"
        );
    }
}

#[test]
fn a_sparse_volume_costs_far_less_than_its_frame() {
    let tube = Mask::from_fn(Shape::volume(256, 128, 128), |x, y, z| {
        x.abs_diff(z + 50).pow(2) + y.abs_diff(z).pow(2) < 30
    });
    for backend in super::BACKENDS {
        let work = Thinner::new(Algo::Lee)
            .backend(backend)
            .run(&tube)
            .unwrap()
            .1
            .work;
        assert!(
            work.words_evaluated < work.passes * tube.shape().pixels() / 32 / 10,
            "{backend}: {work:?}"
        );
    }
}

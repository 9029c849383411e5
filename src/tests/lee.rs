//! Lee's engines against the reference.

use fastrand::Rng;

use super::{BACKENDS, assert_same, reference, run, samples, thin_on};
use crate::{Algo, Backend, Mask, Shape, Thinner};

#[test]
fn noise_of_every_density_thins_as_in_the_reference() {
    let mut rng = Rng::with_seed(2);
    for density in [0.1, 0.2, 0.35, 0.5, 0.7, 0.9] {
        let volume = samples::noise(&mut rng, Shape::volume(67, 20, 18), density);
        for algo in [Algo::Lee, Algo::SkimageLee, Algo::Surface] {
            let expected = reference::thin(&volume, algo);
            BACKENDS.into_iter().for_each(|backend| {
                assert_same(&thin_on(backend, &volume, algo), &expected, (algo, backend))
            });
        }
    }
}

#[test]
fn a_shape_slides_across_word_and_tile_edges() {
    let shape = samples::blobs(&mut Rng::with_seed(3), Shape::volume(14, 12, 10), 5);
    let frame = Shape::volume(90, 30, 14);
    for algo in [Algo::Lee, Algo::SkimageLee, Algo::Surface] {
        for shift in 0..18 {
            let volume = samples::placed(&shape, [48 + shift, shift, shift % 4], frame);
            let expected = reference::thin(&volume, algo);
            BACKENDS.into_iter().for_each(|backend| {
                assert_same(
                    &thin_on(backend, &volume, algo),
                    &expected,
                    (algo, backend, shift),
                )
            });
        }
    }
}

#[test]
fn a_bar_of_any_width_along_any_axis_keeps_its_centre_line() {
    for (axis, width) in (0..3).flat_map(|axis| (2..=7).map(move |width| (axis, width))) {
        let mut extent = [width; 3];
        extent[axis] = 100;
        let bar = samples::solid(Shape::volume(extent[0], extent[1], extent[2]));
        for backend in BACKENDS {
            let line = thin_on(backend, &bar, Algo::Lee);
            for at in width + 1..99 - width {
                let section: Vec<_> = line.points().filter(|point| point[axis] == at).collect();
                assert_eq!(section.len(), 1, "axis {axis}, width {width}, at {at}");
                let is_central = |other: usize| {
                    other == axis || (2 * section[0][other]).abs_diff(width - 1) <= 1
                };
                assert!(
                    (0..3).all(is_central),
                    "axis {axis}, width {width}: {section:?}"
                );
            }
            assert_same(
                &thin_on(backend, &bar, Algo::SkimageLee),
                &reference::thin(&bar, Algo::SkimageLee),
                extent,
            );
        }
    }
}

/// Along x, each re-check in raster order hangs on the one before it.
fn chain(length: usize) -> Mask {
    let period = [["..", "##", ".#"], ["#.", "..", ".#"], [".#", "##", "##"]];
    Mask::from_fn(Shape::volume(length, 3, 3), |x, y, z| {
        period[z][y].as_bytes()[x % 2] == b'#'
    })
}

#[test]
fn long_chains_of_rechecks_thin_as_in_the_reference() {
    let frame = Shape::volume(1500, 24, 12);
    let mut volume = samples::placed(
        &samples::noise(&mut Rng::with_seed(4), Shape::volume(100, 4, 12), 0.6),
        [700, 20, 0],
        frame,
    );
    // Within a brick, across two, and across two layers.
    for origin in [[0, 0, 0], [1, 6, 1], [7, 11, 2], [2, 15, 7], [3, 1, 6]] {
        volume.unite(&samples::placed(&chain(1490), origin, frame));
    }
    assert_same(
        &thin_on(Backend::Cpu, &volume, Algo::SkimageLee),
        &reference::thin(&volume, Algo::SkimageLee),
        "chains",
    );
    // The GPU takes a round for each link.
    let short = chain(200);
    assert_same(
        &thin_on(Backend::Gpu, &short, Algo::SkimageLee),
        &reference::thin(&short, Algo::SkimageLee),
        "a chain",
    );
}

#[test]
fn a_chain_of_rechecks_takes_work_linear_in_its_length() {
    let thinner = Thinner::new(Algo::SkimageLee).backend(Backend::Cpu);
    let work = |length| thinner.run(&chain(length)).unwrap().1.work.words_evaluated;
    assert!(work(16_000) < 9 * work(2000));
}

#[test]
fn a_flat_volume_whose_layers_are_shared_among_threads() {
    let mut rng = Rng::with_seed(5);
    let patch = samples::blobs(&mut rng, Shape::volume(30, 20, 6), 4);
    let anchors = samples::noise(&mut rng, patch.shape(), 0.01);
    // The copies lie at even distances, which keeps the parity classes.
    let tiled = |patch: &Mask| {
        Mask::from_fn(Shape::volume(1400, 900, 6), |x, y, z| {
            x < 34 * 41 && y < 22 * 40 && patch.get(x % 34, y % 22, z)
        })
    };
    let volume = tiled(&patch);
    let all_anchors = tiled(&anchors);
    for algo in [Algo::Lee, Algo::SkimageLee, Algo::Surface] {
        let (expected, _) = reference::thin_with(&patch, algo, u64::MAX, &anchors);
        let thinner = Thinner::new(algo)
            .backend(Backend::Cpu)
            .anchors(&all_anchors);
        assert_same(&run(thinner, &volume), &tiled(&expected), algo);
    }
}

#[test]
fn planes_that_served_another_volume_change_no_voxel() {
    let mut rng = Rng::with_seed(7);
    // These are large enough for their planes to be kept. A run that is cut short leaves most bricks full.
    for (width, limit) in [(700, 1), (520, u64::MAX), (610, 2), (500, u64::MAX)] {
        let patch = samples::blobs(&mut rng, Shape::volume(30, 20, 18), 5);
        let framed = |patch: &Mask| {
            Mask::from_fn(Shape::volume(width, 600, 18), |x, y, z| patch.get(x, y, z))
        };
        let (expected, _) =
            reference::thin_with(&patch, Algo::Lee, limit, &Mask::new(patch.shape()));
        let thinner = Thinner::new(Algo::Lee)
            .backend(Backend::Cpu)
            .max_iterations(limit);
        assert_same(&run(thinner, &framed(&patch)), &framed(&expected), width);
    }
}

#[test]
fn a_deep_volume_stops_at_every_iteration_limit() {
    // The depth decides the size of the wavefront's diamonds.
    for depth in [41, 58, 150] {
        let volume = samples::blobs(&mut Rng::with_seed(6), Shape::volume(18, 17, depth), 8);
        let no_anchors = Mask::new(volume.shape());
        for algo in [Algo::Lee, Algo::SkimageLee, Algo::Surface] {
            for limit in [1, 2, 3, u64::MAX] {
                let (expected, iterations) =
                    reference::thin_with(&volume, algo, limit, &no_anchors);
                let thinner = Thinner::new(algo).backend(Backend::Cpu);
                let (found, stats) = thinner.max_iterations(limit).run(&volume).unwrap();
                assert_same(&found, &expected, (algo, limit));
                assert_eq!(stats.iterations, iterations, "{algo}");
            }
        }
    }
}

//! GPU = CPU = reference, at every SIMD level and thread count.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use fastrand::Rng;

use super::{BACKENDS, assert_same, parallel_algorithms, reference, run, samples, thin_on};
use crate::simd::testing::at_every_level;
use crate::{Algo, Backend, Error, Mask, Progress, Shape, Thinner};

#[test]
fn awkward_sizes_at_every_simd_level() {
    let mut rng = Rng::with_seed(1);
    let images = [
        (1, 1),
        (2, 2),
        (1, 70),
        (70, 1),
        (33, 31),
        (64, 8),
        (65, 129),
        (128, 17),
        (97, 113),
        (4200, 5),
        (3, 1000),
    ];
    let volumes = [
        (1, 1, 1),
        (2, 2, 2),
        (40, 9, 1),
        (33, 1, 9),
        (1, 7, 8),
        (64, 8, 5),
        (14, 13, 12),
        (200, 16, 2),
        (70, 9, 6),
    ];
    let images = images.map(|(width, height)| Shape::image(width, height));
    for shape in images
        .into_iter()
        .chain(volumes.map(|(width, height, depth)| Shape::volume(width, height, depth)))
    {
        let full = samples::solid(shape);
        for mask in [
            samples::any(&mut rng, shape),
            samples::noise(&mut rng, shape, 0.7),
            full,
            Mask::new(shape),
        ] {
            for &algo in Algo::ALL
                .iter()
                .filter(|algo| algo.thins_volumes() || !shape.is_volume())
            {
                let expected = reference::thin(&mask, algo);
                at_every_level(|level| {
                    assert_same(
                        &thin_on(Backend::Cpu, &mask, algo),
                        &expected,
                        (algo, level),
                    )
                });
                assert_same(
                    &thin_on(Backend::Gpu, &mask, algo),
                    &expected,
                    (algo, "gpu"),
                );
            }
        }
    }
}

#[test]
fn images_without_pixels() {
    for shape in [
        Shape::image(0, 0),
        Shape::image(0, 5),
        Shape::image(5, 0),
        Shape::volume(5, 5, 0),
    ] {
        for (&algo, backend) in Algo::ALL.iter().zip(BACKENDS.into_iter().cycle()) {
            assert_eq!(
                run(
                    Thinner::new(algo).backend(backend).slices(true),
                    &Mask::new(shape)
                ),
                Mask::new(shape)
            );
        }
    }
}

#[test]
fn a_shape_slides_across_word_tile_and_band_edges() {
    let mut rng = Rng::with_seed(2);
    let shape = samples::placed(
        &samples::blobs(&mut rng, Shape::image(46, 46), 20),
        [2, 2, 0],
        Shape::image(50, 50),
    );
    // Two CPU bands meet at row 240, and GPU tiles at row 224 and column 96.
    let frame = Shape::image(170, 480);
    for &algo in Algo::ALL {
        let skeleton = reference::thin(&shape, algo);
        for shift in 0..66 {
            let origin = [40 + shift, 180 + shift, 0];
            for backend in BACKENDS {
                let found = thin_on(backend, &samples::placed(&shape, origin, frame), algo);
                assert_same(
                    &found,
                    &samples::placed(&skeleton, origin, frame),
                    (algo, backend, origin),
                );
            }
        }
    }
}

#[test]
fn thick_objects_across_many_tiles() {
    let mask = samples::blobs(&mut Rng::with_seed(3), Shape::image(210, 500), 45);
    for &algo in Algo::ALL {
        let expected = reference::thin(&mask, algo);
        BACKENDS.into_iter().for_each(|backend| {
            assert_same(&thin_on(backend, &mask, algo), &expected, (algo, backend))
        });
    }
}

#[test]
fn the_sequential_family_across_long_rows_and_columns() {
    let mut rng = Rng::with_seed(4);
    // Its registers end, and its sets change to a new entry, at this pixel at every SIMD level.
    for (frame, origin) in [
        (Shape::image(32_900, 60), [32_738, 0, 0]),
        (Shape::image(60, 32_900), [0, 32_738, 0]),
    ] {
        for _ in 0..20 {
            let patch = samples::any(&mut rng, Shape::image(60, 60));
            for algo in [Algo::Kmm, Algo::K3m, Algo::ModifiedK3m] {
                let mask = samples::placed(&patch, origin, frame);
                let expected = reference::thin(&patch, algo);
                let expected = samples::placed(&expected, origin, frame);
                at_every_level(|level| {
                    assert_same(
                        &thin_on(Backend::Cpu, &mask, algo),
                        &expected,
                        (algo, level),
                    )
                });
            }
        }
    }
}

#[test]
fn the_sequential_family_across_bands_and_threads() {
    let mut rng = Rng::with_seed(9);
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(3)
        .build()
        .unwrap();
    // The first is large enough for threads. The others have too few, and just enough, spare bits in a word.
    for (width, height) in [(1030, 520), (63, 2100), (62, 2100), (5, 3100)] {
        let shape = Shape::image(width, height);
        let mut mask = samples::blobs(&mut rng, shape, 5);
        mask.unite(&samples::noise(&mut rng, shape, 0.1));
        let anchors = samples::noise(&mut rng, shape, 0.002);
        for (algo, limit) in [
            (Algo::Kmm, u64::MAX),
            (Algo::K3m, 3),
            (Algo::ModifiedK3m, u64::MAX),
        ] {
            // Modified K3M takes its bands across the columns.
            let turned = |it: &Mask| match algo {
                Algo::ModifiedK3m => it.transposed().unwrap(),
                _ => it.clone(),
            };
            let [mask, anchors] = [&mask, &anchors].map(turned);
            let (expected, iterations) = reference::thin_with(&mask, algo, limit, &anchors);
            let thinner = Thinner::new(algo).max_iterations(limit).anchors(&anchors);
            let (found, stats) = pool.install(|| thinner.run(&mask)).unwrap();
            assert_same(&found, &expected, (algo, shape));
            assert_eq!(stats.iterations, iterations, "{algo} {shape}");
        }
    }
}

#[test]
fn every_thread_count_gives_the_pixels_of_the_gpu() {
    let mut rng = Rng::with_seed(5);
    let image = samples::blobs(&mut rng, Shape::image(1700, 1301), 50);
    let volume = samples::blobs(&mut rng, Shape::volume(200, 100, 90), 6);
    let pools = [1, 2, 3, 13].map(|threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
    });
    for algo in parallel_algorithms() {
        let mask = if algo.thins_volumes() {
            &volume
        } else {
            &image
        };
        let expected = thin_on(Backend::Gpu, mask, algo);
        for pool in &pools {
            let found = pool.install(|| thin_on(Backend::Cpu, mask, algo));
            assert_same(&found, &expected, (algo, pool.current_num_threads()));
        }
    }
}

#[test]
fn iteration_limits_and_anchors() {
    let mut rng = Rng::with_seed(6);
    for &algo in Algo::ALL {
        for max_iterations in [0, 1, 2, 5, 9, u64::MAX] {
            let in_3d = algo.thins_volumes() && rng.bool();
            let shape = if in_3d {
                Shape::volume(70, 18, 14)
            } else {
                Shape::image(131, 120)
            };
            let density = if max_iterations % 2 == 1 { 0.01 } else { 0.0 };
            let mask = samples::blobs(&mut rng, shape, 14);
            let anchors = samples::noise(&mut rng, shape, density);
            let (expected, iterations) =
                reference::thin_with(&mask, algo, max_iterations, &anchors);
            for backend in BACKENDS {
                let thinner = Thinner::new(algo)
                    .backend(backend)
                    .max_iterations(max_iterations)
                    .anchors(&anchors);
                let (found, stats) = thinner.run(&mask).unwrap();
                assert_same(&found, &expected, (algo, backend, max_iterations));
                assert_eq!(
                    (stats.iterations, stats.foreground, stats.skeleton),
                    (iterations, mask.count(), expected.count())
                );
                assert_eq!(
                    stats.backend,
                    if algo.is_sequential() {
                        Backend::Cpu
                    } else {
                        backend
                    }
                );
            }
        }
    }
}

#[test]
fn slices_are_thinned_as_images_of_their_own() {
    let mut rng = Rng::with_seed(7);
    for (height, limit) in [(1, u64::MAX), (12, u64::MAX), (13, u64::MAX), (20, 3)] {
        let shape = Shape::volume(70, height, 4);
        let blobs = samples::blobs(&mut rng, shape, 6);
        let anchors = samples::noise(&mut rng, shape, 0.01);
        // One slice is finished long before the others.
        let volume = Mask::from_fn(shape, |x, y, z| {
            if z == 0 {
                rng.bool()
            } else {
                blobs.get(x, y, z)
            }
        });
        let slice = |mask: &Mask, z| mask.crop([0, 0, z], Shape::image(70, height)).unwrap();
        for &algo in Algo::ALL {
            for backend in BACKENDS {
                let found = run(
                    Thinner::new(algo)
                        .backend(backend)
                        .slices(true)
                        .anchors(&anchors)
                        .max_iterations(limit),
                    &volume,
                );
                for z in 0..4 {
                    let (expected, _) =
                        reference::thin_with(&slice(&volume, z), algo, limit, &slice(&anchors, z));
                    assert_same(&slice(&found, z), &expected, (algo, backend, z));
                }
            }
        }
    }
}

#[test]
fn a_block_is_exact_inside_a_halo_of_the_stated_reach() {
    let mut rng = Rng::with_seed(8);
    for &algo in Algo::ALL {
        let Some(reach) = algo.reach() else {
            assert!(algo.is_sequential() || [Algo::SkimageLee, Algo::Surface].contains(&algo));
            continue;
        };
        let shape = |extent| Shape::volume(0, 0, 0).resized(extent);
        let core = [16, 16, if algo == Algo::Lee { 8 } else { 1 }];
        let around =
            |margins: usize| shape([0, 1, 2].map(|axis| core[axis] + 2 * margins * reach[axis]));
        let thinner = Thinner::new(algo)
            .backend(Backend::Cpu)
            .max_iterations(1)
            .slices(algo != Algo::Lee);
        for _ in 0..4 {
            let whole = samples::noise(&mut rng, around(2), 0.6);
            let block = whole.crop(reach, around(1)).unwrap();
            let expected = run(thinner, &whole)
                .crop(reach.map(|reach| 2 * reach), shape(core))
                .unwrap();
            assert_same(
                &run(thinner, &block).crop(reach, shape(core)).unwrap(),
                &expected,
                algo,
            );
        }
    }
}

#[test]
fn progress_rises_and_cancelling_ends_the_run() {
    let square = Shape::image(300, 300);
    let cube = Shape::volume(40, 40, 40);
    for (algo, shape) in [
        (Algo::GuoHall, square),
        (Algo::Lee, cube),
        (Algo::K3m, square),
    ] {
        let solid = samples::solid(shape);
        for backend in BACKENDS {
            let cancel = AtomicBool::new(false);
            let seen = AtomicU64::new(0);
            let watch = |progress: Progress| {
                assert!(progress.iterations >= seen.swap(progress.iterations, Relaxed));
                cancel.store(progress.iterations > 0, Relaxed);
            };
            let result = Thinner::new(algo)
                .backend(backend)
                .progress(&watch)
                .cancel(&cancel)
                .run(&solid);
            assert_eq!(result.unwrap_err(), Error::Cancelled);
            assert!((1..100).contains(&seen.into_inner()), "{algo} {backend}");
        }
    }
}

#[test]
fn options_that_do_not_fit_are_refused() {
    let volume = Mask::new(Shape::volume(3, 3, 3));
    let image = Mask::new(Shape::image(3, 3));
    let kernels = "000/010/000".parse().unwrap();
    for (result, cause) in [
        (Thinner::new(Algo::GuoHall).run(&volume), "`slices`"),
        (Thinner::new(Algo::Lee).prune(1).run(&volume), "`slices`"),
        (
            Thinner::new(Algo::Lee).anchors(&image).run(&volume),
            "3x3x3 but the anchor mask is 3x3",
        ),
        (
            Thinner::new(Algo::GuoHall).kernels(&kernels).run(&image),
            "hit-or-miss",
        ),
    ] {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

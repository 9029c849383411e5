//! Topology, metrics and radii.

use fastrand::Rng;
use wirethin::Connectivity::{Eight, Four};
use wirethin::analysis::{Axis, Metrics, Topology, Tracer, project, radii, rebuild};
use wirethin::{Mask, Shape};

use crate::plain::{self, drawing};

#[test]
fn topology_of_images_equals_a_flood_fill() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..100 {
        let shape = plain::image_shape(&mut rng);
        let mask = plain::noise_or_blobs(&mut rng, shape);
        for connectivity in [Four, Eight] {
            let found = Topology::of(&mask, connectivity);
            assert_eq!(
                (found.components, found.holes),
                plain::flood_fill(&mask, connectivity),
                "{mask:?}"
            );
            assert_eq!(found.cavities, 0);
        }
    }
}

#[test]
fn topology_of_volumes_equals_a_flood_fill_and_a_count_of_cells() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..100 {
        let shape = plain::volume_shape(&mut rng);
        let mask = plain::noise_or_blobs(&mut rng, shape);
        for connectivity in [Four, Eight] {
            let found = Topology::of(&mask, connectivity);
            assert_eq!(
                (found.components, found.cavities),
                plain::flood_fill(&mask, connectivity)
            );
        }
        assert_eq!(
            Topology::of(&mask, Eight).euler_number(),
            plain::euler_number(&mask),
            "{mask:?}"
        );

        // A tunnel of the foreground is one of the background too.
        let padded = Shape::volume(shape.width() + 2, shape.height() + 2, shape.depth() + 2);
        let outside = Mask::from_fn(padded, |x, y, z| {
            !plain::has(&mask, [x, y, z].map(|at| at as i64 - 1))
        });
        assert_eq!(
            Topology::of(&mask, Four).holes,
            Topology::of(&outside, Eight).holes
        );
    }
}

#[test]
fn masks_without_pixels_measure_nothing() {
    for shape in [
        Shape::image(0, 0),
        Shape::image(0, 5),
        Shape::image(5, 0),
        Shape::volume(3, 3, 0),
    ] {
        let mask = Mask::new(shape);
        assert_eq!(Topology::of(&mask, Eight), Topology::default());
        assert_eq!(Metrics::of(&mask, Eight).unwrap().end_points, 0);
        assert!(radii(&mask, &mask, [1.0; 3]).unwrap().is_empty());
        assert_eq!(rebuild(&mask, &[], [1.0; 3]).unwrap(), mask);
        assert_eq!(Tracer::new().trace(&mask, &mask).unwrap().nodes(), []);
        assert_eq!(project(&mask, Axis::X).count(), 0);
    }
}

#[test]
fn thinning_rate_and_blocks_follow_their_definitions() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..40 {
        let shape = Shape::image(rng.usize(2..140), rng.usize(2..9));
        let mask = plain::noise(&mut rng, shape);
        let (mut triangles, mut blocks) = (0, 0);
        for [x, y, _] in plain::frame(shape, 0).filter(|&point| plain::has(&mask, point)) {
            let [p8, p9, p2, p3, p4] = [(-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
                .map(|(dx, dy)| u64::from(plain::has(&mask, [x + dx, y + dy, 0])));
            triangles += p8 * p9 + p9 * p2 + p2 * p3 + p3 * p4;
            blocks += p8 * p9 * p2;
        }
        let metrics = Metrics::of(&mask, Eight).unwrap();
        let most = 4 * (shape.width().max(shape.height()) - 1).pow(2);
        assert_eq!(
            metrics.thinning_rate,
            Some(1.0 - triangles as f64 / most as f64)
        );
        assert_eq!(metrics.blocks, blocks);
    }
    let cube = Metrics::of(
        &Mask::from_fn(Shape::volume(2, 2, 2), |_, _, _| true),
        Eight,
    )
    .unwrap();
    assert_eq!((cube.blocks, cube.thinning_rate), (6, None));
}

#[test]
fn projections_keep_the_other_two_axes() {
    let dot = Mask::from_fn(Shape::volume(70, 5, 4), |x, y, z| [x, y, z] == [66, 3, 1]);
    for (axis, shape, point) in [
        (Axis::X, (5, 4), [3, 1, 0]),
        (Axis::Y, (70, 4), [66, 1, 0]),
        (Axis::Z, (70, 5), [66, 3, 0]),
    ] {
        let shadow = project(&dot, axis);
        assert_eq!(shadow.shape(), Shape::image(shape.0, shape.1));
        assert_eq!(shadow.points().collect::<Vec<_>>(), [point]);
    }
}

/// The spacings are short binary fractions, so both sides compute without rounding.
#[test]
fn radii_equal_brute_force_and_rebuild_stays_inside() {
    let mut rng = Rng::with_seed(4);
    for case in 0..120 {
        let (shape, largest) = match case % 4 {
            0 => (plain::image_shape(&mut rng), 9),
            1 => (plain::volume_shape(&mut rng), 6),
            2 => (Shape::image(rng.usize(100..330), rng.usize(70..200)), 150),
            _ => (
                Shape::volume(rng.usize(30..80), rng.usize(30..45), rng.usize(30..45)),
                50,
            ),
        };
        let mut object = plain::blobs(&mut rng, shape, largest);
        if case % 5 == 0 {
            object = Mask::from_fn(shape, |_, _, _| rng.u64(..shape.pixels()) > 4);
        }
        let probes = Mask::from_fn(shape, |_, _, _| rng.u64(..shape.pixels()) < 40);
        let spacing = [(); 3].map(|()| [1.0, 1.0, 0.375, 2.5, 7.0][rng.usize(..5)]);
        let found = radii(&object, &probes, spacing).unwrap();
        assert_eq!(
            found,
            plain::radii(&object, &probes, spacing),
            "{shape} at {spacing:?}"
        );

        let awkward = spacing.map(|step| step * (0.1 + rng.f64()));
        for spacing in [spacing, awkward] {
            let rebuilt =
                rebuild(&probes, &radii(&object, &probes, spacing).unwrap(), spacing).unwrap();
            assert!(
                plain::is_within(&rebuilt, &object),
                "{shape} at {spacing:?}"
            );
        }
    }
}

#[test]
fn the_discs_of_all_pixels_rebuild_the_object() {
    let mut rng = Rng::with_seed(5);
    let object = plain::blobs(&mut rng, Shape::image(300, 200), 60);
    assert!(
        object.count() > 1 << 14,
        "enough to be measured in parallel"
    );
    let spacing = [0.3, 0.7, 1.0];
    assert_eq!(
        rebuild(&object, &radii(&object, &object, spacing).unwrap(), spacing).unwrap(),
        object
    );
}

#[test]
fn an_infinite_z_spacing_measures_slices() {
    let slab = Mask::from_fn(Shape::volume(99, 99, 3), |x, _, z| z != 1 || x > 45);
    let axis = Mask::from_fn(slab.shape(), |x, y, _| (x, y) == (49, 49));
    let spacing = [1.0, 1.0, f64::INFINITY];
    assert_eq!(radii(&slab, &axis, spacing).unwrap(), [50.0, 4.0, 50.0]);
    assert_eq!(
        rebuild(&axis, &[0.0, 1.25, 0.0], spacing).unwrap().count(),
        5
    );
}

#[test]
fn bad_arguments_are_refused() {
    let (dot, pair) = (drawing("#"), drawing("##"));
    assert!(
        radii(&dot, &pair, [1.0; 3])
            .unwrap_err()
            .to_string()
            .contains("same shape")
    );
    for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(
            radii(&dot, &dot, [1.0, bad, 1.0])
                .unwrap_err()
                .to_string()
                .contains("spacing")
        );
    }
    assert!(
        rebuild(&pair, &[1.0], [1.0; 3])
            .unwrap_err()
            .to_string()
            .contains("1 radii")
    );
    assert!(
        rebuild(&dot, &[f32::NAN], [1.0; 3])
            .unwrap_err()
            .to_string()
            .contains("NaN")
    );
    assert_eq!(rebuild(&dot, &[f32::MAX], [1.0; 3]).unwrap(), dot);
    let volume = Mask::new(Shape::volume(2, 2, 2));
    assert!(
        Metrics::of(&volume, Four)
            .unwrap_err()
            .to_string()
            .contains("26-connected")
    );
}

#[test]
fn large_balls_that_overlap_rebuild_to_their_union() {
    let mut rng = Rng::with_seed(41);
    for case in 0..30 {
        let shape = match case % 3 {
            0 => Shape::image(70, 260),
            _ => Shape::volume(30, 34, 26),
        };
        let spacing = [1.0, 0.5, if case % 3 == 1 { f64::INFINITY } else { 1.25 }];
        // Centres share lines, so that balls hide each other along every axis.
        let centres = Mask::from_fn(shape, |x, y, _| {
            x % 16 == 3 && y % 7 < 2 && rng.u8(..9) == 0
        });
        let largest = if shape.is_volume() { 9.0 } else { 40.0 };
        let radii = Vec::from_iter(centres.points().map(|_| rng.f32() * largest));
        let balls = Vec::from_iter(centres.points().zip(&radii));
        let expected = Mask::from_fn(shape, |x, y, z| {
            balls.iter().any(|&(centre, &radius)| {
                let apart = |k: usize| match [x, y, z][k].abs_diff(centre[k]) {
                    0 => 0.0,
                    steps => (steps as f64 * spacing[k]).powi(2),
                };
                (0..3).map(apart).sum::<f64>() < f64::from(radius).powi(2)
            })
        });
        assert_eq!(
            rebuild(&centres, &radii, spacing).unwrap(),
            expected,
            "case {case}"
        );
    }
}

#[test]
fn every_voxel_of_a_thick_solid_gets_its_radius() {
    let cube = Mask::from_fn(Shape::volume(70, 70, 70), |x, y, z| {
        [x, y, z] != [30, 31, 32]
    });
    let expected = cube.points().map(|point| {
        let to_frame = point.map(|at| (at + 1).min(70 - at).pow(2));
        let to_flaw = (0..3).map(|k| point[k].abs_diff(30 + k).pow(2)).sum();
        (to_frame.into_iter().fold(to_flaw, usize::min) as f64).sqrt() as f32
    });
    let found = radii(&cube, &cube, [1.0; 3]).unwrap();
    assert!(expected.eq(found.iter().copied()));
    assert_eq!(rebuild(&cube, &found, [1.0; 3]).unwrap(), cube);
}

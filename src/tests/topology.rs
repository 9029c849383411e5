//! What the algorithms promise to keep, and what some are known to lose.

use fastrand::Rng;

use super::{BACKENDS, samples, thin_on};
use crate::analysis::Topology;
use crate::{Algo, Backend, Bitmap, Connectivity, Mask, Shape, Volume};

#[test]
fn every_algorithm_that_claims_it_keeps_topology() {
    let mut rng = Rng::with_seed(1);
    for round in 0..160 {
        let width = rng.usize(1..80);
        let height = rng.usize(1..40);
        let shape = if round % 4 == 0 {
            Shape::volume(width, height, rng.usize(1..20))
        } else {
            Shape::image(width, height)
        };
        let mask = samples::any(&mut rng, shape);
        let backend = BACKENDS[usize::from(round % 5 == 0)];
        for &algo in Algo::ALL
            .iter()
            .filter(|algo| algo.keeps_topology() && (algo.thins_volumes() || !shape.is_volume()))
        {
            let [before, after] = [&mask, &thin_on(backend, &mask, algo)]
                .map(|mask| Topology::of(mask, algo.connectivity()));
            assert_eq!(before, after, "{algo} on {mask:?}");
        }
    }
}

#[test]
fn every_algorithm_that_does_not_claim_it_loses_an_object() {
    let block = Bitmap::from_drawing(".... .##. .##. ....");
    let bar = Volume::from_fn(100, 4, 4, |_, _, _| true);
    for &algo in Algo::ALL.iter().filter(|algo| !algo.keeps_topology()) {
        let object: &Mask = if algo.thins_volumes() { &bar } else { &block };
        BACKENDS
            .into_iter()
            .for_each(|backend| assert_eq!(thin_on(backend, object, algo).count(), 0, "{algo}"));
    }
}

#[test]
fn kmm_keeps_a_vertical_stroke_of_every_width() {
    for width in 2..=10 {
        let stroke = Bitmap::from_fn(20, 70, |x, y| {
            (5..5 + width).contains(&x) && (5..65).contains(&y)
        });
        let line = thin_on(Backend::Cpu, &stroke, Algo::Kmm);
        for y in 5 + width..65 - width {
            assert_eq!(
                (0..20).filter(|&x| line.get(x, y, 0)).count(),
                1,
                "width {width}, row {y}: {line:?}"
            );
        }
    }
}

/// Of the 72 flat ends of strokes at 12 angles and 3 widths, those whose line comes nearer to a side
/// of the stroke than to its axis.
fn ends_that_leave_the_axis(algo: Algo) -> usize {
    let mut strays = 0;
    for degrees in (0..180).step_by(15) {
        let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
        let along = |x: usize, y: usize| (x as f64 - 49.5) * cos + (y as f64 - 49.5) * sin;
        let across = |x: usize, y: usize| (y as f64 - 49.5) * cos - (x as f64 - 49.5) * sin - 0.25;
        for half_width in [3.5, 5.0, 7.5] {
            let stroke = Bitmap::from_fn(100, 100, |x, y| {
                along(x, y).abs() < 35.0 && across(x, y).abs() < half_width
            });
            let line = thin_on(Backend::Cpu, &stroke, algo);
            for end in [-1.0, 1.0] {
                let half = line.points().filter(|&[x, y, _]| along(x, y) * end > 0.0);
                let furthest = half.map(|[x, y, _]| across(x, y).abs()).reduce(f64::max);
                strays += usize::from(furthest.unwrap() > half_width / 2.0);
            }
        }
    }
    strays
}

#[test]
fn rosenfeld_keeps_flat_ends_on_their_axis_and_guo_hall_does_not() {
    assert_eq!(ends_that_leave_the_axis(Algo::Rosenfeld), 0);
    assert_eq!(ends_that_leave_the_axis(Algo::GuoHall), 46);
}

#[test]
fn lee_keeps_a_torus_a_hollow_ball_and_a_slab() {
    let solid = |holds: fn(f32, f32, f32) -> bool| {
        Volume::from_fn(40, 40, 40, |x, y, z| {
            holds(x as f32 - 19.5, y as f32 - 19.5, z as f32 - 19.5)
        })
    };
    let torus = solid(|x, y, z| (x.hypot(y) - 12.0).hypot(z) < 5.0);
    let hollow_ball = solid(|x, y, z| (8.0..15.0).contains(&x.hypot(y).hypot(z)));
    let slab = solid(|_, _, z| z.abs() < 2.0);
    for backend in BACKENDS {
        for (volume, tunnels, cavities, most) in [
            (&torus, 1, 0, 100),
            (&hollow_ball, 0, 1, 2000),
            (&slab, 0, 0, 150),
        ] {
            let skeleton = thin_on(backend, volume, Algo::Lee);
            let kept = Topology::of(&skeleton, Connectivity::Eight);
            assert_eq!(
                (kept.components, kept.holes, kept.cavities),
                (1, tunnels, cavities)
            );
            assert!(
                skeleton.count() <= most,
                "{} voxels are left",
                skeleton.count()
            );
        }
    }
}

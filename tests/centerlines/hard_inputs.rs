//! Noise, blocks and specks get a sound answer, and the same one on any number of threads.

use wirethin::analysis::{FillHoles, Topology};
use wirethin::centerlines::Centerlines;
use wirethin::{Connectivity, Mask, Shape};

use crate::phantom::*;

fn noise(shape: Shape, density: f64, seed: u64) -> Mask {
    let mut rng = fastrand::Rng::with_seed(seed);
    Mask::from_fn(shape, |_, _, _| rng.f64() < density)
}

/// Every number is finite, branches end on their nodes, and no object or loop is lost or made.
#[track_caller]
fn assert_sound(mask: &Mask, lines: &Centerlines) {
    let shape = mask.shape();
    let is_in_frame = |point: &[f64; 3]| {
        let mut axes = point
            .iter()
            .zip([shape.width(), shape.height(), shape.depth()]);
        axes.all(|(at, side)| (-0.5..=side as f64 - 0.5).contains(at))
    };
    assert!(lines.points().iter().all(is_in_frame));
    assert!(
        lines
            .radii()
            .iter()
            .all(|radius| radius.is_normal() && *radius > 0.0)
    );
    assert!(
        lines
            .nodes()
            .iter()
            .all(|node| is_in_frame(&node.position) && node.radius.is_normal())
    );
    for branch in lines.branches() {
        let points = &lines.points()[branch.span.clone()];
        assert_eq!(points[0], lines.nodes()[branch.source].position);
        assert_eq!(
            points[points.len() - 1],
            lines.nodes()[branch.target].position
        );
        assert!(branch.length.is_finite() && branch.tortuosity.is_none_or(f64::is_finite));
        assert!(branch.min_radius <= branch.mean_radius && branch.mean_radius <= branch.max_radius);
        assert_eq!(branch.component, lines.nodes()[branch.target].component);
    }
    let topology = Topology::of(mask, Connectivity::Eight);
    let loops = lines.branches().len() + lines.roots().len() - lines.nodes().len();
    assert_eq!(
        (lines.roots().len() as u64, loops as u64),
        (topology.components, topology.holes)
    );
}

#[test]
fn noise_keeps_its_objects_and_loops() {
    let unfilled = pipeline().fill_holes(FillHoles::None);
    for seed in 0..24 {
        let density = 0.1 + 0.035 * seed as f64;
        let spacing = [[1.0; 3], [1.0, 1.0, 2.5], [3.0, 1.0, 1.0]][seed as usize % 3];
        for shape in [Shape::image(70, 50), Shape::volume(14, 13, 12)] {
            let mask = noise(shape, density, seed);
            assert_sound(&mask, &fit(unfilled.spacing(spacing), &mask));
            let options = unfilled.reach_edge(true).extend_ends(true).min_branch(3.0);
            assert_sound(&mask, &fit(options, &mask));
        }
    }
}

#[test]
fn blocks_slivers_and_nothing() {
    for shape in [
        Shape::image(0, 0),
        Shape::image(1, 1),
        Shape::image(1, 90),
        Shape::image(300, 200),
        Shape::volume(5, 0, 5),
        Shape::volume(1, 1, 40),
        Shape::volume(40, 40, 40),
    ] {
        for is_solid in [false, true] {
            let mask = Mask::from_fn(shape, |_, _, _| is_solid);
            for spacing in [[1.0; 3], [1e-9, 1.0, 1e6]] {
                assert_sound(
                    &mask,
                    &fit(pipeline().spacing(spacing).reach_edge(true), &mask),
                );
            }
        }
    }
}

#[test]
fn many_specks() {
    let specks = Mask::from_fn(Shape::image(400, 400), |x, y, _| x % 2 == 0 && y % 2 == 0);
    assert_sound(&specks, &fit(pipeline(), &specks));
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let mask = noise(Shape::image(400, 300), 0.42, 1);
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| fit(pipeline(), &mask))
    };
    assert!(on(1) == on(3));
}

//! Spurs, corners, and shapes that are no tubes.

use glam::DVec3;
use wirethin::analysis::{FillHoles, NodeKind};
use wirethin::{Mask, Shape};

use crate::phantom::*;

#[test]
fn spurs_go_and_twigs_stay_whatever_their_length() {
    // The bump on the trunk makes a longer branch than the twig on the stem does.
    let trunk = [10..290, 20..61];
    let bump = [60..63, 15..20];
    let stem = [150..153, 61..140];
    let twig = [153..163, 100..103];
    let lines = fit(pipeline(), boxes(300, 150, &[trunk, bump, stem, twig]));
    assert_eq!(degrees(&lines), [1, 1, 1, 1, 3, 3]);
    assert!(
        positions(&lines, NodeKind::End)
            .iter()
            .all(|end| end.y > 35.0)
    );
}

#[test]
fn a_stub_as_thick_as_its_trunk_stays() {
    for seed in 0..20 {
        let trunk = rod(point(-30.0, 0.0), point(30.0, 0.0), 4.2);
        let stub = rod(DVec3::ZERO, point(0.0, 9.0), 4.0);
        let lines = Phantom::posed(seed, IMAGE, vec![trunk, stub]).lines();
        assert_eq!(degrees(&lines), [1, 1, 1, 3], "seed {seed}");
    }
}

#[test]
fn a_head_of_any_width_does_not_cost_a_spine_its_neck() {
    for half in (0..20).map(|step| f64::from(step) / 2.0) {
        let trunk = rod(point(35.0, 30.0), point(165.0, 30.0), 20.0);
        let neck = rod(point(100.0, 30.0), point(100.0, 66.0), 4.0);
        let head = rod(point(100.0 - half, 67.0), point(100.0 + half, 67.0), 3.0);
        let lines = fit(pipeline(), image(200, 110, vec![trunk, neck, head]));
        assert!(closest(&lines, point(100.0, 58.0)) < 1.5, "{half}");
    }
}

#[test]
fn the_bar_of_a_bold_a_stays_below_its_hole() {
    for (top, y) in [(3.0, 42.0), (3.0, 44.0), (4.0, 42.0)] {
        let leg = |side: f64| {
            rod(
                point(35.0 + 22.0 * side, 70.0),
                point(35.0 + top * side, 10.0),
                7.0,
            )
        };
        let half = top + (22.0 - top) * (y - 10.0) / 60.0;
        let bar = rod(point(35.0 - half, y), point(35.0 + half, y), 7.0);
        let letter = image(70, 80, vec![leg(-1.0), leg(1.0), bar]);
        let lines = fit(pipeline().fill_holes(FillHoles::None), &letter);
        let miss = closest(&lines, point(35.0, y));
        assert!(miss < 3.0, "with the bar at {y}: {miss}");
    }
}

#[test]
fn a_twig_that_runs_beside_its_trunk_stays() {
    let trunk = [10..290, 20..61];
    let stalk = [150..153, 61..67];
    let twig = [150..178, 64..67];
    let lines = fit(pipeline(), boxes(300, 80, &[trunk, stalk, twig]));
    assert_eq!(degrees(&lines), [1, 1, 1, 3]);
    assert_near(closest(&lines, point(174.0, 65.0)), 0.0, 0.5);
}

#[test]
fn a_side_branch_has_its_own_radius_and_does_not_dent_its_parent() {
    let trunk = rod(point(25.0, 25.3), point(135.0, 25.3), 14.0);
    let side = rod(point(80.2, 25.3), point(80.2, 90.0), 2.5);
    let lines = fit(pipeline(), image(160, 100, vec![trunk, side]));
    assert_near(
        positions(&lines, NodeKind::Junction)[0].distance(point(80.2, 25.3)),
        0.0,
        0.8,
    );
    let side = lines
        .branches()
        .iter()
        .find(|it| it.mean_radius < 5.0)
        .unwrap();
    assert_near(side.max_radius, 2.5, 0.3);
}

#[test]
fn a_corner_stays_sharp_and_a_bend_stays_round() {
    for (seed, angle) in [(0, 50.0), (1, 90.0), (2, 135.0)] {
        let arm = |degrees| rod(DVec3::ZERO, polar(70.0, degrees), 4.0);
        let phantom = Phantom::posed(seed, IMAGE, vec![arm(0.0), arm(angle)]);
        let lines = phantom.lines();
        assert_eq!(degrees(&lines), [1, 1]);
        let miss = closest(&lines, phantom.axes[0][0].0);
        assert!(miss < 0.8, "at {angle} degrees: {miss}");
    }
    let bend = curve(|t| (polar(10.0, 90.0 * t), 4.0));
    let flanks = [
        rod(point(10.0, 0.0), point(10.0, -50.0), 4.0),
        rod(point(0.0, 10.0), point(-50.0, 10.0), 4.0),
    ];
    let phantom = Phantom::posed(3, IMAGE, [bend].into_iter().chain(flanks).collect());
    assert_near(phantom.lines().length(), phantom.length(), 0.8);
}

/// The share of the centre lines' points that lie far from the thinned lines.
fn straying(mask: &Mask) -> f64 {
    let output = pipeline().trace(true).run(mask).unwrap();
    let (graph, lines) = output.graph.zip(output.centerlines).unwrap();
    let is_near = |point: DVec3| {
        let mut balls = graph.points().iter().zip(graph.radii());
        balls.any(|(pixel, &radius)| {
            point.distance(DVec3::from_array(pixel.map(f64::from))) <= 1.5 + f64::from(radius) / 2.0
        })
    };
    let strays = lines
        .points()
        .iter()
        .filter(|&&point| !is_near(point.into()));
    strays.count() as f64 / lines.points().len() as f64
}

#[test]
fn lines_stay_in_the_middle_of_blobs_and_plates() {
    for seed in 0..6 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut centre = point(100.0, 100.0);
        let blob = |_| {
            centre = (centre + polar(22.0, 360.0 * rng.f64()))
                .clamp(point(40.0, 40.0), point(160.0, 160.0));
            rod(
                centre,
                centre + polar(30.0, 360.0 * rng.f64()),
                3.0 + 22.0 * rng.f64().powi(2),
            )
        };
        let share = straying(&image(220, 220, (0..14).map(blob).collect()));
        assert!(share <= 0.03, "seed {seed}: {share}");
    }
    let plate = Mask::from_fn(Shape::volume(96, 46, 12), |x, y, z| {
        (3..93).contains(&x) && (3..43).contains(&y) && (3..8).contains(&z)
    });
    assert_eq!(straying(&plate), 0.0);
}

#[test]
fn round_objects_are_dots() {
    let disc = rod(point(60.3, 30.6), point(60.3, 30.6), 14.0);
    let mut mask = image(90, 60, vec![disc]);
    mask.set(5, 5, 0, true);
    let lines = fit(pipeline(), &mask);
    assert_eq!(degrees(&lines), [0, 0]);
    let [speck, disc] = lines.nodes() else {
        unreachable!()
    };
    let [speck, disc] = if speck.radius < disc.radius {
        [speck, disc]
    } else {
        [disc, speck]
    };
    assert_eq!((speck.position, speck.radius), ([5.0, 5.0, 0.0], 0.5));
    assert_near(point(60.3, 30.6).distance(disc.position.into()), 0.0, 0.2);
    assert_near(disc.radius, 14.0, 0.1);
}

#[test]
fn one_long_voxel_is_a_dot() {
    let voxel = Mask::from_fn(Shape::volume(3, 3, 3), |x, y, z| [x, y, z] == [1; 3]);
    for depth in [2.0, 3.0, 5.0] {
        assert_eq!(
            degrees(&fit(pipeline().spacing([1.0, 1.0, depth]), &voxel)),
            [0]
        );
    }
}

#[test]
fn a_thin_tip_that_curls_back_to_its_own_trunk_keeps_its_turn() {
    // The tip stops four pixels short of the trunk, well within the reach of the trunk's balls.
    let hook = [
        rod(point(60.0, 35.0), point(60.0, 70.0), 1.5),
        rod(point(60.0, 70.0), point(20.0, 70.0), 1.5),
        rod(point(20.0, 70.0), point(20.0, 20.0), 1.5),
        rod(point(20.0, 20.0), point(380.0, 20.0), 10.0),
    ];
    let lines = fit(pipeline(), image(400, 90, hook.to_vec()));
    assert_eq!(degrees(&lines), [1, 1]);
    assert!(closest(&lines, point(40.0, 70.0)) < 1.0);
}

//! Lines, lengths, radii and graphs of round tubes, at seeded sizes and angles.

use glam::DVec3;
use wirethin::Connectivity;
use wirethin::analysis::Topology;

use crate::phantom::*;

/// Every pose must have the true graph, and the mean errors must be small.
#[track_caller]
fn check(true_degrees: &[usize], axes: impl Fn(f64) -> Vec<Axis>) {
    let kinds = [
        (IMAGE, 8),
        (VOLUME, 3),
        (DVec3::new(1.0, 2.0, 0.0), 3),
        (DVec3::new(1.0, 1.0, 3.0), 3),
    ];
    for (spacing, seeds) in kinds {
        let mut means = DVec3::ZERO;
        for seed in 0..seeds {
            let radius = 1.0 + spacing.max_element() + 0.7 * seed as f64;
            // Thick slices can bridge a narrow crotch, which makes a loop that the axes lack.
            let poses = (seed..)
                .step_by(100)
                .map(|seed| Phantom::posed(seed, spacing, axes(radius)));
            let loops = u64::from(true_degrees == [2]);
            let is_faithful =
                |it: &Phantom| Topology::of(&it.mask, Connectivity::Eight).holes == loops;
            let phantom = poses.take(9).find(is_faithful).unwrap();
            let lines = phantom.lines();
            assert_eq!(
                degrees(&lines),
                true_degrees,
                "spacing {spacing}, seed {seed}"
            );
            let [line, radius] = phantom.errors(&lines);
            let length = (lines.length() / phantom.length() - 1.0).abs();
            means += DVec3::new(line, radius, length) / seeds as f64;
        }
        let most = DVec3::new(0.12, 0.13, 0.007) * spacing.max_element().min(2.0);
        assert!(
            means.cmplt(most).all(),
            "spacing {spacing}: line, radius, length {means}"
        );
    }
}

#[test]
fn a_straight_stroke() {
    check(&[1, 1], |radius| {
        vec![rod(DVec3::ZERO, polar(70.0, 0.0), radius)]
    });
}

#[test]
fn a_ring() {
    check(&[2], |radius| {
        vec![curve(|t| (polar(3.0 * radius + 6.0, 360.0 * t), radius))]
    });
}

#[test]
fn a_tapering_wave() {
    check(&[1, 1], |radius| {
        vec![curve(|t| {
            (
                point(18.0 * t, 1.5 * (12.0 * t).sin()) * radius,
                radius * (1.2 - 0.4 * t),
            )
        })]
    });
}

#[test]
fn a_fork() {
    check(&[1, 1, 1, 3], |radius| {
        let arm = |degrees, share: f64| {
            rod(
                DVec3::ZERO,
                polar(6.0 * radius + 10.0, degrees),
                share * radius,
            )
        };
        vec![arm(180.0, 1.2), arm(25.0, 1.0), arm(-40.0, 0.9)]
    });
}

#[test]
fn a_crossing_is_one_junction_at_any_angle() {
    for angle in [35.0, 60.0, 90.0] {
        check(&[1, 1, 1, 1, 4], |radius| {
            let tip = |degrees| polar(7.0 * radius + 12.0, degrees);
            vec![
                rod(-tip(0.0), tip(0.0), radius),
                rod(-tip(angle), tip(angle), radius),
            ]
        });
    }
}

#[test]
fn a_waist_is_read_within_a_tenth() {
    for (spacing, waist, width) in [
        (IMAGE, 4.0, 2.5),
        (IMAGE, 3.0, 7.0),
        (VOLUME, 4.0, 2.5),
        (VOLUME, 2.0, 5.0),
    ] {
        let radius_at = |along: f64| 8.0 - (8.0 - waist) * (-0.5 * (along / width).powi(2)).exp();
        // Balls would round the waist off, so it is turned as on a lathe.
        let depth = if spacing == IMAGE { 1 } else { 24 };
        let axis = DVec3::new(1.0, 0.09, 0.05 * spacing.z).normalize();
        let middle = DVec3::new(40.3, 14.6, 11.4 * spacing.z);
        let shape = wirethin::Shape::volume(80, 30, depth);
        let mask = wirethin::Mask::from_fn(shape, |x, y, z| {
            let offset = DVec3::new(x as f64, y as f64, z as f64) - middle;
            let along = offset.dot(axis);
            offset.distance(axis * along.clamp(-28.0, 28.0)) <= radius_at(along)
        });
        let branch = fit(pipeline(), &mask).branches()[0].clone();
        assert_near(branch.min_radius, waist, waist / 10.0);
        assert_near(branch.max_radius, 8.0, 0.5);
    }
}

#[test]
fn a_rough_outline_does_not_lengthen_the_line() {
    let mut phantom = Phantom::posed(1, IMAGE, vec![rod(DVec3::ZERO, polar(200.0, 0.0), 6.0)]);
    let mut rng = fastrand::Rng::with_seed(1);
    let [(start, _), (stop, _)] = phantom.axes[0][..] else {
        unreachable!()
    };
    let side = (stop - start).normalize().cross(DVec3::Z);
    let bumps = (0..60).map(|_| {
        let centre = start.lerp(stop, rng.f64()) + side * if rng.bool() { 5.5 } else { -5.5 };
        rod(centre, centre, 1.0 + 1.5 * rng.f64())
    });
    let bumpy = bumps.chain(phantom.axes.clone()).collect();
    phantom.mask = Phantom::drawn(phantom.mask.shape(), DVec3::ONE, bumpy).mask;
    let lines = phantom.lines();
    assert_eq!(degrees(&lines), [1, 1]);
    assert_near(lines.length(), 200.0, 2.0);
}

#[test]
fn a_flat_crossing_with_a_rough_outline_is_nearly_always_one_junction() {
    let is_split = |&seed: &u64| {
        let stroke = |degrees| rod(polar(-70.0, degrees), polar(70.0, degrees), 7.0);
        let mut phantom = Phantom::posed(seed, IMAGE, vec![stroke(0.0), stroke(35.0)]);
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut axes = phantom.axes.clone();
        for axis in phantom.axes.iter().cycle().take(80) {
            let [start, stop] = [axis[0].0, axis[1].0];
            let side = (stop - start).normalize().cross(DVec3::Z);
            let centre = start.lerp(stop, rng.f64()) + side * if rng.bool() { 6.5 } else { -6.5 };
            axes.push(rod(centre, centre, 1.0 + 2.0 * rng.f64()));
        }
        phantom.mask = Phantom::drawn(phantom.mask.shape(), DVec3::ONE, axes).mask;
        degrees(&phantom.lines()) != [1, 1, 1, 1, 4]
    };
    let split = Vec::from_iter((0..30).filter(is_split));
    assert!(split.len() <= 1, "{split:?}");
}

#[test]
fn small_holes_are_filled_by_default() {
    let mut phantom = Phantom::posed(2, VOLUME, vec![rod(DVec3::ZERO, polar(50.0, 0.0), 8.0)]);
    let solid = phantom.lines();
    let [(start, _), (stop, _)] = phantom.axes[0][..] else {
        unreachable!()
    };
    for step in 0..12 {
        let [x, y, z] = (start.lerp(stop, f64::from(step) / 11.0) + 2.0).to_array();
        phantom.mask.set(x as usize, y as usize, z as usize, false);
    }
    assert_eq!(phantom.lines(), solid);
}

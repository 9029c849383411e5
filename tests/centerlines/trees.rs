//! Components, roots and orders.

use glam::DVec3;
use wirethin::centerlines::{Centerlines, Site};

use crate::phantom::*;

/// A stem from the top, with a branch to the left and then one to the right.
fn tree() -> wirethin::Mask {
    boxes(
        100,
        120,
        &[[49..52, 5..115], [20..50, 60..63], [50..80, 85..88]],
    )
}

fn orders(lines: &Centerlines) -> Vec<usize> {
    let mut orders: Vec<_> = lines.branches().iter().map(|branch| branch.order).collect();
    orders.sort_unstable();
    orders
}

#[test]
fn order_counts_the_junctions_passed_from_the_root() {
    for (root, expected) in [
        (point(50.0, 5.0), [0, 1, 1, 2, 2]),
        (point(50.0, 61.0), [0, 0, 0, 1, 1]),
        (point(50.0, 74.0), [0, 1, 1, 1, 1]),
    ] {
        let lines = fit(pipeline().root(root.to_array()), tree());
        assert_eq!(orders(&lines), expected, "from {root}");
        assert_near(
            root.distance(lines.ball_at(lines.roots()[0].site).0.into()),
            0.0,
            1.5,
        );
    }
}

#[test]
fn branches_lead_away_from_the_root() {
    let lines = fit(pipeline().root([50.0, 114.0, 0.0]), tree());
    let Site::Node(root) = lines.roots()[0].site else {
        panic!("an end is a node")
    };
    let mut reached: Vec<_> = lines
        .branches()
        .iter()
        .map(|branch| branch.target)
        .collect();
    reached.push(root);
    reached.sort_unstable();
    assert_eq!(reached, Vec::from_iter(0..6));
}

#[test]
fn other_objects_start_at_their_thickest_point_which_may_be_a_soma() {
    let soma = rod(point(80.0, 30.0), point(80.0, 30.0), 14.0);
    let neurites = rod(point(10.0, 30.0), point(150.0, 30.0), 2.5);
    let cone = vec![(point(20.0, 70.0), 3.0), (point(140.0, 70.0), 6.0)];
    let wanted = rod(point(20.0, 95.0), point(140.0, 95.0), 3.0);
    let mask = image(160, 105, vec![soma, neurites, cone, wanted]);
    let lines = fit(pipeline().root([21.0, 96.0, 0.0]), &mask);

    let found = lines
        .roots()
        .iter()
        .map(|root| (DVec3::from(lines.ball_at(root.site).0), root.is_soma));
    let mut found: Vec<_> = found.collect();
    found.sort_by(|a, b| a.0.y.total_cmp(&b.0.y));
    let expected = [
        (point(80.0, 30.0), true),
        (point(140.0, 70.0), false),
        (point(20.0, 95.0), false),
    ];
    assert_eq!(found.len(), expected.len());
    for ((place, is_soma), (true_place, truly_soma)) in found.into_iter().zip(expected) {
        assert_near(place.distance(true_place), 0.0, 3.0);
        assert_eq!(is_soma, truly_soma, "at {place}");
    }
}

#[test]
fn a_half_circle_has_its_chord_and_tortuosity_and_a_ring_has_none() {
    let arc = |turn: f64| vec![curve(move |t| (polar(40.0, turn * t), 3.0))];
    let half = Phantom::posed(1, IMAGE, arc(180.0)).lines().branches()[0].clone();
    assert_near(half.chord, 80.0, 0.3);
    assert_near(half.tortuosity.unwrap(), std::f64::consts::FRAC_PI_2, 0.01);
    let ring = Phantom::posed(1, IMAGE, arc(360.0)).lines().branches()[0].clone();
    assert_eq!((ring.chord, ring.tortuosity), (0.0, None));
}

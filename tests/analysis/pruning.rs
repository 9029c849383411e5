//! `Thinner::min_branch`.

use fastrand::Rng;
use wirethin::analysis::{Metrics, NodeKind, Topology, Tracer};
use wirethin::{Algo, Backend, Connectivity, Mask, Shape, Thinner};

use crate::plain::{self, drawing};

fn pruner<'a>(length: f64) -> Thinner<'a> {
    Thinner::new(Algo::Lee)
        .backend(Backend::Cpu)
        .max_iterations(0)
        .min_branch(length)
}

fn prune(text: &str, length: f64) -> Mask {
    pruner(length).run(&drawing(text)).unwrap().0
}

#[test]
fn pruning_keeps_topology_and_leaves_no_short_side_branch() {
    let mut rng = Rng::with_seed(11);
    for case in 0..600 {
        let algo = [Algo::GuoHall, Algo::Rosenfeld4, Algo::HitOrMiss, Algo::Lee][case % 4];
        let shape = if algo == Algo::Lee {
            plain::volume_shape(&mut rng)
        } else {
            plain::image_shape(&mut rng)
        };
        let mask = plain::noise_or_blobs(&mut rng, shape);
        let is_thinned = case % 3 > 0;
        let thinner = Thinner::new(algo)
            .backend(Backend::Cpu)
            .max_iterations(if is_thinned { 999 } else { 0 });
        let (length, spacing) = (rng.f64() * 12.0, [1.0, 0.5 + rng.f64(), 2.0]);
        let skeleton = thinner.run(&mask).unwrap().0;
        let (pruned, stats) = thinner
            .min_branch(length)
            .spacing(spacing)
            .run(&mask)
            .unwrap();

        let topology = Topology::of(&pruned, algo.connectivity());
        assert_eq!(
            topology,
            Topology::of(&mask, algo.connectivity()),
            "{skeleton:?}"
        );
        assert!(plain::is_within(&pruned, &skeleton) && stats.skeleton == pruned.count());
        // A branch that ends in a cavity's wall, or in a thick part, cannot always go.
        if is_thinned && topology.cavities == 0 {
            let graph = Tracer::new()
                .connectivity(algo.connectivity())
                .spacing(spacing)
                .trace(&mask, &pruned)
                .unwrap();
            for branch in graph
                .branches()
                .iter()
                .filter(|branch| branch.length < length)
            {
                let kinds = [branch.source, branch.target].map(|node| graph.nodes()[node].kind);
                let is_side_branch =
                    kinds.contains(&NodeKind::End) && kinds.contains(&NodeKind::Junction);
                assert!(!is_side_branch, "{branch:?} in {pruned:?}");
            }
        }
    }
}

#[test]
fn pruning_makes_no_new_ends_and_keeps_anchors() {
    let mut rng = Rng::with_seed(12);
    for _ in 0..200 {
        let shape = plain::image_shape(&mut rng);
        let mask = plain::noise_or_blobs(&mut rng, shape);
        let anchors = Mask::from_fn(shape, |x, y, z| mask.get(x, y, z) && rng.u8(..40) == 0);
        let thinner = Thinner::new(Algo::Rosenfeld).backend(Backend::Cpu);
        assert!(plain::is_within(
            &anchors,
            &thinner
                .anchors(&anchors)
                .min_branch(9.0)
                .run(&mask)
                .unwrap()
                .0
        ));

        let ends = |skeleton: &Mask| -> Vec<_> {
            let graph = Tracer::new().trace(&mask, skeleton).unwrap();
            graph
                .nodes()
                .iter()
                .filter(|node| node.degree < 2)
                .map(|node| node.position)
                .collect()
        };
        let (before, after) = (
            thinner.run(&mask).unwrap().0,
            thinner.min_branch(5.0).run(&mask).unwrap().0,
        );
        let old_ends = ends(&before);
        assert!(
            ends(&after).iter().all(|end| old_ends.contains(end)),
            "{before:?}{after:?}"
        );
    }
}

#[test]
fn a_branch_of_exactly_the_length_stays() {
    let barbed = "....#.... ....#.... #########";
    assert_eq!(prune(barbed, 2.0), drawing(barbed));
    assert_eq!(
        prune(barbed, 2.01),
        drawing("......... ......... #########")
    );
    assert_eq!(
        pruner(3.0)
            .spacing([1.0, 1.5, 1.0])
            .run(&drawing(barbed))
            .unwrap()
            .0,
        drawing(barbed)
    );
}

#[test]
fn a_main_line_keeps_the_longer_arm_of_its_fork() {
    let forked = "..........# .........#. #########.. .........#. ...........";
    assert_eq!(
        prune(forked, 5.0),
        drawing("..........# .........#. #########.. ........... ...........")
    );
}

#[test]
fn a_star_keeps_its_longest_path_and_a_ring_loses_its_tail() {
    assert_eq!(
        prune("...#... ####### ...#... ...#...", f64::INFINITY),
        drawing("....... ####### ....... .......")
    );
    assert_eq!(
        prune(".##... #..### .##...", 9.0),
        drawing(".##... #..#.. .##...")
    );
    assert_eq!(prune("##.#", 9.0), drawing("##.#"));
}

#[test]
fn no_stub_or_thick_spot_is_left_at_the_junction() {
    let pruned = prune(
        "#....... .#..#... ..##.... ..##.... .#..#... .....#.. ......#.",
        2.9,
    );
    let metrics = Metrics::of(&pruned, Connectivity::Eight).unwrap();
    assert_eq!(
        (metrics.end_points, metrics.junctions, metrics.thinning_rate),
        (2, 0, Some(1.0)),
        "{pruned:?}"
    );
    assert!(pruned.get(0, 0, 0) && pruned.get(6, 6, 0));
}

#[test]
fn an_anchor_keeps_its_whole_branch() {
    let (comb, anchor) = (
        drawing("...#...#... ...#...#... ###########"),
        drawing("........... ...#....... ..........."),
    );
    let expected = drawing("...#....... ...#....... ###########");
    assert_eq!(pruner(2.5).anchors(&anchor).run(&comb).unwrap().0, expected);
}

#[test]
fn lengths_in_a_volume_follow_the_spacing() {
    let tree = Mask::from_fn(Shape::volume(21, 4, 4), |x, y, z| {
        (y, z) == (0, 0) || (x, z) == (8, 0) || (x, y) == (12, 0)
    });
    let pruned = pruner(5.0).spacing([1.0, 1.0, 2.0]).run(&tree).unwrap().0;
    assert_eq!(
        pruned,
        Mask::from_fn(tree.shape(), |x, y, z| (y, z) == (0, 0)
            || (x, y) == (12, 0))
    );
}

#[test]
fn bad_lengths_and_spacings_are_refused() {
    for thinner in [
        pruner(-1.0),
        pruner(f64::NAN),
        pruner(1.0).spacing([0.0; 3]),
    ] {
        assert!(matches!(
            thinner.run(&drawing("#")),
            Err(wirethin::Error::InvalidOption(_))
        ));
    }
}

#[test]
fn a_spur_on_a_large_sheet_is_measured_along_the_sheet() {
    // The hub is the sheet's middle. Each spur is 3 long, and stands `away` steps along x and along y.
    let with_spurs = |aways: &[usize]| {
        Mask::from_fn(Shape::volume(41, 41, 4), |x, y, z| {
            let is_corner = x % 40 == 0 && y % 40 == 0;
            z == 0 || is_corner || aways.iter().any(|away| x == 20 + away && y == x)
        })
    };
    let sheet = with_spurs(&[2, 6]);
    let pruned = |length| pruner(length).run(&sheet).unwrap().0;
    assert_eq!(pruned(7.0), sheet);
    assert_eq!(pruned(14.0), with_spurs(&[6]));
    assert_eq!(pruned(15.5), with_spurs(&[]));
}

//! Tracing.

use std::collections::HashSet;

use fastrand::Rng;
use wirethin::Connectivity::{self, Eight, Four};
use wirethin::analysis::NodeKind::{self, End, Isolated, Junction, Ring};
use wirethin::analysis::{Graph, Topology, Tracer, radii};
use wirethin::{Mask, Shape};

use crate::plain::{self, drawing, trace};

fn kinds(graph: &Graph) -> Vec<NodeKind> {
    graph.nodes().iter().map(|node| node.kind).collect()
}

/// Checks the identity, and that the graph has the mask's components and runs along its pixels.
fn check(mask: &Mask, connectivity: Connectivity) -> Graph {
    let graph = Tracer::new()
        .connectivity(connectivity)
        .trace(mask, mask)
        .unwrap();
    let (nodes, branches) = (graph.nodes(), graph.branches());
    let topology = Topology::of(mask, connectivity);
    assert_eq!(
        nodes.len() as u64 + topology.holes,
        branches.len() as u64 + topology.components,
        "{mask:?}"
    );

    let (mut degrees, mut pieces) = (vec![0; nodes.len()], Vec::from_iter(0..nodes.len()));
    for branch in branches {
        let line = &graph.points()[branch.span.clone()];
        assert_eq!(
            [line[0], line[line.len() - 1]],
            [branch.source, branch.target].map(|node| nodes[node].position)
        );
        assert!(
            line.iter()
                .all(|point| plain::has(mask, point.map(i64::from)))
        );
        for pair in line.windows(2) {
            let step = (0..3)
                .map(|k| pair[0][k].abs_diff(pair[1][k]))
                .max()
                .unwrap();
            let at_large_knot = [branch.source, branch.target]
                .iter()
                .any(|&node| nodes[node].degree > 32);
            assert!(
                step == 1 || step > 1 && at_large_knot,
                "{line:?} in {mask:?}"
            );
        }
        degrees[branch.source] += 1;
        degrees[branch.target] += 1;
        let (old, new) = (pieces[branch.source], pieces[branch.target]);
        pieces
            .iter_mut()
            .filter(|piece| **piece == old)
            .for_each(|piece| *piece = new);
    }
    assert_eq!(
        degrees,
        nodes.iter().map(|node| node.degree).collect::<Vec<_>>()
    );
    assert_eq!(
        HashSet::<usize>::from_iter(pieces).len() as u64,
        topology.components
    );
    let is_closed = |node: usize| {
        branches
            .iter()
            .any(|branch| (branch.source, branch.target) == (node, node))
    };
    assert!(
        (0..nodes.len()).all(|node| degrees[node] != 2 || is_closed(node)),
        "{mask:?}"
    );
    graph
}

#[test]
fn the_identity_holds_on_every_4x4_image() {
    for bits in 0..1_u32 << 16 {
        let mask = Mask::from_fn(Shape::image(4, 4), |x, y, _| bits >> (4 * y + x) & 1 == 1);
        check(
            &mask,
            if bits.count_ones() % 4 == 0 {
                Four
            } else {
                Eight
            },
        );
    }
}

#[test]
fn the_identity_holds_on_any_image() {
    let mut rng = Rng::with_seed(6);
    for _ in 0..300 {
        let shape = plain::image_shape(&mut rng);
        let mask = plain::noise_or_blobs(&mut rng, shape);
        check(&mask, Eight);
        check(&mask, Four);
    }
}

#[test]
fn the_identity_holds_with_tunnels_on_any_volume() {
    let mut rng = Rng::with_seed(7);
    for _ in 0..300 {
        let shape = plain::volume_shape(&mut rng);
        check(&plain::noise_or_blobs(&mut rng, shape), Eight);
    }
}

#[test]
fn a_large_image_is_searched_in_parallel_with_the_same_result() {
    let mut rng = Rng::with_seed(8);
    let mask = Mask::from_fn(Shape::image(3, 17_000), |_, y, _| {
        y % 16_384 < 200 && rng.bool() || y > 16_300
    });
    assert!(check(&mask, Eight).branches().len() > 10);
}

#[test]
fn staircases_and_blocks_are_neither_junctions_nor_loops() {
    for text in [
        "##... .##.. ..##. ...##",
        "###.... ..##... ..##... ...####",
        "#..... .#.... ..##.. ..##.. ....#. .....#",
        "....## ######",
        "..####.. ######## ..####..",
    ] {
        let graph = check(&drawing(text), Eight);
        assert_eq!(
            (kinds(&graph), graph.branches().len()),
            (vec![End, End], 1),
            "{text}"
        );
    }
    assert_eq!(kinds(&trace(&drawing("## ##"))), [Isolated]);
}

#[test]
fn junction_pixels_that_touch_are_one_node() {
    for text in [
        "#..# .##. .##. #..#",
        ".#.. #### ..#.",
        ".#... ###.. ..### ..#..",
    ] {
        let graph = check(&drawing(text), Eight);
        let junctions: Vec<_> = graph
            .nodes()
            .iter()
            .filter(|node| node.kind == Junction)
            .collect();
        assert_eq!(
            (junctions.len(), junctions[0].degree, graph.branches().len()),
            (1, 4, 4),
            "{text}"
        );
    }
}

#[test]
fn rings_short_links_and_loops_inside_a_junction_are_kept() {
    let ring = check(&drawing(".##. #..# .##."), Eight);
    assert_eq!((kinds(&ring), ring.points().len()), (vec![Ring], 7));
    assert_eq!(ring.branches()[0].length, 2.0 + 4.0 * 2_f64.sqrt());

    let link = check(&drawing("#.# ### #.#"), Eight);
    assert_eq!((link.nodes().len(), link.branches().len()), (6, 5));

    let eye = check(&drawing("..#.. ..#.. ##.## ..#.. ..#.."), Eight);
    assert_eq!(
        kinds(&eye).iter().filter(|&&kind| kind == Junction).count(),
        1
    );
    assert_eq!(
        eye.branches()
            .iter()
            .filter(|branch| branch.source == branch.target)
            .count(),
        1
    );
}

#[test]
fn a_checkerboard_gives_a_graph_in_proportion_to_it() {
    let board = Mask::from_fn(Shape::image(300, 300), |x, y, _| (x + y) % 2 == 0);
    let graph = trace(&board);
    assert_eq!(
        graph.branches().len() + 1 - graph.nodes().len(),
        298 * 298 / 2
    );
    assert!(graph.points().len() < 70 * graph.branches().len());
}

#[test]
fn a_solid_and_a_hollow_cube_are_each_one_point() {
    for hollow in [0, 8] {
        let is_solid = |x: usize, y, z| [x, y, z].iter().any(|at| at.abs_diff(20) >= hollow);
        assert_eq!(
            kinds(&trace(&Mask::from_fn(Shape::volume(40, 40, 40), is_solid))),
            [Isolated]
        );
    }
}

#[test]
fn lengths_and_radii_honour_the_spacing() {
    let object = Mask::from_fn(Shape::volume(9, 9, 9), |_, _, _| true);
    let line = Mask::from_fn(object.shape(), |x, y, z| {
        x == y && y == z && (2..6).contains(&x)
    });
    let spacing = [2.0, 3.0, 6.0];
    let graph = Tracer::new()
        .spacing(spacing)
        .trace(&object, &line)
        .unwrap();
    assert_eq!(graph.radii(), radii(&object, &line, spacing).unwrap());
    assert_eq!(
        (graph.branches()[0].length, graph.branches()[0].mean_radius),
        (21.0, 8.0)
    );
    assert_eq!(
        graph
            .nodes()
            .iter()
            .map(|node| node.radius)
            .collect::<Vec<_>>(),
        [6.0, 8.0]
    );
}

#[test]
fn slices_are_traced_apart() {
    let wall = Mask::from_fn(Shape::volume(7, 5, 3), |_, y, _| y == 2);
    let solid = Mask::from_fn(wall.shape(), |_, _, _| true);
    let graph = Tracer::new().slices(true).trace(&solid, &wall).unwrap();
    assert_eq!(
        graph
            .branches()
            .iter()
            .map(|branch| branch.length)
            .collect::<Vec<_>>(),
        [6.0; 3]
    );
    assert_eq!(graph.radii()[..7], [1.0, 2.0, 3.0, 3.0, 3.0, 2.0, 1.0]);
}

#[test]
fn tracing_can_be_cancelled() {
    let (line, cancel) = (
        wirethin::Bitmap::from_drawing("#####"),
        std::sync::atomic::AtomicBool::new(true),
    );
    assert_eq!(
        Tracer::new().cancel(&cancel).trace(&line, &line),
        Err(wirethin::Error::Cancelled)
    );
}

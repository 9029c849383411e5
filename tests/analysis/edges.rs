//! `Thinner::reach_edge`.

use fastrand::Rng;
use wirethin::analysis::{Topology, Tracer};
use wirethin::{Algo, Backend, Mask, Shape, Thinner};

use crate::plain;

fn thinner<'a>(algo: Algo) -> Thinner<'a> {
    Thinner::new(algo).backend(Backend::Cpu).reach_edge(true)
}

fn thin(mask: &Mask, algo: Algo) -> Mask {
    thinner(algo).run(mask).unwrap().0
}

/// The ends of a skeleton that must be one unbranched line, in order of x.
fn ends(skeleton: &Mask, algo: Algo) -> [[u32; 3]; 2] {
    let graph = Tracer::new()
        .connectivity(algo.connectivity())
        .trace(skeleton, skeleton)
        .unwrap();
    assert_eq!(
        (graph.nodes().len(), graph.branches().len()),
        (2, 1),
        "{algo}: {skeleton:?}"
    );
    let mut ends = [0, 1].map(|node| graph.nodes()[node].position);
    ends.sort_unstable();
    ends
}

#[test]
fn a_band_gives_one_line_from_the_first_column_to_the_last() {
    for &algo in Algo::ALL {
        let band = Mask::from_fn(Shape::image(70, 25), |_, y, _| (7..18).contains(&y));
        assert_eq!(
            thin(&band, algo),
            Mask::from_fn(band.shape(), |_, y, _| y == 12),
            "{algo}"
        );
        for width in 1..15 {
            let upright =
                Mask::from_fn(Shape::image(25, 50), |x, _, _| (5..5 + width).contains(&x));
            let mut rows = ends(&thin(&upright, algo), algo).map(|end| end[1]);
            rows.sort_unstable();
            assert_eq!(rows, [0, 49], "{algo} at width {width}");
        }
    }
}

#[test]
fn an_oblique_stroke_ends_in_the_middle_of_its_cut() {
    for algo in [
        Algo::GuoHall,
        Algo::Lee,
        Algo::Rosenfeld4,
        Algo::SkimageZhang,
        Algo::K3m,
    ] {
        for slope in [-1.7, -1.0, -0.4, 0.15, 0.7, 1.0, 2.0_f64] {
            let centre = |x: f64| 100.0 + slope * (x - 30.0);
            let is_inside =
                |x: usize, y: usize| (y as f64 - centre(x as f64)).abs() < 5.5 * slope.hypot(1.0);
            let skeleton = thin(
                &Mask::from_fn(Shape::image(60, 200), |x, y, _| is_inside(x, y)),
                algo,
            );
            let ends = ends(&skeleton, algo);
            assert_eq!(ends.map(|end| end[0]), [0, 59], "{algo} at {slope}");
            for [x, y, _] in ends {
                assert!(
                    (f64::from(y) - centre(x.into())).abs() <= 2.0,
                    "{algo} at {slope}: {ends:?}"
                );
            }
        }
    }
}

#[test]
fn a_tube_runs_from_face_to_face() {
    for (slope, radius) in [(0.0, 2.2), (0.0, 5.0), (0.3, 4.0), (-0.5, 3.3)] {
        let off_axis = |along: usize, a: usize, b: usize| {
            (a as f64 - 20.0 - slope * (along as f64 - 15.0)).hypot(b as f64 - 9.5)
        };
        let along_x = Mask::from_fn(Shape::volume(30, 40, 20), |x, y, z| {
            off_axis(x, y, z) < radius
        });
        let tips = ends(&thin(&along_x, Algo::Lee), Algo::Lee).map(|end| end.map(|at| at as usize));
        assert_eq!(
            tips.map(|[x, y, z]| (x, off_axis(x, y, z) <= 2.0)),
            [(0, true), (29, true)]
        );
        let along_z = Mask::from_fn(Shape::volume(40, 20, 30), |x, y, z| {
            off_axis(z, x, y) < radius
        });
        let [one, other] = ends(&thin(&along_z, Algo::Lee), Algo::Lee).map(|end| end[2]);
        assert_eq!(one.abs_diff(other), 29);
    }
}

#[test]
fn objects_that_lie_along_the_frame_keep_their_centre_line() {
    let line = |shape, row| Mask::from_fn(shape, |_, y, _| y == row);
    let full = Mask::from_fn(Shape::image(100, 31), |_, _, _| true);
    assert_eq!(thin(&full, Algo::GuoHall), line(full.shape(), 15));
    let along_the_top = Mask::from_fn(Shape::image(100, 40), |_, y, _| y < 11);
    assert_eq!(
        thin(&along_the_top, Algo::GuoHall),
        line(along_the_top.shape(), 5)
    );

    let square = Mask::from_fn(Shape::image(31, 31), |_, _, _| true);
    let ledge = Mask::from_fn(Shape::image(100, 40), |x, y, _| {
        (20..70).contains(&x) && y < 11
    });
    let on_a_stem = |x, y| (10..90).contains(&x) && y < 7 || (46..53).contains(&x) && y < 35;
    let tee = Mask::from_fn(Shape::image(100, 40), |x, y, _| on_a_stem(x, y));
    for mask in [square, ledge, tee] {
        assert_eq!(
            thin(&mask, Algo::GuoHall),
            wirethin::cpu::thin(&mask, Algo::GuoHall).unwrap()
        );
    }
}

#[test]
fn pruning_spares_the_branch_that_reaches_the_frame() {
    let barbed = Mask::from_fn(Shape::image(60, 30), |x, y, _| {
        (11..14).contains(&y) || x == 5 && (4..12).contains(&y)
    });
    let pruned = thinner(Algo::GuoHall)
        .min_branch(15.0)
        .run(&barbed)
        .unwrap()
        .0;
    assert_eq!(ends(&pruned, Algo::GuoHall), [[0, 12, 0], [59, 12, 0]]);
}

#[test]
fn topology_and_anchors_are_kept() {
    let mut rng = Rng::with_seed(13);
    for &algo in Algo::ALL.iter().filter(|algo| algo.keeps_topology()) {
        for case in 0..60 {
            let in_3d = algo.thins_volumes() && case % 4 > 0;
            let shape = if in_3d {
                plain::volume_shape(&mut rng)
            } else {
                plain::image_shape(&mut rng)
            };
            let mask = plain::noise_or_blobs(&mut rng, shape);
            let anchors = Mask::from_fn(shape, |x, y, z| mask.get(x, y, z) && rng.u8(..60) == 0);
            let skeleton = thinner(algo).anchors(&anchors).run(&mask).unwrap().0;
            assert!(plain::is_within(&anchors, &skeleton) && plain::is_within(&skeleton, &mask));
            let topology = |mask| Topology::of(mask, algo.connectivity());
            assert_eq!(topology(&skeleton), topology(&mask), "{algo}: {mask:?}");
        }
    }
}

#[test]
fn slices_reach_the_edge_and_are_pruned_as_images_are() {
    let mut rng = Rng::with_seed(14);
    for &algo in Algo::ALL {
        let volume = plain::blobs(&mut rng, Shape::volume(40, 21, 5), 8);
        let thinner = thinner(algo).min_branch(4.0).slices(true);
        let together = thinner.run(&volume).unwrap().0;
        for z in 0..5 {
            let slice =
                |mask: &Mask| Mask::from_fn(Shape::image(40, 21), |x, y, _| mask.get(x, y, z));
            assert_eq!(
                slice(&together),
                thinner.run(&slice(&volume)).unwrap().0,
                "{algo}"
            );
        }
    }
}

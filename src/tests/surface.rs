//! `surface`: sheets for plates and lines for rods.

use fastrand::Rng;

use super::{BACKENDS, assert_same, reference, run, samples, thin_on};
use crate::analysis::Topology;
use crate::{Algo, Backend, Connectivity, Labels, Mask, Shape, Thinner};

fn any_volume(rng: &mut Rng) -> Mask {
    let shape = Shape::volume(rng.usize(1..80), rng.usize(1..20), rng.usize(2..14));
    samples::any(rng, shape)
}

#[test]
fn it_equals_the_reference_and_keeps_topology_with_any_anchors_and_limit() {
    let mut rng = Rng::with_seed(1);
    for case in 0..48 {
        let volume = any_volume(&mut rng);
        let anchors = samples::noise(&mut rng, volume.shape(), [0.0, 0.0, 0.02][case % 3]);
        let limit = [u64::MAX, 1, u64::MAX, 2][case % 4];
        let (expected, iterations) = reference::thin_with(&volume, Algo::Surface, limit, &anchors);
        let mut thinner = Thinner::new(Algo::Surface).max_iterations(limit);
        if anchors.count() > 0 {
            thinner = thinner.anchors(&anchors);
        }
        for backend in BACKENDS {
            let (found, stats) = thinner.backend(backend).run(&volume).unwrap();
            assert_same(&found, &expected, (case, backend));
            assert_eq!(stats.iterations, iterations, "case {case} on the {backend}");
        }
        let topology = |mask| Topology::of(mask, Connectivity::Eight);
        assert_eq!(topology(&expected), topology(&volume), "case {case}");
        for [x, y, z] in anchors.points() {
            assert_eq!(expected.get(x, y, z), volume.get(x, y, z), "case {case}");
        }
    }
}

/// A box of `thickness` along the axes in `thin_axes`, and 30 along the others.
fn block(thin_axes: &[usize], thickness: usize) -> Mask {
    let [width, height, depth] = [0, 1, 2].map(|axis| {
        if thin_axes.contains(&axis) {
            thickness
        } else {
            30
        }
    });
    samples::solid(Shape::volume(width, height, depth))
}

#[test]
fn a_plate_becomes_a_sheet_and_a_rod_a_line_through_the_middle() {
    let plates: [&[usize]; 3] = [&[0], &[1], &[2]];
    let rods: [&[usize]; 3] = [&[0, 1], &[0, 2], &[1, 2]];
    for thin_axes in plates.into_iter().chain(rods) {
        for thickness in 2..=7 {
            let skeleton = thin_on(Backend::Cpu, &block(thin_axes, thickness), Algo::Surface);
            let case = format!("thickness {thickness} along {thin_axes:?}");
            // Away from the rim, there is one voxel for each place on the plate or along the rod.
            let is_inner = |point: &[usize; 3]| {
                (0..3).all(|axis| thin_axes.contains(&axis) || (8..22).contains(&point[axis]))
            };
            let inner: Vec<_> = skeleton.points().filter(is_inner).collect();
            assert_eq!(
                inner.len(),
                14_usize.pow(3 - thin_axes.len() as u32),
                "{case}"
            );
            for point in inner {
                let is_central = |&axis: &usize| (2 * point[axis]).abs_diff(thickness - 1) <= 1;
                assert!(thin_axes.iter().all(is_central), "{case}: {point:?}");
            }
        }
    }
}

#[test]
fn slices_are_thinned_as_lee_thins_them() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..10 {
        let volume = any_volume(&mut rng);
        let by_slices = |algo| run(Thinner::new(algo).slices(true), &volume);
        assert_same(
            &by_slices(Algo::Surface),
            &by_slices(Algo::Lee),
            volume.shape(),
        );
    }
}

#[test]
fn each_label_is_thinned_as_if_it_were_alone() {
    let mut rng = Rng::with_seed(3);
    for case in 0..8 {
        let shape = Shape::volume(40, 17, 9);
        let first = samples::blobs(&mut rng, shape, 6);
        // A plate one voxel thick, whose own box is a single slice, is still a sheet.
        let label = |x, y, z| match (z == case, first.get(x, y, z)) {
            (true, _) => 3,
            (false, true) => 1,
            (false, false) => 2,
        };
        let labels = Labels::from_rows(shape, |y, z, row| {
            for (x, value) in row.iter_mut().enumerate() {
                *value = label(x, y, z);
            }
        });
        let mut expected = Mask::new(shape);
        for value in 1..=3 {
            let alone = Mask::from_fn(shape, |x, y, z| label(x, y, z) == value);
            expected.unite(&reference::thin(&alone, Algo::Surface));
        }
        let (found, _) = Thinner::new(Algo::Surface).run_labels(&labels).unwrap();
        assert_same(&found, &expected, case);
    }
}

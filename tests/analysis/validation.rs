//! Validation, which needs an adapter, and the algorithms' traits.

use std::process::Command;

use fastrand::Rng;
use wirethin::analysis::FaultKind::{self, *};
use wirethin::analysis::{Traits, Validation, Verdict};
use wirethin::{Algo, Labels, Mask, Shape, Thinner};

use crate::plain;

/// A thick ring around (15, 15), and a bar along y = 15 from x = 40.
fn scene() -> Mask {
    Mask::from_fn(Shape::image(90, 31), |x, y, _| {
        (4..=12).contains(&x.abs_diff(15).max(y.abs_diff(15)))
            || (40..85).contains(&x) && y.abs_diff(15) <= 5
    })
}

fn damaged(algo: Algo, damage: impl FnOnce(&mut Mask)) -> Validation {
    let (input, thinner) = (scene(), Thinner::new(algo));
    let mut skeleton = thinner.run(&input).unwrap().0;
    damage(&mut skeleton);
    let report = Validation::of(&thinner, &input, &skeleton).unwrap();
    assert_eq!(report.verdict(), Verdict::Failed);
    report
}

fn findings(report: &Validation) -> Vec<(FaultKind, u64, [usize; 2])> {
    report
        .faults
        .iter()
        .map(|fault| {
            (
                fault.kind,
                fault.count,
                fault.at.map(|[x, y, _]| [x, y]).unwrap(),
            )
        })
        .collect()
}

fn cut(skeleton: &mut Mask, x: usize, rows: std::ops::Range<usize>) {
    rows.for_each(|y| skeleton.set(x, y, 0, false));
}

#[test]
fn every_algorithm_passes_with_any_options() {
    let mut rng = Rng::with_seed(17);
    for &algo in Algo::ALL {
        for case in 0..6 {
            let shape = if case == 5 {
                plain::volume_shape(&mut rng)
            } else {
                plain::image_shape(&mut rng)
            };
            let (input, anchors) = (
                plain::noise_or_blobs(&mut rng, shape),
                Mask::from_fn(shape, |_, _, _| rng.u8(..50) == 0),
            );
            let plain = Thinner::new(algo);
            let thinner = [
                plain,
                plain.max_iterations(1),
                plain.prune(5),
                plain.anchors(&anchors),
                plain.reach_edge(true).min_branch(5.0),
                plain.slices(!algo.thins_volumes()),
            ][case];
            let report = Validation::of(&thinner, &input, &thinner.run(&input).unwrap().0).unwrap();
            assert_eq!(
                report.verdict(),
                Verdict::Passed,
                "{algo}, case {case}: {report}"
            );
            assert_eq!(report.separation.is_some(), algo.is_sequential());
        }
    }
}

#[test]
fn a_cut_line_is_caught() {
    let report = damaged(Algo::Kmm, |skeleton| cut(skeleton, 60, 0..31));
    assert_eq!(findings(&report), [(Split, 1, [59, 15])]);
    assert!(
        report
            .to_string()
            .starts_with("validation failed: 1 gap in an object's skeleton at x=59 y=15")
    );

    let parallel = damaged(Algo::GuoHall, |skeleton| cut(skeleton, 60, 0..31));
    assert_eq!(
        findings(&parallel),
        [
            (Split, 1, [59, 15]),
            (CpuDiffers, 1, [60, 15]),
            (GpuDiffers, 1, [60, 15])
        ]
    );
}

#[test]
fn a_new_hole_is_caught_even_when_another_is_lost() {
    let bubble = |skeleton: &mut Mask| {
        skeleton.set(60, 15, 0, false);
        [14, 16]
            .into_iter()
            .for_each(|y| skeleton.set(60, y, 0, true));
    };
    assert_eq!(
        findings(&damaged(Algo::K3m, bubble)),
        [(NewHole, 1, [60, 15])]
    );
    let both = damaged(Algo::K3m, |skeleton| {
        bubble(skeleton);
        cut(skeleton, 15, 0..15);
    });
    assert_eq!(
        findings(&both),
        [(NewHole, 1, [60, 15]), (LostHole, 1, [12, 12])]
    );
}

#[test]
fn a_stray_pixel_and_an_erased_object_are_caught() {
    let stray = |x, y| damaged(Algo::ModifiedK3m, |skeleton| skeleton.set(x, y, 0, true));
    assert_eq!(findings(&stray(88, 2)), [(Outside, 1, [88, 2])]);
    assert_eq!(stray(60, 19).faults[0].kind, Split);
    let erased = damaged(Algo::Kmm, |skeleton| {
        (40..90).for_each(|x| cut(skeleton, x, 0..31))
    });
    assert_eq!(findings(&erased), [(Erased, 1, [40, 10])]);
}

#[test]
fn a_cut_loop_in_a_volume_is_caught() {
    let ring = Mask::from_fn(Shape::volume(31, 31, 3), |x, y, _| {
        (4..=12).contains(&x.abs_diff(15).max(y.abs_diff(15)))
    });
    let thinner = Thinner::new(Algo::Lee);
    let whole = thinner.run(&ring).unwrap().0;
    let opened = Mask::from_fn(ring.shape(), |x, y, z| {
        whole.get(x, y, z) && (x != 15 || y > 15)
    });
    let kinds: Vec<_> = Validation::of(&thinner, &ring, &opened)
        .unwrap()
        .faults
        .iter()
        .map(|fault| fault.kind)
        .collect();
    assert_eq!(kinds, [Tunnels, CpuDiffers, GpuDiffers]);
}

#[test]
fn the_separation_is_measured_both_ways() {
    let bar = Mask::from_fn(Shape::image(20, 5), |_, _, _| true);
    let reference = wirethin::cpu::thin(&bar, Algo::GuoHall).unwrap();
    let shifted = Mask::from_fn(bar.shape(), |x, y, _| reference.get(x, y + 2, 0));
    let separation = Validation::of(&Thinner::new(Algo::Kmm), &bar, &shifted)
        .unwrap()
        .separation
        .unwrap();
    assert_eq!((separation.mean, separation.max), (2.0, 2.0));
}

#[test]
fn labels_are_validated_one_by_one() {
    let stripes = Labels::from_rows(Shape::image(30, 15), |y, _, row| row.fill(1 + y as i64 / 5));
    for thinner in [Algo::GuoHall, Algo::Kmm].map(Thinner::new) {
        let verdict = |skeleton: Mask| {
            Validation::of_labels(&thinner, &stripes, &skeleton)
                .unwrap()
                .verdict()
        };
        assert_eq!(
            verdict(thinner.run_labels(&stripes).unwrap().0),
            Verdict::Passed
        );
        assert_eq!(
            verdict(thinner.run(&stripes.mask()).unwrap().0),
            Verdict::Failed
        );
    }
}

/// Runs itself again in a process that is told to use a graphics API that this build lacks.
#[test]
fn with_no_adapter_nothing_passes() {
    if std::env::var("WGPU_BACKEND").as_deref() != Ok("gl") {
        let mut again = Command::new(std::env::current_exe().unwrap());
        let output = again
            .arg("with_no_adapter_nothing_passes")
            .env("WGPU_BACKEND", "gl")
            .output()
            .unwrap();
        let printed = String::from_utf8_lossy(&output.stdout);
        assert!(printed.contains("ok. 1 passed"), "{printed}");
        return;
    }
    for algo in [Algo::GuoHall, Algo::Kmm] {
        let (input, thinner) = (scene(), Thinner::new(algo));
        let report = Validation::of(&thinner, &input, &thinner.run(&input).unwrap().0).unwrap();
        assert_eq!(
            (report.verdict(), report.separation),
            (Verdict::Incomplete, None)
        );
        assert!(
            report
                .to_string()
                .contains("the GPU check could not be made")
        );
        assert_eq!(
            damaged(algo, |skeleton| cut(skeleton, 60, 0..31)).faults[0].kind,
            Split
        );
    }
}

#[test]
fn traits_tell_the_algorithms_apart() {
    let [square, original, modified, hilditch] = [
        Algo::Rosenfeld4,
        Algo::K3m,
        Algo::ModifiedK3m,
        Algo::Hilditch,
    ]
    .map(|algo| Traits::of(algo).unwrap());
    assert_eq!(square.corner_error, 0.0);
    assert!(modified.keeps_right_angle && !original.keeps_right_angle);
    assert!(0.0 < hilditch.turn_change && hilditch.turn_change < modified.turn_change);
    assert!(0.0 < hilditch.turn_distance && hilditch.turn_distance < modified.turn_distance);
}

#[test]
fn a_pruned_skeleton_is_held_against_a_pruned_one() {
    let (line, thinner) = (
        Mask::from_fn(Shape::image(60, 5), |_, y, _| y == 2),
        Thinner::new(Algo::Kmm).prune(10),
    );
    let report = Validation::of(&thinner, &line, &thinner.run(&line).unwrap().0).unwrap();
    assert_eq!(
        report.separation.map(|separation| separation.max),
        Some(0.0)
    );
}

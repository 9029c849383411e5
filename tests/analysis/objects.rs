//! Labels in their own boxes: cleaning them, and results that do not show the boxes.

use fastrand::Rng;
use wirethin::analysis::{FillHoles, Verdict};
use wirethin::pipeline::Pipeline;
use wirethin::{Algo, Backend, Labels, Mask, Shape};

use crate::plain::{self, lines};

const LABELS: i64 = 4;

/// Small balls and shells all over the frame, painted over each other, with some stray pixels.
fn scattered(rng: &mut Rng, shape: Shape, count: usize) -> Labels {
    let sides = [shape.width(), shape.height(), shape.depth()];
    let mut values = vec![0; shape.pixels() as usize];
    for _ in 0..count {
        let centre = sides.map(|side| rng.usize(..side));
        let radius = rng.usize(..14);
        let label = rng.i64(0..=LABELS);
        let range =
            |k: usize| centre[k].saturating_sub(radius)..sides[k].min(centre[k] + radius + 1);
        for (y, z) in range(2).flat_map(|z| range(1).map(move |y| (y, z))) {
            for x in range(0) {
                let squared: usize = (0..3)
                    .map(|k| [x, y, z][k].abs_diff(centre[k]).pow(2))
                    .sum();
                if squared <= radius * radius {
                    let is_stray = rng.u16(..300) == 0;
                    values[(z * sides[1] + y) * sides[0] + x] =
                        if is_stray { rng.i64(0..=LABELS) } else { label };
                }
            }
        }
    }
    Labels::from_values(shape, &values).unwrap()
}

#[test]
fn each_label_is_cleaned_thinned_and_measured_as_if_it_were_alone() {
    let mut rng = Rng::with_seed(31);
    for case in 0..60 {
        let (shape, algo) = match case % 6 {
            0 => (Shape::image(300, 170), Algo::Rosenfeld4),
            1 => (Shape::image(41, 37), Algo::OpencvGuoHall),
            2 => (Shape::volume(70, 30, 3), Algo::GuoHall),
            3 => (Shape::volume(80, 50, 45), Algo::Lee),
            _ => (Shape::volume(21, 19, 17), Algo::Lee),
        };
        let labels = scattered(&mut rng, shape, 40);
        let anchors = Mask::from_fn(shape, |_, _, _| rng.u16(..2000) == 0);
        let holes = [
            FillHoles::None,
            FillHoles::Auto,
            FillHoles::All,
            FillHoles::UpTo(30),
        ];
        let job = Pipeline::new()
            .backend(Backend::Cpu)
            .algo(algo)
            .slices(algo != Algo::Lee)
            .fill_holes(rng.choice(holes))
            .min_object(rng.choice([0, 2, 40]))
            .anchors(rng.bool().then_some(&anchors))
            .reach_edge(rng.bool())
            .min_branch(rng.choice([0.0, 5.0]))
            .radii(true)
            .trace(true);
        let all = job.run(&labels).unwrap();

        let mut claims = std::collections::HashMap::<_, Vec<_>>::new();
        let mut changed = [0; 2];
        for label in 1..=LABELS {
            let only = Mask::from_fn(shape, |x, y, z| labels.get(x, y, z) == label);
            let alone = job.run(only).unwrap();
            assert_eq!(
                lines(all.graph.as_ref().unwrap(), Some(label)),
                lines(alone.graph.as_ref().unwrap(), None),
                "case {case}"
            );
            for (pixel, radius) in alone.skeleton.points().zip(alone.radii.unwrap()) {
                claims.entry(pixel).or_default().push((label, radius));
            }
            changed[0] += alone.cleaned.unwrap_or_default().objects_removed;
            changed[1] += alone.cleaned.unwrap_or_default().pixels_filled;
        }
        let cleaned = all.cleaned.unwrap_or_default();
        assert_eq!(
            [cleaned.objects_removed, cleaned.pixels_filled],
            changed,
            "case {case}"
        );
        assert_eq!(all.stats.skeleton, claims.len() as u64, "case {case}");
        let found = all.labels.unwrap().into_iter().zip(all.radii.unwrap());
        for (pixel, found) in all.skeleton.points().zip(found) {
            assert!(claims[&pixel].contains(&found), "case {case}, {pixel:?}");
        }
    }
}

#[test]
fn a_label_inside_another_keeps_its_own_skeleton() {
    let nested = Labels::from_rows(Shape::image(41, 11), |y, _, row| {
        row.fill(7);
        if (2..9).contains(&y) {
            row[19..22].fill(3);
        }
    });
    let job = Pipeline::new()
        .backend(Backend::Cpu)
        .fill_holes(FillHoles::All);
    let output = job.trace(true).validate(true).run(&nested).unwrap();
    assert_eq!(output.validation.unwrap().verdict(), Verdict::Passed);

    let graph = output.graph.unwrap();
    let lengths = |label| Vec::from_iter(lines(&graph, Some(label)).0.iter().map(|it| it.0.len()));
    assert_eq!([lengths(7), lengths(3)], [[31], [5]]);
    let labels = output.skeleton.points().zip(output.labels.unwrap());
    for ([x, y, _], label) in labels {
        assert_eq!(label, if x == 20 { 3 } else { 7 }, "{x}, {y}");
    }

    let given = job
        .trace(true)
        .run_with_skeleton(&nested, output.skeleton.clone());
    assert_eq!(given.unwrap().graph.unwrap(), graph);
    let mut cut = output.skeleton;
    cut.set(30, 5, 0, false);
    let report = job
        .validate(true)
        .run_with_skeleton(&nested, cut)
        .unwrap()
        .validation;
    assert_eq!(report.unwrap().faults.last().unwrap().at, Some([30, 5, 0]));
}

#[test]
fn filled_labels_that_share_a_box_keep_their_own_pixels() {
    // Three bars, each with a hole on its middle line. In the last hole, an island touches nothing.
    let bars = Labels::from_rows(Shape::image(60, 36), |y, _, row| {
        let bar = y / 12;
        row.fill(if y % 12 < 11 { bar as i64 + 1 } else { 0 });
        if (3..8).contains(&(y % 12)) {
            row[25..34].fill(if bar == 1 { 8 } else { 0 });
        }
        if y == 29 {
            row[28..31].fill(9);
        }
    });
    let job = Pipeline::new()
        .backend(Backend::Cpu)
        .fill_holes(FillHoles::All);
    let output = job.trace(true).run(&bars).unwrap();

    let graph = output.graph.unwrap();
    for label in [1, 2, 3, 8, 9] {
        let only = Mask::from_fn(bars.shape(), |x, y, z| bars.get(x, y, z) == label);
        let alone = job.trace(true).run(only).unwrap().graph.unwrap();
        assert_eq!(lines(&graph, Some(label)), lines(&alone, None), "{label}");
    }
    let mut labels = output.skeleton.points().zip(output.labels.unwrap());
    assert!(labels.any(|found| found == ([29, 5, 0], 1)));
    assert!(labels.any(|found| found == ([25, 17, 0], 2)));
}

#[test]
fn boxes_on_the_cpu_and_layers_on_the_gpu_give_one_graph() {
    let mut rng = Rng::with_seed(32);
    for shape in [Shape::image(900, 700), Shape::volume(130, 60, 50)] {
        let labels = scattered(&mut rng, shape, 30);
        let job = Pipeline::new().min_branch(4.0).radii(true).trace(true);
        let [boxes, layers] =
            [Backend::Cpu, Backend::Gpu].map(|it| job.backend(it).run(&labels).unwrap());
        assert_eq!(boxes.graph, layers.graph);
        assert_eq!(
            (boxes.skeleton, boxes.radii),
            (layers.skeleton, layers.radii)
        );
    }
}

#[test]
fn a_small_label_in_a_large_frame_costs_what_it_does_in_a_small_one() {
    let mut rng = Rng::with_seed(33);
    let blob = plain::blobs(&mut rng, Shape::image(50, 40), 9);
    let words = |side| {
        let labels = Labels::from_rows(Shape::image(side, side), |y, _, row| {
            for (x, label) in row[..50].iter_mut().enumerate() {
                *label = blob.get(x, y, 0).into();
            }
        });
        let job = Pipeline::new().backend(Backend::Cpu).algo(Algo::K3m);
        job.run(labels).unwrap().stats.work.words_evaluated
    };
    assert_eq!(words(3000), words(60));
}

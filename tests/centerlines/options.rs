//! Each option of the pipeline, as it bears on centre lines.

use std::sync::Mutex;
use std::sync::atomic::AtomicBool;

use glam::DVec3;
use wirethin::analysis::NodeKind;
use wirethin::pipeline::{Pipeline, Stage};
use wirethin::{Algo, Error, Labels, Mask, Shape};

use crate::phantom::*;

#[test]
fn ends_can_run_on_to_the_outline() {
    let bar = boxes(120, 41, &[[10..110, 10..31]]);
    assert!(fit(pipeline(), &bar).length() < 85.0);
    assert_near(fit(pipeline().extend_ends(true), &bar).length(), 100.0, 0.5);

    let stroke = Phantom::posed(1, IMAGE, vec![rod(DVec3::ZERO, polar(60.0, 0.0), 5.0)]);
    assert_near(
        fit(pipeline().extend_ends(true), &stroke.mask).length(),
        70.0,
        0.7,
    );
}

#[test]
fn gaps_close_between_ends_that_face_each_other() {
    // A line with a gap of 4, and a whole one close beside it.
    let mask = boxes(
        120,
        30,
        &[[5..58, 10..15], [62..115, 10..15], [5..115, 17..22]],
    );
    let count = |gap: f64| fit(pipeline().close_gaps(gap), &mask).roots().len();
    assert_eq!([3.0, 5.0, 30.0].map(count), [3, 2, 2]);

    let far_apart = boxes(120, 9, &[[5..40, 2..7], [80..115, 2..7]]);
    let count = |gap: f64| fit(pipeline().close_gaps(gap), &far_apart).roots().len();
    assert_eq!([39.0, 41.0, 1e300].map(count), [2, 1, 1]);

    let broken_ring = curve(|t| (point(40.0, 40.0) + polar(30.0, 340.0 * t), 2.5));
    assert_eq!(
        degrees(&fit(
            pipeline().close_gaps(8.0),
            image(80, 80, vec![broken_ring])
        )),
        [2]
    );
}

#[test]
fn gaps_do_not_close_between_labels_or_slices() {
    let shape = Shape::image(120, 9);
    let dashes = |second: i64| {
        Labels::from_rows(shape, |y, _, row| {
            row.fill(0);
            if (2..7).contains(&y) {
                row[5..58].fill(1);
                row[62..115].fill(second);
            }
        })
    };
    let count = |second| {
        fit(pipeline().close_gaps(9.0), dashes(second))
            .roots()
            .len()
    };
    assert_eq!([1, 2].map(count), [1, 2]);

    let apart = Mask::from_fn(Shape::volume(120, 9, 2), |x, y, z| {
        (2..7).contains(&y) && [5..58, 62..115][z].contains(&x)
    });
    assert_eq!(
        fit(pipeline().slices(true).close_gaps(9.0), &apart)
            .roots()
            .len(),
        2
    );
}

#[test]
fn min_branch_prunes_by_the_true_length() {
    let stem = rod(point(10.0, 10.0), point(110.0, 10.0), 2.0);
    let twig = rod(
        point(60.0, 10.0),
        point(60.0, 10.0) + polar(20.0, 67.5),
        2.0,
    );
    let mask = image(120, 40, vec![stem, twig]);
    let count = |length: f64| fit(pipeline().min_branch(length), &mask).branches().len();
    assert_eq!([19.0, 21.0, 500.0].map(count), [3, 1, 1]);
}

#[test]
fn cut_strokes_reach_the_frame_on_their_axis() {
    let through = rod(point(-20.0, 10.0), point(120.0, 59.0), 6.0);
    let phantom = Phantom::drawn(Shape::image(100, 70), DVec3::ONE, vec![through]);
    let lines = fit(pipeline().reach_edge(true), &phantom.mask);
    let mut ends: Vec<_> = positions(&lines, NodeKind::End)
        .iter()
        .map(|end| end.x)
        .collect();
    ends.sort_by(f64::total_cmp);
    assert_eq!(ends, [0.0, 99.0]);
    let [line, radius] = phantom.errors(&lines);
    assert!(line < 0.15 && radius < 0.15, "{line}, {radius}");
}

#[test]
fn lines_pass_through_their_anchors() {
    let bar = boxes(120, 41, &[[10..110, 10..31]]);
    let anchors = boxes(120, 41, &[[60..61, 10..11], [30..31, 20..21]]);
    let lines = fit(
        pipeline()
            .anchors(&anchors)
            .min_branch(50.0)
            .extend_ends(true),
        &bar,
    );
    for anchor in [point(60.0, 10.0), point(30.0, 20.0)] {
        assert_eq!(closest(&lines, anchor), 0.0);
    }
    assert_eq!(lines.roots().len(), 1);
}

#[test]
fn labels_that_touch_keep_their_own_lines_and_radii() {
    let labels = Labels::from_rows(Shape::image(90, 22), |y, _, row| {
        row.fill(0);
        row[5..85].fill(if y < 8 { 7 } else { -2 });
    });
    let lines = fit(pipeline().spacing([0.5; 3]), &labels);
    assert_eq!(lines.branches().len(), 2);
    for branch in lines.branches() {
        let (middle, radius) = if branch.label == Some(7) {
            (3.5, 2.0)
        } else {
            (14.5, 3.5)
        };
        assert_near(branch.mean_radius, radius, 0.1);
        assert_near(lines.points()[branch.span.start + 5][1], middle, 0.05);
        assert_eq!(lines.nodes()[branch.source].label, branch.label);
    }
}

#[test]
fn each_slice_gets_the_lines_of_its_image() {
    let stroke = Phantom::posed(4, IMAGE, vec![rod(DVec3::ZERO, polar(60.0, 0.0), 4.0)]);
    let alone = stroke.lines();
    let shape = stroke.mask.shape();
    for depth in [1, 3] {
        let stack = Shape::volume(shape.width(), shape.height(), depth);
        let stack = Mask::from_fn(stack, |x, y, _| stroke.mask.get(x, y, 0));
        let lines = fit(
            pipeline()
                .slices((depth > 1).then_some(true))
                .spacing([1.0, 1.0, 0.1]),
            &stack,
        );
        assert_near(lines.length(), depth as f64 * alone.length(), 0.01);
        let slices: Vec<_> = lines
            .branches()
            .iter()
            .map(|it| lines.points()[it.span.start][2])
            .collect();
        assert_eq!(slices, [0.0, 1.0, 2.0][..depth]);
    }
}

#[test]
fn progress_reaches_its_end_and_a_job_can_be_cancelled_while_fitting() {
    let bar = boxes(120, 41, &[[10..110, 10..31]]);
    let shares = Mutex::new(Vec::new());
    let note = |stage| {
        if let Stage::Fitting { share, .. } = stage {
            shares.lock().unwrap().push(share);
        }
    };
    fit(pipeline().progress(&note), &bar);
    let shares = shares.into_inner().unwrap();
    assert!(shares.is_sorted() && shares.len() > 2 && shares.last() == Some(&1.0));

    let flag = AtomicBool::new(false);
    let cancel = |stage| {
        flag.store(
            matches!(stage, Stage::Fitting { .. }),
            std::sync::atomic::Ordering::Relaxed,
        )
    };
    let result = pipeline().progress(&cancel).cancel(&flag).run(&bar);
    assert_eq!(result.unwrap_err(), Error::Cancelled);
}

#[test]
fn options_that_make_no_sense_are_refused() {
    let cube = Mask::new(Shape::volume(9, 9, 9));
    for (pipeline, phrase) in [
        (pipeline().root([9.0, 0.0, 0.0]), "outside the 9x9x9"),
        (pipeline().root([f64::NAN; 3]), "outside"),
        (pipeline().close_gaps(-1.0), "0 or more"),
        (pipeline().min_branch(f64::NAN), "0 or more"),
        (pipeline().spacing([0.0; 3]), "spacing"),
        (pipeline().algo(Algo::Surface), "sheet"),
        (Pipeline::new().extend_ends(true), "centre lines"),
    ] {
        let message = pipeline.run(&cube).unwrap_err().to_string();
        assert!(message.contains(phrase), "{message}");
    }
}

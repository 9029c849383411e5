//! The pipeline's defaults and warnings, and what makes the library feel at home in Rust.

use wirethin::pipeline::{Pipeline, Warning};
use wirethin::{Algo, Backend, Bitmap, Mask, Shape, Spelling, Volume};

fn band(shape: Shape) -> Mask {
    Mask::from_fn(shape, |_, y, _| (2..13).contains(&y))
}

#[test]
fn a_volume_of_one_slice_is_an_image_unless_told_otherwise() {
    let slice = band(Shape::volume(60, 15, 1));
    let run = |slices: Option<bool>| {
        let output = Pipeline::new()
            .slices(slices)
            .radii(true)
            .run(&slice)
            .unwrap();
        let widest = output.radii.unwrap().into_iter().fold(0.0, f32::max);
        (output.algo, widest, output.warnings)
    };
    assert_eq!(run(None), (Algo::GuoHall, 6.0, vec![]));
    assert_eq!(run(Some(false)), (Algo::Lee, 1.0, vec![Warning::OneSlice]));
}

#[test]
fn warnings_name_options_in_each_spelling() {
    let block = Bitmap::from_drawing("## ##");
    let output = Pipeline::new().algo(Algo::ZhangSuen).run(&block).unwrap();
    let [warning] = &output.warnings[..] else {
        panic!("{:?}", output.warnings)
    };
    for (spelling, advice) in [
        (Spelling::Plain, "`algo` = guo-hall"),
        (Spelling::Flags, "--algo guo-hall"),
        (Spelling::Keywords, "algo=\"guo-hall\""),
    ] {
        assert_eq!(
            warning.spelled(spelling),
            format!("every object was erased; {advice} keeps them")
        );
    }
}

#[test]
fn a_plan_warns_before_any_work() {
    let pipeline = Pipeline::new()
        .algo(Algo::K3m)
        .backend(Backend::Gpu)
        .spacing([30.0; 3])
        .min_branch(3.0);
    let plan = pipeline.plan(Shape::image(9, 9)).unwrap();
    assert!(!plan.may_use_gpu);
    assert!(matches!(
        plan.warnings[..],
        [
            Warning::Sequential { .. },
            Warning::MinBranchBelowPixel { .. }
        ]
    ));
}

#[test]
fn a_given_skeleton_is_measured_and_not_thinned() {
    let mask = band(Shape::image(60, 15));
    let off_centre = Mask::from_fn(mask.shape(), |x, y, _| y == 3 && (10..50).contains(&x));
    let pipeline = Pipeline::new().trace(true);
    let graph = pipeline
        .run_with_skeleton(&mask, off_centre.clone())
        .unwrap()
        .graph
        .unwrap();
    assert_eq!(
        (graph.branches()[0].length, graph.branches()[0].mean_radius),
        (39.0, 2.0)
    );

    let refusal = pipeline
        .prune(2)
        .run_with_skeleton(&mask, off_centre)
        .unwrap_err();
    assert!(refusal.to_string().contains("prune"));
}

#[test]
fn parts_of_a_mask_are_checked() {
    let volume = Volume::from_fn(70, 3, 2, |x, _, z| x == 65 + z);
    assert_eq!(
        volume.slice(1).unwrap(),
        Bitmap::from_fn(70, 3, |x, _| x == 66)
    );
    assert!(volume.slice(2).is_err() && volume.to_gray_image().is_err());
    assert!(volume.crop([usize::MAX, 0, 0], Shape::image(2, 1)).is_err());
    assert!(volume.crop([69, 0, 0], Shape::image(2, 1)).is_err());
    assert!(volume.slice(0).unwrap().with_x_swapped(2).is_err());
}

#[cfg(feature = "io")]
#[test]
fn a_files_error_keeps_its_source_and_is_spelled_for_each_front_end() {
    use std::error::Error;
    use wirethin::io::Reader;

    let missing = Reader::new().read("no such file.png").unwrap_err();
    let source = missing
        .source()
        .unwrap()
        .downcast_ref::<std::io::Error>()
        .unwrap();
    assert!(source.raw_os_error().is_some());

    let large = Reader::new()
        .max_pixels(1)
        .read_bytes("a.pbm", b"P1 2 1 0 1")
        .unwrap_err();
    assert!(large.spelled(Spelling::Keywords).ends_with(" max_pixels"));
}

#[cfg(feature = "io")]
#[test]
fn serde_keeps_options_and_masks_and_refuses_what_is_none() {
    use serde_json::{from_value, json, to_value};

    let values = (
        Algo::Rosenfeld4,
        Backend::Cpu,
        Bitmap::from_drawing("#.# .#."),
    );
    let text = to_value(&values).unwrap();
    assert_eq!(
        (&text[0], &text[2]["words"]),
        (&json!("rosenfeld-4"), &json!([5, 2]))
    );
    assert_eq!(
        from_value::<(Algo, Backend, Bitmap)>(text.clone()).unwrap(),
        values
    );
    assert!(from_value::<Volume>(text[2].clone()).is_err());
    assert!(from_value::<Mask>(json!({"shape": text[2]["shape"], "words": [5]})).is_err());

    let output = Pipeline::new().trace(true).run(&values.2).unwrap();
    assert_eq!(to_value(output.graph).unwrap()["nodes"][0]["kind"], "end");
    assert_eq!(to_value(output.stats).unwrap()["backend"], "cpu");
}

//! The pipeline's defaults and warnings.

use wirethin::pipeline::{Pipeline, Warning};
use wirethin::{Algo, Backend, Bitmap, Mask, Shape, Spelling};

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
fn a_batch_leaves_the_least_branch_to_the_centre_lines() {
    let tee = Bitmap::from_drawing("....#.... ....#.... ....#.... #########");
    let job = Pipeline::new()
        .backend(Backend::Cpu)
        .centerlines(true)
        .min_branch(4.0);
    let alone = job.run(&tee).unwrap().skeleton;
    let batch = job
        .run_batch(tee.shape(), vec![(&tee).into()], &[])
        .unwrap();
    assert!(alone.get(4, 1, 0));
    assert_eq!(batch.skeletons, [alone]);
}

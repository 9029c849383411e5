//! The `centerlines` command.

use serde_json::{Value, json};
use wirethin::{Mask, Shape};

use crate::sandbox::{Sandbox, bar, lasso};

#[test]
fn the_summary_and_the_record_give_the_counts() {
    let sandbox = Sandbox::new();
    let run = sandbox.run("centrelines lasso.png -o lines.json --overlay look.png --json");
    run.ends(
        0,
        &[
            "2 components, 2 branches, 1 end, 1 junction, 1 loop,",
            "px long",
        ],
    );
    let record = run.record();
    assert_eq!(
        (&record["algo"], &record["graph"]["loops"]),
        (&json!("rosenfeld"), &json!(1))
    );

    let file: Value = serde_json::from_str(&sandbox.text("lines.json")).unwrap();
    let lengths = file["branches"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["length"].as_f64().unwrap());
    assert!((lengths.sum::<f64>() - record["graph"]["length"].as_f64().unwrap()).abs() < 1e-9);
    assert!(sandbox.mask("look.png").shape().width() > 10 * lasso().shape().width());
}

#[test]
fn every_format_is_written() {
    let sandbox = Sandbox::new();
    for (extension, content) in [
        ("csv", "tortuosity"),
        ("svg", "C"),
        ("swc", " -1\n"),
        ("geojson", "\"order\""),
        ("vtp", "<VTKFile"),
    ] {
        sandbox
            .run(&format!("centerlines lasso.png -o out.{extension}"))
            .ok();
        assert!(
            sandbox.text(&format!("out.{extension}")).contains(content),
            "{extension}"
        );
    }
    sandbox.run("trace lasso.png -o graph.vtp").ok();
    sandbox
        .run("trace lasso.png -o graph.swc --world")
        .ends(0, &["does not say where it lies"]);
}

#[test]
fn the_flags_reach_the_pipeline() {
    let sandbox = Sandbox::new();
    let dashes = Mask::from_fn(bar().shape(), |x, y, _| bar().get(x, y, 0) && x != 20);
    sandbox.save("dashes.png", &dashes);
    let run = sandbox.run("centerlines dashes.png -o - --format swc --close-gaps 2 --extend-ends --root 36,7 --spacing 2,2um");
    run.ends(0, &["1 branch", "µm long"]);
    let root = run
        .text()
        .lines()
        .find(|line| line.ends_with(" -1"))
        .unwrap();
    let x: f64 = root.split(' ').nth(2).unwrap().parse().unwrap();
    assert!((x - 73.0).abs() < 0.2, "{root}");
}

#[test]
fn a_root_that_is_not_in_the_input_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.save(
        "cube.npy",
        &Mask::from_fn(Shape::volume(5, 5, 5), |_, _, _| true),
    );
    for (arguments, code, phrase) in [
        ("lasso.png --root 90,3", 1, "outside the 90x50"),
        ("lasso.png --root 4", 2, "two or three"),
        ("cube.npy --root 2,2", 1, "X,Y,Z"),
    ] {
        sandbox
            .run(&format!("centerlines {arguments} -o out.json"))
            .ends(code, &[phrase]);
    }
    assert!(!sandbox.path("out.json").exists());
}

//! `--fill-holes`, `--min-object` and `--spacing`.

use serde_json::{Value, json};
use wirethin::Algo;
use wirethin::io::{Content, Geometry, Reader};

use crate::sandbox::{Sandbox, bar, shell, thinned};

#[test]
fn the_summary_and_the_json_say_what_cleaning_changed() {
    let sandbox = Sandbox::new();
    let mut flawed = bar();
    for (x, y, foreground) in [(10, 7, false), (20, 7, false), (1, 1, true), (2, 1, true)] {
        flawed.set(x, y, 0, foreground);
    }
    sandbox.save("bar.png", &flawed);
    let run = sandbox.run("thin bar.png -o out.png --fill-holes auto --min-object 3 --json");
    run.ends(
        0,
        &["1 object dropped (2 pixels), 2 holes filled (2 pixels)"],
    );
    let changes =
        json!({"objects_removed": 1, "pixels_removed": 2, "holes_filled": 2, "pixels_filled": 2});
    assert_eq!(run.record()["cleaned"], changes);
    assert_eq!(sandbox.mask("out.png"), thinned(&bar(), Algo::GuoHall));
}

#[test]
fn a_cavity_gets_a_warning_until_it_is_filled() {
    let sandbox = Sandbox::new();
    sandbox.save("shell.npy", &shell());
    sandbox
        .run("thin shell.npy -o out.npy")
        .ends(0, &["1 cavity", "--fill-holes all"]);
    let filled = sandbox.run("thin shell.npy -o out.npy --fill-holes all --json");
    assert_eq!(filled.record()["warnings"], json!([]));
}

#[test]
fn a_given_spacing_reaches_every_output() {
    let sandbox = Sandbox::new();
    let wrong = Geometry::with_spacing([3.0; 3], Some("mm")).unwrap();
    sandbox.save_content("shell.nii", Content::Mask(&shell()), &wrong);
    for name in ["out.nii", "out.nrrd", "out.tif"] {
        sandbox
            .run(&format!("thin shell.nii -o {name} --spacing 0.5,0.25,2um"))
            .ok();
        let geometry = Reader::new().read(sandbox.path(name)).unwrap().geometry;
        assert_eq!(
            (geometry.spacing(), geometry.unit()),
            (Some([0.5, 0.25, 2.0]), Some("µm")),
            "{name}"
        );
    }

    sandbox.save_content("bar.nrrd", Content::Mask(&bar()), &wrong);
    let run = sandbox.run("trace bar.nrrd -o - --spacing 0.5,2");
    let graph: Value = serde_json::from_str(run.ok().text()).unwrap();
    assert_eq!(
        (&graph["spacing"], &graph["unit"]),
        (&json!([0.5, 2.0]), &json!("mm"))
    );
    assert_eq!(graph["branches"][0]["length"], 14.5);
}

#[test]
fn bad_values_are_refused() {
    let sandbox = Sandbox::new();
    for (flag, phrase) in [
        ("--fill-holes some", "none, auto, all"),
        ("--fill-holes -1", "none, auto, all"),
        ("--min-object 2.5", "whole number"),
        ("--spacing 2", "two or three"),
        ("--spacing 1,0", "positive"),
        ("--spacing -1,1", "positive"),
        ("--spacing 1,inf", "positive"),
        ("--spacing 1mm,1um", "one unit"),
    ] {
        sandbox
            .run(&format!("thin lasso.png -o out.png {flag}"))
            .ends(2, &[phrase]);
    }
    sandbox.save("shell.npy", &shell());
    sandbox
        .run("thin shell.npy -o out.npy --spacing 1,1")
        .ends(1, &["shell.npy", "three sizes"]);
    sandbox
        .run("trace shell.npy -o out.json --algo surface")
        .ends(1, &["shell.npy", "sheet"]);
    assert_eq!(sandbox.list(""), ["lasso.png", "shell.npy"]);
}

//! Many inputs into a folder.

use wirethin::Algo;
use wirethin::io::{Content, Geometry};

use crate::sandbox::{Sandbox, bar, lasso, shell, thinned};

#[test]
fn a_folder_keeps_its_names_where_their_formats_can_be_written() {
    let sandbox = Sandbox::new();
    sandbox.save("in/a.TIFF", &lasso());
    sandbox.save("in/b.1.nii.gz", &shell());
    sandbox.save("in/c.nhdr", &shell());
    let photo = Content::Overlay {
        input: &lasso(),
        skeleton: &lasso(),
    };
    sandbox.save_content("in/d.jpg", photo, &Geometry::default());
    sandbox.write("in/e.001", sandbox.bytes("lasso.png"));
    sandbox.write("in/notes.txt", "not an image");
    sandbox.write("in/._a.TIFF", "a file system's own record");
    sandbox.save("in/deeper/f.png", &bar());

    sandbox
        .run("thin in -o new/out/")
        .ends(0, &["passing over 3"]);
    assert_eq!(
        sandbox.list("new/out"),
        [
            "a.TIFF",
            "b.1.nii.gz",
            "c.nhdr",
            "c.raw.gz",
            "d.png",
            "e.001.tif"
        ]
    );
    assert_eq!(
        sandbox.mask("new/out/e.001.tif"),
        thinned(&lasso(), Algo::GuoHall)
    );
    assert_eq!(sandbox.mask("new/out/c.nhdr"), thinned(&shell(), Algo::Lee));

    sandbox
        .run("thin in -o arrays --format npy --threads 1")
        .ok();
    assert_eq!(
        sandbox.list("arrays"),
        ["a.npy", "b.1.npy", "c.npy", "d.npy", "e.001.npy"]
    );
}

#[test]
fn side_outputs_can_share_the_folder() {
    let sandbox = Sandbox::new();
    sandbox.save("shell.npy", &shell());
    sandbox
        .run("thin lasso.png shell.npy -o out/ --overlay out/ --radius out/")
        .ok();
    assert_eq!(
        sandbox.list("out").join(" "),
        "lasso.overlay.png lasso.png lasso.radius.tif shell.npy shell.overlay.png shell.radius.npy"
    );
}

#[test]
fn a_bad_file_is_reported_and_the_rest_go_on() {
    let sandbox = Sandbox::new();
    sandbox.save("in/a.png", &lasso());
    sandbox.write("in/b.png", "");
    sandbox.save("in/c.png", &bar());
    let run = sandbox.run("thin in missing.png lasso.png -o out/ --json --backend gpu");
    run.ends(
        1,
        &[
            "b.png: the file is empty",
            "missing.png",
            "2 of 5 inputs failed",
        ],
    );
    let failed: Vec<_> = run
        .records()
        .iter()
        .map(|record| record["error"].is_string())
        .collect();
    assert_eq!(failed, [false, true, false, true, false]);
    assert_eq!(sandbox.list("out"), ["a.png", "c.png", "lasso.png"]);
    assert_eq!(sandbox.mask("out/a.png"), thinned(&lasso(), Algo::GuoHall));
    assert_eq!(sandbox.mask("out/c.png"), thinned(&bar(), Algo::GuoHall));
}

#[test]
fn two_things_for_one_output_are_refused_before_any_work() {
    let sandbox = Sandbox::new();
    for name in [
        "other/lasso.png",
        "other/lasso.tif",
        "other/lasso.overlay.png",
    ] {
        sandbox.save(name, &bar());
    }
    for arguments in [
        "thin lasso.png other/lasso.png -o out/",
        "thin lasso.png other/lasso.tif -o out/ --format npy",
        "thin lasso.png other/lasso.tif -o out/ --radius radii/",
        "thin lasso.png other/lasso.overlay.png -o out/ --overlay ./out/../out/",
        "thin lasso.png -o out.png --overlay other/../out.png",
        "trace lasso.png other/lasso.tif -o out/",
    ] {
        sandbox.run(arguments).ends(2, &["would both be written"]);
        assert_eq!(sandbox.list("."), ["lasso.png", "other"], "{arguments}");
    }
}

#[test]
fn many_inputs_need_folders() {
    let sandbox = Sandbox::new();
    sandbox.save("in/bar.png", &bar());
    for arguments in [
        "lasso.png in/bar.png -o out.png",
        "in -o out.png",
        "in -o -",
        "in -o out/ --overlay look.png",
    ] {
        sandbox.run(&format!("thin {arguments}")).ends(2, &["DIR/"]);
    }
    assert_eq!(sandbox.list("."), ["in", "lasso.png"]);
}

#[test]
fn a_folder_with_no_images_is_a_failure() {
    let sandbox = Sandbox::new();
    sandbox.write("in/notes.txt", "none yet");
    sandbox
        .run("thin in -o out/")
        .ends(1, &["in: the folder holds no image"]);
}

#[test]
fn a_rasters_mask_and_overviews_are_no_inputs() {
    let sandbox = Sandbox::new();
    sandbox.save("in/a.tif", &lasso());
    for name in ["in/a.tif.msk", "in/a.tif.ovr"] {
        sandbox.write(name, sandbox.bytes("in/a.tif"));
    }
    sandbox.run("thin in -o out/").ok();
    assert_eq!(sandbox.list("out"), ["a.tif"]);
}

//! Wrong usage, bad inputs and bad outputs.

use wirethin::Algo;

use crate::sandbox::{Sandbox, lasso, shell, thinned};

#[test]
fn wrong_usage_exits_with_2_and_writes_nothing() {
    let sandbox = Sandbox::new();
    for (arguments, phrase) in [
        ("", "Usage"),
        ("thin lasso.png", "--output"),
        ("thin lasso.png -o out.png --algo zhang", "zhang-suen"),
        ("thin lasso.png -o out.png --backend cuda", "gpu"),
        ("thin lasso.png -o out.png --threshold high", "otsu"),
        (
            "thin lasso.png -o out.png --threshold 3 --label 1",
            "--label",
        ),
        ("thin lasso.png -o out.png --per-label --invert", "--invert"),
        ("thin lasso.png -o out.png --threads 0", "--threads"),
        ("thin lasso.png -o out.png --min-branch -1", "0 or more"),
        ("thin lasso.png -o out.png --min-branch nan", "0 or more"),
        (
            "thin lasso.png -o out.png --kernels k.txt --algo lee",
            "hit-or-miss",
        ),
        ("thin lasso.png -o out.png --format tif", "--format"),
        ("thin lasso.png -o out.docx", ".png"),
        ("thin lasso.png -o out.jpg", "lossy"),
        ("thin lasso.png -o out/ --format jpg", "lossy"),
        ("thin lasso.png -o out.gif --per-label", "labels"),
        ("thin lasso.png -o out.png --radius radii.png", "floats"),
        ("thin lasso.png -o out.png --overlay look.npy", "colour"),
        ("trace lasso.png -o out.png", "svg"),
        ("compare lasso.png -o out.png", ".html"),
    ] {
        sandbox.run(arguments).ends(2, &[phrase]);
        assert_eq!(sandbox.list("."), ["lasso.png"], "{arguments}");
    }
}

#[test]
fn a_missing_or_broken_file_is_named_and_leaves_the_earlier_output() {
    let sandbox = Sandbox::new();
    let png = sandbox.bytes("lasso.png");
    sandbox.write("cut.png", &png[..png.len() / 2]);
    sandbox.write("text.png", "not an image");
    sandbox.write("out.png", "earlier");
    for (arguments, phrases) in [
        ("missing.png", ["missing.png", "os error 2"]),
        ("cut.png", ["cut.png", "truncated"]),
        ("text.png", ["text.png", "not PNG"]),
        ("lasso.png --max-pixels 4499", ["lasso.png", "--max-pixels"]),
        ("lasso.png --anchors lost.png", ["lost.png", "os error 2"]),
        ("lasso.png --kernels lost.txt", ["lost.txt", "os error 2"]),
    ] {
        let run = sandbox.run(&format!("thin {arguments} -o out.png"));
        assert_eq!(
            run.ends(1, &phrases).stderr.lines().count(),
            1,
            "{}",
            run.stderr
        );
        assert_eq!(sandbox.text("out.png"), "earlier");
    }
    assert_eq!(
        sandbox.list("."),
        ["cut.png", "lasso.png", "out.png", "text.png"]
    );
}

/// With no adapter the thinning would fail, so an error about the output shows that it came first.
#[test]
fn an_unfit_output_is_found_before_the_thinning() {
    let sandbox = Sandbox::new();
    sandbox.save("shell.npy", &shell());
    for (arguments, phrase) in [
        (
            "thin lasso.png -o nowhere/out.png",
            "nowhere does not exist",
        ),
        (
            "thin lasso.png -o out.png --radius nowhere/radii.tif",
            "nowhere does not exist",
        ),
        ("thin lasso.png -o shell.npy/", "cannot write in the folder"),
        (
            "thin shell.npy -o out.png --overlay look.png",
            "cannot hold",
        ),
        ("trace shell.npy -o out.geojson", "volume"),
        (
            "compare lasso.png -o nowhere/out.html",
            "nowhere does not exist",
        ),
    ] {
        sandbox
            .run_without_adapter(&format!("{arguments} --backend gpu"))
            .ends(1, &[phrase]);
        assert_eq!(sandbox.list("."), ["lasso.png", "shell.npy"], "{arguments}");
    }
}

#[test]
fn an_input_is_replaced_only_when_asked() {
    let sandbox = Sandbox::new();
    sandbox.save("sub/in.png", &lasso());
    for arguments in [
        "lasso.png -o lasso.png",
        "lasso.png -o sub/../lasso.png",
        "lasso.png -o .",
        "lasso.png -o new/../",
        "sub -o sub/",
        "lasso.png -o out.png --overlay ./lasso.png",
        "lasso.png -o sub/in.png --anchors sub/in.png --overwrite-input",
    ] {
        sandbox
            .run(&format!("thin {arguments}"))
            .ends(2, &["would replace the input"]);
        assert_eq!(
            [sandbox.mask("lasso.png"), sandbox.mask("sub/in.png")],
            [lasso(), lasso()],
            "{arguments}"
        );
    }
    sandbox.run("thin sub -o sub --overwrite-input").ok();
    assert_eq!(sandbox.mask("sub/in.png"), thinned(&lasso(), Algo::GuoHall));
}

#[test]
fn with_no_adapter_only_the_gpu_back_end_fails() {
    let sandbox = Sandbox::new();
    sandbox.save("shell.npy", &shell());
    let run = sandbox.run_without_adapter("thin lasso.png shell.npy -o out/ --backend gpu");
    assert_eq!(
        run.ends(1, &["mesa-vulkan-drivers"])
            .stderr
            .matches("no GPU adapter")
            .count(),
        1
    );
    assert_eq!(sandbox.list("out"), [""; 0]);
    assert_eq!(
        sandbox
            .run_without_adapter("thin lasso.png -o out/ --json")
            .ok()
            .record()["backend"],
        "cpu"
    );
    assert_eq!(
        sandbox
            .run_without_adapter("devices")
            .ends(0, &["mesa-vulkan-drivers"])
            .text(),
        ""
    );
}

#[test]
fn the_data_file_of_a_detached_header_is_guarded() {
    let sandbox = Sandbox::new();
    let header = |data| {
        format!(
            "NRRD0004\ntype: uint8\ndimension: 2\nsizes: 2 2\nencoding: raw\ndata file: {data}\n"
        )
    };
    for (data, output) in [("b.npy", "b.npy"), ("b.raw.gz", "b.nhdr")] {
        sandbox.write("a.nhdr", header(data));
        sandbox.write("b.nhdr", header(data));
        sandbox.write(data, "0110");
        sandbox
            .run(&format!("thin a.nhdr -o {output}"))
            .ends(2, &[data, "would replace the input a.nhdr"]);
        assert_eq!(sandbox.text(data), "0110");
    }
    sandbox.write("b.nhdr", header("b.npy"));
    sandbox
        .run("thin lasso.png -o b.nhdr")
        .ends(1, &["would replace b.raw.gz"]);
    assert_eq!(sandbox.text("b.raw.gz"), "0110");

    sandbox.save("c.nhdr", &lasso());
    sandbox.run("thin c.nhdr -o c.nhdr --overwrite-input").ok();
    assert_eq!(sandbox.mask("c.nhdr"), thinned(&lasso(), Algo::GuoHall));
}

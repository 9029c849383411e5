//! Standard input and standard output.

use std::io::Write;

use wirethin::Algo;
use wirethin::io::{Format, Reader};

use crate::sandbox::{Run, Sandbox, bar, lasso, shell, thinned};

#[test]
fn a_pipe_gives_the_format_that_it_was_given_unless_told_otherwise() {
    let sandbox = Sandbox::new();
    for (name, mask) in [
        ("a.png", lasso()),
        ("a.pbm", lasso()),
        ("a.npy", shell()),
        ("a.nii.gz", shell()),
    ] {
        sandbox.save(name, &mask);
        for (flags, format) in [
            ("", Format::from_path(name).unwrap()),
            ("--format tif", Format::Tiff),
        ] {
            let run = sandbox.pipe(&format!("thin - -o - {flags}"), &sandbox.bytes(name));
            let loaded = Reader::new().read_bytes(name, &run.ok().stdout).unwrap();
            assert_eq!(
                (loaded.format, loaded.mask),
                (format, thinned(&mask, Algo::default_for(mask.shape())))
            );
        }
    }
}

#[test]
fn each_stream_carries_one_thing() {
    let sandbox = Sandbox::new();
    let png = sandbox.bytes("lasso.png");
    assert_eq!(
        sandbox.pipe("thin - -o out.png --json", &png).ok().record()["input"],
        "-"
    );
    for (arguments, phrase) in [
        ("thin - -o - --json", "--json"),
        ("thin - -o - --overlay -", "standard output"),
        ("thin - -o - --format nhdr", "two files"),
        ("thin - -o out/", "no file name"),
        ("compare - -", "once"),
        ("compare - -o - --json", "--json"),
    ] {
        assert_eq!(
            sandbox.pipe(arguments, &png).ends(2, &[phrase]).text(),
            "",
            "{arguments}"
        );
    }
    sandbox
        .run("thin - -o out.png")
        .ends(1, &["standard input: the file is empty"]);
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let sandbox = Sandbox::new();
    sandbox.save("bar.png", &bar());
    for arguments in [
        "algorithms",
        "completions bash",
        "thin - -o - -q",
        "trace - -o - -q",
        "compare - --algo lee",
        "thin lasso.png bar.png -o out/ --json -q",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut child = sandbox.command(arguments).stdout(writer).spawn().unwrap();
        let _ = child
            .stdin
            .take()
            .unwrap()
            .write_all(&sandbox.bytes("lasso.png"));
        assert_eq!(
            Run::from(child.wait_with_output().unwrap()).ok().stderr,
            "",
            "{arguments}"
        );
    }
    assert_eq!(sandbox.list("out"), ["bar.png", "lasso.png"]);
}

//! Links, signals, terminals, resource limits and odd names.

use std::fs;
use std::io::{Read, Write};
use std::os::unix::fs::symlink;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command};

use nix::pty::openpty;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use wirethin::{Algo, Bitmap};

use crate::sandbox::{BINARY, Run, Sandbox, lasso, thinned};

/// A shell script in which `$0` is the command.
fn script(sandbox: &Sandbox, script: &str) -> Command {
    let mut command = sandbox.program("sh");
    command.args(["-c", script, BINARY]);
    command
}

fn run_script(sandbox: &Sandbox, text: &str) -> Run {
    script(sandbox, text).output().unwrap().into()
}

fn send(child: &Child, signal: Signal) {
    kill(Pid::from_raw(child.id() as i32), signal).unwrap();
}

#[test]
fn symbolic_links_hide_no_input_or_output() {
    let sandbox = Sandbox::new();
    symlink("lasso.png", sandbox.path("soft.png")).unwrap();
    symlink(".", sandbox.path("here")).unwrap();
    symlink("later.png", sandbox.path("dangling.png")).unwrap();

    for arguments in [
        "lasso.png -o soft.png",
        "soft.png -o lasso.png",
        "lasso.png -o here/",
    ] {
        sandbox
            .run(&format!("thin {arguments}"))
            .ends(2, &["would replace the input"]);
    }
    sandbox
        .run("thin lasso.png -o dangling.png --overlay here/later.png")
        .ends(2, &["would both be written"]);
    assert_eq!(sandbox.mask("lasso.png"), lasso());
}

#[test]
fn names_stay_text() {
    let sandbox = Sandbox::new();
    let name = "<script>alert(1)&\"\x1b[2J.png";
    sandbox.save(name, &lasso());
    let run = sandbox.run(&format!(
        "compare {name} lasso.png --algo lee -o report.html"
    ));
    assert!(!run.ok().text().contains('\x1b'));
    let page = sandbox.text("report.html");
    assert!(page.contains("&lt;script&gt;alert(1)&amp;&quot;") && !page.contains("<script>alert"));
    let run = sandbox.run(&format!("thin {name} -o out/ --json"));
    assert_eq!(run.ends(0, &["\\u{1b}[2J"]).record()["input"], name);
}

#[test]
fn a_write_that_runs_out_of_room_leaves_the_earlier_file() {
    let sandbox = Sandbox::new();
    sandbox.write("out.npy", "earlier");
    run_script(&sandbox, "ulimit -f 1; \"$0\" thin lasso.png -o out.npy").ends(1, &["out.npy"]);
    assert_eq!(
        (sandbox.text("out.npy"), sandbox.list(".").len()),
        ("earlier".into(), 2)
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_standard_output_is_a_failure() {
    let sandbox = Sandbox::new();
    for arguments in [
        "thin lasso.png -o -",
        "thin lasso.png -o out.png --json",
        "algorithms",
    ] {
        run_script(&sandbox, &format!("\"$0\" {arguments} > /dev/full")).ends(1, &["os error 28"]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_lying_header_is_refused_within_2_gb_of_address_space() {
    let sandbox = Sandbox::new();
    let npy = "{'descr': '|b1', 'fortran_order': False, 'shape': (200000, 200000), }\n";
    sandbox.write(
        "lie.npy",
        [
            b"\x93NUMPY\x01\x00",
            &[npy.len() as u8, 0][..],
            npy.as_bytes(),
            &[1; 99],
        ]
        .concat(),
    );
    sandbox.write("lie.pbm", "P4 200000 200000 some bits");
    sandbox.write(
        "lie.nrrd",
        "NRRD0004\ntype: uint8\ndimension: 3\nsizes: 4000 4000 4000\nencoding: raw\n\nsome bytes",
    );
    let mut png = sandbox.bytes("lasso.png");
    png[16..24].copy_from_slice([200_000u32.to_be_bytes(); 2].as_flattened());
    let mut checksum = flate2::Crc::new();
    checksum.update(&png[12..29]);
    png[29..33].copy_from_slice(&checksum.sum().to_be_bytes());
    sandbox.write("lie.png", png);
    for name in ["lie.npy", "lie.pbm", "lie.nrrd", "lie.png"] {
        run_script(
            &sandbox,
            &format!("ulimit -v 2000000; \"$0\" thin {name} -o out.tif"),
        )
        .ends(1, &[name, "truncated"]);
    }
    run_script(
        &sandbox,
        "ulimit -v 2000000; \"$0\" thin lasso.png -o out.tif",
    )
    .ok();
}

#[test]
fn an_interruption_while_writing_leaves_the_earlier_file_and_no_debris() {
    let sandbox = Sandbox::new();
    // As PPM this is 300 MB, so the writing lasts until the signal comes.
    sandbox.save("large.pbm", &Bitmap::new(10_000, 10_000));
    sandbox.write("out/large.ppm", "earlier");
    let mut child = sandbox
        .command("thin large.pbm -o out/large.ppm")
        .spawn()
        .unwrap();
    let has_begun = |name: &String| {
        fs::metadata(sandbox.path("out").join(name)).is_ok_and(|file| file.len() > 99)
    };
    while !sandbox.list("out").iter().any(has_begun) {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::yield_now();
    }
    send(&child, Signal::SIGTERM);
    assert_eq!(child.wait().unwrap().signal(), Some(Signal::SIGTERM as i32));
    assert_eq!(sandbox.list("out"), ["large.ppm"]);
    assert_eq!(sandbox.text("out/large.ppm"), "earlier");
}

#[test]
fn a_hang_up_that_nohup_ignores_is_ignored() {
    let sandbox = Sandbox::new();
    let mut child = script(&sandbox, "trap '' HUP; exec \"$0\" thin - -o out.png")
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    // More than a pipe holds, so the command has started reading when this returns.
    let blank = Bitmap::new(4000, 4000);
    sandbox.save("blank.pbm", &blank);
    stdin.write_all(&sandbox.bytes("blank.pbm")).unwrap();
    send(&child, Signal::SIGHUP);
    drop(stdin);
    Run::from(child.wait_with_output().unwrap()).ok();
    assert_eq!(sandbox.mask("out.png"), thinned(&blank, Algo::GuoHall));
}

#[test]
fn a_terminal_gets_a_bar_while_work_lasts() {
    let sandbox = Sandbox::new();
    let terminal = openpty(None, None).unwrap();
    let mut child = sandbox
        .command("thin - -o out.png")
        .env("TERM", "xterm")
        .stderr(terminal.slave)
        .spawn()
        .unwrap();
    let (mut screen, mut shown) = (fs::File::from(terminal.master), Vec::new());
    let mut await_text = |text: &str| {
        while !shown.ends_with(text.as_bytes()) {
            let mut byte = [0];
            screen.read_exact(&mut byte).unwrap();
            shown.extend(byte);
        }
    };
    // The reading lasts until the input is sent. With no bar it is sent in the end, so the test fails and does not hang.
    let (mut stdin, png) = (child.stdin.take().unwrap(), sandbox.bytes("lasso.png"));
    let (seen, on_seen) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        let _ = on_seen.recv_timeout(std::time::Duration::from_secs(60));
        stdin.write_all(&png)
    });
    await_text("reading [");
    seen.send(()).unwrap();
    await_text("standard input: 90x50");
    std::thread::spawn(move || std::io::copy(&mut screen, &mut std::io::sink()));
    assert!(child.wait().unwrap().success());
}

#[test]
fn no_image_is_read_from_a_terminal_or_written_to_one() {
    let sandbox = Sandbox::new();
    let terminal = openpty(None, None).unwrap();
    let end = || terminal.slave.try_clone().unwrap();
    Run::from(
        sandbox
            .command("thin - -o out.png")
            .stdin(end())
            .output()
            .unwrap(),
    )
    .ends(2, &["terminal"]);
    Run::from(
        sandbox
            .command("thin lasso.png -o -")
            .stdout(end())
            .output()
            .unwrap(),
    )
    .ends(2, &["terminal"]);
}

#[test]
fn a_machine_with_no_desktop_hears_nothing_from_the_driver() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command("thin lasso.png -o out.png --backend gpu --quiet");
    assert_eq!(
        Run::from(command.env_remove("XDG_RUNTIME_DIR").output().unwrap())
            .ok()
            .stderr,
        ""
    );
}

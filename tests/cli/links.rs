//! The ways, common to every system, in which one file goes by two names.

use std::fs::{self, File};

use crate::sandbox::{Run, Sandbox, lasso};

const REFUSAL: &[&str] = &["would replace the input"];

#[test]
fn a_hard_link_to_the_input_is_refused_and_a_copy_is_not() {
    let sandbox = Sandbox::new();
    fs::hard_link(sandbox.path("lasso.png"), sandbox.path("link.png")).unwrap();
    fs::copy(sandbox.path("lasso.png"), sandbox.path("copy.png")).unwrap();
    sandbox.run("thin lasso.png -o link.png").ends(2, REFUSAL);
    sandbox.run("thin lasso.png -o copy.png").ok();
    assert_eq!(sandbox.mask("link.png"), lasso());
}

#[test]
fn a_redirection_hides_no_input() {
    let sandbox = Sandbox::new();
    let path = sandbox.path("lasso.png");

    let mut reading = sandbox.command("thin - -o lasso.png");
    reading.stdin(File::open(&path).unwrap());
    Run::from(reading.output().unwrap()).ends(2, REFUSAL);

    let mut appending = sandbox.command("thin lasso.png -o -");
    appending.stdout(File::options().append(true).open(&path).unwrap());
    Run::from(appending.output().unwrap()).ends(2, REFUSAL);

    assert_eq!(sandbox.mask("lasso.png"), lasso());
}

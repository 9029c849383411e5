//! The man pages.

use crate::sandbox::Sandbox;

#[test]
fn each_command_that_the_first_page_names_has_a_page() {
    let sandbox = Sandbox::new();
    sandbox.run("man share/man1").ok();
    let page = |name: &str| {
        sandbox
            .text(&format!("share/man1/{name}.1"))
            .replace(r"\-", "-")
    };
    let first = page("wirethin");
    let named = Vec::from_iter(first.lines().filter_map(|line| line.strip_suffix("(1)")));
    assert!(named.contains(&"wirethin-centerlines"), "{first}");
    for name in named {
        assert!(page(name).contains(env!("CARGO_PKG_VERSION")), "{name}");
    }
    assert!(page("wirethin-thin").contains("--overwrite-input"));
}

#[test]
fn a_file_is_no_folder_for_the_pages() {
    Sandbox::new()
        .run("man lasso.png")
        .ends(1, &["cannot make the folder lasso.png"]);
}

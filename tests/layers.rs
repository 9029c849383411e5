//! Holds the source to its layers: imports point down, never up.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

/// The crate's modules, from the bottom. Each may import those of earlier rows only.
const LAYERS: &[&[&str]] = &[
    &["shape", "simd", "spelling"],
    &["error"],
    &["bitmap"],
    &["algo"],
    &["job"],
    &["cpu", "gpu"],
    &["analysis"],
    &["thinner"],
    &["centerlines"],
    &["io"],
    &["pipeline"],
    &["serialise"],
];

/// The only lines that may point up. Each keeps a released path for code that lives higher.
const RELEASED_PATHS: &[&str] = &[
    "pub use crate::thinner::shortcuts::on_cpu as thin;",
    "pub use crate::thinner::shortcuts::on_gpu as thin;",
    "pub use crate::thinner::traits::Traits;",
    "pub use crate::pipeline::validation::{Validation, Verdict};",
];

/// Where those lines lead, so that no import can go up through one.
const MOVED: &[(&str, &str)] = &[
    ("cpu::thin", "thinner"),
    ("gpu::thin", "thinner"),
    ("analysis::Traits", "thinner"),
    ("analysis::Validation", "pipeline"),
    ("analysis::Verdict", "pipeline"),
];

fn source_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn rust_files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries
            .flat_map(|entry| rust_files(&entry.unwrap().path()))
            .collect(),
        Err(_) if path.extension().is_some_and(|it| it == "rs") => vec![path.into()],
        Err(_) => Vec::new(),
    }
}

/// The text without comments, the released re-exports and a closing module of tests.
fn code(text: &str) -> String {
    let lines = text.lines().map(str::trim);
    let lines = lines.take_while(|line| *line != "mod tests {");
    let lines = lines.filter(|line| !line.starts_with("//") && !RELEASED_PATHS.contains(line));
    lines.collect::<Vec<_>>().join(" ")
}

/// Reads a path or a tree of them from the start of `text`: `a::{b, c}` gives `a::b` and `a::c`.
fn read_tree(text: &mut &str, prefix: &str, paths: &mut Vec<String>) {
    *text = text.trim_start();
    let is_in_path = |c: char| c.is_alphanumeric() || c == '_' || c == ':' || c == '*';
    let (path, rest) = text.split_at(text.find(|c| !is_in_path(c)).unwrap_or(text.len()));
    let path = format!("{prefix}{path}");
    *text = rest;
    if !(path.ends_with("::") || path.is_empty()) || !text.starts_with('{') {
        return paths.push(path);
    }
    while !text.starts_with('}') {
        *text = text[1..].trim_start();
        if !text.starts_with('}') {
            read_tree(text, &path, paths);
            *text = &text[text.find([',', '}']).unwrap()..];
        }
    }
    *text = &text[1..];
}

/// Every path that follows `start` in `code`.
fn paths_after(start: &str, code: &str) -> Vec<String> {
    let mut paths = Vec::new();
    for (at, _) in code.match_indices(start) {
        read_tree(&mut &code[at + start.len()..], "", &mut paths);
    }
    paths
}

/// The module of each name that the crate's root re-exports.
fn root_exports() -> HashMap<String, String> {
    let root = code(&fs::read_to_string(source_folder().join("lib.rs")).unwrap());
    let export = |path: &String| {
        let (module, _) = path.split_once("::")?;
        Some((path.rsplit("::").next()?.to_owned(), module.to_owned()))
    };
    let paths = paths_after("pub use ", &root);
    paths.iter().filter_map(export).collect()
}

fn layer(module: &str) -> usize {
    let row = LAYERS.iter().position(|row| row.contains(&module));
    row.unwrap_or_else(|| panic!("give the module `{module}` its place in LAYERS"))
}

/// The imports of a file of `module` that do not point down. `depth` is 1 for the module's own file.
fn upward_imports(module: &str, depth: usize, text: &str) -> Vec<String> {
    let code = code(text);
    let exports = root_exports();
    let mut paths = paths_after("crate::", &code);
    paths.extend(paths_after(&"super::".repeat(depth), &code));
    paths.retain(|path| {
        let head = path.split("::").next().unwrap();
        let moved = MOVED.iter().find(|(old, _)| path == old);
        let target = match moved {
            Some((_, home)) => home,
            None => exports.get(head).map_or(head, String::as_str),
        };
        target != module && layer(target) >= layer(module)
    });
    paths
}

#[test]
fn imports_point_down() {
    let mut faults = Vec::new();
    for file in rust_files(&source_folder()) {
        let path = file
            .strip_prefix(source_folder())
            .unwrap()
            .with_extension("");
        let mut parts: Vec<_> = path.iter().map(|part| part.to_str().unwrap()).collect();
        parts.retain(|part| *part != "mod");
        if ["lib", "cli"].contains(&parts[0]) || parts.contains(&"tests") {
            continue;
        }
        let text = fs::read_to_string(&file).unwrap();
        for import in upward_imports(parts[0], parts.len(), &text) {
            faults.push(format!("{} imports {import}", file.display()));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn an_import_that_points_up_is_found_however_it_is_written() {
    for (module, line) in [
        ("cpu", "use crate::{Error, Thinner};"),
        ("cpu", "use crate::gpu::Context;"),
        ("analysis", "use crate::{cpu::{hit_or_miss, thin}, Mask};"),
        ("analysis", "let _ = crate::thin(&mask, algo);"),
        ("thinner", "use crate::analysis::{Graph, Validation};"),
        ("bitmap", "use super::super::algo::Algo;"),
    ] {
        assert_eq!(upward_imports(module, 2, line).len(), 1, "{line}");
    }
    assert!(upward_imports("cpu", 2, "use crate::{Algo, bitmap::{self, Mask}};").is_empty());
}

#[test]
fn the_library_names_no_flag_of_the_command() {
    let is_flag = |rest: &str| rest.starts_with(|c: char| c.is_ascii_lowercase());
    for file in rust_files(&source_folder()) {
        if file.starts_with(source_folder().join("cli")) {
            continue;
        }
        let code = code(&fs::read_to_string(&file).unwrap());
        let flag = code.split(" --").skip(1).find(|rest| is_flag(rest));
        let flag = flag.and_then(|rest| rest.split(' ').next());
        assert_eq!(flag, None, "in {}; use `Spelling`", file.display());
    }
}

/// The modules of `io`, from the bottom. Each may import those of earlier rows only.
const IO_LAYERS: &[&[&str]] = &[
    &["fault", "geometry", "sample", "warning", "watch"],
    &["atomic", "format", "source"],
    &["canvas", "picture"],
    &["codec"],
    &["formats", "rule"],
    &["dispatch"],
    &["graph", "read", "write"],
];

/// The imports that point up, or from one format to another, in the module at `place` within `io`.
fn upward_io_imports(place: &[&str], text: &str) -> Vec<String> {
    let layer = |module: &str| {
        let row = IO_LAYERS.iter().position(|row| row.contains(&module));
        row.unwrap_or_else(|| panic!("give the module `io::{module}` its place in IO_LAYERS"))
    };
    let root = code(&fs::read_to_string(source_folder().join("io/mod.rs")).unwrap());
    let exports = paths_after("pub use ", &root);
    let code = code(text);
    let mut paths = paths_after("crate::io::", &code);
    for steps in 1..=place.len() {
        let parent: String = place[..place.len() - steps]
            .iter()
            .map(|part| format!("{part}::"))
            .collect();
        let relative = paths_after(&"super::".repeat(steps), &code).into_iter();
        paths.extend(relative.map(|path| format!("{parent}{path}")));
    }
    paths.retain(|path| {
        let export = exports
            .iter()
            .find(|it| path.split("::").next() == it.rsplit("::").next());
        let target: Vec<_> = export.unwrap_or(path).split("::").collect();
        match (place, &target[..]) {
            // A longer chain of `super` has been followed by itself.
            _ if target.contains(&"super") => false,
            (["formats", own, ..], ["formats", other, ..]) => own != other,
            _ => target[0] != place[0] && layer(target[0]) >= layer(place[0]),
        }
    });
    paths
}

#[test]
fn formats_import_only_what_they_share() {
    let folder = source_folder().join("io");
    for file in rust_files(&folder) {
        let path = file.strip_prefix(&folder).unwrap().with_extension("");
        let mut place: Vec<_> = path.iter().map(|part| part.to_str().unwrap()).collect();
        place.retain(|part| *part != "mod");
        if !place.is_empty() {
            let faults = upward_io_imports(&place, &fs::read_to_string(&file).unwrap());
            assert!(faults.is_empty(), "{} imports {faults:?}", file.display());
        }
    }
    for line in [
        "use super::super::npy::MAGIC;",
        "use crate::io::formats::jpeg;",
        "use crate::io::{Geometry, Reader};",
        "crate::io::dispatch::open(request)",
    ] {
        assert_eq!(
            upward_io_imports(&["formats", "tiff", "page"], line).len(),
            1,
            "{line}"
        );
    }
}

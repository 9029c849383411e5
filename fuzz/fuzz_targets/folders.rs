//! Inputs that are several files: Zarr, a picture with its sidecars, and a stack of slices.
//!
//! An input lists its files, each as `@NAME`, a newline and the content. Only known names are made,
//! so nothing is written outside the temporary folder.
#![no_main]

use std::fs;

use libfuzzer_sys::fuzz_target;

const NAMES: [&str; 17] = [
    "zarr.json",
    ".zarray",
    ".zgroup",
    ".zattrs",
    "0.0",
    "0.1",
    "c/0/0",
    "0/zarr.json",
    "0/.zarray",
    "0/0.0.0",
    "0/c/0/0",
    "z1.pgm",
    "z2.pgm",
    "z10.pgm",
    "z1.pgm.aux.xml",
    "z1.wld",
    "z1.prj",
];

fuzz_target!(|input: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    for file in input.split(|byte| *byte == b'@') {
        let mut parts = file.splitn(2, |byte| *byte == b'\n');
        let name = parts.next().unwrap_or_default();
        if let Some(name) = NAMES.iter().find(|known| known.as_bytes() == name) {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, parts.next().unwrap_or_default()).unwrap();
        }
    }
    wirethin_fuzz::exercise(input.len(), |reader| reader.stack(true).read(folder.path()));
});

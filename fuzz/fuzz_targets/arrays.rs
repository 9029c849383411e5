//! NPY, NPZ, NIfTI, NRRD, MetaImage and MRC.
#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};
use wirethin_fuzz::{fuzz_file, is_picture, is_tiff};

fuzz_target!(|file: &[u8]| -> Corpus {
    fuzz_file(file, |file| !is_tiff(file) && !is_picture(file))
});

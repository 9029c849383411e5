//! PNG, BMP, GIF, Netpbm, JPEG and WebP.
#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};
use wirethin_fuzz::{fuzz_file, is_picture};

fuzz_target!(|file: &[u8]| -> Corpus { fuzz_file(file, is_picture) });

//! TIFF, with its codecs and the descriptions of ImageJ, OME, MetaMorph, Zeiss and GeoTIFF.
#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};
use wirethin_fuzz::{fuzz_file, is_tiff};

fuzz_target!(|file: &[u8]| -> Corpus { fuzz_file(file, is_tiff) });

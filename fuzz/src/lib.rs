//! What every target asks of a reader: an error or a sound result, and never a panic, a hang or a
//! large allocation.

use wirethin::io::{Content, Format, Loaded, Reader, Threshold, Writer};
use wirethin::{Error, Mask, Shape};

const MAX_PIXELS: u64 = 1 << 18;

/// Reads `file` if `is_wanted` takes its first bytes, and else keeps it out of the corpus.
pub fn fuzz_file(file: &[u8], is_wanted: impl Fn(&[u8]) -> bool) -> libfuzzer_sys::Corpus {
    if !is_wanted(file) {
        return libfuzzer_sys::Corpus::Reject;
    }
    exercise(file.len(), |reader| reader.read_bytes("file", file));
    libfuzzer_sys::Corpus::Keep
}

/// Calls `read` with one of several readers. The `choice` is the input's length, so that an input
/// stays an ordinary file.
///
/// # Panics
///
/// If the result is too large, or has a geometry that cannot be written and read again.
pub fn exercise(choice: usize, read: impl Fn(Reader) -> Result<Loaded, Error>) {
    let plain = Reader::new().max_pixels(MAX_PIXELS);
    let readers = [
        plain,
        plain.channel(1),
        plain.stack(true),
        plain.labels(true),
        plain.channel(0).threshold(Threshold::Otsu).invert(true),
    ];
    let Ok(loaded) = read(readers[choice % readers.len()]) else {
        return;
    };
    assert!(loaded.mask.shape().pixels() <= MAX_PIXELS);
    let dot = Mask::new(Shape::volume(1, 1, 2));
    let formats = [Format::Tiff, Format::Nifti, Format::Nrrd, Format::Mha];
    let writer = Writer::new(formats[choice % formats.len()]).geometry(&loaded.geometry);
    let copy = writer.to_bytes(Content::Mask(&dot)).unwrap();
    assert_eq!(plain.read_bytes("copy", &copy).unwrap().mask, dot);
}

pub fn is_tiff(file: &[u8]) -> bool {
    file.starts_with(b"II") || file.starts_with(b"MM")
}

pub fn is_picture(file: &[u8]) -> bool {
    let is_netpbm = matches!(file, [b'P', b'1'..=b'7', ..]);
    let starts: [&[u8]; 5] = [b"\x89PNG", b"BM", b"GIF", b"RIFF", b"\xff\xd8"];
    is_netpbm || starts.iter().any(|start| file.starts_with(start))
}

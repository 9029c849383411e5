//! Small files of each format, built without the writers under test.

mod tiff;
mod variety;

use std::io::Write;

use wirethin::io::{Loaded, Reader};
use wirethin::{Mask, Shape};

pub use self::tiff::{OME, Page, on_a_map, tiff};
pub use self::variety::variety;

pub fn noise(shape: Shape) -> Mask {
    let mut rng = fastrand::Rng::with_seed(shape.pixels());
    Mask::from_fn(shape, |_, _, _| rng.u8(..) < 90)
}

pub fn read(bytes: &[u8]) -> Loaded {
    Reader::new().read_bytes("file", bytes).unwrap()
}

pub fn refusal(reader: Reader, bytes: &[u8]) -> String {
    reader.read_bytes("file", bytes).unwrap_err().to_string()
}

/// A folder with these files.
pub fn folder_of<C: AsRef<[u8]>>(files: &[(&str, C)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }
    folder
}

/// The value at each `(x, y)`, in raster order.
pub fn raster<T>(shape: Shape, mut value: impl FnMut(usize, usize) -> T) -> Vec<T> {
    Vec::from_iter(
        (0..shape.pixels() as usize).map(|at| value(at % shape.width(), at / shape.width())),
    )
}

/// A zip archive of deflated or stored members.
pub fn zip(members: &[(&str, &[u8])], deflated: bool) -> Vec<u8> {
    use rawzip::CompressionMethod;
    let mut bytes = Vec::new();
    let mut archive = rawzip::ZipArchiveWriter::new(&mut bytes);
    for (name, content) in members {
        let method = if deflated {
            CompressionMethod::DEFLATE
        } else {
            CompressionMethod::STORE
        };
        let (mut entry, config) = archive
            .new_file(*name)
            .compression_method(method)
            .start()
            .unwrap();
        let mut checked = config.wrap(std::io::sink());
        checked.write_all(content).unwrap();
        let wrapped = zlib(content);
        entry
            .write_all(if deflated {
                &wrapped[2..wrapped.len() - 4]
            } else {
                content
            })
            .unwrap();
        entry.finish(checked.finish().unwrap().1).unwrap();
    }
    archive.finish().unwrap();
    bytes
}

/// An MRC file with these 32-bit `words` in its header, beside its size and its magic.
pub fn mrc(shape: Shape, words: &[(usize, u32)], data: &[u8]) -> Vec<u8> {
    let mut header = [0u32; 256];
    header[..3]
        .copy_from_slice(&[shape.width(), shape.height(), shape.depth()].map(|it| it as u32));
    header[16..19].copy_from_slice(&[1, 2, 3]);
    header[52] = u32::from_le_bytes(*b"MAP ");
    words.iter().for_each(|&(at, word)| header[at] = word);
    [header.map(u32::to_le_bytes).as_flattened(), data].concat()
}

pub fn npy<T: bytemuck::Pod>(descr: &str, shape: &[usize], fortran: bool, values: &[T]) -> Vec<u8> {
    let shape: String = shape.iter().map(|length| format!("{length}, ")).collect();
    let order = if fortran { "True" } else { "False" };
    let header =
        format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': ({shape}), }}\n");
    let length = (header.len() as u16).to_le_bytes();
    [
        b"\x93NUMPY\x01\0",
        &length[..],
        header.as_bytes(),
        bytemuck::cast_slice(values),
    ]
    .concat()
}

/// An image of one row.
pub fn row<T: bytemuck::Pod>(descr: &str, values: &[T]) -> Vec<u8> {
    npy(descr, &[1, values.len()], false, values)
}

/// One row of 8-bit samples. An indexed picture needs a `palette`.
pub fn png_row(colour: png::ColorType, samples: &[u8], palette: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, (samples.len() / colour.samples()) as u32, 1);
    encoder.set_color(colour);
    if !palette.is_empty() {
        encoder.set_palette(palette);
    }
    encoder
        .write_header()
        .unwrap()
        .write_image_data(samples)
        .unwrap();
    bytes
}

pub fn interlaced_png(mask: &Mask, bits: u8) -> Vec<u8> {
    let width = mask.shape().width();
    let height = mask.shape().height();
    let mut rows = Vec::new();
    let passes = [
        [0, 0, 8, 8],
        [4, 0, 8, 8],
        [0, 4, 4, 8],
        [2, 0, 4, 4],
        [0, 2, 2, 4],
        [1, 0, 2, 2],
        [0, 1, 1, 2],
    ];
    for [left, top, across, down] in passes.into_iter().filter(|pass| pass[0] < width) {
        for y in (top..height).step_by(down) {
            let pixels = (left..width).step_by(across).map(|x| mask.get(x, y, 0));
            rows.push(0);
            rows.extend(pack(
                pixels.flat_map(|on| std::iter::repeat_n(on, bits.into())),
            ));
        }
    }
    let size = [width as u32, height as u32].map(u32::to_be_bytes);
    let chunks = [
        (b"IHDR", [size.as_flattened(), &[bits, 0, 0, 0, 1]].concat()),
        (b"IDAT", zlib(&rows)),
        (b"IEND", vec![]),
    ];
    let mut file = b"\x89PNG\r\n\x1a\n".to_vec();
    for (name, data) in chunks {
        let body = [name, &data[..]].concat();
        let mut crc = flate2::Crc::new();
        crc.update(&body);
        file.extend(
            [
                &(data.len() as u32).to_be_bytes(),
                &body[..],
                &crc.sum().to_be_bytes(),
            ]
            .concat(),
        );
    }
    file
}

/// From the high bit.
pub fn pack(bits: impl Iterator<Item = bool>) -> Vec<u8> {
    let byte = |bits: &[bool]| {
        bits.iter()
            .enumerate()
            .map(|(at, &bit)| u8::from(bit) << (7 - at))
            .sum::<u8>()
    };
    Vec::from_iter(bits).chunks(8).map(byte).collect()
}

pub fn zlib(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

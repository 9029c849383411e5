//! Small files of each format, built without the writers under test.

use std::collections::BTreeMap;
use std::io::Write;

use wirethin::io::{Loaded, Reader};
use wirethin::{Mask, Shape};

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
            .sum()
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

/// A little-endian TIFF page: each tag's type, count and bytes, and the strips or tiles.
#[derive(Clone)]
pub struct Page {
    tags: BTreeMap<u16, (u16, usize, Vec<u8>)>,
    chunks: Vec<Vec<u8>>,
}

impl Page {
    pub fn new(shape: Shape, bits: u32, compression: u32, chunks: Vec<Vec<u8>>) -> Self {
        let tags = [
            (256, shape.width() as u32),
            (257, shape.height() as u32),
            (258, bits),
            (259, compression),
        ];
        tags.into_iter().fold(
            Self {
                tags: BTreeMap::new(),
                chunks,
            },
            |page, (tag, value)| page.with(tag, &[value]),
        )
    }

    pub fn plain(mask: &Mask) -> Self {
        Self::new(mask.shape(), 8, 1, vec![mask.to_bytes(255)])
    }

    pub fn with(mut self, tag: u16, values: &[u32]) -> Self {
        self.tags.insert(
            tag,
            (
                4,
                values.len(),
                values.iter().flat_map(|it| it.to_le_bytes()).collect(),
            ),
        );
        self
    }

    /// A tag of any type and count, whatever its bytes hold.
    pub fn with_bytes(mut self, tag: u16, kind: u16, count: usize, bytes: &[u8]) -> Self {
        self.tags.insert(tag, (kind, count, bytes.into()));
        self
    }

    pub fn with_doubles(mut self, tag: u16, values: &[f64]) -> Self {
        self.tags.insert(
            tag,
            (
                12,
                values.len(),
                values.iter().flat_map(|it| it.to_le_bytes()).collect(),
            ),
        );
        self
    }

    pub fn with_text(mut self, tag: u16, text: &str) -> Self {
        self.tags
            .insert(tag, (2, text.len() + 1, [text.as_bytes(), &[0]].concat()));
        self
    }
}

/// An empty chunk is written as GDAL writes a sparse one.
pub fn tiff(pages: &[Page]) -> Vec<u8> {
    let mut file = b"II*\0\0\0\0\0".to_vec();
    let mut link = 4;
    for page in pages {
        let mut append = |bytes: &[u8]| {
            file.extend(bytes);
            if bytes.is_empty() {
                0
            } else {
                (file.len() - bytes.len()) as u32
            }
        };
        let offsets: Vec<u32> = page.chunks.iter().map(|chunk| append(chunk)).collect();
        let lengths: Vec<u32> = page.chunks.iter().map(|chunk| chunk.len() as u32).collect();
        let tags = if page.tags.contains_key(&322) {
            [324, 325]
        } else {
            [273, 279]
        };
        let page = page.clone().with(tags[0], &offsets).with(tags[1], &lengths);
        let mut directory = (page.tags.len() as u16).to_le_bytes().to_vec();
        for (tag, (kind, count, mut value)) in page.tags {
            if value.len() > 4 {
                value = append(&value).to_le_bytes().into();
            }
            value.resize(4, 0);
            directory.extend(
                [
                    &tag.to_le_bytes()[..],
                    &kind.to_le_bytes(),
                    &(count as u32).to_le_bytes(),
                    &value,
                ]
                .concat(),
            );
        }
        let start = append(&[&directory[..], &[0; 4]].concat());
        file[link..link + 4].copy_from_slice(&start.to_le_bytes());
        link = file.len() - 4;
    }
    file
}

fn group4(mask: &Mask) -> Vec<u8> {
    let mut encoder = fax::encoder::Encoder::new(fax::VecWriter::new());
    let width = mask.shape().width();
    for y in 0..mask.shape().height() {
        let colours = (0..width).map(|x| {
            if mask.get(x, y, 0) {
                fax::Color::Black
            } else {
                fax::Color::White
            }
        });
        encoder.encode_line(colours, width as u32).unwrap();
    }
    encoder.finish().unwrap().finish()
}

/// Runs alone. Group 3 starts each row with `prefix`; without one, rows start on a byte.
fn group3(mask: &Mask, prefix: Option<fax::Bits>) -> Vec<u8> {
    use fax::BitWriter;
    let mut out = fax::VecWriter::new();
    for row in mask.to_bytes(1).chunks(mask.shape().width()) {
        match prefix {
            Some(prefix) => out.write(prefix).unwrap(),
            None => out.pad(),
        }
        let runs = row
            .chunk_by(|a, b| a == b)
            .map(|run| (run[0], run.len() as u16));
        for (colour, length) in (row[0] == 1).then_some((0, 0)).into_iter().chain(runs) {
            let encode = if colour == 1 {
                fax::maps::black::encode
            } else {
                fax::maps::white::encode
            };
            let parts = (length >= 64)
                .then_some(length / 64 * 64)
                .into_iter()
                .chain([length % 64]);
            parts.for_each(|part| out.write(encode(part).unwrap()).unwrap());
        }
    }
    out.finish()
}

/// The image in every layout that the writers do not make.
pub fn variety(mask: &Mask) -> Vec<(&'static str, Vec<u8>)> {
    let shape = mask.shape();
    let grey = mask.to_bytes(255);
    let width = shape.width();
    let height = shape.height();
    let strip = |bits, compression, chunk| Page::new(shape, bits, compression, vec![chunk]);
    let differences = grey.chunks(width).flat_map(|row| {
        (0..width).map(|x| row[x].wrapping_sub(if x > 0 { row[x - 1] } else { 0 }))
    });
    let lzw = weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8)
        .encode(&Vec::from_iter(differences));
    let old_lzw = weezl::encode::Encoder::new(weezl::BitOrder::Lsb, 8).encode(&grey);
    let runs = grey.chunk_by(|a, b| a == b).flat_map(|run| run.chunks(128));
    let pack_bits = runs
        .flat_map(|run| [(1 - run.len() as i32) as u8, run[0]])
        .collect();
    let zstd =
        ruzstd::encoding::compress_to_vec(&grey[..], ruzstd::encoding::CompressionLevel::Fastest);
    let tile = |(y, x): (usize, usize)| {
        zlib(&pack(
            (0..48 * 16).map(|at| mask.get(x + at % 48, y + at / 48, 0)),
        ))
    };
    let corners = (0..height)
        .step_by(16)
        .flat_map(|y| (0..width).step_by(48).map(move |x| (y, x)));
    let tiles = Page::new(shape, 1, 8, corners.map(tile).collect())
        .with(322, &[48])
        .with(323, &[16]);
    let planes = Page::new(shape, 8, 1, vec![grey.clone(); 3])
        .with(262, &[2])
        .with(277, &[3])
        .with(284, &[2]);
    let reversed = group4(mask).into_iter().map(u8::reverse_bits).collect();
    let end_of_line = |data, len| Some(fax::Bits { data, len });

    let numbers: String = grey.iter().map(|value| format!("{value} ")).collect();
    let digits: String = grey
        .iter()
        .map(|&value| if value == 0 { '1' } else { '0' })
        .collect();
    let nrrd = |fields: &str, data: &[u8]| {
        [
            format!("NRRD0005\r\n# a: b\ntype: uchar\ndimension: 2\nsizes: {width} {height}\n{fields}\n\n")
                .as_bytes(),
            data,
        ]
        .concat()
    };
    let meta = |field: &str, data: &[u8]| {
        let header = format!(
            "NDims = 2\r\n{field}\nDimSize = {width} {height}\nElementType = MET_UCHAR\nElementDataFile = LOCAL\n"
        );
        [header.as_bytes(), data].concat()
    };
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    bzip2.write_all(&grey).unwrap();
    let pam = format!(
        "P7\nWIDTH {width}\nHEIGHT {height}\nDEPTH 1\nMAXVAL 255\nTUPLTYPE GRAYSCALE\nENDHDR\n"
    );
    let columns: Vec<u16> = (0..width * height)
        .map(|at| mask.get(at / height, at % height, 0).into())
        .collect();
    vec![
        ("interlaced 1-bit PNG", interlaced_png(mask, 1)),
        ("interlaced 2-bit PNG", interlaced_png(mask, 2)),
        ("interlaced 16-bit PNG", interlaced_png(mask, 16)),
        ("LZW", tiff(&[strip(8, 5, lzw.unwrap()).with(317, &[2])])),
        ("old LZW", tiff(&[strip(8, 5, old_lzw.unwrap())])),
        ("PackBits", tiff(&[strip(8, 32773, pack_bits)])),
        ("zstd", tiff(&[strip(8, 50000, zstd)])),
        ("tiles", tiff(&[tiles])),
        ("planes", tiff(&[planes])),
        ("Huffman", tiff(&[strip(1, 2, group3(mask, None))])),
        (
            "Group 3",
            tiff(&[strip(1, 3, group3(mask, end_of_line(1, 12)))]),
        ),
        (
            "Group 3 with modes",
            tiff(&[strip(1, 3, group3(mask, end_of_line(3, 13))).with(292, &[1])]),
        ),
        (
            "Group 4",
            tiff(&[strip(1, 4, group4(mask)).with(262, &[0])]),
        ),
        (
            "fill order 2",
            tiff(&[strip(1, 4, reversed).with(266, &[2])]),
        ),
        (
            "plain PBM",
            format!("P1 # comment\n{width} {height}\n{digits}").into(),
        ),
        (
            "plain PGM",
            format!("P2\n{width} {height} 255\n{numbers}").into(),
        ),
        ("PAM", [pam.as_bytes(), &grey].concat()),
        (
            "gzip members",
            nrrd(
                "encoding: gz",
                &[gzip(&grey[..1]), gzip(&grey[1..]), b"\n".into()].concat(),
            ),
        ),
        (
            "text NRRD",
            nrrd("encoding: text\nspacings: 1 2", numbers.as_bytes()),
        ),
        (
            "bzip2 NRRD",
            nrrd("encoding: bz2\nnote:=sizes: 1", &bzip2.finish().unwrap()),
        ),
        (
            "NRRD with skips",
            nrrd(
                "encoding: raw\nline skip: 1\nbyte skip: 2",
                &[b"line\nxx", &grey[..]].concat(),
            ),
        ),
        (
            "NRRD at the end",
            nrrd("encoding: raw\nbyteskip: -1", &[b"xxx", &grey[..]].concat()),
        ),
        ("Fortran NPY", npy("<u2", &[height, width], true, &columns)),
        (
            "stored NPZ",
            zip(
                &[("a.npy", &npy("|u1", &[height, width], false, &grey))],
                false,
            ),
        ),
        (
            "deflated NPZ",
            zip(
                &[("a.npy", &npy("<u2", &[height, width], true, &columns))],
                true,
            ),
        ),
        ("MRC", mrc(shape, &[(20, 255f32.to_bits())], &grey)),
        (
            "gzip MRC",
            gzip(&mrc(
                shape,
                &[(3, 6)],
                &Vec::from_iter(grey.iter().flat_map(|&it| [it, 0])),
            )),
        ),
        ("MetaImage", meta("BinaryData = True", &grey)),
        (
            "zlib MetaImage",
            meta("CompressedData = True", &zlib(&grey)),
        ),
    ]
}

/// Two slices and two channels, with the channels' pages swapped by the `TiffData` elements.
pub const OME: &str = r#"<?xml version="1.0"?><ome:OME><ome:Image><ome:Pixels DimensionOrder='XYZCT' SizeZ="2"
    SizeC="2" SizeT="1" PhysicalSizeX="0.5" PhysicalSizeY="0.25" PhysicalSizeZ="2" PhysicalSizeZUnit="mm">
    <ome:TiffData IFD="2" PlaneCount="2"/><ome:TiffData IFD="0" FirstC="1" PlaneCount="2"/>
    </ome:Pixels></ome:Image></ome:OME>"#;

/// Pixels of 30 by 20 m whose corner is at 500,000 east and 4,000,000 north.
pub fn on_a_map(page: Page, model: u32, key: u32, code: u32) -> Page {
    page.with_doubles(33550, &[30.0, 20.0, 0.0])
        .with_doubles(33922, &[0.0, 0.0, 0.0, 5e5, 4e6, 0.0])
        .with(34735, &[1, 1, 0, 2, 1024, 0, 1, model, key, 0, 1, code])
}

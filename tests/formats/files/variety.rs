//! One image in many layouts and compressions.

use std::io::Write;

use wirethin::Mask;

use super::{Page, gzip, interlaced_png, mrc, npy, pack, tiff, zip, zlib};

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
        .map(|at| u16::from(mask.get(at / height, at % height, 0)))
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

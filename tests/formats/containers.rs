//! MetaImage, `.hdr` and `.img` pairs, and MRC.

use wirethin::io::{Content, Format, Geometry, Reader, Writer, data_file_of};
use wirethin::{Bitmap, Mask, Shape};

use crate::files::{folder_of, gzip, mrc, noise, read, refusal};

const VOLUME: Shape = Shape::volume(5, 4, 3);

#[test]
fn zarr_and_metaimage_read_back() {
    let folder = tempfile::tempdir().unwrap();
    for format in Format::writable().filter(|format| !Format::ALL.contains(format)) {
        for shape in [
            Shape::image(1, 1),
            Shape::image(1131, 70),
            Shape::volume(129, 130, 66),
        ] {
            let path = folder.path().join(format!("a.{format}"));
            Writer::new(format)
                .save(&path, Content::Mask(&noise(shape)))
                .unwrap();
            assert_eq!(Format::from_path(&path), Ok(format));
            assert!(
                Reader::new().read(&path).unwrap().mask == noise(shape),
                "{format} {shape}"
            );
        }
    }
    let refusal = Writer::new(Format::Mrc)
        .to_bytes(Content::Mask(&noise(VOLUME)))
        .unwrap_err();
    assert!(
        refusal
            .to_string()
            .contains("read but not written; use .tif"),
        "{refusal}"
    );
}

#[test]
fn a_metaimage_lies_in_lps() {
    let header = "ObjectType = Image\nNDims = 3\nDimSize = 5 4 3\nElementType = MET_SHORT\nHeaderSize = -1\n\
        ElementByteOrderMSB = True\nTransformMatrix = 0 1 0 1 0 0 0 0 -1\nOffset = 10 20 30\n\
        ElementSpacing = 2 3 4\nElementDataFile = the data.raw\n";
    let pixels = noise(VOLUME).to_bytes(7).into_iter().flat_map(|it| [0, it]);
    let data = Vec::from_iter([9; 5].into_iter().chain(pixels));
    let folder = folder_of(&[("a.mhd", header.as_bytes()), ("the data.raw", &data)]);
    let path = folder.path().join("a.mhd");
    let loaded = Reader::new().label(7).read(&path).unwrap();
    assert_eq!(
        data_file_of(&path),
        Some(folder.path().join("the data.raw"))
    );
    assert_eq!(loaded.mask, noise(VOLUME));
    let copy = Writer::new(Format::Mha)
        .geometry(&loaded.geometry)
        .to_bytes(Content::Mask(&loaded.mask));
    for geometry in [loaded.geometry, read(&copy.unwrap()).geometry] {
        assert_eq!(geometry.position([1.0; 3]), [-13.0, -22.0, 26.0]);
    }
}

#[test]
fn a_pair_opens_by_either_name() {
    let geometry = Geometry::with_spacing([0.5, 0.75, 2.0], None).unwrap();
    let single = Writer::new(Format::Nifti)
        .geometry(&geometry)
        .to_bytes(Content::Mask(&noise(VOLUME)))
        .unwrap();
    let data = &single[352..];
    for magic in [b"ni1\0", &[0; 4]] {
        let mut header = single[..348].to_vec();
        header[108..112].fill(0);
        header[344..].copy_from_slice(magic);
        let folder = folder_of(&[
            ("a.hdr", &header[..]),
            ("a.img", data),
            ("B.HDR", &header),
            ("B.IMG", data),
            ("c.hdr.gz", &gzip(&header)),
            ("c.img.gz", &gzip(data)),
            ("alone.hdr", &header),
        ]);
        for name in ["a.hdr", "a.img", "B.HDR", "B.IMG", "c.hdr.gz", "c.img.gz"] {
            let loaded = Reader::new().read(folder.path().join(name)).unwrap();
            assert_eq!(
                (loaded.mask, loaded.format),
                (noise(VOLUME), Format::NiftiPair)
            );
            assert_eq!(loaded.geometry.spacing(), geometry.spacing());
        }
        let refusal = Reader::new()
            .read(folder.path().join("alone.hdr"))
            .unwrap_err();
        assert!(
            refusal.to_string().contains("alone.img is missing"),
            "{refusal}"
        );
    }
}

#[test]
fn mrc_bytes_are_signed_unless_the_header_says_otherwise() {
    let mask = |words: &[(usize, u32)]| read(&mrc(Shape::image(2, 1), words, &[0, 255])).mask;
    assert_eq!(mask(&[]), *Bitmap::from_drawing("#."));
    assert_eq!(mask(&[(20, 255f32.to_bits())]), *Bitmap::from_drawing(".#"));
    assert_eq!(mask(&[(38, 1_146_047_817)]), *Bitmap::from_drawing(".#"));
    assert!(
        refusal(Reader::new(), &mrc(Shape::image(2, 1), &[(3, 4)], &[0; 16]))
            .contains("MRC mode 4")
    );
}

#[test]
fn an_mrc_is_placed_by_its_axis_order_and_its_start() {
    let cell = [
        (10, 5f32.to_bits()),
        (11, 20f32.to_bits()),
        (12, 30f32.to_bits()),
    ];
    let words = [
        &[
            (4, 2),
            (7, 10),
            (8, 10),
            (9, 10),
            (16, 3),
            (17, 1),
            (18, 2),
            (23, 8),
        ][..],
        &cell,
    ]
    .concat();
    let loaded = read(&mrc(
        VOLUME,
        &words,
        &[vec![9; 8], noise(VOLUME).to_bytes(1)].concat(),
    ));
    assert_eq!(loaded.mask, noise(VOLUME));
    assert_eq!(
        (loaded.geometry.spacing(), loaded.geometry.unit()),
        (Some([3.0, 0.5, 2.0]), Some("Å"))
    );
    assert_eq!(loaded.geometry.position([1.0; 3]), [0.5, 2.0, 9.0]);
    // NIfTI's header starts with this number too.
    let wide = Mask::new(Shape::image(348, 1));
    assert_eq!(read(&mrc(wide.shape(), &[], &[0; 348])).format, Format::Mrc);
}

#[test]
fn the_words_of_a_nrrd_may_be_in_any_case() {
    let file = b"NRRD0004\nDimension: 3\nsizes: 1 2 1\nencoding: RAW\ntype: SHORT\nendian: Big\n\
        space directions: None (1,0) (0,1)\n\n\0\0\0\x07";
    assert_eq!(
        Reader::new().label(7).read_bytes("", file).unwrap().mask,
        *Bitmap::from_drawing(".#")
    );
}

#[test]
fn channels_or_time_points_of_one_slice_stack_on_request() {
    let pixels = noise(VOLUME).to_bytes(1);
    let nifti = |dim: [i16; 6]| {
        let writer = Writer::new(Format::Nifti);
        let mut file = writer.to_bytes(Content::Mask(&noise(VOLUME))).unwrap();
        file[40..52].copy_from_slice(dim.map(i16::to_le_bytes).as_flattened());
        file
    };
    let after = |header: &str| [header.as_bytes(), &pixels].concat();
    let volumes_of_one_section = [(9, 1), (22, 401)];
    for file in [
        nifti([4, 5, 4, 1, 3, 1]),
        nifti([5, 5, 4, 1, 1, 3]),
        after("NDims = 4\nDimSize = 5 4 1 3\nElementType = MET_UCHAR\nElementDataFile = LOCAL\n"),
        after(
            "NRRD0004\ntype: uint8\ndimension: 3\nsizes: 5 4 3\nkinds: space space time\nencoding: raw\n\n",
        ),
        mrc(VOLUME, &volumes_of_one_section, &pixels),
    ] {
        assert!(refusal(Reader::new(), &file).contains("--channel 0 to 2"));
        let stacked = Reader::new().stack(true).read_bytes("", &file).unwrap();
        assert_eq!(stacked.mask, noise(VOLUME));
        let last = Reader::new().channel(2).read_bytes("", &file).unwrap();
        assert_eq!(last.mask.to_bytes(1), pixels[40..]);
        let short = &file[..file.len() - 1];
        assert!(refusal(Reader::new().channel(0), short).contains("truncated"));
    }
    let image = Reader::new()
        .stack(true)
        .read_bytes("", &nifti([2, 5, 4, 1, 1, 1]));
    assert_eq!(image.unwrap().mask.shape(), VOLUME.slice());
}

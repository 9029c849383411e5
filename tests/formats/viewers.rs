//! What ImageJ, ITK and 3D Slicer need of an output.

use wirethin::io::{Content, Format, Reader, Sample, Warning, Writer};
use wirethin::{Mask, Shape};

use crate::files::{Page, noise, on_a_map, read, tiff};

#[test]
fn eight_bits_are_0_and_255() {
    let mask = noise(Shape::image(70, 9));
    for format in Format::writable()
        .filter(|format| Writer::new(*format).to_bytes(Content::Mask(&mask)).is_ok())
    {
        let written = Writer::new(format)
            .eight_bits(true)
            .to_bytes(Content::Mask(&mask));
        if format == Format::Pbm {
            assert!(written.unwrap_err().to_string().contains("use .pgm"));
        } else {
            let loaded = Reader::new()
                .label(255)
                .read_bytes("", &written.unwrap())
                .unwrap();
            assert_eq!(loaded.mask, mask, "{format}");
        }
    }
}

#[test]
fn one_bit_in_a_tiff_is_not_compressed() {
    let map = read(&tiff(&[on_a_map(
        Page::plain(&noise(Shape::image(2, 2))),
        1,
        3072,
        32633,
    )]))
    .geometry;
    for shape in [Shape::image(800, 800), Shape::image(8200, 8200)] {
        let bytes = Writer::new(Format::Tiff)
            .geometry(&map)
            .to_bytes(Content::Mask(&Mask::new(shape)))
            .unwrap();
        assert!(bytes.len() as u64 > shape.pixels() / 8);
    }
}

#[test]
fn labels_in_64_bits_narrow_for_tiff_or_are_flagged() {
    let tiff = Writer::new(Format::Tiff);
    assert_eq!(
        tiff.label_type(Sample::I64, &(0..=300)),
        (Sample::U16, None)
    );
    assert_eq!(
        tiff.label_type(Sample::U64, &(0..=300)),
        (Sample::U64, Some(Warning::WideLabels))
    );
    assert_eq!(
        tiff.label_type(Sample::I64, &(0..=1 << 40)),
        (Sample::U64, Some(Warning::WideLabels))
    );
    assert_eq!(
        Writer::new(Format::Nrrd).label_type(Sample::I64, &(0..=300)),
        (Sample::I64, None)
    );
}

#[test]
fn an_image_off_the_plane_keeps_its_place_as_one_slice() {
    let file = "NRRD0004\ntype: uint8\ndimension: 2\nsizes: 1 1\nencoding: text\nspace: RAS\n\
        space directions: (2,0,0) (0,0,3)\nspace origin: (10,20,30)\n\n1";
    let loaded = read(file.as_bytes());
    for format in [Format::Nrrd, Format::Mha] {
        let copy = read(
            &Writer::new(format)
                .geometry(&loaded.geometry)
                .to_bytes(Content::Mask(&loaded.mask))
                .unwrap(),
        );
        assert_eq!(copy.mask.shape(), Shape::volume(1, 1, 1));
        assert_eq!(copy.geometry.position([1.0, 1.0, 0.0]), [12.0, 20.0, 33.0]);
    }
}

#[test]
fn segments_keep_their_names() {
    let file = "NRRD0004\ntype: uint8\ndimension: 4\nsizes: 2 2 1 1\nkinds: list domain domain domain\nencoding: text\n\
        Segment0_Name:=Aorta\nSegment0_LabelValue:=1\nSegment0_Layer:=0\n\
        Segment1_Name:=Lung\nSegment1_LabelValue:=1\nSegment1_Layer:=1\n\
        Segment2_Name:=Vein: left\nSegment2_LabelValue:=5\nSegment2_Layer:=0\n\
        Segmentation_MasterRepresentation:=Binary labelmap\n\n1 1 5 0";
    let header = |reader: Reader| {
        let loaded = reader.channel(0).read_bytes("", file.as_bytes()).unwrap();
        let mask = &loaded.mask;
        let content = match loaded.labels {
            Some(_) => Content::Labels {
                mask,
                values: &[1, 5],
                sample: Sample::U8,
            },
            None => Content::Mask(mask),
        };
        String::from_utf8_lossy(
            &Writer::new(Format::Nrrd)
                .geometry(&loaded.geometry)
                .to_bytes(content)
                .unwrap(),
        )
        .into_owned()
    };
    let labels = header(Reader::new().labels(true));
    assert!(
        labels.contains("Segment0_Name:=Aorta\n")
            && labels.contains("Segmentation_Master")
            && !labels.contains("Lung")
    );
    assert!(labels.contains("Segment1_Name:=Vein: left\nSegment1_LabelValue:=5\n"));
    assert!(
        header(Reader::new().label(5))
            .contains("Segment0_Name:=Vein: left\nSegment0_LabelValue:=1\n")
    );
    assert!(!header(Reader::new()).contains("Segment"));
}

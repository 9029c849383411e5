//! Spacing, origin and orientation.

use wirethin::io::{Content, Format, Geometry, Reader, Writer};
use wirethin::{Mask, Shape};

use crate::files::{OME, Page, on_a_map, read, tiff};

fn through(format: Format, shape: Shape, geometry: &Geometry) -> Geometry {
    read(
        &Writer::new(format)
            .geometry(geometry)
            .to_bytes(Content::Mask(&Mask::new(shape)))
            .unwrap(),
    )
    .geometry
}

fn page() -> Page {
    Page::plain(&Mask::new(Shape::image(2, 2)))
}

#[test]
fn spacing_passes_between_formats() {
    let geometry = Geometry::with_spacing([0.3, 0.125, 2.5], Some("Microns")).unwrap();
    for format in [Format::Tiff, Format::Nifti, Format::NiftiGz, Format::Nrrd] {
        let copy = through(format, Shape::volume(2, 2, 2), &geometry);
        assert_eq!(
            (copy.spacing(), copy.unit()),
            (Some([0.3, 0.125, 2.5]), Some("µm")),
            "{format}"
        );
    }
    let converted = Geometry::with_spacing([0.5; 3], Some("cm")).unwrap();
    let converted = through(Format::Nifti, Shape::volume(2, 2, 2), &converted);
    assert_eq!(
        (converted.spacing(), converted.unit()),
        (Some([5.0; 3]), Some("mm"))
    );
    assert_eq!(Geometry::with_spacing([1.0, 0.0, 1.0], None), None);
}

#[test]
fn a_length_in_another_unit_has_no_rounding_tail() {
    let header = "NRRD0004\ntype: uint8\ndimension: 3\nsizes: 1 1 1\nencoding: raw\n\
                  spacings: 1 1 2\nunits: \"um\" \"um\" \"mm\"\n\n\0";
    let mixed = read(header.as_bytes()).geometry;
    assert_eq!(mixed.spacing(), Some([1.0, 1.0, 2000.0]));

    let fine = Geometry::with_spacing([700.0; 3], Some("nm")).unwrap();
    // Past 32,767 pixels NIfTI holds doubles.
    for format in [Format::Mha, Format::Nifti] {
        let copy = through(format, Shape::volume(40_000, 1, 2), &fine);
        assert_eq!((copy.spacing(), copy.unit()), (Some([0.7; 3]), Some("µm")));
    }
    let respaced = fine.respaced(&[1.0, 1.0], Some("um")).unwrap();
    assert_eq!(respaced.spacing(), Some([1.0, 1.0, 0.7]));
}

#[test]
fn positions_are_ras_in_every_format() {
    let header = "NRRD0004\ntype: uint8\ndimension: 3\nsizes: 1 1 1\nencoding: raw\nspace: LPS\n\
                  space directions: (0, 2, 0) (3,0,0) (0,0,-4)\nspace origin: (10,20,30)\n\n\0";
    let mut geometry = read(header.as_bytes()).geometry;
    for format in [Format::Nrrd, Format::Nifti, Format::Nifti, Format::Nrrd] {
        geometry = through(format, Shape::volume(1, 1, 1), &geometry);
        assert_eq!(geometry.spacing(), Some([2.0, 3.0, 4.0]));
        assert_eq!(geometry.position([1.0, 1.0, 1.0]), [-13.0, -22.0, 26.0]);
    }
}

#[test]
fn a_map_passes_to_tiff() {
    let projected = read(&tiff(&[on_a_map(page(), 1, 3072, 32633)])).geometry;
    assert_eq!(
        projected.map_position([1.0, 2.0]),
        Some([500_045.0, 3_999_950.0])
    );
    assert_eq!(
        (projected.epsg(), projected.unit()),
        (Some(32633), Some("m"))
    );
    assert_eq!(projected.spacing(), Some([30.0, 20.0, 1.0]));
    assert_eq!(
        through(Format::Tiff, Shape::image(2, 2), &projected),
        projected
    );

    let geographic = read(&tiff(&[on_a_map(page(), 2, 2048, 4326)])).geometry;
    assert_eq!(
        (geographic.epsg(), geographic.spacing()),
        (Some(4326), None)
    );
    assert_eq!(Geometry::default().map_position([0.0; 2]), None);
}

#[test]
fn print_resolution_is_no_calibration() {
    let scanned = |dots| page().with(282, &[dots]).with(283, &[dots]);
    for page in [
        scanned(72),
        scanned(2400),
        scanned(300).with_text(270, "ImageJ=1.53\nunit=inch"),
    ] {
        let geometry = read(&tiff(&[page])).geometry;
        assert_eq!(geometry.spacing(), None);
        assert_ne!(geometry, Geometry::default());
        assert_eq!(
            through(Format::Tiff, Shape::image(2, 2), &geometry),
            geometry
        );
    }
    assert_eq!(
        read(&tiff(&[scanned(50_800)])).geometry.spacing(),
        Some([0.5, 0.5, 1.0])
    );
}

#[test]
fn microscopes_calibrate() {
    let imagej = page()
        .with(282, &[4])
        .with(283, &[2])
        .with_text(270, "ImageJ=1.53\nunit=\\u00B5m\nxorigin=8");
    let geometry = read(&tiff(&[imagej])).geometry;
    assert_eq!(
        (geometry.position([10.0, 1.0, 0.0]), geometry.unit()),
        ([0.5, 0.5, 0.0], Some("µm"))
    );

    let ome = tiff(&[page().with_text(270, OME), page(), page(), page()]);
    let spacing = Reader::new()
        .channel(0)
        .read_bytes("", &ome)
        .unwrap()
        .geometry
        .spacing()
        .unwrap();
    assert_eq!(spacing.map(|size| size as f32), [0.5, 0.25, 2000.0]);
}

#[test]
fn png_keeps_a_spacing_with_no_unit() {
    let geometry = Geometry::with_spacing([0.3, 0.7, 1.0], None).unwrap();
    assert_eq!(
        through(Format::Png, Shape::image(2, 2), &geometry),
        geometry
    );
}

#[test]
fn nrrd_axis_mins_and_negative_spacings_place_the_pixels() {
    let file = "NRRD0004\ntype: uint8\ndimension: 2\nsizes: 1 1\nspacings: -2 4\naxis mins: 10 20\n\
                centers: cell node\nencoding: text\n\n1";
    let geometry = read(file.as_bytes()).geometry;
    for geometry in [
        through(Format::Nrrd, Shape::image(1, 1), &geometry),
        geometry,
    ] {
        assert_eq!(geometry.position([1.0, 1.0, 0.0]), [7.0, 24.0, 0.0]);
    }
}

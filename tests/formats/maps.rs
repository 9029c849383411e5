//! Coordinate systems, and the files that lie beside a map.

use wirethin::io::{Content, Format, Geometry, Loaded, Reader, Writer};
use wirethin::{Bitmap, Error, Shape};

use crate::files::{Page, folder_of, on_a_map, png_row, read, tiff};

const WORLD_FILE: &str = "0.5\r\n0\r\n0\r\n-0.5\r\n500000.25\r\n3999999.75\r\n";
const UTM: &str = r#"PROJCS["WGS 84 / UTM zone 33N",GEOGCS["WGS 84",UNIT["degree",0.0174532925199433],
    AUTHORITY["EPSG","4326"]],UNIT["metre",1,AUTHORITY["EPSG","9001"]],AUTHORITY["EPSG","32633"]]"#;
const STATE_PLANE: &str = r#"PROJCS["Local",GEOGCS["GCS_WGS_1984",UNIT["Degree",0.017]],UNIT["Foot_US",0.3048006096012192]]"#;

fn page() -> Page {
    Page::new(Shape::image(3, 1), 8, 1, vec![vec![0, 1, 255]])
}

fn with_sidecars(name: &str, picture: &[u8], sidecars: &[(&str, &str)]) -> Result<Loaded, Error> {
    let mut files = Vec::from_iter(sidecars.iter().map(|(name, text)| (*name, text.as_bytes())));
    files.push((name, picture));
    Reader::new().read(folder_of(&files).path().join(name))
}

fn through_tiff(loaded: &Loaded) -> Geometry {
    let writer = Writer::new(Format::Tiff).geometry(&loaded.geometry);
    read(&writer.to_bytes(Content::Mask(&loaded.mask)).unwrap()).geometry
}

#[test]
fn a_world_file_places_any_picture() {
    let png = png_row(png::ColorType::Grayscale, &[0, 1, 1], &[]);
    for (name, picture, world) in [
        ("a.tif", &tiff(&[page()]), "a.tfw"),
        ("a.tif", &tiff(&[page()]), "a.tifw"),
        ("a.PNG", &png, "a.PGW"),
        ("a.png", &png, "a.wld"),
    ] {
        let loaded = with_sidecars(name, picture, &[(world, WORLD_FILE), ("a.prj", UTM)]).unwrap();
        for geometry in [&loaded.geometry, &through_tiff(&loaded)] {
            assert_eq!(
                geometry.map_position([2.0, 1.0]),
                Some([500_001.25, 3_999_999.25])
            );
            assert_eq!(geometry.spacing(), Some([0.5, 0.5, 1.0]));
            assert_eq!((geometry.epsg(), geometry.unit()), (Some(32633), Some("m")));
        }
    }
}

#[test]
fn a_world_file_may_be_rotated_or_in_degrees() {
    let loaded = with_sidecars(
        "a.tif",
        &tiff(&[page()]),
        &[("a.tfw", "0,5 0,25 0,125 -0,5 10 50")],
    )
    .unwrap();
    for geometry in [&loaded.geometry, &through_tiff(&loaded)] {
        assert_eq!(geometry.map_position([2.0, 8.0]), Some([12.0, 46.5]));
        assert_eq!((geometry.spacing(), geometry.epsg()), (None, None));
    }
    let refusal = with_sidecars("a.tif", &tiff(&[page()]), &[("a.tfw", "0.5 0")]).unwrap_err();
    assert!(refusal.to_string().contains("a.tfw"), "{refusal}");
}

#[test]
fn aux_xml_comes_before_the_tags_and_those_before_a_world_file() {
    let tagged = tiff(&[on_a_map(page(), 1, 3072, 32610)]);
    let loaded = with_sidecars("a.tif", &tagged, &[("a.tfw", WORLD_FILE)]).unwrap();
    assert_eq!(loaded.geometry, read(&tagged).geometry);

    let aux = format!(
        "<PAMDataset><SRS>{}</SRS><GeoTransform> 1.0e+03, 2, 0, 5.0e+03, 0, -2</GeoTransform>\
         <PAMRasterBand band='1'><NoDataValue>2.55E+02</NoDataValue></PAMRasterBand></PAMDataset>",
        STATE_PLANE.replace('"', "&quot;")
    );
    let loaded = with_sidecars("a.tif", &tagged, &[("a.tif.aux.xml", &aux)]).unwrap();
    assert_eq!(loaded.mask, *Bitmap::from_drawing(".#."));
    for geometry in [&loaded.geometry, &through_tiff(&loaded)] {
        assert_eq!(geometry.map_position([0.0; 2]), Some([1001.0, 4999.0]));
        assert_eq!(
            (geometry.epsg(), geometry.unit()),
            (None, Some("US survey ft"))
        );
    }
}

#[test]
fn no_data_in_a_palette_is_an_index() {
    let png = png_row(
        png::ColorType::Indexed,
        &[0, 0, 1, 0, 2],
        &[0, 0, 0, 0, 0, 255, 255, 255, 255],
    );
    let aux = "<PAMDataset><PAMRasterBand band='1'><NoDataValue>2</NoDataValue></PAMRasterBand></PAMDataset>";
    let loaded = with_sidecars("a.png", &png, &[("a.png.aux.xml", aux)]).unwrap();
    assert_eq!(loaded.mask, *Bitmap::from_drawing("..#.."));
}

#[test]
fn a_projection_named_only_in_text_is_not_in_degrees() {
    for (name, epsg) in [
        ("WGS_1984_Web_Mercator_Auxiliary_Sphere", Some(3857)),
        ("WGS_1984_UTM_Zone_7S", Some(32707)),
        ("Some_Albers", None),
    ] {
        let text = format!(
            r#"ESRI PE String = PROJCS["{name}",GEOGCS["GCS_WGS_1984"],UNIT["Meter",1.0]]|"#
        );
        let geometry = read(&tiff(&[
            on_a_map(page(), 32767, 2048, 4326).with_text(34737, &text)
        ]))
        .geometry;
        assert_eq!((geometry.epsg(), geometry.unit()), (epsg, Some("m")));
        assert_eq!(geometry.spacing(), Some([30.0, 20.0, 1.0]));
    }
}

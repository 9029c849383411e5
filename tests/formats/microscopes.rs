//! What microscopes and ImageJ say in their TIFF files.

use wirethin::io::{Reader, Sample, Threshold};
use wirethin::{Bitmap, Mask, Shape};

use crate::files::{Page, noise, read, refusal, tiff};

const VOLUME: Shape = Shape::volume(8, 4, 3);

fn pages(volume: &Mask, description: &str) -> Vec<Page> {
    let bytes = volume.to_bytes(1);
    let page = |plane: &[u8]| {
        Page::new(Shape::image(8, 4), 8, 1, vec![plane.into()]).with_text(270, description)
    };
    bytes.chunks(32).map(page).collect()
}

#[test]
fn ome_xml_is_parsed_as_xml() {
    let xml = r#"<?xml version="1.0"?><!-- <OME><Pixels SizeZ="9"> --><OME><Image Name="a > b & c">
        <Description><![CDATA[<Pixels PhysicalSizeX="9">]]></Description>
        <Pixels Name='"x>' DimensionOrder="XYZCT" SizeZ = "3" SizeC="1" SizeT="1" PhysicalSizeX="0.5"
        PhysicalSizeXUnit="&#181;m" PhysicalSizeZ="2"/></Image>
        <Image><Pixels><TiffData IFD="2" FirstZ="0"/></Pixels></Image></OME>"#;
    let loaded = read(&tiff(&pages(&noise(VOLUME), xml)));
    assert_eq!(loaded.mask, noise(VOLUME));
    assert_eq!(
        (loaded.geometry.spacing(), loaded.geometry.unit()),
        (Some([0.5, 0.5, 2.0]), Some("µm"))
    );
    assert_eq!(
        read(&tiff(&pages(&noise(VOLUME), "<not xml"))).mask,
        noise(VOLUME)
    );
}

#[test]
fn a_metamorph_stack_has_all_its_planes_and_its_calibration() {
    let longs = |longs: &[u32]| Vec::from_iter(longs.iter().flat_map(|it| it.to_le_bytes()));
    let stack = |distance: u32| {
        // The data starts at offset 8; the calibration's fraction and its unit follow it.
        let data = [noise(VOLUME).to_bytes(1), longs(&[1, 4, 3]), b"um\0".into()].concat();
        let planes = [0, 1, 2].map(|time| [distance, 2, 2_460_000, time, 0, 0]);
        let page = Page::new(Shape::image(8, 4), 8, 1, vec![data])
            .with_bytes(33628, 4, 4, &longs(&[3, 1, 4, 104, 5, 104, 6, 112]))
            .with_bytes(33629, 5, 3, &longs(planes.as_flattened()));
        tiff(&[page])
    };
    let loaded = read(&stack(5));
    assert_eq!(loaded.mask, noise(VOLUME));
    assert_eq!(
        (loaded.geometry.spacing(), loaded.geometry.unit()),
        (Some([0.25, 0.25, 2.5]), Some("µm"))
    );
    assert!(refusal(Reader::new(), &stack(0)).contains("3 time points"));
}

#[test]
fn the_time_points_of_an_lsm_are_no_slices() {
    let file = |depth: u32, times: u32| {
        let sizes = [0, 0, 8, 4, depth, 1, times, 0, 0, 0].map(u32::to_le_bytes);
        let record = [
            sizes.as_flattened(),
            [5e-7, 5e-7, 2e-6].map(f64::to_le_bytes).as_flattened(),
        ]
        .concat();
        let mut pages = pages(&noise(VOLUME), "");
        pages[0] = pages[0].clone().with_bytes(34412, 1, record.len(), &record);
        tiff(&pages)
    };
    assert_eq!(read(&file(3, 1)).geometry.spacing(), Some([0.5, 0.5, 2.0]));
    assert!(refusal(Reader::new(), &file(1, 3)).contains("3 time points"));
}

#[test]
fn inches_calibrate_unless_they_are_a_print_resolution() {
    let spacing = |dots: u32, lines: &str| {
        let page = Page::plain(&noise(Shape::image(2, 2)))
            .with(282, &[dots])
            .with(283, &[dots]);
        read(&tiff(&[page.with_text(
            270,
            &format!("ImageJ=1.53\nunit=inch\n{lines}"),
        )]))
        .geometry
        .spacing()
    };
    assert_eq!(spacing(200, "spacing=0.05"), Some([0.005, 0.005, 0.05]));
    assert_eq!(spacing(40, ""), Some([0.025, 0.025, 1.0]));
    assert_eq!(spacing(200, ""), None);
}

#[test]
fn imagejs_signed_samples_lose_their_offset() {
    let stored = [32_768u16, 32_769, 32_770, 31_768];
    let page = Page::new(
        Shape::image(4, 1),
        16,
        1,
        vec![bytemuck::cast_slice(&stored).into()],
    );
    let file = tiff(&[page.with_text(
        270,
        "ImageJ=1.53\ncf=0\nc0=-32768.0\nc1=1.0\nvunit=Gray Value",
    )]);
    let loaded = Reader::new()
        .threshold(Threshold::Above(0.0))
        .read_bytes("", &file)
        .unwrap();
    assert_eq!(
        (&loaded.mask, loaded.sample),
        (&*Bitmap::from_drawing(".##."), Sample::I16)
    );
    assert_eq!(
        Reader::new()
            .label(-1000)
            .read_bytes("", &file)
            .unwrap()
            .mask,
        *Bitmap::from_drawing("...#")
    );
}

#[test]
fn channels_or_frames_stack_on_request() {
    for axis in ["channels", "frames"] {
        let file = tiff(&pages(
            &noise(VOLUME),
            &format!("ImageJ=1.53\nimages=3\n{axis}=3"),
        ));
        assert!(refusal(Reader::new(), &file).contains("--stack"));
        assert_eq!(
            Reader::new()
                .stack(true)
                .read_bytes("", &file)
                .unwrap()
                .mask,
            noise(VOLUME)
        );
    }
}

//! TIFF files, tag by tag.

use std::collections::BTreeMap;

use wirethin::{Mask, Shape};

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

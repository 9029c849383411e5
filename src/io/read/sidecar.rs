//! The files that lie beside a picture and say more about it.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::io::codec::xml;
use crate::io::dispatch;
use crate::io::fault::{damaged, refuse, within};
use crate::io::format::Format;
use crate::io::geometry::Affine;
use crate::io::picture::{Picture, Request, Turn};
use crate::io::rule::non_zero;
use crate::io::source::Source;
use crate::{Mask, Shape};

/// Opens a file as GDAL would: with its mask band, its no-data value and its place on a map.
pub(super) fn open(request: Request) -> io::Result<(Format, Picture)> {
    let (format, mut picture) = dispatch::open(request)?;
    let shape = picture.layout.shape;
    request.admit(shape)?;
    if let Some(band) = picture.mask_band.take() {
        picture.layout.valid = Some(Arc::new(non_zero(&band)?));
    }
    let Some(path) = request.path.filter(|_| format.may_be_map()) else {
        return Ok((format, picture));
    };
    if picture.layout.valid.is_none() {
        let read = |band: &Path| read_mask_band(band, request, shape).map(Arc::new);
        picture.layout.valid = read_first("mask", [path.with_added_extension("msk")], read)?;
    }

    // What `NAME.aux.xml` says comes before the file's own tags, and those before a world file.
    let read = |file: &Path| Auxiliary::read(file, request.channel.unwrap_or(0));
    let auxiliary =
        read_first("metadata", [path.with_added_extension("aux.xml")], read)?.unwrap_or_default();
    if let Some(value) = auxiliary.no_data {
        picture.layout.set_no_data(value);
    }
    let own = picture.geometry.map.clone().unwrap_or_default();
    let mut map = own.clone();
    if let Some(transform) = auxiliary.transform {
        map.place(transform, 0.5);
    } else if map.affine().is_none()
        && let Some(transform) = read_first("world file", world_files(path), read_world_file)?
    {
        map.place(transform, 0.0);
    }
    let system = match auxiliary.system {
        None if map.affine().is_some() && !map.has_system() => {
            read_first("projection", [path.with_extension("prj")], read_text)?
        }
        system => system,
    };
    if let Some(system) = system {
        map.set_system(&system);
    }
    if map != own {
        picture.geometry = picture.geometry.on_map(map);
        // A map's transform speaks of rows that no orientation tag has turned. A BMP has no such
        // tag, and its turn only puts its first row on top.
        if format != Format::Bmp {
            picture.layout.turn = Turn::default();
        }
    }
    Ok((format, picture))
}

/// Reads the first of `paths` that is a file. Errors call it a `noun`.
fn read_first<T>(
    noun: &str,
    paths: impl IntoIterator<Item = PathBuf>,
    read: impl FnOnce(&Path) -> io::Result<T>,
) -> io::Result<Option<T>> {
    let found = paths.into_iter().find(|path| path.is_file());
    let read = |path: PathBuf| {
        read(&path).map_err(|error| within(format_args!("its {noun} {}", path.display()), error))
    };
    found.map(read).transpose()
}

fn read_text(path: &Path) -> io::Result<String> {
    let bytes = Source::open(path)?.head(u64::MAX)?;
    Ok(String::from_utf8_lossy(&bytes)
        .trim_start_matches('\u{feff}')
        .into())
}

/// What GDAL's `NAME.aux.xml` adds to a raster.
#[derive(Default)]
struct Auxiliary {
    no_data: Option<f64>,
    /// From the corner of the first pixel.
    transform: Option<Affine>,
    system: Option<String>,
}

impl Auxiliary {
    fn read(path: &Path, channel: usize) -> io::Result<Self> {
        let elements = xml::parse(&read_text(path)?)?;
        let text = |elements: &[xml::Element], name: &str| {
            let found = elements.iter().find(|it| it.name == name)?;
            Some(found.text.trim().to_owned()).filter(|text| !text.is_empty())
        };
        let number = channel.saturating_add(1).to_string();
        let band = xml::find(&elements, |it| {
            it.name == "PAMRasterBand" && it.attribute("band") == Some(&number)
        });
        let no_data = band.and_then(|(_, inside)| text(inside, "NoDataValue"));
        let no_data = no_data.map(|text| {
            text.parse()
                .map_err(|_| damaged("its no-data value is no number"))
        });
        let transform = text(&elements, "GeoTransform").map(|text| six_numbers(text.split(',')));
        let transform = transform
            .transpose()?
            .map(|[east, a, b, north, c, d]| [[a, b, east], [c, d, north]]);
        // ArcGIS keeps the system in an element of its own.
        let system = text(&elements, "SRS").or_else(|| text(&elements, "WKT"));
        Ok(Self {
            no_data: no_data.transpose()?,
            transform,
            system,
        })
    }
}

/// For `NAME.tif`: `NAME.tfw`, `NAME.tifw` and `NAME.wld`, in either case.
fn world_files(path: &Path) -> impl Iterator<Item = PathBuf> {
    let own = path
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    let ends = own.chars().take(1).chain(own.chars().last());
    let extensions = [ends.chain(['w']).collect(), format!("{own}w"), "wld".into()];
    extensions.into_iter().flat_map(|it: String| {
        [
            path.with_extension(&it),
            path.with_extension(it.to_uppercase()),
        ]
    })
}

/// A transform from the centre of the first pixel.
fn read_world_file(path: &Path) -> io::Result<Affine> {
    // Some locales write a decimal comma.
    let text = read_text(path)?.replace(',', ".");
    let [a, c, b, d, east, north] = six_numbers(text.split_whitespace())?;
    Ok([[a, b, east], [c, d, north]])
}

fn six_numbers<'a>(words: impl Iterator<Item = &'a str>) -> io::Result<[f64; 6]> {
    let numbers = words
        .take(6)
        .map_while(|word| word.trim().parse().ok().filter(|it: &f64| it.is_finite()));
    match numbers.collect::<Vec<_>>().try_into() {
        Ok(numbers) => Ok(numbers),
        Err(_) => refuse!("its transform is not six numbers; correct the file, or remove it"),
    }
}

/// GDAL's `NAME.msk` has one band for all of the picture's, or one for each.
fn read_mask_band(path: &Path, request: Request, shape: Shape) -> io::Result<Mask> {
    let source = Source::open(path)?;
    let request = Request {
        source: &source,
        path: None,
        ..request
    };
    let first_band = Request {
        channel: Some(0),
        ..request
    };
    let (_, picture) = dispatch::open(request).or_else(|_| dispatch::open(first_band))?;
    if picture.layout.shape != shape {
        refuse!("it is {}, not {shape}; remove it", picture.layout.shape);
    }
    non_zero(&picture)
}

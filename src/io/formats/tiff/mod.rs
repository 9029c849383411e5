//! TIFF and BigTIFF, read by stored value.
//!
//! No crate serves. `tiff` 0.11 refuses palette pages and mask pages, inverts min-is-white ones,
//! ignores the fill order, and lacks Huffman and Group 3 fax coding. It also decodes a strip whole
//! and through one `&mut` reader, where a strip may be the entire picture and we hold one bit a
//! pixel on several threads. So the container is parsed here, and crates do the decompression.

mod codec;
mod compression;
mod decode;
mod description;
mod dialect;
mod directory;
mod entry;
mod fax;
mod form;
mod geo;
mod page;
mod samples;
mod tag;
mod write;

use std::io;

use compression::Codec;
use decode::Chunks;
use description::{Axis, Description, Evidence};
pub(in crate::io) use directory::recognise;
use directory::{Directory, File};
use form::Form;
use page::Page;
use samples::Samples;
use tag::unit;
pub(in crate::io) use write::write;

use crate::Shape;
use crate::io::fault::{damaged, refuse};
use crate::io::geometry::{Geometry, Resolution};
use crate::io::picture::{Layout, Picture, Request, Turn, may_be_colour};
use crate::io::sample::Sample;
use crate::io::source::Source;
use crate::io::warning::Warning;

/// Bits of the tag NewSubfileType.
const OVERVIEW: u64 = 1;
const DOCUMENT_PAGE: u64 = 2;
const TRANSPARENCY_MASK: u64 = 4;

pub(in crate::io) fn open(request: Request) -> io::Result<Picture> {
    let file = File::open(request.source)?;
    let [directories, masks] = pictures_and_masks(&file)?;
    if !masks.is_empty() && masks.len() != directories.len() {
        refuse!(
            "it has {} masks for {} pages; save each page by itself",
            masks.len(),
            directories.len()
        );
    }
    let first = &directories[0];
    let form = Form::read(first)?;
    let resolution = read_resolution(first)?;
    let evidence = Evidence {
        pages: directories.len(),
        samples: Shape::volume(form.width, form.height, form.channels).pixels(),
        channels: form.channels,
        resolution: resolution.map(|resolution| resolution.density),
        per_inch: resolution.is_none_or(|resolution| resolution.unit == unit::INCH),
    };
    let mut description = dialect::describe(first, &evidence)?;
    let described = !description.axes.is_empty();
    if !described {
        description.axes = vec![(
            Axis::Depth,
            if is_pyramid(&directories)? {
                1
            } else {
                directories.len()
            },
        )];
    }
    if request.stack {
        description.stack();
    }
    let depth = description.length(Axis::Depth);
    let shape = match depth {
        1 if !description.volume => Shape::image(form.width, form.height),
        _ => Shape::volume(form.width, form.height, depth),
    };
    request.admit(shape)?;

    let ([channel, time], within_page) = pick_planes(&description, request)?;
    let pages = read_pages(&directories, &description, [channel, time])?;
    if let Some(other) = pages.iter().find(|page| page.form != form) {
        let [first, other] = [&form, &other.form]
            .map(|it| format!("{}x{} in {} bits", it.width, it.height, it.bits));
        refuse!("its pages differ in size, type or colour ({first}; {other}); save each by itself");
    }

    let Samples {
        mut layout,
        planes,
        inks,
    } = Samples::interpret(&pages[0], first, shape, &within_page)?;
    if description.offset_binary && layout.sample == Sample::U16 && layout.bits == 16 {
        layout.sample = Sample::I16;
        layout.offset_binary = true;
    }
    let geometry = read_geometry(first, description.geometry.take(), resolution)?;
    layout.big_endian = file.big_endian;
    layout.lossy = pages
        .iter()
        .any(|page| matches!(page.codec, Codec::Jpeg(_)));
    layout.no_data = first.text(tag::GDAL_NODATA)?.trim().parse().ok();
    let mask_band = match &masks[..] {
        [] => None,
        _ => {
            let pages = read_pages(&masks, &description, [channel, time])?;
            Some(Box::new(mask_band(
                request.source,
                file.big_endian,
                pages,
                shape,
            )?))
        }
    };
    // A map's transform speaks of the stored rows, and GDAL does not turn them.
    if geometry.map.is_none() {
        layout.turn = Turn::from_orientation(form.orientation);
    }

    let is_document = form.bits == 1
        || first.integer(tag::NEW_SUBFILE_TYPE, 0)? & DOCUMENT_PAGE != 0
        || geometry
            .print_resolution
            .is_some_and(|[dots, _]| dots > 1.0);
    let mut warnings = Vec::from_iter(
        (!described && !request.stack && depth > 1 && is_document).then_some(Warning::Pages),
    );
    // tifffile saves an array with two channels last as many narrow pages.
    let narrow =
        !request.stack && form.width < depth && may_be_colour(&[depth, form.height, form.width]);
    warnings.extend(narrow.then_some(Warning::MaybeColour));
    warnings
        .extend((description.planes() < directories.len()).then_some(Warning::FirstPictureOnly));

    let has_no_data = layout.no_data.is_some();
    let chunks = Chunks {
        planes,
        inks,
        has_no_data,
        ..Chunks::new(request.source, file.big_endian, pages)
    };
    Ok(Picture {
        layout,
        geometry,
        warnings,
        decoder: Box::new(chunks),
        mask_band,
    })
}

/// The channel and the time point to read, and what is left to ask of a page's samples. Where the
/// pages are channels or time points, the option picks among those and not among samples.
fn pick_planes<'a>(
    description: &Description,
    request: Request<'a>,
) -> io::Result<([usize; 2], Request<'a>)> {
    let [depth, channels, times] =
        [Axis::Depth, Axis::Channel, Axis::Time].map(|axis| description.length(axis));
    let planes = channels.max(times);
    if planes == 1 {
        return Ok(([0, 0], request));
    }
    // tifffile calls the first axis of a plain 3-D array channels, and ImageJ users often say frames.
    if depth == 1 && request.channel.is_none() && channels.min(times) == 1 {
        let kind = if times > 1 {
            "time points or channels"
        } else {
            "channels"
        };
        refuse!(
            |spelling| "the file has {planes} {kind}; pick one with {} to {}; if they are slices, \
                add {} or save it with the axes ZYX",
            spelling.number("channel", 0),
            planes - 1,
            spelling.switch("stack")
        );
    }
    Ok((
        request.pick_channel_or_time(channels, times)?,
        Request {
            channel: None,
            ..request
        },
    ))
}

/// The directories that are no overview or mask of another, of which there is at least one, and their masks.
fn pictures_and_masks<'a>(file: &'a File) -> io::Result<[Vec<Directory<'a>>; 2]> {
    let mut main = Vec::new();
    let mut masks = Vec::new();
    let mut overviews = Vec::new();
    for directory in file.directories()? {
        let kind = directory.integer(tag::NEW_SUBFILE_TYPE, 0)?;
        if kind & OVERVIEW != 0 || directory.integer(tag::SUBFILE_TYPE, 1)? == 2 {
            overviews.push(directory);
        } else if kind & TRANSPARENCY_MASK != 0 {
            masks.push(directory);
        } else {
            main.push(directory);
        }
    }
    if !main.is_empty() {
        return Ok([main, masks]);
    }
    let pictures = [masks, overviews]
        .into_iter()
        .find(|found| !found.is_empty());
    Ok([
        pictures.ok_or_else(|| damaged("it has no page"))?,
        Vec::new(),
    ])
}

/// GDAL's internal mask band, and TIFF's transparency mask.
fn mask_band<'a>(
    source: &'a Source,
    big_endian: bool,
    pages: Vec<Page>,
    shape: Shape,
) -> io::Result<Picture<'a>> {
    let form = pages[0].form.clone();
    let fits = [form.width, form.height, form.channels] == [shape.width(), shape.height(), 1];
    if !fits || pages.iter().any(|page| page.form != form) {
        refuse!(
            "its mask has another size than its picture, which is not supported; save it without"
        );
    }
    let layout = Layout {
        bits: form.bits,
        big_endian,
        ..Layout::new(shape, form.sample)
    };
    Ok(Picture::new(
        layout,
        Box::new(Chunks::new(source, big_endian, pages)),
    ))
}

/// Whether every later page is far smaller than the first, as overviews are that no tag marks.
fn is_pyramid(directories: &[Directory]) -> io::Result<bool> {
    let size = |it: &Directory| {
        io::Result::Ok([
            it.integer(tag::IMAGE_WIDTH, 0)?,
            it.integer(tag::IMAGE_LENGTH, 0)?,
        ])
    };
    let [width, height] = size(&directories[0])?;
    for directory in &directories[1..] {
        let [other_width, other_height] = size(directory)?;
        if other_width > width.div_ceil(2)
            || other_height > height.div_ceil(2)
            || other_width == width
        {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The slices of one channel at one time.
fn read_pages(
    directories: &[Directory],
    description: &Description,
    [channel, time]: [usize; 2],
) -> io::Result<Vec<Page>> {
    let planes =
        (0..description.length(Axis::Depth)).map(|slice| description.plane([slice, channel, time]));
    let numbers = planes.map(|plane| *description.pages.get(&plane).unwrap_or(&plane));
    let claimed = description.planes();
    let found = directories.len();
    let too_few = || {
        damaged(format!(
            "its description has {claimed} planes, but it has {found} pages"
        ))
    };
    if claimed <= found {
        return numbers
            .map(|number| Page::read(directories.get(number).ok_or_else(too_few)?))
            .collect();
    }
    // MetaMorph, and ImageJ past 4 GiB, write one directory and then the data of all planes.
    let first = Page::read(&directories[0])?;
    let length = first
        .contiguous_bytes()
        .filter(|_| found == 1 && description.pages.is_empty())
        .ok_or_else(too_few)?;
    directories[0]
        .file
        .source
        .require(first.chunks[0][0], length.saturating_mul(claimed as u64))?;
    let shifted = |number: usize| {
        let chunks = first
            .chunks
            .iter()
            .map(|&[offset, bytes]| [offset + number as u64 * length, bytes]);
        Page {
            chunks: chunks.collect(),
            ..first.clone()
        }
    };
    Ok(numbers.map(shifted).collect())
}

fn read_resolution(directory: &Directory) -> io::Result<Option<Resolution>> {
    let density = |tag| {
        io::Result::Ok(
            directory
                .floats(tag)?
                .first()
                .copied()
                .filter(|it| it.is_normal() && *it > 0.0),
        )
    };
    let unit = directory.integer(tag::RESOLUTION_UNIT, unit::INCH.into())? as u16;
    Ok(density(tag::X_RESOLUTION)?
        .zip(density(tag::Y_RESOLUTION)?)
        .map(|(x, y)| Resolution {
            density: [x, y],
            unit,
        }))
}

fn read_geometry(
    directory: &Directory,
    calibration: Option<Geometry>,
    resolution: Option<Resolution>,
) -> io::Result<Geometry> {
    let map = geo::read(directory)?;
    if let (None, Some(calibration)) = (&map, calibration) {
        return Ok(calibration);
    }
    let printed = match resolution {
        Some(Resolution {
            density,
            unit: unit::INCH,
        }) => Geometry::printed_at(density),
        Some(Resolution {
            density,
            unit: unit::CENTIMETRE,
        }) => Geometry::printed_at(density.map(|dots| dots * 2.54)),
        _ => Geometry::default(),
    };
    let geometry = Geometry {
        tiff_resolution: resolution,
        ..printed
    };
    Ok(match map {
        Some(map) => geometry.on_map(map),
        None => geometry,
    })
}

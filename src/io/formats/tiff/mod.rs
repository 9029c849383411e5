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
mod geometry;
mod page;
mod samples;
mod slices;
mod tag;
mod write;

use std::io;

use compression::Codec;
use decode::Chunks;
use description::{Axis, Description, Evidence};
use directory::File;
pub(in crate::io) use directory::recognise;
use form::Form;
use page::Page;
use samples::Samples;
use tag::unit;
pub(in crate::io) use write::write;

use crate::Shape;
use crate::io::fault::refuse;
use crate::io::picture::{Layout, Picture, Request, Turn, may_be_colour};
use crate::io::sample::Sample;
use crate::io::source::Source;
use crate::io::warning::Warning;

pub(in crate::io) fn open(request: Request) -> io::Result<Picture> {
    let file = File::open(request.source)?;
    let [directories, masks] = slices::pictures_and_masks(&file)?;
    if !masks.is_empty() && masks.len() != directories.len() {
        refuse!(
            "it has {} masks for {} pages; save each page by itself",
            masks.len(),
            directories.len()
        );
    }
    let first = &directories[0];
    let form = Form::read(first)?;
    let resolution = geometry::resolution(first)?;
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
        let is_pyramid = slices::is_pyramid(&directories)?;
        let depth = if is_pyramid { 1 } else { directories.len() };
        description.axes = vec![(Axis::Depth, depth)];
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
    let pages = slices::read(&directories, &description, [channel, time])?;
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
    let geometry = geometry::read(first, description.geometry.take(), resolution)?;
    layout.big_endian = file.big_endian;
    layout.lossy = pages
        .iter()
        .any(|page| matches!(page.codec, Codec::Jpeg(_)));
    layout.no_data = first.text(tag::GDAL_NODATA)?.trim().parse().ok();
    let mask_band = match &masks[..] {
        [] => None,
        _ => {
            let pages = slices::read(&masks, &description, [channel, time])?;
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
        || first.integer(tag::NEW_SUBFILE_TYPE, 0)? & tag::subfile::DOCUMENT_PAGE != 0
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

//! OME-XML.

use std::io;

use crate::io::codec::xml::{self, Element};
use crate::io::fault::{damaged, refuse};
use crate::io::formats::tiff::description::{Axis, Description, Evidence};
use crate::io::geometry::Geometry;

/// The first image of the document; `None` if it is some other XML.
pub(super) fn describe(text: &str, evidence: &Evidence) -> io::Result<Option<Description>> {
    let elements = match xml::parse(text) {
        Ok(elements) => elements,
        Err(error) if text.contains("<OME") || text.contains(":OME") => return Err(error),
        // Other programs' notes need not be XML at all.
        Err(_) => return Ok(None),
    };
    let Some((_, document)) = xml::find(&elements, |it| it.name == "OME") else {
        return Ok(None);
    };
    let Some((pixels, inside)) = xml::find(document, |it| it.name == "Pixels") else {
        refuse!("this OME-TIFF is described in another file; export the image as one file")
    };
    let named = |name: &'static str| inside.iter().filter(move |it| it.name == name);
    let mut files = named("UUID").map(|it| it.text.trim());
    if files
        .next()
        .is_some_and(|first| files.any(|file| file != first))
    {
        refuse!(
            "an OME-TIFF spread over several files is not supported; export the image as one file"
        );
    }

    let mut description = Description {
        axes: axes(pixels, evidence).ok_or_else(|| damaged("its OME-XML gives no sizes"))?,
        geometry: geometry(pixels),
        ..Description::default()
    };
    let mut unplaced = evidence.pages;
    for data in named("TiffData") {
        let Some(page) = count(data, "IFD") else {
            continue;
        };
        let first = description
            .plane(["FirstZ", "FirstC", "FirstT"].map(|name| count(data, name).unwrap_or(0)));
        // One plane is always placed, so that a page that is missing shows.
        let planes = count(data, "PlaneCount").unwrap_or(1).min(unplaced.max(1));
        unplaced = unplaced.saturating_sub(planes);
        for step in 0..planes {
            description
                .pages
                .insert(first.saturating_add(step), page.saturating_add(step));
        }
    }
    Ok(Some(description))
}

fn count(element: &Element, attribute: &str) -> Option<usize> {
    element.attribute(attribute)?.parse().ok()
}

fn axes(pixels: &Element, evidence: &Evidence) -> Option<Vec<(Axis, usize)>> {
    let axis = |letter: char| {
        let length = count(pixels, &format!("Size{letter}")).filter(|length| *length > 0)?;
        match letter {
            'Z' => Some((Axis::Depth, length)),
            // The samples of an RGB page count as channels too.
            'C' => Some((Axis::Channel, length.div_ceil(evidence.channels))),
            'T' => Some((Axis::Time, length)),
            _ => None,
        }
    };
    let order = pixels.attribute("DimensionOrder")?.strip_prefix("XY")?;
    order
        .chars()
        .map(axis)
        .collect::<Option<Vec<_>>>()
        .filter(|axes| axes.len() == 3)
}

fn geometry(pixels: &Element) -> Option<Geometry> {
    let size = |axis: char| {
        pixels
            .attribute(&format!("PhysicalSize{axis}"))?
            .parse::<f64>()
            .ok()
    };
    let unit = |axis: char| {
        let stated = pixels.attribute(&format!("PhysicalSize{axis}Unit"));
        size(axis).map(|_| stated.unwrap_or("µm"))
    };
    let x = size('X')?;
    Geometry::with_units(
        [x, size('Y').unwrap_or(x), size('Z').unwrap_or(1.0)],
        ['X', 'Y', 'Z'].map(unit),
    )
}

//! What ImageJ, OME and tifffile say of a file's pages in its first description.

use std::collections::HashMap;
use std::io;

use crate::io::fault::{damaged, refuse};
use crate::io::geometry::{Frame, Geometry};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Axis {
    Depth,
    Channel,
    Time,
}

#[derive(Default)]
pub(super) struct Description {
    /// The axes along which the planes run, fastest first. None if the file does not say.
    pub axes: Vec<(Axis, usize)>,
    /// Each plane's page, where they are not in order.
    pub pages: HashMap<usize, usize>,
    /// Whether one slice is a volume.
    pub volume: bool,
    pub geometry: Option<Geometry>,
}

/// What the pages themselves show.
pub(super) struct Evidence {
    pub pages: usize,
    /// The samples in a page, and in one of its pixels.
    pub samples: u64,
    pub channels: usize,
    /// Pixels a unit along x and y.
    pub resolution: Option<[f64; 2]>,
}

impl Description {
    pub fn parse(text: &str, evidence: &Evidence) -> io::Result<Self> {
        match text.trim() {
            text if text.starts_with("ImageJ=") => Ok(imagej(text, evidence)),
            text if text.starts_with('{') => Ok(shaped(text, evidence).unwrap_or_default()),
            text if text.starts_with('<') && elements(text, "OME").next().is_some() => {
                ome(text, evidence)
            }
            _ => Ok(Self::default()),
        }
    }

    pub fn length(&self, wanted: Axis) -> usize {
        self.axes
            .iter()
            .filter(|(axis, _)| *axis == wanted)
            .fold(1, |all, (_, length)| all.saturating_mul(*length))
    }

    pub fn planes(&self) -> usize {
        self.axes
            .iter()
            .fold(1, |all, (_, length)| all.saturating_mul(*length))
    }

    /// The number of a plane, from its places along depth, channels and time.
    pub fn plane(&self, mut places: [usize; 3]) -> usize {
        let mut plane = 0usize;
        let mut stride = 1usize;
        for &(axis, length) in &self.axes {
            let place = &mut places[axis as usize];
            plane = plane.saturating_add((*place % length).saturating_mul(stride));
            (*place, stride) = (*place / length, stride.saturating_mul(length));
        }
        plane
    }
}

fn imagej(text: &str, evidence: &Evidence) -> Description {
    let get = |key: &str| {
        text.lines()
            .find_map(|line| line.strip_prefix(key)?.strip_prefix('='))
            .map(str::trim)
    };
    let count = |key: &str| {
        get(key)
            .and_then(|value| value.parse().ok())
            .filter(|count: &usize| *count > 0)
    };
    let number = |key: &str| get(key).and_then(|value| value.parse::<f64>().ok());
    let axes = [
        (Axis::Channel, "channels"),
        (Axis::Depth, "slices"),
        (Axis::Time, "frames"),
    ];
    let axes = axes
        .into_iter()
        .filter_map(|(axis, key)| Some((axis, count(key)?)))
        .collect();
    let mut description = Description {
        axes,
        ..Description::default()
    };
    // Bio-Formats counts the samples of an RGB page as channels.
    if evidence.channels > 1
        && description.planes() == evidence.pages.saturating_mul(evidence.channels)
    {
        description
            .axes
            .retain(|axis| *axis != (Axis::Channel, evidence.channels));
    }
    if description.planes() == 1 {
        description.axes = vec![(
            Axis::Depth,
            count("images").unwrap_or(1).max(evidence.pages),
        )];
    }

    let [x, y] = evidence.resolution.unwrap_or([1.0; 2]).map(f64::recip);
    let spacing = [x, y, number("spacing").map_or(1.0, f64::abs)];
    let units = ["unit", "yunit", "zunit"].map(get);
    let origin = ["xorigin", "yorigin", "zorigin"].map(|key| number(key).unwrap_or(0.0));
    // ImageJ gives a picture's print resolution the unit inch, and no unit to a file with none.
    let calibrated = |geometry: &Geometry| match geometry.unit() {
        Some(unit) => unit != "inch",
        None => {
            (units[0].is_some() || get("spacing").is_some())
                && (spacing != [1.0; 3] || origin != [0.0; 3])
        }
    };
    description.geometry =
        Geometry::with_units(spacing, units)
            .filter(calibrated)
            .map(|geometry| {
                // The origin is the pixel at which the coordinates are zero.
                let frame = Frame {
                    origin: geometry.position(origin.map(|at| -at)),
                    ..geometry.frame_or_spacing()
                };
                let placed = origin != [0.0; 3] && frame.origin.iter().all(|at| at.is_finite());
                Geometry {
                    frame: placed.then_some(frame),
                    ..geometry
                }
            });
    description
}

/// tifffile's `{"shape": [...], "axes": "..."}`.
fn shaped(text: &str, evidence: &Evidence) -> Option<Description> {
    let json: serde_json::Value = serde_json::from_str(text).ok()?;
    let lengths = json["shape"]
        .as_array()?
        .iter()
        .map(|length| length.as_u64().filter(|it| *it > 0));
    let mut lengths = lengths.collect::<Option<Vec<u64>>>()?;
    let mut in_page = Vec::new();
    while in_page.len() < 2
        || in_page
            .iter()
            .try_fold(1u64, |all, it| all.checked_mul(*it))?
            != evidence.samples
    {
        in_page.push(lengths.pop()?);
    }
    let letters = json["axes"]
        .as_str()
        .unwrap_or_default()
        .to_uppercase()
        .into_bytes();
    let name = |(index, &length): (usize, &u64)| match letters.get(index) {
        Some(b'Z' | b'Q' | b'I' | b'X' | b'Y') | None => (Axis::Depth, length as usize),
        Some(b'T') => (Axis::Time, length as usize),
        Some(_) => (Axis::Channel, length as usize),
    };
    let mut axes: Vec<_> = lengths.iter().enumerate().rev().map(name).collect();
    let volume = axes.iter().any(|(axis, _)| *axis == Axis::Depth);
    // Of several axes with no name, the longest is taken for depth and the others for channels.
    let mut unnamed: Vec<_> = axes
        .iter_mut()
        .filter(|(axis, _)| *axis == Axis::Depth)
        .collect();
    unnamed.sort_by_key(|(_, length)| std::cmp::Reverse(*length));
    unnamed
        .into_iter()
        .skip(1)
        .for_each(|(axis, _)| *axis = Axis::Channel);
    let description = Description {
        axes,
        volume,
        ..Description::default()
    };
    // Arrays appended to one file are one stack, unless that would take channels or time for depth.
    let mixed = description.planes() != description.length(Axis::Depth);
    (description.planes() == evidence.pages || mixed || json["truncated"] == true)
        .then_some(description)
}

/// The first image of an OME-XML document.
fn ome(xml: &str, evidence: &Evidence) -> io::Result<Description> {
    let Some((pixels, after)) = elements(xml, "Pixels").next() else {
        refuse!("this OME-TIFF is described in another file; export the image as one file")
    };
    let inside = after.split("Pixels>").next().unwrap_or(after);
    let count =
        |tag: &str, name: &str| attribute(tag, name).and_then(|value| value.parse::<usize>().ok());
    let axis = |letter: char| {
        let length = count(pixels, &format!("Size{letter}")).filter(|length| *length > 0)?;
        match letter {
            'Z' => Some((Axis::Depth, length)),
            'C' => Some((Axis::Channel, length.div_ceil(evidence.channels))),
            'T' => Some((Axis::Time, length)),
            _ => None,
        }
    };
    let order = attribute(pixels, "DimensionOrder").and_then(|order| order.strip_prefix("XY"));
    let axes = order.and_then(|order| order.chars().map(axis).collect::<Option<Vec<_>>>());
    let axes = axes
        .filter(|axes| axes.len() == 3)
        .ok_or_else(|| damaged("its OME-XML gives no sizes"))?;
    let mut description = Description {
        axes,
        ..Description::default()
    };

    let mut files = elements(inside, "UUID").map(|(_, after)| after.split('<').next());
    if files
        .next()
        .is_some_and(|first| files.any(|file| file != first))
    {
        refuse!(
            "an OME-TIFF spread over several files is not supported; export the image as one file"
        );
    }
    for (data, _) in elements(inside, "TiffData") {
        let Some(page) = count(data, "IFD") else {
            continue;
        };
        let plane = description
            .plane(["FirstZ", "FirstC", "FirstT"].map(|name| count(data, name).unwrap_or(0)));
        for step in 0..count(data, "PlaneCount").unwrap_or(1).min(evidence.pages) {
            description
                .pages
                .insert(plane.saturating_add(step), page.saturating_add(step));
        }
    }

    let size = |axis: char| {
        attribute(pixels, &format!("PhysicalSize{axis}"))?
            .parse()
            .ok()
    };
    let unit = |axis: char| {
        size(axis).and(attribute(pixels, &format!("PhysicalSize{axis}Unit")).or(Some("µm")))
    };
    description.geometry = size('X').and_then(|x: f64| {
        Geometry::with_units(
            [x, size('Y').unwrap_or(x), size('Z').unwrap_or(1.0)],
            ['X', 'Y', 'Z'].map(unit),
        )
    });
    Ok(description)
}

/// Each start tag of this name, under any namespace prefix: its attributes, and the text after it.
fn elements<'a>(xml: &'a str, wanted: &'a str) -> impl Iterator<Item = (&'a str, &'a str)> {
    xml.match_indices('<').filter_map(move |(at, _)| {
        let text = &xml[at + 1..];
        let (name, rest) =
            text.split_at(text.find(|c: char| c.is_whitespace() || "/<>".contains(c))?);
        (name.rsplit(':').next() == Some(wanted)).then(|| rest.split_once('>'))?
    })
}

fn attribute<'a>(mut attributes: &'a str, wanted: &str) -> Option<&'a str> {
    loop {
        let (name, rest) = attributes.split_once('=')?;
        let mut rest = rest.trim_start().chars();
        let quote = rest.next()?;
        let (value, rest) = rest.as_str().split_once(quote)?;
        if name.trim() == wanted {
            return Some(value);
        }
        attributes = rest;
    }
}

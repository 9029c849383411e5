//! NRRD's spacings, directions and origin.

use std::io::{self, Write};

use super::header::Header;
use crate::io::geometry::{Frame, Geometry};

/// The patient's spaces: name, short name, and the signs that turn them to RAS and back.
const ANATOMICAL: [(&str, &str, [f64; 3]); 3] = [
    ("left-posterior-superior", "lps", Frame::LPS),
    ("right-anterior-superior", "ras", [1.0, 1.0, 1.0]),
    ("left-anterior-superior", "las", [-1.0, 1.0, 1.0]),
];
const OTHERS: [&str; 3] = ["scanner-xyz", "3D-right-handed", "3D-left-handed"];

/// `spatial` lists the file's axes that are x, y and perhaps z.
pub(super) fn read(header: &Header, spatial: &[usize]) -> Option<Geometry> {
    let directions = header.words("spacedirections");
    if directions.is_empty() {
        return read_axes(header, spatial);
    }
    let direction = |axis: usize| parse_vector(directions.get(*spatial.get(axis)?)?);
    let x = direction(0)?;
    let y = direction(1)?;
    let origin = header
        .words("spaceorigin")
        .first()
        .and_then(|it| parse_vector(it))
        .unwrap_or_default();
    let frame = Frame {
        axes: [x, y, direction(2).unwrap_or(Frame::normal(x, y))],
        origin,
        anatomical: false,
    };

    let name = header
        .get("space")
        .unwrap_or_default()
        .to_lowercase()
        .replace(' ', "-");
    let name = name.trim_end_matches("-time");
    let is_named =
        |(long, short, _): &&(&str, &str, _)| name == *long || name.get(..3) == Some(short);
    let (frame, nrrd_space) = match ANATOMICAL.iter().find(is_named) {
        Some(&(name, _, signs)) => (
            Frame {
                anatomical: true,
                ..frame.mirrored(signs)
            },
            Some(name),
        ),
        None => (
            frame,
            OTHERS
                .into_iter()
                .find(|other| other.eq_ignore_ascii_case(name)),
        ),
    };
    Some(Geometry {
        nrrd_space,
        ..Geometry::with_frame(frame, header.words("spaceunits").first().copied())?
    })
}

/// The older fields, which place each axis by itself.
fn read_axes(header: &Header, spatial: &[usize]) -> Option<Geometry> {
    let word = |field, axis: usize| header.words(field).get(*spatial.get(axis)?).copied();
    let number = |field, axis| {
        word(field, axis)?
            .parse()
            .ok()
            .filter(|it: &f64| it.is_finite())
    };
    let steps = [
        number("spacings", 0)?,
        number("spacings", 1)?,
        number("spacings", 2).unwrap_or(1.0),
    ];
    let geometry = Geometry::with_units(
        steps.map(f64::abs),
        [0, 1, 2].map(|axis| word("units", axis)),
    )?;
    let mut frame = geometry.frame_or_spacing();
    for (axis, step) in steps.into_iter().enumerate() {
        let is_node = word("centers", axis)
            .or(word("centerings", axis))
            .is_some_and(|it| it.eq_ignore_ascii_case("node"));
        let first = number("axismins", axis)
            .map_or(0.0, |min| min / step + if is_node { 0.0 } else { 0.5 });
        frame.axes[axis][axis] *= step.signum();
        frame.origin[axis] = first * frame.axes[axis][axis];
    }
    let placed =
        frame != geometry.frame_or_spacing() && frame.origin.iter().all(|at| at.is_finite());
    Some(Geometry {
        frame: placed.then_some(frame),
        ..geometry
    })
}

fn parse_vector(text: &str) -> Option<[f64; 3]> {
    let mut parts = text
        .split(',')
        .map(|part| part.trim().parse().ok().filter(|it: &f64| it.is_finite()));
    Some([
        parts.next()??,
        parts.next()??,
        parts.next().unwrap_or(Some(0.0))?,
    ])
}

pub(super) fn write(geometry: &Geometry, axes: usize, out: &mut dyn Write) -> io::Result<()> {
    let Some(spacing) = geometry.spacing() else {
        return Ok(());
    };
    let units = |count: usize| {
        geometry
            .ascii_unit()
            .map(|unit| format!(" \"{unit}\"").repeat(count))
    };
    let Some(frame) = geometry.frame else {
        writeln!(
            out,
            "spacings: {}",
            spacing.map(|size| size.to_string())[..axes].join(" ")
        )?;
        return units(axes).map_or(Ok(()), |units| writeln!(out, "units:{units}"));
    };
    // ITK opens an image only in a space of two dimensions, which has no name.
    let flat = axes == 2;
    let name = geometry
        .nrrd_space
        .filter(|_| !flat)
        .or(frame.anatomical.then_some(ANATOMICAL[0].0));
    let signs = ANATOMICAL
        .iter()
        .find(|space| Some(space.0) == name)
        .map_or([1.0; 3], |space| space.2);
    let Frame {
        axes: directions,
        origin,
        ..
    } = frame.mirrored(signs);
    match name.filter(|_| !flat) {
        Some(name) => writeln!(out, "space: {name}")?,
        None => writeln!(out, "space dimension: {axes}")?,
    }
    // Adding zero turns -0 into 0.
    let vector = |parts: [f64; 3]| {
        format!(
            "({})",
            parts.map(|part| (part + 0.0).to_string())[..axes].join(",")
        )
    };
    writeln!(
        out,
        "space directions: {}",
        directions.map(vector)[..axes].join(" ")
    )?;
    writeln!(out, "space origin: {}", vector(origin))?;
    units(axes).map_or(Ok(()), |units| writeln!(out, "space units:{units}"))
}

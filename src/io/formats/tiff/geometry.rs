//! The tags that place a page: its resolution, and GeoTIFF's.

use std::io;

use super::directory::Directory;
use super::entry::Entry;
use super::tag::{self, kind, unit};
use crate::io::geometry::units::CENTIMETRES_PER_INCH;
use crate::io::geometry::{GeoTags, Geometry, Resolution};

pub(super) fn resolution(directory: &Directory) -> io::Result<Option<Resolution>> {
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

/// A map comes before the `calibration` that a description gave, and that before a resolution.
pub(super) fn read(
    directory: &Directory,
    calibration: Option<Geometry>,
    resolution: Option<Resolution>,
) -> io::Result<Geometry> {
    let map = read_map(directory)?;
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
        }) => Geometry::printed_at(density.map(|dots| dots * CENTIMETRES_PER_INCH)),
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

fn read_map(directory: &Directory) -> io::Result<Option<GeoTags>> {
    let tags = GeoTags {
        pixel_scale: directory.floats(tag::MODEL_PIXEL_SCALE)?,
        tie_points: directory.floats(tag::MODEL_TIEPOINT)?,
        transformation: directory.floats(tag::MODEL_TRANSFORMATION)?,
        keys: directory
            .integers(tag::GEO_KEY_DIRECTORY)?
            .into_iter()
            .map(|key| key as u16)
            .collect(),
        double_parameters: directory.floats(tag::GEO_DOUBLE_PARAMS)?,
        text_parameters: directory.bytes(tag::GEO_ASCII_PARAMS)?,
        rpc_coefficients: directory.floats(tag::RPC_COEFFICIENT)?,
    };
    Ok(Some(tags).filter(|tags| *tags != GeoTags::default()))
}

pub(super) fn map_entries(tags: &GeoTags) -> [Entry; 7] {
    [
        Entry::doubles(tag::MODEL_PIXEL_SCALE, &tags.pixel_scale),
        Entry::doubles(tag::MODEL_TIEPOINT, &tags.tie_points),
        Entry::doubles(tag::MODEL_TRANSFORMATION, &tags.transformation),
        Entry::integers(
            tag::GEO_KEY_DIRECTORY,
            kind::SHORT,
            tags.keys.iter().map(|&key| key.into()),
        ),
        Entry::doubles(tag::GEO_DOUBLE_PARAMS, &tags.double_parameters),
        Entry::text(tag::GEO_ASCII_PARAMS, &tags.text_parameters),
        Entry::doubles(tag::RPC_COEFFICIENT, &tags.rpc_coefficients),
    ]
}

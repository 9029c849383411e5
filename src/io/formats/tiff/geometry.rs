//! Reading and writing GeoTIFF's tags.

use std::io;

use super::directory::Directory;
use super::entry::Entry;
use super::tag::{self, kind};
use crate::io::geometry::GeoTags;

pub(super) fn read(directory: &Directory) -> io::Result<Option<GeoTags>> {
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

pub(super) fn entries(tags: &GeoTags) -> [Entry; 7] {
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

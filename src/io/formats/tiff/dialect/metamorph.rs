//! MetaMorph's STK: one directory, and the data of all planes after that of the first.

use std::io;

use crate::io::fault::refuse;
use crate::io::formats::tiff::description::{Axis, Description, Evidence};
use crate::io::formats::tiff::directory::{Directory, latin_1_or_utf_8};
use crate::io::formats::tiff::tag::{self, compression};
use crate::io::geometry::Geometry;

/// UIC2 has six 32-bit numbers a plane: its distance in z as a fraction, then the day and the time
/// of its making and of its last change.
const PLANE_FIELDS: usize = 6;

/// The settings in UIC1, which lists pairs of such a number and a value or its offset.
const IS_CALIBRATED: u64 = 3;
const X_CALIBRATION: u64 = 4;
const Y_CALIBRATION: u64 = 5;
const CALIBRATION_UNIT: u64 = 6;

pub(super) fn describe(first: &Directory, evidence: &Evidence) -> io::Result<Option<Description>> {
    let fields = first.records(tag::METAMORPH_UIC2, PLANE_FIELDS)?;
    let planes = fields.as_chunks::<PLANE_FIELDS>().0;
    // MetaMorph also tags each page of an ordinary TIFF as a stack of one.
    if planes.is_empty() || evidence.pages > 1 {
        return Ok(None);
    }
    if planes.len() > 1 && first.integer(tag::COMPRESSION, compression::NONE)? != compression::NONE
    {
        refuse!("a compressed MetaMorph stack is not supported; save it uncompressed, or as TIFF");
    }
    let stands_still = planes.iter().all(|[distance, ..]| *distance == 0);
    let time_passes = planes.windows(2).all(|pair| pair[0][2..4] != pair[1][2..4]);
    let axis = if stands_still && time_passes {
        Axis::Time
    } else {
        Axis::Depth
    };
    let [numerator, denominator, ..] = planes[0];
    // A stack taken downwards has a negative distance.
    let distance = (f64::from(numerator as i32) / denominator as f64).abs();
    Ok(Some(Description {
        axes: vec![(axis, planes.len())],
        geometry: calibration(first, if distance.is_normal() { distance } else { 1.0 }),
        ..Description::default()
    }))
}

fn calibration(first: &Directory, distance: f64) -> Option<Geometry> {
    let settings = first.records(tag::METAMORPH_UIC1, 2).ok()?;
    let setting = |wanted: u64| {
        Some(
            settings
                .as_chunks()
                .0
                .iter()
                .find(|[id, _]| *id == wanted)?[1],
        )
    };
    let size = |id: u64| {
        let fraction = first.file.longs(setting(id)?, 2).ok()?;
        Some(fraction[0] as f64 / fraction[1] as f64)
    };
    // Its length, then its letters.
    let unit = setting(CALIBRATION_UNIT).and_then(|offset| {
        let length = first.file.longs(offset, 1).ok()?[0];
        Some(latin_1_or_utf_8(
            &first.file.source.bytes(offset + 4, length).ok()?,
        ))
    });
    setting(IS_CALIBRATED).filter(|is_on| *is_on != 0)?;
    Geometry::with_spacing(
        [size(X_CALIBRATION)?, size(Y_CALIBRATION)?, distance],
        unit.as_deref(),
    )
}

//! Zeiss's LSM, whose pages run through depth and then time. Its channels are a page's samples.

use std::io;

use crate::io::formats::tiff::description::{Axis, Description, Evidence};
use crate::io::formats::tiff::directory::Directory;
use crate::io::formats::tiff::tag;
use crate::io::geometry::Geometry;

/// Where the fields lie in the little-endian record CZ_LSMINFO.
const DEPTH_AT: usize = 16;
const TIMES_AT: usize = 24;
const METRES_PER_VOXEL_AT: [usize; 3] = [40, 48, 56];

pub(super) fn describe(first: &Directory, evidence: &Evidence) -> io::Result<Option<Description>> {
    Ok(parse(&first.bytes(tag::ZEISS_LSM_INFO)?, evidence))
}

fn parse(record: &[u8], evidence: &Evidence) -> Option<Description> {
    let count =
        |at: usize| Some(u32::from_le_bytes(*record.get(at..)?.first_chunk()?).max(1) as usize);
    let micrometres = |at: usize| Some(1e6 * f64::from_le_bytes(*record.get(at..)?.first_chunk()?));
    let [x, y, z] = METRES_PER_VOXEL_AT.map(micrometres);
    let description = Description {
        axes: vec![
            (Axis::Depth, count(DEPTH_AT)?),
            (Axis::Time, count(TIMES_AT)?),
        ],
        geometry: Geometry::with_spacing(
            [x?, y?, z.filter(|z| *z > 0.0).unwrap_or(1.0)],
            Some("µm"),
        ),
        ..Description::default()
    };
    // Line scans keep depth or time inside a page.
    (description.planes() <= evidence.pages).then_some(description)
}

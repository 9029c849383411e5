//! ImageJ's description: lines of `key=value`.

use crate::io::formats::tiff::description::{Axis, Description, Evidence};
use crate::io::geometry::Geometry;

/// The resolutions at which pictures are usually scanned, shown or printed, in dots an inch.
const PRINT_RESOLUTIONS: [f64; 12] = [
    72.0, 75.0, 96.0, 144.0, 150.0, 200.0, 240.0, 300.0, 400.0, 600.0, 1200.0, 2400.0,
];
/// The number of the calibration function `c0 + c1 * value`.
const STRAIGHT_LINE: f64 = 0.0;

pub(super) fn describe(text: &str, evidence: &Evidence) -> Description {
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
    let is_usual = |dots: &f64| {
        PRINT_RESOLUTIONS
            .iter()
            .any(|usual| (dots - usual).abs() < 0.1)
    };
    let is_printed = evidence.per_inch
        && get("spacing").is_none()
        && evidence
            .resolution
            .is_none_or(|dots| dots.iter().all(is_usual));
    // ImageJ gives a picture's print resolution the unit inch, and no unit to a file with none.
    let calibrated = |geometry: &Geometry| match geometry.unit() {
        Some(unit) => unit != "inch" || !is_printed,
        None => {
            (units[0].is_some() || get("spacing").is_some())
                && (spacing != [1.0; 3] || origin != [0.0; 3])
        }
    };
    description.geometry =
        Geometry::with_units(spacing, units)
            .filter(calibrated)
            .map(|geometry| {
                // ImageJ's origin is the pixel at which the coordinates are zero.
                let first_pixel = geometry.position(origin.map(|at| -at));
                geometry.starting_at(first_pixel)
            });
    description.offset_binary =
        ["cf", "c0", "c1"].map(number) == [STRAIGHT_LINE, i16::MIN.into(), 1.0].map(Some);
    description
}

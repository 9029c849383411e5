//! Giving a file's pixels another size.

use super::Geometry;
use super::frame::{Frame, dot};
use super::units::in_metres;

impl Geometry {
    /// The same origin and orientation, with pixels of these sizes along x, y and perhaps z.
    ///
    /// With no `unit`, the old one stays, and so does the old size along z if there are only two.
    /// A GeoTIFF keeps its place on the map. The result is `None` unless there are two or three sizes,
    /// each positive and finite.
    ///
    /// ```
    /// let old = wirethin::io::Geometry::with_spacing([1.0, 1.0, 2.0], Some("mm")).unwrap();
    /// let new = old.respaced(&[5.0, 5.0], Some("um")).unwrap();
    /// assert_eq!((new.spacing(), new.unit()), (Some([5.0, 5.0, 2000.0]), Some("µm")));
    /// ```
    pub fn respaced(&self, sizes: &[f64], unit: Option<&str>) -> Option<Self> {
        let unit = Self::with_spacing([1.0; 3], unit.or(self.unit()))?.unit;
        let new_metres = unit.as_deref().and_then(in_metres);
        let both_metres = self.unit().and_then(in_metres).zip(new_metres);
        let to_new_unit = both_metres.map_or(1.0, |(old, new)| unit_ratio(old, new));
        let spacing = match *sizes {
            [x, y] => [x, y, self.spacing.map_or(1.0, |[.., z]| z * to_new_unit)],
            [x, y, z] => [x, y, z],
            _ => return None,
        };
        let rescale = |frame: Frame| Frame {
            axes: std::array::from_fn(|axis| {
                let step = frame.axes[axis];
                step.map(|part| part / dot(step, step).sqrt() * spacing[axis])
            }),
            origin: frame.origin.map(|at| at * to_new_unit),
            ..frame
        };
        // Whatever else the file said states the old size, and an output must not repeat it.
        Some(Self {
            frame: self.frame.map(rescale),
            map: self.map.clone(),
            nrrd_space: self.nrrd_space,
            segments: self.segments.clone(),
            zarr: self.zarr.clone(),
            ..Self::with_spacing(spacing, unit.as_deref())?
        })
    }
}

/// Units are short decimals of a metre, so this drops the division's error: a millimetre is 1000 µm.
fn unit_ratio(old: f64, new: f64) -> f64 {
    let ratio = old / new;
    format!("{ratio:.14e}").parse().unwrap_or(ratio)
}

//! Giving a file's pixels another size.

use super::Geometry;
use super::frame::{Frame, dot};
use super::units;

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
        let convert = |length: f64| units::convert(length, self.unit(), unit.as_deref());
        let spacing = match *sizes {
            [x, y] => [x, y, self.spacing.map_or(1.0, |[.., z]| convert(z))],
            [x, y, z] => [x, y, z],
            _ => return None,
        };
        let rescale = |frame: Frame| Frame {
            axes: std::array::from_fn(|axis| {
                let step = frame.axes[axis];
                step.map(|part| part / dot(step, step).sqrt() * spacing[axis])
            }),
            origin: frame.origin.map(convert),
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

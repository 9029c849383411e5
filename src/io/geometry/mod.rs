//! Where the pixels lie in the world.

mod forms;
mod frame;
mod map;
mod respace;
mod segments;
mod state;
pub(super) mod units;
mod wkt;

pub(super) use forms::Forms;
pub(super) use frame::Frame;
use frame::dot;
pub(super) use map::{Affine, GeoTags};
pub(super) use segments::Segments;
use units::{METRES_PER_INCH, in_metres, unit_symbol};
pub(super) use wkt::WGS_84;

/// No scanner or printer is finer than this many dots an inch, so a finer resolution is a microscope's.
const FINEST_PRINT: f64 = 10_000.0;
const MICROMETRES_PER_INCH: f64 = 25_400.0;

/// A file's spacing, origin and orientation, to pass from a [`Reader`](super::Reader) to a
/// [`Writer`](super::Writer). The default knows nothing, and measures in pixels.
///
/// ```
/// let geometry = wirethin::io::Geometry::with_spacing([0.5, 0.5, 2.0], Some("mm")).unwrap();
/// assert_eq!(geometry.position([4.0, 0.0, 3.0]), [2.0, 0.0, 6.0]);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Geometry {
    pub(in crate::io) spacing: Option<[f64; 3]>,
    pub(in crate::io) unit: Option<String>,
    pub(in crate::io) frame: Option<Frame>,
    /// Pixels per inch along x and y, as a printer or scanner states them.
    pub(in crate::io) print_resolution: Option<[f64; 2]>,
    pub(in crate::io) map: Option<GeoTags>,
    /// What the input's own format said, which an output in that format repeats.
    pub(in crate::io) nifti: Option<Forms>,
    pub(in crate::io) nrrd_space: Option<&'static str>,
    pub(in crate::io) tiff_resolution: Option<Resolution>,
    pub(in crate::io) segments: Segments,
    pub(in crate::io) zarr: Option<ZarrStyle>,
}

/// TIFF's resolution tags where they are no calibration, kept so that a TIFF output repeats them.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(super) struct Resolution {
    pub density: [f64; 2],
    /// The value of the tag ResolutionUnit.
    pub unit: u16,
}

/// How a Zarr input was laid out, so that a Zarr output matches it.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(super) struct ZarrStyle {
    pub version_3: bool,
    pub ome: bool,
    /// Of the axes in space, slowest first. Empty if they have none.
    pub axis_names: Vec<String>,
}

impl Geometry {
    /// Pixels of this size along x, y and z. `None` unless each size is positive and finite.
    pub fn with_spacing(spacing: [f64; 3], unit: Option<&str>) -> Option<Self> {
        spacing
            .iter()
            .all(|size| size.is_finite() && *size > 0.0)
            .then(|| Self {
                spacing: Some(spacing),
                unit: unit.and_then(unit_symbol),
                ..Self::default()
            })
    }

    /// The size of a pixel along x, y and z, if the file is calibrated. An axis that the file leaves
    /// out has size 1. A print resolution is no calibration, nor is a map's pixel size in degrees.
    pub fn spacing(&self) -> Option<[f64; 3]> {
        self.spacing
    }

    /// The unit of [`spacing`](Self::spacing) and [`position`](Self::position), such as `µm`, `mm`
    /// or `m`, if the file names one.
    pub fn unit(&self) -> Option<&str> {
        self.unit.as_deref()
    }

    /// Where the centre of pixel `[x, y, z]` lies. Medical scans give RAS coordinates, whichever
    /// convention their file uses. With no origin or orientation, it is the pixel times the spacing.
    pub fn position(&self, pixel: [f64; 3]) -> [f64; 3] {
        let Frame { axes, origin, .. } = self.frame_or_spacing();
        std::array::from_fn(|k| {
            origin[k] + (0..3).map(|axis| pixel[axis] * axes[axis][k]).sum::<f64>()
        })
    }

    /// The map coordinates (east, north) of the centre of pixel `[x, y]`, if GeoTIFF tags or a world file
    /// give an affine transform.
    pub fn map_position(&self, pixel: [f64; 2]) -> Option<[f64; 2]> {
        self.map.as_ref()?.position(pixel)
    }

    /// The EPSG code of the map's coordinate system, if it has one.
    pub fn epsg(&self) -> Option<u32> {
        self.map.as_ref()?.epsg()
    }

    pub(in crate::io) fn with_frame(frame: Frame, unit: Option<&str>) -> Option<Self> {
        let spacing = frame.axes.map(|axis| dot(axis, axis).sqrt());
        let geometry = Self::with_spacing(spacing, unit)?;
        frame
            .origin
            .iter()
            .all(|at| at.is_finite())
            .then_some(Self {
                frame: Some(frame),
                ..geometry
            })
    }

    /// This geometry with its spacing and its frame taken from `map`.
    pub(in crate::io) fn on_map(self, map: GeoTags) -> Self {
        let projection = map.projection().unwrap_or_default();
        Self {
            map: Some(map),
            print_resolution: self.print_resolution,
            tiff_resolution: self.tiff_resolution,
            ..projection
        }
    }

    /// This spacing, along the world's axes, with the first pixel's centre at `origin`.
    pub(in crate::io) fn starting_at(self, origin: [f64; 3]) -> Self {
        let frame = Frame {
            origin,
            ..self.frame_or_spacing()
        };
        let placed = origin != [0.0; 3] && origin.iter().all(|at| at.is_finite());
        Self {
            frame: placed.then_some(frame),
            ..self
        }
    }

    /// A spacing whose axes may each have their own unit. All are converted to that of x.
    pub(in crate::io) fn with_units(spacing: [f64; 3], units: [Option<&str>; 3]) -> Option<Self> {
        let convert = |axis: usize| units::convert(spacing[axis], units[axis], units[0]);
        Self::with_spacing(std::array::from_fn(convert), units[0])
    }

    /// From a resolution in dots an inch.
    pub(in crate::io) fn printed_at([x, y]: [f64; 2]) -> Self {
        let Some(microscopic) = Self::with_spacing(
            [MICROMETRES_PER_INCH / x, MICROMETRES_PER_INCH / y, 1.0],
            Some("µm"),
        ) else {
            return Self::default();
        };
        let calibration = if x.min(y) > FINEST_PRINT {
            microscopic
        } else {
            Self::default()
        };
        Self {
            print_resolution: Some([x, y]),
            ..calibration
        }
    }

    /// The unit by its full name, such as `micrometer`, if it is a known one.
    pub(in crate::io) fn unit_name(&self) -> Option<&'static str> {
        units::name_of(self.unit()?)
    }

    /// For a format with an origin but no directions: the origin, if the axes are the world's own.
    pub(in crate::io) fn upright_origin(&self) -> Option<[f64; 3]> {
        let Frame { axes, origin, .. } = self.frame?;
        let spacing = self.spacing?;
        ((0..3).all(|axis| axes[axis][axis] == spacing[axis]) && origin != [0.0; 3])
            .then_some(origin)
    }

    /// The unit, for a header that must be ASCII.
    pub(in crate::io) fn ascii_unit(&self) -> Option<String> {
        self.unit().map(units::in_ascii)
    }

    pub(in crate::io) fn frame_or_spacing(&self) -> Frame {
        let [x, y, z] = self.spacing.unwrap_or([1.0; 3]);
        let axes = [[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z]];
        self.frame.unwrap_or(Frame {
            axes,
            origin: [0.0; 3],
            anatomical: false,
        })
    }

    pub(in crate::io) fn unit_in_metres(&self) -> Option<f64> {
        in_metres(self.unit()?)
    }

    /// For a format whose only geometry is a resolution.
    pub(in crate::io) fn pixels_per_metre(&self) -> Option<[u32; 2]> {
        let calibrated = || {
            let [x, y, _] = self.spacing?;
            let metres = self.unit_in_metres()?;
            Some([1.0 / (x * metres), 1.0 / (y * metres)])
        };
        let density = self
            .print_resolution
            .map(|dots| dots.map(|dots| dots / METRES_PER_INCH))
            .or_else(calibrated)?;
        // Whole numbers state a coarse resolution too roughly.
        let fits = |density: &f64| (100.0..=f64::from(i32::MAX)).contains(density);
        density
            .iter()
            .all(fits)
            .then(|| density.map(|density| density.round() as u32))
    }

    /// Follows a picture whose x and y were swapped.
    pub(in crate::io) fn transpose(&mut self) {
        self.spacing
            .iter_mut()
            .for_each(|spacing| spacing.swap(0, 1));
        self.print_resolution
            .iter_mut()
            .for_each(|dots| dots.swap(0, 1));
        self.tiff_resolution
            .iter_mut()
            .for_each(|resolution| resolution.density.swap(0, 1));
        self.frame
            .iter_mut()
            .for_each(|frame| frame.axes.swap(0, 1));
    }
}

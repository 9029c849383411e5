//! Where the pixels lie in the world.

use super::formats::nifti::Forms;
use super::formats::tiff::{GeoTags, Resolution};

/// No scanner or printer is finer than this many dots an inch, so a finer resolution is a microscope's.
const FINEST_PRINT: f64 = 10_000.0;

/// A file's spacing, origin and orientation, to pass from a [`Reader`](super::Reader) to a
/// [`Writer`](super::Writer). The default knows nothing, and measures in pixels.
///
/// ```
/// let geometry = wirethin::io::Geometry::with_spacing([0.5, 0.5, 2.0], Some("mm")).unwrap();
/// assert_eq!(geometry.position([4.0, 0.0, 3.0]), [2.0, 0.0, 6.0]);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Geometry {
    pub(super) spacing: Option<[f64; 3]>,
    pub(super) unit: Option<String>,
    pub(super) frame: Option<Frame>,
    /// Pixels per inch along x and y, as a printer or scanner states them.
    pub(super) print_resolution: Option<[f64; 2]>,
    pub(super) map: Option<GeoTags>,
    /// What the input's own format said, which an output in that format repeats.
    pub(super) nifti: Option<Forms>,
    pub(super) nrrd_space: Option<&'static str>,
    pub(super) tiff_resolution: Option<Resolution>,
}

/// An affine map from pixel centres to the world.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Frame {
    /// One step along x, y and z.
    pub axes: [[f64; 3]; 3],
    pub origin: [f64; 3],
    /// Whether the world's axes point to a patient's right, front and head (RAS).
    pub anatomical: bool,
}

impl Frame {
    /// The same frame in a world whose axes are multiplied by these signs.
    pub fn mirrored(self, signs: [f64; 3]) -> Self {
        let mirror = |vector: [f64; 3]| std::array::from_fn(|k| vector[k] * signs[k]);
        Self {
            axes: self.axes.map(mirror),
            origin: mirror(self.origin),
            ..self
        }
    }

    /// A third axis, of length 1, for an image.
    pub fn normal(x: [f64; 3], y: [f64; 3]) -> [f64; 3] {
        let normal = cross(x, y);
        normal.map(|part| part / dot(normal, normal).sqrt())
    }
}

pub(super) fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(super) fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [
        a[1] * b[2] - a[2] * b[1],
        a[2] * b[0] - a[0] * b[2],
        a[0] * b[1] - a[1] * b[0],
    ]
}

/// Units by their usual symbol, with their length in metres and their other spellings.
const UNITS: [(&str, f64, &[&str]); 9] = [
    ("Å", 1e-10, &["angstrom", "\\u00c5", "\\u212b"]),
    ("ft", 0.3048, &["foot", "feet"]),
    ("nm", 1e-9, &["nanometer", "nanometre"]),
    (
        "µm",
        1e-6,
        &[
            "um",
            "μm",
            "micron",
            "micrometer",
            "micrometre",
            "\\u00b5m",
            "&#181;m",
            "&#xb5;m",
        ],
    ),
    ("mm", 1e-3, &["millimeter", "millimetre"]),
    ("cm", 1e-2, &["centimeter", "centimetre"]),
    ("inch", 0.0254, &["in", "inches"]),
    ("m", 1.0, &["meter", "metre"]),
    ("km", 1e3, &["kilometer", "kilometre"]),
];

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

    /// The map coordinates (east, north) of the centre of pixel `[x, y]`, if the file is a GeoTIFF
    /// with an affine transform.
    pub fn map_position(&self, pixel: [f64; 2]) -> Option<[f64; 2]> {
        self.map.as_ref()?.position(pixel)
    }

    /// The EPSG code of the map's coordinate system, if it has one.
    pub fn epsg(&self) -> Option<u32> {
        self.map.as_ref()?.epsg()
    }

    pub(super) fn with_frame(frame: Frame, unit: Option<&str>) -> Option<Self> {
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

    /// A spacing whose axes may each have their own unit. All are converted to that of x.
    pub(super) fn with_units(spacing: [f64; 3], units: [Option<&str>; 3]) -> Option<Self> {
        let metres = units.map(|unit| {
            unit.and_then(unit_symbol)
                .and_then(|symbol| in_metres(&symbol))
        });
        let factor = |axis: usize| {
            metres[axis]
                .zip(metres[0])
                .map_or(1.0, |(own, common)| own / common)
        };
        Self::with_spacing(
            std::array::from_fn(|axis| spacing[axis] * factor(axis)),
            units[0],
        )
    }

    /// From a resolution in dots an inch.
    pub(super) fn printed_at([x, y]: [f64; 2]) -> Self {
        let Some(microscopic) = Self::with_spacing([25_400.0 / x, 25_400.0 / y, 1.0], Some("µm"))
        else {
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

    /// The unit, for a header that must be ASCII.
    pub(super) fn ascii_unit(&self) -> Option<String> {
        let unit = self.unit()?;
        let others = UNITS
            .iter()
            .find(|(symbol, ..)| *symbol == unit && !unit.is_ascii());
        Some(others.map_or_else(
            || unit.replace(|c: char| !c.is_ascii(), "?"),
            |known| known.2[0].into(),
        ))
    }

    pub(super) fn frame_or_spacing(&self) -> Frame {
        let [x, y, z] = self.spacing.unwrap_or([1.0; 3]);
        let axes = [[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z]];
        self.frame.unwrap_or(Frame {
            axes,
            origin: [0.0; 3],
            anatomical: false,
        })
    }

    pub(super) fn unit_in_metres(&self) -> Option<f64> {
        in_metres(self.unit()?)
    }

    /// For a format whose only geometry is a resolution.
    pub(super) fn pixels_per_metre(&self) -> Option<[u32; 2]> {
        let calibrated = || {
            let ([x, y, _], metres) = (self.spacing?, self.unit_in_metres()?);
            Some([1.0 / (x * metres), 1.0 / (y * metres)])
        };
        let density = self
            .print_resolution
            .map(|dots| dots.map(|dots| dots / 0.0254))
            .or_else(calibrated)?;
        // Whole numbers state a coarse resolution too roughly.
        let fits = |density: &f64| (100.0..=f64::from(i32::MAX)).contains(density);
        density
            .iter()
            .all(fits)
            .then(|| density.map(|density| density.round() as u32))
    }

    /// Follows a picture whose x and y were swapped.
    pub(super) fn transpose(&mut self) {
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

fn in_metres(symbol: &str) -> Option<f64> {
    UNITS
        .iter()
        .find(|unit| unit.0 == symbol)
        .map(|unit| unit.1)
}

fn unit_symbol(name: &str) -> Option<String> {
    // The name goes into text headers, where these would end it.
    let name = name
        .trim()
        .replace(|c: char| c.is_control() || c == '"', "");
    let lower = name.to_lowercase();
    let spells = |spelling: &&str| lower == *spelling || lower.strip_suffix('s') == Some(spelling);
    match UNITS
        .iter()
        .find(|(symbol, _, others)| *symbol == name || others.iter().any(spells))
    {
        Some((symbol, ..)) => Some((*symbol).into()),
        None => (!["", "pixel", "pixels", "px"].contains(&lower.as_str())).then_some(name),
    }
}

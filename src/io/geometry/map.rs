//! GeoTIFF's tags, after OGC 19-008r4.

use super::Geometry;
use super::frame::Frame;
use super::units::METRES_PER_FOOT;
use super::wkt::{System, UTM_NORTH, UTM_SOUTH, UTM_ZONES, WEB_MERCATOR};

/// The tags as the input had them, so that the output repeats them exactly.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(in crate::io) struct GeoTags {
    pub pixel_scale: Vec<f64>,
    pub tie_points: Vec<f64>,
    pub transformation: Vec<f64>,
    pub keys: Vec<u16>,
    pub double_parameters: Vec<f64>,
    pub text_parameters: Vec<u8>,
    pub rpc_coefficients: Vec<f64>,
}

const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GEODETIC_CRS: u16 = 2048;
const PROJECTED_CRS: u16 = 3072;
const PROJECTED_CITATION: u16 = 3073;
const PROJECTION_METHOD: u16 = 3075;
const LINEAR_UNITS: u16 = 3076;

const PROJECTED: u16 = 1;
const GEOGRAPHIC: u16 = 2;
const PIXEL_IS_AREA: u16 = 1;
const PIXEL_IS_POINT: u16 = 2;
const USER_DEFINED: u16 = 32767;

/// The tag that a key names as the place of its text.
const TEXT_PARAMETERS: u16 = 34737;
/// The values of LINEAR_UNITS, with their symbols and their lengths in metres.
const UNITS: [(u16, &str, f64); 4] = [
    (9001, "m", 1.0),
    (9002, "ft", METRES_PER_FOOT),
    (9003, "US survey ft", 1200.0 / 3937.0),
    (9036, "km", 1000.0),
];

/// East and north, each as its factors of x, y and 1.
pub(in crate::io) type Affine = [[f64; 3]; 2];

impl GeoTags {
    /// The map coordinates of a pixel's centre.
    pub fn position(&self, pixel: [f64; 2]) -> Option<[f64; 2]> {
        let [x, y] = pixel.map(|at| at + self.centre());
        Some(
            self.affine()?
                .map(|[per_x, per_y, offset]| offset + x * per_x + y * per_y),
        )
    }

    /// Where the first pixel's centre lies in the coordinates that the tags transform.
    fn centre(&self) -> f64 {
        if self.key(RASTER_TYPE) == Some(PIXEL_IS_POINT) {
            0.0
        } else {
            0.5
        }
    }

    /// Replaces the transform. In `affine` the first pixel's centre has both coordinates `centre`.
    pub fn place(&mut self, affine: Affine, centre: f64) {
        let shift = centre - self.centre();
        let [[a, b, east], [c, d, north]] =
            affine.map(|[per_x, per_y, offset]| [per_x, per_y, offset + shift * (per_x + per_y)]);
        self.pixel_scale.clear();
        self.tie_points.clear();
        self.transformation.clear();
        // Most readers know only the form for a map with north up.
        if b == 0.0 && c == 0.0 && a > 0.0 && d < 0.0 {
            self.pixel_scale = vec![a, -d, 0.0];
            self.tie_points = vec![0.0, 0.0, 0.0, east, north, 0.0];
        } else {
            self.transformation = [
                [a, b, 0.0, east],
                [c, d, 0.0, north],
                [0.0; 4],
                [0.0, 0.0, 0.0, 1.0],
            ]
            .concat();
        }
    }

    /// Replaces the coordinate system by the one in `text`: well-known text, or `EPSG:N`. Place the
    /// map first.
    pub fn set_system(&mut self, text: &str) {
        let by_code = || {
            let code: u16 = text.trim().strip_prefix("EPSG:")?.parse().ok()?;
            // EPSG keeps this range mostly for geographic systems.
            let projected = !(4000..5000).contains(&code) || self.is_past_degrees();
            Some(System {
                projected,
                epsg: Some(code),
                metres: None,
            })
        };
        let Some(system) = System::find(text).or_else(by_code) else {
            return;
        };
        let raster_type = self.key(RASTER_TYPE).unwrap_or(PIXEL_IS_AREA);
        // ESRI's way to hold a system with no code, which GDAL reads too.
        let citation = format!("ESRI PE String = {}|", text.trim());
        let citation_length = u16::try_from(citation.len()).ok();
        let (model, key) = match system.epsg {
            Some(code) if system.projected => (PROJECTED, Some([PROJECTED_CRS, 0, 1, code])),
            Some(code) => (GEOGRAPHIC, Some([GEODETIC_CRS, 0, 1, code])),
            None => (
                USER_DEFINED,
                citation_length.map(|length| [PROJECTED_CITATION, TEXT_PARAMETERS, length, 0]),
            ),
        };
        let mut keys = vec![[MODEL_TYPE, 0, 1, model], [RASTER_TYPE, 0, 1, raster_type]];
        keys.extend(key);
        keys.extend(unit_of(&system).map(|(code, ..)| [LINEAR_UNITS, 0, 1, code]));
        // The directory starts with its version, 1.1.0, and its length.
        keys.insert(0, [1, 1, 0, keys.len() as u16]);
        self.keys = keys.concat();
        self.double_parameters.clear();
        self.text_parameters = if model == USER_DEFINED {
            citation.into()
        } else {
            Vec::new()
        };
    }

    pub fn has_system(&self) -> bool {
        self.key(MODEL_TYPE).is_some() || self.epsg().is_some()
    }

    /// The system that a citation spells out, as ESRI's files have it in place of keys.
    fn cited_system(&self) -> Option<System> {
        System::find(&String::from_utf8_lossy(&self.text_parameters))
    }

    /// Whether the coordinates are lengths. A projected file names the geographic system under its
    /// projection too, so that key alone does not make them degrees.
    fn is_projected(&self) -> bool {
        match (self.key(MODEL_TYPE), self.cited_system()) {
            (Some(PROJECTED), _) => true,
            (Some(GEOGRAPHIC), _) => false,
            (_, Some(system)) => system.projected,
            _ => {
                self.key(PROJECTED_CRS)
                    .or(self.key(PROJECTION_METHOD))
                    .is_some()
                    || self.is_past_degrees()
            }
        }
    }

    /// Whether the first pixel lies where no longitude and latitude can.
    fn is_past_degrees(&self) -> bool {
        self.position([0.0; 2])
            .is_some_and(|[east, north]| east.abs() > 361.0 || north.abs() > 91.0)
    }

    pub fn epsg(&self) -> Option<u32> {
        let projected = self.is_projected();
        let key = self.key(if projected {
            PROJECTED_CRS
        } else {
            GEODETIC_CRS
        });
        let cited = || {
            self.cited_system()
                .filter(|system| system.projected == projected)?
                .epsg
        };
        key.filter(|code| (1..USER_DEFINED).contains(code))
            .or_else(cited)
            .map(u32::from)
    }

    fn unit(&self) -> Option<&'static str> {
        let is_metric = |code: u32| {
            let is_zone =
                |first: u16| (1..=UTM_ZONES.into()).contains(&code.wrapping_sub(first.into()));
            code == u32::from(WEB_MERCATOR) || is_zone(UTM_NORTH) || is_zone(UTM_SOUTH)
        };
        let stated = match self.key(LINEAR_UNITS) {
            Some(code) => UNITS.into_iter().find(|unit| unit.0 == code),
            None => self.cited_system().as_ref().and_then(unit_of),
        };
        stated
            .map(|unit| unit.1)
            .or(self.epsg().is_some_and(is_metric).then_some("m"))
    }

    /// The map as a spacing and a frame. Degrees are no length, so only a projection has them.
    pub(super) fn projection(&self) -> Option<Geometry> {
        let [east, north] = self.affine().filter(|_| self.is_projected())?;
        let axes = [
            [east[0], north[0], 0.0],
            [east[1], north[1], 0.0],
            [0.0, 0.0, 1.0],
        ];
        let [x, y] = self.position([0.0; 2])?;
        Geometry::with_frame(
            Frame {
                axes,
                origin: [x, y, 0.0],
                anatomical: false,
            },
            self.unit(),
        )
    }

    pub fn affine(&self) -> Option<Affine> {
        let affine = match (
            &self.transformation[..],
            &self.pixel_scale[..],
            &self.tie_points[..],
        ) {
            (&[a, b, _, c, d, e, _, f, ..], ..) => [[a, b, c], [d, e, f]],
            (_, &[width, height, ..], &[x, y, _, east, north, ..]) => [
                [width, 0.0, east - x * width],
                [0.0, -height, north + y * height],
            ],
            _ => return None,
        };
        affine
            .as_flattened()
            .iter()
            .all(|number| number.is_finite())
            .then_some(affine)
    }

    fn key(&self, id: u16) -> Option<u16> {
        let entries = self.keys.as_chunks::<4>().0.iter().skip(1);
        entries
            .filter(|[key, location, ..]| *key == id && *location == 0)
            .map(|entry| entry[3])
            .next()
    }
}

fn unit_of(system: &System) -> Option<(u16, &'static str, f64)> {
    let metres = system.metres?;
    // The two feet differ by two parts in a million.
    UNITS
        .into_iter()
        .find(|unit| (unit.2 / metres - 1.0).abs() < 1e-7)
}

//! GeoTIFF's tags, after OGC 19-008r4.

use super::Geometry;
use super::frame::Frame;

/// The tags as the input had them, so that the output repeats them exactly.
#[derive(Clone, Debug, Default, PartialEq)]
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
const LINEAR_UNITS: u16 = 3076;

const PROJECTED: u16 = 1;
const GEOGRAPHIC: u16 = 2;
const PIXEL_IS_POINT: u16 = 2;
const USER_DEFINED: u16 = 32767;

impl GeoTags {
    pub fn position(&self, pixel: [f64; 2]) -> Option<[f64; 2]> {
        let centre = if self.key(RASTER_TYPE) == Some(PIXEL_IS_POINT) {
            0.0
        } else {
            0.5
        };
        let [x, y] = pixel.map(|at| at + centre);
        Some(
            self.affine()?
                .map(|[per_x, per_y, offset]| offset + x * per_x + y * per_y),
        )
    }

    pub fn epsg(&self) -> Option<u32> {
        let code = match self.key(MODEL_TYPE) {
            Some(PROJECTED) => self.key(PROJECTED_CRS),
            Some(GEOGRAPHIC) => self.key(GEODETIC_CRS),
            _ => self.key(PROJECTED_CRS).or(self.key(GEODETIC_CRS)),
        };
        code.filter(|code| (1..USER_DEFINED).contains(code))
            .map(u32::from)
    }

    /// The map as a spacing and a frame. Degrees are no length, so only a projection has them.
    pub fn projection(&self) -> Option<Geometry> {
        let projected = self
            .key(MODEL_TYPE)
            .map_or(self.key(PROJECTED_CRS).is_some(), |it| it == PROJECTED);
        let [east, north] = self.affine().filter(|_| projected)?;
        let is_utm = |code| (32601..=32760).contains(&code);
        let unit = match self.key(LINEAR_UNITS) {
            Some(9001) => Some("m"),
            Some(9002) => Some("ft"),
            Some(9003) => Some("US survey ft"),
            None if self.epsg().is_some_and(is_utm) => Some("m"),
            _ => None,
        };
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
            unit,
        )
    }

    /// East and north, each as its factors of x, y and 1.
    fn affine(&self) -> Option<[[f64; 3]; 2]> {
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

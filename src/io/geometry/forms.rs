//! NIfTI's two transforms to RAS space: the qform, a rotation with spacing, and the sform, any affine.

use std::array::from_fn;

use super::frame::{Frame, cross, dot};
use super::{Geometry, units};
use crate::Shape;

/// The codes of `xyzt_units`, from 1.
const UNITS: [&str; 3] = ["m", "mm", "µm"];
/// The bits of `xyzt_units` that give the unit of length.
const LENGTH_BITS: usize = 0b111;
/// The code of a transform to the scanner's own coordinates.
const SCANNER: i64 = 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(in crate::io) struct Forms {
    /// `qform_code` and `sform_code`; 0 for a transform that is absent.
    pub codes: [i64; 2],
    /// The handedness, then the spacing.
    pub pixdim: [f64; 4],
    /// b, c and d, then the origin.
    pub quaternion: [f64; 6],
    pub rows: [f64; 12],
    pub units: i64,
}

impl Forms {
    /// The sform comes first, as in nibabel.
    pub fn into_geometry(self, shape: Shape) -> Geometry {
        let unit = UNITS
            .get((self.units as usize & LENGTH_BITS).wrapping_sub(1))
            .copied();
        let spacing = from_fn(|axis| {
            Some(self.pixdim[axis + 1].abs())
                .filter(|it| *it > 0.0)
                .unwrap_or(1.0)
        });
        let framed =
            |code: i64, frame: Frame| Geometry::with_frame(frame, unit).filter(|_| code > 0);
        let mut geometry = framed(self.codes[1], self.sform(shape))
            .or_else(|| framed(self.codes[0], self.qform(spacing)))
            .or_else(|| Geometry::with_spacing(spacing, unit))
            .unwrap_or_default();
        // The length of a rotated axis has rounding that `pixdim` has not.
        for (measured, stated) in geometry.spacing.iter_mut().flatten().zip(spacing) {
            if (*measured / stated - 1.0).abs() < 1e-5 {
                *measured = stated;
            }
        }
        Geometry {
            nifti: Some(self),
            ..geometry
        }
    }

    fn sform(&self, shape: Shape) -> Frame {
        let column = |column: usize| from_fn(|row| self.rows[4 * row + column]);
        let mut axes = from_fn(column);
        if shape.depth() == 1 && axes[2] == [0.0; 3] {
            axes[2] = Frame::normal(axes[0], axes[1]);
        }
        Frame {
            axes,
            origin: column(3),
            anatomical: true,
        }
    }

    fn qform(&self, mut spacing: [f64; 3]) -> Frame {
        let [b, c, d, x, y, z] = self.quaternion;
        // As in the reference library, what rounding leaves of a half turn's first component is dropped.
        let (a, length) = match 1.0 - dot([b, c, d], [b, c, d]) {
            rest if rest < 1e-7 => (0.0, (1.0 - rest).sqrt()),
            rest => (rest.sqrt(), 1.0),
        };
        let [b, c, d] = [b, c, d].map(|part| part / length);
        let rotation = [
            [
                a * a + b * b - c * c - d * d,
                2.0 * (b * c + a * d),
                2.0 * (b * d - a * c),
            ],
            [
                2.0 * (b * c - a * d),
                a * a + c * c - b * b - d * d,
                2.0 * (c * d + a * b),
            ],
            [
                2.0 * (b * d + a * c),
                2.0 * (c * d - a * b),
                a * a + d * d - b * b - c * c,
            ],
        ];
        if self.pixdim[0] < 0.0 {
            spacing[2] = -spacing[2];
        }
        let axes = from_fn(|axis| rotation[axis].map(|part| part * spacing[axis]));
        Frame {
            axes,
            origin: [x, y, z],
            anatomical: true,
        }
    }

    /// The input's own forms if it had any; else the nearest that NIfTI can state.
    pub fn of(geometry: &Geometry) -> Self {
        if let Some(forms) = geometry.nifti {
            return forms;
        }
        let unit = match geometry.unit() {
            Some(unit) if UNITS.contains(&unit) => Some(unit),
            _ => (geometry.unit_in_metres()).map(|metres| if metres < 1e-6 { "µm" } else { "mm" }),
        };
        let index = UNITS.iter().position(|known| Some(*known) == unit);
        let convert = |length: f64| units::convert(length, geometry.unit(), unit);
        let spacing = geometry.spacing().unwrap_or([1.0; 3]);
        let [x, y, z] = spacing.map(convert);
        let mut forms = Self {
            pixdim: [1.0, x, y, z],
            units: index.map_or(0, |index| index as i64 + 1),
            ..Self::default()
        };
        let Some(frame) = geometry.frame else {
            return forms;
        };

        // By way of LPS, so that a space with no name reaches RAS too.
        let Frame { axes, origin, .. } = frame.in_lps().mirrored(Frame::LPS);
        forms.rows = from_fn(|at| convert(axes.get(at % 4).unwrap_or(&origin)[at / 4]));
        forms.codes[1] = SCANNER;
        let [i, j, k] = from_fn(|axis| axes[axis].map(|part| part / spacing[axis]));
        // A qform is a rotation, so it exists only for axes at right angles.
        if [dot(i, j), dot(j, k), dot(k, i)]
            .iter()
            .all(|skew| skew.abs() < 1e-4)
        {
            let handedness = dot(cross(i, j), k).signum();
            let [b, c, d] = quaternion([i, j, k.map(|part| part * handedness)]);
            let [x, y, z] = origin.map(convert);
            forms.codes[0] = SCANNER;
            forms.pixdim[0] = handedness;
            forms.quaternion = [b, c, d, x, y, z];
        }
        forms
    }
}

/// The last three parts of a rotation's unit quaternion, whose first is not negative.
fn quaternion([i, j, k]: [[f64; 3]; 3]) -> [f64; 3] {
    // Each row is the quaternion times four times one of its parts. The largest is the best conditioned.
    let multiples = [
        [
            1.0 + i[0] + j[1] + k[2],
            j[2] - k[1],
            k[0] - i[2],
            i[1] - j[0],
        ],
        [
            j[2] - k[1],
            1.0 + i[0] - j[1] - k[2],
            i[1] + j[0],
            k[0] + i[2],
        ],
        [
            k[0] - i[2],
            i[1] + j[0],
            1.0 - i[0] + j[1] - k[2],
            j[2] + k[1],
        ],
        [
            i[1] - j[0],
            k[0] + i[2],
            j[2] + k[1],
            1.0 - i[0] - j[1] + k[2],
        ],
    ];
    let best = (0..4)
        .max_by(|&p, &q| multiples[p][p].total_cmp(&multiples[q][q]))
        .unwrap_or(0);
    let [a, b, c, d] = multiples[best];
    let length = (a * a + b * b + c * c + d * d).sqrt() * if a < 0.0 { -1.0 } else { 1.0 };
    [b, c, d].map(|part| part / length)
}

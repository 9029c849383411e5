//! Affine maps from pixels to the world.

/// An affine map from pixel centres to the world.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(in crate::io) struct Frame {
    /// One step along x, y and z.
    pub axes: [[f64; 3]; 3],
    pub origin: [f64; 3],
    /// Whether the world's axes point to a patient's right, front and head (RAS).
    pub anatomical: bool,
}

impl Frame {
    /// The signs that turn left, back and head (LPS), as ITK and DICOM have it, to RAS and back.
    pub const LPS: [f64; 3] = [-1.0, -1.0, 1.0];

    /// The same frame in a world whose axes are multiplied by these signs.
    pub fn mirrored(self, signs: [f64; 3]) -> Self {
        let mirror = |vector: [f64; 3]| std::array::from_fn(|k| vector[k] * signs[k]);
        Self {
            axes: self.axes.map(mirror),
            origin: mirror(self.origin),
            ..self
        }
    }

    /// In LPS. ITK and 3D Slicer take a space that has no name for that already.
    pub fn in_lps(self) -> Self {
        if self.anatomical {
            self.mirrored(Self::LPS)
        } else {
            self
        }
    }

    /// Whether an image in this frame lies in the world's plane z = 0.
    pub fn is_flat(&self) -> bool {
        [self.axes[0][2], self.axes[1][2], self.origin[2]] == [0.0; 3]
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

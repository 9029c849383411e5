//! The faces between foreground and background.

use glam::{DVec3, IVec3, UVec3, Vec3A};

use crate::bitmap::set_bits;
use crate::centerlines::object::Object;

/// From a pixel's centre to that of each of its sides: back and then forth along x, y and z.
const TO_SIDE: [Vec3A; 6] = [
    Vec3A::new(-0.5, 0.0, 0.0),
    Vec3A::new(0.5, 0.0, 0.0),
    Vec3A::new(0.0, -0.5, 0.0),
    Vec3A::new(0.0, 0.5, 0.0),
    Vec3A::new(0.0, 0.0, -0.5),
    Vec3A::new(0.0, 0.0, 0.5),
];

/// One side of a foreground pixel that has background behind it.
#[derive(Clone, Copy)]
pub(super) struct Face {
    pub pixel: UVec3,
    /// An index into [`TO_SIDE`].
    side: u8,
    /// The segment of its tube that it was last found beside.
    pub segment: u32,
}

impl Face {
    /// The axis of its normal.
    #[inline(always)]
    pub fn axis(&self) -> usize {
        usize::from(self.side / 2)
    }

    /// Whether the background lies toward lower indices.
    pub fn looks_back(&self) -> bool {
        self.side.is_multiple_of(2)
    }

    /// Its centre, in pixel indices.
    pub fn centre(&self) -> DVec3 {
        self.pixel.as_dvec3() + TO_SIDE[usize::from(self.side)].as_dvec3()
    }

    /// From the centre of a pixel nearby to its own, in pixels.
    #[inline(always)]
    pub fn offset_from(&self, pixel: IVec3) -> Vec3A {
        self.pixel.as_ivec3().wrapping_sub(pixel).as_vec3a() + TO_SIDE[usize::from(self.side)]
    }
}

/// Lists the faces of the pixels in a box, whose rows must each lie in one word.
pub(super) fn find(object: &Object, first: UVec3, size: UVec3, faces: &mut Vec<Face>) {
    let mask = object.mask;
    let shape = mask.shape();
    let column = first.x as usize / 64;
    let in_box = ((1 << size.x) - 1) << (first.x % 64);
    // An index of -1 wraps around, and so lies outside like one past the end.
    let word = |column: usize, y: usize, z: usize| {
        let is_inside = column < shape.words_per_row() && y < shape.height() && z < shape.depth();
        if is_inside { mask.row(y, z)[column] } else { 0 }
    };
    faces.clear();
    for z in first.z as usize..(first.z + size.z) as usize {
        for y in first.y as usize..(first.y + size.y) as usize {
            let row = word(column, y, z);
            if row & in_box == 0 {
                continue;
            }
            let neighbours = [
                row << 1 | word(column.wrapping_sub(1), y, z) >> 63,
                row >> 1 | word(column + 1, y, z) << 63,
                word(column, y.wrapping_sub(1), z),
                word(column, y + 1, z),
                if object.is_planar {
                    row
                } else {
                    word(column, y, z.wrapping_sub(1))
                },
                if object.is_planar {
                    row
                } else {
                    word(column, y, z + 1)
                },
            ];
            for (side, behind) in (0..).zip(neighbours) {
                for bit in set_bits(row & in_box & !behind) {
                    faces.push(Face {
                        pixel: UVec3::new((64 * column + bit) as u32, y as u32, z as u32),
                        side,
                        segment: 0,
                    });
                }
            }
        }
    }
}

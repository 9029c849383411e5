//! The faces between foreground and background.

use bytemuck::{Pod, Zeroable};
use glam::{IVec4, UVec3, Vec4};

use crate::Mask;
use crate::bitmap::set_bits;

/// One side of a foreground pixel that has background behind it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(16))]
pub(super) struct Face {
    /// Its centre, in [half pixels](in_halves). The coordinate along its normal is the odd one.
    halves: [i32; 3],
    /// The segment of its tube that it was last found beside.
    pub segment: u32,
}

impl Face {
    /// The axis of its normal.
    #[inline(always)]
    pub fn axis(&self) -> usize {
        let [_, y, z] = self.halves;
        (y & 1 | (z & 1) << 1) as usize
    }

    /// The way to it from a place nearby. Both are in half pixels, and the fourth lane means nothing.
    #[inline(always)]
    pub fn halves_from(&self, place: IVec4) -> Vec4 {
        let own = IVec4::from_array(bytemuck::cast(*self));
        own.wrapping_sub(place).as_vec4()
    }
}

/// A pixel's centre in half pixels. That can wrap around, which the way between two places survives.
#[inline(always)]
pub(super) fn in_halves(pixel: UVec3) -> IVec4 {
    (pixel.as_ivec3().extend(0)) << 1_i32
}

/// The side of a cell. The faces of one of its rows fit in a word: this many bits for each side of a pixel.
pub(super) const fn cell_side(axes: usize) -> u32 {
    if axes == 2 { 16 } else { 8 }
}

/// For each bit of such a word, the way to its face from the row's first pixel, in half pixels.
const fn ways_to_faces(axes: usize) -> [IVec4; 64] {
    let width = cell_side(axes) as usize;
    let mut ways = [IVec4::ZERO; 64];
    let mut bit = 0;
    while bit < 2 * axes * width {
        // The sides go back and then forth, along x, y and z.
        let side = bit / width;
        let mut way = [2 * (bit % width) as i32, 0, 0, 0];
        way[side / 2] += 2 * (side % 2) as i32 - 1;
        ways[bit] = IVec4::from_array(way);
        bit += 1;
    }
    ways
}

/// Lists the faces in the cell that starts at `first`. With two axes, a cell lies in one slice.
#[inline(always)]
pub(super) fn find<const AXES: usize>(mask: &Mask, first: UVec3, faces: &mut Vec<Face>) {
    let ways = &const { ways_to_faces(AXES) };
    let side = cell_side(AXES) as usize;
    let [left, top, back] = first.to_array().map(|at| at as usize);
    let [_, height, depth] = mask.shape().extent();
    let words = mask.words();
    let stride = mask.shape().words_per_row();
    let column = left / 64;
    let in_cell = |word: u64| word >> (left % 64) & ((1 << side) - 1);
    let word_if = |is_inside: bool, index: usize| if is_inside { words[index] } else { 0 };

    faces.clear();
    for z in back..depth.min(back + if AXES == 2 { 1 } else { side }) {
        for y in top..height.min(top + side) {
            let index = (z * height + y) * stride + column;
            let row = words[index];
            if in_cell(row) == 0 {
                continue;
            }
            let behind = [
                row << 1 | word_if(column > 0, index.wrapping_sub(1)) >> 63,
                row >> 1 | word_if(column + 1 < stride, index + 1) << 63,
                word_if(y > 0, index.wrapping_sub(stride)),
                word_if(y + 1 < height, index + stride),
                word_if(AXES == 3 && z > 0, index.wrapping_sub(height * stride)),
                word_if(AXES == 3 && z + 1 < depth, index + height * stride),
            ];
            let mut exposed = 0;
            for (number, behind) in behind[..2 * AXES].iter().enumerate() {
                exposed |= in_cell(row & !behind) << (number * side);
            }
            let start = in_halves(UVec3::new(first.x, y as u32, z as u32));
            for bit in set_bits(exposed) {
                faces.push(bytemuck::cast(start.wrapping_add(ways[bit]).to_array()));
            }
        }
    }
}

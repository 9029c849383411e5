//! Moving a volume in and out of the device's cells.

use std::ops::Range;

use crate::bitmap::{Lattice, zeroed};
use crate::{Error, Mask, Shape};

/// Four rows of 32 voxels.
pub(super) type Cell = [u32; 4];

/// The given cells. Those of the margins are empty.
pub(super) fn gather(
    mask: &Mask,
    lattice: &Lattice,
    range: Range<usize>,
) -> Result<Vec<Cell>, Error> {
    let halves = bytemuck::cast_slice::<_, u32>(mask.words());
    let mut cells: Vec<Cell> = zeroed(range.len(), mask.shape())?;
    let words = cells.as_flattened_mut();
    for_each_word(mask.shape(), lattice, range, |word, half| {
        words[word] = halves[half]
    });
    Ok(cells)
}

/// The reverse of [`gather`].
pub(super) fn scatter(words: &[u32], lattice: &Lattice, range: Range<usize>, mask: &mut Mask) {
    let shape = mask.shape();
    let halves = bytemuck::cast_slice_mut::<_, u32>(mask.words_mut());
    for_each_word(shape, lattice, range, |word, half| {
        halves[half] = words[word]
    });
}

/// One bit for each cell that is not empty.
pub(super) fn occupied(cells: &[Cell]) -> Vec<u32> {
    let bits = |cells: &[Cell]| {
        cells
            .iter()
            .rev()
            .fold(0, |bits, cell| bits << 1 | u32::from(*cell != [0; 4]))
    };
    cells.chunks(32).map(bits).collect()
}

/// Pairs each word of the cells with its place among the mask's half words.
fn for_each_word(
    shape: Shape,
    lattice: &Lattice,
    range: Range<usize>,
    mut copy: impl FnMut(usize, usize),
) {
    let (height, per_row) = (shape.height(), 2 * shape.words_per_row());
    for (run, [column, cell_row, z]) in lattice.runs(range.clone()) {
        if column < per_row && z < shape.depth() {
            for (word, y) in (4 * (run.start - range.start)..)
                .zip(4 * cell_row..height.min(4 * (cell_row + run.len())))
            {
                copy(word, (z * height + y) * per_row + column);
            }
        }
    }
}

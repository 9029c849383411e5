//! The medial axis of an image, as scikit-image defines it.
//!
//! Every foreground pixel is visited once, from the outline inwards, and goes unless it then ends a
//! line or holds its neighbours together. Among pixels of one depth, those with fewer neighbours come
//! last, so that a corner keeps its arm. The caller's ranks settle the ties that remain.

use rayon::prelude::*;

use super::PARALLEL_POINTS;
use super::envelope::Envelope;
use crate::bitmap::zeroed;
use crate::{Error, Mask, Shape};

/// The result of [`medial_axis`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MedialAxis {
    /// The pixels of the axis.
    pub axis: Mask,
    /// The squared distance to the background of each pixel of the input's foreground, in the order of
    /// [`Mask::points`].
    pub squared_distances: Vec<u64>,
}

/// The ridges of the distance to the background, one pixel wide and 8-connected. These are the pixels
/// of scikit-image's `medial_axis`, if `ranks` is its random permutation.
///
/// `ranks` has a number for each foreground pixel, in the order of [`Mask::points`]. Of two pixels that
/// are otherwise alike, the lower goes first. Unlike elsewhere in this crate, distances do not end at
/// the frame. In an image with no background they run to the pixel above the first.
///
/// ```
/// use wirethin::Bitmap;
///
/// let square = Bitmap::from_drawing("..... .###. .###. .###. .....");
/// let found = wirethin::analysis::medial_axis(&square, &[0; 9])?;
/// assert_eq!(found.axis, *Bitmap::from_drawing("..... .#.#. ..#.. .#.#. ....."));
/// assert_eq!(found.squared_distances, [1, 1, 1, 1, 4, 1, 1, 1, 1]);
/// # Ok::<(), wirethin::Error>(())
/// ```
///
/// # Errors
/// If the mask is a volume or too large, there is not one rank for each foreground pixel, or memory
/// runs out.
pub fn medial_axis(image: &Mask, ranks: &[u32]) -> Result<MedialAxis, Error> {
    let shape = image.shape();
    check(image, ranks)?;
    let mut grid = Grid::of(image)?;
    let squared_distances = squared_distances(image, &grid)?;

    let mut visits: Vec<u128> = zeroed(ranks.len(), shape)?;
    let pixels = image.points().zip(&squared_distances).zip(ranks);
    for (visit, (([x, y, _], &square), &rank)) in visits.iter_mut().zip(pixels) {
        let cell = grid.cell(x, y);
        let cornerness = grid.ring(cell).count_zeros();
        // The keys from the most significant down. The cell only rides along, in the low 32 bits.
        let depth = square << 4 | u64::from(cornerness);
        *visit = u128::from(depth) << 64 | u128::from(rank) << 32 | cell as u128;
    }
    if visits.len() < PARALLEL_POINTS {
        visits.sort_unstable();
    } else {
        visits.par_sort_unstable();
    }

    let stays: [u8; 256] = std::array::from_fn(|ring| u8::from(must_stay(ring as u8)));
    for visit in visits {
        let cell = visit as u32 as usize;
        grid.cells[cell] = stays[usize::from(grid.ring(cell))];
    }
    let axis = Mask::from_rows(shape, |y, _, row| row.copy_from_slice(grid.row(y)))?;
    Ok(MedialAxis {
        axis,
        squared_distances,
    })
}

/// Up to this, a squared distance is exact as an `f64`.
const LONGEST_SIDE: usize = 1 << 26;

fn check(image: &Mask, ranks: &[u32]) -> Result<(), Error> {
    let shape = image.shape();
    let [width, height, _] = shape.extent();
    if shape.is_volume() {
        return Err(Error::Axes { shape });
    }
    let cells = (width as u64 + 2).saturating_mul(height as u64 + 2);
    if width.max(height) > LONGEST_SIDE || cells > u64::from(u32::MAX) {
        return Err(Error::InvalidOption(format!(
            "a {shape} image is too large for the medial axis; thin it instead"
        )));
    }
    let expected = image.count() as usize;
    if ranks.len() != expected {
        return Err(Error::BufferLength {
            shape,
            expected,
            found: ranks.len(),
        });
    }
    Ok(())
}

/// Whether a pixel with this [ring](Grid::ring) ends a line, or its neighbours fall apart without it.
fn must_stay(ring: u8) -> bool {
    const SIDES: u8 = 0b0101_0101;
    // Two side neighbours touch across the corner between them, as if that were set.
    let joined = ring | (ring & SIDES).rotate_left(1) & (ring & SIDES).rotate_right(1);
    let arcs = (joined & !joined.rotate_left(1)).count_ones();
    ring.count_ones() < 2 || arcs > 1
}

/// A byte a pixel, inside a border of background.
struct Grid {
    cells: Vec<u8>,
    width: usize,
}

impl Grid {
    fn of(image: &Mask) -> Result<Self, Error> {
        let [width, height, _] = image.shape().extent();
        let cells = zeroed((width + 2) * (height + 2), image.shape())?;
        let mut grid = Self { cells, width };
        for [x, y, _] in image.points() {
            let cell = grid.cell(x, y);
            grid.cells[cell] = 1;
        }
        Ok(grid)
    }

    fn cell(&self, x: usize, y: usize) -> usize {
        (y + 1) * (self.width + 2) + x + 1
    }

    fn row(&self, y: usize) -> &[u8] {
        &self.cells[self.cell(0, y)..][..self.width]
    }

    /// A bit for each neighbour, clockwise from the north.
    #[inline]
    fn ring(&self, cell: usize) -> u8 {
        let stride = self.width + 2;
        let three = |middle: usize| &self.cells[middle - 1..][..3];
        let [above, beside, below] = [cell - stride, cell, cell + stride].map(three);
        let clockwise = [
            above[1], above[2], beside[2], below[2], below[1], below[0], beside[0], above[0],
        ];
        clockwise.iter().rfold(0, |ring, bit| ring << 1 | bit)
    }
}

/// Sweeps down the rows. Each column keeps its nearest background above and below, and an
/// [`Envelope`] along the row picks the best column for each pixel.
fn squared_distances(image: &Mask, grid: &Grid) -> Result<Vec<u64>, Error> {
    let shape = image.shape();
    let mut squares: Vec<u64> = zeroed(image.count() as usize, shape)?;
    if image.count() == shape.pixels() {
        for (square, [x, y, _]) in squares.iter_mut().zip(image.points()) {
            *square = (x as u64).pow(2) + (y as u64 + 1).pow(2);
        }
        return Ok(squares);
    }
    let mut columns = Columns::new(shape);
    let mut envelope = Envelope::new(1.0);
    let mut unset = squares.iter_mut();
    for y in 0..shape.height() {
        let row = grid.row(y);
        envelope.clear();
        for x in 0..row.len() {
            // Background between two others is the nearest to no foreground.
            let is_hidden = grid.cells[grid.cell(x, y) - 1..][..3] == [0; 3];
            let steps = columns.steps_to_background(grid, x, y);
            if !is_hidden && steps.is_finite() {
                envelope.add(x as f64, steps * steps);
            }
        }
        let mut square_at = envelope.reader();
        for (x, square) in (0..row.len()).filter(|&x| row[x] != 0).zip(&mut unset) {
            *square = square_at(x as f64) as u64;
        }
    }
    Ok(squares)
}

/// For each column, the rows of the background around the sweep. Where there is none, it is infinite.
struct Columns {
    gaps: Vec<[f64; 2]>,
    height: usize,
}

impl Columns {
    fn new(shape: Shape) -> Self {
        Self {
            gaps: vec![[f64::NEG_INFINITY; 2]; shape.width()],
            height: shape.height(),
        }
    }

    /// It must be asked of every row in turn.
    #[inline]
    fn steps_to_background(&mut self, grid: &Grid, x: usize, y: usize) -> f64 {
        let [above, below] = &mut self.gaps[x];
        let here = y as f64;
        if here > *below {
            *above = *below;
            let gap = (y..self.height).find(|&y| grid.cells[grid.cell(x, y)] == 0);
            *below = gap.map_or(f64::INFINITY, |y| y as f64);
        }
        (here - *above).min(*below - here)
    }
}

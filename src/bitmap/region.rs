//! Copies of a mask: a part of it, or all of it stretched.

use super::labels::set_span;
use super::{Bitmap, Mask, Shape, set_bits};
use crate::Error;

impl Mask {
    /// A copy of the box of `shape` whose first pixel is `origin`, as `[x, y, z]`.
    ///
    /// ```
    /// use wirethin::{Bitmap, Shape};
    ///
    /// let corner = Bitmap::from_drawing("#... .##. .#..").crop([1, 1, 0], Shape::image(2, 2))?;
    /// assert_eq!(corner, *Bitmap::from_drawing("## #."));
    /// # Ok::<(), wirethin::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the box does not lie inside, or memory runs out.
    pub fn crop(&self, origin: [usize; 3], shape: Shape) -> Result<Self, Error> {
        let is_inside = (0..3).all(|axis| {
            let room = self.shape().extent()[axis].checked_sub(origin[axis]);
            room.is_some_and(|room| shape.extent()[axis] <= room)
        });
        if !is_inside {
            return Err(Error::InvalidOption(format!(
                "a {shape} box at {origin:?} does not lie inside a {} mask",
                self.shape()
            )));
        }
        let [x, y, z] = origin;
        let shift = x % 64;
        let mut part = Self::try_new(shape)?;
        for (index, to) in part.rows_mut().enumerate() {
            let from = &self.row(y + index % shape.height(), z + index / shape.height())[x / 64..];
            if shift == 0 {
                to.copy_from_slice(&from[..to.len()]);
                continue;
            }
            // Each word of the part straddles two of the source.
            for (k, word) in to.iter_mut().enumerate() {
                *word = from[k] >> shift | from.get(k + 1).map_or(0, |next| next << (64 - shift));
            }
        }
        part.clear_padding();
        Ok(part)
    }

    /// A copy of slice `z`, as an image. An image is its own slice 0.
    ///
    /// # Errors
    /// If there is no such slice, or memory runs out.
    pub fn slice(&self, z: usize) -> Result<Bitmap, Error> {
        self.crop([0, 0, z], self.shape().slice()).map(Bitmap)
    }

    /// A copy in which each pixel is repeated so many times along x, y and z.
    pub(crate) fn stretched(&self, factors: [usize; 3]) -> Result<Self, Error> {
        let extent = self.shape().extent();
        let shape = self
            .shape()
            .resized([0, 1, 2].map(|axis| extent[axis] * factors[axis]));
        let mut stretched = Self::try_new(shape)?;
        let [along_x, along_y, along_z] = factors;
        for (index, to) in stretched.rows_mut().enumerate() {
            let from = self.row(
                index % shape.height() / along_y,
                index / shape.height() / along_z,
            );
            if along_x == 1 {
                to.copy_from_slice(from);
                continue;
            }
            for (column, &word) in from.iter().enumerate() {
                for x in set_bits(word).map(|bit| 64 * column + bit) {
                    set_span(to, x * along_x..(x + 1) * along_x);
                }
            }
        }
        Ok(stretched)
    }
}

//! Copying boxes of pixels between masks.

use super::{Mask, Shape};
use crate::Error;

impl Mask {
    /// The box of `shape` whose first pixel is `[x, y, z]`. It must lie inside.
    pub(crate) fn crop(&self, [x, y, z]: [usize; 3], shape: Shape) -> Result<Self, Error> {
        let mut part = Self::try_new(shape)?;
        let (skip, shift) = (x / 64, x % 64);
        for (index, to) in part.rows_mut().enumerate() {
            let from = &self.row(y + index % shape.height(), z + index / shape.height())[skip..];
            if shift == 0 {
                to.copy_from_slice(&from[..to.len()]);
                continue;
            }
            for (k, word) in to.iter_mut().enumerate() {
                *word = from[k] >> shift | from.get(k + 1).map_or(0, |next| next << (64 - shift));
            }
        }
        part.clear_padding();
        Ok(part)
    }
}

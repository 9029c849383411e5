//! Masks whose type says how many axes they have.

use std::ops::Deref;

use super::{Mask, Shape};
use crate::Error;

/// A binary 2-D image at one bit a pixel. It dereferences to a [`Mask`].
///
/// ```
/// let ring = wirethin::Bitmap::from_drawing("### #.# ###");
/// assert!(ring.get(0, 1) && !ring.get(1, 1));
/// assert_eq!(ring.count(), 8);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Bitmap(pub(super) Mask);

/// A binary 3-D volume at one bit a voxel. It dereferences to a [`Mask`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Volume(pub(super) Mask);

impl Bitmap {
    /// An all-background image.
    pub fn new(width: usize, height: usize) -> Self {
        Self(Mask::new(Shape::image(width, height)))
    }

    /// An image whose foreground is where `is_foreground(x, y)` holds.
    pub fn from_fn(
        width: usize,
        height: usize,
        mut is_foreground: impl FnMut(usize, usize) -> bool,
    ) -> Self {
        Self(Mask::from_fn(Shape::image(width, height), |x, y, _| {
            is_foreground(x, y)
        }))
    }

    /// An image drawn in text: white space separates rows, `#` is foreground and all else background.
    pub fn from_drawing(drawing: &str) -> Self {
        let rows: Vec<Vec<char>> = drawing
            .split_whitespace()
            .map(|row| row.chars().collect())
            .collect();
        let width = rows.iter().map(Vec::len).max().unwrap_or(0);
        Self::from_fn(width, rows.len(), |x, y| rows[y].get(x) == Some(&'#'))
    }

    /// Whether a pixel is foreground. Outside is background.
    pub fn get(&self, x: usize, y: usize) -> bool {
        self.0.get(x, y, 0)
    }

    /// Makes a pixel foreground or background.
    ///
    /// # Panics
    /// If the pixel lies outside.
    pub fn set(&mut self, x: usize, y: usize, foreground: bool) {
        self.0.set(x, y, 0, foreground);
    }
}

impl Volume {
    /// An all-background volume.
    pub fn new(width: usize, height: usize, depth: usize) -> Self {
        Self(Mask::new(Shape::volume(width, height, depth)))
    }

    /// A volume whose foreground is where `is_foreground(x, y, z)` holds.
    pub fn from_fn(
        width: usize,
        height: usize,
        depth: usize,
        is_foreground: impl FnMut(usize, usize, usize) -> bool,
    ) -> Self {
        Self(Mask::from_fn(
            Shape::volume(width, height, depth),
            is_foreground,
        ))
    }

    /// Makes a voxel foreground or background.
    ///
    /// # Panics
    /// If the voxel lies outside.
    pub fn set(&mut self, x: usize, y: usize, z: usize, foreground: bool) {
        self.0.set(x, y, z, foreground);
    }
}

macro_rules! wraps_mask {
    ($wrapper:ident, $is_volume:literal) => {
        impl Deref for $wrapper {
            type Target = Mask;

            fn deref(&self) -> &Mask {
                &self.0
            }
        }

        impl From<$wrapper> for Mask {
            fn from(wrapper: $wrapper) -> Self {
                wrapper.0
            }
        }

        impl TryFrom<Mask> for $wrapper {
            type Error = Error;

            fn try_from(mask: Mask) -> Result<Self, Error> {
                let shape = mask.shape();
                if shape.is_volume() == $is_volume {
                    Ok(Self(mask))
                } else {
                    Err(Error::Axes { shape })
                }
            }
        }
    };
}

wraps_mask!(Bitmap, false);
wraps_mask!(Volume, true);

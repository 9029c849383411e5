use image::GrayImage;

use super::{Bitmap, Mask, Shape, Volume};
use crate::Error;

/// What can be thinned: an [`image::GrayImage`], a [`Bitmap`], a [`Volume`] or a [`Mask`].
///
/// In a `GrayImage` every non-zero pixel is foreground, and the skeleton is 255 on 0.
pub trait Raster: Sealed {}

/// Other crates cannot name this, and so cannot call what takes it.
pub struct Internal;

pub trait Sealed: Sized {
    fn to_mask(&self, _: Internal) -> Result<Mask, Error>;

    /// `mask` has the shape that `to_mask` gave.
    fn from_mask(mask: Mask, _: Internal) -> Self;
}

impl Raster for Mask {}
impl Sealed for Mask {
    fn to_mask(&self, _: Internal) -> Result<Mask, Error> {
        self.try_clone()
    }

    fn from_mask(mask: Mask, _: Internal) -> Self {
        mask
    }
}

impl Raster for Bitmap {}
impl Sealed for Bitmap {
    fn to_mask(&self, _: Internal) -> Result<Mask, Error> {
        self.try_clone()
    }

    fn from_mask(mask: Mask, _: Internal) -> Self {
        Self(mask)
    }
}

impl Raster for Volume {}
impl Sealed for Volume {
    fn to_mask(&self, _: Internal) -> Result<Mask, Error> {
        self.try_clone()
    }

    fn from_mask(mask: Mask, _: Internal) -> Self {
        Self(mask)
    }
}

impl Raster for GrayImage {}
impl Sealed for GrayImage {
    fn to_mask(&self, _: Internal) -> Result<Mask, Error> {
        let shape = Shape::image(self.width() as usize, self.height() as usize);
        // An image's buffer may be longer than its pixels.
        Mask::from_bytes(shape, &self.as_raw()[..shape.pixels() as usize])
    }

    fn from_mask(mask: Mask, _: Internal) -> Self {
        let shape = mask.shape();
        Self::from_raw(
            shape.width() as u32,
            shape.height() as u32,
            mask.to_bytes(255),
        )
        .expect("there is one byte for each pixel")
    }
}

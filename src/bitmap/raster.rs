//! The types that can be thinned, and conversions to and from the `image` crate.

use image::GrayImage;

use super::{Bitmap, Mask, Shape, Volume, zeroed};
use crate::Error;

/// What can be thinned: an [`image::GrayImage`], a [`Bitmap`], a [`Volume`] or a [`Mask`].
///
/// With the feature `ndarray`, also an `Array2<bool>` or an `Array3<bool>`.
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
        Mask::from_gray_image(self)
    }

    fn from_mask(mask: Mask, _: Internal) -> Self {
        let shape = mask.shape();
        Self::from_raw(
            shape.width() as u32,
            shape.height() as u32,
            mask.to_bytes(u8::MAX),
        )
        .expect("there is one byte for each pixel")
    }
}

impl Mask {
    /// Packs a picture. Non-zero is foreground.
    ///
    /// # Errors
    /// If memory runs out.
    pub fn from_gray_image(image: &GrayImage) -> Result<Self, Error> {
        let shape = Shape::image(image.width() as usize, image.height() as usize);
        // An image's buffer may be longer than its pixels.
        Self::from_bytes(shape, &image.as_raw()[..shape.pixels() as usize])
    }

    /// A picture of this image, 255 on 0. For a volume, take a [slice](Self::slice) first.
    ///
    /// ```
    /// use wirethin::{Bitmap, Mask};
    ///
    /// let dot = Bitmap::from_drawing(".#");
    /// let picture = dot.to_gray_image()?;
    /// assert_eq!(picture.as_raw(), &[0, 255]);
    /// assert_eq!(Mask::from_gray_image(&picture)?, *dot);
    /// # Ok::<(), wirethin::Error>(())
    /// ```
    ///
    /// # Errors
    /// For a volume, a side past `u32::MAX`, or if memory runs out.
    pub fn to_gray_image(&self) -> Result<GrayImage, Error> {
        let shape = self.shape();
        if shape.is_volume() {
            return Err(Error::Axes { shape });
        }
        let (Ok(width), Ok(height)) = (shape.width().try_into(), shape.height().try_into()) else {
            return Err(Error::InvalidOption(format!(
                "a {shape} mask is too large for a GrayImage; crop it first"
            )));
        };
        let mut bytes = zeroed(shape.pixels() as usize, shape)?;
        self.paint(&mut bytes, u8::MAX)?;
        GrayImage::from_raw(width, height, bytes).ok_or(Error::OutOfMemory { shape })
    }
}

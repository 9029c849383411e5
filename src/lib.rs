//! Thins binary images and volumes to one-pixel skeletons, on any GPU or none.

mod bitmap;
mod error;
mod simd;

pub use bitmap::{Bitmap, Mask, Raster, Shape, Volume};
pub use error::Error;

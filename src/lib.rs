//! Thins binary images and volumes to one-pixel skeletons, on any GPU or none.

mod bitmap;
mod error;
#[cfg(feature = "io")]
pub mod io;
mod simd;

pub use bitmap::{Bitmap, Labels, Mask, Raster, Shape, Volume};
pub use error::Error;

//! Thins binary images and volumes to one-pixel skeletons, on any GPU or none.
//!
//! ```
//! use wirethin::{Algo, Bitmap};
//!
//! let bar = Bitmap::from_drawing("####### ####### #######");
//! let skeleton = wirethin::thin(&bar, Algo::GuoHall)?;
//! assert_eq!(skeleton, Bitmap::from_drawing("....... .#####. ......."));
//! # Ok::<(), wirethin::Error>(())
//! ```
//!
//! [`thin`] picks a back end, [`gpu::thin`] and [`cpu::thin`] name one, and [`Thinner`] carries the
//! options. All take an [`image::GrayImage`], a [`Bitmap`], a [`Volume`] or a [`Mask`], and all give
//! the same pixels.

mod algo;
pub mod analysis;
mod bitmap;
pub mod cpu;
mod error;
pub mod gpu;
#[cfg(feature = "io")]
pub mod io;
mod job;
mod simd;
mod thinner;

pub use algo::{Algo, Connectivity, Kernel, Kernels};
pub use bitmap::{Bitmap, Labels, Mask, Raster, Shape, Volume};
pub use error::Error;
pub use job::{Progress, Work};
pub use thinner::{Backend, Stats, Thinner};

/// Thins on a hardware GPU where that pays, and else on the CPU. It works with no driver at all.
pub fn thin<T: Raster>(image: &T, algo: Algo) -> Result<T, Error> {
    Ok(Thinner::new(algo).run(image)?.0)
}

#[cfg(test)]
mod tests;

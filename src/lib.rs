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
pub mod centerlines;
pub mod cpu;
mod error;
pub mod gpu;
#[cfg(feature = "io")]
pub mod io;
mod job;
pub mod pipeline;
mod shape;
mod simd;
mod spelling;
mod thinner;

pub use algo::{Algo, Connectivity, Kernel, Kernels};
pub use bitmap::{Bitmap, Labels, Mask, Raster, Volume};
pub use error::Error;
pub use job::{Progress, Work};
pub use shape::Shape;
pub use spelling::Spelling;
pub use thinner::shortcuts::thin;
pub use thinner::{Backend, Stats, Thinner};

#[cfg(test)]
mod tests;

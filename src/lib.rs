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
//! # A tour
//!
//! | To | Use |
//! | --- | --- |
//! | thin in one call | [`thin`], which picks a back end; [`gpu::thin`] or [`cpu::thin`], which name one |
//! | choose an algorithm | [`Algo`], which shows what each does |
//! | thin with options, progress or cancellation | [`Thinner`] |
//! | do the whole job, as the command does | [`pipeline`] |
//! | measure true lengths, radii and branch counts | [`centerlines`] |
//! | trace the pixel skeleton, or count its topology | [`analysis`] |
//! | thin textures and buffers on your own device | [`gpu`] |
#![cfg_attr(feature = "io", doc = "| read and write masks and graphs | [`io`] |")]
//!
//! Pixels are kept at one bit each in a [`Mask`], or in a [`Bitmap`] or a [`Volume`], whose type says
//! how many axes it has. [`Labels`] holds touching objects apart. Anything that is a [`Raster`] can be
//! thinned as it is, an [`image::GrayImage`] among them. Axes are in the order x, y, z, and outside is
//! background.
//!
//! Every back end, SIMD level and thread count gives the same pixels. Threads come from the current
//! rayon pool. Every failure is an [`Error`] whose message gives the way out.
//!
//! # Features
//!
//! | Feature | Adds |
//! | --- | --- |
//! | `cli` (default) | the `wirethin` command, and `io` |
//! | `zarr` (default) | Zarr and OME-Zarr in `io`; its codecs need a C and a C++ compiler |
//! | `io` | the module `io`, and `serde` |
//! | `serde` | `Serialize` for results, and also `Deserialize` for options, shapes and masks |
//! | `ndarray` | thinning `Array2<bool>` and `Array3<bool>`, and converting arrays to and from masks |

#[cfg(feature = "cli")]
extern crate self as wirethin;

mod algo;
pub mod analysis;
mod bitmap;
pub mod centerlines;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod cpu;
mod error;
pub mod gpu;
#[cfg(feature = "io")]
pub mod io;
mod job;
pub mod pipeline;
#[cfg(feature = "serde")]
mod serialise;
mod shape;
mod simd;
mod spelling;
mod thinner;

pub use algo::{Algo, Connectivity, Kernel, Kernels};
pub use bitmap::{Bitmap, Labels, Mask, Raster, Volume};
pub use error::Error;
/// The version of `image` whose `GrayImage` can be thinned.
pub use image;
pub use job::{Progress, Work};
pub use shape::Shape;
pub use spelling::Spelling;
pub use thinner::shortcuts::thin;
pub use thinner::{Backend, Stats, Thinner};

#[cfg(test)]
mod tests;

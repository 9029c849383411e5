//! Thinning in one call: `wirethin::thin`, `cpu::thin` and `gpu::thin`.

use super::{Backend, Thinner};
use crate::{Algo, Error, Raster};

/// Thins on a hardware GPU where that pays, and else on the CPU. It works with no driver at all.
///
/// # Errors
/// As [`Thinner::run`].
pub fn thin<T: Raster>(image: &T, algo: Algo) -> Result<T, Error> {
    Ok(Thinner::new(algo).run(image)?.0)
}

/// Thins on the CPU. It never starts a GPU driver.
///
/// ```
/// use wirethin::{Algo, Volume, cpu};
///
/// let bar = Volume::from_fn(4, 4, 100, |_, _, _| true);
/// let line = cpu::thin(&bar, Algo::Lee)?;
/// assert!((90..=100).contains(&line.count()));
/// # Ok::<(), wirethin::Error>(())
/// ```
///
/// # Errors
/// As [`Thinner::run`].
pub fn on_cpu<T: Raster>(image: &T, algo: Algo) -> Result<T, Error> {
    Ok(Thinner::new(algo).backend(Backend::Cpu).run(image)?.0)
}

/// Thins on the best adapter, a software one included, and keeps the device for the next call.
///
/// The sequential algorithms are handed to the CPU, as [`Stats::backend`](crate::Stats::backend)
/// reports.
///
/// ```
/// use image::{GrayImage, Luma};
/// use wirethin::{Algo, gpu};
///
/// let img = GrayImage::from_fn(40, 9, |_, y| Luma([if (2..7).contains(&y) { 255 } else { 0 }]));
/// let skeleton = gpu::thin(&img, Algo::ZhangSuen)?;
/// assert_eq!([3, 4, 5].map(|y| skeleton[(20, y)].0[0]), [0, 255, 0]);
/// # Ok::<(), wirethin::Error>(())
/// ```
///
/// # Errors
/// [`Error::NoAdapter`] if there is no driver, and otherwise as [`Thinner::run`].
pub fn on_gpu<T: Raster>(image: &T, algo: Algo) -> Result<T, Error> {
    Ok(Thinner::new(algo).backend(Backend::Gpu).run(image)?.0)
}

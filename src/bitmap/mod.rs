//! Binary images and volumes at one bit a pixel.

#[cfg(feature = "ndarray")]
mod arrays;
pub(crate) mod labels;
mod mask;
pub(crate) mod pack;
mod raster;
mod region;
mod transpose;
mod typed;

pub use labels::Labels;
pub use mask::Mask;
pub(crate) use raster::Internal;
pub use raster::Raster;
pub(crate) use transpose::exchange_runs;
pub use typed::{Bitmap, Volume};

use crate::{Error, Shape};

/// Fails unless `what`, which belongs with an input of the `expected` shape, has that shape too.
pub(crate) fn check_shape(what: &'static str, expected: Shape, found: Shape) -> Result<(), Error> {
    if expected == found {
        Ok(())
    } else {
        Err(Error::ShapeMismatch {
            what,
            expected,
            found,
        })
    }
}

/// Fails unless a buffer has one item for each pixel.
fn check_length(shape: Shape, found: usize) -> Result<(), Error> {
    let expected = usize::try_from(shape.pixels()).unwrap_or(usize::MAX);
    if found == expected {
        Ok(())
    } else {
        Err(Error::BufferLength {
            shape,
            expected,
            found,
        })
    }
}

/// Zeroed working memory for a mask of `shape`, or [`Error::OutOfMemory`].
pub(crate) fn zeroed<T: bytemuck::Zeroable>(length: usize, shape: Shape) -> Result<Vec<T>, Error> {
    bytemuck::try_zeroed_vec(length).map_err(|()| Error::OutOfMemory { shape })
}

/// An empty vector with room for so many words of a mask of `shape`, or [`Error::OutOfMemory`].
fn reserved(length: usize, shape: Shape) -> Result<Vec<u64>, Error> {
    let mut words = Vec::new();
    let outcome = words.try_reserve_exact(length);
    outcome
        .map(|()| words)
        .map_err(|_| Error::OutOfMemory { shape })
}

/// The positions of a word's set bits, lowest first.
#[inline(always)]
pub(crate) fn set_bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        // Subtracting one clears the lowest set bit and fills those below it.
        word &= word.wrapping_sub(1);
        bit
    })
}

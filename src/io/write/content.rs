//! What a writer is given.

use crate::centerlines::Centerlines;
use crate::io::sample::Sample;
use crate::{Error, Mask};

/// What to write.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Content<'a> {
    /// White on black in pictures, `bool` in NPY, and 1 on 0 in the formats of scans; but see
    /// [`Writer::eight_bits`](super::Writer::eight_bits).
    Mask(&'a Mask),
    /// Integers on a ground of 0.
    Labels {
        /// Where the values go.
        mask: &'a Mask,
        /// One for each foreground pixel, in raster order.
        values: &'a [i64],
        /// The type to write, if it holds the values and the format has it. Otherwise the narrowest
        /// that does.
        sample: Sample,
    },
    /// 32-bit floats, such as radii, on a ground of 0.
    Floats {
        /// Where the values go.
        mask: &'a Mask,
        /// One for each foreground pixel, in raster order.
        values: &'a [f32],
    },
    /// A picture of the skeleton in colour over the faded input. A volume is projected along z.
    Overlay {
        /// The mask that was thinned.
        input: &'a Mask,
        /// Its skeleton.
        skeleton: &'a Mask,
    },
    /// An enlarged picture of centre lines and their nodes over the faded input, of the kind
    /// [`ContentKind::Overlay`](crate::io::ContentKind::Overlay). A volume is projected along each
    /// axis. It is written with no geometry.
    Centerlines {
        /// The mask that they were fitted to.
        input: &'a Mask,
        /// The lines.
        lines: &'a Centerlines,
    },
}

/// The number of foreground pixels before each row. They must come to `values` in all.
pub(super) fn row_starts(mask: &Mask, values: usize) -> Result<Vec<usize>, Error> {
    let mut total = 0;
    let count = |row: &[u64]| {
        let start = total;
        total += row
            .iter()
            .map(|word| word.count_ones() as usize)
            .sum::<usize>();
        start
    };
    let starts = mask
        .words()
        .chunks_exact(mask.shape().words_per_row().max(1))
        .map(count)
        .collect();
    if total != values {
        return Err(Error::BufferLength {
            shape: mask.shape(),
            expected: total,
            found: values,
        });
    }
    Ok(starts)
}

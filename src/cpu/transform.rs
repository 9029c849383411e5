use crate::algo::rules::{HitOrMiss, Rule, Window};
use crate::bitmap::Internal;
use crate::{Error, Kernel, Mask, Raster};

/// The hit-or-miss transform: the pixels whose 3x3 neighbourhood matches `kernel`.
///
/// Outside is background. A volume is transformed slice by slice.
///
/// ```
/// use wirethin::{Bitmap, cpu};
///
/// let isolated = cpu::hit_or_miss(&Bitmap::from_drawing("#.## ...."), "000/010/000".parse()?)?;
/// assert_eq!(isolated, Bitmap::from_drawing("#... ...."));
/// # Ok::<(), wirethin::Error>(())
/// ```
///
/// # Errors
/// [`Error::OutOfMemory`] if there is no room for the result.
pub fn hit_or_miss<T: Raster>(image: &T, kernel: Kernel) -> Result<T, Error> {
    let mask = image.to_mask(Internal)?;
    let variant = HitOrMiss::variant(kernel);
    let height = mask.shape().height();
    let mut hits = Mask::try_new(mask.shape())?;
    for (index, row) in hits.rows_mut().enumerate() {
        let y = index % height;
        let z = index / height;
        let rows =
            [y.wrapping_sub(1), y, y + 1].map(|y| if y < height { mask.row(y, z) } else { &[] });
        for (column, word) in row.iter_mut().enumerate() {
            let window = RowWindow { rows, column };
            let centre = window.at(0, 0);
            let centre_matches = kernel
                .cell(1, 1)
                .map_or(!0, |wanted| if wanted { centre } else { !centre });
            *word = centre_matches & HitOrMiss::deletable(variant, &window);
        }
    }
    hits.clear_padding();
    Ok(T::from_mask(hits, Internal))
}

/// One word of the middle of three rows. A row outside the image is empty.
struct RowWindow<'a> {
    rows: [&'a [u64]; 3],
    column: usize,
}

impl Window for RowWindow<'_> {
    type Word = u64;

    #[inline(always)]
    fn at(&self, dx: isize, dy: isize) -> u64 {
        let word = |dx| {
            self.rows[(dy + 1) as usize]
                .get(self.column.wrapping_add_signed(dx))
                .unwrap_or(&0)
        };
        match dx {
            0 => *word(0),
            1.. => word(0) >> 1 | word(1) << 63,
            _ => word(0) << 1 | word(-1) >> 63,
        }
    }
}

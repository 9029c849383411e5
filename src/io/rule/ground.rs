//! Telling whether the lowest values of a picture are its ground, where hidden pixels could be.
//!
//! Black beside red on transparency may be two inks, or a red mask on black with a margin cut
//! away. A ground surrounds the objects, and there is much of it; so both are measured.

use crate::{Mask, Shape};

/// What speaks for the lower visible pixels being the ground.
pub(super) struct Evidence {
    /// Whether the higher pixels border on them at least as much as on hidden ones.
    pub surrounds: bool,
    /// Whether there are more of them than hidden ones.
    pub outnumbers_hidden: bool,
    /// Whether there are fewer of them than higher ones, as in an outline around a fill.
    pub is_minority: bool,
}

impl Evidence {
    /// `None` if every visible pixel is one of the `higher`.
    pub fn gather(higher: &Mask, visible: &Mask) -> Option<Self> {
        let shape = visible.shape();
        let lower = |index: usize| visible.words()[index] & !higher.words()[index];
        let lower_count: u64 = (0..shape.words())
            .map(|index| u64::from(lower(index).count_ones()))
            .sum();
        if lower_count == 0 {
            return None;
        }
        let visible_count = visible.count();
        // Both outlines hold the border of lower with hidden. The rest of the one is where higher
        // meets lower, and of the other where higher meets hidden.
        let surrounds = outline(shape, lower) >= outline(shape, |index| visible.words()[index]);
        Some(Self {
            surrounds,
            outnumbers_hidden: lower_count > shape.pixels() - visible_count,
            is_minority: 2 * lower_count < visible_count,
        })
    }
}

/// The number of neighbours along x or y that differ, in the mask whose words `word` gives.
fn outline(shape: Shape, word: impl Fn(usize) -> u64) -> u64 {
    let columns = shape.words_per_row();
    let mut length = 0;
    for row in 0..shape.rows() {
        // The first pixel is compared with itself.
        let mut carry = word(row * columns) & 1;
        for column in 0..columns {
            let index = row * columns + column;
            let here = word(index);
            let pixels = if column + 1 == columns {
                shape.last_word_mask()
            } else {
                u64::MAX
            };
            let left = here << 1 | carry;
            let above = if row % shape.height() == 0 {
                here
            } else {
                word(index - columns)
            };
            length +=
                u64::from(((here ^ left) & pixels).count_ones() + (here ^ above).count_ones());
            carry = here >> 63;
        }
    }
    length
}

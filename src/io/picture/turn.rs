//! From the order in which a file stores its pixels to the order in which they are meant.

use std::io;

use image::metadata::Orientation;

use crate::bitmap::labels::Run;
use crate::io::fault::try_zeroed;
use crate::{Labels, Mask, Shape};

/// A swap of two axes, then mirrors.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::io) struct Turn {
    /// The axis that changes places with x: 1 or 2, or 0 for none.
    pub swap: usize,
    pub flip_x: bool,
    pub flip_y: bool,
}

impl Turn {
    /// The value of the TIFF and EXIF tag.
    pub fn from_orientation(orientation: u64) -> Self {
        Self {
            swap: usize::from(matches!(orientation, 5..=8)),
            flip_x: matches!(orientation, 2 | 3 | 6 | 7),
            flip_y: matches!(orientation, 3 | 4 | 7 | 8),
        }
    }

    pub fn from_exif(orientation: Option<Orientation>) -> Self {
        orientation.map_or(Self::default(), |it| {
            Self::from_orientation(it.to_exif().into())
        })
    }

    pub fn shape(self, stored: Shape) -> Shape {
        stored.with_x_swapped(self.swap)
    }

    pub fn mask(self, mut mask: Mask) -> io::Result<Mask> {
        if self.swap > 0 {
            mask = mask.with_x_swapped(self.swap).map_err(io::Error::other)?;
        }
        let shape = mask.shape();
        if shape.pixels() == 0 {
            return Ok(mask);
        }
        if self.flip_y {
            // Reversing a slice reverses each row's words too, which the second step undoes.
            for slice in mask
                .words_mut()
                .chunks_exact_mut(shape.height() * shape.words_per_row())
            {
                slice.reverse();
                slice
                    .chunks_exact_mut(shape.words_per_row())
                    .for_each(<[u64]>::reverse);
            }
        }
        if self.flip_x {
            // Reversed, a row starts with its padding, so each word borrows from the next.
            let padding = (shape.width().wrapping_neg() % 64) as u32;
            for row in mask.rows_mut() {
                row.reverse();
                for index in 0..row.len() {
                    let next = row.get(index + 1).map_or(0, |next| next.reverse_bits());
                    row[index] =
                        (row[index].reverse_bits() >> padding) | next.unbounded_shl(64 - padding);
                }
            }
        }
        Ok(mask)
    }

    /// `(y, z)` from places on the axis that is swapped with x and on the one that stays.
    fn row(self, swapped: usize, kept: usize) -> (usize, usize) {
        if self.swap == 1 {
            (swapped, kept)
        } else {
            (kept, swapped)
        }
    }

    pub fn labels(self, stored: Shape, mut runs: Vec<(usize, Run)>) -> io::Result<Labels> {
        let shape = self.shape(stored);
        if self.swap > 0 && !runs.is_empty() {
            runs = self.transpose_runs(stored, runs)?;
        }
        for (row, run) in &mut runs {
            if self.flip_x {
                (run.start, run.end) = (shape.width() - run.end, shape.width() - run.start);
            }
            if self.flip_y {
                let y = *row % shape.height();
                *row = *row - y + (shape.height() - 1 - y);
            }
        }
        Ok(Labels::from_runs(shape, runs))
    }

    /// Sweeps along the new x, and lengthens the latest run of each new row.
    fn transpose_runs(
        self,
        stored: Shape,
        mut runs: Vec<(usize, Run)>,
    ) -> io::Result<Vec<(usize, Run)>> {
        let place = |row: usize| self.row(row % stored.height(), row / stored.height());
        runs.sort_unstable_by_key(|(row, _)| (place(*row).1, place(*row).0));
        let mut latest: Vec<usize> = try_zeroed(stored.width())?;
        let mut turned = Vec::<(usize, Run)>::new();
        let height = self.shape(stored).height();
        for (stored_row, Run { start, end, label }) in runs {
            let (x, kept) = place(stored_row);
            for (swapped, latest) in (start..end).zip(&mut latest[start..]) {
                let (y, z) = self.row(swapped, kept);
                let row = z * height + y;
                match turned.get_mut(*latest) {
                    Some((at, run)) if *at == row && run.end == x && run.label == label => {
                        run.end += 1
                    }
                    _ => {
                        *latest = turned.len();
                        turned.try_reserve(1)?;
                        turned.push((
                            row,
                            Run {
                                start: x,
                                end: x + 1,
                                label,
                            },
                        ));
                    }
                }
            }
        }
        Ok(turned)
    }
}

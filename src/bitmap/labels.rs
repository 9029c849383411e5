//! Label images, stored as runs.

use std::ops::{Range, RangeInclusive};

use super::{Mask, Shape, set_bits};
use crate::Error;
use crate::bitmap::{check_length, check_shape};

/// An image or volume of integer labels, where 0 is background.
///
/// It is stored as runs along x, so its size follows the objects' outlines.
///
/// ```
/// use wirethin::{Labels, Shape};
///
/// let labels = Labels::from_values(Shape::image(4, 1), &[0u8, 7, 7, 2])?;
/// assert_eq!(labels.get(1, 0, 0), 7);
/// assert_eq!(labels.values_at(&labels.mask())?, [7, 7, 2]);
/// # Ok::<(), wirethin::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Labels {
    shape: Shape,
    /// In raster order, each with its row: `z * height + y`. Runs that touch differ in label.
    runs: Vec<(usize, Run)>,
}

/// Pixels `start..end` of one row, which share a non-zero label.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    pub start: usize,
    pub end: usize,
    pub label: i64,
}

impl Labels {
    /// Takes one value a pixel, x fastest.
    ///
    /// # Errors
    /// Unless there is one value for each pixel.
    pub fn from_values<T: Copy + Into<i64>>(shape: Shape, values: &[T]) -> Result<Self, Error> {
        check_length(shape, values.len())?;
        Ok(Self::from_rows(shape, |y, z, row| {
            let values = &values[(z * shape.height() + y) * shape.width()..];
            row.iter_mut()
                .zip(values)
                .for_each(|(label, &value)| *label = value.into());
        }))
    }

    /// Takes the rows that `fill(y, z, row)` writes, in order. It copies no whole image.
    pub fn from_rows(shape: Shape, mut fill: impl FnMut(usize, usize, &mut [i64])) -> Self {
        let mut row = vec![0; shape.width()];
        let mut runs = Vec::new();
        for index in 0..shape.rows() {
            fill(index % shape.height(), index / shape.height(), &mut row);
            let mut start = 0;
            while let Some(&label) = row.get(start) {
                let end = start + leading_equals(&row[start..]);
                runs.extend((label != 0).then_some((index, Run { start, end, label })));
                start = end;
            }
        }
        Self { shape, runs }
    }

    /// Takes disjoint runs in any order, each with its row: `z * height + y`.
    #[cfg(feature = "io")]
    pub(crate) fn from_runs(shape: Shape, mut runs: Vec<(usize, Run)>) -> Self {
        runs.sort_unstable_by_key(|(row, run)| (*row, run.start));
        runs.dedup_by(|(row, run), (kept_row, kept)| {
            let continues = row == kept_row && run.start == kept.end && run.label == kept.label;
            if continues {
                kept.end = run.end;
            }
            continues
        });
        runs.shrink_to_fit();
        Self { shape, runs }
    }

    /// The extent.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// A pixel's label. Outside is 0.
    pub fn get(&self, x: usize, y: usize, z: usize) -> i64 {
        if y >= self.shape.height() || z >= self.shape.depth() {
            return 0;
        }
        let covering = self.runs_in(x..x.saturating_add(1), y, z).next();
        covering.map_or(0, |index| self.runs[index].1.label)
    }

    /// The smallest range that holds every label and 0.
    pub fn range(&self) -> RangeInclusive<i64> {
        self.runs().fold(0..=0, |range, (.., run)| {
            run.label.min(*range.start())..=run.label.max(*range.end())
        })
    }

    /// The pixels whose label is not 0.
    pub fn mask(&self) -> Mask {
        let mut mask = Mask::new(self.shape);
        self.paint(&mut mask);
        mask
    }

    /// The label at each foreground pixel of `mask`, in raster order.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn values_at(&self, mask: &Mask) -> Result<Vec<i64>, Error> {
        check_shape("the mask", self.shape, mask.shape())?;
        let per_row = self.shape.words_per_row();
        let mut runs = self.runs.iter().peekable();
        let mut values = Vec::with_capacity(mask.count() as usize);
        for (index, &word) in mask
            .words()
            .iter()
            .enumerate()
            .filter(|(_, word)| **word != 0)
        {
            let row = index / per_row;
            for x in set_bits(word).map(|bit| index % per_row * 64 + bit) {
                while runs
                    .next_if(|(at, run)| (*at, run.end) <= (row, x))
                    .is_some()
                {}
                let covering = runs.peek().filter(|(at, run)| *at == row && run.start <= x);
                values.push(covering.map_or(0, |(_, run)| run.label));
            }
        }
        Ok(values)
    }

    /// Every run as `(y, z, run)`, in raster order.
    pub(crate) fn runs(&self) -> impl Iterator<Item = (usize, usize, Run)> {
        let height = self.shape.height();
        self.runs
            .iter()
            .map(move |&(row, run)| (row % height, row / height, run))
    }

    /// Every run with its row, `z * height + y`, in raster order.
    pub(crate) fn rows_and_runs(&self) -> &[(usize, Run)] {
        &self.runs
    }

    /// The runs that reach into some pixels of a row, by their index in [`Labels::rows_and_runs`].
    pub(crate) fn runs_in(
        &self,
        xs: Range<usize>,
        y: usize,
        z: usize,
    ) -> impl Iterator<Item = usize> {
        let row = z * self.shape.height() + y;
        let is_before = |(at, run): &(usize, Run)| (*at, run.end) <= (row, xs.start);
        (self.runs.partition_point(is_before)..self.runs.len()).take_while(move |&index| {
            let (at, run) = self.runs[index];
            at == row && run.start < xs.end
        })
    }

    /// Sets the labelled pixels in a mask of the same shape.
    pub(crate) fn paint(&self, mask: &mut Mask) {
        for (y, z, run) in self.runs() {
            set_span(mask.row_mut(y, z), run.start..run.end);
        }
    }
}

/// How many labels at the start equal the first.
fn leading_equals(labels: &[i64]) -> usize {
    /// Labels that are compared at once, without a branch.
    const BLOCK: usize = 8;
    let first = labels[0];
    let is_uniform =
        |block: &&[i64; BLOCK]| block.iter().fold(0, |any, it| any | (it ^ first)) == 0;
    let skipped = BLOCK * labels.as_chunks().0.iter().take_while(is_uniform).count();
    skipped
        + labels[skipped..]
            .iter()
            .take_while(|&&it| it == first)
            .count()
}

/// The words of a packed row that a span lies in, each as its index and the span's bits in it.
/// The span must not be empty.
#[inline]
pub(crate) fn span_words(span: Range<usize>) -> impl Iterator<Item = (usize, u64)> {
    let first = span.start / 64;
    let last = (span.end - 1) / 64;
    let from_start = u64::MAX << (span.start % 64);
    let up_to_end = u64::MAX >> (63 - (span.end - 1) % 64);
    (first..last + 1).map(move |index| {
        let head = if index == first { from_start } else { u64::MAX };
        let tail = if index == last { up_to_end } else { u64::MAX };
        (index, head & tail)
    })
}

/// Sets the pixels of `span` in a packed row.
#[inline]
pub(crate) fn set_span(row: &mut [u64], span: Range<usize>) {
    if !span.is_empty() {
        span_words(span).for_each(|(index, bits)| row[index] |= bits);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_give_back_the_values() {
        let mut rng = fastrand::Rng::with_seed(1);
        let shape = Shape::volume(200, 5, 3);
        let mut values = Vec::new();
        while values.len() < 3000 {
            values.extend(std::iter::repeat_n(rng.i32(-1..3), rng.usize(1..150)));
        }
        let labels = Labels::from_values(shape, &values[..3000]).unwrap();
        let at = |x: usize, y: usize, z: usize| i64::from(values[(z * 5 + y) * 200 + x]);
        assert_eq!(
            labels.mask(),
            Mask::from_fn(shape, |x, y, z| at(x, y, z) != 0)
        );
        assert_eq!(labels.range(), -1..=2);

        let probe = Mask::from_fn(shape, |_, _, _| rng.bool());
        let expected: Vec<i64> = probe.points().map(|[x, y, z]| at(x, y, z)).collect();
        assert_eq!(labels.values_at(&probe).unwrap(), expected);
        assert_eq!(
            probe
                .points()
                .map(|[x, y, z]| labels.get(x, y, z))
                .collect::<Vec<_>>(),
            expected
        );
    }
}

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
    /// The pixels and the label of each run, in raster order. Runs that touch differ in label.
    spans: Vec<Range<usize>>,
    values: Vec<i64>,
    /// Each row's first run, and then the number of runs. With no pixels, there are no rows.
    starts: Vec<usize>,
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
        let mut labels = Self::with_no_rows(shape);
        for index in 0..shape.rows() {
            fill(index % shape.height(), index / shape.height(), &mut row);
            let mut start = 0;
            while let Some(&label) = row.get(start) {
                let end = start + leading_equals(&row[start..]);
                if label != 0 {
                    labels.push(Run { start, end, label });
                }
                start = end;
            }
            labels.end_rows(index + 1);
        }
        labels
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
        let mut labels = Self::with_no_rows(shape);
        labels.spans.reserve_exact(runs.len());
        labels.values.reserve_exact(runs.len());
        for (row, run) in runs {
            labels.end_rows(row);
            labels.push(run);
        }
        labels.end_rows(shape.rows());
        labels
    }

    fn with_no_rows(shape: Shape) -> Self {
        Self {
            shape,
            spans: Vec::new(),
            values: Vec::new(),
            starts: vec![0],
        }
    }

    /// Adds a run to the first row that has not been ended.
    #[inline]
    fn push(&mut self, run: Run) {
        self.spans.push(run.start..run.end);
        self.values.push(run.label);
    }

    /// Ends the first `count` rows.
    #[inline]
    fn end_rows(&mut self, count: usize) {
        if self.shape.width() > 0 {
            self.starts.resize(count + 1, self.spans.len());
        }
    }

    /// The extent.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// A pixel's label. Outside is 0.
    pub fn get(&self, x: usize, y: usize, z: usize) -> i64 {
        if x >= self.shape.width() || y >= self.shape.height() || z >= self.shape.depth() {
            return 0;
        }
        let covering = self.runs_in(x..x + 1, y, z).next();
        covering.map_or(0, |index| self.values[index])
    }

    /// The smallest range that holds every label and 0.
    pub fn range(&self) -> RangeInclusive<i64> {
        self.values.iter().fold(0..=0, |range, &label| {
            label.min(*range.start())..=label.max(*range.end())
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
        let mut values = Vec::with_capacity(mask.count() as usize);
        for (y, z, mut runs) in self.rows() {
            for (index, &word) in mask.row(y, z).iter().enumerate() {
                for x in set_bits(word).map(|bit| index * 64 + bit) {
                    runs.start += self.spans[runs.clone()]
                        .iter()
                        .take_while(|it| it.end <= x)
                        .count();
                    let covering = runs
                        .clone()
                        .next()
                        .filter(|&run| self.spans[run].start <= x);
                    values.push(covering.map_or(0, |run| self.values[run]));
                }
            }
        }
        Ok(values)
    }

    /// Each row as its y, its z and the indices of its runs.
    fn rows(&self) -> impl Iterator<Item = (usize, usize, Range<usize>)> {
        let height = self.shape.height();
        let rows = self.starts.windows(2).enumerate();
        rows.map(move |(row, starts)| (row % height, row / height, starts[0]..starts[1]))
    }

    /// Every run as `(y, z, run)`, in raster order.
    pub(crate) fn runs(&self) -> impl Iterator<Item = (usize, usize, Run)> {
        self.rows().flat_map(move |(y, z, runs)| {
            runs.map(move |run| {
                let Range { start, end } = self.spans[run];
                let label = self.values[run];
                (y, z, Run { start, end, label })
            })
        })
    }

    /// The pixels of each run, and the first run of each row followed by the number of runs.
    pub(crate) fn spans_and_starts(&self) -> (&[Range<usize>], &[usize]) {
        (&self.spans, &self.starts)
    }

    #[inline]
    pub(crate) fn label_of(&self, run: usize) -> i64 {
        self.values[run]
    }

    /// The indices of the runs that reach into some pixels of a row.
    pub(crate) fn runs_in(&self, xs: Range<usize>, y: usize, z: usize) -> Range<usize> {
        let row = z * self.shape.height() + y;
        let first = self.starts[row];
        let spans = &self.spans[first..self.starts[row + 1]];
        first + spans.partition_point(|span| span.end <= xs.start)
            ..first + spans.partition_point(|span| span.start < xs.end)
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

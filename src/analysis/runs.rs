//! Masks as runs of pixels along x, and the components that the runs form.

use std::borrow::Cow;
use std::ops::Range;

use rayon::prelude::*;

use super::sets::{Components, DisjointSets};
use crate::bitmap::set_bits;
use crate::{Connectivity, Labels, Mask, Shape};

/// Fewer runs than this are not worth waking the thread pool for.
const PARALLEL_RUNS: usize = 1 << 15;

/// Which pixels of a mask are meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Phase {
    Foreground,
    Background,
}

impl Phase {
    /// The pixels of this phase in a word of a mask. Padding counts as background.
    #[inline]
    pub(super) fn of(self, word: u64) -> u64 {
        match self {
            Self::Foreground => word,
            Self::Background => !word,
        }
    }
}

/// Runs in raster order. A run is named by its index.
pub(super) struct Runs<'a> {
    shape: Shape,
    /// Slices have nothing to do with each other.
    planar: bool,
    spans: Cow<'a, [Range<usize>]>,
    /// Each row's first run, and then the number of runs.
    starts: Cow<'a, [usize]>,
}

impl<'a> Runs<'a> {
    fn new(shape: Shape, spans: Cow<'a, [Range<usize>]>, starts: Cow<'a, [usize]>) -> Self {
        // A mask with no pixels can still have any number of rows.
        let shape = if shape.pixels() == 0 {
            shape.resized([0; 3])
        } else {
            shape
        };
        Self {
            shape,
            planar: !shape.is_volume(),
            spans,
            starts,
        }
    }

    /// They have the indices that they have in `labels`.
    pub(super) fn of_labels(labels: &'a Labels) -> Self {
        let (spans, starts) = labels.spans_and_starts();
        Self::new(labels.shape(), spans.into(), starts.into())
    }

    pub(super) fn of(mask: &Mask, phase: Phase) -> Self {
        Self::of_words(mask.shape(), mask.words(), phase)
    }

    /// The runs of `words`, which are laid out as those of a mask of `shape`.
    pub(super) fn of_words(shape: Shape, words: &[u64], phase: Phase) -> Self {
        let stride = shape.words_per_row();
        // Where the pixels change: the start of a run, its end, the start of the next, and so on.
        let mut edges = Vec::new();
        let rows = if shape.pixels() == 0 { 0 } else { shape.rows() };
        let mut spans = Vec::new();
        let mut starts = Vec::with_capacity(rows + 1);
        starts.push(0);
        for row in 0..rows {
            edges.clear();
            let mut last_pixel = 0;
            for (index, word) in words[row * stride..][..stride].iter().enumerate() {
                let word = phase.of(*word);
                let changes = word ^ (word << 1 | last_pixel);
                set_bits(changes).for_each(|bit| edges.push(index * 64 + bit));
                last_pixel = word >> 63;
            }
            // The padding is background, so a run of that can start where the row ends.
            edges.pop_if(|edge| *edge == shape.width());
            edges.push(shape.width());
            spans.extend(edges.as_chunks().0.iter().map(|&[start, end]| start..end));
            starts.push(spans.len());
        }
        Self::new(shape, spans.into(), starts.into())
    }

    /// With `planar`, runs of different slices never touch, and there is no frame along z.
    pub(super) fn planar(mut self, planar: bool) -> Self {
        self.planar |= planar;
        self
    }

    pub(super) fn len(&self) -> usize {
        self.spans.len()
    }

    #[inline]
    pub(super) fn span(&self, run: usize) -> Range<usize> {
        self.spans[run].clone()
    }

    /// The runs of some rows, each of which is given as `z * height + y`.
    pub(super) fn in_rows(&self, rows: Range<usize>) -> Range<usize> {
        self.starts[rows.start]..self.starts[rows.end]
    }

    #[inline]
    fn in_row(&self, y: usize, z: usize) -> Range<usize> {
        let row = z * self.shape.height() + y;
        self.starts[row]..self.starts[row + 1]
    }

    /// The run that holds a pixel.
    pub(super) fn find(&self, [x, y, z]: [usize; 3]) -> Option<usize> {
        let mut row = self.in_row(y, z);
        row.start += self.spans[row.clone()].partition_point(|span| span.end <= x);
        row.next().filter(|&run| self.spans[run].start <= x)
    }

    /// Each row as its y, its z and its runs.
    pub(super) fn rows(&self) -> impl Iterator<Item = (usize, usize, Range<usize>)> {
        let [_, height, depth] = self.shape.extent();
        (0..depth).flat_map(move |z| (0..height).map(move |y| (y, z, self.in_row(y, z))))
    }

    /// Each run as its index, its span, y and z.
    pub(super) fn iter(&self) -> impl Iterator<Item = (usize, Range<usize>, usize, usize)> {
        self.rows()
            .flat_map(move |(y, z, runs)| runs.map(move |run| (run, self.span(run), y, z)))
    }

    /// The rows in about equal shares, one for each thread if there are enough runs to pay for that.
    pub(super) fn shares(&self) -> Vec<Range<usize>> {
        let rows = self.shape.rows();
        let count = if self.len() < PARALLEL_RUNS {
            1
        } else {
            rayon::current_num_threads()
        };
        let start = |share: usize| match share == count {
            true => rows,
            false => self
                .starts
                .partition_point(|&run| run < self.len() / count * share),
        };
        (0..count)
            .map(|share| start(share)..start(share + 1))
            .collect()
    }

    /// Calls `visit(earlier, later)` once for each pair of runs that touch, if the later is in these rows.
    #[inline]
    pub(super) fn each_contact(
        &self,
        rows: Range<usize>,
        connectivity: Connectivity,
        mut visit: impl FnMut(usize, usize),
    ) {
        let height = self.shape.height();
        let mut y = rows.start % height.max(1);
        let mut z = rows.start / height.max(1);
        for row in rows {
            if !self.in_rows(row..row + 1).is_empty() {
                self.each_contact_of_row(y, z, connectivity, &mut visit);
            }
            y += 1;
            if y == height {
                y = 0;
                z += 1;
            }
        }
    }

    #[inline(always)]
    fn each_contact_of_row(
        &self,
        y: usize,
        z: usize,
        connectivity: Connectivity,
        visit: &mut impl FnMut(usize, usize),
    ) {
        // Runs that touch by a corner miss each other by one pixel along x.
        let (slack, steps_in_slice_before): (usize, &[isize]) = match connectivity {
            Connectivity::Four => (0, &[0]),
            Connectivity::Eight => (1, &[-1, 0, 1]),
        };
        let runs = self.in_row(y, z);
        // Runs of different labels can meet end to end.
        for run in runs.start + 1..runs.end {
            if self.spans[run - 1].end == self.spans[run].start {
                visit(run - 1, run);
            }
        }
        if y > 0 {
            self.each_overlap(self.in_row(y - 1, z), runs.clone(), slack, visit);
        }
        if self.planar || z == 0 {
            return;
        }
        for &dy in steps_in_slice_before {
            let y = y.wrapping_add_signed(dy);
            if y < self.shape.height() {
                self.each_overlap(self.in_row(y, z - 1), runs.clone(), slack, visit);
            }
        }
    }

    /// Sweeps two rows from left to right. `earlier` sheds the runs that the sweep has passed.
    #[inline(always)]
    fn each_overlap(
        &self,
        mut earlier: Range<usize>,
        later: Range<usize>,
        slack: usize,
        visit: &mut impl FnMut(usize, usize),
    ) {
        let spans = &self.spans[..earlier.end];
        for (run, span) in later.clone().zip(&self.spans[later]) {
            let is_passed = |other: &Range<usize>| other.end + slack <= span.start;
            while spans.get(earlier.start).is_some_and(is_passed) {
                earlier.start += 1;
            }
            for other in earlier.clone() {
                if spans[other].start >= span.end + slack {
                    break;
                }
                visit(other, run);
            }
        }
    }

    /// Groups the runs that touch. Components are in the raster order of their first pixels.
    pub(super) fn components(&self, connectivity: Connectivity) -> Components {
        let mut sets = DisjointSets::new(self.len());
        self.each_contact(0..self.shape.rows(), connectivity, |earlier, later| {
            sets.join(earlier, later)
        });
        sets.into_components()
    }

    /// As [`Runs::components`], for the runs that touch and that `joins` accepts, and in parallel.
    pub(super) fn components_where(
        &self,
        connectivity: Connectivity,
        joins: impl Fn(usize, usize) -> bool + Sync,
    ) -> Components {
        let shares = map_shares(self.shares(), |rows| {
            let own = self.in_rows(rows.clone());
            let mut sets = DisjointSets::new(own.len());
            let mut with_earlier_shares = Vec::new();
            self.each_contact(rows, connectivity, |earlier, later| {
                if !joins(earlier, later) {
                    return;
                }
                match earlier.checked_sub(own.start) {
                    Some(earlier) => sets.join(earlier, later - own.start),
                    None => with_earlier_shares.push((earlier, later)),
                }
            });
            (sets, with_earlier_shares)
        });
        let mut all = DisjointSets::new(0);
        for (sets, pairs) in shares {
            all.append(sets);
            pairs
                .into_iter()
                .for_each(|(earlier, later)| all.join(earlier, later));
        }
        all.into_components()
    }
}

/// Maps the [shares](Runs::shares) in parallel. A single one leaves the thread pool asleep.
pub(super) fn map_shares<T: Send>(
    shares: Vec<Range<usize>>,
    map: impl Fn(Range<usize>) -> T + Sync + Send,
) -> Vec<T> {
    match shares.len() {
        1 => shares.into_iter().map(map).collect(),
        _ => shares.into_par_iter().map(map).collect(),
    }
}

/// Whether a run reaches the frame of a mask. Planar work has no frame along z.
#[inline]
pub(super) fn meets_frame(
    shape: Shape,
    planar: bool,
    span: &Range<usize>,
    y: usize,
    z: usize,
) -> bool {
    let [width, height, depth] = shape.extent();
    let in_end_slice = !planar && (z == 0 || z == depth - 1);
    span.start == 0 || span.end == width || y == 0 || y == height - 1 || in_end_slice
}

//! Masks as runs of pixels along x, and the components that the runs form.

use std::ops::Range;

use crate::bitmap::set_bits;
use crate::{Connectivity, Mask, Shape};

/// Runs in raster order.
pub(super) struct Runs {
    shape: Shape,
    pub(super) spans: Vec<Range<usize>>,
    /// Each row's first run, and then the number of runs.
    starts: Vec<usize>,
}

impl Runs {
    /// `fill(y, z, spans)` appends a row's runs, left to right.
    pub(super) fn from_rows(
        shape: Shape,
        mut fill: impl FnMut(usize, usize, &mut Vec<Range<usize>>),
    ) -> Self {
        let shape = if shape.pixels() == 0 {
            shape.resized([0; 3])
        } else {
            shape
        };
        let (mut spans, mut starts) = (Vec::new(), vec![0]);
        for row in 0..shape.rows() {
            fill(row % shape.height(), row / shape.height(), &mut spans);
            starts.push(spans.len());
        }
        Self {
            shape,
            spans,
            starts,
        }
    }

    /// The runs of the foreground, or else of the background.
    pub(super) fn of(mask: &Mask, foreground: bool) -> Self {
        let flip = if foreground { 0 } else { u64::MAX };
        let width = mask.shape().width();
        Self::from_rows(mask.shape(), |y, z, spans| {
            let (mut open, mut carry) = (None, 0);
            for (index, word) in mask.row(y, z).iter().map(|word| word ^ flip).enumerate() {
                for x in set_bits(word ^ (word << 1 | carry)).map(|bit| index * 64 + bit) {
                    match open.take() {
                        Some(start) => spans.push(start..x),
                        None => open = Some(x),
                    }
                }
                carry = word >> 63;
            }
            spans.extend(
                open.filter(|&start| start < width)
                    .map(|start| start..width),
            );
        })
    }

    fn row(&self, y: usize, z: usize) -> Range<usize> {
        let row = z * self.shape.height() + y;
        self.starts[row]..self.starts[row + 1]
    }

    /// The run that holds a pixel.
    pub(super) fn find(&self, [x, y, z]: [usize; 3]) -> Option<usize> {
        let mut row = self.row(y, z);
        row.start += self.spans[row.clone()].partition_point(|span| span.end <= x);
        row.next().filter(|&run| self.spans[run].start <= x)
    }

    /// Whether a run reaches the frame. An image has no frame along z.
    pub(super) fn meets_frame(&self, span: &Range<usize>, y: usize, z: usize) -> bool {
        let [width, height, depth] = self.shape.extent();
        let in_end_slice = self.shape.is_volume() && (z == 0 || z == depth - 1);
        span.start == 0 || span.end == width || y == 0 || y == height - 1 || in_end_slice
    }

    /// Each run as its index, its span, y and z.
    pub(super) fn iter(&self) -> impl Iterator<Item = (usize, Range<usize>, usize, usize)> {
        (0..self.shape.rows()).flat_map(move |row| {
            let (y, z) = (row % self.shape.height(), row / self.shape.height());
            self.row(y, z)
                .map(move |run| (run, self.spans[run].clone(), y, z))
        })
    }

    /// Calls `visit` once for each pair of runs that touch.
    pub(super) fn each_contact(
        &self,
        connectivity: Connectivity,
        mut visit: impl FnMut(usize, usize),
    ) {
        let (slack, earlier_rows): (usize, &[(isize, usize)]) = match connectivity {
            Connectivity::Four => (0, &[(-1, 0), (0, 1)]),
            Connectivity::Eight => (1, &[(-1, 0), (-1, 1), (0, 1), (1, 1)]),
        };
        for row in 0..self.shape.rows() {
            let (y, z) = (row % self.shape.height(), row / self.shape.height());
            // Runs of different labels can meet end to end.
            for run in self.row(y, z).skip(1) {
                if self.spans[run - 1].end == self.spans[run].start {
                    visit(run - 1, run);
                }
            }
            for &(dy, back) in earlier_rows {
                let other_y = y.wrapping_add_signed(dy);
                if other_y >= self.shape.height() || back > z {
                    continue;
                }
                let mut others = self.row(other_y, z - back);
                for run in self.row(y, z) {
                    let span = &self.spans[run];
                    while !others.is_empty() && self.spans[others.start].end + slack <= span.start {
                        others.start += 1;
                    }
                    let touching = others
                        .clone()
                        .take_while(|&other| self.spans[other].start < span.end + slack);
                    touching.for_each(|other| visit(other, run));
                }
            }
        }
    }

    /// Groups the runs that touch and that `joins` accepts.
    pub(super) fn components(
        &self,
        connectivity: Connectivity,
        joins: impl Fn(usize, usize) -> bool,
    ) -> Components {
        let mut parent: Vec<usize> = (0..self.spans.len()).collect();
        self.each_contact(connectivity, |a, b| {
            if joins(a, b) {
                let (a, b) = (root(&mut parent, a), root(&mut parent, b));
                parent[a.max(b)] = a.min(b);
            }
        });
        // A parent comes before its child, so it already holds its component's number.
        let mut count = 0;
        for run in 0..parent.len() {
            let is_root = parent[run] == run;
            parent[run] = if is_root { count } else { parent[parent[run]] };
            count += usize::from(is_root);
        }
        Components {
            of_run: parent,
            count,
        }
    }
}

/// Components, numbered in the raster order of their first pixels.
pub(super) struct Components {
    pub(super) of_run: Vec<usize>,
    pub(super) count: usize,
}

fn root(parent: &mut [usize], mut run: usize) -> usize {
    while parent[run] != run {
        parent[run] = parent[parent[run]];
        run = parent[run];
    }
    run
}

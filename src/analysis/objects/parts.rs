//! Working through objects in *parts*: plain masks, each of which holds objects that do not touch.
//!
//! A part's box gives the same results as the whole frame would. It keeps a pixel of background around
//! its objects, so they meet its edge only where they meet the frame. And it starts at even coordinates,
//! because the order of Lee's deletions follows their parity.

use std::cmp::Reverse;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Object, Objects};
use crate::analysis::neighbours::{Point, nonzero_words};
use crate::analysis::spans::{Bounds, Span};
use crate::job::Monitor;
use crate::{Error, Labels, Mask, Shape};

/// What it costs to start on a part, as so many words of its box.
const START_WORDS: usize = 1 << 10;
/// With this many of its pixels to each word of its box, an object hardly notices what the box costs.
const PIXELS_PER_WORD: u64 = 8;
/// A frame of at most this many words is not worth waking the thread pool for.
const SERIAL_WORDS: usize = 1 << 12;
/// Parts of more words take turns, which bounds the memory. Each keeps the threads busy by itself.
const MOST_WORDS_AT_ONCE: usize = 1 << 23;

/// Which objects share a part. It changes the speed, and no skeleton, radius or graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Grouping {
    /// Those of a layer do, where that is cheaper: if they are tiny, or long and thin.
    Cheapest,
    /// All that can do, and parts take turns. This is for a GPU, where each run has a high price.
    Fewest,
}

/// Where a part lies, and whose it is.
pub(crate) struct Place<'a> {
    /// The frame's pixel that is the box's first.
    pub(crate) origin: Point,
    /// That of the box. It has as many axes as the frame.
    pub(crate) shape: Shape,
    /// The label, if the part is one object.
    label: Option<i64>,
    /// Otherwise, the gaps that were filled in its objects, in raster order, each with that one's label.
    filled: Vec<(Span, i64)>,
    pub(in crate::analysis) layer: usize,
    labels: &'a Labels,
}

impl Place<'_> {
    /// A pixel of the box, in the frame's coordinates.
    #[inline]
    pub(crate) fn in_frame(&self, point: Point) -> Point {
        [0, 1, 2].map(|axis| self.origin[axis] + point[axis])
    }

    /// The label at a pixel of the part's foreground.
    pub(crate) fn label_at(&self, point: Point) -> i64 {
        self.label_beyond_input(point).unwrap_or_else(|| {
            let [x, y, z] = self.in_frame(point).map(|at| at as usize);
            self.labels.get(x, y, z)
        })
    }

    /// The same, or `None` where it is sure to be the input's label.
    pub(crate) fn label_beyond_input(&self, point: Point) -> Option<i64> {
        let [x, y, z] = self.in_frame(point);
        let is_before = |(gap, _): &(Span, i64)| (gap.z, gap.y, gap.end) <= (z, y, x);
        let next = self.filled.get(self.filled.partition_point(is_before));
        let covering = next.filter(|(gap, _)| (gap.z, gap.y, gap.start) <= (z, y, x));
        self.label.or(covering.map(|&(_, label)| label))
    }

    /// The box, cut from a mask of the frame's shape.
    pub(crate) fn cut_from(&self, whole: &Mask) -> Result<Mask, Error> {
        whole.crop(self.origin.map(|at| at as usize), self.shape)
    }

    /// Adds the foreground of a mask of the box's shape to one of the frame's, which all parts share.
    pub(crate) fn add_to(&self, whole: &Mutex<Mask>, part: &Mask) {
        let mut whole = whole.lock().expect("no part panicked");
        let [left, top, front] = self.origin.map(|at| at as usize);
        let stride = self.shape.words_per_row();
        let shift = (left % 64) as u32;
        for (index, word) in nonzero_words(part.words()) {
            let row = index / stride;
            let height = self.shape.height();
            let target = whole.row_mut(top + row % height, front + row / height);
            let column = left / 64 + index % stride;
            target[column] |= word << shift;
            let spill = word.unbounded_shr(64 - shift);
            if spill != 0 {
                target[column + 1] |= spill;
            }
        }
    }
}

impl Objects<'_> {
    /// Calls `work` on the mask of each part, in parallel.
    ///
    /// The results are in a fixed order. There is a part even if there is no object.
    pub(crate) fn map<T: Send>(
        &self,
        grouping: Grouping,
        monitor: Monitor,
        work: impl Fn(&Place, Mask) -> Result<T, Error> + Sync,
    ) -> Result<Vec<T>, Error> {
        let groups = self.groups(grouping);
        self.map_groups(&groups, grouping != Grouping::Fewest, monitor, |number| {
            let group = &groups[number];
            let (origin, shape) = self.box_around(self.bounds(group));
            let mut mask = Mask::try_new(shape)?;
            group
                .iter()
                .for_each(|&it| self.list[it].paint(origin, &mut mask));
            let first = group.first().map(|&it| &self.list[it]);
            let place = Place {
                origin,
                shape,
                label: first.filter(|_| group.len() == 1).map(|it| it.label),
                filled: self.filled_gaps(group),
                layer: first.map_or(0, |object| object.layer),
                labels: self.labels,
            };
            work(&place, mask)
        })
    }

    /// See [`Place::filled`].
    fn filled_gaps(&self, group: &[usize]) -> Vec<(Span, i64)> {
        let mut gaps = Vec::new();
        for object in group
            .iter()
            .map(|&index| &self.list[index])
            .filter(|_| group.len() > 1)
        {
            gaps.extend(object.filled.iter().map(|&gap| (gap, object.label)));
        }
        gaps.sort_unstable_by_key(|(gap, _)| (gap.z, gap.y, gap.start));
        gaps
    }

    fn groups(&self, grouping: Grouping) -> Vec<Vec<usize>> {
        let deserves_a_box = |object: &Object| match grouping {
            Grouping::Cheapest => {
                self.cost(object.bounds) as u64 * PIXELS_PER_WORD <= object.pixels
            }
            Grouping::Fewest => false,
        };
        let mut alone = Vec::new();
        let mut layers: Vec<Vec<usize>> = Vec::new();
        for (index, object) in self.list.iter().enumerate() {
            if object.covers_its_layer || deserves_a_box(object) {
                alone.push(index);
            } else {
                layers.resize_with(layers.len().max(object.layer + 1), Vec::new);
                layers[object.layer].push(index);
            }
        }
        layers.retain(|layer| {
            let costs = layer.iter().map(|&it| self.cost(self.list[it].bounds));
            let is_shared = !layer.is_empty()
                && (grouping == Grouping::Fewest || self.cost(self.bounds(layer)) < costs.sum());
            if !is_shared {
                alone.extend(layer);
            }
            is_shared
        });
        let singles = alone.into_iter().map(|index| vec![index]);
        let mut groups = Vec::from_iter(singles.chain(layers));
        if groups.is_empty() {
            groups.push(Vec::new());
        }
        groups
    }

    fn bounds(&self, group: &[usize]) -> Bounds {
        let each = group.iter().map(|&index| self.list[index].bounds);
        each.fold(Bounds::EMPTY, Bounds::union)
    }

    fn cost(&self, bounds: Bounds) -> usize {
        self.box_around(bounds).1.words() + START_WORDS
    }

    /// The origin and shape of the box for objects within these bounds.
    pub(super) fn box_around(&self, bounds: Bounds) -> (Point, Shape) {
        let frame = self.labels.shape();
        if bounds == Bounds::EMPTY {
            return ([0; 3], frame);
        }
        let mut with_margin = bounds.grown([1; 3], frame.extent());
        with_margin.low = with_margin.low.map(|at| at - at % 2);
        let extent = with_margin.sides().map(|side| side as usize);
        (with_margin.low, frame.resized(extent))
    }

    /// Calls `work` with the number of each group, which is a list of objects. The results are in order.
    pub(super) fn map_groups<T: Send>(
        &self,
        groups: &[Vec<usize>],
        in_parallel: bool,
        monitor: Monitor,
        work: impl Fn(usize) -> Result<T, Error> + Sync,
    ) -> Result<Vec<T>, Error> {
        let members = |group: usize| groups[group].iter().map(|&index| &self.list[index]);
        let words = |group: usize| self.cost(self.bounds(&groups[group]));
        let run = |group: usize| {
            monitor.check()?;
            Ok((group, work(group)?))
        };

        let in_parallel = in_parallel && self.labels.shape().words() > SERIAL_WORDS;
        let (mut shared, in_turn): (Vec<_>, Vec<_>) =
            (0..groups.len()).partition(|&group| in_parallel && words(group) <= MOST_WORDS_AT_ONCE);
        let mut results = in_turn
            .into_iter()
            .map(run)
            .collect::<Result<Vec<_>, _>>()?;
        // With the largest first, the threads finish together.
        shared
            .sort_by_cached_key(|&group| Reverse(members(group).map(|it| it.pixels).sum::<u64>()));
        results.extend(share_out(&shared, run)?);
        results.sort_unstable_by_key(|(group, _)| *group);
        Ok(results.into_iter().map(|(_, result)| result).collect())
    }
}

/// Runs the tasks, starting them in order. The results are in no order.
///
/// A parallel iterator would not keep the order. It would also leave the calling thread idle, and that
/// is the only one from which a [`Thinner`](crate::Thinner) reports progress.
fn share_out<T: Send>(
    tasks: &[usize],
    run: impl Fn(usize) -> Result<T, Error> + Sync,
) -> Result<Vec<T>, Error> {
    if tasks.len() < 2 {
        return tasks.iter().copied().map(run).collect();
    }
    let next = AtomicUsize::new(0);
    let results = Mutex::new(Vec::with_capacity(tasks.len()));
    let take_tasks = || {
        while let Some(&task) = tasks.get(next.fetch_add(1, Ordering::Relaxed)) {
            let result = run(task);
            if result.is_err() {
                next.store(tasks.len(), Ordering::Relaxed);
            }
            results.lock().expect("pushing does not panic").push(result);
        }
    };
    rayon::in_place_scope(|scope| {
        for _ in 1..rayon::current_num_threads().min(tasks.len()) {
            scope.spawn(|_| take_tasks());
        }
        take_tasks();
    });
    let results = results.into_inner().expect("pushing does not panic");
    results.into_iter().collect()
}

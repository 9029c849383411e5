//! Labels as *objects*, each of which can be worked on in its own box.
//!
//! An object is a connected piece of one label. Where holes are to be filled it also holds the pieces
//! of that label which lie in its holes. Once filled, objects can overlap.

mod layers;
mod parts;

use rustc_hash::FxHashMap;

pub(crate) use parts::{Grouping, Place};

use super::clean::{Cleaned, Cleaner};
use super::neighbours::check_extent;
use super::runs::{Phase, Runs};
use super::sets::{Components, DisjointSets};
use super::spans::{Bounds, Span, pixels_in};
use crate::job::Monitor;
use crate::{Connectivity, Error, Labels, Mask, Shape};

/// The objects of a label image. [`Objects::map`] works through them.
pub(crate) struct Objects<'a> {
    labels: &'a Labels,
    /// In the raster order of their first pixels.
    list: Vec<Object>,
    pub(crate) cleaned: Cleaned,
}

struct Object {
    label: i64,
    /// See [`layers`]. It holds for the object as it was before any hole was filled.
    layer: usize,
    /// In raster order.
    spans: Vec<Span>,
    bounds: Bounds,
    pixels: u64,
    /// Whether it has gained pixels, which other objects may hold too.
    is_filled: bool,
}

impl<'a> Objects<'a> {
    pub(crate) fn of(labels: &'a Labels) -> Result<Self, Error> {
        Self::find(labels, false, false)
    }

    /// Cleans each label as if it were alone in the frame.
    pub(crate) fn cleaned(
        labels: &'a Labels,
        cleaner: &Cleaner,
        monitor: Monitor,
    ) -> Result<Self, Error> {
        if !cleaner.is_active() {
            return Self::of(labels);
        }
        let mut objects = Self::find(labels, cleaner.slices, cleaner.fills())?;
        objects.list.retain(|object| {
            let may_hold_islands = cleaner.fills() && object.has_gaps();
            let is_one_piece = cleaner.connectivity == Connectivity::Eight && !may_hold_islands;
            let is_speck = is_one_piece && object.pixels < cleaner.min_object;
            if is_speck {
                objects.cleaned.objects_removed += 1;
                objects.cleaned.pixels_removed += object.pixels;
            }
            !is_speck
        });

        // All others are now clean, and need no box for it.
        let may_change = |object: &Object| {
            let may_hold_specks =
                cleaner.connectivity == Connectivity::Four && cleaner.min_object > 1;
            may_hold_specks || cleaner.fills() && object.has_gaps()
        };
        let doubtful = (0..objects.list.len()).filter(|&index| may_change(&objects.list[index]));
        let doubtful = Vec::from_iter(doubtful);
        let groups = Vec::from_iter(doubtful.iter().map(|&index| vec![index]));
        let changes = objects.map_groups(&groups, true, monitor, |place, mut mask| {
            let cleaned = cleaner.clean(&mut mask, monitor)?;
            let is_changed = cleaned != Cleaned::default();
            Ok(is_changed.then(|| (cleaned, spans_in_frame(place, &mask))))
        })?;
        for (index, change) in doubtful.into_iter().zip(changes) {
            let Some((cleaned, spans)) = change else {
                continue;
            };
            objects.cleaned.add(cleaned);
            let Object { label, layer, .. } = objects.list[index];
            objects.list[index] = Object {
                is_filled: cleaned.holes_filled > 0,
                ..Object::new(label, layer, spans)
            };
        }
        objects.list.retain(|object| object.pixels > 0);
        Ok(objects)
    }

    /// That of the frame.
    pub(crate) fn shape(&self) -> Shape {
        self.labels.shape()
    }

    /// The sum of the objects' sizes.
    pub(crate) fn pixels(&self) -> u64 {
        self.list.iter().map(|object| object.pixels).sum()
    }

    /// Whether a pixel can belong to several objects, or to one whose label it did not have.
    pub(crate) fn may_overlap(&self) -> bool {
        self.cleaned.holes_filled > 0
    }

    /// The pixels that any object holds.
    pub(crate) fn mask(&self) -> Result<Mask, Error> {
        let mut mask = Mask::try_new(self.labels.shape())?;
        let spans = self.list.iter().flat_map(|object| &object.spans);
        spans.for_each(|span| span.paint(&mut mask));
        Ok(mask)
    }

    fn find(labels: &'a Labels, slices: bool, with_islands: bool) -> Result<Self, Error> {
        check_extent(labels.shape())?;
        let labelled = labels.rows_and_runs();
        let label_of = |run: usize| labelled[run].1.label;
        let runs = Runs::from_rows(labels.shape(), |row, spans| {
            let in_row = labelled[spans.len()..].iter().take_while(|it| it.0 == row);
            spans.extend(in_row.map(|(_, run)| run.start..run.end));
        });
        let runs = runs.planar(slices);

        let mut sets = DisjointSets::new(runs.len());
        runs.each_contact(Connectivity::Eight, |earlier, later| {
            if label_of(earlier) == label_of(later) {
                sets.join(earlier, later);
            }
        });
        let mut objects = sets.into_components();
        if with_islands {
            adopt_islands(&runs, label_of, &mut objects);
        }

        let mut span_counts = vec![0; objects.count];
        objects.of.iter().for_each(|&it| span_counts[it] += 1);
        let mut found: Vec<(i64, Vec<Span>)> = Vec::with_capacity(objects.count);
        runs.iter().for_each(|(run, xs, y, z)| {
            let object = objects.of[run];
            if object == found.len() {
                found.push((label_of(run), Vec::with_capacity(span_counts[object])));
            }
            found[object].1.push(Span::new(xs, y, z));
        });
        let found = found.into_iter().zip(layers::assign(&runs, &objects));
        let list = found.map(|((label, spans), layer)| Object::new(label, layer, spans));
        Ok(Self {
            labels,
            list: list.collect(),
            cleaned: Cleaned::default(),
        })
    }
}

impl Object {
    fn new(label: i64, layer: usize, spans: Vec<Span>) -> Self {
        Self {
            label,
            layer,
            bounds: Bounds::of_spans(&spans),
            pixels: pixels_in(&spans),
            spans,
            is_filled: false,
        }
    }

    /// Whether some row holds two of its spans. Without that it has neither a hole nor an island.
    fn has_gaps(&self) -> bool {
        let mut pairs = self.spans.array_windows();
        pairs.any(|[one, next]| (one.y, one.z) == (next.y, next.z))
    }
}

/// Merges each piece that lies in a hole of its own label into the piece around it, since filling may
/// join them and the island is no part of the hole.
///
/// Left of an island's first pixel, the nearest run of its label borders the same hole. So it belongs to
/// the piece around, or to an earlier island that has already been merged into that. The test is only
/// that the boxes nest: merging a piece that is no island costs no more box, and changes no result.
fn adopt_islands(runs: &Runs, label_of: impl Fn(usize) -> i64, pieces: &mut Components) {
    let mut bounds = vec![Bounds::EMPTY; pieces.count];
    let mut first_runs = Vec::with_capacity(pieces.count);
    for (_, _, row) in runs.rows() {
        for run in row.clone() {
            if pieces.of[run] == first_runs.len() {
                first_runs.push((run, row.start));
            }
        }
    }
    runs.iter().for_each(|(run, xs, y, z)| {
        let piece = &mut bounds[pieces.of[run]];
        *piece = piece.union(Bounds::of_span(Span::new(xs, y, z)));
    });

    let mut sets = DisjointSets::new(pieces.count);
    // Each label's latest run, among those from the start of the current row up to `scanned`.
    let mut latest = FxHashMap::default();
    let mut scanned = 0;
    for (piece, &(first, row_start)) in first_runs.iter().enumerate() {
        latest.extend((scanned.max(row_start)..first).map(|run| (label_of(run), run)));
        scanned = first;
        if let Some(&left) = latest.get(&label_of(first)).filter(|it| **it >= row_start) {
            let outer = sets.root(pieces.of[left]);
            if bounds[outer].contains(bounds[piece]) {
                sets.join(outer, piece);
            }
        }
    }
    let merged = sets.into_components();
    pieces.of.iter_mut().for_each(|it| *it = merged.of[*it]);
    pieces.count = merged.count;
}

/// The foreground of a part's mask, in the frame's coordinates.
fn spans_in_frame(place: &Place, mask: &Mask) -> Vec<Span> {
    let [left, top, front] = place.origin.map(|at| at as usize);
    let runs = Runs::of(mask, Phase::Foreground);
    runs.iter()
        .map(|(_, xs, y, z)| Span::new(left + xs.start..left + xs.end, top + y, front + z))
        .collect()
}

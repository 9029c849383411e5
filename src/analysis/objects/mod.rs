//! Labels as *objects*, each of which can be worked on in its own box.
//!
//! An object is a connected piece of one label. Where holes are to be filled it also holds the pieces
//! of that label which lie in its holes. Once filled, objects can overlap.

mod gaps;
mod layers;
mod parts;

use rustc_hash::FxHashMap;

pub(crate) use parts::{Grouping, Place};

use super::clean::{Cleaned, Cleaner, FillHoles};
use super::neighbours::{Point, check_extent};
use super::runs::Runs;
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
    /// See [`layers`]. Filling a hole brings an object no nearer to any outside that hole.
    layer: usize,
    /// In raster order, as they were before any hole was filled.
    spans: Vec<Span>,
    bounds: Bounds,
    pixels: u64,
    /// The gaps that filling has closed. Other objects may hold their pixels too.
    filled: Vec<Span>,
    /// Whether one of those lies on another object of its layer, so that they cannot share a part.
    covers_its_layer: bool,
}

/// The object of each of the labels' runs.
struct Owners {
    objects: Components,
    layers: Vec<usize>,
    in_speck: Vec<bool>,
}

impl Owners {
    fn is_in_layer(&self, run: usize, layer: usize) -> bool {
        !self.in_speck[run] && self.layers[self.objects.of[run]] == layer
    }
}

impl<'a> Objects<'a> {
    pub(crate) fn of(labels: &'a Labels) -> Result<Self, Error> {
        Ok(Self::find(labels, None)?.0)
    }

    /// Cleans each label as if it were alone in the frame.
    pub(crate) fn cleaned(
        labels: &'a Labels,
        cleaner: &Cleaner,
        monitor: Monitor,
    ) -> Result<Self, Error> {
        let (mut objects, owners) = Self::find(labels, cleaner.is_active().then_some(cleaner))?;
        if !cleaner.fills() {
            return Ok(objects);
        }
        let groups = Vec::from_iter((0..objects.list.len()).map(|index| vec![index]));
        let fill = |index: usize| objects.holes_to_fill(&objects.list[index], cleaner, monitor);
        let changes = objects.map_groups(&groups, true, monitor, fill)?;
        for (object, holes) in objects.list.iter_mut().zip(changes) {
            object.filled = holes.concat();
            let pixels = pixels_in(&object.filled);
            objects.cleaned.holes_filled += holes.len() as u64;
            objects.cleaned.pixels_filled += pixels;
            object.pixels += pixels;
            object.covers_its_layer = object.filled.iter().any(|gap| {
                let mut covered = labels.runs_in(gap.xs(), gap.y as usize, gap.z as usize);
                covered.any(|run| owners.is_in_layer(run, object.layer))
            });
        }
        Ok(objects)
    }

    fn holes_to_fill(
        &self,
        object: &Object,
        cleaner: &Cleaner,
        monitor: Monitor,
    ) -> Result<Vec<Vec<Span>>, Error> {
        let planar = cleaner.slices || !self.shape().is_volume();
        let mut holes = gaps::holes(&object.spans, cleaner.connectivity, planar);
        match cleaner.fill_holes {
            FillHoles::None => holes.clear(),
            FillHoles::UpTo(most) => holes.retain(|hole| pixels_in(hole) <= most),
            FillHoles::Auto if !holes.is_empty() => {
                let (origin, shape) = self.box_around(object.bounds);
                let mut mask = Mask::try_new(shape)?;
                object.paint(origin, &mut mask);
                let mut in_box = holes.clone();
                in_box
                    .iter_mut()
                    .flatten()
                    .for_each(|it| *it = it.relative_to(origin));
                let in_box = Vec::from_iter(in_box.iter().map(Vec::as_slice));
                let mut are_small = cleaner.fill_small(&mut mask, &in_box, monitor)?.into_iter();
                holes.retain(|_| are_small.next() == Some(true));
            }
            FillHoles::Auto | FillHoles::All => {}
        }
        Ok(holes)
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
        self.list
            .iter()
            .for_each(|object| object.paint([0; 3], &mut mask));
        Ok(mask)
    }

    /// Also drops the cleaner's specks.
    fn find(labels: &'a Labels, cleaner: Option<&Cleaner>) -> Result<(Self, Owners), Error> {
        check_extent(labels.shape())?;
        let label_of = |run: usize| labels.label_of(run);
        let runs = Runs::of_labels(labels).planar(cleaner.is_some_and(|it| it.slices));
        let pieces =
            |connectivity| runs.components_where(connectivity, |a, b| label_of(a) == label_of(b));
        let mut objects = pieces(Connectivity::Eight);

        let mut cleaned = Cleaned::default();
        let in_speck = match cleaner.filter(|it| it.min_object > 1) {
            None => vec![false; runs.len()],
            Some(it) if it.connectivity == Connectivity::Eight => {
                find_specks(&runs, &objects, it.min_object, &mut cleaned)
            }
            Some(it) => find_specks(&runs, &pieces(it.connectivity), it.min_object, &mut cleaned),
        };
        if cleaner.is_some_and(Cleaner::fills) {
            adopt_islands(&runs, label_of, &mut objects);
        }

        let mut span_counts = vec![0; objects.count];
        objects.of.iter().for_each(|&it| span_counts[it] += 1);
        let layers = layers::assign(&runs, &objects);
        let mut list = Vec::with_capacity(objects.count);
        runs.iter().for_each(|(run, xs, y, z)| {
            let number = objects.of[run];
            if number == list.len() {
                list.push(Object {
                    label: label_of(run),
                    layer: layers[number],
                    spans: Vec::with_capacity(span_counts[number]),
                    bounds: Bounds::EMPTY,
                    pixels: 0,
                    filled: Vec::new(),
                    covers_its_layer: false,
                });
            }
            if !in_speck[run] {
                list[number].spans.push(Span::new(xs, y, z));
            }
        });
        list.retain(|object| !object.spans.is_empty());
        for object in &mut list {
            object.bounds = Bounds::of_spans(&object.spans);
            object.pixels = pixels_in(&object.spans);
        }
        let found = Self {
            labels,
            list,
            cleaned,
        };
        Ok((
            found,
            Owners {
                objects,
                layers,
                in_speck,
            },
        ))
    }
}

impl Object {
    /// Draws it into a box that starts at `origin`.
    fn paint(&self, origin: Point, mask: &mut Mask) {
        for span in self.spans.iter().chain(&self.filled) {
            span.relative_to(origin).paint(mask);
        }
    }
}

/// For each run, whether its piece has fewer than `min_object` pixels. Those pieces are counted.
fn find_specks(
    runs: &Runs,
    pieces: &Components,
    min_object: u64,
    cleaned: &mut Cleaned,
) -> Vec<bool> {
    let mut sizes = vec![0; pieces.count];
    for (run, &piece) in pieces.of.iter().enumerate() {
        sizes[piece] += runs.span(run).len() as u64;
    }
    for size in sizes.iter().filter(|&&size| size < min_object) {
        cleaned.objects_removed += 1;
        cleaned.pixels_removed += size;
    }
    pieces.of.iter().map(|&it| sizes[it] < min_object).collect()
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
    for (y, z, row) in runs.rows() {
        for run in row.clone() {
            let piece = pieces.of[run];
            if piece == first_runs.len() {
                first_runs.push((run, row.start));
            }
            bounds[piece] = bounds[piece].union(Bounds::of_span(Span::new(runs.span(run), y, z)));
        }
    }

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

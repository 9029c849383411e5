//! Finding the small objects, or the enclosed holes, of a mask of any size.
//!
//! The mask is cut into bands of planes: rows of an image, or slices of a volume. Threads label the
//! runs of one band each. A band begins with a copy of the last plane of the band before, the *seam*,
//! so both bands list the seam's runs in the same order, and joining them takes no geometry.
//!
//! Bands are then joined in order. Invariant: each region that lies wholly before the latest seam has
//! been handed on, and each that reaches it is one [`Fragment`]. A fragment forgets its runs once it
//! is too large or open to the outside. So memory follows the outline of the regions that cross one
//! seam, and not the size of the mask.

use std::ops::Range;

use rayon::prelude::*;

use crate::analysis::runs::{Phase, Runs, meets_frame};
use crate::analysis::sets::{Components, DisjointSets};
use crate::analysis::spans::Span;
use crate::job::Monitor;
use crate::{Connectivity, Error, Mask, Shape};

/// The words of a band, whose runs then fit a core's cache.
const BAND_WORDS: usize = 1 << 14;
/// A band of fewer planes would spend too much on its seam.
const FEWEST_PLANES: usize = 16;
/// Bands that each thread labels before they are joined, which evens out their costs.
const BANDS_PER_THREAD: usize = 8;

/// Which connected regions are wanted. Background that reaches the frame never is.
#[derive(Clone, Copy)]
pub(super) struct Query {
    pub(super) phase: Phase,
    /// That of the phase.
    pub(super) connectivity: Connectivity,
    pub(super) planar: bool,
    pub(super) most_pixels: u64,
}

/// Whole regions, each as its spans in no particular order.
#[derive(Default)]
pub(super) struct Regions {
    pub(super) spans: Vec<Span>,
    /// Where each region's spans end.
    ends: Vec<usize>,
}

impl Regions {
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &[Span]> {
        let starts = [0].iter().chain(&self.ends);
        starts
            .zip(&self.ends)
            .map(|(&start, &end)| &self.spans[start..end])
    }

    fn push(&mut self, spans: &[Span]) {
        self.spans.extend_from_slice(spans);
        self.ends.push(self.spans.len());
    }
}

/// What decides whether a region is wanted. Both fields only grow as its parts are added up.
#[derive(Clone, Copy, Default)]
struct Tally {
    pixels: u64,
    is_outside: bool,
}

/// The known part of a region that reaches a seam.
#[derive(Default)]
struct Fragment {
    tally: Tally,
    /// Empty if the region is not wanted.
    spans: Vec<Span>,
}

/// One band, labelled by itself.
struct Band {
    /// The wanted regions that reach neither seam.
    whole: Regions,
    fragments: Vec<Fragment>,
    /// The fragment of each run in the seam with the band before.
    first_seam: Vec<usize>,
    /// The same for the seam with the band after.
    last_seam: Vec<usize>,
}

/// Where the spans of one of a band's regions go.
#[derive(Clone, Copy)]
enum Destination {
    Nowhere,
    /// To this index of [`Band::whole`]'s spans, and on from there.
    Whole(usize),
    Fragment(usize),
}

/// The regions that reach the latest seam.
#[derive(Default)]
struct Frontier {
    fragments: Vec<Fragment>,
    /// The fragment of each run in the seam.
    seam: Vec<usize>,
}

impl Query {
    fn wants(self, tally: Tally) -> bool {
        !tally.is_outside && tally.pixels <= self.most_pixels
    }

    /// Calls `visit` on all wanted regions, some at a time, in an order that the mask alone decides.
    pub(super) fn find(
        self,
        mask: &Mask,
        monitor: Monitor,
        mut visit: impl FnMut(Regions),
    ) -> Result<(), Error> {
        let mut frontier = Frontier::default();
        for wave in waves(mask.shape()) {
            for band in self.label_all(mask, &wave, monitor)? {
                visit(frontier.advance(band, self));
            }
        }
        Ok(())
    }

    /// Gives the wanted regions to the other phase. Returns their number, and that of their pixels.
    pub(super) fn flip(self, mask: &mut Mask, monitor: Monitor) -> Result<(u64, u64), Error> {
        let mut frontier = Frontier::default();
        let mut regions = 0;
        let mut pixels = 0;
        for wave in waves(mask.shape()) {
            for band in self.label_all(mask, &wave, monitor)? {
                // These end before the latest seam, so no band that is still to come sees them.
                let finished = frontier.advance(band, self);
                regions += finished.len() as u64;
                for span in finished.spans {
                    pixels += u64::from(span.end - span.start);
                    match self.phase {
                        Phase::Foreground => span.erase(mask),
                        Phase::Background => span.paint(mask),
                    }
                }
            }
        }
        Ok((regions, pixels))
    }

    fn label_all(
        self,
        mask: &Mask,
        bands: &[Range<usize>],
        monitor: Monitor,
    ) -> Result<Vec<Band>, Error> {
        let label = |planes: &Range<usize>| {
            monitor.check()?;
            Ok(self.label(mask, planes.clone()))
        };
        match bands {
            [only] => Ok(vec![label(only)?]),
            _ => bands.par_iter().map(label).collect(),
        }
    }

    fn label(self, mask: &Mask, own_planes: Range<usize>) -> Band {
        let shape = mask.shape();
        let (plane_count, plane_rows) = planes(shape);
        let first_plane = own_planes.start.saturating_sub(1);
        let depth = own_planes.end - first_plane;
        let (band_shape, [first_y, first_z]) = if shape.is_volume() {
            let band = Shape::volume(shape.width(), shape.height(), depth);
            (band, [0, first_plane])
        } else {
            (Shape::image(shape.width(), depth), [first_plane, 0])
        };
        let words = &mask.words()[first_plane * plane_rows * shape.words_per_row()..];
        let runs = Runs::of_words(band_shape, words, self.phase).planar(self.planar);
        let regions = runs.components(self.connectivity);

        // The first seam's pixels are counted by the band before.
        let borrowed_rows = (own_planes.start - first_plane) * plane_rows;
        let own_rows = || {
            let rows = runs.rows().skip(borrowed_rows);
            rows.map(|(y, z, runs)| (first_y + y, first_z + z, runs))
        };
        let mut tallies = vec![Tally::default(); regions.count];
        let mut span_counts = vec![0; regions.count];
        own_rows().for_each(|(y, z, row)| {
            for run in row {
                let span = runs.span(run);
                let tally = &mut tallies[regions.of[run]];
                tally.pixels += span.len() as u64;
                tally.is_outside |=
                    self.phase == Phase::Background && meets_frame(shape, self.planar, &span, y, z);
                span_counts[regions.of[run]] += 1;
            }
        });

        let lent_rows = usize::from(own_planes.end < plane_count) * plane_rows;
        let seams = [
            runs.in_rows(0..borrowed_rows),
            runs.in_rows(band_shape.rows() - lent_rows..band_shape.rows()),
        ];
        let (mut band, mut destinations) = self.lay_out(&regions, seams, &tallies, &span_counts);
        if !tallies.iter().any(|&tally| self.wants(tally)) {
            return band;
        }
        own_rows().for_each(|(y, z, row)| {
            for run in row {
                let span = Span::new(runs.span(run), y, z);
                match &mut destinations[regions.of[run]] {
                    Destination::Nowhere => {}
                    Destination::Whole(next) => {
                        band.whole.spans[*next] = span;
                        *next += 1;
                    }
                    Destination::Fragment(index) => band.fragments[*index].spans.push(span),
                }
            }
        });
        band
    }

    /// A band that lacks only its spans, and where those of each region belong.
    fn lay_out(
        self,
        regions: &Components,
        seams: [Range<usize>; 2],
        tallies: &[Tally],
        span_counts: &[usize],
    ) -> (Band, Vec<Destination>) {
        let mut fragments = Vec::new();
        let mut fragment_of = vec![None; regions.count];
        let [first_seam, last_seam] = seams.map(|runs| {
            let fragment = |&region: &usize| {
                *fragment_of[region].get_or_insert_with(|| {
                    fragments.push(Fragment {
                        tally: tallies[region],
                        spans: Vec::new(),
                    });
                    fragments.len() - 1
                })
            };
            regions.of[runs].iter().map(fragment).collect()
        });

        let mut ends = Vec::new();
        let mut end = 0;
        let destination = |region: usize| match fragment_of[region] {
            _ if !self.wants(tallies[region]) => Destination::Nowhere,
            Some(fragment) => Destination::Fragment(fragment),
            None => {
                let start = end;
                end += span_counts[region];
                ends.push(end);
                Destination::Whole(start)
            }
        };
        let destinations = (0..regions.count).map(destination).collect();
        let spans = vec![Span::default(); end];
        let band = Band {
            whole: Regions { spans, ends },
            fragments,
            first_seam,
            last_seam,
        };
        (band, destinations)
    }
}

impl Frontier {
    /// Moves past the next band. Returns the wanted regions that end in it.
    fn advance(&mut self, band: Band, query: Query) -> Regions {
        let earlier = self.fragments.len();
        let mut sets = DisjointSets::new(earlier + band.fragments.len());
        for (&before, &after) in self.seam.iter().zip(&band.first_seam) {
            sets.join(before, earlier + after);
        }
        let regions = sets.into_components();
        let mut merged = Vec::new();
        merged.resize_with(regions.count, Fragment::default);
        let fragments = self.fragments.drain(..).chain(band.fragments);
        for (fragment, &region) in fragments.zip(&regions.of) {
            merged[region].absorb(fragment, query);
        }

        let mut carried_as = vec![None; regions.count];
        self.seam.clear();
        for fragment in band.last_seam {
            let region = regions.of[earlier + fragment];
            self.seam.push(*carried_as[region].get_or_insert_with(|| {
                self.fragments.push(std::mem::take(&mut merged[region]));
                self.fragments.len() - 1
            }));
        }
        // What was carried on, and what is not wanted, has no spans here.
        let mut finished = band.whole;
        for region in merged.iter().filter(|region| !region.spans.is_empty()) {
            finished.push(&region.spans);
        }
        finished
    }
}

impl Fragment {
    fn absorb(&mut self, mut other: Self, query: Query) {
        self.tally.pixels += other.tally.pixels;
        self.tally.is_outside |= other.tally.is_outside;
        if !query.wants(self.tally) {
            self.spans = Vec::new();
            return;
        }
        // Copying the shorter list keeps a region that crosses many bands from costing their square.
        if self.spans.len() < other.spans.len() {
            std::mem::swap(&mut self.spans, &mut other.spans);
        }
        self.spans.append(&mut other.spans);
    }
}

/// The number of planes, and the rows in each.
fn planes(shape: Shape) -> (usize, usize) {
    if shape.is_volume() {
        (shape.depth(), shape.height())
    } else {
        (shape.height(), 1)
    }
}

/// The planes of each band, in groups that are labelled together.
fn waves(shape: Shape) -> Vec<Vec<Range<usize>>> {
    if shape.pixels() == 0 {
        return Vec::new();
    }
    let (count, rows) = planes(shape);
    let per_band = (BAND_WORDS / (rows * shape.words_per_row())).max(FEWEST_PLANES);
    let starts = (0..count).step_by(per_band);
    let bands = Vec::from_iter(starts.map(|start| start..count.min(start + per_band)));
    // Even asking for the number of threads would start the pool.
    if bands.len() == 1 {
        return vec![bands];
    }
    let per_wave = BANDS_PER_THREAD * rayon::current_num_threads();
    bands.chunks(per_wave).map(<[_]>::to_vec).collect()
}

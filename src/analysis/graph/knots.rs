//! Knots: the parts of a skeleton that are not plain lines.
//!
//! Take the pixels as a graph whose edges are their [links](Grid::links). A pixel with two links that is
//! on no [empty cycle](cycles) is on a plain line. Of the others, each with at most one link is a knot by
//! itself, a free end or an isolated point. The rest are junction pixels, and each linked group of them
//! is one knot: a fork, a thick spot on a line, or the whole wall around a cavity.
//!
//! A knot shrinks to one pixel, its *hub*, and this keeps the skeleton's topology:
//!
//! 1. A breadth-first search from the hub gives a spanning tree. Shrinking a tree changes no loop, and
//!    its paths are the shortest ways from the hub to the knot's *exits*, the links that leave it.
//! 2. Each link of the knot outside the tree closes one cycle with it, and every cycle in the knot is
//!    the sum of those that its links outside the tree close.
//! 3. So an empty cycle says that the cycles of its links outside the tree sum to no loop. All empty
//!    cycles lie inside knots, since no pixel of a plain line is on one. [`Relations`] strikes out one
//!    link for each independent statement of that kind, and each link that is left is a real loop.
//!
//! Hence nodes - branches = components - loops, for any mask. Each step costs a constant for each pixel,
//! but for the few relations that need general elimination.

use super::cycles::{self, Cycle, Relations, has_several};
use super::lines::KnotPixel;
use crate::analysis::index::PixelIndex;
use crate::analysis::neighbours::{Grid, Point, cells, step};
use crate::job::Monitor;
use crate::{Error, Shape};

/// A way from a knot's hub to its rim may always take this many steps; see [`Knot::way`].
const FREE_STEPS: usize = 32;

/// In place of a rank: a junction pixel that no search has reached yet.
const UNREACHED: usize = usize::MAX;
/// In place of a rank: a pixel that is a knot by itself.
const ALONE: usize = usize::MAX - 1;

/// One knot, with the tree of shortest ways from its hub.
#[derive(Default)]
pub(super) struct Knot {
    /// The hub, then the others in the order of the search. An index here is a pixel's *rank*.
    pub(super) pixels: Vec<Point>,
    /// For each rank, the next on the way to the hub.
    parents: Vec<usize>,
    /// The links that leave the knot, as a rank and a cell.
    pub(super) exits: Vec<(usize, usize)>,
    /// One link for each loop inside the knot, as two ranks, the higher first. They are in the order of
    /// the higher rank.
    pub(super) loops: Vec<(usize, usize)>,
}

impl Knot {
    /// The pixels from `rank` to the hub.
    ///
    /// Where a dithered area makes one huge knot with a loop at every pixel, the ways would add up to far
    /// more than the knot. There each goes a short distance and then jumps to the hub.
    pub(super) fn way(&self, rank: usize) -> impl Iterator<Item = Point> {
        let steps = FREE_STEPS * self.pixels.len().div_ceil(self.degree().max(1));
        let ranks = std::iter::successors(Some(rank), |&rank| Some(self.parents[rank]));
        ranks
            .take_while(|&rank| rank != 0)
            .take(steps)
            .chain([0])
            .map(|rank| self.pixels[rank])
    }

    pub(super) fn degree(&self) -> usize {
        self.exits.len() + 2 * self.loops.len()
    }

    /// The rank of the first pixel that is nearest to the centroid.
    fn most_central(&self) -> usize {
        // Offsets are scaled by the count, which keeps them whole.
        let count = self.pixels.len() as i128;
        let sum = |axis: usize| self.pixels.iter().map(|it| i128::from(it[axis])).sum();
        let sums: [i128; 3] = [0, 1, 2].map(sum);
        let offset = |pixel: &Point, k: usize| to_float(i128::from(pixel[k]) * count - sums[k]);
        let distance = |pixel: &Point| (0..3).map(|k| offset(pixel, k).powi(2)).sum::<f64>();
        let distances = self.pixels.iter().map(distance).enumerate();
        let nearest = distances.min_by(|a, b| a.1.total_cmp(&b.1));
        nearest.expect("a knot has a pixel").0
    }
}

/// Converting all 128 bits is a slow library call, and hardly ever needed.
#[inline]
fn to_float(number: i128) -> f64 {
    #[cold]
    fn wide(number: i128) -> f64 {
        number as f64
    }
    i64::try_from(number).map_or_else(|_| wide(number), |narrow| narrow as f64)
}

/// Gathers the knots of a skeleton, one after another. A *place* is an index into the list of all their
/// pixels.
pub(super) struct Knots<'a> {
    grid: Grid,
    monitor: Monitor<'a>,
    all: &'a [KnotPixel],
    index: PixelIndex,
    /// For each place, the rank in its own knot. No two knots are linked, so the ranks that an earlier
    /// knot left behind are never met by a search; they only mark its pixels as gathered.
    ranks: Vec<usize>,
    /// The current knot. Its buffers serve for all.
    knot: Knot,
    /// For each of its ranks, the place.
    places: Vec<usize>,
    /// For each of its ranks, the cells of the links to lower ranks.
    links_back: Vec<u32>,
}

impl<'a> Knots<'a> {
    /// `all` is in raster order.
    pub(super) fn new(
        grid: Grid,
        shape: Shape,
        all: &'a [KnotPixel],
        monitor: Monitor<'a>,
    ) -> Self {
        let first_rank = |pixel: &KnotPixel| {
            let is_junction = has_several(grid.links(pixel.around));
            if is_junction { UNREACHED } else { ALONE }
        };
        Self {
            grid,
            monitor,
            all,
            index: PixelIndex::new(shape, all.iter().map(|pixel| pixel.point)),
            ranks: all.iter().map(first_rank).collect(),
            knot: Knot::default(),
            places: Vec::new(),
            links_back: Vec::new(),
        }
    }

    /// The knot of the pixel at `place`, unless it has been gathered before.
    ///
    /// The hub is the most central pixel. But that of a mere thickening of a line is one of its two
    /// exits, and that of a thick end is the pixel farthest from its exit, so that lines stay straight
    /// and keep their length.
    pub(super) fn gather(&mut self, place: usize) -> Result<Option<&Knot>, Error> {
        if ![UNREACHED, ALONE].contains(&self.ranks[place]) {
            return Ok(None);
        }
        self.search_from(place)?;
        if self.knot.pixels.len() > 1 {
            self.move_hub_to(self.knot.most_central())?;
            self.keep_real_loops()?;
            let exits = self.knot.exits.len();
            if self.knot.loops.is_empty() && matches!(exits, 1 | 2) {
                self.move_hub_to(self.knot.exits[0].0)?;
                if exits == 1 {
                    self.move_hub_to(self.knot.pixels.len() - 1)?;
                }
                // The number of real loops does not depend on the tree.
                self.knot.loops.clear();
            }
        }
        Ok(Some(&self.knot))
    }

    fn move_hub_to(&mut self, rank: usize) -> Result<(), Error> {
        if rank == 0 {
            return Ok(());
        }
        for &place in &self.places {
            self.ranks[place] = UNREACHED;
        }
        self.search_from(self.places[rank])
    }

    /// The breadth-first search. It lists every link outside its tree as a loop, once: when it is at
    /// the link's end of higher rank.
    fn search_from(&mut self, hub: usize) -> Result<(), Error> {
        let knot = &mut self.knot;
        knot.pixels.clear();
        knot.parents.clear();
        knot.exits.clear();
        knot.loops.clear();
        self.places.clear();
        self.links_back.clear();

        self.places.push(hub);
        knot.parents.push(0);
        if self.ranks[hub] == ALONE {
            let KnotPixel { point, around } = self.all[hub];
            knot.pixels.push(point);
            knot.exits
                .extend(cells(self.grid.links(around)).map(|cell| (0, cell)));
            return Ok(());
        }
        self.ranks[hub] = 0;
        while let Some(&place) = self.places.get(knot.pixels.len()) {
            self.monitor.check()?;
            let rank = knot.pixels.len();
            let KnotPixel { point, around } = self.all[place];
            let mut links_back = 0;
            for cell in cells(self.grid.links(around)) {
                let neighbour = self.index.find(step(point, cell));
                match neighbour.map(|place| (place, self.ranks[place])) {
                    None | Some((_, ALONE)) => knot.exits.push((rank, cell)),
                    Some((place, UNREACHED)) => {
                        self.ranks[place] = self.places.len();
                        self.places.push(place);
                        knot.parents.push(rank);
                    }
                    Some((_, other)) if other < rank => {
                        links_back |= 1 << cell;
                        if other != knot.parents[rank] {
                            knot.loops.push((rank, other));
                        }
                    }
                    Some(_) => {}
                }
            }
            knot.pixels.push(point);
            self.links_back.push(links_back);
        }
        Ok(())
    }

    /// Step 3 of the module's argument.
    fn keep_real_loops(&mut self) -> Result<(), Error> {
        let loops = &self.knot.loops;
        if loops.is_empty() {
            return Ok(());
        }
        // The loops whose higher end is `rank` are `starts[rank]..starts[rank + 1]`.
        let mut starts = Vec::with_capacity(self.places.len() + 1);
        for (index, &(rank, _)) in loops.iter().enumerate() {
            starts.resize(rank + 1, index);
        }
        starts.resize(self.places.len() + 1, loops.len());
        let loop_of_link = |one: usize, other: usize| {
            let higher = one.max(other);
            (starts[higher]..starts[higher + 1]).find(|&index| loops[index].1 == one.min(other))
        };

        let mut relations = Relations::new(loops.len());
        let mut outside_tree = Vec::new();
        // An empty cycle is taken at its pixel of highest rank, which has two links back along it.
        for (rank, &links_back) in self.links_back.iter().enumerate() {
            if !has_several(links_back) {
                continue;
            }
            self.monitor.check()?;
            let KnotPixel { point, around } = self.all[self.places[rank]];
            cycles::each_through(around, links_back, |Cycle { others, .. }| {
                outside_tree.clear();
                let mut previous = rank;
                for &cell in others {
                    let place = self.index.find(step(point, cell));
                    let next = self.ranks[place.expect("an empty cycle lies in one knot")];
                    if next > rank {
                        return;
                    }
                    outside_tree.extend(loop_of_link(previous, next));
                    previous = next;
                }
                outside_tree.extend(loop_of_link(previous, rank));
                relations.add(&outside_tree);
            });
        }

        let mut is_real = relations.solve();
        let mut numbers = 0..;
        self.knot
            .loops
            .retain(|_| numbers.next().is_some_and(&mut is_real));
        Ok(())
    }
}

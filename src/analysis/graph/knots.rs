//! Knots: the parts of a skeleton that are not plain lines.
//!
//! Take the pixels as a graph whose edges are their [links](Grid::links). A pixel with two links that is
//! on no [empty cycle](cycles) is on a plain line. Of the others, each with at most one link is a knot by
//! itself, a free end or an isolated point. The rest are junction pixels, and each linked group of them
//! is one knot: a fork, a thick spot on a line, or the whole wall around a cavity.
//!
//! A knot shrinks to one pixel, its *hub*, which loses any cavity but keeps components and loops:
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

use std::hint::black_box;

use super::cycles::{self, Cycle, Relations, has_several};
use super::lines::KnotPixel;
use crate::analysis::index::PixelIndex;
use crate::analysis::neighbours::{CENTRE, Grid, Point, cells, reverse, step};
use crate::analysis::sets::DisjointSets;
use crate::job::Monitor;
use crate::{Error, Shape};

/// A way from a knot's hub to its rim may always take this many steps; see [`Knot::way`].
const FREE_STEPS: usize = 32;
/// A knot of fewer pixels is not worth sketching.
const FEWEST_SKETCHED: usize = 1000;
/// Ranks whose pixels are read from memory together.
const READ_AHEAD: usize = 64;
/// The cells that come before the centre in raster order.
const EARLIER_CELLS: u32 = (1 << CENTRE) - 1;
/// In place of a rank: the search has not reached the pixel yet.
const UNREACHED: u32 = u32::MAX;

/// How closely large knots are looked at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::analysis) enum Detail {
    Full,
    /// A large knot that is sure to be a junction is only *sketched*: it gets its hub and its exits,
    /// straight ways between them, and no loops. Its branches then come out too short, never too long.
    Sketch,
}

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
    /// See [`Detail::Sketch`]. Its pixels are only the hub and those of the exits.
    pub(super) is_sketch: bool,
}

impl Knot {
    /// The pixels from `rank` to the hub.
    ///
    /// Where a dithered area makes one huge knot with a loop at every pixel, the ways would add up to far
    /// more than the knot. There each goes a short distance and then jumps to the hub.
    pub(super) fn way(&self, rank: usize) -> impl Iterator<Item = Point> {
        // All ways together get about `FREE_STEPS` steps for each pixel of the knot.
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

    fn clear(&mut self) {
        self.pixels.clear();
        self.parents.clear();
        self.exits.clear();
        self.loops.clear();
        self.is_sketch = false;
    }
}

/// A pixel of the current knot. A wall is far larger than any cache, so all that the search needs of a
/// pixel lies together, in half a cache line.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Vertex {
    pixel: KnotPixel,
    /// The cells of its links that stay in the knot.
    inner_links: u32,
    rank: u32,
    /// Where the vertices that those lead to start in [`Knots::neighbours`].
    first_neighbour: usize,
}

/// The knots of a skeleton, in the raster order of their first pixels. A *place* is an index into the
/// list of all their pixels.
pub(super) struct Knots<'a> {
    grid: Grid,
    monitor: Monitor<'a>,
    all: &'a [KnotPixel],
    index: PixelIndex,
    /// For each place, the cells of its links that stay in its knot.
    inner_links: Vec<u32>,
    /// The places of knot `k` are `members[starts[k]..starts[k + 1]]`.
    members: Vec<usize>,
    starts: Vec<usize>,

    /// The current knot. Its buffers, and those below, serve for all.
    knot: Knot,
    /// Its pixels, in raster order.
    vertices: Vec<Vertex>,
    /// For each place in it, the index in `vertices`.
    vertex_of: Vec<u32>,
    /// The vertices that each vertex is linked to, in the order of their cells.
    neighbours: Vec<u32>,
    /// The vertex of each rank.
    queue: Vec<u32>,
    /// The links outside the tree whose higher end is `rank` start at `knot.loops[first_loops[rank]]`,
    /// until the search ends and the empty ones are dropped.
    first_loops: Vec<usize>,
}

impl<'a> Knots<'a> {
    /// Groups the pixels, which are in raster order, by joining each to the earlier ones it is linked to.
    pub(super) fn new(
        grid: Grid,
        shape: Shape,
        all: &'a [KnotPixel],
        monitor: Monitor<'a>,
    ) -> Result<Self, Error> {
        if all.len() >= UNREACHED as usize {
            return Err(Error::OutOfMemory { shape });
        }
        let index = PixelIndex::new(shape, all.iter().map(|pixel| pixel.point));
        let is_junction = |place: &usize| has_several(grid.links(all[*place].around));
        let mut inner_links = vec![0; all.len()];
        let mut sets = DisjointSets::new(all.len());
        for place in (0..all.len()).filter(is_junction) {
            monitor.check()?;
            let KnotPixel { point, around } = all[place];
            for cell in cells(grid.links(around) & EARLIER_CELLS) {
                if let Some(other) = index.find(step(point, cell)).filter(is_junction) {
                    inner_links[place] |= 1 << cell;
                    inner_links[other] |= 1 << reverse(cell);
                    sets.join(other, place);
                }
            }
        }
        let (members, starts) = sets.into_components().members();
        Ok(Self {
            grid,
            monitor,
            all,
            index,
            inner_links,
            members,
            starts,
            knot: Knot::default(),
            vertices: Vec::new(),
            vertex_of: vec![0; all.len()],
            neighbours: Vec::new(),
            queue: Vec::new(),
            first_loops: Vec::new(),
        })
    }

    pub(super) fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn first_pixel(&self, number: usize) -> Point {
        self.all[self.members_of(number)[0]].point
    }

    /// The hub is the most central pixel. But that of a mere thickening of a line is one of its two
    /// exits, and that of a thick end is the pixel farthest from its exit, so that lines stay straight
    /// and keep their length.
    pub(super) fn gather(&mut self, number: usize, detail: Detail) -> Result<&Knot, Error> {
        let central = self.most_central(number);
        // Breaking a tie between centres needs the search, so such a knot is not sketched.
        if let (Detail::Sketch, &[hub]) = (detail, &central[..])
            && self.sketch(number, hub)
        {
            return Ok(&self.knot);
        }
        self.load(number)?;
        // Of pixels that are equally central, the hub is the nearest by links to the first pixel.
        if central.len() > 1 {
            self.search(0, None)?;
        }
        let hub = central
            .into_iter()
            .min_by_key(|&it| self.vertices[it as usize].rank);
        let hub = hub.expect("a knot has a pixel");

        // It takes three pixels to make a cycle.
        let mut relations = (self.vertices.len() > 2).then(Relations::new);
        self.search(hub, relations.as_mut())?;
        if let Some(relations) = relations {
            // The relations number the cycles by their index in `loops`.
            let mut is_real = relations.solve();
            let mut numbers = 0..;
            self.knot
                .loops
                .retain(|_| numbers.next().is_some_and(&mut is_real));
        }

        let exits = self.knot.exits.len();
        if self.vertices.len() > 1 && self.knot.loops.is_empty() && matches!(exits, 1 | 2) {
            self.search(self.queue[self.knot.exits[0].0], None)?;
            if exits == 1 {
                self.search(self.queue[self.queue.len() - 1], None)?;
            }
        }
        Ok(&self.knot)
    }

    fn members_of(&self, number: usize) -> &[usize] {
        &self.members[self.starts[number]..self.starts[number + 1]]
    }

    /// The pixels that are nearest to a knot's centroid, as indices into its members.
    fn most_central(&self, number: usize) -> Vec<u32> {
        let points = self
            .members_of(number)
            .iter()
            .map(|&place| self.all[place].point.map(f64::from));
        let sums = points.clone().fold([0.0; 3], |sums, point| {
            [0, 1, 2].map(|axis| sums[axis] + point[axis])
        });
        // Offsets are scaled by the count, which keeps them whole, and so ties exact up to 2^53.
        let count = points.len() as f64;
        let mut least = f64::INFINITY;
        let mut nearest = Vec::new();
        for (member, point) in (0..).zip(points) {
            let distance = (0..3)
                .map(|axis| (point[axis] * count - sums[axis]).powi(2))
                .sum();
            if distance < least {
                least = distance;
                nearest.clear();
            }
            if distance == least {
                nearest.push(member);
            }
        }
        nearest
    }

    /// Makes the current knot a sketch, if it is one to sketch. Returns whether it is.
    fn sketch(&mut self, number: usize, hub: u32) -> bool {
        let members = &self.members[self.starts[number]..self.starts[number + 1]];
        if members.len() < FEWEST_SKETCHED {
            return false;
        }
        let hub = members[hub as usize];
        let exits =
            |place: usize| self.grid.links(self.all[place].around) & !self.inner_links[place];
        let rim = members.iter().filter(|&&it| it != hub && exits(it) != 0);
        let knot = &mut self.knot;
        knot.clear();
        for (rank, &place) in [hub].iter().chain(rim).enumerate() {
            knot.pixels.push(self.all[place].point);
            knot.parents.push(0);
            knot.exits
                .extend(cells(exits(place)).map(|cell| (rank, cell)));
        }
        // Three exits make a junction, whatever its loops.
        knot.is_sketch = knot.exits.len() > 2;
        knot.is_sketch
    }

    /// Fills `vertices` and `neighbours`. In raster order, looking up a neighbour stays in the cache.
    fn load(&mut self, number: usize) -> Result<(), Error> {
        let members = &self.members[self.starts[number]..self.starts[number + 1]];
        for (vertex, &place) in (0..).zip(members) {
            self.vertex_of[place] = vertex;
        }
        self.vertices.clear();
        self.vertices.reserve(members.len());
        self.neighbours.clear();
        for &place in members {
            self.monitor.check()?;
            let vertex = Vertex {
                pixel: self.all[place],
                inner_links: self.inner_links[place],
                rank: UNREACHED,
                first_neighbour: self.neighbours.len(),
            };
            for cell in cells(vertex.inner_links) {
                let other = self.index.find(step(vertex.pixel.point, cell));
                self.neighbours
                    .push(self.vertex_of[other.expect("an inner link ends in the knot")]);
            }
            self.vertices.push(vertex);
        }
        Ok(())
    }

    /// The breadth-first search. With `relations`, it lists each link outside its tree as a loop when it
    /// is at the link's end of higher rank, and states each empty cycle at its pixel of highest rank.
    fn search(&mut self, hub: u32, mut relations: Option<&mut Relations>) -> Result<(), Error> {
        self.vertices.iter_mut().for_each(|it| it.rank = UNREACHED);
        self.knot.clear();
        self.queue.clear();
        self.first_loops.clear();
        self.vertices[hub as usize].rank = 0;
        self.queue.push(hub);
        self.knot.parents.push(0);

        for rank in 0..self.vertices.len() {
            if rank % READ_AHEAD == READ_AHEAD - 1 {
                self.monitor.check()?;
                self.read_ahead(rank);
            }
            let vertex = self.vertices[self.queue[rank] as usize];
            let KnotPixel { point, around } = vertex.pixel;
            self.knot.pixels.push(point);
            for cell in cells(self.grid.links(around) & !vertex.inner_links) {
                self.knot.exits.push((rank, cell));
            }
            self.first_loops.push(self.knot.loops.len());

            let mut links_back = 0;
            for (cell, &neighbour) in
                cells(vertex.inner_links).zip(&self.neighbours[vertex.first_neighbour..])
            {
                let other = &mut self.vertices[neighbour as usize].rank;
                if *other == UNREACHED {
                    *other = self.queue.len() as u32;
                    self.queue.push(neighbour);
                    self.knot.parents.push(rank);
                } else if let Some(relations) = relations.as_mut().filter(|_| *other < vertex.rank)
                {
                    links_back |= 1 << cell;
                    if *other as usize != self.knot.parents[rank] {
                        self.knot.loops.push((rank, *other as usize));
                        relations.add_cycle();
                    }
                }
            }
            // A cycle enters and leaves its pixel of highest rank by links back.
            if let Some(relations) = relations.as_mut().filter(|_| has_several(links_back)) {
                cycles::each_through(around, links_back, |cycle| {
                    self.state(cycle, &vertex, relations)
                });
            }
        }
        Ok(())
    }

    /// Brings into the cache what the next ranks will need. The search would wait for each of these reads
    /// in turn, while here they overlap.
    fn read_ahead(&self, rank: usize) {
        /// The links of a pixel in a flat wall. A fixed number keeps the loops free of branches.
        const LINKS: usize = 4;
        let lists = self.queue[rank..]
            .iter()
            .take(READ_AHEAD)
            .filter_map(|&vertex| {
                self.neighbours[self.vertices[vertex as usize].first_neighbour..]
                    .first_chunk::<LINKS>()
            });
        let neighbours = lists
            .clone()
            .flatten()
            .map(|&it| &self.vertices[it as usize]);
        // One pass for each level of indirection: the lists, their vertices, and those vertices' lists.
        black_box(lists.fold(0, |any, list| any | list[0]));
        black_box(neighbours.clone().fold(0, |any, it| any | it.rank));
        black_box(neighbours.fold(0, |any, it| any | self.neighbours[it.first_neighbour]));
    }

    /// Step 3 of the module's argument, for an empty cycle through the vertex that the search is at.
    /// It is left for later if it has a pixel of higher rank.
    #[inline]
    fn state(&self, cycle: &Cycle, start: &Vertex, relations: &mut Relations) {
        // The ranks on the way round, which ends where it began.
        let mut ranks = [start.rank as usize; cycles::LONGEST + 1];
        let mut here = start;
        for (rank, &cell) in ranks[1..].iter_mut().zip(&cycle.steps) {
            // Neighbours are listed in the order of their cells.
            let links_before = (here.inner_links & ((1 << cell) - 1)).count_ones() as usize;
            here = &self.vertices[self.neighbours[here.first_neighbour + links_before] as usize];
            if here.rank > start.rank {
                return;
            }
            *rank = here.rank as usize;
        }
        // The start, a rank for each step, and the start again.
        let links = ranks[..cycle.steps.len() + 2].array_windows();
        relations
            .add(links.filter_map(|&[one, other]| self.loop_of(one.max(other), one.min(other))));
    }

    /// The number of the loop that the link between two ranks closes, unless it is in the tree.
    #[inline]
    fn loop_of(&self, higher: usize, lower: usize) -> Option<usize> {
        let is_outside_tree = self.knot.parents[higher] != lower;
        is_outside_tree.then(|| {
            let first = self.first_loops[higher];
            let others = self.knot.loops[first..].iter();
            first + others.take_while(|link| link.1 != lower).count()
        })
    }
}

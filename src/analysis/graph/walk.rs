//! Following the lines from knot to knot.
//!
//! A [knot](super::knots) becomes a node, unless it has two exits and no loop: then it is a mere
//! *thickening*, which a branch passes through. Every pixel outside the knots has exactly two links, so
//! a line that leaves a node runs on without a choice until it meets one. The walk erases those pixels
//! as it goes. Whatever is left once all nodes are done meets none, and is a ring.
//!
//! Pruning needs only the short branches, and may [cut](Scope::steps) the others.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::knots::{Detail, Knot, Knots};
use super::lines;
use super::skeleton::Skeleton;
use super::{Branch, Node, NodeKind};
use crate::Error;
use crate::analysis::neighbours::{Grid, Point, reverse, step};
use crate::job::Monitor;

/// A graph that has not been measured yet: its radii are zero, and so are its lengths, but for the infinite
/// ones of branches that were [cut](Scope::steps).
#[derive(Default)]
pub(in crate::analysis) struct Wiring {
    pub(in crate::analysis) nodes: Vec<Node>,
    pub(in crate::analysis) branches: Vec<Branch>,
    pub(in crate::analysis) points: Vec<Point>,
    /// All the pixels of each knot, those on no polyline included, as parts of `knot_pixels`.
    pub(in crate::analysis) knots: Vec<(Owner, Range<usize>)>,
    pub(in crate::analysis) knot_pixels: Vec<Point>,
    /// The nodes whose knots are only [sketched](Detail::Sketch), in ascending order.
    pub(in crate::analysis) sketches: Vec<usize>,
    pub(super) order: Order,
}

/// The order of a graph's nodes and branches.
///
/// Nodes: those of knots and then those of rings, each in the raster order of their first pixels.
/// Branches: the loops inside knots and then all others, each in the order of their source nodes.
#[derive(Default)]
pub(super) struct Order {
    /// For each node.
    pub(super) first_pixels: Vec<Point>,
    pub(super) nodes_of_knots: usize,
    pub(super) loops_in_knots: usize,
}

/// How much of a skeleton is looked at.
#[derive(Clone, Copy)]
pub(in crate::analysis) struct Scope {
    pub(in crate::analysis) knots: Detail,
    /// A branch with more pixels of plain line than this is *cut*: it ends there, in a node of no pixels. With
    /// such a limit, rings are left out too.
    pub(in crate::analysis) steps: Option<usize>,
}

impl Scope {
    pub(in crate::analysis) const ALL: Self = Self {
        knots: Detail::Full,
        steps: None,
    };
}

/// What a knot became.
#[derive(Clone, Copy)]
pub(in crate::analysis) enum Owner {
    Node(usize),
    /// A thickening along this branch.
    Branch(usize),
    /// A thickening that the walk has not come to.
    Nothing,
}

/// Where a line leaves a knot.
struct Port {
    knot: usize,
    /// The pixels from here to the knot's hub, as a part of `Walker::ways`.
    way: Range<usize>,
    cell: usize,
    /// The other port of a knot that is only a thickening.
    onward: Option<usize>,
    used: bool,
}

struct Walker<'a, S: Skeleton> {
    grid: Grid,
    skeleton: &'a S,
    /// The pixels outside knots that have not been walked yet.
    lines: &'a mut S::Lines,
    ports: Vec<Port>,
    /// Ports by their pixel and the cell that their line lies in.
    port_at: FxHashMap<(Point, usize), usize>,
    ways: Vec<Point>,
    most_steps: usize,
    wiring: Wiring,
}

/// `lines` are working memory.
pub(in crate::analysis) fn wire<S: Skeleton>(
    grid: Grid,
    skeleton: &S,
    lines: &mut S::Lines,
    scope: Scope,
    monitor: Monitor,
) -> Result<Wiring, Error> {
    let knot_pixels = lines::separate(grid, skeleton, lines, monitor)?;
    let mut walker = Walker {
        grid,
        skeleton,
        lines,
        ports: Vec::new(),
        port_at: FxHashMap::default(),
        ways: Vec::new(),
        most_steps: scope.steps.unwrap_or(usize::MAX),
        wiring: Wiring::default(),
    };
    let mut knots = Knots::new(grid, skeleton.shape(), &knot_pixels, monitor)?;
    for number in 0..knots.count() {
        let first_pixel = knots.first_pixel(number);
        walker.add_knot(knots.gather(number, scope.knots)?, first_pixel);
    }
    drop(knots);
    walker.wiring.order.nodes_of_knots = walker.wiring.nodes.len();
    walker.wiring.order.loops_in_knots = walker.wiring.branches.len();
    monitor.check()?;
    for port in 0..walker.ports.len() {
        monitor.check()?;
        walker.leave_by(port);
    }
    if scope.steps.is_none() {
        walker.walk_rings();
    }
    Ok(walker.wiring)
}

impl<S: Skeleton> Walker<'_, S> {
    fn add_knot(&mut self, knot: &Knot, first_pixel: Point) {
        let is_thickening = knot.exits.len() == 2 && knot.loops.is_empty();
        let first_port = self.ports.len();
        let node = self.wiring.nodes.len();
        for (index, &(rank, cell)) in knot.exits.iter().enumerate() {
            let start = self.ways.len();
            self.ways.extend(knot.way(rank));
            self.port_at
                .insert((knot.pixels[rank], cell), self.ports.len());
            let onward = is_thickening.then(|| first_port + 1 - index);
            let way = start..self.ways.len();
            self.ports.push(Port {
                knot: self.wiring.knots.len(),
                way,
                cell,
                onward,
                used: false,
            });
        }
        let start = self.wiring.knot_pixels.len();
        self.wiring.knot_pixels.extend(&knot.pixels);
        let owner = if is_thickening {
            Owner::Nothing
        } else {
            Owner::Node(node)
        };
        self.wiring
            .knots
            .push((owner, start..self.wiring.knot_pixels.len()));
        if is_thickening {
            return;
        }
        self.wiring.sketches.extend(knot.is_sketch.then_some(node));
        self.add_node(knot.pixels[0], knot.degree(), first_pixel);
        for &(one, other) in &knot.loops {
            let start = self.wiring.points.len();
            self.wiring.points.extend(knot.way(one));
            self.wiring.points[start..].reverse();
            self.wiring.points.extend(knot.way(other));
            self.add_branch(node, node, start);
        }
    }

    fn add_node(&mut self, position: Point, degree: usize, first_pixel: Point) {
        let kind = NodeKind::of_degree(degree);
        self.wiring.order.first_pixels.push(first_pixel);
        self.wiring.nodes.push(Node {
            kind,
            position,
            degree,
            radius: 0.0,
            label: None,
        });
    }

    /// The branch of the points from `start` on.
    fn add_branch(&mut self, source: usize, target: usize, start: usize) {
        let span = start..self.wiring.points.len();
        self.wiring.branches.push(Branch {
            source,
            target,
            span,
            length: 0.0,
            mean_radius: 0.0,
            label: None,
        });
    }

    fn node_of(&self, port: usize) -> usize {
        match self.wiring.knots[self.ports[port].knot].0 {
            Owner::Node(node) => node,
            Owner::Branch(_) | Owner::Nothing => unreachable!("no branch ends in a thickening"),
        }
    }

    /// Walks the branch that starts at a port, unless that is a thickening's or has been arrived at.
    fn leave_by(&mut self, port: usize) {
        let Port {
            way,
            cell,
            onward: None,
            used: false,
            ..
        } = &self.ports[port]
        else {
            return;
        };
        let start = self.wiring.points.len();
        self.wiring
            .points
            .extend(self.ways[way.clone()].iter().rev());
        let Some(arrival) = self.follow(self.ways[way.start], *cell) else {
            return self.cut(self.node_of(port), start);
        };
        self.ports[arrival].used = true;
        self.add_branch(self.node_of(port), self.node_of(arrival), start);
    }

    /// Ends the branch of the points from `start` on where the walk has stopped.
    fn cut(&mut self, source: usize, start: usize) {
        let last = self.wiring.points[self.wiring.points.len() - 1];
        self.add_branch(source, self.wiring.nodes.len(), start);
        self.add_node(last, 1, last);
        let branch = self.wiring.branches.last_mut();
        branch.expect("it was just added").length = f64::INFINITY;
    }

    /// Walks the rings, which are what is left once every node's branches are done.
    fn walk_rings(&mut self) {
        while let Some(first) = self.skeleton.first_of(self.lines) {
            let node = self.wiring.nodes.len();
            let start = self.wiring.points.len();
            let links = self.take(first).expect("it is on a line");
            self.add_node(first, 2, first);
            self.wiring.points.push(first);
            self.follow(first, links.trailing_zeros() as usize);
            self.add_branch(node, node, start);
        }
    }

    /// If a pixel is on a line and has not been walked, marks it as walked and returns its links.
    #[inline(always)]
    fn take(&mut self, pixel: Point) -> Option<u32> {
        let around = self.skeleton.take_from(self.grid, self.lines, pixel)?;
        Some(self.grid.links(around))
    }

    /// Appends the points beyond `here`, as far as a node. Returns its port, or none for a ring or a cut.
    fn follow(&mut self, mut here: Point, mut cell: usize) -> Option<usize> {
        let mut steps_left = self.most_steps;
        loop {
            here = step(here, cell);
            let back = reverse(cell);
            if let Some(links) = self.take(here) {
                let points = &mut self.wiring.points;
                let before = points.len();
                points.push(here);
                cell = (links & !(1 << back)).trailing_zeros() as usize;
                cell = self
                    .skeleton
                    .hurry(self.grid, self.lines, points, cell, steps_left);
                here = points[points.len() - 1];
                steps_left = steps_left.checked_sub(points.len() - before)?;
                continue;
            }
            // This is a knot, or else a pixel that has been walked: a ring's first, or the last before a cut.
            let Some(&entry) = self.port_at.get(&(here, back)) else {
                self.wiring.points.push(here);
                return None;
            };
            self.wiring
                .points
                .extend(&self.ways[self.ports[entry].way.clone()]);
            let Some(onward) = self.ports[entry].onward else {
                return Some(entry);
            };
            let exit = &self.ports[onward];
            self.wiring
                .points
                .extend(self.ways[exit.way.clone()].iter().rev().skip(1));
            self.wiring.knots[exit.knot].0 = Owner::Branch(self.wiring.branches.len());
            here = self.ways[exit.way.start];
            cell = exit.cell;
        }
    }
}

//! The graph while it is being worked on.

use glam::{BVec3, DVec3};

use super::ball::{self, Ball};
use super::parallel;

/// A closed line needs this many segments to enclose anything.
const FEWEST_IN_LOOP: usize = 4;

/// Lines that meet at nodes, and the objects that have no line.
///
/// A node has no position of its own: the lines that meet there all end on the same centre.
#[derive(Clone, Debug, Default)]
pub(super) struct Network {
    pub nodes: Vec<Node>,
    pub lines: Vec<Line>,
    pub dots: Vec<Dot>,
}

/// An object that is one ball.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dot {
    pub ball: Ball,
    pub label: Option<i64>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Node {
    /// The axes along which it may not move: all for an anchor, and one for an end on the frame.
    pub pinned: BVec3,
    /// Whether a line may turn sharply here.
    pub is_corner: bool,
    /// For a free end, whether its branch looked like a spur before the fit.
    pub is_doubtful: bool,
    /// For a free end, where the line would meet the outline if it ran on.
    pub tip: Option<DVec3>,
}

impl Node {
    pub fn pinned(pinned: BVec3) -> Self {
        Self {
            pinned,
            ..Self::default()
        }
    }

    /// Whether it must stay a node even where only two lines meet.
    pub fn is_joint(&self) -> bool {
        self.is_corner || self.pinned.any()
    }
}

#[derive(Clone, Debug)]
pub(super) struct Line {
    /// The nodes at the first ball and at the last.
    pub ends: [usize; 2],
    /// Two or more.
    pub balls: Vec<Ball>,
    pub label: Option<i64>,
}

impl Line {
    pub fn is_loop(&self) -> bool {
        self.ends[0] == self.ends[1]
    }

    /// The index of the ball that lies `steps` in from one end.
    pub fn index_from(&self, side: usize, steps: usize) -> usize {
        if side == 0 {
            steps
        } else {
            self.balls.len() - 1 - steps
        }
    }

    /// The balls, starting at one end.
    pub fn balls_from(&self, side: usize) -> impl Iterator<Item = &Ball> + Clone {
        (0..self.balls.len()).map(move |steps| &self.balls[self.index_from(side, steps)])
    }

    pub fn end(&self, side: usize) -> &Ball {
        &self.balls[self.index_from(side, 0)]
    }

    pub fn end_mut(&mut self, side: usize) -> &mut Ball {
        let index = self.index_from(side, 0);
        &mut self.balls[index]
    }

    pub fn resample(&mut self) {
        let fewest = if self.is_loop() { FEWEST_IN_LOOP } else { 1 };
        self.balls = ball::resample(&self.balls, fewest);
    }
}

/// One end of a line, as seen from the node there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Arm {
    pub line: usize,
    /// 0 if the line starts at the node, and 1 if it ends there.
    pub side: usize,
}

impl Arm {
    /// The same line, seen from its other end.
    pub fn reversed(self) -> Self {
        Self {
            side: 1 - self.side,
            ..self
        }
    }
}

/// The arms of every node. A loop gives its node two.
pub(super) struct Arms {
    starts: Vec<usize>,
    arms: Vec<Arm>,
}

impl Arms {
    /// Takes the two nodes of each line.
    pub fn new(nodes: usize, lines: impl Iterator<Item = [usize; 2]> + Clone) -> Self {
        let mut starts = vec![0; nodes + 1];
        for node in lines.clone().flatten() {
            starts[node + 1] += 1;
        }
        for node in 0..nodes {
            starts[node + 1] += starts[node];
        }
        let mut free = starts.clone();
        let mut arms = vec![Arm { line: 0, side: 0 }; starts[nodes]];
        for (line, ends) in lines.enumerate() {
            for (side, node) in ends.into_iter().enumerate() {
                arms[free[node]] = Arm { line, side };
                free[node] += 1;
            }
        }
        Self { starts, arms }
    }

    pub fn of(&self, node: usize) -> &[Arm] {
        &self.arms[self.starts[node]..self.starts[node + 1]]
    }

    pub fn degree(&self, node: usize) -> usize {
        self.of(node).len()
    }
}

impl Network {
    pub fn arms(&self) -> Arms {
        Arms::new(self.nodes.len(), self.lines.iter().map(|line| line.ends))
    }

    /// Works on each line and its index, in parallel if that pays.
    pub fn map_lines<R: Send>(&mut self, work: impl Fn(usize, &mut Line) -> R + Sync) -> Vec<R> {
        let balls = self.lines.iter().map(|line| line.balls.len()).sum();
        parallel::map_with(&mut self.lines, balls, |(), index, line| work(index, line))
    }

    pub fn add_node(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// The node that an arm leaves.
    pub fn node_at(&self, arm: Arm) -> usize {
        self.lines[arm.line].ends[arm.side]
    }

    pub fn ball_at(&self, arm: Arm) -> &Ball {
        self.lines[arm.line].end(arm.side)
    }

    /// The largest of the balls that end at a node.
    pub fn widest_at(&self, arms: &[Arm]) -> Ball {
        let balls = arms.iter().map(|&arm| *self.ball_at(arm));
        let widest = balls.max_by(|a, b| a.radius.total_cmp(&b.radius));
        widest.expect("every node has an arm")
    }

    /// Cuts a line at some of its inner balls, given in ascending order, and puts a node at each.
    pub fn split(&mut self, line: usize, cuts: &[(usize, Node)]) {
        for &(index, node) in cuts.iter().rev() {
            let node = self.add_node(node);
            let whole = &mut self.lines[line];
            let rest = Line {
                ends: [node, whole.ends[1]],
                balls: whole.balls[index..].to_vec(),
                label: whole.label,
            };
            whole.ends[1] = node;
            whole.balls.truncate(index + 1);
            self.lines.push(rest);
        }
    }

    /// Drops the lines that are marked, and then [tidies](Self::tidy).
    pub fn remove_lines(&mut self, is_removed: &[bool]) {
        let mut marks = is_removed.iter();
        self.lines.retain(|_| marks.next() != Some(&true));
        self.tidy();
    }

    /// Joins the two lines at each node that has just two, unless it is a corner or pinned, and drops
    /// the nodes that no line ends at. A ring keeps one node.
    pub fn tidy(&mut self) {
        let arms = self.arms();
        let is_passage = |node: usize| arms.degree(node) == 2 && !self.nodes[node].is_joint();
        let mut is_taken = vec![false; self.lines.len()];
        let mut joined = Vec::with_capacity(self.lines.len());

        // Chains start at the nodes that stay. What is left after those is rings.
        for rings in [false, true] {
            for line in 0..self.lines.len() {
                let ends = self.lines[line].ends;
                let side = usize::from(!rings && is_passage(ends[0]));
                if is_taken[line] || (!rings && is_passage(ends[side])) {
                    continue;
                }
                let mut arm = Arm { line, side };
                let mut chain = take_from(&mut self.lines, arm);
                is_taken[line] = true;
                while is_passage(chain.ends[1]) && chain.ends[1] != chain.ends[0] {
                    let [one, other] = [0, 1].map(|k| arms.of(chain.ends[1])[k]);
                    arm = if one == arm.reversed() { other } else { one };
                    let next = take_from(&mut self.lines, arm);
                    is_taken[arm.line] = true;
                    *chain.end_mut(1) = chain.end(1).lerp(next.end(0), 0.5);
                    chain.balls.extend(&next.balls[1..]);
                    chain.ends[1] = next.ends[1];
                }
                joined.push(chain);
            }
        }
        self.lines = joined;
        self.drop_unused_nodes();
    }

    /// Joins the lines at corners and anchors too, which only the fit needs as nodes.
    pub fn dissolve_joints(&mut self) {
        self.nodes.fill(Node::default());
        self.tidy();
    }

    /// Takes in another network, moved by `offset`.
    pub fn append(&mut self, mut other: Self, offset: DVec3) {
        for line in &mut other.lines {
            line.ends = line.ends.map(|node| node + self.nodes.len());
            line.balls.iter_mut().for_each(|ball| ball.centre += offset);
        }
        for node in &mut other.nodes {
            node.tip = node.tip.map(|tip| tip + offset);
        }
        for dot in &mut other.dots {
            dot.ball.centre += offset;
        }
        self.nodes.append(&mut other.nodes);
        self.lines.append(&mut other.lines);
        self.dots.append(&mut other.dots);
    }

    fn drop_unused_nodes(&mut self) {
        let mut new_index = vec![None; self.nodes.len()];
        let mut kept = Vec::new();
        for node in self.lines.iter_mut().flat_map(|line| &mut line.ends) {
            *node = *new_index[*node].get_or_insert_with(|| {
                kept.push(self.nodes[*node]);
                kept.len() - 1
            });
        }
        self.nodes = kept;
    }
}

/// Moves a line's balls out, turned so that the line starts at `arm`.
fn take_from(lines: &mut [Line], arm: Arm) -> Line {
    let line = &mut lines[arm.line];
    let mut taken = Line {
        ends: line.ends,
        balls: std::mem::take(&mut line.balls),
        label: line.label,
    };
    if arm.side == 1 {
        taken.ends.reverse();
        taken.balls.reverse();
    }
    taken
}

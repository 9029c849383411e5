//! One line while it is being fitted, and one Gauss-Newton step for it.

use glam::{BVec3, DVec3, Mat4, Vec3, Vec4, Vec4Swizzles};

use super::chain::{Chain, Row};
use super::faces::Face;
use super::{outline, penalties};
use crate::centerlines::ball::Ball;
use crate::centerlines::object::Object;

/// A force on one end moves only this many balls by any amount that matters.
const RESPONSE_BALLS: usize = 40;
/// No ball moves by more than this many of its radii in one round.
const LONGEST_STEP: f64 = 2.0;
/// After steps shorter than this, the next ones would be lost in the raster's noise.
const SETTLED: f32 = 0.3;
/// This share of a squared step along the line does not count as moving.
const IDLE_SLIDE: f32 = 0.9;
/// A ball that still moves keeps this many on each side from settling.
const SETTLED_RANGE: usize = 6;
/// A ring is solved as an open line that overlaps itself by this many balls at each end.
const RING_OVERLAP: usize = 12;

/// How far a segment's faces lie from its surface.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::centerlines) struct Misfit {
    pub faces: f32,
    /// The sum of the squared distances.
    pub squares: f32,
    /// What that sum would be if rasterising were the only cause.
    pub raster_squares: f32,
}

impl std::iter::Sum for Misfit {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |sum, part| Self {
            faces: sum.faces + part.faces,
            squares: sum.squares + part.squares,
            raster_squares: sum.raster_squares + part.raster_squares,
        })
    }
}

/// How a tube ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum End {
    /// In a cap.
    Free,
    /// At a node that decides where, with the axes along which that is pinned.
    Tied(BVec3),
    /// At a sharp turn into another tube.
    Corner,
    /// In its own other end, smoothly.
    Ring,
}

impl End {
    pub fn is_tied(self) -> bool {
        matches!(self, Self::Tied(_) | Self::Corner)
    }
}

pub(super) struct Tube {
    /// One ball for a dot, and else two or more.
    pub balls: Vec<Ball>,
    /// The balls as they were when the fit began.
    pub homes: Vec<Ball>,
    /// The segments' lengths for the penalties. They stay as they are while the line stretches.
    pub gaps: Vec<f32>,
    pub ends: [End; 2],
    pub faces: Vec<Face>,
    /// The balls as they were when it last got faces.
    pub assigned_at: Vec<Ball>,
    /// Of each segment, before the last step.
    pub misfits: Vec<Misfit>,
    /// At each end, how many segments lie in a junction, where the tubes' faces are hard to tell apart.
    pub in_junction: [usize; 2],
    /// For each ball, whether it and those near it have stopped moving. Further rounds leave it
    /// where it is, and pass its faces by.
    pub is_settled: Vec<bool>,
    /// Each ball's step if no end were tied.
    steps: Vec<Vec4>,
    /// For a tied end, how a force on it moves the balls from that end on.
    responses: [Vec<Mat4>; 2],
}

/// Working memory that serves one tube after another.
#[derive(Default)]
pub(super) struct Scratch {
    outline: outline::Scratch,
    rows: Vec<Row>,
    chain: Chain,
}

impl Tube {
    pub fn new(balls: Vec<Ball>, ends: [End; 2]) -> Self {
        let mut tube = Self {
            homes: balls.clone(),
            gaps: Vec::new(),
            balls,
            ends,
            faces: Vec::new(),
            assigned_at: Vec::new(),
            misfits: Vec::new(),

            in_junction: [0; 2],
            is_settled: Vec::new(),
            steps: Vec::new(),
            responses: Default::default(),
        };
        tube.is_settled.resize(tube.balls.len(), false);
        tube.measure_gaps();
        tube
    }

    pub fn measure_gaps(&mut self) {
        // A segment that has all but vanished must not become infinitely stiff.
        let gap = |pair: &[Ball]| pair[0].distance(&pair[1]).max(pair[0].gap() / 2.0) as f32;
        self.gaps = self.balls.windows(2).map(gap).collect();
    }

    /// The ball that lies `steps` in from one end.
    pub fn ball_from(&self, side: usize, steps: usize) -> &Ball {
        &self.balls[if side == 0 {
            steps
        } else {
            self.balls.len() - 1 - steps
        }]
    }

    pub fn is_tied(&self, side: usize) -> bool {
        self.ends[side].is_tied()
    }

    /// A dot counts as one segment of no length.
    pub fn segments(&self) -> usize {
        (self.balls.len() - 1).max(1)
    }

    pub fn segment(&self, index: usize) -> [&Ball; 2] {
        [index, index + 1].map(|at| &self.balls[at.min(self.balls.len() - 1)])
    }

    pub fn is_in_junction(&self, segment: usize) -> bool {
        segment < self.in_junction[0] || segment + self.in_junction[1] >= self.segments()
    }

    /// Counts the segments at one end that lie within `range` of it.
    pub fn mark_junction(&mut self, side: usize, range: f64) {
        let hub = self.ball_from(side, 0);
        let is_near = |&steps: &usize| self.ball_from(side, steps).distance(hub) < range;
        self.in_junction[side] = (0..self.segments()).take_while(is_near).count();
    }

    /// A ring's last ball is its first again.
    pub fn distinct_balls(&self) -> usize {
        self.balls.len() - usize::from(self.is_ring())
    }

    pub fn is_ring(&self) -> bool {
        self.ends[0] == End::Ring
    }

    /// Linearises the fit about the present balls, and solves it as if no end were tied.
    pub fn solve(&mut self, object: &Object, scratch: &mut Scratch) {
        let rows = &mut scratch.rows;
        rows.clear();
        rows.resize(self.balls.len(), Row::ZERO);
        outline::add(self, object, &mut scratch.outline, rows);

        let period = self.distinct_balls();
        let mut first = 0;
        if self.is_ring() {
            let last = rows.pop().expect("a ring has balls");
            rows[0].own += last.own;
            rows[0].force += last.force;
            first = (period - RING_OVERLAP % period) % period;
            rows.rotate_left(first);
            for row in 0..2 * RING_OVERLAP {
                rows.push(rows[row]);
            }
        }
        penalties::add(self, object, first, rows);
        scratch.chain.factor(rows);

        self.steps.clear();
        self.steps.extend(rows.iter().map(|row| row.force));
        scratch.chain.solve(0, &mut self.steps);
        if self.is_ring() {
            self.steps.drain(..RING_OVERLAP);
            self.steps.truncate(period);
            self.steps.push(self.steps[0]);
        }
        for side in 0..2 {
            if self.is_tied(side) {
                self.find_response(side, &scratch.chain);
            }
        }
    }

    fn find_response(&mut self, side: usize, chain: &Chain) {
        let count = self.balls.len().min(RESPONSE_BALLS);
        let response = &mut self.responses[side];
        response.clear();
        response.resize(count, Mat4::ZERO);
        if side == 0 {
            response[0] = Mat4::IDENTITY;
            chain.solve(0, response);
        } else {
            response[count - 1] = Mat4::IDENTITY;
            chain.solve(self.balls.len() - count, response);
            response.reverse();
        }
    }

    /// The step that one end would take if no end were tied.
    pub fn free_step(&self, side: usize) -> Vec3 {
        self.steps[side * (self.balls.len() - 1)].xyz()
    }

    /// How a force on the end `pushed` moves the end `moved`.
    pub fn compliance(&self, moved: usize, pushed: usize) -> Mat4 {
        let steps_apart = moved.abs_diff(pushed) * (self.balls.len() - 1);
        let response = self.responses[pushed].get(steps_apart);
        response.copied().unwrap_or(Mat4::ZERO)
    }

    /// Whether a round would change nothing.
    pub fn is_all_settled(&self) -> bool {
        self.is_settled.iter().all(|&is_settled| is_settled)
    }

    /// Lets the balls around one move again.
    pub fn unsettle(&mut self, index: usize) {
        let count = self.balls.len();
        self.is_settled[index.saturating_sub(SETTLED_RANGE)..count.min(index + SETTLED_RANGE + 1)]
            .fill(false);
        // A ring's two ends are neighbours.
        if self.is_ring() && (index <= SETTLED_RANGE || index + SETTLED_RANGE + 1 >= count) {
            self.is_settled[..count.min(SETTLED_RANGE)].fill(false);
            self.is_settled[count.saturating_sub(SETTLED_RANGE)..].fill(false);
        }
    }

    /// A tied end never settles, since the other lines at its node may still move it.
    fn settle(&mut self) {
        self.is_settled.fill(true);
        for (side, end) in [0, self.balls.len() - 1].into_iter().enumerate() {
            if self.is_tied(side) {
                self.unsettle(end);
            }
        }
        for index in 0..self.balls.len() {
            // Sliding along the line changes nothing, but at its ends.
            let [before, after] = [index.wrapping_sub(1), index + 1].map(|at| self.balls.get(at));
            let along = before
                .zip(after)
                .map_or(DVec3::ZERO, |(a, b)| b.centre - a.centre);
            let along = along.as_vec3();
            let step = self.steps[index].xyz();
            let growth = self.steps[index].w;
            let slide = step.dot(along).powi(2) / along.length_squared().max(f32::MIN_POSITIVE);
            if step.length_squared() + growth * growth - IDLE_SLIDE * slide > SETTLED * SETTLED {
                self.unsettle(index);
            }
        }
    }

    /// Takes the step that was solved for, with these forces on the tied ends.
    pub fn advance(&mut self, object: &Object, forces: [Vec3; 2]) {
        let last = self.balls.len() - 1;
        for (side, response) in self.responses.iter().enumerate() {
            for (steps, block) in response.iter().enumerate() {
                let index = if side == 0 { steps } else { last - steps };
                self.steps[index] += *block * forces[side].extend(0.0);
            }
        }
        self.settle();
        for (ball, &step) in self.balls.iter_mut().zip(&self.steps) {
            // Rounding can spoil the equations of a line that has hardly any faces.
            if step.is_finite() {
                ball.centre += limited(step.xyz().as_dvec3(), ball.radius);
                let growth = f64::from(step.w).clamp(-ball.radius / 2.0, ball.radius / 2.0 + 1.0);
                ball.radius = (ball.radius + growth).max(object.least_radius());
            }
        }
    }
}

/// A step, cut down to where the linearised fit still says something about a ball of this radius.
pub(super) fn limited(step: DVec3, radius: f64) -> DVec3 {
    step.clamp_length_max(LONGEST_STEP * radius + 1.0)
}

/// How far along its arms a junction reaches, if the largest ball there has this radius.
pub(super) fn junction_range(thickness: f64) -> f64 {
    1.5 * thickness + 1.0
}

//! One line while it is being fitted, and one Gauss-Newton step for it.

use glam::{BVec3, DVec3, Mat4, Vec3, Vec4, Vec4Swizzles};

use super::chain::{Chain, Row};
use super::faces::Face;
use super::rest::Rest;
use super::{outline, penalties};
use crate::centerlines::ball::{self, Ball};
use crate::centerlines::object::Object;

/// A force on one end moves only this many balls by any amount that matters.
const RESPONSE_BALLS: usize = 40;
/// No ball moves by more than this many of its radii in one round.
const LONGEST_STEP: f64 = 2.0;
/// After steps shorter than this, the next ones would be lost in the raster's noise.
const SETTLED: f32 = 0.3;
/// A bend is sharp if the line turns by over 37 degrees between two balls before it and two after.
const SHARP_COSINE: f64 = 0.8;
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
    /// For each ball, whether it lies near an end or a sharp bend, where the line may have to stretch.
    pub may_slide: Vec<bool>,
    pub ends: [End; 2],
    pub faces: Vec<Face>,
    /// The balls as they were when it last got faces.
    pub assigned_at: Vec<Ball>,
    /// Of each segment, before the last step.
    pub misfits: Vec<Misfit>,
    /// At each end, how many segments lie in a junction, where the tubes' faces are hard to tell apart.
    pub in_junction: [usize; 2],
    pub rest: Rest,
    /// The balls that the current round has [equations for](Rest::list_live), in order.
    pub live: Vec<usize>,
    /// Each live ball's step if no end were tied.
    steps: Vec<Vec4>,
    /// For a tied end, how a force on it moves the live balls from that end on.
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
        let last = balls.len() - 1;
        let is_new =
            |&index: &usize| last == 0 || !balls[index].is_final || is_tied_end(ends, index, last);
        let mut rest = Rest::new(balls.len(), ends[0] == End::Ring);
        rest.release((0..=last).filter(is_new));
        let mut tube = Self {
            homes: balls.clone(),
            gaps: Vec::new(),
            may_slide: Vec::new(),
            balls,
            ends,
            faces: Vec::new(),
            assigned_at: Vec::new(),
            misfits: Vec::new(),
            in_junction: [0; 2],
            rest,
            live: Vec::new(),
            steps: Vec::new(),
            responses: Default::default(),
        };
        tube.measure();
        tube
    }

    /// Sets `gaps` and `may_slide` from the balls as they lie.
    pub fn measure(&mut self) {
        // A segment that has all but vanished must not become infinitely stiff.
        let gap = |pair: &[Ball]| pair[0].distance(&pair[1]).max(pair[0].gap() / 2.0) as f32;
        self.gaps = self.balls.windows(2).map(gap).collect();

        let is_ring = self.is_ring();
        let is_bend_or_end = |&at: &usize| match self.balls.get(at.wrapping_sub(2)..at + 3) {
            Some([before, _, here, _, after]) => {
                !ball::turns_less(before, here, after, SHARP_COSINE)
            }
            _ => !is_ring,
        };
        let mut may_slide = vec![false; self.balls.len()];
        for stretch in self
            .rest
            .around((0..self.balls.len()).filter(is_bend_or_end))
        {
            may_slide[stretch].fill(true);
        }
        self.may_slide = may_slide;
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

    /// The live balls without a ring's last, which is its first again.
    pub fn distinct_live(&self) -> &[usize] {
        &self.live[..self.live.len() - usize::from(self.is_ring())]
    }

    pub fn is_ring(&self) -> bool {
        self.ends[0] == End::Ring
    }

    /// Linearises the fit about the present balls, and solves it as if no end were tied.
    pub fn solve(&mut self, object: &Object, scratch: &mut Scratch) {
        self.rest.list_live(&mut self.live);
        let rows = &mut scratch.rows;
        rows.clear();
        rows.resize(self.live.len(), Row::ZERO);
        outline::add(self, object, &mut scratch.outline, rows);

        let period = self.distinct_live().len();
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
        let count = self.live.len().min(RESPONSE_BALLS);
        let response = &mut self.responses[side];
        response.clear();
        response.resize(count, Mat4::ZERO);
        if side == 0 {
            response[0] = Mat4::IDENTITY;
            chain.solve(0, response);
        } else {
            response[count - 1] = Mat4::IDENTITY;
            chain.solve(self.live.len() - count, response);
            response.reverse();
        }
    }

    /// The step that one end would take if no end were tied.
    pub fn free_step(&self, side: usize) -> Vec3 {
        self.steps[side * (self.live.len() - 1)].xyz()
    }

    /// How a force on the end `pushed` moves the end `moved`.
    pub fn compliance(&self, moved: usize, pushed: usize) -> Mat4 {
        let steps_apart = moved.abs_diff(pushed) * (self.live.len() - 1);
        let response = self.responses[pushed].get(steps_apart);
        response.copied().unwrap_or(Mat4::ZERO)
    }

    /// Whether a round would change nothing.
    pub fn is_all_settled(&self) -> bool {
        self.rest.is_still(0..self.balls.len())
    }

    /// A tied end never settles, since the other lines at its node may still move it.
    fn settle(&mut self) {
        let last = self.balls.len() - 1;
        let is_moving = |&(&index, step): &(&usize, &Vec4)| {
            let square = step.xyz().length_squared() + step.w * step.w;
            square > SETTLED * SETTLED || is_tied_end(self.ends, index, last)
        };
        let steps = self.live.iter().zip(&self.steps);
        self.rest
            .settle(steps.filter(is_moving).map(|(&index, _)| index));
    }

    /// Takes the step that was solved for, with these forces on the tied ends.
    pub fn advance(&mut self, object: &Object, forces: [Vec3; 2]) {
        let last = self.live.len() - 1;
        for (side, response) in self.responses.iter().enumerate() {
            for (steps, block) in response.iter().enumerate() {
                let index = if side == 0 { steps } else { last - steps };
                self.steps[index] += *block * forces[side].extend(0.0);
            }
        }
        self.settle();
        for (&index, &step) in self.live.iter().zip(&self.steps) {
            let ball = &mut self.balls[index];
            // Rounding can spoil the equations of a line that has hardly any faces.
            if step.is_finite() {
                ball.centre += limited(step.xyz().as_dvec3(), ball.radius);
                let growth = f64::from(step.w).clamp(-ball.radius / 2.0, ball.radius / 2.0 + 1.0);
                ball.radius = (ball.radius + growth).max(object.least_radius());
            }
        }
    }
}

fn is_tied_end(ends: [End; 2], ball: usize, last: usize) -> bool {
    ball == 0 && ends[0].is_tied() || ball == last && ends[1].is_tied()
}

/// A step, cut down to where the linearised fit still says something about a ball of this radius.
pub(super) fn limited(step: DVec3, radius: f64) -> DVec3 {
    step.clamp_length_max(LONGEST_STEP * radius + 1.0)
}

/// How far along its arms a junction reaches, if the largest ball there has this radius.
pub(super) fn junction_range(thickness: f64) -> f64 {
    1.5 * thickness + 1.0
}

//! Fitting the lines and their radii to the object's outline.
//!
//! The model is a union of round tubes. The data are the centres of the faces between foreground and
//! background, which lie within half a pixel of the true outline and, on average, on it. A round is
//! one damped Gauss-Newton step on their squared distances from the tubes:
//!
//! ```text
//! for each tube, in parallel:   faces and penalties -> a banded system -> its step, ends free
//! for the nodes:                the steps at which the tubes' forces balance
//! for each tube, in parallel:   its step, with those forces on its ends
//! ```
//!
//! So lines, radii, caps and junctions all come from one solve, in time linear in the faces.

mod aim;
mod assign;
mod block;
mod chain;
mod faces;
mod lanes;
mod outline;
mod penalties;
mod pulls;
mod rest;
mod ties;
mod tube;

use glam::{DVec3, Vec3};
pub(super) use tube::Misfit;

use super::ball::Ball;
use super::network::{Arms, Network};
use super::object::Object;
use super::parallel;
use crate::Error;
use crate::job::Monitor;
use ties::Spring;
use tube::{End, Scratch, Tube};

/// A fit in progress. The network's lines have no balls until it is [finished](Self::finish).
pub(super) struct Fit<'a> {
    object: &'a Object<'a>,
    monitor: Monitor<'a>,
    network: &'a mut Network,
    arms: Arms,
    /// The nodes that decide where their lines end.
    tied: Vec<usize>,
    /// One for each line, and then one for each dot.
    tubes: Vec<Tube>,
    balls: usize,
}

/// What a fit leaves of a line or a dot, beside its new balls.
pub(super) struct Evidence {
    /// The balls before the fit.
    pub homes: Vec<Ball>,
    /// One for each segment, in a fit that began with no final ball.
    pub misfits: Vec<Misfit>,
}

impl<'a> Fit<'a> {
    pub fn new(object: &'a Object, network: &'a mut Network, monitor: Monitor<'a>) -> Self {
        let arms = network.arms();
        let end_at = |node: usize| {
            let pinned = network.nodes[node].pinned;
            match arms.degree(node) {
                _ if pinned.any() => End::Tied(pinned),
                2 if network.nodes[node].is_corner => End::Corner,
                1 => End::Free,
                2 => End::Ring,
                _ => End::Tied(pinned),
            }
        };
        let ends: Vec<End> = (0..network.nodes.len()).map(end_at).collect();
        let is_tied = |&node: &usize| ends[node].is_tied();
        let mut tubes = network.map_lines(|_, line| {
            Tube::new(
                std::mem::take(&mut line.balls),
                line.ends.map(|it| ends[it]),
            )
        });
        let dots = network
            .dots
            .iter()
            .map(|dot| Tube::new(vec![dot.ball], [End::Free; 2]));
        tubes.extend(dots);
        for node in
            (0..ends.len()).filter(|&node| arms.degree(node) > 2 || ends[node] == End::Corner)
        {
            let first = arms.of(node)[0];
            let thickness = object.clearance(tubes[first.line].ball_from(first.side, 0).centre);
            for arm in arms.of(node) {
                tubes[arm.line].mark_junction(arm.side, tube::junction_range(thickness));
            }
        }
        Self {
            object,
            monitor,
            tied: (0..ends.len()).filter(is_tied).collect(),
            balls: tubes.iter().map(|it| it.balls.len()).sum(),
            network,
            arms,
            tubes,
        }
    }

    /// Aims the junctions, gives each face to the tube that suits it now, and runs some rounds.
    /// During those a face stays with its tube.
    ///
    /// Only the first call gives faces to final balls that aiming has moved, so a fit that has any needs just one.
    pub fn improve(&mut self, rounds: usize) -> Result<(), Error> {
        aim::aim_junctions(self.object, self.network, &self.arms, &mut self.tubes);
        assign::assign(self.object, &mut self.tubes, self.monitor);
        (0..rounds).try_for_each(|_| self.round())
    }

    fn round(&mut self) -> Result<(), Error> {
        let object = self.object;
        let monitor = self.monitor;

        let springs = self.for_each_tube(|scratch, _, tube| {
            monitor.check()?;
            if !tube.is_all_settled() {
                tube.solve(object, scratch);
            }
            Ok(Spring::of(tube))
        });
        let springs = springs.into_iter().collect::<Result<Vec<_>, Error>>()?;

        let mut steps = ties::balance(self.network, &self.arms, &self.tied, &springs);
        let mut places = vec![DVec3::ZERO; steps.len()];
        for &node in &self.tied {
            let arms = self.arms.of(node).iter();
            let ends = arms.map(|arm| self.tubes[arm.line].ball_from(arm.side, 0));
            let widest = ends.max_by(|a, b| a.radius.total_cmp(&b.radius));
            let widest = widest.expect("every node has an arm");
            steps[node] = tube::limited(steps[node], widest.radius);
            places[node] = widest.centre + steps[node];
        }

        let ends: Vec<_> = self.network.lines.iter().map(|line| line.ends).collect();
        self.for_each_tube(|_, index, tube| {
            if tube.is_all_settled() {
                return;
            }
            let Some(nodes) = ends.get(index) else {
                return tube.advance(object, [Vec3::ZERO; 2]);
            };
            let steps = nodes.map(|node| steps[node]);
            tube.advance(
                object,
                [0, 1].map(|side| springs[index].force(side, steps).as_vec3()),
            );
            // Rounding and the limit on a step must not part the lines at a node.
            for (side, end) in [0, tube.segments()].into_iter().enumerate() {
                if tube.is_tied(side) {
                    tube.balls[end].centre = places[nodes[side]];
                }
            }
        });
        Ok(())
    }

    /// Puts the balls back. Returns the evidence for each line, and then for each dot.
    pub fn finish(mut self) -> Vec<Evidence> {
        self.for_each_tube(|_, _, tube| {
            for (index, ball) in tube.balls.iter_mut().enumerate() {
                ball.is_final = !tube.rest.is_moving(index);
            }
        });
        let lines = self.network.lines.len();
        let finish = |(index, tube): (usize, Tube)| {
            match index.checked_sub(lines) {
                None => self.network.lines[index].balls = tube.balls,
                Some(dot) => self.network.dots[dot].ball = tube.balls[0],
            }
            Evidence {
                homes: tube.homes,
                misfits: tube.misfits,
            }
        };
        self.tubes.into_iter().enumerate().map(finish).collect()
    }

    fn for_each_tube<T: Send>(
        &mut self,
        work: impl Fn(&mut Scratch, usize, &mut Tube) -> T + Sync,
    ) -> Vec<T> {
        parallel::map_with(&mut self.tubes, self.balls, work)
    }
}

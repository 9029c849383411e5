//! Making the tubes that meet at a node take the same step there.
//!
//! Each tube has been solved as if its ends were free. To its nodes it then acts like a spring:
//! moving its ends off their free steps takes a force, and that is all that they need to know of it.
//! The nodes' steps are those at which these forces balance. A line couples its two nodes only
//! weakly, so a few Gauss-Seidel sweeps find them.

use glam::{BVec3, DMat3, DVec3, Mat3};

use super::tube::Tube;
use crate::centerlines::network::{Arms, Network};

const SWEEPS: usize = 6;

/// A tube as its nodes feel it.
pub(super) struct Spring {
    free_steps: [DVec3; 2],
    /// `[a][b]` is the force at end `a` for each unit that end `b` is moved.
    stiffness: [[DMat3; 2]; 2],
}

impl Spring {
    pub fn of(tube: &Tube) -> Self {
        let compliance = |moved, pushed| Mat3::from_mat4(tube.compliance(moved, pushed)).as_dmat3();
        let mut stiffness = [[DMat3::ZERO; 2]; 2];
        match [0, 1].map(|side| tube.is_tied(side)) {
            [false, false] => {}
            [true, false] => stiffness[0][0] = compliance(0, 0).inverse(),
            [false, true] => stiffness[1][1] = compliance(1, 1).inverse(),
            // The inverse of the 6x6 compliance, by its Schur complement.
            [true, true] => {
                let first = compliance(0, 0).inverse();
                let coupling = first * compliance(0, 1);
                let second = (compliance(1, 1) - compliance(0, 1).transpose() * coupling).inverse();
                let across = -(coupling * second);
                stiffness = [
                    [first - across * coupling.transpose(), across],
                    [across.transpose(), second],
                ];
            }
        }
        // A line with no tied end may never have been solved.
        let free_step = |side| tube.is_tied(side).then(|| tube.free_step(side).as_dvec3());
        Self {
            free_steps: [0, 1].map(|side| free_step(side).unwrap_or_default()),
            stiffness,
        }
    }

    /// The force at one end that makes the two ends take `steps`.
    pub fn force(&self, side: usize, steps: [DVec3; 2]) -> DVec3 {
        let [first, second] = self.stiffness[side];
        first * (steps[0] - self.free_steps[0]) + second * (steps[1] - self.free_steps[1])
    }
}

/// The step of each node. It is zero for those that tie nothing.
pub(super) fn balance(
    network: &Network,
    arms: &Arms,
    tied: &[usize],
    springs: &[Spring],
) -> Vec<DVec3> {
    let compliance_of = |&node: &usize| {
        let mut stiffness = DMat3::ZERO;
        for arm in arms.of(node) {
            let own = &springs[arm.line].stiffness[arm.side];
            stiffness += own[arm.side];
            if network.lines[arm.line].is_loop() {
                stiffness += own[1 - arm.side];
            }
        }
        inverse_along_free_axes(stiffness, network.nodes[node].pinned)
    };
    let compliances: Vec<DMat3> = tied.iter().map(compliance_of).collect();

    let mut steps = vec![DVec3::ZERO; network.nodes.len()];
    for _ in 0..SWEEPS {
        for (&node, compliance) in tied.iter().zip(&compliances) {
            let forces = arms.of(node).iter().map(|arm| {
                let ends = network.lines[arm.line].ends;
                springs[arm.line].force(arm.side, ends.map(|end| steps[end]))
            });
            let correction = *compliance * forces.sum::<DVec3>();
            if correction.is_finite() {
                steps[node] -= correction;
            }
        }
    }
    steps
}

/// The inverse of the part that is not pinned, with zeros for the rest.
fn inverse_along_free_axes(matrix: DMat3, pinned: BVec3) -> DMat3 {
    let held = DMat3::from_diagonal(DVec3::from(pinned));
    let free = DMat3::IDENTITY - held;
    free * (free * matrix * free + held).inverse() * free
}

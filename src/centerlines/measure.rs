//! From the finished network to [`Centerlines`], in the caller's units.

use glam::DVec3;

use super::ball::{self, Ball};
use super::graph::{Branch, Centerlines, Node, Root, Site};
use super::network::{Arms, Line, Network};
use super::roots::{Descent, grow_trees};
use super::scale::Scale;
use crate::Shape;
use crate::analysis::NodeKind;

/// Positions are kept to this many parts of a pixel, far below their error, so that files stay short.
const PARTS_OF_A_PIXEL: f64 = 1e4;
/// A parent counts as thicker if it has this many times the branch's radius.
const THICKER: f64 = 1.1;

/// `root` is in the network's own coordinates.
pub(super) fn measure(
    mut network: Network,
    shape: Shape,
    scale: Scale,
    root: Option<DVec3>,
) -> Centerlines {
    let far_corner = DVec3::from_array(shape.extent().map(|side| side as f64)) - 0.5;
    let index_of = |ball: &Ball| {
        let index = (ball.centre / scale.step)
            .min(far_corner)
            .max(DVec3::splat(-0.5));
        // From one pixel further back, a cast rounds down, and far sooner than `round` does.
        let parts = ((index + 1.0) * PARTS_OF_A_PIXEL + 0.5).map(|parts| parts as i64 as f64);
        (parts - PARTS_OF_A_PIXEL) / PARTS_OF_A_PIXEL
    };
    let arms = network.arms();
    let (trees, descents) = grow_trees(&mut network, &arms, root);
    let parents = parent_radii(&network, &arms);
    let measured = network.map_lines(|index, line| {
        let mut points = Vec::with_capacity(line.balls.len());
        for ball in &mut line.balls {
            let point = index_of(ball);
            points.push((point.to_array(), (ball.radius * scale.unit) as f32));
            // Lengths are those of the points as they are given out.
            ball.centre = point * scale.step;
        }
        if descents[index].side == 1 {
            points.reverse();
        }
        let own = own_stretch(line, parents[index]);
        (branch(line, own, descents[index], scale.unit), points)
    });
    let points = network.lines.iter().map(|line| line.balls.len()).sum();
    let mut result = Centerlines {
        shape,
        spacing: scale.spacing,
        nodes: Vec::new(),
        branches: Vec::new(),
        points: Vec::with_capacity(points),
        radii: Vec::with_capacity(points),
        roots: Vec::new(),
    };
    let node = |ball: Ball, degree: usize, component: usize, label: Option<i64>| Node {
        kind: NodeKind::of_degree(degree),
        position: index_of(&ball).to_array(),
        degree,
        radius: (ball.radius * scale.unit) as f32,
        component,
        label,
    };

    for index in 0..network.nodes.len() {
        let line = arms.of(index)[0].line;
        let ball = network.widest_at(arms.of(index));
        let label = network.lines[line].label;
        result.nodes.push(node(
            ball,
            arms.degree(index),
            descents[line].component,
            label,
        ));
    }
    for (branch, points) in measured {
        let start = result.points.len();
        result.points.extend(points.iter().map(|&(point, _)| point));
        result
            .radii
            .extend(points.iter().map(|&(_, radius)| radius));
        let span = start..result.points.len();
        result.branches.push(Branch { span, ..branch });
    }
    for tree in trees {
        let line = &network.lines[tree.root.line];
        let site = match tree.root.index {
            0 => Site::Node(line.ends[0]),
            index if index + 1 == line.balls.len() => Site::Node(line.ends[1]),
            index => Site::Along {
                branch: tree.root.line,
                point: result.branches[tree.root.line].span.start
                    + line.index_from(descents[tree.root.line].side, index),
            },
        };
        result.roots.push(Root {
            site,
            is_soma: tree.is_soma,
        });
    }
    for dot in &network.dots {
        let root = Root {
            site: Site::Node(result.nodes.len()),
            is_soma: false,
        };
        result
            .nodes
            .push(node(dot.ball, 0, result.roots.len(), dot.label));
        result.roots.push(root);
    }
    result
}

/// `own` are the balls that the radius figures are taken from. Its span is that among its own points.
fn branch(line: &Line, own: &[Ball], descent: Descent, unit: f64) -> Branch {
    let length = ball::length(&line.balls);
    let chord = line.end(0).distance(line.end(1));
    let radii = own.iter().map(|ball| ball.radius);
    let least = radii.clone().fold(f64::INFINITY, f64::min);
    let largest = radii.fold(0.0, f64::max);
    let area = |pair: &[Ball]| pair[0].distance(&pair[1]) * (pair[0].radius + pair[1].radius) / 2.0;
    let mean = own.windows(2).map(area).sum::<f64>() / ball::length(own);
    Branch {
        source: line.ends[descent.side],
        target: line.ends[1 - descent.side],
        span: 0..line.balls.len(),
        length: length * unit,
        chord: chord * unit,
        tortuosity: (chord > 0.0).then(|| (length / chord).max(1.0)),
        // `max` passes over the NaN of a stretch of no length.
        mean_radius: (mean.max(least).min(largest) * unit) as f32,
        min_radius: (least * unit) as f32,
        max_radius: (largest * unit) as f32,
        component: descent.component,
        order: descent.order,
        label: line.label,
    }
}

/// For both ends of each line, the largest radius of the other lines at its junction, or else 0.
fn parent_radii(network: &Network, arms: &Arms) -> Vec<[f64; 2]> {
    let mut parents = vec![[0.0; 2]; network.lines.len()];
    for node in (0..network.nodes.len()).filter(|&node| arms.degree(node) > 2) {
        let radii = arms.of(node).iter().map(|&arm| network.ball_at(arm).radius);
        let (widest, second) = radii.fold((0.0, 0.0), |(widest, second): (f64, f64), radius| {
            (widest.max(radius), second.max(widest.min(radius)))
        });
        for &arm in arms.of(node) {
            let is_widest = network.ball_at(arm).radius == widest;
            parents[arm.line][arm.side] = if is_widest { second } else { widest };
        }
    }
    parents
}

/// A line without the stretches that lie inside a thicker parent, unless that is all of it.
fn own_stretch(line: &Line, parent_radii: [f64; 2]) -> &[Ball] {
    let inside_parent = |side: usize| {
        let radius = parent_radii[side];
        let is_outside = |ball: &Ball| ball.distance(line.end(side)) >= radius;
        let exit = line.balls_from(side).position(is_outside)?;
        let is_thicker = radius > THICKER * line.balls[line.index_from(side, exit)].radius;
        is_thicker.then_some(exit)
    };
    let [head, tail] = [0, 1].map(|side| inside_parent(side).unwrap_or(0));
    let own = line.balls.get(head..line.balls.len() - tail);
    own.filter(|own| !own.is_empty()).unwrap_or(&line.balls)
}

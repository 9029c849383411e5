//! Planning a pen's work: long strokes, and little travel between them.

use glam::DVec2;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::analysis::NodeKind;
use crate::centerlines::Centerlines;

/// The pen goes on through a junction if it turns there by less than 75 degrees.
const ONWARD_COSINE: f64 = 0.26;

/// What the pen draws without lifting. A dot has one point.
pub(super) struct Stroke {
    pub points: Vec<DVec2>,
    pub label: Option<i64>,
}

/// One end of a branch: twice the branch's index, plus 1 for its target.
type BranchEnd = usize;

/// The strokes that draw all the lines, in the order to draw them.
pub(super) fn plan(lines: &Centerlines, flatten: impl Fn([f64; 3]) -> DVec2) -> Vec<Stroke> {
    let points_from = |end: BranchEnd| {
        let points = &lines.points()[lines.branches()[end / 2].span.clone()];
        let index = move |steps| {
            if end.is_multiple_of(2) {
                steps
            } else {
                points.len() - 1 - steps
            }
        };
        (0..points.len()).map(move |steps| points[index(steps)])
    };
    let onward = pair_ends(lines, points_from);

    let mut is_drawn = vec![false; lines.branches().len()];
    let mut strokes = Vec::new();
    // Open strokes start at an end that has no partner. What is left after them is closed.
    let loose_ends = (0..onward.len()).filter(|&end| onward[end].is_none());
    for first in loose_ends.chain(0..onward.len()) {
        let mut points = Vec::new();
        let mut next = Some(first);
        while let Some(end) = next.filter(|end| !std::mem::replace(&mut is_drawn[end / 2], true)) {
            points.extend(points_from(end).map(&flatten));
            next = onward[end ^ 1];
        }
        points.dedup();
        if !points.is_empty() {
            let label = lines.branches()[first / 2].label;
            strokes.push(Stroke { points, label });
        }
    }
    let dots = lines
        .nodes()
        .iter()
        .filter(|node| node.kind == NodeKind::Isolated);
    strokes.extend(dots.map(|node| Stroke {
        points: vec![flatten(node.position)],
        label: node.label,
    }));
    nearest_first(strokes)
}

/// For each branch end, the one that goes on from it. At each node the straightest pairs come first.
fn pair_ends<P: Iterator<Item = [f64; 3]>>(
    lines: &Centerlines,
    points_from: impl Fn(BranchEnd) -> P,
) -> Vec<Option<BranchEnd>> {
    let mut ends_at = vec![Vec::new(); lines.nodes().len()];
    for (index, branch) in lines.branches().iter().enumerate() {
        ends_at[branch.source].push(2 * index);
        ends_at[branch.target].push(2 * index + 1);
    }
    let spacing = glam::DVec3::from_array(lines.spacing());
    // Over three segments, which is about the junction's own width.
    let heading = |end: BranchEnd| {
        let mut points = points_from(end).map(glam::DVec3::from_array);
        let start = points.next().unwrap_or_default();
        ((points.take(3).last().unwrap_or(start) - start) * spacing).normalize_or_zero()
    };

    let mut onward = vec![None; 2 * lines.branches().len()];
    for ends in ends_at {
        let headings: Vec<_> = ends.iter().map(|&end| heading(end)).collect();
        // A dithered patch is one junction of countless arms. Each is tried with a few only.
        const PARTNERS_TRIED: usize = 16;
        let mut pairs = Vec::new();
        for one in 0..ends.len() {
            for other in (one + 1..ends.len()).take(PARTNERS_TRIED) {
                pairs.push((-headings[one].dot(headings[other]), ends[one], ends[other]));
            }
        }
        pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (cosine, one, other) in pairs {
            let is_free = onward[one].is_none() && onward[other].is_none();
            if is_free && (cosine > ONWARD_COSINE || ends.len() == 2) {
                onward[one] = Some(other);
                onward[other] = Some(one);
            }
        }
    }
    onward
}

/// Starts at the page's corner, and goes on each time to the nearest end of a stroke not yet drawn.
fn nearest_first(strokes: Vec<Stroke>) -> Vec<Stroke> {
    let end_of = |index: usize, stroke: &Stroke, is_last: bool| {
        let point = stroke.points[usize::from(is_last) * (stroke.points.len() - 1)];
        GeomWithData::new(point.to_array(), (index, is_last))
    };
    let ends = strokes.iter().enumerate();
    let ends = ends.flat_map(|(index, it)| [false, true].map(|is_last| end_of(index, it, is_last)));
    let mut waiting = RTree::bulk_load(ends.collect());

    let mut strokes: Vec<Option<Stroke>> = strokes.into_iter().map(Some).collect();
    let mut ordered = Vec::with_capacity(strokes.len());
    let mut pen = [0.0; 2];
    while let Some(nearest) = waiting.pop_nearest_neighbor(pen) {
        let (index, is_last) = nearest.data;
        // The end that the pen has just lifted from is the nearest, and so is cleared away next.
        let Some(mut stroke) = strokes[index].take() else {
            continue;
        };
        if is_last {
            stroke.points.reverse();
        }
        pen = stroke.points[stroke.points.len() - 1].to_array();
        ordered.push(stroke);
    }
    ordered
}

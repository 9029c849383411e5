//! One flat array for each field. Points are in z, y, x order, and `kind` indexes `kinds`.

use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use wirethin::analysis::{Graph, NodeKind};
use wirethin::centerlines::{Centerlines, Site};

use super::Dict;
use crate::shapes::axes_of;

macro_rules! set {
    ($columns:ident, $($name:ident: $values:expr,)*) => {
        $($columns.set_item(stringify!($name), PyArray1::from_iter($columns.py(), $values))?;)*
    };
}

/// The columns that both kinds of graph have, in fields of the same names.
macro_rules! shared_columns {
    ($py:ident, $graph:ident, $zyx:expr) => {{
        let columns = PyDict::new($py);
        let nodes = || $graph.nodes().iter();
        let branches = || $graph.branches().iter();
        let mut kinds = Vec::new();
        set! {
            columns,
            kind: nodes().map(|node| index_of(node.kind, &mut kinds)),
            position: nodes().map(|node| &node.position).flat_map($zyx),
            degree: nodes().map(|node| node.degree as i64),
            radius: nodes().map(|node| node.radius),
            label: nodes().filter_map(|node| node.label),
            source: branches().map(|branch| branch.source as i64),
            target: branches().map(|branch| branch.target as i64),
            length: branches().map(|branch| branch.length),
            mean_radius: branches().map(|branch| branch.mean_radius),
            start: branches().map(|branch| branch.span.start as i64),
            stop: branches().map(|branch| branch.span.end as i64),
            radii: $graph.radii().iter().copied(),
        }
        // Whole points are collected far sooner than their coordinates, one by one.
        let points = Vec::from_iter($graph.points().iter().map($zyx)).into_flattened();
        columns.set_item("points", PyArray1::from_vec($py, points))?;
        columns.set_item("kinds", kinds)?;
        columns.set_item("shape", axes_of($graph.shape()))?;
        columns.set_item("spacing", $graph.spacing())?;
        columns
    }};
}

pub fn pixels<'py>(py: Python<'py>, graph: &Graph) -> PyResult<Dict<'py>> {
    let zyx = |&[x, y, z]: &[u32; 3]| [z, y, x].map(i64::from);
    Ok(shared_columns!(py, graph, zyx))
}

pub fn centerlines<'py>(py: Python<'py>, lines: &Centerlines) -> PyResult<Dict<'py>> {
    let zyx = |&[x, y, z]: &[f64; 3]| [z, y, x];
    let columns = shared_columns!(py, lines, zyx);
    let branches = || lines.branches().iter();
    let sites = || lines.roots().iter().map(|root| root.site);
    // The node, the branch and the point, with -1 for those that the site has not.
    let indices = |site| match site {
        Site::Node(node) => [node as i64, -1, -1],
        Site::Along { branch, point } => [-1, branch as i64, point as i64],
    };
    set! {
        columns,
        component: lines.nodes().iter().map(|node| node.component as i64),
        chord: branches().map(|branch| branch.chord),
        tortuosity: branches().map(|branch| branch.tortuosity.unwrap_or(f64::NAN)),
        min_radius: branches().map(|branch| branch.min_radius),
        max_radius: branches().map(|branch| branch.max_radius),
        order: branches().map(|branch| branch.order as i64),
        root_site: sites().flat_map(indices),
        root_position: sites().flat_map(|site| zyx(&lines.ball_at(site).0)),
        root_radius: sites().map(|site| lines.ball_at(site).1),
        root_soma: lines.roots().iter().map(|root| root.is_soma),
    }
    Ok(columns)
}

/// Adds the kind's name to `kinds` if it is new.
fn index_of(kind: NodeKind, kinds: &mut Vec<&'static str>) -> usize {
    let known = kinds.iter().position(|&name| name == kind.name());
    known.unwrap_or_else(|| {
        kinds.push(kind.name());
        kinds.len() - 1
    })
}

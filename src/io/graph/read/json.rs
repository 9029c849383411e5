//! Version 1 of both JSON formats. Keys that are not known here are passed over, since a version may
//! gain some.

use std::io;

use glam::DVec3;
use serde::Deserialize;
use serde_json::Value;

use super::GraphFile;
use super::columns::{Columns, FittedColumns};
use crate::Shape;
use crate::centerlines::Site;
use crate::io::fault::{damaged, invalid, refuse, undecodable};
use crate::io::geometry::{Frame, Geometry};

const GRAPH: &str = "wirethin-graph";
const CENTERLINES: &str = "wirethin-centerlines";
const NEWEST_VERSION: u64 = 1;
/// Some editors put it before a text.
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// What every version has.
#[derive(Deserialize)]
struct Head {
    #[serde(default)]
    format: Value,
    #[serde(default)]
    version: Value,
}

#[derive(Deserialize)]
struct Document {
    axes: Vec<String>,
    size: Vec<u32>,
    spacing: Vec<f64>,
    unit: Option<String>,
    world: Option<World>,
    nodes: Vec<Node>,
    branches: Vec<Branch>,
    #[serde(default)]
    roots: Vec<Root>,
}

#[derive(Deserialize)]
struct World {
    space: Option<String>,
    origin: [f64; 3],
    steps: Vec<[f64; 3]>,
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
struct Point(f64, f64, #[serde(default)] Option<f64>);

#[derive(Deserialize)]
struct Node {
    id: usize,
    kind: String,
    degree: usize,
    radius: f32,
    component: Option<usize>,
    label: Option<i64>,
    position: Point,
}

#[derive(Deserialize)]
struct Branch {
    id: usize,
    source: usize,
    target: usize,
    length: f64,
    mean_radius: f32,
    min_radius: Option<f32>,
    max_radius: Option<f32>,
    chord: Option<f64>,
    tortuosity: Option<f64>,
    order: Option<usize>,
    points: Vec<Point>,
    radii: Vec<f32>,
}

#[derive(Deserialize)]
struct Root {
    node: Option<usize>,
    branch: Option<usize>,
    soma: bool,
    radius: f32,
    position: Point,
}

pub(super) fn read(bytes: &[u8]) -> io::Result<GraphFile> {
    let bytes = bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(bytes);
    let format = format_of(bytes)?;
    let mut document: Document = serde_json::from_slice(bytes).map_err(undecodable)?;
    let (shape, spacing) = document.grid().map_err(damaged)?;
    let columns = document.columns(format == CENTERLINES, shape);
    let graph = columns.and_then(|it| it.assemble(shape, spacing));
    Ok(GraphFile {
        graph: graph.map_err(damaged)?,
        geometry: document.geometry(spacing).map_err(damaged)?,
    })
}

/// Fails unless it is a format of ours, in a version that is known.
fn format_of(bytes: &[u8]) -> io::Result<&'static str> {
    let foreign = || {
        invalid(
            "this is not the JSON of a wirethin graph; no other format loads again, so save the \
             graph as .json",
        )
    };
    if !bytes.trim_ascii_start().starts_with(b"{") {
        return Err(foreign());
    }
    let head: Head = serde_json::from_slice(bytes).map_err(undecodable)?;
    let known = [GRAPH, CENTERLINES];
    let format = known.into_iter().find(|name| head.format == *name);
    let format = format.ok_or_else(foreign)?;
    match head.version.as_u64() {
        Some(1..=NEWEST_VERSION) => Ok(format),
        Some(version) if version > NEWEST_VERSION => refuse!(
            "this graph is of version {version}, and this wirethin reads up to version \
             {NEWEST_VERSION}; upgrade wirethin"
        ),
        _ => Err(damaged("it states no version")),
    }
}

impl Document {
    /// The shape and the spacing.
    fn grid(&self) -> Result<(Shape, [f64; 3]), &'static str> {
        let size: Vec<_> = self.size.iter().map(|&side| side as usize).collect();
        match (&size[..], &self.spacing[..]) {
            (&[width, height], &[x, y]) if self.axes == ["x", "y"] => {
                Ok((Shape::image(width, height), [x, y, 1.0]))
            }
            (&[width, height, depth], &[x, y, z]) if self.axes == ["x", "y", "z"] => {
                Ok((Shape::volume(width, height, depth), [x, y, z]))
            }
            _ => Err("its axes, size and spacing are not x, y and perhaps z"),
        }
    }

    fn geometry(&self, spacing: [f64; 3]) -> Result<Geometry, &'static str> {
        if self.world.is_none() && self.unit.is_none() && spacing == [1.0; 3] {
            return Ok(Geometry::default());
        }
        let frame = self
            .world
            .as_ref()
            .map(|world| world.frame(self.size.len()));
        Ok(Geometry {
            spacing: Some(spacing),
            unit: self.unit.clone(),
            frame: frame.transpose()?,
            ..Geometry::default()
        })
    }

    fn columns(&mut self, is_fitted: bool, shape: Shape) -> Result<Columns, String> {
        self.check_counts()?;
        let fitted = is_fitted.then(|| self.fitted_columns()).transpose()?;
        let xyz = |point: &Point| match point.2.is_some() == shape.is_volume() {
            true => Ok(point.vector().to_array()),
            false => Err("a point does not have one index for each axis"),
        };
        let mut columns = Columns {
            fitted,
            ..Columns::default()
        };
        for node in std::mem::take(&mut self.nodes) {
            columns.kinds.push(node.kind);
            columns.positions.push(xyz(&node.position)?);
            columns.degrees.push(node.degree);
            columns.node_radii.push(node.radius);
            columns.labels.push(node.label);
        }
        for branch in std::mem::take(&mut self.branches) {
            let start = columns.points.len();
            for point in &branch.points {
                columns.points.push(xyz(point)?);
            }
            columns.radii.extend(branch.radii);
            columns.spans.push(start..columns.points.len());
            columns.ends.push([branch.source, branch.target]);
            columns.lengths.push(branch.length);
            columns.mean_radii.push(branch.mean_radius);
        }
        Ok(columns)
    }

    fn check_counts(&self) -> Result<(), String> {
        if let Some((id, _)) = (0..).zip(&self.nodes).find(|(id, node)| node.id != *id) {
            return Err(format!("node {id} is missing or out of order"));
        }
        for (id, branch) in self.branches.iter().enumerate() {
            if branch.id != id {
                return Err(format!("branch {id} is missing or out of order"));
            }
            if branch.points.len() < 2 || branch.points.len() != branch.radii.len() {
                return Err(format!("branch {id} lacks some points or radii"));
            }
        }
        Ok(())
    }

    /// A field that is missing leaves its column short, which assembling reports.
    fn fitted_columns(&mut self) -> Result<FittedColumns, String> {
        let roots = self.root_sites()?;
        let branches = || self.branches.iter();
        Ok(FittedColumns {
            components: self.nodes.iter().filter_map(|it| it.component).collect(),
            chords: branches().filter_map(|it| it.chord).collect(),
            tortuosities: branches().map(|it| it.tortuosity).collect(),
            min_radii: branches().filter_map(|it| it.min_radius).collect(),
            max_radii: branches().filter_map(|it| it.max_radius).collect(),
            orders: branches().filter_map(|it| it.order).collect(),
            roots,
        })
    }

    fn root_sites(&mut self) -> Result<Vec<(Site, bool)>, String> {
        let mut sites = Vec::new();
        for (component, root) in self.roots.iter().enumerate() {
            let site = match (root.node, root.branch) {
                (Some(node), None) => Site::Node(node),
                (None, Some(branch)) if branch < self.branches.len() => Site::Along {
                    branch,
                    point: self.branches[branch].find_or_restore(root),
                },
                _ => return Err(format!("the root of component {component} is nowhere")),
            };
            sites.push((site, root.soma));
        }
        // So far a point is counted within its branch. Only now are the branches' lengths final.
        let mut starts = vec![0];
        for branch in &self.branches {
            starts.push(starts[starts.len() - 1] + branch.points.len());
        }
        for (site, _) in &mut sites {
            if let Site::Along { branch, point } = site {
                *point += starts[*branch];
            }
        }
        Ok(sites)
    }
}

impl Branch {
    /// The index of a root among the points. If simplifying left it out, it is put back where that is
    /// the shortest detour.
    fn find_or_restore(&mut self, root: &Root) -> usize {
        let mut inner = 1..self.points.len() - 1;
        if let Some(index) = inner.find(|&index| self.points[index] == root.position) {
            return index;
        }
        let detour = |index: usize| {
            let [from, to] = [index - 1, index].map(|it| self.points[it].vector());
            let via = root.position.vector();
            from.distance(via) + via.distance(to) - from.distance(to)
        };
        let index = (1..self.points.len()).min_by(|&a, &b| detour(a).total_cmp(&detour(b)));
        let index = index.expect("a branch has two points or more");
        self.points.insert(index, root.position);
        self.radii.insert(index, root.radius);
        index
    }
}

impl Point {
    fn vector(self) -> DVec3 {
        DVec3::new(self.0, self.1, self.2.unwrap_or(0.0))
    }
}

impl World {
    fn frame(&self, axes: usize) -> Result<Frame, &'static str> {
        let steps = match self.steps[..] {
            [x, y] if axes == 2 => [x, y, Frame::normal(x, y)],
            [x, y, z] if axes == 3 => [x, y, z],
            _ => return Err("its world does not have one step for each axis"),
        };
        if !steps.as_flattened().iter().all(|it| it.is_finite()) {
            return Err("the steps of its world span no plane");
        }
        Ok(Frame {
            axes: steps,
            origin: self.origin,
            anatomical: self.space.as_deref() == Some("RAS"),
        })
    }
}

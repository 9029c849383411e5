//! Writing graphs: one file a format.

mod csv;
mod geojson;
mod json;
mod simplify;
mod svg;
mod swc;
mod text;

use std::borrow::Cow;
use std::fmt;
use std::io::{self, Write};
use std::path::Path;
use std::str::FromStr;

use super::fault::{invalid, named};
use super::{Geometry, check_writable, write_atomically};
use crate::analysis::{Axis, Branch, Graph, NodeKind};
use crate::{Error, Shape};
use text::Text;

/// A file format for a [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GraphFormat {
    /// The whole graph, as a versioned object with `nodes` and `branches`.
    Json,
    /// A table with a row for each branch.
    Csv,
    /// A drawing with one stroke for each branch, for plotters and lasers.
    Svg,
    /// Trees for neuron morphology tools. Loops are cut.
    Swc,
    /// Lines in a GeoTIFF's coordinates.
    GeoJson,
}

impl GraphFormat {
    /// Every format.
    pub const ALL: &[Self] = &[Self::Json, Self::Csv, Self::Svg, Self::Swc, Self::GeoJson];

    /// Its extension, which is also its name.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Csv => "csv",
            Self::Svg => "svg",
            Self::Swc => "swc",
            Self::GeoJson => "geojson",
        }
    }

    /// The format that a file name's extension asks for.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        path.extension()
            .unwrap_or_default()
            .to_string_lossy()
            .parse()
            .map_err(|_| {
                named(
                    path.display(),
                    invalid(format!(
                        "the extension names no graph format; use {}",
                        Self::list()
                    )),
                )
            })
    }

    fn list() -> String {
        Self::ALL
            .iter()
            .map(|format| format.extension())
            .collect::<Vec<_>>()
            .join(", ")
    }
}

impl FromStr for GraphFormat {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known = Self::ALL
            .iter()
            .find(|format| format.extension().eq_ignore_ascii_case(name));
        known.copied().ok_or_else(|| {
            Error::InvalidOption(format!("`{name}` is no graph format; use {}", Self::list()))
        })
    }
}

/// Something that a graph file could not hold, which its user should be told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GraphWarning {
    /// SWC holds only trees, so this many loops were cut.
    LoopsCut(usize),
    /// A table of branches has no row for this many isolated points.
    PointsLeftOut(usize),
    /// The GeoJSON is in pixels, since the input is not georeferenced.
    NoMap,
    /// The GeoJSON is in map coordinates, but their system has no EPSG code to name it by.
    NoEpsg,
}

impl fmt::Display for GraphWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::LoopsCut(1) => {
                write!(f, "SWC holds only trees, so 1 loop was cut; JSON keeps it")
            }
            Self::LoopsCut(loops) => {
                write!(
                    f,
                    "SWC holds only trees, so {loops} loops were cut; JSON keeps them"
                )
            }
            Self::PointsLeftOut(1) => {
                write!(
                    f,
                    "1 isolated point has no branch, and so no row; JSON keeps it"
                )
            }
            Self::PointsLeftOut(points) => {
                write!(
                    f,
                    "{points} isolated points have no branch, and so no row; JSON keeps them"
                )
            }
            Self::NoMap => write!(
                f,
                "the input has no map transform, so the GeoJSON is in pixels; trace a GeoTIFF to get map coordinates"
            ),
            Self::NoEpsg => write!(
                f,
                "the input's coordinate system has no EPSG code, so the GeoJSON names none; assign it in your GIS"
            ),
        }
    }
}

/// Writes graphs in one [`GraphFormat`].
///
/// ```
/// use wirethin::analysis::Tracer;
/// use wirethin::io::{GraphFormat, GraphWriter};
///
/// let hook = wirethin::Bitmap::from_drawing("####. ....#");
/// let graph = Tracer::new().trace(&hook, &hook)?;
/// let mut svg = Vec::new();
/// GraphWriter::new(GraphFormat::Svg).write(&mut svg, &graph)?;
/// assert!(String::from_utf8_lossy(&svg).contains(r#"<path d="M0.5 0.5l3 0 1 1"/>"#));
/// # Ok::<(), wirethin::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct GraphWriter<'a> {
    format: GraphFormat,
    geometry: Option<&'a Geometry>,
    tolerance: f64,
    axis: Axis,
}

impl<'a> GraphWriter<'a> {
    /// A writer with no geometry, which keeps every point.
    pub fn new(format: GraphFormat) -> Self {
        Self {
            format,
            geometry: None,
            tolerance: 0.0,
            axis: Axis::Z,
        }
    }

    /// Takes the unit, the size on paper and the map coordinates from here. Lengths and radii are the
    /// graph's own, so trace it with this geometry's spacing.
    pub fn geometry(self, geometry: &'a Geometry) -> Self {
        Self {
            geometry: Some(geometry),
            ..self
        }
    }

    /// Leaves out points, so long as no line moves by more than `tolerance` pixels. Nodes stay, and
    /// lengths and mean radii are still those of the full lines.
    pub fn simplify(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// The direction that an SVG looks at a volume from. The default is [`Axis::Z`].
    pub fn axis(self, axis: Axis) -> Self {
        Self { axis, ..self }
    }

    /// Fails, before any work is spent, unless the format holds a graph of this shape and `path` can
    /// be written. `None` stands for a stream.
    pub fn check(&self, path: Option<&Path>, shape: Shape) -> Result<(), Error> {
        self.check_options(shape)?;
        path.map_or(Ok(()), check_writable)
    }

    /// Writes a file as [`write_atomically`] does.
    pub fn save(&self, path: impl AsRef<Path>, graph: &Graph) -> Result<Vec<GraphWarning>, Error> {
        self.check_options(graph.shape())?;
        let mut warning = None;
        write_atomically(path, |out| {
            self.write_format(out, graph).map(|found| warning = found)
        })?;
        Ok(Vec::from_iter(warning))
    }

    /// Writes to a stream, such as standard output, and flushes it.
    pub fn write(&self, mut out: impl Write, graph: &Graph) -> Result<Vec<GraphWarning>, Error> {
        self.check_options(graph.shape())?;
        let written = self
            .write_format(&mut out, graph)
            .and_then(|warning| out.flush().map(|()| warning));
        written
            .map(Vec::from_iter)
            .map_err(|error| named("the output", error))
    }

    fn check_options(&self, shape: Shape) -> Result<(), Error> {
        let problem = if !(0.0..f64::INFINITY).contains(&self.tolerance) {
            format!(
                "a tolerance of {} cannot simplify a line; give 0 or more pixels",
                self.tolerance
            )
        } else if self.format == GraphFormat::GeoJson && shape.is_volume() {
            format!("GeoJSON holds maps, and this is a {shape} volume; write json, csv, svg or swc")
        } else {
            return Ok(());
        };
        Err(Error::InvalidOption(problem))
    }

    fn write_format(&self, out: &mut dyn Write, graph: &Graph) -> io::Result<Option<GraphWarning>> {
        let unknown = Geometry::default();
        let job = Job {
            graph,
            geometry: self.geometry.unwrap_or(&unknown),
            tolerance: self.tolerance,
        };
        match self.format {
            GraphFormat::Json => json::write(job, out).map(|()| None),
            GraphFormat::Csv => csv::write(job, out),
            GraphFormat::Svg => svg::write(job, self.axis, out).map(|()| None),
            GraphFormat::Swc => swc::write(job, out),
            GraphFormat::GeoJson => geojson::write(job, out),
        }
    }
}

/// What every format is written from.
#[derive(Clone, Copy)]
struct Job<'a> {
    graph: &'a Graph,
    geometry: &'a Geometry,
    tolerance: f64,
}

impl<'a> Job<'a> {
    fn axes(self) -> usize {
        if self.graph.shape().is_volume() { 3 } else { 2 }
    }

    /// The geometry's unit, if the graph was measured with the geometry's spacing.
    fn unit(self) -> Option<&'a str> {
        let is_measured_so =
            self.geometry.spacing()?[..self.axes()] == self.graph.spacing()[..self.axes()];
        self.geometry.unit().filter(|_| is_measured_so)
    }

    /// A branch's points and radii, simplified.
    fn line(self, branch: &Branch) -> (Cow<'a, [[u32; 3]]>, Cow<'a, [f32]>) {
        let (points, radii) = (
            &self.graph.points()[branch.span.clone()],
            &self.graph.radii()[branch.span.clone()],
        );
        if self.tolerance == 0.0 {
            return (points.into(), radii.into());
        }
        let kept = simplify::simplify(points, self.tolerance);
        (
            kept.iter().map(|&at| points[at]).collect(),
            kept.iter().map(|&at| radii[at]).collect(),
        )
    }

    /// The indices of the isolated nodes.
    fn isolated(self) -> Vec<usize> {
        let nodes = self.graph.nodes();
        (0..nodes.len())
            .filter(|&node| nodes[node].kind == NodeKind::Isolated)
            .collect()
    }

    fn write_branches(
        self,
        out: &mut dyn Write,
        format: impl Fn(&mut Text, usize, &Branch) + Sync,
    ) -> io::Result<()> {
        let branches = self.graph.branches();
        text::write_items(
            out,
            branches.len(),
            |id| branches[id].span.len(),
            |text, id| format(text, id, &branches[id]),
        )
    }
}

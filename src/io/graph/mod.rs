//! Writing graphs: one file a format.

mod csv;
mod export;
mod format;
mod geojson;
mod json;
mod properties;
mod simplify;
mod svg;
mod swc;
mod text;
mod warning;

use std::io::{self, Write};
use std::path::Path;

use export::Export;
pub use format::GraphFormat;
pub use warning::GraphWarning;

use super::atomic::{check_writable, write_atomically};
use super::fault::named;
use super::geometry::Geometry;
use crate::analysis::{Axis, Graph};
use crate::{Error, Shape};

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
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOption`] if the format or the tolerance does not suit, and [`Error::File`] if
    /// `path` cannot be written.
    pub fn check(&self, path: Option<&Path>, shape: Shape) -> Result<(), Error> {
        self.check_options(shape)?;
        path.map_or(Ok(()), check_writable)
    }

    /// Writes a file as [`write_atomically`] does.
    ///
    /// # Errors
    ///
    /// As for [`check`](Self::check), and [`Error::File`] if writing fails.
    pub fn save(&self, path: impl AsRef<Path>, graph: &Graph) -> Result<Vec<GraphWarning>, Error> {
        self.check_options(graph.shape())?;
        let mut warning = None;
        write_atomically(path, |out| {
            self.write_format(out, graph).map(|found| warning = found)
        })?;
        Ok(Vec::from_iter(warning))
    }

    /// Writes to a stream, such as standard output, and flushes it.
    ///
    /// # Errors
    ///
    /// As for [`check`](Self::check), and [`Error::File`] if writing fails.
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
        } else if shape.is_volume() && !self.format.holds_volumes() {
            format!("GeoJSON holds maps, and this is a {shape} volume; write json, csv, svg or swc")
        } else {
            return Ok(());
        };
        Err(Error::InvalidOption(problem))
    }

    fn write_format(&self, out: &mut dyn Write, graph: &Graph) -> io::Result<Option<GraphWarning>> {
        let unknown = Geometry::default();
        let export = Export {
            graph,
            geometry: self.geometry.unwrap_or(&unknown),
            tolerance: self.tolerance,
        };
        match self.format {
            GraphFormat::Json => json::write(export, out).map(|()| None),
            GraphFormat::Csv => csv::write(export, out),
            GraphFormat::Svg => svg::write(export, self.axis, out).map(|()| None),
            GraphFormat::Swc => swc::write(export, out),
            GraphFormat::GeoJson => geojson::write(export, out),
        }
    }
}

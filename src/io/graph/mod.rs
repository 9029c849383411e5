//! Writing graphs, one file a format, and reading their JSON back.

mod csv;
mod export;
mod format;
mod geojson;
mod json;
mod lines;
mod properties;
mod read;
mod simplify;
mod svg;
mod swc;
mod text;
mod trees;
mod vtp;
mod warning;

use std::io::{self, Write};
use std::path::Path;

use export::Export;
use format::Coordinates;
pub use format::GraphFormat;
use lines::Lines;
pub use read::{AnyGraph, Columns, FittedColumns, GraphFile};
pub use warning::GraphWarning;

use super::atomic::{check_writable, write_atomically};
use super::fault::named;
use super::geometry::Geometry;
use crate::analysis::{Axis, Graph};
use crate::centerlines::Centerlines;
use crate::{Error, Shape};

/// Writes graphs and centre lines in one [`GraphFormat`].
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
    in_world: bool,
}

impl<'a> GraphWriter<'a> {
    /// A writer with no geometry, which keeps every point.
    pub fn new(format: GraphFormat) -> Self {
        Self {
            format,
            geometry: None,
            tolerance: 0.0,
            axis: Axis::Z,
            in_world: false,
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

    /// Writes SWC and CSV in the scan's or the map's own coordinates. GeoJSON and VTP always are.
    pub fn world(self, in_world: bool) -> Self {
        Self { in_world, ..self }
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
        self.save_lines(path.as_ref(), graph, svg::pixels::write)
    }

    /// Writes to a stream, such as standard output, and flushes it.
    ///
    /// # Errors
    ///
    /// As for [`check`](Self::check), and [`Error::File`] if writing fails.
    pub fn write(&self, mut out: impl Write, graph: &Graph) -> Result<Vec<GraphWarning>, Error> {
        self.write_lines(&mut out, graph, svg::pixels::write)
    }

    /// As [`save`](Self::save), for centre lines.
    ///
    /// # Errors
    ///
    /// As for [`save`](Self::save).
    pub fn save_centerlines(
        &self,
        path: impl AsRef<Path>,
        lines: &Centerlines,
    ) -> Result<Vec<GraphWarning>, Error> {
        self.save_lines(path.as_ref(), lines, svg::plotter::write)
    }

    /// As [`write`](Self::write), for centre lines.
    ///
    /// # Errors
    ///
    /// As for [`write`](Self::write).
    pub fn write_centerlines(
        &self,
        mut out: impl Write,
        lines: &Centerlines,
    ) -> Result<Vec<GraphWarning>, Error> {
        self.write_lines(&mut out, lines, svg::plotter::write)
    }

    fn save_lines<L: Lines>(
        &self,
        path: &Path,
        lines: &L,
        draw: Draw<L>,
    ) -> Result<Vec<GraphWarning>, Error> {
        self.check_options(lines.shape())?;
        let mut warnings = Vec::new();
        write_atomically(path, |out| {
            warnings = self.write_format(out, lines, draw)?;
            Ok(())
        })?;
        Ok(warnings)
    }

    fn write_lines<L: Lines>(
        &self,
        out: &mut dyn Write,
        lines: &L,
        draw: Draw<L>,
    ) -> Result<Vec<GraphWarning>, Error> {
        self.check_options(lines.shape())?;
        self.write_format(out, lines, draw)
            .and_then(|warnings| out.flush().map(|()| warnings))
            .map_err(|error| named("the output", error))
    }

    fn check_options(&self, shape: Shape) -> Result<(), Error> {
        let problem = if !(0.0..f64::INFINITY).contains(&self.tolerance) {
            format!(
                "a tolerance of {} cannot simplify a line; give 0 or more pixels",
                self.tolerance
            )
        } else if shape.depth() > 1 && !self.format.holds_volumes() {
            format!(
                "GeoJSON holds maps, and this is a {shape} volume; write json, csv, svg, swc or vtp"
            )
        } else {
            return Ok(());
        };
        Err(Error::InvalidOption(problem))
    }

    fn write_format<L: Lines>(
        &self,
        out: &mut dyn Write,
        lines: &L,
        draw: Draw<L>,
    ) -> io::Result<Vec<GraphWarning>> {
        let unknown = Geometry::default();
        let export = &Export {
            lines,
            geometry: self.geometry.unwrap_or(&unknown),
            tolerance: self.tolerance,
            in_world: self.in_world,
        };
        let left_out = match self.format {
            GraphFormat::Json => json::write(export, out).map(|()| None),
            GraphFormat::Csv => csv::write(export, out),
            GraphFormat::Svg => draw(export, self.axis, out).map(|()| None),
            GraphFormat::Swc => swc::write(export, out),
            GraphFormat::GeoJson => geojson::write(export, out),
            GraphFormat::Vtp => vtp::write(export, out).map(|()| None),
        }?;
        let misplaced = match self.format.coordinates() {
            Coordinates::Image if self.in_world => Some(GraphWarning::PixelsOnly),
            Coordinates::Either if self.in_world && !export.is_placed() => {
                Some(GraphWarning::NotPlaced)
            }
            _ => None,
        };
        Ok(left_out.into_iter().chain(misplaced).collect())
    }
}

/// Writes an SVG. It is the one format in which pixel lines and curves have nothing in common.
type Draw<L> = fn(&Export<L>, Axis, &mut dyn Write) -> io::Result<()>;

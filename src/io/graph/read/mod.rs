//! Reading a graph's JSON back. Every version that was ever written must go on loading.

mod columns;
mod json;

use std::path::Path;
use std::{fs, io};

pub use columns::{Columns, FittedColumns};

use crate::Error;
use crate::analysis::Graph;
use crate::centerlines::Centerlines;
use crate::io::fault::named;
use crate::io::geometry::Geometry;

/// Either kind of graph.
#[derive(Clone, Debug, PartialEq)]
pub enum AnyGraph {
    /// One whose points are the pixels of a skeleton.
    Pixels(Graph),
    /// Fitted centre lines.
    Centerlines(Centerlines),
}

/// What a [`GraphWriter`](super::GraphWriter) wrote as JSON.
///
/// ```
/// use wirethin::analysis::Tracer;
/// use wirethin::io::{AnyGraph, GraphFile, GraphFormat, GraphWriter};
///
/// let hook = wirethin::Bitmap::from_drawing("####. ....#");
/// let graph = Tracer::new().trace(&hook, &hook)?;
/// let mut json = Vec::new();
/// GraphWriter::new(GraphFormat::Json).write(&mut json, &graph)?;
/// assert_eq!(GraphFile::from_bytes("hook.json", &json)?.graph, AnyGraph::Pixels(graph));
/// # Ok::<(), wirethin::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GraphFile {
    /// The nodes and branches.
    pub graph: AnyGraph,
    /// The spacing, its unit, and the origin and orientation. JSON names no map's coordinate system.
    pub geometry: Geometry,
}

impl GraphFile {
    /// Reads a file.
    ///
    /// # Errors
    ///
    /// [`Error::File`] if it cannot be opened, is not a graph's JSON, is of a newer version or is
    /// damaged.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let load = || -> io::Result<Self> { json::read(&fs::read(path)?) };
        load().map_err(|error| named(path.display(), error))
    }

    /// Reads a file that is in memory. Errors call it `name`.
    ///
    /// # Errors
    ///
    /// As for [`load`](Self::load).
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        json::read(bytes).map_err(|error| named(name, error))
    }
}

//! A result as a file, by the library's own writers.

use wirethin::Error;
use wirethin::io::{Content, Format, Geometry, GraphFormat, GraphWarning, GraphWriter, Writer};
use wirethin::pipeline::Output;

/// Whether a file of this extension holds lines, not pixels.
pub fn is_graph(extension: &str) -> bool {
    extension.parse::<GraphFormat>().is_ok()
}

/// The file's bytes, and what its format could not hold.
pub fn write(
    extension: &str,
    output: &Output,
    geometry: &Geometry,
) -> Result<(Vec<u8>, Vec<GraphWarning>), Error> {
    let Ok(format) = extension.parse::<GraphFormat>() else {
        let writer = Writer::new(extension.parse::<Format>()?).geometry(geometry);
        return Ok((
            writer.to_bytes(Content::Mask(&output.skeleton))?,
            Vec::new(),
        ));
    };
    let writer = GraphWriter::new(format).geometry(geometry);
    let mut bytes = Vec::new();
    let warnings = match (&output.centerlines, &output.graph) {
        (Some(lines), _) => writer.write_centerlines(&mut bytes, lines)?,
        (None, Some(graph)) => writer.write(&mut bytes, graph)?,
        (None, None) => unreachable!("a file of lines makes the job trace them"),
    };
    Ok((bytes, warnings))
}

//! Writing the pipeline's results to files and pipes.

use std::io::{self, ErrorKind, IsTerminal};

use wirethin::io::{Content, ContentKind, GraphWarning, GraphWriter, Loaded, Writer};
use wirethin::pipeline::Output;
use wirethin::{Error, Shape};

use crate::cli::console::{self, Stage};
use crate::cli::plan::Place;
use crate::cli::product::Product;

/// Fails if the format at `place` cannot hold what will be made of `loaded`.
pub fn check(product: Product, place: &Place, loaded: &Loaded) -> Result<(), Error> {
    let shape = loaded.mask.shape();
    match product.graph_writer(place) {
        Some(writer) => writer.check(place.path(), shape),
        None => raster_writer(product, place, loaded, shape).check(
            place.path(),
            kind(product, loaded),
            shape,
        ),
    }
}

/// Returns warnings of what the format could not hold.
pub fn write(
    product: Product,
    place: &Place,
    loaded: &Loaded,
    output: &Output,
) -> Result<Vec<String>, Error> {
    if let Some(writer) = product.graph_writer(place) {
        let warnings = write_graph(writer.geometry(&loaded.geometry), place, output)?;
        return Ok(warnings.iter().map(ToString::to_string).collect());
    }
    let skeleton = &output.skeleton;
    let writer = raster_writer(product, place, loaded, skeleton.shape());
    let (sample, warning) = match kind(product, loaded) {
        ContentKind::Labels(range) => writer.label_type(loaded.sample, &range),
        _ => (loaded.sample, None),
    };
    let content = match (product, &output.labels) {
        (Product::Overlay, _) => {
            let input = &loaded.mask;
            match &output.centerlines {
                Some(lines) => Content::Centerlines { input, lines },
                None => Content::Overlay { input, skeleton },
            }
        }
        (Product::Radius, _) => Content::Floats {
            mask: skeleton,
            values: output.radii.as_deref().unwrap_or_default(),
        },
        (_, None) => Content::Mask(skeleton),
        (_, Some(labels)) => Content::Labels {
            mask: skeleton,
            values: labels,
            sample,
        },
    };

    match place.path() {
        Some(path) => writer.save(path, content)?,
        None => to_stdout(|out| writer.write(out, content))?,
    }
    Ok(warning.iter().map(ToString::to_string).collect())
}

fn write_graph(
    writer: GraphWriter,
    place: &Place,
    output: &Output,
) -> Result<Vec<GraphWarning>, Error> {
    match (&output.centerlines, &output.graph, place.path()) {
        (Some(lines), _, Some(path)) => writer.save_centerlines(path, lines),
        (Some(lines), _, None) => to_stdout(|out| writer.write_centerlines(out, lines)),
        (None, Some(graph), Some(path)) => writer.save(path, graph),
        (None, Some(graph), None) => to_stdout(|out| writer.write(out, graph)),
        (None, None, _) => unreachable!("the pipeline was asked for what is to be written"),
    }
}

fn kind(product: Product, loaded: &Loaded) -> ContentKind {
    match (product, &loaded.labels) {
        (Product::Skeleton { .. }, Some(labels)) => ContentKind::Labels(labels.range()),
        _ => product.kind(false),
    }
}

fn raster_writer<'a>(
    product: Product,
    place: &Place,
    loaded: &'a Loaded,
    shape: Shape,
) -> Writer<'a> {
    product
        .raster_writer(product.raster_format(place, loaded.format, kind(product, loaded), shape))
        .geometry(&loaded.geometry)
        .progress(&|share| Stage::Writing.share(share))
}

/// Writes to standard output. A reader that has left, as `head` does, has all that it wants.
fn to_stdout<T: Default>(
    write: impl FnOnce(io::StdoutLock) -> Result<T, Error>,
) -> Result<T, Error> {
    if io::stdout().is_terminal() {
        console::end_progress();
    }
    match write(io::stdout().lock()) {
        Err(Error::File {
            kind: ErrorKind::BrokenPipe,
            ..
        }) => Ok(T::default()),
        written => written,
    }
}

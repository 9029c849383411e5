//! Writing the pipeline's results to files and pipes.

use wirethin::io::{Content, ContentKind, Loaded, Writer};
use wirethin::pipeline::Output;
use wirethin::{Error, Shape};

use crate::console::Stage;
use crate::plan::Place;
use crate::product::{Product, to_stdout};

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
    if let (Some(writer), Some(graph)) = (product.graph_writer(place), &output.graph) {
        let writer = writer.geometry(&loaded.geometry);
        let warnings = match place.path() {
            Some(path) => writer.save(path, graph)?,
            None => to_stdout(|out| writer.write(out, graph))?,
        };
        return Ok(warnings.iter().map(ToString::to_string).collect());
    }
    let skeleton = &output.skeleton;
    let content = match (product, &output.labels) {
        (Product::Overlay, _) => Content::Overlay {
            input: &loaded.mask,
            skeleton,
        },
        (Product::Radius, _) => Content::Floats {
            mask: skeleton,
            values: output.radii.as_deref().unwrap_or_default(),
        },
        (_, None) => Content::Mask(skeleton),
        (_, Some(labels)) => Content::Labels {
            mask: skeleton,
            values: labels,
            sample: loaded.sample,
        },
    };
    let writer = raster_writer(product, place, loaded, skeleton.shape());
    match place.path() {
        Some(path) => writer.save(path, content)?,
        None => to_stdout(|out| writer.write(out, content))?,
    }
    Ok(Vec::new())
}

fn kind(product: Product, loaded: &Loaded) -> ContentKind {
    match (product, &loaded.labels) {
        (Product::Skeleton(_), Some(labels)) => ContentKind::Labels(labels.range()),
        _ => product.kind(false),
    }
}

fn raster_writer<'a>(
    product: Product,
    place: &Place,
    loaded: &'a Loaded,
    shape: Shape,
) -> Writer<'a> {
    Writer::new(product.raster_format(place, loaded.format, kind(product, loaded), shape))
        .geometry(&loaded.geometry)
        .progress(&|share| Stage::Writing.share(share))
}

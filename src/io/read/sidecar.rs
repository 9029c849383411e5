//! The files that lie beside a picture and say more about it.

use std::io;
use std::path::Path;

use crate::io::dispatch;
use crate::io::fault::{refuse, within};
use crate::io::picture::Request;
use crate::io::rule::non_zero;
use crate::io::source::Source;
use crate::{Mask, Shape};

/// GDAL's mask band in `NAME.msk`, which has one band for all of the picture's, or one for each.
pub(super) fn mask_band(request: Request, shape: Shape) -> io::Result<Option<Mask>> {
    let path = request.path.map(|path| path.with_added_extension("msk"));
    let Some(path) = path.filter(|path| path.is_file()) else {
        return Ok(None);
    };
    read_mask_band(&path, request, shape)
        .map(Some)
        .map_err(|error| within(format_args!("its mask {}", path.display()), error))
}

fn read_mask_band(path: &Path, request: Request, shape: Shape) -> io::Result<Mask> {
    let source = Source::open(path)?;
    let request = Request {
        source: &source,
        path: None,
        ..request
    };
    let first_band = Request {
        channel: Some(0),
        ..request
    };
    let (_, picture) = dispatch::open(request).or_else(|_| dispatch::open(first_band))?;
    if picture.layout.shape != shape {
        refuse!("it is {}, not {shape}; remove it", picture.layout.shape);
    }
    non_zero(&picture)
}

//! `.npz`: a zip archive of arrays.

use std::io;

use rawzip::{CompressionMethod, RECOMMENDED_BUFFER_SIZE, ZipArchive};

use super::array::open_packed;
use crate::io::codec::raw::Packing;
use crate::io::fault::{first_few, refuse, undecodable};
use crate::io::picture::{Picture, Request};

pub(in crate::io) const MAGIC: &[u8] = b"PK\x03\x04";

pub(in crate::io) fn open(request: Request) -> io::Result<Picture> {
    let mut buffer = vec![0; RECOMMENDED_BUFFER_SIZE];
    let archive =
        ZipArchive::from_seekable(request.source.rest(0), &mut buffer).map_err(undecodable)?;
    let mut entries = archive.entries(&mut buffer);
    let mut names = Vec::new();
    let mut member = None;
    while let Some(entry) = entries.next_entry().map_err(undecodable)? {
        if let Some(name) = entry.file_path().as_ref().strip_suffix(b".npy") {
            names.push(String::from_utf8_lossy(name).into_owned());
            member = Some((entry.wayfinder(), entry.compression_method(), entry.crc32()));
        }
    }
    let Some((place, method, crc)) = member else {
        refuse!(
            "this is a zip archive with no NumPy array in it; unpack it, and give what it holds"
        )
    };
    if names.len() > 1 {
        refuse!(
            "this .npz holds {} arrays ({}); save the one to thin by itself",
            names.len(),
            first_few(&names)
        );
    }
    let deflated = method == CompressionMethod::DEFLATE;
    if !deflated && method != CompressionMethod::STORE {
        refuse!(
            "an .npz with the compression {method} is not supported; save it with numpy.savez_compressed"
        );
    }
    let (start, end) = archive
        .get_entry(place)
        .map_err(undecodable)?
        .compressed_data_range();
    let length = end.saturating_sub(start);
    request.source.require(start, length)?;
    open_packed(
        request,
        Packing::Zip {
            deflated,
            length,
            crc,
        },
        start,
    )
}

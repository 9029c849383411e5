//! Writing a Zarr array, by itself or as the one level of an OME-Zarr image.

use std::io;
use std::ops::Range;
use std::path::Path;

use serde_json::{Value, json};

use super::node::{ARRAY_2, ATTRIBUTES_2, GROUP_2, METADATA_3, Node};
use super::ome::{self, Kind};
use super::store::Store;
use crate::io::atomic::FolderDraft;
use crate::io::canvas::{Canvas, Piece, Pixels};

/// A chunk's sides along x, y and z: a megavoxel, which a viewer fetches at once. The first is a
/// multiple of 64, so that a chunk starts on a word.
const VOLUME_CHUNK: [usize; 3] = [128, 128, 64];
const IMAGE_CHUNK: [usize; 3] = [1024, 1024, 1];
/// The path of an OME-Zarr's finest level.
const LEVEL: &str = "0";

/// Follows a Zarr input's version, and is otherwise version 2, which every reader opens. It is
/// OME-Zarr if `ome` asks for that, the input was, or there is a spacing to keep.
pub(in crate::io) fn write(canvas: Canvas, ome: bool, draft: &FolderDraft) -> io::Result<()> {
    let style = canvas.geometry.zarr.as_ref();
    let version_3 = style.is_some_and(|style| style.version_3);
    let ome = ome || style.is_some_and(|style| style.ome) || canvas.geometry.spacing().is_some();
    // Viewers of OME-Zarr take no `bool`.
    let canvas = if ome { canvas.widened(1) } else { canvas };
    let shape = canvas.shape();
    let axes = if shape.is_volume() { 3 } else { 2 };
    let is_spatial = |name: &String| !name.is_empty() && Kind::of_name(name) == Kind::Space;
    let names = match style.map(|style| &style.axis_names) {
        Some(names) if names.len() == axes && names.iter().all(is_spatial) => names.clone(),
        _ => ["z", "y", "x"].map(String::from)[3 - axes..].to_vec(),
    };
    let usual = if shape.is_volume() {
        VOLUME_CHUNK
    } else {
        IMAGE_CHUNK
    };
    let chunk = [0, 1, 2].map(|k| usual[k].min(shape.extent()[k]));

    let put = |path: &Path, json: Value| draft.add(path, format!("{json:#}\n").as_bytes());
    let root = draft.path();
    let folder = if ome { root.join(LEVEL) } else { root.into() };
    if ome {
        let attributes = ome::attributes(canvas.geometry, &names, LEVEL, version_3);
        if version_3 {
            put(
                &root.join(METADATA_3),
                json!({"zarr_format": 3, "node_type": "group", "attributes": attributes}),
            )?;
        } else {
            put(&root.join(GROUP_2), json!({"zarr_format": 2}))?;
            put(&root.join(ATTRIBUTES_2), attributes)?;
        }
    }
    let [lengths, chunks] =
        [shape.extent(), chunk].map(|sides| sides[..axes].iter().rev().copied().collect::<Value>());
    if version_3 {
        put(
            &folder.join(METADATA_3),
            array_3(&canvas, lengths, chunks, &names),
        )?;
    } else {
        put(&folder.join(ARRAY_2), array_2(&canvas, lengths, chunks))?;
        put(
            &folder.join(ATTRIBUTES_2),
            json!({"_ARRAY_DIMENSIONS": names}),
        )?;
    }
    let store = Store::open(&Node::read(&folder)?, canvas.sample().bytes())?;
    write_chunks(canvas.widened(1), chunk, &store, draft)
}

fn fill_value(canvas: &Canvas) -> Value {
    if matches!(canvas.pixels, Pixels::Bits) {
        false.into()
    } else {
        0.into()
    }
}

fn array_2(canvas: &Canvas, shape: Value, chunks: Value) -> Value {
    json!({
        "zarr_format": 2,
        "shape": shape,
        "chunks": chunks,
        "dtype": canvas.numpy_type(),
        "fill_value": fill_value(canvas),
        "order": "C",
        "dimension_separator": "/",
        "filters": null,
        "compressor": {"id": "blosc", "cname": "zstd", "clevel": 1, "shuffle": 0, "blocksize": 0},
    })
}

fn array_3(canvas: &Canvas, shape: Value, chunks: Value, names: &[String]) -> Value {
    let bits = 8 * canvas.sample().bytes();
    let data_type = match (canvas.pixels, canvas.sample().letter()) {
        (Pixels::Bits, _) => "bool".into(),
        (_, 'u') => format!("uint{bits}"),
        (_, 'i') => format!("int{bits}"),
        _ => format!("float{bits}"),
    };
    json!({
        "zarr_format": 3,
        "node_type": "array",
        "shape": shape,
        "data_type": data_type,
        "chunk_grid": {"name": "regular", "configuration": {"chunk_shape": chunks}},
        "chunk_key_encoding": {"name": "default", "configuration": {"separator": "/"}},
        "fill_value": fill_value(canvas),
        "codecs": [
            {"name": "bytes", "configuration": {"endian": "little"}},
            {"name": "zstd", "configuration": {"level": 1, "checksum": true}},
        ],
        "dimension_names": names,
    })
}

/// Chunks with no foreground are left out, which means that they hold the fill value.
fn write_chunks(
    canvas: Canvas,
    chunk: [usize; 3],
    store: &Store,
    draft: &FolderDraft,
) -> io::Result<()> {
    let shape = canvas.shape();
    let [across, down, deep] = [0, 1, 2].map(|k| shape.extent()[k].div_ceil(chunk[k]));
    let parts: Vec<usize> = (0..across * down * deep).collect();
    let encode = |&part: &usize| {
        let place = [part % across, part / across % down, part / across / down];
        let ranges = [0, 1, 2]
            .map(|k| place[k] * chunk[k]..shape.extent()[k].min((place[k] + 1) * chunk[k]));
        let Some(values) = render(&canvas, ranges, chunk) else {
            return Ok(None);
        };
        let indices: Vec<u64> = place[..store.chunk_shape().len()]
            .iter()
            .rev()
            .map(|&index| index as u64)
            .collect();
        Ok(Some((
            store.path(&indices),
            store.encode(&indices, values)?,
        )))
    };
    canvas.encode(&parts, encode, |file| {
        file.map_or(Ok(()), |(path, bytes)| draft.add(&path, &bytes))
    })
}

/// The values of a whole chunk, which may reach past the canvas; `None` if all are zero.
fn render(
    canvas: &Canvas,
    [columns, rows, slices]: [Range<usize>; 3],
    chunk: [usize; 3],
) -> Option<Vec<u8>> {
    let shape = canvas.shape();
    let row_bytes = canvas.bytes(chunk[0]);
    let mut values = None;
    for (z, slice) in slices.enumerate() {
        for (y, row) in rows.clone().enumerate() {
            let row = slice * shape.height() + row;
            let words = &canvas.mask.words()[row * shape.words_per_row()..];
            if words[columns.start / 64..columns.end.div_ceil(64)]
                .iter()
                .any(|word| *word != 0)
            {
                let values = values.get_or_insert_with(|| vec![0; row_bytes * chunk[1] * chunk[2]]);
                let bytes = canvas.render(&Piece {
                    rows: row..row + 1,
                    columns: columns.clone(),
                });
                values[(z * chunk[1] + y) * row_bytes..][..bytes.len()].copy_from_slice(&bytes);
            }
        }
    }
    values
}

//! Zarr 2 and 3, and OME-Zarr, in local folders.
//!
//! `zarrs` finds, decodes and encodes the chunks. The metadata that says what an array means is
//! plain JSON, and is read here.

mod chunks;
mod node;
mod ome;
#[cfg(feature = "zarr")]
mod shard;
#[cfg_attr(not(feature = "zarr"), path = "no_store.rs")]
mod store;
mod write;

use std::io;
use std::path::Path;

use chunks::Chunks;
use node::Node;
pub(in crate::io) use node::folder_of;
use ome::Level;
use store::Store;
pub(in crate::io) use write::write;

use crate::io::fault::{damaged, first_few, refuse};
use crate::io::format::Format;
use crate::io::geometry::{Geometry, ZarrStyle};
use crate::io::picture::{Axes, Layout, Picture, Request, may_be_colour};
use crate::io::warning::Warning;

/// Groups are searched for an image no deeper than this.
const DEEPEST: usize = 4;

pub(in crate::io) fn open<'a>(
    folder: &Path,
    request: Request,
) -> io::Result<(Format, Picture<'a>)> {
    let (array, level) = find_array(Node::read(folder)?)?;
    let lengths = array.shape()?;
    let names = match &level {
        Some(level) => level.axis_names(),
        None => array.axis_names(),
    };
    let named = match &level {
        Some(level) => Some(level.axis_kinds()),
        None => {
            let kinds = Vec::from_iter(names.iter().map(|name| ome::Kind::of_name(name)));
            ome::Kind::are_telling(&kinds).then_some(kinds)
        }
    };
    let mut axes = match &named {
        Some(kinds) if kinds.len() != lengths.len() => {
            return Err(damaged("its axes and its array's shape disagree"));
        }
        Some(kinds) => ome::Kind::to_axes(kinds, &lengths)?,
        None => Axes::guess(&lengths, &request)?,
    };
    if request.stack {
        stack(&mut axes, &lengths);
    }
    let shape = axes.shape(&lengths)?;
    request.admit(shape)?;

    let count = |axis: Option<usize>| axis.map_or(1, |axis| lengths[axis]);
    let picked = request.pick_channel_or_time(count(axes.channel), count(axes.time))?;
    let mut corner = vec![0; lengths.len()];
    for (axis, index) in [axes.channel, axes.time].into_iter().zip(picked) {
        axis.inspect(|&axis| corner[axis] = index);
    }
    // The chunks come in this machine's byte order.
    let layout = Layout {
        big_endian: cfg!(target_endian = "big"),
        ..Layout::of_numpy_type(shape, &array.numpy_type()?)?
    };
    let store = Store::open(&array, layout.bytes(1))?;

    let style = ZarrStyle {
        version_3: array.version_3,
        ome: level.is_some(),
        axis_names: axes
            .space
            .iter()
            .filter_map(|&axis| names.get(axis).cloned())
            .collect(),
    };
    let format = if style.ome {
        Format::OmeZarr
    } else {
        Format::Zarr
    };
    let geometry = level
        .and_then(|level| level.geometry(&axes.space))
        .unwrap_or_default();
    let maybe_colour = named.is_none() && !request.stack && may_be_colour(&axes.extent(&lengths));
    let chunks = Chunks::new(store, shape, axes.space, corner);
    let picture = Picture {
        geometry: Geometry {
            zarr: Some(style),
            ..geometry
        },
        warnings: Vec::from_iter(maybe_colour.then_some(Warning::MaybeColour)),
        ..Picture::new(layout, Box::new(chunks))
    };
    Ok((format, picture))
}

/// The one array that `node` stands for, and what OME's metadata says of it.
fn find_array(mut node: Node) -> io::Result<(Node, Option<Level>)> {
    for _ in 0..DEEPEST {
        if node.is_array() {
            let level = Level::of_array(&node);
            return Ok((node, level));
        }
        if let Some(level) = Level::finest(&node)? {
            return Ok((node.child(&level.path)?, Some(level)));
        }
        // Bio-Formats puts each image in a group of its own, beside one with their OME-XML.
        let mut names = node.child_names()?;
        names.retain(|name| name != "OME");
        match &names[..] {
            [] => break,
            [only] => node = node.child(only)?,
            _ => refuse!(
                "this Zarr group holds {} arrays or groups ({}); name one, as in {}",
                names.len(),
                first_few(&names),
                node.folder.join(&names[0]).display()
            ),
        }
    }
    refuse!("no array was found in this Zarr group; give the array's own folder")
}

/// Takes the time points, or else the channels, for slices, if there are no others.
fn stack(axes: &mut Axes, lengths: &[usize]) {
    let (&[y, x] | &[_, y, x]) = &axes.space[..] else {
        return;
    };
    let is_long = |axis: &mut usize| lengths[*axis] > 1;
    if (axes.space.len() == 2 || lengths[axes.space[0]] == 1)
        && let Some(z) = axes
            .time
            .take_if(is_long)
            .or_else(|| axes.channel.take_if(is_long))
    {
        axes.space = vec![z, y, x];
    }
}

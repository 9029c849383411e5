//! A folder of slices as one picture, so that one rule decides for all of them.
//!
//! Every slice is opened once to compare it with the first, and again in each pass; none is held.
//! Slices that are stored alike pass their spans on as they are. An optimiser, though, may give each
//! PNG its own depth and palette, and then all are turned into plain numbers on the way.

use std::io;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::series::{self, Name};
use super::sidecar;
use crate::Shape;
use crate::io::dispatch::is_input;
use crate::io::fault::{read_as, refuse, within};
use crate::io::format::Format;
use crate::io::picture::{Decode, Emit, Layout, Picture, Request, Span, Tone};
use crate::io::rule::flatten;
use crate::io::source::Source;
use crate::io::watch::Watch;

/// What the values are wanted as.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Mask,
    /// A palette's indices count, and not its colours.
    Labels,
}

struct Slices<'a> {
    paths: Vec<PathBuf>,
    request: Request<'a>,
    purpose: Purpose,
}

struct Stack<'a> {
    slices: Slices<'a>,
    /// Each slice's layout when it was first opened, without its mask band.
    layouts: Vec<Layout>,
    /// If the slices are turned into plain numbers, whether those include alpha.
    flattened: Option<bool>,
}

pub(super) fn open<'a>(
    folder: &Path,
    request: Request<'a>,
    purpose: Purpose,
    watch: Watch,
) -> io::Result<(Format, Picture<'a>)> {
    let (names, paths): (Vec<Name>, Vec<PathBuf>) = list(folder)?.into_iter().unzip();
    if paths.is_empty() {
        refuse!("the folder holds no image to stack; give the folder that the slices are in");
    }
    let slices = Slices {
        paths,
        request,
        purpose,
    };
    let (format, first, geometry) = slices.with(0, |format, slice| {
        Ok((format, slice.layout, slice.geometry))
    })?;
    let [width, height, _] = first.shape.extent();
    let shape = Shape::volume(width, height, slices.paths.len());
    request.admit(shape)?;

    let look = |index| {
        watch.report(0, 1)?;
        slices.with(index, |_, mut slice| {
            check_alike(&slice.layout, &first, &slices.paths[0])?;
            let has_mask_band = slice.layout.valid.take().is_some();
            Ok((slice.layout, has_mask_band, slice.warnings))
        })
    };
    // Collected whole, so that the fault reported is that of the first bad slice.
    let looks: Vec<io::Result<_>> = (0..shape.depth()).into_par_iter().map(look).collect();
    let mut layouts = Vec::new();
    let mut any_mask_band = false;
    let mut warnings = Vec::from_iter(series::check(&names));
    for look in looks {
        let (layout, has_mask_band, of_slice) = look?;
        layouts.push(layout);
        any_mask_band |= has_mask_band;
        for warning in of_slice {
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
    }

    let alike = !any_mask_band && layouts.iter().all(|layout| *layout == first);
    let layout = if alike {
        Layout { shape, ..first }
    } else {
        plain_layout(&layouts, shape, any_mask_band, purpose)?
    };
    let flattened = (!alike).then_some(layout.alpha.is_some());
    let stack = Box::new(Stack {
        slices,
        layouts,
        flattened,
    });
    Ok((
        format,
        Picture {
            geometry,
            warnings,
            ..Picture::new(layout, stack)
        },
    ))
}

/// The pictures in natural order.
fn list(folder: &Path) -> io::Result<Vec<(Name, PathBuf)>> {
    let mut slices = Vec::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if !name.starts_with('.') && !path.is_dir() && is_input(&path) {
            slices.push((Name::new(&name), path));
        }
    }
    slices.sort();
    Ok(slices)
}

fn check_alike(slice: &Layout, first: &Layout, first_path: &Path) -> io::Result<()> {
    let [size, first_size] = [slice, first].map(|layout| layout.turn.shape(layout.shape));
    let first_name = first_path.file_name().unwrap_or_default().display();
    if size.depth() > 1 {
        refuse!("it is a {size} volume, not a slice; move it out of the folder");
    }
    if size.extent() != first_size.extent() {
        refuse!(
            "it is {size}, but {first_name} is {first_size}; move it out of the folder, or give all one size"
        );
    }
    if slice.turn != first.turn || slice.turn.swap > 1 {
        refuse!("it is stored in another orientation than {first_name}; save all slices alike");
    }
    if slice.value_type() != first.value_type() {
        let [own, other] = [slice, first].map(Layout::value_type);
        refuse!(
            "its values are {own:?}, but those of {first_name} are {other:?}; save all slices with one type"
        );
    }
    Ok(())
}

/// The layout of slices that [`flatten`] has turned into plain numbers.
fn plain_layout(
    layouts: &[Layout],
    shape: Shape,
    any_mask_band: bool,
    purpose: Purpose,
) -> io::Result<Layout> {
    let is_colour = |layout: &Layout| layout.tone == Tone::Luma && layout.palette.is_none();
    if purpose == Purpose::Labels && layouts.iter().any(is_colour) {
        refuse!("its slices hold labels as colours, but not all in one way; save all slices alike");
    }
    let first = &layouts[0];
    // Bits compare NaN as equal to itself.
    let no_data = |layout: &Layout| layout.no_data.map(f64::to_bits);
    let has_alpha = any_mask_band
        || layouts
            .iter()
            .any(|it| it.alpha.is_some() || no_data(it) != no_data(first));
    Ok(Layout {
        turn: first.turn,
        big_endian: cfg!(target_endian = "big"),
        channels: 1 + usize::from(has_alpha),
        alpha: has_alpha.then_some(1),
        no_data: first.no_data.filter(|_| !has_alpha),
        lossy: layouts.iter().any(|layout| layout.lossy),
        ..Layout::new(shape, first.value_type())
    })
}

impl Slices<'_> {
    /// Opens a slice for `work`. Errors name it.
    fn with<T>(
        &self,
        index: usize,
        work: impl FnOnce(Format, Picture) -> io::Result<T>,
    ) -> io::Result<T> {
        let path = &self.paths[index];
        let open_and_work = || {
            let source = Source::open(path)?;
            let (format, mut slice) = sidecar::open(Request {
                source: &source,
                path: Some(path),
                stack: false,
                ..self.request
            })?;
            if self.purpose == Purpose::Labels {
                slice.layout.use_indices_as_labels();
            }
            work(format, slice).map_err(|error| read_as(format.title(), error))
        };
        let name = path.file_name().unwrap_or_default().display();
        open_and_work().map_err(|error| within(format_args!("its slice {name}"), error))
    }
}

impl Decode for Stack<'_> {
    fn parts(&self) -> usize {
        self.layouts.len()
    }

    fn decode(&self, part: usize, emit: &mut Emit) -> io::Result<()> {
        let expected = &self.layouts[part];
        let mut lift = |span: Span| {
            emit(Span {
                row: part * expected.shape.height() + span.row,
                ..span
            })
        };
        self.slices.with(part, |_, slice| {
            let storage = |layout: &Layout| {
                (
                    layout.shape,
                    layout.value_type(),
                    layout.bits,
                    layout.channels,
                )
            };
            if storage(&slice.layout) != storage(expected) {
                refuse!("it changed while it was read; try again");
            }
            match self.flattened {
                Some(add_alpha) => flatten(&slice, add_alpha, &mut lift),
                None => slice.decode(&mut lift),
            }
        })
    }
}

//! The kinds of output: their formats, and their names in a folder.

use std::ffi::OsString;
use std::path::Path;

use wirethin::analysis::Axis;
use wirethin::io::{ContentKind, Format, GraphFormat, GraphWriter, Writer, check_writable};
use wirethin::{Error, Shape};

use crate::cli::args::{ThinArgs, TraceArgs};
use crate::cli::failure::{Failure, usage};
use crate::cli::plan::Place;

/// A shape that every format holds.
const ANY_SHAPE: Shape = Shape::image(1, 1);

#[derive(Clone, Copy)]
pub enum Product {
    Skeleton {
        format: Option<Format>,
        eight_bits: bool,
    },
    Graph {
        format: Option<GraphFormat>,
        simplify: Option<f64>,
        axis: Option<Axis>,
        in_world: bool,
    },
    Overlay,
    Radius,
}

impl Product {
    pub fn skeleton(args: &ThinArgs) -> Self {
        Self::Skeleton {
            format: args.format,
            eight_bits: args.bits == Some(8),
        }
    }

    pub fn graph(args: &TraceArgs) -> Self {
        Self::Graph {
            format: args.format,
            simplify: args.simplify,
            axis: args.view_axis,
            in_world: args.world,
        }
    }

    pub fn flag(self) -> &'static str {
        match self {
            Self::Skeleton { .. } | Self::Graph { .. } => "-o",
            Self::Overlay => "--overlay",
            Self::Radius => "--radius",
        }
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::Skeleton { .. } => "skeleton",
            Self::Graph { .. } => "graph",
            Self::Overlay => "overlay",
            Self::Radius => "radii",
        }
    }

    /// What a raster format must hold, so far as is known before reading.
    pub fn kind(self, per_label: bool) -> ContentKind {
        match self {
            Self::Overlay => ContentKind::Overlay,
            Self::Radius => ContentKind::Floats,
            _ if per_label => ContentKind::Labels(0..=1),
            _ => ContentKind::Mask,
        }
    }

    pub fn is_file_name(path: &Path) -> bool {
        is_writable_name(path) || GraphFormat::from_path(path).is_ok()
    }

    /// Fails unless the extension and `--format` agree on a format that suits. `None` is a folder.
    pub fn check_name(self, place: Option<&Place>, per_label: bool) -> Result<(), Failure> {
        let path = place.and_then(Place::path);
        let given = match self {
            Self::Graph { format, .. } => {
                return agree(format, path, |path| GraphFormat::from_path(path)).map(drop);
            }
            Self::Skeleton { format, .. } => format,
            Self::Overlay | Self::Radius => None,
        };
        // The extension of a format that is never written cannot contradict `--format`.
        let deciding = path.filter(|path| given.is_none() || is_writable_name(path));
        let Some(format) = agree(given, deciding, |path| Format::from_path(path))? else {
            return Ok(());
        };
        let name = path.map_or_else(
            || format!("--format {format}"),
            |path| path.display().to_string(),
        );
        let writer = self.raster_writer(format);
        let checked = match place {
            Some(Place::Stdout) => writer.check(None, self.kind(per_label), ANY_SHAPE),
            _ => writer.check_content(&name, &self.kind(per_label), ANY_SHAPE),
        };
        match checked {
            Err(Error::File { cause, .. }) => usage!("{name}: {cause}"),
            _ => Ok(()),
        }
    }

    /// The name in an output folder. Side outputs have their own, so that all can share one folder.
    pub fn file_name(self, input: &Path, per_label: bool) -> OsString {
        let own = Format::from_path(input).ok();
        let suited = |kind| own.map_or(Format::Tiff, |own| own.for_output(&kind, ANY_SHAPE, false));
        let (tag, extension) = match self {
            Self::Graph { format, .. } => ("", format.unwrap_or(GraphFormat::Json).extension()),
            Self::Skeleton { format: given, .. } => {
                match given.unwrap_or_else(|| suited(self.kind(per_label))) {
                    format if own == Some(format) => return input.into(),
                    format => ("", format.extension()),
                }
            }
            Self::Overlay => (".overlay", Format::Png.extension()),
            Self::Radius => (".radius", suited(ContentKind::Floats).extension()),
        };
        // An unknown extension, as in `scan.001`, may be all that tells files apart.
        let is_gz = input
            .extension()
            .is_some_and(|it| it.eq_ignore_ascii_case("gz"));
        let extensions = own.map_or(0, |format| {
            if is_gz {
                2
            } else {
                format.extension().split('.').count()
            }
        });
        let mut name = (0..extensions)
            .fold(input.to_owned(), |name, _| name.with_extension(""))
            .into_os_string();
        name.push(format!("{tag}.{extension}"));
        name
    }

    /// The format for `place`. A pipe gets that of the input, `own`, where it suits.
    pub fn raster_format(
        self,
        place: &Place,
        own: Format,
        kind: ContentKind,
        shape: Shape,
    ) -> Format {
        match (
            self,
            self.named_format(place.path().unwrap_or(Path::new(""))),
        ) {
            (_, Some(format)) => format,
            (Self::Overlay, _) => Format::Png,
            _ => own.for_output(&kind, shape, true),
        }
    }

    /// The raster format that `--format` or the extension of `path` asks for.
    pub fn named_format(self, path: &Path) -> Option<Format> {
        match self {
            Self::Graph { .. } => None,
            Self::Skeleton {
                format: Some(format),
                ..
            } => Some(format),
            _ => Format::from_path(path).ok(),
        }
    }

    pub fn raster_writer<'a>(self, format: Format) -> Writer<'a> {
        Writer::new(format).eight_bits(matches!(
            self,
            Self::Skeleton {
                eight_bits: true,
                ..
            }
        ))
    }

    /// Fails if nothing can be written at `place`, whatever the input holds.
    pub fn check_writable(self, place: &Place) -> Result<(), Error> {
        let Some(path) = place.path() else {
            return Ok(());
        };
        match self.named_format(path).filter(|format| format.is_folder()) {
            Some(format) => Writer::new(format).check(Some(path), ContentKind::Mask, ANY_SHAPE),
            None => check_writable(path),
        }
    }

    /// The second file that writing to `place` makes, if there is one.
    pub fn data_file(self, place: &Place) -> Option<Place> {
        let path = place.path()?;
        self.named_format(path)?.data_file(path).map(Place::File)
    }

    /// The writer for `place`, if this is a graph.
    pub fn graph_writer<'a>(self, place: &Place) -> Option<GraphWriter<'a>> {
        let Self::Graph {
            format,
            simplify,
            axis,
            in_world,
        } = self
        else {
            return None;
        };
        let format = format.or_else(|| GraphFormat::from_path(place.path()?).ok());
        let writer = GraphWriter::new(format.unwrap_or(GraphFormat::Json)).world(in_world);
        let writer = simplify.map_or(writer, |tolerance| writer.simplify(tolerance));
        Some(axis.map_or(writer, |axis| writer.axis(axis)))
    }
}

/// Whether the extension is that of a raster format that can be written.
fn is_writable_name(path: &Path) -> bool {
    Format::from_path(path).is_ok_and(Format::is_writable)
}

/// The format that `--format` and a file's extension ask for, if either does.
fn agree<F: PartialEq>(
    given: Option<F>,
    path: Option<&Path>,
    from_path: fn(&Path) -> Result<F, Error>,
) -> Result<Option<F>, Failure> {
    let Some(path) = path else { return Ok(given) };
    match (given, from_path(path)) {
        (Some(given), Ok(named)) if given != named => {
            usage!(
                "{}: the extension and --format name different formats; drop --format",
                path.display()
            )
        }
        (Some(format), _) | (None, Ok(format)) => Ok(Some(format)),
        (None, Err(error)) => usage!("{error}; or end a folder's name with /"),
    }
}

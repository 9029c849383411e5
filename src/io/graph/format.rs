//! The graph formats, and what each holds.

use std::path::Path;
use std::str::FromStr;

use crate::Error;
use crate::io::fault::{invalid, named};

/// No field has a default, so a new format must state each.
struct Properties {
    extension: &'static str,
    volumes: bool,
    coordinates: Coordinates,
}

/// What a format's positions are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Coordinates {
    /// Always the image's own.
    Image,
    /// Always the world's, where the input is placed in it.
    World,
    /// The caller's choice.
    Either,
}

/// Makes the enum, its list and its properties from one table, so that none can miss a format.
macro_rules! formats {
    ($($(#[$doc:meta])* $name:ident { $($property:tt)* })*) => {
        /// A file format for a [`Graph`](crate::analysis::Graph) or for
        /// [`Centerlines`](crate::centerlines::Centerlines).
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum GraphFormat {
            $($(#[$doc])* $name,)*
        }

        impl GraphFormat {
            /// Every format.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            fn properties(self) -> Properties {
                match self {
                    $(Self::$name => Properties { $($property)* },)*
                }
            }
        }
    };
}

formats! {
    /// The whole graph, as a versioned object with `nodes` and `branches`.
    Json { extension: "json", volumes: true, coordinates: Coordinates::Image }
    /// A table with a row for each branch.
    Csv { extension: "csv", volumes: true, coordinates: Coordinates::Either }
    /// A drawing in strokes, for plotters and lasers.
    Svg { extension: "svg", volumes: true, coordinates: Coordinates::Image }
    /// Trees for neuron morphology tools. Loops are cut.
    Swc { extension: "swc", volumes: true, coordinates: Coordinates::Either }
    /// Lines in a GeoTIFF's coordinates.
    GeoJson { extension: "geojson", volumes: false, coordinates: Coordinates::World }
    /// Polylines placed on the scan, for ParaView, 3D Slicer and VMTK.
    Vtp { extension: "vtp", volumes: true, coordinates: Coordinates::World }
}

impl GraphFormat {
    /// Its extension, which is also its name.
    pub fn extension(self) -> &'static str {
        self.properties().extension
    }

    pub(super) fn coordinates(self) -> Coordinates {
        self.properties().coordinates
    }

    pub(super) fn holds_volumes(self) -> bool {
        self.properties().volumes
    }

    /// The format that a file name's extension asks for.
    ///
    /// # Errors
    ///
    /// [`Error::File`] if no graph format has this extension.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        path.extension()
            .unwrap_or_default()
            .to_string_lossy()
            .parse()
            .map_err(|_| {
                named(
                    path.display(),
                    invalid(format!(
                        "the extension names no graph format; use {}",
                        Self::list()
                    )),
                )
            })
    }

    fn list() -> String {
        Self::ALL
            .iter()
            .map(|format| format.extension())
            .collect::<Vec<_>>()
            .join(", ")
    }
}

impl FromStr for GraphFormat {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known = Self::ALL
            .iter()
            .find(|format| format.extension().eq_ignore_ascii_case(name));
        known.copied().ok_or_else(|| {
            Error::InvalidOption(format!("`{name}` is no graph format; use {}", Self::list()))
        })
    }
}

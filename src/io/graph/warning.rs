//! What a graph file could not hold.

use std::fmt;

/// Something that a graph file could not hold, which its user should be told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GraphWarning {
    /// SWC holds only trees, so this many loops were cut.
    LoopsCut(usize),
    /// A table of branches has no row for this many isolated points.
    PointsLeftOut(usize),
    /// The GeoJSON is in pixels, since the input is not georeferenced.
    NoMap,
    /// The GeoJSON is in map coordinates, but their system has no EPSG code to name it by.
    NoEpsg,
    /// The world's coordinates were asked for, but the input has no origin and orientation.
    NotPlaced,
    /// The world's coordinates were asked for, but the format holds pixel indices only.
    PixelsOnly,
}

impl fmt::Display for GraphWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::LoopsCut(1) => {
                write!(f, "SWC holds only trees, so 1 loop was cut; JSON keeps it")
            }
            Self::LoopsCut(loops) => {
                write!(
                    f,
                    "SWC holds only trees, so {loops} loops were cut; JSON keeps them"
                )
            }
            Self::PointsLeftOut(1) => {
                write!(
                    f,
                    "1 isolated point has no branch, and so no row; JSON keeps it"
                )
            }
            Self::PointsLeftOut(points) => {
                write!(
                    f,
                    "{points} isolated points have no branch, and so no row; JSON keeps them"
                )
            }
            Self::NotPlaced => f.write_str(
                "the input does not say where it lies in the world, so the coordinates are its pixel \
                 indices times the spacing",
            ),
            Self::PixelsOnly => f.write_str(
                "this format holds pixel indices, not the world's coordinates; write swc, csv or vtp",
            ),
            Self::NoMap => write!(
                f,
                "the input has no map transform, so the GeoJSON is in pixels; trace a GeoTIFF to get map coordinates"
            ),
            Self::NoEpsg => write!(
                f,
                "the input's coordinate system has no EPSG code, so the GeoJSON names none; assign it in your GIS"
            ),
        }
    }
}

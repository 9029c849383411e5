//! Measures masks and skeletons: topology, radii, graphs and validation.
//!
//! ```
//! use wirethin::analysis::{NodeKind, Tracer};
//! use wirethin::{Algo, Bitmap};
//!
//! let cross = Bitmap::from_fn(41, 41, |x, y| x.abs_diff(20) < 3 || y.abs_diff(20) < 3);
//! let skeleton = wirethin::thin(&cross, Algo::GuoHall)?;
//! let graph = Tracer::new().trace(&cross, &skeleton)?;
//!
//! assert_eq!(graph.branches().len(), 4);
//! assert_eq!(graph.nodes().iter().filter(|node| node.kind == NodeKind::Junction).count(), 1);
//! # Ok::<(), wirethin::Error>(())
//! ```

mod balls;
pub(crate) mod clean;
pub(crate) mod distance;
mod envelope;
pub(crate) mod faults;
pub(crate) mod graph;
pub(crate) mod index;
mod medial_axis;
mod metrics;
pub(crate) mod neighbours;
pub(crate) mod objects;
mod projection;
pub(crate) mod prune;
pub(crate) mod radii;
mod runs;
pub(crate) mod separation;
pub(crate) mod sets;
mod spans;
mod topology;
mod transform;

pub use clean::{Cleaned, FillHoles};
pub use faults::{Fault, FaultKind};
#[doc(hidden)]
pub use graph::SkeletonPixel;
pub use graph::{Branch, Graph, Node, NodeKind, Tracer};
pub use medial_axis::{MedialAxis, medial_axis};
pub use metrics::Metrics;
pub use projection::{Axis, project};
pub use radii::{label_radii, radii, rebuild};
pub use separation::Separation;
pub use topology::Topology;

// These run the thinner, so they are written above this layer.
pub use crate::pipeline::validation::{Validation, Verdict};
pub use crate::thinner::traits::Traits;

use crate::{Error, Shape};

/// Fewer points than this are not worth waking the thread pool for.
pub(crate) const PARALLEL_POINTS: usize = 1 << 14;

/// The spacing to compute with. An image's z spacing is never used, so any value passes.
pub(crate) fn checked_spacing(shape: Shape, [x, y, z]: [f64; 3]) -> Result<[f64; 3], Error> {
    let spacing = [x, y, if shape.is_volume() { z } else { 1.0 }];
    // Within these bounds every distance is a normal `f32`.
    if spacing.iter().all(|step| (1e-25..=1e25).contains(step)) {
        return Ok(spacing);
    }
    Err(Error::InvalidOption(format!(
        "the spacing {x:?}, {y:?}, {z:?} cannot be used; give a size between 1e-25 and 1e25 for each axis"
    )))
}

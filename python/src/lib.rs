//! `wirethin._native`. The Python package checks arguments and documents the calls; this packs arrays
//! and runs the library's pipeline.

mod analysis;
mod blocks;
mod call;
mod canvas;
mod catalogue;
mod command;
mod figures;
mod files;
mod geometry;
mod graph;
mod process;
mod settings;
mod shapes;
mod thin;
mod view;

use pyo3::prelude::*;

// `process` relies on the GIL to keep its locks open at a fork.
#[pymodule(gil_used = true)]
mod _native {
    #[pymodule_export]
    use crate::analysis::{medial_axis, radii, rebuild, validate};
    #[pymodule_export]
    use crate::blocks::trace_pixels;
    #[pymodule_export]
    use crate::catalogue::{algorithms, devices};
    #[pymodule_export]
    use crate::command::command;
    #[pymodule_export]
    use crate::files::{png, read, write};
    #[pymodule_export]
    use crate::geometry::Geometry;
    #[pymodule_export]
    use crate::graph::{centerlines, load_graph, measures, save_graph, trace};
    #[pymodule_export]
    use crate::thin::{hit_or_miss, plan, thin, thin_words};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

//! `wirethin._native`. The Python package checks arguments and documents the calls; this packs arrays
//! and runs the library's pipeline.

mod analysis;
mod call;
mod canvas;
mod catalogue;
mod figures;
mod process;
mod settings;
mod thin;
mod view;

use pyo3::prelude::*;

// `process` relies on the GIL to keep its locks open at a fork.
#[pymodule(gil_used = true)]
mod _native {
    #[pymodule_export]
    use crate::analysis::{radii, rebuild, trace, validate};
    #[pymodule_export]
    use crate::catalogue::{algorithms, devices};
    #[pymodule_export]
    use crate::thin::{hit_or_miss, plan, thin, thin_words};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

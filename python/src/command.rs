//! The `wirethin` command, for the wheel.

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the command, and returns its exit code. It takes over the process's signals for good, so
/// `wirethin.__main__` calls it before anything has started a thread, and then exits.
#[pyfunction]
pub fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    // SAFETY: the one caller has imported nothing that starts a thread.
    py.detach(|| unsafe { wirethin::cli::main(arguments) })
}

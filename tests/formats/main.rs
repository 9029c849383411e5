//! Reading and writing files. `tests/interop` checks the same against other libraries.
#![cfg(feature = "io")]

mod containers;
mod damage;
mod files;
mod geometry;
mod graphs;
mod guesses;
mod layouts;
mod maps;
mod microscopes;
mod outputs;
mod rules;
mod stacks;
mod viewers;
#[cfg(feature = "zarr")]
mod zarr;

//! Reading and writing files. `tests/interop` checks the same against other libraries.
#![cfg(feature = "io")]

mod damage;
mod files;
mod geometry;
mod layouts;
mod outputs;
mod rules;

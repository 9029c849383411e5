//! The `wirethin` command, run as a process on files that the tests make.
#![cfg(feature = "cli")]

mod batches;
mod bench;
mod centerlines;
mod cleaning;
mod compare;
mod faults;
mod links;
mod man;
mod pipes;
mod sandbox;
mod thin;
mod trace;
#[cfg(unix)]
mod unix;

//! The `wirethin` command: arguments, checked settings, library calls, printing.
//!
//! It is in the library so that the binary and the Python package share it, and is no stable interface.
//! It names the rest as `wirethin::`, as the other front ends do.

mod args;
mod batch;
mod bench;
mod compare;
mod console;
mod failure;
mod graph_record;
mod kernel_file;
mod listing;
mod man;
mod outputs;
mod pixel;
mod plan;
mod process;
mod product;
mod record;
mod settings;
mod spacing;
mod thin;

use std::ffi::OsString;
use std::io::{self, Write};

use clap::Parser;

use args::{CenterlinesArgs, Command};
use failure::Failure;
use product::Product;

/// Runs the command, and returns its exit code. The first argument is the program's name.
///
/// It takes over the process's signals, and may end the process.
///
/// # Safety
///
/// No other thread may be running, since it changes the environment.
pub unsafe fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let command = Command::parse_from(arguments);
    // SAFETY: the caller has started no other thread.
    unsafe { process::quieten_drivers() };
    process::clean_up_when_interrupted();
    let result = run(command);
    process::wait_if_interrupted();
    console::end_progress();
    // Only a Rust program does this by itself. Each write has reported its own failure.
    let _ = io::stdout().flush();
    let Err(failure) = result else { return 0 };
    console::error(&failure);
    if matches!(failure, Failure::Usage(_)) {
        2
    } else {
        1
    }
}

fn run(command: Command) -> Result<(), Failure> {
    match command {
        Command::Thin(args) => thin::run(&args.shared, Product::skeleton(&args), None),
        Command::Trace(args) => thin::run(&args.shared, Product::graph(&args), None),
        Command::Centerlines(CenterlinesArgs { graph, fitting }) => {
            thin::run(&graph.shared, Product::graph(&graph), Some(&fitting))
        }
        Command::Compare(args) => compare::run(&args),
        Command::Algorithms => listing::algorithms(),
        Command::Devices => listing::devices(),
        Command::Bench { json } => bench::run(json),
        Command::Completions { shell } => listing::completions(shell),
        Command::Man { folder } => man::write_pages(&folder),
    }
}

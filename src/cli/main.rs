//! The `wirethin` command: arguments, checked settings, library calls, printing.

mod args;
mod batch;
mod bench;
mod compare;
mod console;
mod failure;
mod graph_record;
mod kernel_file;
mod listing;
mod outputs;
mod pixel;
mod plan;
mod process;
mod product;
mod record;
mod settings;
mod spacing;
mod thin;

use std::process::ExitCode;

use clap::Parser;

use args::{CenterlinesArgs, Command};
use failure::Failure;
use product::Product;

fn main() -> ExitCode {
    let command = Command::parse();
    // SAFETY: no other thread has been started.
    unsafe { process::quieten_drivers() };
    process::clean_up_when_interrupted();
    let result = run(command);
    process::wait_if_interrupted();
    console::end_progress();
    let Err(failure) = result else {
        return ExitCode::SUCCESS;
    };
    console::error(&failure);
    ExitCode::from(if matches!(failure, Failure::Usage(_)) {
        2
    } else {
        1
    })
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
    }
}

//! The `wirethin` command: arguments, checked settings, library calls, printing.

mod args;
mod batch;
mod compare;
mod console;
mod failure;
mod kernel_file;
mod listing;
mod outputs;
mod plan;
mod process;
mod product;
mod record;
mod settings;
mod spacing;
mod thin;

use std::process::ExitCode;

use clap::Parser;

use args::Command;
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
        Command::Thin(args) => thin::run(&args.shared, Product::Skeleton(args.format)),
        Command::Trace(args) => {
            let product = Product::Graph {
                format: args.format,
                simplify: args.simplify,
                axis: args.view_axis,
            };
            thin::run(&args.shared, product)
        }
        Command::Compare(args) => compare::run(&args),
        Command::Algorithms => listing::algorithms(),
        Command::Devices => listing::devices(),
        Command::Completions { shell } => listing::completions(shell),
    }
}

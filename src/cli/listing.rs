//! The commands that read no input.

use clap::CommandFactory;
use wirethin::{Algo, Connectivity, Error, gpu};

use crate::cli::args::Command;
use crate::cli::console::{self, columns, yes_or_no};
use crate::cli::failure::Failure;

pub fn algorithms() -> Result<(), Failure> {
    let row = |algo: &Algo| {
        [
            algo.name(),
            if algo.thins_volumes() {
                "2-D, 3-D"
            } else {
                "2-D"
            },
            if algo.is_sequential() {
                "CPU"
            } else {
                "GPU, CPU"
            },
            if algo.connectivity() == Connectivity::Four {
                "4"
            } else {
                "8"
            },
            yes_or_no(algo.keeps_topology()),
            algo.summary(),
        ]
    };
    let headings = [
        "name",
        "thins",
        "runs on",
        "neighbours",
        "keeps topology",
        "about",
    ];
    print_table(headings, Algo::ALL.iter().map(row))
}

pub fn devices() -> Result<(), Failure> {
    let adapters = gpu::adapters();
    if adapters.is_empty() {
        console::summary(Error::NoAdapter);
        return Ok(());
    }
    let rows = adapters.iter().map(|adapter| {
        let kind = if adapter.is_software {
            "software"
        } else {
            "hardware"
        };
        let limits = match adapter.low_limits {
            Some(_) => "too low",
            None => "ok",
        };
        [&adapter.name, kind, &adapter.api, limits, &adapter.driver]
    });
    print_table(["name", "kind", "API", "limits", "driver"], rows)?;
    for adapter in &adapters {
        if let Some(low_limits) = &adapter.low_limits {
            let advice = format_args!("it cannot thin, as it allows {low_limits}");
            console::warning(&adapter.name, advice);
        }
    }
    if adapters.iter().all(|adapter| adapter.is_software) {
        console::summary(
            "--backend auto never takes a software adapter, so here it thins on the CPU",
        );
    }
    Ok(())
}

pub fn completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "wirethin", &mut script);
    console::print(script)
}

fn print_table<'a, const N: usize>(
    headings: [&'a str; N],
    rows: impl Iterator<Item = [&'a str; N]>,
) -> Result<(), Failure> {
    let rows: Vec<_> = [headings]
        .into_iter()
        .chain(rows)
        .map(|row| row.map(String::from).into())
        .collect();
    console::print(columns(&rows, N))
}

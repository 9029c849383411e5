//! The `wirethin` command.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::{Args, CommandFactory, Parser};
use wirethin::io::{Content, Format, Kind, Reader, Threshold, Writer};
use wirethin::{Algo, Backend, Thinner};

/// Thins binary images and volumes to one-pixel skeletons
#[derive(Parser)]
#[command(version)]
enum Command {
    /// Write the skeleton of an image or a volume
    Thin(Box<Thin>),
    /// List the algorithms
    Algorithms,
    /// List the GPU adapters, best first
    Devices,
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
struct Thin {
    input: PathBuf,
    #[arg(short, long)]
    output: PathBuf,
    #[arg(long)]
    algo: Option<Algo>,
    #[arg(long, default_value_t)]
    backend: Backend,
    #[arg(long)]
    max_iterations: Option<u64>,
    #[arg(long, allow_negative_numbers = true)]
    threshold: Option<Threshold>,
    #[arg(long, allow_negative_numbers = true)]
    label: Option<i64>,
    #[arg(long)]
    channel: Option<usize>,
    #[arg(long)]
    invert: bool,
    #[arg(long, default_value_t)]
    prune: u64,
    #[arg(long)]
    slices: bool,
    #[arg(long)]
    threads: Option<usize>,
    #[arg(long)]
    json: bool,
}

fn thin(args: &Thin) -> Result<(), Box<dyn std::error::Error>> {
    if let Some(threads) = args.threads {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build_global()?;
    }
    let (format, start) = (Format::from_path(&args.output)?, Instant::now());
    let reader = Reader::new().threshold(args.threshold.unwrap_or_default());
    let loaded = reader.label(args.label).channel(args.channel).invert(args.invert).read(&args.input)?;
    let (read, shape) = (start.elapsed().as_secs_f64(), loaded.mask.shape());
    loaded.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    let writer = Writer::new(format).geometry(&loaded.geometry);
    writer.check(Some(&args.output), Kind::Mask, shape)?;
    let algo = args.algo.unwrap_or(if args.slices { Algo::GuoHall } else { Algo::default_for(shape) });
    let thinner = Thinner::new(algo).backend(args.backend).prune(args.prune).slices(args.slices);
    let (skeleton, stats) =
        thinner.max_iterations(args.max_iterations.unwrap_or(u64::MAX)).run_owned(loaded.mask)?;
    let start = Instant::now();
    writer.save(&args.output, Content::Mask(&skeleton))?;
    let write = start.elapsed().as_secs_f64();
    eprintln!("{shape}, {}: {} -> {} pixels by {algo}", loaded.rule, stats.foreground, stats.skeleton);
    if args.json {
        let record = serde_json::json!({
            "algo": algo.name(),
            "backend": stats.backend.name(),
            "iterations": stats.iterations,
            "foreground": stats.foreground,
            "skeleton": stats.skeleton,
            "seconds": { "read": read, "thin": stats.elapsed.as_secs_f64(), "write": write },
        });
        println!("{record}");
    }
    Ok(())
}

fn main() -> ExitCode {
    match Command::parse() {
        Command::Thin(args) => {
            if let Err(error) = thin(&args) {
                eprintln!("error: {error}");
                return ExitCode::FAILURE;
            }
        }
        Command::Algorithms => Algo::ALL.iter().for_each(|algo| println!("{algo:18} {}", algo.summary())),
        Command::Devices => wirethin::gpu::adapters().iter().for_each(|it| println!("{}", it.name)),
        Command::Completions { shell } => {
            clap_complete::generate(shell, &mut Command::command(), "wirethin", &mut std::io::stdout());
        }
    }
    ExitCode::SUCCESS
}

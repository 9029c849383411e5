//! The flags, as typed. Their doc comments are the help.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, ValueHint, value_parser};
use wirethin::analysis::{Axis, FillHoles};
use wirethin::io::{Format, GraphFormat, Reader, Threshold};
use wirethin::{Algo, Backend};

use crate::cli::pixel::Pixel;
use crate::cli::spacing::Spacing;

const READING: &str = "Choosing the foreground";
const CLEANING: &str = "Cleaning the mask";
const THINNING: &str = "Thinning";
const FITTING: &str = "Centre lines";
const RUNNING: &str = "Running";

const EXAMPLES: &str = "\
Examples:
  wirethin thin vessels.png -o skeleton.png
  wirethin thin scans/ -o skeletons/ --invert
  wirethin centerlines vessels.nii.gz -o branches.csv --overlay look.png
  wirethin trace roads.tif -o roads.geojson --min-branch 10
  wirethin compare vessels.png -o report.html";

/// Thins binary images and volumes to one-pixel skeletons
#[derive(Parser)]
#[command(name = "wirethin", version, after_help = EXAMPLES)]
pub enum Command {
    /// Write the skeleton of an image or a volume
    Thin(ThinArgs),
    /// Thin, and write the skeleton as a graph of nodes and branches
    Trace(TraceArgs),
    /// Fit sub-pixel centre lines, and write them with true lengths and radii
    #[command(visible_alias = "centrelines")]
    Centerlines(CenterlinesArgs),
    /// Run the algorithms side by side, to help choose one
    Compare(CompareArgs),
    /// List the algorithms
    Algorithms,
    /// List the GPU adapters, best first
    Devices,
    /// Time the CPU and each GPU adapter on built-in workloads, and check that their pixels agree
    Bench {
        /// Print one JSON object in place of the table
        #[arg(long)]
        json: bool,
    },
    /// Print a completion script for a shell
    Completions {
        /// The shell that will load the script
        shell: clap_complete::Shell,
    },
    /// Write a man page for each command
    Man {
        /// The folder for the pages, such as ~/.local/share/man/man1
        #[arg(value_hint = ValueHint::DirPath)]
        folder: PathBuf,
    },
}

#[derive(Args)]
pub struct ThinArgs {
    /// The format for a folder or a pipe, by its extension [default: the input's]
    #[arg(long, value_name = "EXT", display_order = 1)]
    pub format: Option<Format>,
    /// 8 writes 0 and 255, which ImageJ and ITK take for a mask [default: 1]
    #[arg(long, value_name = "1|8", value_parser = bits, conflicts_with = "per_label", display_order = 2)]
    pub bits: Option<u8>,
    #[command(flatten)]
    pub shared: SharedArgs,
}

#[derive(Args)]
pub struct TraceArgs {
    /// The format for a folder or a pipe: json, csv, svg, swc, geojson or vtp [default: json]
    #[arg(long, value_name = "EXT", display_order = 1)]
    pub format: Option<GraphFormat>,
    /// Leave out points, so long as no line moves by more than this
    #[arg(long, value_name = "PIXELS", value_parser = length, allow_negative_numbers = true)]
    pub simplify: Option<f64>,
    /// The axis along which an SVG looks at a volume [default: z]
    #[arg(long, value_name = "AXIS", value_parser = axis(), ignore_case = true)]
    pub view_axis: Option<Axis>,
    /// Write SWC and CSV in the scan's or the map's own coordinates
    #[arg(long)]
    pub world: bool,
    #[command(flatten)]
    pub shared: SharedArgs,
}

#[derive(Args)]
#[command(
    mut_arg("fill_holes", |arg| arg.help("Fill enclosed holes or cavities: those that are small beside the object, all, or those of at most N pixels [default: auto]")),
    mut_arg("algo", |arg| arg.help("The algorithm for the first guess [default: rosenfeld, and lee for volumes]")),
    mut_arg("overlay", |arg| arg.help("Also write an enlarged picture of the lines and nodes over the input; a file or a folder"))
)]
pub struct CenterlinesArgs {
    #[command(flatten)]
    pub fitting: FittingArgs,
    #[command(flatten)]
    pub graph: TraceArgs,
}

#[derive(Args)]
pub struct FittingArgs {
    /// Join ends that face each other across at most L, in the unit of --min-branch
    #[arg(long, value_name = "L", value_parser = length, allow_negative_numbers = true, help_heading = FITTING)]
    pub close_gaps: Option<f64>,
    /// Run the ends on to the outline [default: they stop at the centre of their cap]
    #[arg(long, help_heading = FITTING)]
    pub extend_ends: bool,
    /// Start the tree of the object at this pixel at its nearest point [default: its thickest]
    #[arg(long, value_name = "X,Y[,Z]", allow_hyphen_values = true, help_heading = FITTING)]
    pub root: Option<Pixel>,
}

/// What `thin`, `trace` and `centerlines` have in common.
#[derive(Args)]
pub struct SharedArgs {
    /// Files, folders of files, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// A file, whose extension sets the format; a folder (DIR/); or - for standard output
    #[arg(short, long, display_order = 0)]
    pub output: PathBuf,
    /// Also write a picture of the skeleton in colour over the faded input; a file or a folder
    #[arg(long, value_name = "FILE")]
    pub overlay: Option<PathBuf>,
    /// Also write each skeleton pixel's distance to the background, as floats; a file or a folder
    #[arg(long, value_name = "FILE")]
    pub radius: Option<PathBuf>,
    /// Let an output replace the input that it is made from
    #[arg(long)]
    pub overwrite_input: bool,
    /// Print each input's figures as a line of JSON on standard output
    #[arg(long)]
    pub json: bool,

    #[command(flatten)]
    pub reading: ReadingArgs,
    #[command(flatten)]
    pub cleaning: CleaningArgs,

    /// The algorithm; `wirethin algorithms` lists them [default: guo-hall, and lee for volumes]
    #[arg(long, value_name = "NAME", value_parser = AlgoParser, hide_possible_values = true, help_heading = THINNING)]
    pub algo: Option<Algo>,
    /// Thin with the 3x3 kernels in this file; implies --algo hit-or-miss
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = THINNING)]
    pub kernels: Option<PathBuf>,
    /// Thin each label by itself, so that touching objects do not fuse, and keep the label values
    #[arg(long, conflicts_with_all = ["threshold", "invert"], help_heading = THINNING)]
    pub per_label: bool,
    /// Check the skeleton against the input and the GPU, and exit with 1 unless it passes
    #[arg(long, help_heading = THINNING)]
    pub validate: bool,
    #[command(flatten)]
    pub thinning: ThinningArgs,

    #[command(flatten)]
    pub running: RunningArgs,
}

#[derive(Args)]
pub struct CompareArgs {
    /// Files, folders of files, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// Also write one self-contained page, with the skeletons side by side
    #[arg(short, long, value_name = "REPORT.html")]
    pub output: Option<PathBuf>,
    /// Print a line of JSON for each input in place of the table
    #[arg(long)]
    pub json: bool,

    #[command(flatten)]
    pub reading: ReadingArgs,

    /// The algorithms, separated by commas [default: all that suit the input]
    #[arg(long = "algo", value_name = "NAME", value_delimiter = ',', value_parser = AlgoParser)]
    #[arg(hide_possible_values = true, help_heading = THINNING)]
    pub algos: Vec<Algo>,
    #[command(flatten)]
    pub thinning: ThinningArgs,

    #[command(flatten)]
    pub running: RunningArgs,
}

#[derive(Args)]
#[command(next_help_heading = READING)]
pub struct ReadingArgs {
    /// Take values above N, above Otsu's threshold, or all but zero [default: by what the file holds]
    #[arg(long, value_name = "N|otsu|nonzero", allow_negative_numbers = true)]
    pub threshold: Option<Threshold>,
    /// Take only this value
    #[arg(
        long,
        value_name = "N",
        allow_negative_numbers = true,
        conflicts_with = "threshold"
    )]
    pub label: Option<i64>,
    /// Read only this channel, counted from 0
    #[arg(long, value_name = "N")]
    pub channel: Option<usize>,
    /// Read a folder's files in natural order, or a file's pages, as one volume
    #[arg(long)]
    pub stack: bool,
    /// Swap foreground and background, as for dark ink on white
    #[arg(long)]
    pub invert: bool,
    /// Refuse a file with more pixels than this
    #[arg(long, value_name = "N", default_value_t = Reader::DEFAULT_MAX_PIXELS)]
    pub max_pixels: u64,
}

#[derive(Args)]
#[command(next_help_heading = CLEANING)]
pub struct CleaningArgs {
    /// Fill holes, or a volume's cavities: those small beside the object's thickness (auto), all, or
    /// those of at most N pixels [default: none]
    #[arg(long, value_name = "none|auto|all|N", allow_negative_numbers = true)]
    pub fill_holes: Option<FillHoles>,
    /// First drop objects of fewer than N pixels
    #[arg(long, value_name = "N", value_parser = pixel_count, allow_negative_numbers = true)]
    pub min_object: Option<u64>,
    /// The size of a pixel, in place of the file's, as in 0.5,0.5,2um
    #[arg(long, value_name = "X,Y[,Z][UNIT]", allow_hyphen_values = true)]
    pub spacing: Option<Spacing>,
}

#[derive(Args)]
#[command(next_help_heading = THINNING)]
pub struct ThinningArgs {
    /// Thin each slice of a volume as an image of its own
    #[arg(long)]
    pub slices: bool,
    /// Stop after N iterations; 0 leaves the mask as it was read
    #[arg(long, value_name = "N")]
    pub max_iterations: Option<u64>,
    /// Remove side branches shorter than L, in the file's unit if it has a spacing and else in pixels
    #[arg(long, value_name = "L", value_parser = length, allow_negative_numbers = true)]
    pub min_branch: Option<f64>,
    /// Run the spur kernels N times, in 2-D; this shortens every branch and can erase a small open curve
    #[arg(long, value_name = "N")]
    pub prune: Option<u64>,
    /// Never delete the pixels that are foreground in this file
    #[arg(long, value_name = "MASK", value_hint = ValueHint::FilePath)]
    pub anchors: Option<PathBuf>,
    /// Run each stroke that the frame cuts all the way to it
    #[arg(long)]
    pub reach_edge: bool,
}

#[derive(Args)]
#[command(next_help_heading = RUNNING)]
pub struct RunningArgs {
    /// Where to thin; auto takes a hardware GPU where it pays, and gpu takes any adapter [default: auto]
    #[arg(long, value_parser = backend(), ignore_case = true)]
    pub backend: Option<Backend>,
    /// The number of CPU threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
    /// Show no summary and no progress bar, only warnings and errors
    #[arg(short, long)]
    pub quiet: bool,
}

fn length(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|it| (0.0..f64::INFINITY).contains(it))
        .ok_or("give a number, 0 or more")
}

fn pixel_count(text: &str) -> Result<u64, &'static str> {
    text.parse().map_err(|_| "give a whole number of pixels")
}

fn bits(text: &str) -> Result<u8, &'static str> {
    text.parse()
        .ok()
        .filter(|bits| [1, 8].contains(bits))
        .ok_or("give 1 or 8")
}

fn backend() -> impl TypedValueParser<Value = Backend> {
    PossibleValuesParser::new([Backend::Auto, Backend::Gpu, Backend::Cpu].map(Backend::name))
        .try_map(|name| name.parse())
}

fn axis() -> impl TypedValueParser<Value = Axis> {
    PossibleValuesParser::new(["x", "y", "z"]).map(|name| {
        match name.to_ascii_lowercase().as_str() {
            "x" => Axis::X,
            "y" => Axis::Y,
            _ => Axis::Z,
        }
    })
}

/// Takes every spelling that the library takes, and offers the names to completion scripts.
#[derive(Clone)]
struct AlgoParser;

impl TypedValueParser for AlgoParser {
    type Value = Algo;

    fn parse_ref(
        &self,
        command: &clap::Command,
        arg: Option<&clap::Arg>,
        value: &std::ffi::OsStr,
    ) -> Result<Algo, clap::Error> {
        (|name: &str| name.parse::<Algo>()).parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(
            Algo::ALL.iter().map(|algo| PossibleValue::new(algo.name())),
        ))
    }
}

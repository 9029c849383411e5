//! Standard output, messages on standard error, and the progress bar that they share a terminal with.

use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use wirethin::pipeline;

use crate::cli::failure::Failure;

/// Work that ends sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);
/// What a share of 1 counts as.
const STEPS: u64 = 1000;

static QUIET: AtomicBool = AtomicBool::new(false);
static BAR: OnceLock<ProgressBar> = OnceLock::new();
static STAGE: AtomicU8 = AtomicU8::new(0);

#[derive(Clone, Copy)]
pub enum Stage {
    Reading,
    Cleaning,
    Thinning,
    Validating,
    Measuring,
    Fitting,
    Writing,
}

impl Stage {
    /// Puts this stage on the bar.
    pub fn begin(self) {
        let Some(bar) = BAR.get() else { return };
        let template = match self {
            Self::Reading => "{spinner} reading [{bar:24}] {percent:>3}%  {wide_msg}",
            Self::Cleaning => "{spinner} cleaning  {wide_msg}",
            Self::Thinning => "{spinner} thinning, iteration {pos}  {wide_msg}",
            Self::Validating => "{spinner} validating  {wide_msg}",
            Self::Measuring => "{spinner} measuring  {wide_msg}",
            Self::Fitting => "{spinner} fitting [{bar:24}] {percent:>3}%  {wide_msg}",
            Self::Writing => "{spinner} writing [{bar:24}] {percent:>3}%  {wide_msg}",
        };
        let style = ProgressStyle::with_template(template).expect("the templates are well formed");
        STAGE.store(self as u8, Relaxed);
        bar.set_style(style.progress_chars("=> ").tick_chars("-\\|/ "));
        bar.set_position(0);
    }

    /// Shows a count, unless another stage has the bar, as it does while a batch reads ahead.
    pub fn count(self, count: u64) {
        if let Some(bar) = BAR.get().filter(|_| STAGE.load(Relaxed) == self as u8) {
            bar.set_position(count);
        }
    }

    /// Shows a share from 0 to 1.
    pub fn share(self, share: f64) {
        self.count(steps(share));
    }
}

fn steps(share: f64) -> u64 {
    (share * STEPS as f64) as u64
}

/// Puts the pipeline's progress on the bar.
pub fn show_stage(progress: pipeline::Stage) {
    let (stage, count) = match progress {
        pipeline::Stage::Thinning { iterations, .. } => (Stage::Thinning, iterations),
        pipeline::Stage::Cleaning => (Stage::Cleaning, 0),
        pipeline::Stage::Fitting { share, .. } => (Stage::Fitting, steps(share)),
        pipeline::Stage::Validating => (Stage::Validating, 0),
        _ => (Stage::Measuring, 0),
    };
    if STAGE.load(Relaxed) != stage as u8 {
        stage.begin();
    }
    stage.count(count);
}

/// On a terminal, a bar appears if the work lasts.
pub fn start_progress(quiet: bool) {
    QUIET.store(quiet, Relaxed);
    if quiet || !io::stderr().is_terminal() {
        return;
    }
    let hidden = ProgressBar::with_draw_target(Some(STEPS), ProgressDrawTarget::hidden());
    let bar = BAR.get_or_init(|| hidden.with_finish(ProgressFinish::AndClear));
    // With no thread to spare, the work goes on without a bar.
    let _ = std::thread::Builder::new().spawn(|| {
        std::thread::sleep(PATIENCE);
        bar.set_draw_target(ProgressDrawTarget::stderr());
        bar.enable_steady_tick(TICK);
    });
}

/// Says on the bar what is being worked on.
pub fn set_subject(subject: impl Display) {
    if let Some(bar) = BAR.get() {
        bar.set_message(printable(subject));
    }
}

pub fn end_progress() {
    if let Some(bar) = BAR.get() {
        bar.finish_and_clear();
    }
}

/// A line that `--quiet` hides.
pub fn summary(line: impl Display) {
    if !QUIET.load(Relaxed) {
        say(line);
    }
}

pub fn warning(name: impl Display, advice: impl Display) {
    say(format_args!("warning: {name}: {advice}"));
}

pub fn error(failure: &Failure) {
    if !matches!(failure, Failure::Reported) {
        say(format_args!("error: {failure}"));
    }
}

fn say(line: impl Display) {
    let line = printable(line) + "\n";
    // There is nowhere left to report that standard error is closed.
    let _ = beside_bar(|| io::stderr().write_all(line.as_bytes()));
}

/// Writes to standard output. A reader that has left, as `head` does, has all that it wants.
pub fn print(text: impl AsRef<[u8]>) -> Result<(), Failure> {
    let write = || {
        io::stdout()
            .write_all(text.as_ref())
            .and_then(|()| io::stdout().flush())
    };
    // A full pipe can wait for ever, and must not hold the bar against Ctrl-C meanwhile.
    let written = if io::stdout().is_terminal() {
        beside_bar(write)
    } else {
        write()
    };
    match written {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::Fatal(format!("standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Keys are sorted, so that a reader finds them in one order whether or not its parser keeps order.
pub fn print_json(record: &impl serde::Serialize) -> Result<(), Failure> {
    let mut value = serde_json::to_value(record).expect("records have only text for keys");
    value.sort_all_objects();
    print(format!("{value}\n"))
}

fn beside_bar<T>(write: impl FnOnce() -> T) -> T {
    match BAR.get() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// Escapes control characters, with which a file's name could break the line or steer the terminal.
pub fn printable(text: impl Display) -> String {
    let mut line = String::new();
    for character in text.to_string().chars() {
        if character.is_control() {
            line.extend(character.escape_default())
        } else {
            line.push(character)
        }
    }
    line
}

/// `1 branch`, `2 branches`.
pub fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// With three significant digits, or more before the point.
pub fn rounded(number: f64) -> String {
    let decimals = if number > 0.0 {
        (2.0 - number.log10().floor()).max(0.0) as usize
    } else {
        0
    };
    format!("{number:.decimals$}")
}

/// Lines up rows of cells. The first `text_columns` are flush left, and the rest flush right.
pub fn columns(rows: &[Vec<String>], text_columns: usize) -> String {
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    };
    let line = |row: &Vec<String>| {
        let cells = row
            .iter()
            .enumerate()
            .map(|(column, cell)| match width(column) {
                width if column < text_columns => format!("{cell:<width$}  "),
                width => format!("{cell:>width$}  "),
            });
        cells.collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

pub fn yes_or_no(truth: bool) -> &'static str {
    if truth { "yes" } else { "no" }
}

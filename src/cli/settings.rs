//! From flags to the library's reader and pipeline.

use std::path::Path;
use std::time::{Duration, Instant};

use wirethin::io::{Loaded, Reader, Warning};
use wirethin::pipeline::Pipeline;
use wirethin::{Error, Mask};

use crate::cli::args::{ReadingArgs, RunningArgs, ThinningArgs};
use crate::cli::console::{self, Stage};
use crate::cli::failure::Failure;
use crate::cli::plan::Place;

/// What every command that thins needs to know.
pub struct Settings<'a> {
    reader: Reader<'static>,
    anchors: Option<Mask>,
    thinning: &'a ThinningArgs,
    running: &'a RunningArgs,
}

/// An input that has been read.
pub struct Input {
    pub loaded: Loaded,
    pub read_time: Duration,
}

impl<'a> Settings<'a> {
    /// Also starts the threads that were asked for, and reads the anchors.
    pub fn new(
        reading: &ReadingArgs,
        thinning: &'a ThinningArgs,
        running: &'a RunningArgs,
    ) -> Result<Self, Failure> {
        if let Some(threads) = running.threads {
            start_threads(threads)?;
        }
        let plain = Reader::new()
            .max_pixels(reading.max_pixels)
            .stack(reading.stack);
        let anchors = thinning.anchors.as_deref();
        let anchors = anchors.map(|path| read_anchors(plain, path)).transpose()?;
        let reader = plain
            .threshold(reading.threshold.unwrap_or_default())
            .label(reading.label)
            .channel(reading.channel)
            .invert(reading.invert)
            .progress(&|share| Stage::Reading.share(share));
        Ok(Self {
            reader,
            anchors,
            thinning,
            running,
        })
    }

    pub fn read(&self, place: &Place, labels: bool) -> Result<Input, Error> {
        let start = Instant::now();
        let reader = self.reader.labels(labels);
        let loaded = match place.path() {
            Some(path) => reader.read(path)?,
            None => reader.read_stream(&place.to_string(), std::io::stdin().lock())?,
        };
        Ok(Input {
            loaded,
            read_time: start.elapsed(),
        })
    }

    /// The pipeline with the flags that all commands share.
    pub fn pipeline(&self) -> Pipeline<'_> {
        Pipeline::new()
            .backend(self.running.backend)
            .slices(self.thinning.slices.then_some(true))
            .max_iterations(self.thinning.max_iterations)
            .prune(self.thinning.prune)
            .min_branch(self.thinning.min_branch)
            .reach_edge(self.thinning.reach_edge)
            .anchors(self.anchors.as_ref())
            .progress(&console::show_stage)
    }
}

fn start_threads(threads: u16) -> Result<(), Failure> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads.into())
        .build_global()
        .map_err(|error| {
            Failure::Fatal(format!(
                "{threads} threads cannot be started ({error}); lower --threads"
            ))
        })
}

fn read_anchors(reader: Reader, path: &Path) -> Result<Mask, Failure> {
    let loaded = reader
        .read(path)
        .map_err(|error| Failure::about(path.display(), error))?;
    // The reader's own advice names flags that do not apply to this file.
    for warning in &loaded.warnings {
        let finding = match warning {
            Warning::Empty => "no pixel is an anchor",
            Warning::MostlyForeground { .. } | Warning::NeedsThreshold => "most pixels are anchors",
            _ => continue,
        };
        console::warning(
            path.display(),
            format_args!("{finding}; mark anchors white on black"),
        );
    }
    Ok(loaded.mask)
}

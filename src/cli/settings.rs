//! From flags to the library's reader and thinner.

use std::time::{Duration, Instant};

use wirethin::io::{Loaded, Reader, Warning};
use wirethin::{Algo, Backend, Error, Mask, Shape, Stats, Thinner};

use crate::args::{ReadingArgs, RunningArgs, ThinningArgs};
use crate::console::{self, Stage};
use crate::failure::Failure;
use crate::plan::Place;
use crate::record::rounded;

/// What every command that thins needs to know.
pub struct Settings<'a> {
    reader: Reader<'static>,
    anchors: Option<Mask>,
    pub thinning: &'a ThinningArgs,
    pub running: &'a RunningArgs,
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
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads.into())
                .build_global();
            pool.map_err(|error| {
                Failure::Fatal(format!(
                    "{threads} threads cannot be started ({error}); lower --threads"
                ))
            })?;
        }
        let plain = Reader::new().max_pixels(reading.max_pixels);
        let anchors = thinning.anchors.as_ref().map(|path| {
            let loaded = plain
                .read(path)
                .map_err(|error| Failure::about(path.display(), error))?;
            for warning in &loaded.warnings {
                let finding = match warning {
                    Warning::Empty => "no pixel is an anchor",
                    Warning::MostlyForeground { .. } | Warning::NeedsThreshold => {
                        "most pixels are anchors"
                    }
                    _ => continue,
                };
                console::warning(
                    path.display(),
                    format_args!("{finding}; mark anchors white on black"),
                );
            }
            Ok(loaded.mask)
        });
        let reader = plain
            .threshold(reading.threshold.unwrap_or_default())
            .label(reading.label)
            .channel(reading.channel)
            .invert(reading.invert)
            .progress(&|share| Stage::Reading.share(share));
        Ok(Self {
            reader,
            anchors: anchors.transpose()?,
            thinning,
            running,
        })
    }

    pub fn read(&self, place: &Place, labels: bool) -> Result<Input, Error> {
        let (start, reader) = (Instant::now(), self.reader.labels(labels));
        let mut loaded = match place.path() {
            Some(path) => reader.read(path)?,
            None => reader.read_stream(&place.to_string(), std::io::stdin().lock())?,
        };
        loaded
            .warnings
            .retain(|warning| !(self.thinning.slices && *warning == Warning::Pages));
        Ok(Input {
            loaded,
            read_time: start.elapsed(),
        })
    }

    /// Whether to work in 2-D. A volume of one slice is how many programs save an image.
    pub fn slices(&self, shape: Shape) -> bool {
        self.thinning.slices || (shape.is_volume() && shape.depth() == 1)
    }

    /// The shape that an algorithm is given at a time.
    pub fn thinned_shape(&self, shape: Shape) -> Shape {
        if self.slices(shape) {
            Shape::image(shape.width(), shape.height())
        } else {
            shape
        }
    }

    pub fn thinner(&self, algo: Algo, loaded: &Loaded) -> Thinner<'_> {
        let thinner = Thinner::new(algo)
            .backend(self.running.backend)
            .slices(self.slices(loaded.mask.shape()))
            .max_iterations(self.thinning.max_iterations.unwrap_or(u64::MAX))
            .prune(self.thinning.prune.unwrap_or(0))
            .min_branch(self.thinning.min_branch.unwrap_or(0.0))
            .spacing(spacing(loaded))
            .reach_edge(self.thinning.reach_edge)
            .progress(&|progress| Stage::Thinning.count(progress.iterations));
        self.anchors
            .as_ref()
            .map_or(thinner, |anchors| thinner.anchors(anchors))
    }

    /// The spacing to measure radii with, in which slices that are thinned apart lie infinitely far apart.
    pub fn radius_spacing(&self, loaded: &Loaded) -> [f64; 3] {
        let [x, y, z] = spacing(loaded);
        [
            x,
            y,
            if self.slices(loaded.mask.shape()) {
                f64::INFINITY
            } else {
                z
            },
        ]
    }

    /// Advice for a `--min-branch` that looks meant in pixels, where the file has a coarser unit.
    pub fn doubt(&self, loaded: &Loaded) -> Option<String> {
        let axes = if self.thinned_shape(loaded.mask.shape()).is_volume() {
            3
        } else {
            2
        };
        let pixel = loaded.geometry.spacing()?[..axes]
            .iter()
            .copied()
            .reduce(f64::min)?;
        let length = self
            .thinning
            .min_branch
            .filter(|length| *length > 0.0 && *length <= pixel)?;
        let unit = unit(loaded).unwrap_or("units");
        Some(format!(
            "--min-branch {length} removes nothing: it is in the file's unit, and a pixel is {} {unit}",
            rounded(pixel)
        ))
    }

    /// Why the CPU did work that was meant for the GPU, if it did.
    pub fn hand_over(&self, algo: Algo, stats: &Stats) -> Option<String> {
        let is_sequential = algo.is_sequential() && self.running.backend == Backend::Gpu;
        match &stats.fallback {
            Some(fault) => Some(format!("the CPU finished the work: {fault}")),
            None => is_sequential.then(|| format!("{algo} is sequential, so it ran on the CPU")),
        }
    }
}

pub fn spacing(loaded: &Loaded) -> [f64; 3] {
    loaded.geometry.spacing().unwrap_or([1.0; 3])
}

/// What lengths are measured in. `None` if the file has a spacing and names no unit for it.
pub fn unit(loaded: &Loaded) -> Option<&str> {
    match loaded.geometry.spacing() {
        Some(spacing) => loaded
            .geometry
            .unit()
            .or((spacing == [1.0; 3]).then_some("px")),
        None => Some("px"),
    }
}

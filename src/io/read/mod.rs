//! From a file to a mask.

mod sidecar;

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::dispatch;
use super::fault::named;
use super::format::Format;
use super::geometry::Geometry;
use super::picture::{self, Layout, Picture, Request};
use super::rule::{self, Rule, Threshold};
use super::sample::Sample;
use super::source::Source;
use super::warning::Warning;
use super::watch::Watch;
use crate::{Error, Labels, Mask};

/// A file that was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The foreground.
    pub mask: Mask,
    /// The foreground's values, if [`Reader::labels`] asked for them.
    pub labels: Option<Labels>,
    /// The file's format, by its content. A detached NRRD counts as [`Format::Nrrd`].
    pub format: Format,
    /// The type of the file's values.
    pub sample: Sample,
    /// Spacing, origin and orientation.
    pub geometry: Geometry,
    /// How the foreground was chosen.
    pub rule: Rule,
    /// Signs that the file was meant otherwise.
    pub warnings: Vec<Warning>,
}

/// Reads PNG, TIFF, NPY, NIfTI, NRRD, PNM, BMP, GIF, WebP and JPEG, known by their content.
///
/// ```
/// use wirethin::io::{Reader, Threshold};
///
/// let pgm = b"P2 4 1 255  0 90 200 0";
/// let loaded = Reader::new().threshold(Threshold::Above(100.0)).read_bytes("row.pgm", pgm)?;
/// assert_eq!(loaded.mask.to_string(), "..#.\n");
/// assert_eq!(loaded.rule.to_string(), "above 100");
/// assert_eq!(loaded.format, wirethin::io::Format::Pgm);
/// # Ok::<(), wirethin::Error>(())
/// ```
#[derive(Clone, Copy)]
#[must_use]
pub struct Reader<'a> {
    threshold: Threshold,
    label: Option<i64>,
    channel: Option<usize>,
    invert: bool,
    labels: bool,
    max_pixels: u64,
    watch: Watch<'a>,
}

impl Default for Reader<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl<'a> Reader<'a> {
    /// 2<sup>36</sup> pixels: a square of 262,144, a cube of 4,096, or 8 GiB of bits.
    pub const DEFAULT_MAX_PIXELS: u64 = picture::DEFAULT_MAX_PIXELS;

    /// A reader with the automatic rule.
    pub fn new() -> Self {
        Self {
            threshold: Threshold::Auto,
            label: None,
            channel: None,
            invert: false,
            labels: false,
            max_pixels: Self::DEFAULT_MAX_PIXELS,
            watch: Watch::default(),
        }
    }

    /// Sets how values become foreground.
    pub fn threshold(self, threshold: Threshold) -> Self {
        Self { threshold, ..self }
    }

    /// Takes only this value as foreground. In a picture with a table of colours it is the index.
    pub fn label(self, label: impl Into<Option<i64>>) -> Self {
        Self {
            label: label.into(),
            ..self
        }
    }

    /// Reads only this channel, counted from 0.
    pub fn channel(self, channel: impl Into<Option<usize>>) -> Self {
        Self {
            channel: channel.into(),
            ..self
        }
    }

    /// Swaps foreground and background. Transparent, no-data and NaN pixels stay background.
    pub fn invert(self, invert: bool) -> Self {
        Self { invert, ..self }
    }

    /// Reads the values as integer labels into [`Loaded::labels`]. The mask is the non-zero ones.
    pub fn labels(self, labels: bool) -> Self {
        Self { labels, ..self }
    }

    /// Refuses a file with more pixels than this.
    pub fn max_pixels(self, max_pixels: u64) -> Self {
        Self { max_pixels, ..self }
    }

    /// Reports the share read, from 0 to 1 and from any thread. It starts again if the rule needs
    /// another pass.
    pub fn progress(self, progress: &'a (dyn Fn(f64) + Sync)) -> Self {
        Self {
            watch: Watch {
                progress: Some(progress),
                ..self.watch
            },
            ..self
        }
    }

    /// Ends the reading with [`Error::Cancelled`] once the flag is set.
    pub fn cancel(self, cancel: &'a AtomicBool) -> Self {
        Self {
            watch: Watch {
                cancel: Some(cancel),
                ..self.watch
            },
            ..self
        }
    }

    /// Reads a file.
    ///
    /// # Errors
    ///
    /// [`Error::File`] if it cannot be opened, is damaged, is in no known format or is too large;
    /// [`Error::InvalidOption`] if the options contradict each other; and [`Error::Cancelled`].
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Loaded, Error> {
        let path = path.as_ref();
        self.finish(&path.to_string_lossy(), open(path), Some(path))
    }

    /// Reads a file that is in memory. Errors call it `name`.
    ///
    /// # Errors
    ///
    /// As for [`read`](Self::read).
    pub fn read_bytes(&self, name: &str, bytes: &[u8]) -> Result<Loaded, Error> {
        self.finish(name, Ok(Source::Bytes(bytes.into())), None)
    }

    /// Reads a stream, such as standard input. A long one passes through a temporary file.
    ///
    /// # Errors
    ///
    /// As for [`read`](Self::read).
    pub fn read_stream(&self, name: &str, mut stream: impl Read) -> Result<Loaded, Error> {
        self.finish(name, spool(&mut stream), None)
    }

    fn finish(
        &self,
        name: &str,
        source: io::Result<Source>,
        path: Option<&Path>,
    ) -> Result<Loaded, Error> {
        let conflict = match self.threshold {
            Threshold::Above(threshold) if threshold.is_nan() => {
                Some("the threshold is not a number")
            }
            Threshold::Above(_) | Threshold::Otsu if self.labels || self.label.is_some() => {
                Some("labels are read by their values; give no threshold")
            }
            _ if self.labels && self.invert => {
                Some("labels cannot be inverted; read them as they are")
            }
            _ => None,
        };
        if let Some(conflict) = conflict {
            return Err(Error::InvalidOption(conflict.into()));
        }
        source
            .and_then(|source| self.load(&source, path))
            .map_err(|error| named(name, error))
    }

    fn load(&self, source: &Source, path: Option<&Path>) -> io::Result<Loaded> {
        let request = Request {
            source,
            path,
            channel: self.channel,
            max_pixels: self.max_pixels,
        };
        let (format, mut picture) = dispatch::open(request)?;
        let Layout { shape, turn, .. } = picture.layout;
        request.admit(shape)?;
        request.admit(turn.shape(shape))?;
        picture.layout.valid = match picture.mask_band.take() {
            Some(band) => Some(rule::non_zero(&band)?),
            None if format == Format::Tiff => sidecar::mask_band(request, shape)?,
            None => None,
        }
        .map(Arc::new);
        if self.labels || self.label.is_some() {
            picture.layout.use_indices_as_labels();
        }
        let (mask, labels, rule, doubt) = if self.labels {
            let mut runs = rule::read_runs(&picture, self.watch)?;
            runs.retain(|(_, run)| self.label.is_none_or(|label| label == run.label));
            let labels = turn.labels(shape, runs)?;
            let mut mask = Mask::try_new(labels.shape()).map_err(io::Error::other)?;
            labels.paint(&mut mask);
            let rule = Rule(
                self.label
                    .map_or("each label".into(), |label| format!("label {label}")),
            );
            (mask, Some(labels), rule, None)
        } else {
            let options = rule::Options {
                threshold: self.threshold,
                label: self.label,
                invert: self.invert,
                watch: self.watch,
            };
            let (mask, rule, doubt) = rule::read_mask(&picture, &options)?;
            (turn.mask(mask)?, None, rule, doubt)
        };
        let Picture {
            layout,
            mut geometry,
            mut warnings,
            ..
        } = picture;
        if turn.swap == 1 {
            geometry.transpose();
        }
        // Labels often fill a picture, and cannot be inverted.
        let look = || {
            Warning::about(&mask, self.invert).filter(|it| !self.labels || *it == Warning::Empty)
        };
        warnings.extend(doubt.or_else(look));
        Ok(Loaded {
            mask,
            labels,
            format,
            sample: layout.value_type(),
            geometry,
            rule,
            warnings,
        })
    }
}

fn open(path: &Path) -> io::Result<Source<'static>> {
    let metadata = fs::metadata(path)?;
    if metadata.is_file() || metadata.is_dir() {
        Source::open(path)
    } else {
        spool(&mut File::open(path)?)
    }
}

fn spool(stream: &mut dyn Read) -> io::Result<Source<'static>> {
    Source::spool(stream, |head| dispatch::recognise(head).is_some())
}

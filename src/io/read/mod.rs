//! From a file to a mask.

mod series;
mod sidecar;
mod stack;

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;
use std::sync::atomic::AtomicBool;

use stack::Purpose;

use super::dispatch;
use super::fault::{named, read_as, refuse};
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
    /// The file's format, by its content. A detached header counts as [`Format::Nrrd`] or
    /// [`Format::Mha`], and a stack of files has its first slice's format.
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

/// Reads every [`Format`], and knows each by its content.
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
    stack: bool,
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
            stack: false,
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

    /// Reads a folder's files, in natural order, as the slices of one volume. In a file with no
    /// slices, it takes the time points or the channels for them.
    pub fn stack(self, stack: bool) -> Self {
        Self { stack, ..self }
    }

    /// Refuses a file with more pixels than this.
    pub fn max_pixels(self, max_pixels: u64) -> Self {
        Self { max_pixels, ..self }
    }

    /// Reports the share read, from 0 to 1 and from any thread. It starts again if the rule needs
    /// another pass.
    pub fn progress(mut self, progress: &'a (dyn Fn(f64) + Sync)) -> Self {
        self.watch.progress = Some(progress);
        self
    }

    /// Ends the reading with [`Error::Cancelled`] once the flag is set.
    pub fn cancel(mut self, cancel: &'a AtomicBool) -> Self {
        self.watch.cancel = Some(cancel);
        self
    }

    /// Reads a file, a Zarr folder or, with [`stack`](Self::stack), a folder of slices.
    ///
    /// # Errors
    ///
    /// [`Error::File`] if it cannot be opened, is damaged, is in no known format or is too large;
    /// [`Error::InvalidOption`] if the options contradict each other; and [`Error::Cancelled`].
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Loaded, Error> {
        let path = path.as_ref();
        let name = path.to_string_lossy();
        match dispatch::header_of_pair(path) {
            Some((header, source)) => self.finish(&name, Ok(source), Some(&header)),
            None => self.finish(&name, open(path), Some(path)),
        }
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
            stack: self.stack,
            max_pixels: self.max_pixels,
        };
        let purpose = if self.labels || self.label.is_some() {
            Purpose::Labels
        } else {
            Purpose::Mask
        };
        let (format, mut picture) = match path
            .filter(|path| path.is_dir() && !dispatch::is_zarr(path))
        {
            Some(folder) if self.stack => stack::open(folder, request, purpose, self.watch)?,
            Some(_) => refuse!(
                |spelling| "this is a folder, not a file; if its files are the slices of one volume, add {}",
                spelling.switch("stack")
            ),
            None => sidecar::open(request)?,
        };
        request.admit(picture.layout.turn.shape(picture.layout.shape))?;
        if purpose == Purpose::Labels {
            picture.layout.use_indices_as_labels();
        }
        let found = if self.labels {
            self.find_labels(&picture)
        } else {
            self.find_mask(&picture)
        };
        let Foreground {
            mask,
            labels,
            rule,
            warning,
        } = found.map_err(|error| read_as(format.title(), error))?;

        let Picture {
            layout,
            mut geometry,
            mut warnings,
            ..
        } = picture;
        if layout.turn.swap == 1 {
            geometry.transpose();
        }
        if let Some(label) = self.label {
            geometry.segments.keep_only(label);
        }
        // Labels often fill a picture, and cannot be inverted. Nor would inverting help intensities.
        let explained = self.labels || warning == Some(Warning::NeedsThreshold);
        warnings.extend(warning);
        warnings.extend(
            Warning::about(&mask, self.invert).filter(|it| !explained || *it == Warning::Empty),
        );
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

    fn find_mask(&self, picture: &Picture) -> io::Result<Foreground> {
        let options = rule::Options {
            threshold: self.threshold,
            label: self.label,
            invert: self.invert,
            watch: self.watch,
        };
        let (mask, rule, warning) = rule::read_mask(picture, &options)?;
        Ok(Foreground {
            mask: picture.layout.turn.mask(mask)?,
            labels: None,
            rule,
            warning,
        })
    }

    fn find_labels(&self, picture: &Picture) -> io::Result<Foreground> {
        let Layout { shape, turn, .. } = picture.layout;
        let mut runs = rule::read_runs(picture, self.watch)?;
        runs.retain(|(_, run)| self.label.is_none_or(|label| label == run.label));
        let labels = turn.labels(shape, runs)?;
        let mut mask = Mask::try_new(labels.shape()).map_err(io::Error::other)?;
        labels.paint(&mut mask);
        let rule = Rule(
            self.label
                .map_or("each label".into(), |label| format!("label {label}")),
        );
        let (least, greatest) = labels.range().into_inner();
        let warning = (least == -1 && greatest > 0).then_some(Warning::MaybeOutside {
            value: least,
            foreground: true,
        });
        Ok(Foreground {
            mask,
            labels: Some(labels),
            rule,
            warning,
        })
    }
}

/// What a rule found, turned upright.
struct Foreground {
    mask: Mask,
    labels: Option<Labels>,
    rule: Rule,
    warning: Option<Warning>,
}

/// A folder has no bytes of its own.
fn open(path: &Path) -> io::Result<Source<'static>> {
    match fs::metadata(path)? {
        metadata if metadata.is_dir() => Ok(Source::Bytes(Vec::new().into())),
        metadata if metadata.is_file() => Source::open(path),
        _ => spool(&mut File::open(path)?),
    }
}

fn spool(stream: &mut dyn Read) -> io::Result<Source<'static>> {
    Source::spool(stream, |head| dispatch::recognise(head, None).is_some())
}

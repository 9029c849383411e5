//! From a mask to a file.

mod content;
mod drawing;

use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

pub use content::Content;
use content::row_starts;

use super::atomic::{Draft, FolderDraft, check_writable};
use super::canvas::{Canvas, Pixels};
use super::dispatch;
use super::fault::{invalid, named, refuse};
use super::format::{ContentKind, Files, Format};
use super::geometry::Geometry;
use super::sample::Sample;
use super::warning::Warning;
use super::watch::Watch;
use crate::analysis::{Axis, project};
use crate::bitmap::check_shape;
use crate::{Error, Shape};

/// Writes masks, labels, radii and overlays in one [`Format`].
///
/// ```
/// use wirethin::io::{Content, Format, ContentKind, Writer};
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("skeleton.npy");
///
/// let mask = wirethin::Bitmap::from_drawing("... ### ...");
/// let writer = Writer::new(Format::from_path(&path)?);
/// writer.check(Some(&path), ContentKind::Mask, mask.shape())?;
/// writer.save(&path, Content::Mask(&mask))?;
/// # Ok::<(), wirethin::Error>(())
/// ```
#[derive(Clone, Copy)]
#[must_use]
pub struct Writer<'a> {
    format: Format,
    geometry: Option<&'a Geometry>,
    eight_bits: bool,
    watch: Watch<'a>,
}

/// What errors call a stream.
const STREAM: &str = "the output";

impl<'a> Writer<'a> {
    /// A writer with no geometry.
    pub fn new(format: Format) -> Self {
        Self {
            format,
            geometry: None,
            eight_bits: false,
            watch: Watch::default(),
        }
    }

    /// Writes as much of this geometry as the format holds.
    pub fn geometry(self, geometry: &'a Geometry) -> Self {
        Self {
            geometry: Some(geometry),
            ..self
        }
    }

    /// Writes a mask as bytes of 0 and 255, which ImageJ and ITK take for one. It changes no other
    /// content.
    pub fn eight_bits(self, eight_bits: bool) -> Self {
        Self { eight_bits, ..self }
    }

    /// The type to ask for in [`Content::Labels`], for labels in `range` that were read as `sample`,
    /// and a warning if other tools will not open it.
    ///
    /// That is `sample` itself, with one exception. ITK and ImageJ open no TIFF of 64 bits, and
    /// NumPy makes every integer array `int64` unless told otherwise. So in a TIFF, `I64` labels
    /// that are not negative get the narrowest type that holds them.
    pub fn label_type(
        &self,
        sample: Sample,
        range: &RangeInclusive<i64>,
    ) -> (Sample, Option<Warning>) {
        let is_tiff = self.format == Format::Tiff;
        let wanted = if is_tiff && sample == Sample::I64 && *range.start() >= 0 {
            Sample::holding(range)
        } else {
            sample
        };
        let written = self.format.label_type(wanted, range);
        (
            written,
            (is_tiff && written.bytes() == 8).then_some(Warning::WideLabels),
        )
    }

    /// Fails unless the format holds such content, wherever it is written. Errors call it `name`.
    pub(crate) fn check_content(
        &self,
        name: &str,
        kind: &ContentKind,
        shape: Shape,
    ) -> Result<(), Error> {
        let checked = match (self.format, kind) {
            (Format::Pbm, ContentKind::Mask) if self.eight_bits => {
                Err(invalid(".pbm has only one bit a pixel; use .pgm"))
            }
            _ => self.format.check(kind, shape),
        };
        checked.map_err(|error| named(name, error))
    }

    /// Reports the share written, from 0 to 1.
    pub fn progress(mut self, progress: &'a (dyn Fn(f64) + Sync)) -> Self {
        self.watch.progress = Some(progress);
        self
    }

    /// Ends the writing with [`Error::Cancelled`] once the flag is set. No file is left.
    pub fn cancel(mut self, cancel: &'a AtomicBool) -> Self {
        self.watch.cancel = Some(cancel);
        self
    }

    /// Fails, before any work is spent, unless the format holds such content and `path` can be
    /// written. `None` stands for a stream.
    ///
    /// # Errors
    ///
    /// [`Error::File`], which names the formats that would serve.
    pub fn check(&self, path: Option<&Path>, kind: ContentKind, shape: Shape) -> Result<(), Error> {
        let name = path.map_or(STREAM.into(), Path::to_string_lossy);
        self.check_content(&name, &kind, shape)?;
        if let Some(path) = path.filter(|_| self.format.is_folder()) {
            return FolderDraft::create(path, dispatch::is_zarr)
                .map(drop)
                .map_err(|error| named(&name, error));
        }
        let data = self.data_file(path).map_err(|error| named(&name, error))?;
        path.into_iter()
            .chain(data.as_deref())
            .try_for_each(check_writable)
    }

    /// Writes a file as [`write_atomically`](super::write_atomically) does. A Zarr folder likewise appears
    /// whole or not at all, and replaces only an earlier Zarr.
    ///
    /// # Errors
    ///
    /// [`Error::File`] if the format cannot hold the content or the file cannot be written;
    /// [`Error::BufferLength`] or [`Error::ShapeMismatch`] if the content's parts do not fit each
    /// other; and [`Error::Cancelled`].
    pub fn save(&self, path: impl AsRef<Path>, content: Content) -> Result<(), Error> {
        let path = path.as_ref();
        self.draw(&path.to_string_lossy(), content, &mut |canvas| {
            if self.format.is_folder() {
                let draft = FolderDraft::create(path, dispatch::is_zarr)?;
                dispatch::write_folder(self.format, canvas, &draft)?;
                return draft.publish();
            }
            let Some(data_path) = self.data_file(Some(path))? else {
                return Draft::write(path, |out| dispatch::write(self.format, canvas, out))?
                    .publish();
            };
            let data = Draft::write(&data_path, |out| dispatch::write(self.format, canvas, out))?;
            let name = data_path.file_name().and_then(|name| name.to_str());
            let name = name.ok_or_else(|| {
                invalid("a detached header needs a name in UTF-8; choose another")
            })?;
            let header = Draft::write(path, |out| {
                dispatch::write_header(self.format, canvas, name, out)
            })?;
            data.publish().and_then(|()| header.publish())
        })
    }

    /// Writes to a stream, such as standard output, and flushes it.
    ///
    /// # Errors
    ///
    /// As for [`save`](Self::save). A format that is several files is refused.
    pub fn write(&self, mut out: impl Write, content: Content) -> Result<(), Error> {
        self.draw(STREAM, content, &mut |canvas| {
            self.data_file(None)?;
            let mut out = io::BufWriter::new(&mut out);
            dispatch::write(self.format, canvas, &mut out).and_then(|()| out.flush())
        })
    }

    /// The file's bytes.
    ///
    /// # Errors
    ///
    /// As for [`save`](Self::save). A format that is several files is refused.
    pub fn to_bytes(&self, content: Content) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        self.write(&mut bytes, content).map(|()| bytes)
    }

    /// The second file of a format that has two. Fails for a stream unless the format is one file.
    fn data_file(&self, header: Option<&Path>) -> io::Result<Option<PathBuf>> {
        match (self.format.files(), header) {
            (Files::Two { in_one, .. }, None) => refuse!(
                "{} is two files, which a stream cannot carry; write {in_one}",
                self.format
            ),
            (Files::Folder, None) => refuse!(
                "{} is a folder, which a stream cannot carry; give it a name",
                self.format
            ),
            _ => {}
        }
        let Some(data) = header.and_then(|header| self.format.data_file(header)) else {
            return Ok(None);
        };
        let earlier = || header.and_then(dispatch::data_file_of)?.canonicalize().ok();
        if data.exists() && earlier() != data.canonicalize().ok() {
            refuse!(
                "its data would replace {}; choose another name",
                data.display()
            );
        }
        Ok(Some(data))
    }

    /// Checks the content, and hands it to `write` as a canvas.
    fn draw(
        &self,
        name: &str,
        content: Content,
        write: &mut dyn FnMut(Canvas) -> io::Result<()>,
    ) -> Result<(), Error> {
        let (mask, kind, pixels) = match content {
            Content::Mask(mask) if self.eight_bits => {
                (mask, ContentKind::Mask, Pixels::Bytes(u8::MAX))
            }
            Content::Mask(mask) => (mask, ContentKind::Mask, Pixels::Bits),
            Content::Labels {
                mask,
                values,
                sample,
            } => {
                let widen = |(low, high), &label: &i64| (label.min(low), label.max(high));
                let (low, high) = values.iter().fold((0, 0), widen);
                let sample = self.format.label_type(sample, &(low..=high));
                let kind = ContentKind::Labels(low..=high);
                (mask, kind, Pixels::Labels(values, sample))
            }
            Content::Floats { mask, values } => (mask, ContentKind::Floats, Pixels::Floats(values)),
            Content::Centerlines { input, lines } => {
                let [input, skeleton] = &drawing::draw(input, lines)?;
                // The input's geometry would give the enlarged picture a wrong size and place.
                let unplaced = Self {
                    geometry: None,
                    ..*self
                };
                return unplaced.draw(name, Content::Overlay { input, skeleton }, write);
            }
            Content::Overlay { input, skeleton } => {
                check_shape("the skeleton", input.shape(), skeleton.shape())?;
                if input.shape().is_volume() {
                    let [input, skeleton] = &[input, skeleton].map(|it| project(it, Axis::Z));
                    return self.draw(name, Content::Overlay { input, skeleton }, write);
                }
                (skeleton, ContentKind::Overlay, Pixels::Overlay(input))
            }
        };
        let row_starts = match pixels {
            Pixels::Labels(values, _) => row_starts(mask, values.len())?,
            Pixels::Floats(values) => row_starts(mask, values.len())?,
            _ => Vec::new(),
        };
        let unknown = Geometry::default();
        let canvas = Canvas {
            mask,
            pixels,
            row_starts: &row_starts,
            geometry: self.geometry.unwrap_or(&unknown),
            watch: self.watch,
        };
        self.check_content(name, &kind, mask.shape())?;
        write(canvas).map_err(|error| named(name, error))
    }
}

//! From a mask to a file.

use std::io::{self, Write};

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use super::atomic::{Draft, check_writable};
use super::canvas::{Canvas, Pixels};
use super::fault::{invalid, named, refuse};
use super::format::{ContentKind, Files, Format};
use super::geometry::Geometry;
use super::sample::Sample;
use super::watch::Watch;
use super::{dispatch, drawing};
use crate::bitmap::check_shape;
use crate::centerlines::Centerlines;
use crate::{Error, Mask, Shape};

/// What to write.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Content<'a> {
    /// White on black in pictures, `bool` in NPY, and 1 on 0 in NIfTI and NRRD.
    Mask(&'a Mask),
    /// Integers on a ground of 0.
    Labels {
        /// Where the values go.
        mask: &'a Mask,
        /// One for each foreground pixel, in raster order.
        values: &'a [i64],
        /// The type to write, if it holds the values and the format has it. Otherwise the narrowest
        /// that does.
        sample: Sample,
    },
    /// 32-bit floats, such as radii, on a ground of 0.
    Floats {
        /// Where the values go.
        mask: &'a Mask,
        /// One for each foreground pixel, in raster order.
        values: &'a [f32],
    },
    /// A picture of the skeleton in colour over the faded input. A volume is projected along z.
    Overlay {
        /// The mask that was thinned.
        input: &'a Mask,
        /// Its skeleton.
        skeleton: &'a Mask,
    },
    /// An enlarged picture of centre lines and their nodes over the faded input, of the kind
    /// [`ContentKind::Overlay`]. A volume is projected along each axis.
    Centerlines {
        /// The mask that they were fitted to.
        input: &'a Mask,
        /// The lines.
        lines: &'a Centerlines,
    },
}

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

    /// Reports the share written, from 0 to 1.
    pub fn progress(self, progress: &'a (dyn Fn(f64) + Sync)) -> Self {
        Self {
            watch: Watch {
                progress: Some(progress),
                ..self.watch
            },
            ..self
        }
    }

    /// Ends the writing with [`Error::Cancelled`] once the flag is set. No file is left.
    pub fn cancel(self, cancel: &'a AtomicBool) -> Self {
        Self {
            watch: Watch {
                cancel: Some(cancel),
                ..self.watch
            },
            ..self
        }
    }

    /// Fails, before any work is spent, unless the format holds such content and `path` can be
    /// written. `None` stands for a stream.
    ///
    /// # Errors
    ///
    /// [`Error::File`], which names the formats that would serve.
    pub fn check(&self, path: Option<&Path>, kind: ContentKind, shape: Shape) -> Result<(), Error> {
        let name = path.map_or(STREAM.into(), Path::to_string_lossy);
        self.format
            .check(&kind, shape)
            .map_err(|error| named(&name, error))?;
        let data = self.data_file(path).map_err(|error| named(&name, error))?;
        path.into_iter()
            .chain(data.as_deref())
            .try_for_each(check_writable)
    }

    /// Writes a file as [`write_atomically`](super::write_atomically) does.
    ///
    /// # Errors
    ///
    /// [`Error::File`] if the format cannot hold the content or the file cannot be written;
    /// [`Error::BufferLength`] or [`Error::ShapeMismatch`] if the content's parts do not fit each
    /// other; and [`Error::Cancelled`].
    pub fn save(&self, path: impl AsRef<Path>, content: Content) -> Result<(), Error> {
        let path = path.as_ref();
        self.draw(&path.to_string_lossy(), content, &mut |canvas| {
            let Some(data_path) = self.data_file(Some(path))? else {
                return Draft::write(path, |out| dispatch::write(self.format, canvas, out))?
                    .publish();
            };
            let data = Draft::write(&data_path, |out| dispatch::write_data(canvas, out))?;
            let name = data_path.file_name().and_then(|name| name.to_str());
            let name = name
                .ok_or_else(|| invalid("a detached header needs a name in UTF-8; write .nrrd"))?;
            let header = Draft::write(path, |out| dispatch::write_header(canvas, name, out))?;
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

    /// The second file of a detached NRRD.
    fn data_file(&self, header: Option<&Path>) -> io::Result<Option<PathBuf>> {
        if let (Files::Two { in_one, .. }, None) = (self.format.files(), header) {
            refuse!(
                "{} is two files, which a stream cannot carry; write {in_one}",
                self.format
            );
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
        let projections;
        let (mask, kind, pixels, row_starts) = match content {
            Content::Mask(mask) => (mask, ContentKind::Mask, Pixels::Bits, Vec::new()),
            Content::Labels {
                mask,
                values,
                sample,
            } => {
                let (low, high) = values
                    .iter()
                    .fold((0, 0), |(low, high), &it| (it.min(low), it.max(high)));
                let pixels = Pixels::Labels(values, self.format.label_type(sample, &(low..=high)));
                (
                    mask,
                    ContentKind::Labels(low..=high),
                    pixels,
                    row_starts(mask, values.len())?,
                )
            }
            Content::Floats { mask, values } => (
                mask,
                ContentKind::Floats,
                Pixels::Floats(values),
                row_starts(mask, values.len())?,
            ),
            Content::Centerlines { input, lines } => {
                let [input, skeleton] = &drawing::draw(input, lines)?;
                return self.draw(name, Content::Overlay { input, skeleton }, write);
            }
            Content::Overlay { input, skeleton } => {
                check_shape("the skeleton", input.shape(), skeleton.shape())?;
                let (input, skeleton) = if input.shape().is_volume() {
                    projections = [project(input)?, project(skeleton)?];
                    (&projections[0], &projections[1])
                } else {
                    (input, skeleton)
                };
                (
                    skeleton,
                    ContentKind::Overlay,
                    Pixels::Overlay(input),
                    Vec::new(),
                )
            }
        };
        let unknown = Geometry::default();
        let geometry = self.geometry.unwrap_or(&unknown);
        let canvas = Canvas {
            mask,
            pixels,
            row_starts: &row_starts,
            geometry,
            watch: self.watch,
        };
        self.format
            .check(&kind, mask.shape())
            .and_then(|()| write(canvas))
            .map_err(|error| named(name, error))
    }
}

/// The number of foreground pixels before each row. They must come to `values` in all.
fn row_starts(mask: &Mask, values: usize) -> Result<Vec<usize>, Error> {
    let mut total = 0;
    let count = |row: &[u64]| {
        let start = total;
        total += row
            .iter()
            .map(|word| word.count_ones() as usize)
            .sum::<usize>();
        start
    };
    let starts = mask
        .words()
        .chunks_exact(mask.shape().words_per_row().max(1))
        .map(count)
        .collect();
    if total != values {
        return Err(Error::BufferLength {
            shape: mask.shape(),
            expected: total,
            found: values,
        });
    }
    Ok(starts)
}

/// The union of the slices.
fn project(volume: &Mask) -> Result<Mask, Error> {
    let mut image = Mask::try_new(Shape::image(
        volume.shape().width(),
        volume.shape().height(),
    ))?;
    for slice in volume.words().chunks_exact(image.words().len().max(1)) {
        image
            .words_mut()
            .iter_mut()
            .zip(slice)
            .for_each(|(word, other)| *word |= other);
    }
    Ok(image)
}

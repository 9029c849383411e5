//! A file or a buffer that several threads read at once.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use super::fault::{refuse, truncated, try_zeroed};

/// A stream longer than this goes to a temporary file.
const LONGEST_IN_MEMORY: u64 = 32 << 20;
const BUFFER_BYTES: u64 = 64 << 10;

pub(super) enum Source<'a> {
    Bytes(Cow<'a, [u8]>),
    File { file: File, length: u64 },
}

impl Source<'_> {
    /// Opens a regular file.
    pub fn open(path: &Path) -> io::Result<Self> {
        if path.is_dir() {
            refuse!("this is a folder, not a file");
        }
        let file = File::open(path)?;
        let length = file.metadata()?.len();
        Ok(Self::File { file, length })
    }

    /// Keeps a stream, since a TIFF is read out of order and Otsu's rule reads twice. A long one
    /// is cut short unless its start `is_readable`, so that an endless one does not fill the disk.
    pub fn spool(stream: &mut dyn Read, is_readable: fn(&[u8]) -> bool) -> io::Result<Self> {
        let mut start = Vec::new();
        let length = stream.take(LONGEST_IN_MEMORY).read_to_end(&mut start)?;
        if (length as u64) < LONGEST_IN_MEMORY || !is_readable(&start) {
            return Ok(Self::Bytes(start.into()));
        }
        let mut file = tempfile::tempfile()?;
        let length = io::copy(&mut start.chain(stream), &mut file)?;
        Ok(Self::File { file, length })
    }

    pub fn len(&self) -> u64 {
        match self {
            Self::Bytes(bytes) => bytes.len() as u64,
            Self::File { length, .. } => *length,
        }
    }

    /// Fails unless the source has these bytes.
    pub fn require(&self, offset: u64, length: u64) -> io::Result<()> {
        if offset.saturating_add(length) <= self.len() {
            Ok(())
        } else {
            Err(truncated())
        }
    }

    pub fn bytes(&self, offset: u64, length: u64) -> io::Result<Vec<u8>> {
        self.require(offset, length)?;
        let mut bytes = try_zeroed(length as usize)?;
        Window {
            source: self,
            position: offset,
            end: offset + length,
        }
        .read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// The first bytes, or all if there are fewer.
    pub fn head(&self, length: u64) -> io::Result<Vec<u8>> {
        self.bytes(0, length.min(self.len()))
    }

    /// Up to `length` bytes from `offset`.
    pub fn range(&self, offset: u64, length: u64) -> impl BufRead + Seek + Send {
        let end = offset.saturating_add(length).min(self.len());
        let capacity = end.saturating_sub(offset).clamp(1, BUFFER_BYTES) as usize;
        BufReader::with_capacity(
            capacity,
            Window {
                source: self,
                position: offset,
                end,
            },
        )
    }

    pub fn rest(&self, offset: u64) -> impl BufRead + Seek + Send {
        self.range(offset, u64::MAX)
    }
}

/// Positions count from the start of the source.
struct Window<'a> {
    source: &'a Source<'a>,
    position: u64,
    end: u64,
}

impl Read for Window<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self
            .end
            .saturating_sub(self.position)
            .min(buffer.len() as u64) as usize;
        let read = match self.source {
            _ if length == 0 => 0,
            Source::Bytes(bytes) => {
                (&bytes[self.position as usize..]).read(&mut buffer[..length])?
            }
            Source::File { file, .. } => read_at(file, &mut buffer[..length], self.position)?,
        };
        self.position += read as u64;
        Ok(read)
    }
}

impl Seek for Window<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.end.checked_add_signed(step),
        };
        self.position = position.ok_or_else(truncated)?;
        Ok(self.position)
    }
}

#[cfg(unix)]
fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    std::os::unix::fs::FileExt::read_at(file, buffer, offset)
}

#[cfg(windows)]
fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    std::os::windows::fs::FileExt::seek_read(file, buffer, offset)
}

/// A browser has no files, only bytes.
#[cfg(not(any(unix, windows)))]
fn read_at(_: &File, _: &mut [u8], _: u64) -> io::Result<usize> {
    Err(io::ErrorKind::Unsupported.into())
}

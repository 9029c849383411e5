//! GIF, read as displayed.

use std::io::{self, Write};

use gif::{DecodeOptions, DecodingError, EncodingError, MemoryLimit};

use crate::Shape;
use crate::io::canvas::{Canvas, Pixels};
use crate::io::codec::raw::LZW_RATIO;
use crate::io::fault::{damaged, truncated, try_zeroed, undecodable};
use crate::io::picture::{Decode, Emit, Layout, Picture, Request, Span};
use crate::io::sample::Sample;
use crate::io::warning::Warning;

/// The first frame. The screen around it shows nothing, and stays background.
struct Frame {
    indices: Vec<u8>,
    left: usize,
    top: usize,
    width: usize,
}

pub(in crate::io) fn recognise(head: &[u8]) -> bool {
    head.starts_with(b"GIF87a") || head.starts_with(b"GIF89a")
}

pub(in crate::io) fn open(request: Request) -> io::Result<Picture> {
    let mut options = DecodeOptions::new();
    options.set_memory_limit(MemoryLimit::Unlimited);
    let mut decoder = options.read_info(request.source.rest(0)).map_err(fault)?;
    let first = decoder
        .next_frame_info()
        .map_err(fault)?
        .ok_or_else(|| damaged("it has no picture"))?;
    let [left, top, width, height] =
        [first.left, first.top, first.width, first.height].map(usize::from);
    let transparent = first.transparent;
    let shape = Shape::image(
        usize::from(decoder.width()).max(left + width),
        usize::from(decoder.height()).max(top + height),
    );
    request.admit(shape)?;
    if width * height == 0 || (width * height) as u64 > LZW_RATIO * request.source.len() {
        return Err(truncated());
    }
    let colours = decoder
        .palette()
        .map_err(fault)?
        .as_chunks()
        .0
        .iter()
        .zip(0..=u8::MAX);
    let palette = colours.map(|(&[r, g, b], index)| {
        [
            r,
            g,
            b,
            if transparent == Some(index) {
                0
            } else {
                u8::MAX
            },
        ]
    });
    let layout = Layout::new(shape, Sample::U8).indexed(palette.collect(), &request)?;
    let mut indices = try_zeroed(width * height)?;
    decoder.read_into_buffer(&mut indices).map_err(fault)?;
    let animated = matches!(decoder.next_frame_info(), Ok(Some(_)));
    let warnings = Vec::from_iter(animated.then_some(Warning::FirstPictureOnly));
    let decoder = Box::new(Frame {
        indices,
        left,
        top,
        width,
    });
    Ok(Picture {
        warnings,
        ..Picture::new(layout, decoder)
    })
}

impl Decode for Frame {
    fn decode(&self, _: usize, emit: &mut Emit) -> io::Result<()> {
        let mut rows = (self.top..).zip(self.indices.chunks_exact(self.width));
        rows.try_for_each(|(row, bytes)| emit(Span::new(row, self.left, self.width, bytes)))
    }
}

fn fault(error: DecodingError) -> io::Error {
    match error {
        DecodingError::Io(error) => error,
        DecodingError::UnexpectedEof => truncated(),
        other => undecodable(other),
    }
}

pub(in crate::io) fn write(canvas: Canvas, out: &mut dyn Write) -> io::Result<()> {
    let palette = canvas.palette().as_flattened();
    let indexed = if matches!(canvas.pixels, Pixels::Bits) {
        canvas.widened(1)
    } else {
        canvas
    };
    let width = canvas.shape().width() as u16;
    let height = canvas.shape().height() as u16;
    let frame = gif::Frame::from_indexed_pixels(width, height, indexed.render_whole()?, None);
    let encode = || {
        let mut encoder = gif::Encoder::new(out, width, height, palette)?;
        encoder.write_frame(&frame)?;
        encoder.into_inner().map(drop)
    };
    encode().map_err(|error| match error {
        EncodingError::Io(error) => error,
        other => io::Error::other(other),
    })
}

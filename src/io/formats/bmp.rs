//! Windows bitmaps, read as displayed. Plain ones with a palette stream; the rest are decoded whole.

use std::io::{self, Read, Write};

use image::codecs::bmp::BmpDecoder;

use crate::Shape;
use crate::io::canvas::{Canvas, Piece, Pixels};
use crate::io::codec::whole;
use crate::io::fault::{damaged, refuse, truncated, try_zeroed};
use crate::io::geometry::Geometry;
use crate::io::geometry::units::METRES_PER_INCH;
use crate::io::picture::{Decode, Emit, Layout, Picture, Request, Span, Turn};
use crate::io::sample::Sample;
use crate::io::source::Source;

const FILE_HEADER: u32 = 14;
const OS2_HEADER: u32 = 12;
const INFO_HEADER: u32 = 40;
/// A run-length file can skip any area in two bytes, so its length is no evidence of its size.
const MOST_RUN_LENGTH_PIXELS: u64 = 1 << 28;

/// The lengths of the header's versions, from OS/2's to Windows' fifth.
const HEADER_LENGTHS: [u32; 7] = [OS2_HEADER, INFO_HEADER, 52, 56, 64, 108, 124];

const UNCOMPRESSED: u32 = 0;
const RUN_LENGTH_8: u32 = 1;
const RUN_LENGTH_4: u32 = 2;

/// Where the fields lie in the file.
mod at {
    pub const DATA_OFFSET: usize = 10;
    pub const HEADER_LENGTH: usize = 14;
    pub const WIDTH: usize = 18;
    pub const HEIGHT: usize = 22;
    pub const BITS: usize = 28;
    pub const COMPRESSION: usize = 30;
    pub const DATA_LENGTH: usize = 34;
    pub const PIXELS_PER_METRE: [usize; 2] = [38, 42];
    pub const COLOURS: usize = 46;
    pub const OS2_HEIGHT: usize = 20;
    pub const OS2_BITS: usize = 24;
}

struct Rows<'a> {
    source: &'a Source<'a>,
    offset: u64,
    shape: Shape,
    stride: usize,
}

pub(in crate::io) fn recognise(head: &[u8]) -> bool {
    let length = head.get(at::HEADER_LENGTH..).and_then(<[u8]>::first_chunk);
    head.starts_with(b"BM")
        && length.is_some_and(|length| HEADER_LENGTHS.contains(&u32::from_le_bytes(*length)))
}

pub(in crate::io) fn open(request: Request) -> io::Result<Picture> {
    let source = request.source;
    let decode_whole = || {
        whole::decode(
            BmpDecoder::new(source.rest(0)).map_err(whole::fault)?,
            &request,
        )
    };
    let mut header = source.head((FILE_HEADER + INFO_HEADER).into())?;
    header.resize((FILE_HEADER + INFO_HEADER) as usize, 0);
    let long = |at: usize| u32::from_le_bytes(bytemuck::pod_read_unaligned(&header[at..at + 4]));
    let short = |at: usize| long(at) & 0xffff;
    let offset = u64::from(long(at::DATA_OFFSET));
    let header_bytes = long(at::HEADER_LENGTH);
    let (width, height, bits, compression) = match header_bytes {
        OS2_HEADER => (
            short(at::WIDTH),
            short(at::OS2_HEIGHT) as i32,
            short(at::OS2_BITS),
            UNCOMPRESSED,
        ),
        _ => (
            long(at::WIDTH),
            long(at::HEIGHT) as i32,
            short(at::BITS),
            long(at::COMPRESSION),
        ),
    };
    let shape = Shape::image(width as usize, height.unsigned_abs() as usize);
    request.admit(shape)?;
    let stride = (u64::from(width) * u64::from(bits)).div_ceil(32) * 4;
    match compression {
        _ if shape.pixels() == 0 || bits == 0 => return Err(damaged("its size is zero")),
        RUN_LENGTH_8 | RUN_LENGTH_4 if shape.pixels() > MOST_RUN_LENGTH_PIXELS => {
            refuse!("a run-length BMP of {shape} is too large; save it as PNG or TIFF")
        }
        RUN_LENGTH_8 | RUN_LENGTH_4 => source.require(offset, long(at::DATA_LENGTH).into())?,
        _ => source.require(
            offset,
            stride
                .checked_mul(shape.height() as u64)
                .ok_or_else(truncated)?,
        )?,
    }
    if header_bytes == OS2_HEADER {
        return decode_whole();
    }
    let geometry =
        Geometry::printed_at(at::PIXELS_PER_METRE.map(|at| f64::from(long(at)) * METRES_PER_INCH));
    if compression != UNCOMPRESSED || !matches!(bits, 1 | 2 | 4 | 8) {
        return Ok(Picture {
            geometry,
            ..decode_whole()?
        });
    }
    let colours = if (1..1 << bits).contains(&long(at::COLOURS)) {
        long(at::COLOURS)
    } else {
        1 << bits
    };
    let palette = source.bytes((FILE_HEADER + header_bytes).into(), (4 * colours).into())?;
    let palette = palette
        .as_chunks()
        .0
        .iter()
        .map(|&[b, g, r, _]| [r, g, b, u8::MAX])
        .collect();
    // Rows run from the bottom up, unless the height is negative.
    let turn = Turn {
        flip_y: height > 0,
        ..Turn::default()
    };
    let layout = Layout {
        bits: bits as usize,
        turn,
        ..Layout::new(shape, Sample::U8)
    }
    .indexed(palette, &request)?;
    let decoder = Box::new(Rows {
        source,
        offset,
        shape,
        stride: stride as usize,
    });
    Ok(Picture {
        geometry,
        ..Picture::new(layout, decoder)
    })
}

impl Decode for Rows<'_> {
    fn decode(&self, _: usize, emit: &mut Emit) -> io::Result<()> {
        let mut stream = self.source.rest(self.offset);
        let mut bytes = try_zeroed(self.stride)?;
        (0..self.shape.height()).try_for_each(|row| {
            stream.read_exact(&mut bytes)?;
            emit(Span::new(row, 0, self.shape.width(), &bytes))
        })
    }
}

pub(in crate::io) fn write(canvas: Canvas, out: &mut dyn Write) -> io::Result<()> {
    let width = canvas.shape().width();
    let height = canvas.shape().height();
    let palette = canvas.palette();
    let stride = canvas.bytes(width).next_multiple_of(4);
    let bits = if matches!(canvas.pixels, Pixels::Bits) {
        1
    } else {
        8
    };
    let colours = palette.len() as u32;
    let data = (stride * height) as u32;
    let offset = FILE_HEADER + INFO_HEADER + 4 * colours;
    let [per_x, per_y] = canvas.geometry.pixels_per_metre().unwrap_or_default();
    let planes_and_bits = 1 | bits << 16;
    let size = [width as u32, height as u32];
    let fields = [
        offset + data,
        0,
        offset,
        INFO_HEADER,
        size[0],
        size[1],
        planes_and_bits,
        0,
        data,
        per_x,
        per_y,
        colours,
        0,
    ];
    out.write_all(b"BM")?;
    out.write_all(fields.map(u32::to_le_bytes).as_flattened())?;
    palette
        .iter()
        .try_for_each(|&[r, g, b]| out.write_all(&[b, g, r, 0]))?;
    for (done, row) in (0..height).rev().enumerate() {
        if done % canvas.rows_per_piece() == 0 {
            canvas.watch.report(done as u64, height as u64)?;
        }
        let mut bytes = canvas.render(&Piece {
            rows: row..row + 1,
            columns: 0..width,
        });
        bytes.resize(stride, 0);
        out.write_all(&bytes)?;
    }
    canvas.watch.report(1, 1)
}

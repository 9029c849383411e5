//! Windows bitmaps, read as displayed. Plain ones with a palette stream; the rest are decoded whole.

use std::io::{self, Read, Write};

use image::codecs::bmp::BmpDecoder;

use super::whole;
use crate::Shape;
use crate::io::fault::{damaged, refuse, truncated, try_zeroed};
use crate::io::read::{Decode, Emit, Layout, Picture, Request, Source, Span, Turn};
use crate::io::write::{Canvas, Piece, Pixels};
use crate::io::{Geometry, Sample};

const FILE_HEADER: u32 = 14;
const OS2_HEADER: u32 = 12;
const INFO_HEADER: u32 = 40;
/// A run-length file can skip any area in two bytes, so its length is no evidence of its size.
const MOST_RUN_LENGTH_PIXELS: u64 = 1 << 28;

struct Rows<'a> {
    source: &'a Source<'a>,
    offset: u64,
    shape: Shape,
    stride: usize,
}

pub(super) fn recognise(head: &[u8]) -> bool {
    head.starts_with(b"BM")
        && matches!(
            head.get(14..18),
            Some([12 | 40 | 52 | 56 | 64 | 108 | 124, 0, 0, 0])
        )
}

pub(super) fn open(request: Request) -> io::Result<Picture> {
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
    let (offset, header_bytes) = (u64::from(long(10)), long(14));
    let (width, height, bits, compression) = match header_bytes {
        OS2_HEADER => (short(18), short(20) as i32, short(24), 0),
        _ => (long(18), long(22) as i32, short(28), long(30)),
    };
    let shape = Shape::image(width as usize, height.unsigned_abs() as usize);
    request.admit(shape)?;
    let stride = (u64::from(width) * u64::from(bits)).div_ceil(32) * 4;
    match compression {
        _ if shape.pixels() == 0 || bits == 0 => return Err(damaged("its size is zero")),
        1 | 2 if shape.pixels() > MOST_RUN_LENGTH_PIXELS => {
            refuse!("a run-length BMP of {shape} is too large; save it as PNG or TIFF")
        }
        1 | 2 => source.require(offset, long(34).into())?,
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
    let geometry = Geometry::printed_at([38, 42].map(|at| f64::from(long(at)) * 0.0254));
    if compression != 0 || !matches!(bits, 1 | 2 | 4 | 8) {
        return Ok(Picture {
            geometry,
            ..decode_whole()?
        });
    }
    let colours = if (1..1 << bits).contains(&long(46)) {
        long(46)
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
        layout,
        geometry,
        warnings: Vec::new(),
        decoder,
    })
}

impl Decode for Rows<'_> {
    fn decode(&self, _: usize, emit: &mut Emit) -> io::Result<()> {
        let (mut stream, mut bytes) = (self.source.rest(self.offset), try_zeroed(self.stride)?);
        (0..self.shape.height()).try_for_each(|row| {
            stream.read_exact(&mut bytes)?;
            emit(Span::new(row, 0, self.shape.width(), &bytes))
        })
    }
}

pub(super) fn write(canvas: Canvas, out: &mut dyn Write) -> io::Result<()> {
    let (width, height) = (canvas.shape().width(), canvas.shape().height());
    let (palette, stride) = (canvas.palette(), canvas.bytes(width).next_multiple_of(4));
    let bits = if matches!(canvas.pixels, Pixels::Bits) {
        1
    } else {
        8
    };
    let (colours, data) = (palette.len() as u32, (stride * height) as u32);
    let offset = FILE_HEADER + INFO_HEADER + 4 * colours;
    let [per_x, per_y] = canvas.geometry.pixels_per_metre().unwrap_or_default();
    let (planes_and_bits, size) = (1 | bits << 16, [width as u32, height as u32]);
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

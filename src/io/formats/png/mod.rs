//! PNG, read as displayed.

mod rows;

use std::io::{self, Write};

use png::{BitDepth, ColorType, DecodingError};
pub(in crate::io) use rows::MAGIC;
use rows::Rows;

use crate::Shape;
use crate::io::canvas::{Canvas, Piece, Pixels};
use crate::io::codec::deflate;
use crate::io::codec::raw::Packing;
use crate::io::fault::{damaged, refuse, undecodable};
use crate::io::geometry::Geometry;
use crate::io::geometry::units::METRES_PER_INCH;
use crate::io::picture::{Layout, Picture, Request, Turn};
use crate::io::sample::Sample;
use crate::io::source::Source;
use crate::io::warning::Warning;

const METRES: u8 = png::Unit::Meter as u8;
/// The decoder holds a few whole rows.
const LONGEST_ROW: usize = 1 << 28;

pub(in crate::io) fn open(request: Request) -> io::Result<Picture> {
    let mut decoder = png::Decoder::new_with_limits(
        request.source.rest(0),
        png::Limits {
            bytes: 3 * LONGEST_ROW,
        },
    );
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let header = decoder.read_header_info().map_err(fault)?;
    let shape = Shape::image(header.width as usize, header.height as usize);
    request.admit(shape)?;
    Packing::Gzip.require(
        request.source.len(),
        header.raw_row_length() as u64 * u64::from(header.height),
    )?;
    if header.raw_row_length() > LONGEST_ROW {
        refuse!(
            "a PNG row of more than {LONGEST_ROW} bytes is not supported; save it as TIFF or NPY"
        );
    }
    let reader = decoder.read_info().map_err(fault)?;
    let info = reader.info();

    let bits = info.bit_depth as usize;
    let sample = if info.bit_depth == BitDepth::Sixteen {
        Sample::U16
    } else {
        Sample::U8
    };
    let orientation = info
        .exif_metadata
        .as_deref()
        .and_then(image::metadata::Orientation::from_exif_chunk);
    let turn = Turn::from_exif(orientation);
    let layout = Layout {
        bits,
        big_endian: true,
        turn,
        ..Layout::new(shape, sample)
    };
    let transparent = info.trns.as_deref();
    let pixel_bits = info.bits_per_pixel();
    // A key is one colour that counts as transparent. Below 8 bits it goes into a palette instead.
    let has_key = bits >= 8 && matches!(info.color_type, ColorType::Grayscale | ColorType::Rgb);
    let key = transparent
        .and_then(|key| key.get(..pixel_bits / 8))
        .filter(|_| has_key);
    let layout = match info.color_type {
        ColorType::Indexed => {
            let colours = info
                .palette
                .as_deref()
                .ok_or_else(|| damaged("it has no palette"))?;
            let alphas = transparent
                .unwrap_or_default()
                .iter()
                .chain(std::iter::repeat(&u8::MAX));
            let colours = colours.as_chunks().0.iter().zip(alphas);
            layout.indexed(
                colours
                    .map(|(&[r, g, b], &alpha)| [r, g, b, alpha])
                    .collect(),
                &request,
            )?
        }
        ColorType::Grayscale if bits < 8 => {
            let white = (1u8 << bits) - 1;
            let key = transparent.and_then(<[u8]>::last);
            let colour = |level: u8| {
                let grey = level * (u8::MAX / white);
                [
                    grey,
                    grey,
                    grey,
                    if key.is_some_and(|key| key & white == level) {
                        0
                    } else {
                        u8::MAX
                    },
                ]
            };
            layout.indexed((0..=white).map(colour).collect(), &request)?
        }
        colour => layout.displayed(colour.samples() + usize::from(key.is_some()), &request)?,
    };
    let geometry = match info.pixel_dims {
        Some(dots) if dots.unit == png::Unit::Meter => Geometry::printed_at(
            [dots.xppu, dots.yppu].map(|dots| f64::from(dots) * METRES_PER_INCH),
        ),
        _ => Geometry::default(),
    };
    let geometry = match scale(request.source) {
        Some(scaled) => Geometry {
            print_resolution: geometry.print_resolution,
            ..scaled
        },
        None => geometry,
    };
    let animated = info
        .animation_control
        .is_some_and(|animation| animation.num_frames > 1);
    let warnings = Vec::from_iter(animated.then_some(Warning::FirstPictureOnly));
    let key = key.map(|key| (key.into(), sample.bytes()));
    let decoder = Box::new(Rows {
        source: request.source,
        shape,
        interlaced: info.interlaced,
        pixel_bits,
        key,
    });
    Ok(Picture {
        geometry,
        warnings,
        ..Picture::new(layout, decoder)
    })
}

/// The spacing in an `sCAL` chunk. ITK, which writes most of them, says metres whatever the unit is.
fn scale(source: &Source) -> Option<Geometry> {
    let mut offset = MAGIC.len() as u64;
    let text = loop {
        let head = source.bytes(offset, 8).ok()?;
        let length = u64::from(u32::from_be_bytes(*head.first_chunk()?));
        match &head[4..] {
            b"IDAT" => return None,
            b"sCAL" => break source.bytes(offset + 8, length).ok()?,
            _ => offset += length + 12,
        }
    };
    let (x, y) = str::from_utf8(text.strip_prefix(&[METRES])?)
        .ok()?
        .split_once('\0')?;
    let spacing = [x.parse().ok()?, y.parse().ok()?, 1.0];
    Geometry::with_spacing(spacing, None).filter(|_| spacing != [1.0; 3])
}

fn fault(error: DecodingError) -> io::Error {
    match error {
        DecodingError::IoError(error) => error,
        other => undecodable(other),
    }
}

pub(in crate::io) fn write(canvas: Canvas, out: &mut dyn Write) -> io::Result<()> {
    let (bits, colour) = match canvas.pixels {
        Pixels::Bits => (1, ColorType::Grayscale),
        Pixels::Overlay(_) => (8, ColorType::Indexed),
        _ => (8 * canvas.sample().bytes() as u8, ColorType::Grayscale),
    };
    let size =
        [canvas.shape().width(), canvas.shape().height()].map(|side| (side as u32).to_be_bytes());
    out.write_all(MAGIC)?;
    write_chunk(
        out,
        b"IHDR",
        &[size.as_flattened(), &[bits, colour as u8, 0, 0, 0]],
    )?;
    if colour == ColorType::Indexed {
        write_chunk(out, b"PLTE", &[canvas.palette().as_flattened()])?;
    }
    if let Some(density) = canvas.geometry.pixels_per_metre() {
        write_chunk(
            out,
            b"pHYs",
            &[density.map(u32::to_be_bytes).as_flattened(), &[METRES]],
        )?;
    }
    if let (Some([x, y, _]), None) = (canvas.geometry.spacing(), canvas.geometry.unit())
        && [x, y] != [1.0; 2]
    {
        write_chunk(out, b"sCAL", &[&[METRES], format!("{x}\0{y}").as_bytes()])?;
    }

    let encode = |piece: &Piece| {
        // Each row starts with its filter, and 0 is none.
        let margin = usize::from(piece.columns.start == 0);
        let mut bytes = canvas.render_with_margin(piece, margin);
        if bits == 16 {
            for row in bytes.chunks_exact_mut(margin + 2 * piece.columns.len()) {
                row[margin..]
                    .as_chunks_mut::<2>()
                    .0
                    .iter_mut()
                    .for_each(|sample| sample.reverse());
            }
        }
        Ok((deflate::piece(&bytes)?, bytes))
    };
    let mut zlib_header = &deflate::ZLIB_HEADER[..];
    let mut checksum = simd_adler32::Adler32::new();
    canvas.encode(&canvas.pieces(), encode, |(compressed, bytes)| {
        checksum.write(&bytes);
        write_chunk(
            out,
            b"IDAT",
            &[std::mem::take(&mut zlib_header), &compressed],
        )
    })?;
    write_chunk(
        out,
        b"IDAT",
        &[&deflate::END, &checksum.finish().to_be_bytes()],
    )?;
    write_chunk(out, b"IEND", &[])
}

fn write_chunk(out: &mut dyn Write, name: &[u8; 4], parts: &[&[u8]]) -> io::Result<()> {
    out.write_all(&(parts.iter().map(|part| part.len()).sum::<usize>() as u32).to_be_bytes())?;
    let mut crc = flate2::Crc::new();
    for part in [&name[..]].iter().chain(parts) {
        crc.update(part);
        out.write_all(part)?;
    }
    out.write_all(&crc.sum().to_be_bytes())
}

//! Writing TIFF: strips first, then a directory for each slice.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::entry::{Entry, Pages};
use super::geometry::map_entries;
use super::tag::{self, compression, kind, photometric, unit};
use crate::io::canvas::{Canvas, Piece, Pixels};
use crate::io::codec::deflate;
use crate::io::geometry::{Geometry, Resolution};

/// ImageJ shows one compressed bit a pixel as noise, so no picture that it can hold is compressed.
const MOST_PLAIN_PIXELS: u64 = i32::MAX as u64;

pub(in crate::io) fn write(canvas: Canvas, out: &mut dyn Write) -> io::Result<()> {
    write_within(canvas, u32::MAX.into(), out)
}

/// Writes BigTIFF if the file would be longer than `classic_limit`.
fn write_within(canvas: Canvas, classic_limit: u64, out: &mut dyn Write) -> io::Result<()> {
    let shape = canvas.shape();
    let bilevel = matches!(canvas.pixels, Pixels::Bits) && !shape.is_volume();
    let canvas = if bilevel {
        canvas
    } else {
        canvas.widened(u8::MAX)
    };
    let plain = bilevel && shape.pixels() <= MOST_PLAIN_PIXELS;

    let [width, height, depth] = shape.extent();
    let rows = canvas.rows_per_piece().min(height);
    let strip = |slice: usize, y: usize| Piece {
        rows: slice * height + y..slice * height + height.min(y + rows),
        columns: 0..width,
    };
    let pieces: Vec<Piece> = (0..depth)
        .flat_map(|slice| (0..height).step_by(rows).map(move |y| strip(slice, y)))
        .collect();
    // The header points past the strips and a pipe cannot seek, so compressed strips are held.
    let mut compressed = Vec::new();
    let strips: Vec<usize> = if plain {
        pieces
            .iter()
            .map(|piece| piece.rows.len() * canvas.bytes(width))
            .collect()
    } else {
        canvas.encode(
            &pieces,
            |piece| deflate::zlib(&canvas.render(piece)),
            |strip| {
                compressed.push(strip);
                Ok(())
            },
        )?;
        compressed.iter().map(Vec::len).collect()
    };

    let sample = canvas.sample();
    let is_rgb = matches!(canvas.pixels, Pixels::Rgb(_));
    let channels = if is_rgb { 3 } else { 1 };
    let bits = if bilevel {
        1
    } else {
        8 * sample.bytes() as u64
    };
    let format = "uif".find(sample.letter()).unwrap_or(0) as u64 + 1;
    let mut shared = vec![
        Entry::long(tag::IMAGE_WIDTH, width),
        Entry::long(tag::IMAGE_LENGTH, height),
        Entry::integers(tag::BITS_PER_SAMPLE, kind::SHORT, vec![bits; channels]),
        Entry::short(
            tag::COMPRESSION,
            if plain {
                compression::NONE
            } else {
                compression::DEFLATE
            },
        ),
        Entry::short(
            tag::PHOTOMETRIC,
            if is_rgb {
                photometric::RGB
            } else {
                photometric::MIN_IS_BLACK
            },
        ),
        Entry::short(tag::SAMPLES_PER_PIXEL, channels as u64),
        Entry::long(tag::ROWS_PER_STRIP, rows),
        Entry::integers(tag::SAMPLE_FORMAT, kind::SHORT, vec![format; channels]),
    ];
    shared.extend(resolution(canvas.geometry).into_iter().flatten());
    let mut first = canvas
        .geometry
        .map
        .as_ref()
        .map_or(Vec::new(), |map| map_entries(map).into());
    first.push(Entry::text(
        tag::IMAGE_DESCRIPTION,
        imagej_description(&canvas).as_bytes(),
    ));

    let pages = Pages {
        strips: &strips,
        strips_per_page: height.div_ceil(rows),
        shared,
        first,
    };
    let (header, directories) = match pages.frame(4) {
        (header, directories)
            if (header.len() + pages.data_bytes() + directories.len()) as u64 <= classic_limit =>
        {
            (header, directories)
        }
        _ => pages.frame(8),
    };
    out.write_all(&header)?;
    if plain {
        canvas.write_raw(out)?;
    }
    compressed
        .iter()
        .try_for_each(|strip| out.write_all(strip))?;
    out.write_all(&directories)
}

/// The spacing that goes into ImageJ's tags, because no other tags hold it.
fn calibration(geometry: &Geometry) -> Option<[f64; 3]> {
    geometry
        .spacing()
        .filter(|_| geometry.map.is_none() && geometry.tiff_resolution.is_none())
}

fn resolution(geometry: &Geometry) -> Option<[Entry; 3]> {
    let Resolution {
        density: [x, y],
        unit,
    } = match (calibration(geometry), geometry.print_resolution) {
        (Some([x, y, _]), _) => Resolution {
            density: [1.0 / x, 1.0 / y],
            unit: unit::NONE,
        },
        (None, dots) => geometry.tiff_resolution.or(dots.map(|density| Resolution {
            density,
            unit: unit::INCH,
        }))?,
    };
    Some([
        Entry::integers(tag::X_RESOLUTION, kind::RATIONAL, fraction(x)?),
        Entry::integers(tag::Y_RESOLUTION, kind::RATIONAL, fraction(y)?),
        Entry::short(tag::RESOLUTION_UNIT, unit.into()),
    ])
}

/// Empty for a picture with no calibration.
fn imagej_description(canvas: &Canvas) -> String {
    let geometry = canvas.geometry;
    let shape = canvas.shape();
    let mut text = String::new();
    let mut line = |key: &str, value: &dyn std::fmt::Display| {
        writeln!(text, "{key}={value}").expect("a string grows")
    };
    if shape.is_volume() {
        line("images", &shape.depth());
        line("slices", &shape.depth());
    }
    if let Some(spacing) = calibration(geometry) {
        line("unit", &geometry.ascii_unit().unwrap_or("pixel".into()));
        if shape.is_volume() {
            line("spacing", &spacing[2]);
        }
        if let Some(origin) = geometry.upright_origin() {
            for (axis, key) in ["xorigin", "yorigin", "zorigin"].into_iter().enumerate() {
                line(key, &(0.0 - origin[axis] / spacing[axis]));
            }
        }
    }
    if text.is_empty() {
        text
    } else {
        format!("ImageJ=1.11a\n{text}")
    }
}

/// The last convergent of a continued fraction that is needed, or that has 32-bit terms.
fn fraction(value: f64) -> Option<[u64; 2]> {
    let mut previous = [0.0, 1.0];
    let mut current = [1.0, 0.0];
    let mut rest = value;
    loop {
        let next = [0, 1].map(|term| rest.floor() * current[term] + previous[term]);
        let close = (current[0] / current[1] / value - 1.0).abs() < 1e-15;
        if close || !next.iter().all(|term| *term <= u32::MAX.into()) {
            return (!current.contains(&0.0)).then(|| current.map(|term| term as u64));
        }
        (previous, current, rest) = (current, next, rest.fract().recip());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::Reader;
    use crate::{Mask, Shape};

    #[test]
    fn a_file_past_the_limit_is_bigtiff() {
        let mask = Mask::from_fn(Shape::volume(70, 9, 3), |x, y, z| (x + y * z) % 5 == 0);
        let geometry = Geometry::with_spacing([0.3, 0.7, 2.0], Some("um")).unwrap();
        let pixels = Pixels::Bits;
        let watch = Default::default();
        let canvas = Canvas {
            mask: &mask,
            pixels,
            row_starts: &[],
            geometry: &geometry,
            watch,
        };
        let written = |limit| {
            let mut bytes = Vec::new();
            write_within(canvas, limit, &mut bytes).unwrap();
            bytes
        };
        let length = written(u64::MAX).len() as u64;
        assert!(written(length).starts_with(b"II*"));
        let big = written(length - 1);
        assert!(big.starts_with(b"II+"));
        let loaded = Reader::new().read_bytes("big.tif", &big).unwrap();
        assert_eq!((loaded.mask, loaded.geometry), (mask, geometry));
    }

    #[test]
    fn fractions_are_the_simplest() {
        assert_eq!(fraction(300.0), Some([300, 1]));
        assert_eq!(fraction(1.0 / 0.3), Some([10, 3]));
        assert_eq!(fraction(6.172839), Some([6_172_839, 1_000_000]));
        assert_eq!(fraction(1e10), None);
        assert_eq!(fraction(1e-10), None);
    }
}

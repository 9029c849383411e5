//! Netpbm's PBM, PGM, PPM and PAM, read as displayed and in the file's own values.

use std::io::{self, BufRead, Seek, Write};

use crate::Shape;
use crate::io::canvas::{Canvas, Piece, Pixels};
use crate::io::codec::raw::{Packing, Raw};
use crate::io::codec::text::{Notation, Text, next_word};
use crate::io::fault::{damaged, refuse};
use crate::io::format::Format;
use crate::io::picture::{Decode, Layout, Picture, Request};
use crate::io::sample::Sample;

/// A set bit is black.
const INK: [[u8; 4]; 2] = [[255, 255, 255, 255], [0, 0, 0, 255]];

/// The digit after the `P` is 1 to 3 for text, 4 to 6 for bytes, and 7 for PAM.
pub(in crate::io) fn recognise(head: &[u8]) -> Option<Format> {
    let [b'P', kind, next, ..] = *head else {
        return None;
    };
    let format = match kind {
        b'1' | b'4' => Format::Pbm,
        b'2' | b'5' | b'7' => Format::Pgm,
        b'3' | b'6' => Format::Ppm,
        _ => return None,
    };
    (next.is_ascii_whitespace() || next == b'#').then_some(format)
}

pub(in crate::io) fn open(request: Request) -> io::Result<Picture> {
    let source = request.source;
    let kind = source.bytes(1, 1)?[0];
    let mut stream = source.rest(2);
    let mut number = || next_number(&mut stream);
    let [width, height, channels, white] = match kind {
        b'1' | b'4' => [number()?, number()?, 1, 1],
        b'2' | b'5' => [number()?, number()?, 1, number()?],
        b'3' | b'6' => [number()?, number()?, 3, number()?],
        _ => read_pam_header(&mut stream)?,
    };
    if !(1..=usize::from(u16::MAX)).contains(&white) {
        return Err(damaged(format!("its greatest value is {white}")));
    }
    if !(1..=4).contains(&channels) {
        refuse!(
            "a PAM file of {channels} channels is not supported; save the one to thin by itself"
        );
    }
    let sample = if white < 256 { Sample::U8 } else { Sample::U16 };
    let layout = Layout::new(Shape::image(width, height), sample);
    let layout = match kind {
        b'1' => layout.indexed(INK.into(), &request)?,
        b'4' => Layout { bits: 1, ..layout }.indexed(INK.into(), &request)?,
        _ => Layout {
            big_endian: kind > b'3',
            ..layout
        }
        .displayed(channels, &request)?,
    };
    let start = stream.stream_position()?;
    let decoder: Box<dyn Decode> = match kind {
        b'1' => Box::new(Text::new(source, &layout, Notation::Digits, start, 0)?),
        b'2' | b'3' => Box::new(Text::new(source, &layout, Notation::Numbers, start, 0)?),
        _ => Box::new(Raw::new(source, &layout, Packing::Plain, start, 0)?),
    };
    Ok(Picture::new(layout, decoder))
}

fn next_number(stream: &mut impl BufRead) -> io::Result<usize> {
    let mut word = String::new();
    next_word(stream, Notation::Numbers, &mut word)?;
    word.parse()
        .map_err(|_| damaged(format!("the header has {word:?} for a number")))
}

fn read_pam_header(stream: &mut impl BufRead) -> io::Result<[usize; 4]> {
    let mut fields = [0; 4];
    let mut word = String::new();
    while word != "ENDHDR" {
        next_word(stream, Notation::Numbers, &mut word)?;
        if let Some(field) = ["WIDTH", "HEIGHT", "DEPTH", "MAXVAL"]
            .iter()
            .position(|name| *name == word)
        {
            fields[field] = next_number(stream)?;
        }
    }
    Ok(fields)
}

pub(in crate::io) fn write(canvas: Canvas, format: Format, out: &mut dyn Write) -> io::Result<()> {
    let width = canvas.shape().width();
    let height = canvas.shape().height();
    let canvas = if format == Format::Pbm {
        canvas
    } else {
        canvas.widened(u8::MAX)
    };
    let white = if canvas.sample() == Sample::U16 {
        u16::MAX
    } else {
        u8::MAX.into()
    };
    match format {
        Format::Pbm => write!(out, "P4\n{width} {height}\n")?,
        Format::Pgm => write!(out, "P5\n{width} {height}\n{white}\n")?,
        _ => write!(out, "P6\n{width} {height}\n{white}\n")?,
    }
    let encode = |piece: &Piece| {
        let mut bytes = canvas.render(piece);
        match canvas.pixels {
            Pixels::Bits => bytes.iter_mut().for_each(|byte| *byte = !*byte),
            Pixels::Bytes(_) if format == Format::Ppm => {
                bytes = bytes.iter().flat_map(|&grey| [grey; 3]).collect()
            }
            Pixels::Labels(_, Sample::U16) => bytes
                .as_chunks_mut::<2>()
                .0
                .iter_mut()
                .for_each(|it| it.reverse()),
            _ => {}
        }
        Ok(bytes)
    };
    canvas.encode(&canvas.pieces(), encode, |bytes| out.write_all(&bytes))
}

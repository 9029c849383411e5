//! Pixels written as text, as plain Netpbm and NRRD files have them.

use std::borrow::Borrow;
use std::io::{self, BufRead, Read};

use super::raw::{Packing, read_rows, stored_bytes};
use crate::io::fault::{damaged, truncated};
use crate::io::picture::{Decode, Emit, Layout};
use crate::io::sample::Sample;
use crate::io::source::Source;

/// Enough for any `f64` written out in full.
const LONGEST_WORD: usize = 400;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::io) enum Notation {
    /// Numbers between white space or commas.
    Numbers,
    /// One digit a pixel, with or without space between.
    Digits,
}

/// Reads past white space and `#` comments, then a word and the byte that ends it.
pub(in crate::io) fn next_word(
    stream: &mut impl BufRead,
    notation: Notation,
    word: &mut String,
) -> io::Result<()> {
    word.clear();
    let mut in_comment = false;
    for byte in stream.bytes() {
        let byte = byte?;
        in_comment = byte == b'#' || (in_comment && byte != b'\n' && byte != b'\r');
        let separates = byte.is_ascii_whitespace() || byte == b',';
        match (in_comment, separates) {
            (false, true) if !word.is_empty() => break,
            (false, false) => word.push(byte.into()),
            _ => continue,
        }
        if notation == Notation::Digits || word.len() > LONGEST_WORD {
            break;
        }
    }
    if word.is_empty() {
        Err(truncated())
    } else {
        Ok(())
    }
}

/// `S` is a [`Source`] or a reference to one. The layout is little-endian.
pub(in crate::io) struct Text<S> {
    source: S,
    layout: Layout,
    notation: Notation,
    start: u64,
    /// The bytes that the numbers before the pixels would take if they were binary.
    skip: u64,
}

impl<'a, S: Borrow<Source<'a>>> Text<S> {
    pub fn new(
        source: S,
        layout: &Layout,
        notation: Notation,
        start: u64,
        skip: u64,
    ) -> io::Result<Self> {
        let numbers = skip.saturating_add(stored_bytes(layout)) / layout.sample.bytes() as u64;
        Packing::Plain.require(source.borrow().len().saturating_sub(start), numbers)?;
        Ok(Self {
            source,
            layout: layout.clone(),
            notation,
            start,
            skip,
        })
    }
}

impl<'a, S: Borrow<Source<'a>> + Sync> Decode for Text<S> {
    fn decode(&self, _: usize, emit: &mut Emit) -> io::Result<()> {
        let Self {
            layout, notation, ..
        } = self;
        let text = self.source.borrow().rest(self.start);
        let mut binary = Binary {
            text,
            notation: *notation,
            sample: layout.sample,
            word: String::new(),
        };
        for _ in (0..self.skip).step_by(layout.sample.bytes()) {
            binary.next_number()?;
        }
        read_rows(&mut binary, layout, 0..layout.shape.rows(), emit)
    }
}

/// Text, read as little-endian numbers into buffers that hold a whole number of them.
struct Binary<R> {
    text: R,
    notation: Notation,
    sample: Sample,
    word: String,
}

impl<R: BufRead> Binary<R> {
    fn next_number(&mut self) -> io::Result<u64> {
        next_word(&mut self.text, self.notation, &mut self.word)?;
        let bits = match self.sample {
            Sample::F32 => self
                .word
                .parse()
                .ok()
                .map(|number: f32| number.to_bits().into()),
            Sample::F64 => self.word.parse().ok().map(f64::to_bits),
            Sample::U64 => self.word.parse().ok(),
            integer => self
                .word
                .parse()
                .ok()
                .filter(|&it| integer.holds(&(it..=it)))
                .map(|it: i64| it as u64),
        };
        bits.ok_or_else(|| damaged(format!("it has {:?} for a pixel", self.word)))
    }
}

impl<R: BufRead> Read for Binary<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        for number in buffer.chunks_mut(self.sample.bytes()) {
            number.copy_from_slice(&self.next_number()?.to_le_bytes()[..number.len()]);
        }
        Ok(buffer.len())
    }
}

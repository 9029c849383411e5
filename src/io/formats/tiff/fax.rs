//! CCITT coding, after ITU-T T.4 and T.6. The `fax` crate supplies the code tables; its decoders
//! lack two-dimensional Group 3 and pass over damage.

use std::io::{self, Read};

use fax::BitReader;
use fax::maps::{Mode, black, mode, white};

use crate::bitmap::labels::set_span;
use crate::io::fault::{damaged, try_zeroed};

/// An end-of-line code is a one after at least this many zeros.
const EOL_ZEROS: u8 = 11;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scheme {
    /// Runs alone, each row starting on a byte.
    Huffman,
    Group3,
    Group3TwoDimensional,
    Group4,
}

/// Gives rows packed from the high bit, in which the black runs are ones.
pub(super) struct Fax {
    bits: Bits,
    scheme: Scheme,
    width: usize,
    /// The columns where the colour changes, starting from white, in this row and the one above.
    changes: Vec<usize>,
    reference: Vec<usize>,
    row: Vec<u64>,
    /// The bytes at the end of `row` that were not yet read.
    unread: usize,
}

impl Fax {
    pub fn new(bytes: Vec<u8>, scheme: Scheme, width: usize) -> io::Result<Self> {
        let bits = Bits { bytes, position: 0 };
        let row = try_zeroed(width.div_ceil(64))?;
        Ok(Self {
            bits,
            scheme,
            width,
            changes: Vec::new(),
            reference: Vec::new(),
            row,
            unread: 0,
        })
    }

    fn decode_row(&mut self) -> Option<()> {
        std::mem::swap(&mut self.changes, &mut self.reference);
        self.changes.clear();
        let two_dimensional = match self.scheme {
            Scheme::Huffman => {
                self.bits.position = self.bits.position.next_multiple_of(8);
                false
            }
            Scheme::Group3 => self.bits.skip_end_of_line().map(|()| false)?,
            Scheme::Group3TwoDimensional => {
                self.bits
                    .skip_end_of_line()
                    .and_then(|()| self.bits.take_bit())?
                    == 0
            }
            Scheme::Group4 => true,
        };
        if two_dimensional {
            self.decode_modes()?
        } else {
            self.decode_runs()?
        }

        self.row.fill(0);
        for run in self.changes.chunks(2) {
            set_span(&mut self.row, run[0]..*run.get(1).unwrap_or(&self.width));
        }
        self.row
            .iter_mut()
            .for_each(|word| *word = word.reverse_bits().to_be());
        Some(())
    }

    fn decode_runs(&mut self) -> Option<()> {
        let mut x = 0;
        let mut is_black = false;
        while x < self.width {
            x += self.run(is_black)?;
            self.change_at(x)?;
            is_black = !is_black;
        }
        Some(())
    }

    /// Decodes a row as edits of the row above.
    ///
    /// The names are the standard's: `a0` is how far the row is known, `a1` its next change of colour,
    /// and `b1` and `b2` the next two changes above that lie past `a0` and start with the other
    /// colour. `passed` counts the changes above that `a0` has passed, so it never goes back.
    fn decode_modes(&mut self) -> Option<()> {
        let mut a0 = None::<usize>;
        let mut is_black = false;
        let mut passed = 0;
        while a0 < Some(self.width) {
            while self
                .reference
                .get(passed)
                .is_some_and(|&change| Some(change) <= a0)
            {
                passed += 1;
            }
            // Changes to black have even places.
            let first = passed + (passed + usize::from(is_black)) % 2;
            let [b1, b2] =
                [first, first + 1].map(|place| *self.reference.get(place).unwrap_or(&self.width));
            let start = a0.unwrap_or(0);
            a0 = Some(match mode::decode(&mut self.bits)? {
                Mode::Pass => b2,
                Mode::Vertical(offset) => {
                    let a1 = b1
                        .checked_add_signed(offset.into())
                        .filter(|a1| *a1 >= start)?;
                    is_black = !is_black;
                    self.change_at(a1)?
                }
                Mode::Horizontal => {
                    let first = self.run(is_black)?;
                    let second = self.run(!is_black)?;
                    self.change_at(start + first)?;
                    self.change_at(start + first + second)?
                }
                Mode::Extension | Mode::EOF => return None,
            });
        }
        Some(())
    }

    /// Make-up codes, then a terminating code below 64.
    fn run(&mut self, is_black: bool) -> Option<usize> {
        let mut length = 0;
        loop {
            let part = if is_black {
                black::decode(&mut self.bits)
            } else {
                white::decode(&mut self.bits)
            }?;
            length += usize::from(part);
            if part < 64 {
                return Some(length);
            }
        }
    }

    fn change_at(&mut self, x: usize) -> Option<usize> {
        // Two changes in one column cancel.
        if x < self.width && self.changes.pop_if(|last| *last == x).is_none() {
            self.changes.push(x);
        }
        (x <= self.width).then_some(x)
    }
}

impl Read for Fax {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.width.div_ceil(8);
        if self.unread == 0 {
            self.decode_row()
                .ok_or_else(|| damaged("a row of the fax does not decode"))?;
            self.unread = length;
        }
        let read = (&bytemuck::cast_slice(&self.row)[length - self.unread..length]).read(buffer)?;
        self.unread -= read;
        Ok(read)
    }
}

struct Bits {
    bytes: Vec<u8>,
    position: usize,
}

impl Bits {
    fn take_bit(&mut self) -> Option<u16> {
        let bit = self.peek(1)?;
        self.consume(1).ok().map(|()| bit)
    }

    /// Skips fill and an end-of-line code, where there is one.
    fn skip_end_of_line(&mut self) -> Option<()> {
        if self.peek(EOL_ZEROS)? == 0 {
            while self.take_bit()? == 0 {}
        }
        Some(())
    }
}

impl BitReader for Bits {
    type Error = ();

    /// Zeros follow the end, since a table may look further than the last code reaches.
    fn peek(&self, bits: u8) -> Option<u16> {
        let byte = |index: usize| *self.bytes.get(self.position / 8 + index).unwrap_or(&0);
        let window = u32::from_be_bytes([byte(0), byte(1), byte(2), 0]) << (self.position % 8);
        Some((window >> 16 >> (16 - bits)) as u16)
    }

    fn consume(&mut self, bits: u8) -> Result<(), ()> {
        self.position += usize::from(bits);
        if self.position <= 8 * self.bytes.len() {
            Ok(())
        } else {
            Err(())
        }
    }

    fn bits_to_byte_boundary(&self) -> u8 {
        (self.position.wrapping_neg() % 8) as u8
    }
}

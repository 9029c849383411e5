//! NumPy's `.npy`, versions 1 to 3, and an `.npz` that holds one.
//!
//! No crate serves. `npyz` 0.9 decodes element by element, in order, where we want rows of stored
//! bytes from any offset on several threads. That leaves it the header, where it refuses the `3L`
//! that Python 2 wrote and allocates whatever length the file claims.

mod archive;
mod array;

use std::io::{self, Write};

pub(in crate::io) use archive::{MAGIC as ARCHIVE_MAGIC, open as open_archive};
use array::{ALIGNMENT, PREAMBLE};
pub(in crate::io) use array::{MAGIC, open};

use crate::io::canvas::Canvas;

pub(in crate::io) fn write(canvas: Canvas, out: &mut dyn Write) -> io::Result<()> {
    let shape = canvas.shape();
    let code = canvas.numpy_type();
    let depth = if shape.is_volume() {
        format!("{}, ", shape.depth())
    } else {
        String::new()
    };
    let height = shape.height();
    let width = shape.width();
    let header = format!(
        "{{'descr': '{code}', 'fortran_order': False, 'shape': ({depth}{height}, {width}), }}"
    );
    // The header ends in a newline.
    let padded = (PREAMBLE + header.len() + 1).next_multiple_of(ALIGNMENT) - PREAMBLE - 1;
    out.write_all(&[MAGIC, &[1, 0], &(padded as u16 + 1).to_le_bytes()].concat())?;
    writeln!(out, "{header:padded$}")?;
    canvas.widened(1).write_raw(out)
}

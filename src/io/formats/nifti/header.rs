//! The two layouts of a NIfTI header, with the field names of `nifti1.h` and `nifti2.h`.

use std::io;

use crate::io::fault::truncated;
use crate::io::geometry::Forms;
use crate::io::sample::Sample::{self, F32, F64, I16, I32, I64, U8};

pub(super) const LONGEST: usize = 540;

/// An offset, and the type of the numbers that start there.
pub(super) type Field = (usize, Sample);

pub(super) struct Fields {
    length: usize,
    magic: (usize, &'static [u8]),
    /// What stands in its place if the data is in another file.
    pair_magic: &'static [u8],
    pub dim: Field,
    /// `bitpix` follows.
    pub datatype: Field,
    pub pixdim: Field,
    pub vox_offset: Field,
    /// `scl_slope` and `scl_inter`.
    pub scale: Field,
    pub xyzt_units: Field,
    /// `qform_code` and `sform_code`.
    pub codes: Field,
    /// `quatern_b` to `qoffset_z`.
    pub quaternion: Field,
    /// `srow_x` to `srow_z`.
    pub rows: Field,
}

pub(super) const ONE: Fields = Fields {
    length: 348,
    magic: (344, b"n+1\0"),
    pair_magic: b"ni1\0",
    dim: (40, I16),
    datatype: (70, I16),
    pixdim: (76, F32),
    vox_offset: (108, F32),
    scale: (112, F32),
    xyzt_units: (123, U8),
    codes: (252, I16),
    quaternion: (256, F32),
    rows: (280, F32),
};

pub(super) const TWO: Fields = Fields {
    length: LONGEST,
    magic: (4, b"n+2\0\r\n\x1a\n"),
    pair_magic: b"ni2\0",
    dim: (16, I64),
    datatype: (12, I16),
    pixdim: (104, F64),
    vox_offset: (168, I64),
    scale: (176, F64),
    xyzt_units: (500, I32),
    codes: (344, I32),
    quaternion: (352, F64),
    rows: (400, F64),
};

impl Fields {
    /// After the four bytes that say there is no extension.
    pub fn data_start(&self) -> usize {
        self.length + 4
    }
}

pub(super) struct Header {
    pub bytes: Vec<u8>,
    pub fields: &'static Fields,
    pub big_endian: bool,
}

impl Header {
    pub fn new(fields: &'static Fields) -> Self {
        let mut header = Self {
            bytes: vec![0; fields.data_start()],
            fields,
            big_endian: false,
        };
        let (at, magic) = fields.magic;
        header.bytes[at..][..magic.len()].copy_from_slice(magic);
        header.put((0, I32), &[fields.length as f64]);
        header
    }

    /// The layout, and whether it is big-endian, from the length that a header starts with.
    pub fn recognise(head: &[u8]) -> Option<(&'static Fields, bool)> {
        let length = u32::from_le_bytes(*head.first_chunk()?);
        let forms = [(&ONE, false), (&ONE, true), (&TWO, false), (&TWO, true)];
        forms.into_iter().find(|(fields, big)| {
            fields.length as u32 == if *big { length.swap_bytes() } else { length }
        })
    }

    pub fn parse(bytes: Vec<u8>) -> io::Result<Self> {
        let whole = Self::recognise(&bytes).filter(|(fields, _)| bytes.len() >= fields.length);
        let (fields, big_endian) = whole.ok_or_else(truncated)?;
        Ok(Self {
            bytes,
            fields,
            big_endian,
        })
    }

    fn has_magic(&self, magic: &[u8]) -> bool {
        self.bytes[self.fields.magic.0..].starts_with(&magic[..4])
    }

    /// Whether the data is in another file.
    pub fn is_detached(&self) -> bool {
        !self.has_magic(self.fields.magic.1)
    }

    /// Whether this is NIfTI's forerunner, Analyze 7.5, which has no magic.
    pub fn is_analyze(&self) -> bool {
        self.is_detached() && !self.has_magic(self.fields.pair_magic)
    }

    pub fn forms(&self) -> Forms {
        /// The bits of `xyzt_units` that give the units of length and time.
        const UNIT_BITS: i64 = 0x3f;
        let fields = self.fields;
        if self.is_analyze() {
            // It keeps other things where NIfTI has its transforms and its units.
            return Forms {
                pixdim: self.decimals(fields.pixdim),
                ..Forms::default()
            };
        }
        Forms {
            codes: self.integers(fields.codes),
            pixdim: self.decimals(fields.pixdim),
            quaternion: self.decimals(fields.quaternion),
            rows: self.decimals(fields.rows),
            units: self.integers::<1>(fields.xyzt_units)[0] & UNIT_BITS,
        }
    }

    pub fn put_forms(&mut self, forms: &Forms) {
        let fields = self.fields;
        self.put(fields.codes, &forms.codes.map(|code| code as f64));
        self.put(fields.pixdim, &[forms.pixdim, [1.0; 4]].concat());
        self.put(fields.quaternion, &forms.quaternion);
        self.put(fields.rows, &forms.rows);
        self.put(fields.xyzt_units, &[forms.units as f64]);
    }

    pub fn floats<const N: usize>(&self, (offset, sample): Field) -> [f64; N] {
        std::array::from_fn(|index| {
            let mut bytes = [0; 8];
            let stored = &mut bytes[..sample.bytes()];
            stored
                .copy_from_slice(&self.bytes[offset + index * sample.bytes()..][..sample.bytes()]);
            if self.big_endian {
                stored.reverse();
            }
            let bits = u64::from_le_bytes(bytes);
            let unused = 64 - 8 * sample.bytes();
            match sample {
                F32 => f32::from_bits(bits as u32).into(),
                F64 => f64::from_bits(bits),
                // The shifts extend the sign.
                _ => ((bits << unused) as i64 >> unused) as f64,
            }
        })
    }

    pub fn integers<const N: usize>(&self, field: Field) -> [i64; N] {
        self.floats(field).map(|number| number as i64)
    }

    /// The shortest decimals that round to the stored numbers: 0.3, not 0.30000001192.
    pub fn decimals<const N: usize>(&self, field: Field) -> [f64; N] {
        let shortest = |number: f64| (number as f32).to_string().parse().unwrap_or(number);
        self.floats(field).map(|number| {
            if field.1 == F32 {
                shortest(number)
            } else {
                number
            }
        })
    }

    pub fn put(&mut self, (offset, sample): Field, numbers: &[f64]) {
        for (stored, &number) in self.bytes[offset..]
            .chunks_exact_mut(sample.bytes())
            .zip(numbers)
        {
            let bits = match sample {
                F32 => (number as f32).to_bits().into(),
                F64 => number.to_bits(),
                _ => number as i64 as u64,
            };
            stored.copy_from_slice(&bits.to_le_bytes()[..sample.bytes()]);
        }
    }
}

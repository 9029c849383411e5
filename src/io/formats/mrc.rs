//! MRC2014 and CCP4 maps, as electron microscopy has them, plain or under gzip.
//!
//! The array is kept in the order in which it is stored, as `mrcfile` keeps it. The frame says
//! along which of the world's axes its columns, rows and sections run.

use std::array::from_fn;
use std::io;
use std::path::Path;

use crate::Shape;
use crate::io::codec::planes::Planes;
use crate::io::codec::raw::Packing;
use crate::io::fault::{damaged, refuse, truncated};
use crate::io::geometry::{Frame, Geometry};
use crate::io::picture::{Layout, Picture, Request};

const HEADER_BYTES: usize = 1024;
/// The names of files from before the header had a magic.
const EXTENSIONS: [&str; 6] = ["mrc", "mrcs", "rec", "st", "ali", "map"];
/// No mode is greater, so one that seems so was read in the wrong byte order.
const LAST_MODE: u32 = 101;
/// The space groups of a stack of volumes.
const VOLUME_STACKS: std::ops::RangeInclusive<i32> = 401..=630;
/// IMOD's mark, and its flag for signed bytes.
const IMOD: i32 = 1_146_047_817;
const IMOD_SIGNED: i32 = 1;

/// The header's 32-bit words, counted from 0. Most start a group of three.
mod word {
    pub const SIZE: usize = 0;
    pub const MODE: usize = 3;
    pub const START: usize = 4;
    pub const SAMPLING: usize = 7;
    pub const CELL: usize = 10;
    pub const AXIS_ORDER: usize = 16;
    pub const GREATEST_VALUE: usize = 20;
    pub const SPACE_GROUP: usize = 22;
    pub const EXTENDED_HEADER_BYTES: usize = 23;
    pub const IMOD_STAMP: usize = 38;
    pub const IMOD_FLAGS: usize = 39;
    pub const ORIGIN: usize = 49;
    pub const MAGIC: usize = 52;
}

struct Header {
    words: Vec<[u8; 4]>,
    big_endian: bool,
}

impl Header {
    fn parse(bytes: &[u8]) -> Option<Self> {
        let words = bytes.get(..HEADER_BYTES)?.as_chunks().0.to_vec();
        // The machine stamp is often wrong. Small numbers tell the order, and mode 0 tells nothing.
        let big_endian = match u32::from_le_bytes(words[word::MODE]) {
            0 => u32::from_le_bytes(words[word::AXIS_ORDER]) > 3,
            mode => mode > LAST_MODE,
        };
        Some(Self { words, big_endian })
    }

    fn integer(&self, word: usize) -> i32 {
        let read = if self.big_endian {
            i32::from_be_bytes
        } else {
            i32::from_le_bytes
        };
        read(self.words[word])
    }

    fn float(&self, word: usize) -> f32 {
        f32::from_bits(self.integer(word) as u32)
    }

    fn size(&self) -> Option<[usize; 3]> {
        let size: [i32; 3] = from_fn(|axis| self.integer(word::SIZE + axis));
        size.iter()
            .all(|side| *side > 0)
            .then(|| size.map(|side| side as usize))
    }

    /// NumPy's code for the type.
    fn value_type(&self) -> io::Result<String> {
        // The standard's bytes are signed, but IMOD's long were not, nor are those that reach past 127.
        let signed_bytes = match self.integer(word::IMOD_STAMP) {
            IMOD => self.integer(word::IMOD_FLAGS) & IMOD_SIGNED != 0,
            _ => self.float(word::GREATEST_VALUE) <= i8::MAX.into(),
        };
        let code = match self.integer(word::MODE) {
            0 if signed_bytes => "i1",
            0 => "u1",
            1 => "i2",
            2 => "f4",
            6 => "u2",
            12 => "f2",
            mode => refuse!(
                "MRC mode {mode} is not supported; save it as bytes, 16-bit integers or floats"
            ),
        };
        Ok(format!("{}{code}", if self.big_endian { '>' } else { '<' }))
    }

    fn geometry(&self) -> Option<Geometry> {
        // The shortest decimal that the 32-bit quotient rounds from: 1.06, not 1.0599999.
        let decimal = |number: f32| number.to_string().parse().unwrap_or(f64::NAN);
        let along = |axis: usize| {
            decimal(self.float(word::CELL + axis) / self.integer(word::SAMPLING + axis) as f32)
        };
        // An image may have no size in z.
        let step = [
            along(0),
            along(1),
            Some(along(2))
                .filter(|size| size.is_normal())
                .unwrap_or(1.0),
        ];
        let order: [i32; 3] = from_fn(|axis| self.integer(word::AXIS_ORDER + axis));
        let is_valid = (1..=3).all(|axis| order.contains(&axis));
        let order = if is_valid {
            order.map(|axis| axis as usize - 1)
        } else {
            [0, 1, 2]
        };

        let mut origin: [f64; 3] = from_fn(|axis| decimal(self.float(word::ORIGIN + axis)));
        // CCP4 places a map by the index of its first voxel instead.
        if origin == [0.0; 3] {
            for (stored, axis) in order.into_iter().enumerate() {
                origin[axis] = f64::from(self.integer(word::START + stored)) * step[axis];
            }
        }
        let geometry = Geometry::with_spacing(order.map(|axis| step[axis]), Some("Å"))?;
        if order == [0, 1, 2] {
            return Some(geometry.starting_at(origin));
        }
        let axes = order.map(|axis| from_fn(|k| if k == axis { step[axis] } else { 0.0 }));
        Geometry::with_frame(
            Frame {
                axes,
                origin,
                anatomical: false,
            },
            geometry.unit(),
        )
    }
}

/// By its magic or, for an old file, by its name and a header that makes sense.
pub(in crate::io) fn recognise(head: &[u8], path: Option<&Path>) -> bool {
    let (bytes, _) = Packing::gzip_or_plain(head).unpack_head(head, HEADER_BYTES as u64);
    let extension = path.and_then(Path::extension).unwrap_or_default();
    let is_named = EXTENSIONS
        .iter()
        .any(|known| extension.eq_ignore_ascii_case(known));
    Header::parse(&bytes).is_some_and(|header| {
        let is_sound = header.size().is_some() && header.integer(word::MODE) as u32 <= LAST_MODE;
        is_sound && (is_named || header.words[word::MAGIC].starts_with(b"MAP"))
    })
}

pub(in crate::io) fn open(request: Request) -> io::Result<Picture> {
    let source = request.source;
    let packing = Packing::gzip_or_plain(&source.head(2)?);
    let header =
        Header::parse(&packing.head(source.rest(0), HEADER_BYTES as u64)?).ok_or_else(truncated)?;
    let [width, height, sections] = header
        .size()
        .ok_or_else(|| damaged("its size is not positive"))?;
    let depth = match usize::try_from(header.integer(word::SAMPLING + 2)) {
        Ok(depth)
            if VOLUME_STACKS.contains(&header.integer(word::SPACE_GROUP))
                && sections.is_multiple_of(depth) =>
        {
            depth
        }
        _ => sections,
    };
    let shape = match depth {
        1 => Shape::image(width, height),
        _ => Shape::volume(width, height, depth),
    };
    let (shape, [_, count]) = request.stacked(shape, [1, sections / depth]);
    let [_, picked] = request.pick_channel_or_time(1, count)?;
    let layout = Layout::of_numpy_type(shape, &header.value_type()?)?;
    let extended = u64::try_from(header.integer(word::EXTENDED_HEADER_BYTES))
        .map_err(|_| damaged("its extended header has a negative length"))?;
    let offset = HEADER_BYTES as u64 + extended;
    let decoder = Planes { count, picked }.binary(source, &layout, packing, 0, offset)?;
    Ok(Picture {
        geometry: header.geometry().unwrap_or_default(),
        ..Picture::new(layout, decoder)
    })
}

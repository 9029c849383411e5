//! Tiles of eight words, and their way into SIMD registers.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use bytemuck::{Pod, Zeroable};
use fearless_simd::{prelude::*, u64x8};

use crate::algo::rules::Window;
use crate::algo::word::Word;
use crate::bitmap::zeroed;
use crate::{Error, Shape};

/// Words in a tile.
pub(super) const LANES: usize = 8;

/// Eight rows of 64 pixels: one cache line, and one AVX-512 register.
#[derive(Clone, Copy, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct Tile(pub [u64; LANES]);

/// Words of 32 pixels in a tile, the unit of [`Work::words_evaluated`](crate::Work).
pub(super) const WORDS_IN_TILE: u64 = 2 * LANES as u64;

/// As many words as one register holds. Circuits run on these, a tile in one part or several.
#[derive(Clone, Copy)]
pub(super) struct Register<S: Simd>(pub S::u64s);

impl<S: Simd> Register<S> {
    pub const WORDS: usize = S::u64s::LEN;

    #[inline(always)]
    pub fn load(simd: S, words: &[u64], at: usize) -> Self {
        Self(S::u64s::from_slice(simd, &words[at..at + Self::WORDS]))
    }

    #[inline(always)]
    pub fn store(self, words: &mut [u64], at: usize) {
        self.0.store_slice(&mut words[at..at + Self::WORDS]);
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        self.0.simd_ne(0).any_true()
    }

    /// The pixels `dx` to the east of these, given the words that lie on that side.
    #[inline(always)]
    pub fn shifted(self, dx: isize, beside: Self) -> Self {
        let shift = dx.unsigned_abs() as u32;
        Self(if dx > 0 {
            (self.0 >> shift) | (beside.0 << (64 - shift))
        } else {
            (self.0 << shift) | (beside.0 >> (64 - shift))
        })
    }
}

macro_rules! forward_operator {
    ($($operator:ident::$method:ident),*) => {$(
        impl<S: Simd> $operator for Register<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
    )*};
}

forward_operator!(BitAnd::bitand, BitOr::bitor, BitXor::bitxor);

impl<S: Simd> Not for Register<S> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ self.filled(!0)
    }
}

impl<S: Simd> Word for Register<S> {
    #[inline(always)]
    fn filled(self, bits: u64) -> Self {
        Self(S::u64s::splat(self.0.token(), bits))
    }
}

/// One bit for each lane that is not zero.
#[inline(always)]
pub(super) fn nonzero_lanes<S: Simd>(vector: u64x8<S>) -> u64 {
    vector.simd_ne(0).to_bitmask()
}

/// Turns eight words of each of eight rows into eight tiles side by side, and back.
#[inline(always)]
pub(super) fn transposed<S: Simd>(mut vectors: [u64x8<S>; LANES]) -> [u64x8<S>; LANES] {
    // Shuffling the two halves together like cards, three times, exchanges the two halves of each index.
    for _ in 0..3 {
        let before = vectors;
        for pair in 0..LANES / 2 {
            (vectors[2 * pair], vectors[2 * pair + 1]) =
                before[pair].interleave(before[pair + LANES / 2]);
        }
    }
    vectors
}

/// Rows above and below a tile that a rule may look at.
const RIM: usize = 2;

/// Tiles in a run: as many as a `u64` has bits.
pub(super) const RUN: usize = 64;
type RunWords = [u64; RUN * LANES + 2 * RIM];

/// A run of tiles in a plane of columns, and the runs on either side.
/// Its fixed length spares the inner loops all bounds checks.
#[derive(Clone, Copy)]
pub(super) struct TileWindow<'a, S> {
    simd: S,
    /// West, centre and east.
    columns: [&'a RunWords; 3],
    /// The first row of the part that is being decided.
    row: usize,
}

impl<'a, S: Simd> TileWindow<'a, S> {
    /// Each column is given by its first tile in `words`, or as `None` if it is all background.
    #[inline(always)]
    pub fn new(simd: S, words: &'a [u64], [west, centre, east]: [Option<usize>; 3]) -> Self {
        static BACKGROUND: RunWords = [0; _];
        let run = |first_tile: Option<usize>| {
            first_tile.map_or(&BACKGROUND, |tile| {
                words[tile * LANES - RIM..]
                    .first_chunk()
                    .expect("a plane has a margin around its tiles")
            })
        };
        Self {
            simd,
            columns: [run(west), run(centre), run(east)],
            row: 0,
        }
    }

    /// The window for the register that starts at `row` of `tile`.
    #[inline(always)]
    pub fn part(self, tile: usize, row: usize) -> Self {
        Self {
            row: tile % RUN * LANES + row,
            ..self
        }
    }

    #[inline(always)]
    pub fn tile(&self, tile: usize) -> u64x8<S> {
        u64x8::from_slice(
            self.simd,
            &self.columns[1][RIM + tile % RUN * LANES..][..LANES],
        )
    }
}

impl<S: Simd> Window for TileWindow<'_, S> {
    type Word = Register<S>;

    #[inline(always)]
    fn at(&self, dx: isize, dy: isize) -> Register<S> {
        let row = self.row + RIM.wrapping_add_signed(dy);
        let centre = Register::load(self.simd, self.columns[1], row);
        if dx == 0 {
            centre
        } else {
            centre.shifted(
                dx,
                Register::load(self.simd, self.columns[if dx > 0 { 2 } else { 0 }], row),
            )
        }
    }
}

/// Puts a tile together from the registers that start at each `row`.
/// A closure might be compiled apart, without the SIMD features.
macro_rules! by_parts {
    ($simd:expr, |$row:ident| $part:expr) => {{
        let mut tile = Tile::default();
        let words = $crate::cpu::vector::register_words($simd);
        for index in 0..tile.0.len() / words {
            let $row = index * words;
            $part.store(&mut tile.0, $row);
        }
        tile.vector($simd)
    }};
}
pub(super) use by_parts;

#[inline(always)]
pub(super) fn register_words<S: Simd>(_: S) -> usize {
    Register::<S>::WORDS
}

/// Zeroed tiles whose pages are not touched until they are used.
pub(super) struct Plane {
    storage: Vec<u64>,
    words: std::ops::Range<usize>,
}

impl Plane {
    pub fn try_new(tiles: usize, shape: Shape) -> Result<Self, Error> {
        // An over-aligned allocation would be zeroed by hand, so the alignment is found afterwards.
        let storage: Vec<u64> = zeroed((tiles + 1) * LANES, shape)?;
        let bytes_to_alignment = storage.as_ptr().addr().wrapping_neg() % align_of::<Tile>();
        let start = bytes_to_alignment / size_of::<u64>();
        Ok(Self {
            storage,
            words: start..start + tiles * LANES,
        })
    }

    #[inline(always)]
    pub fn words(&self) -> &[u64] {
        &self.storage[self.words.clone()]
    }

    #[inline(always)]
    pub fn words_mut(&mut self) -> &mut [u64] {
        &mut self.storage[self.words.clone()]
    }

    #[inline(always)]
    pub fn tiles(&self) -> &[Tile] {
        bytemuck::cast_slice(self.words())
    }

    #[inline(always)]
    pub fn tiles_mut(&mut self) -> &mut [Tile] {
        bytemuck::cast_slice_mut(self.words_mut())
    }
}

impl BitAnd for Tile {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|lane| self.0[lane] & other.0[lane]))
    }
}

impl BitXor for Tile {
    type Output = Self;

    fn bitxor(self, other: Self) -> Self {
        Self(std::array::from_fn(|lane| self.0[lane] ^ other.0[lane]))
    }
}

impl Tile {
    #[inline(always)]
    pub fn vector<S: Simd>(&self, simd: S) -> u64x8<S> {
        u64x8::load_array_ref(simd, &self.0)
    }

    /// Word `column` of up to eight `rows` of `per_row` words.
    #[inline(always)]
    pub fn gather(rows: &[u64], per_row: usize, column: usize) -> Self {
        let mut tile = Self::default();
        for (lane, word) in tile.0.iter_mut().enumerate() {
            *word = rows.get(lane * per_row + column).copied().unwrap_or(0);
        }
        tile
    }

    /// The reverse of [`Tile::gather`].
    #[inline(always)]
    pub fn scatter(&self, rows: &mut [u64], per_row: usize, column: usize) {
        for (lane, &word) in self.0.iter().enumerate() {
            if let Some(target) = rows.get_mut(lane * per_row + column) {
                *target = word;
            }
        }
    }

    /// A bit for each column that has foreground.
    #[inline(always)]
    pub fn columns(&self) -> u64 {
        self.0.iter().fold(0, |any, word| any | word)
    }
}

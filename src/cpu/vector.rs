//! Eight words as one SIMD value, and windows onto planes of words.

use bytemuck::{Pod, Zeroable};
use fearless_simd::{prelude::*, u64x8};

use crate::algo::rules::Window;
use crate::algo::word::Word;

pub(super) const LANES: usize = 8;

/// Eight rows of 64 pixels: one cache line, and one AVX-512 register.
#[derive(Clone, Copy, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct Tile(pub [u64; LANES]);

/// Words of 32 pixels in a tile, the unit of [`Work::words_evaluated`](crate::Work).
pub(super) const WORDS_IN_TILE: u64 = 2 * LANES as u64;

impl<S: Simd> Word for u64x8<S> {
    #[inline(always)]
    fn filled(self, bits: u64) -> Self {
        Self::splat(self.simd, bits)
    }
}

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, words: &[u64], at: usize) -> u64x8<S> {
    u64x8::from_slice(simd, &words[at..at + LANES])
}

/// One bit for each lane that is not zero.
#[inline(always)]
pub(super) fn nonzero_lanes<S: Simd>(vector: u64x8<S>) -> u64 {
    vector.simd_ne(0).to_bitmask()
}

/// A plane of words, seen from eight consecutive ones.
#[derive(Clone, Copy)]
pub(super) struct PlaneWindow<'a, S> {
    pub simd: S,
    pub words: &'a [u64],
    pub at: usize,
    /// From a word to the word east of it.
    pub east: usize,
    /// From a word to the word south of it.
    pub south: usize,
}

impl<S: Simd> Window for PlaneWindow<'_, S> {
    type Word = u64x8<S>;

    #[inline(always)]
    fn at(&self, dx: isize, dy: isize) -> u64x8<S> {
        let at = self.at.wrapping_add_signed(dy * self.south as isize);
        let (centre, shift) = (load(self.simd, self.words, at), dx.unsigned_abs() as u32);
        match dx {
            0 => centre,
            1.. => (centre >> shift) | (load(self.simd, self.words, at + self.east) << (64 - shift)),
            _ => (centre << shift) | (load(self.simd, self.words, at - self.east) >> (64 - shift)),
        }
    }
}

/// Which of 64 tiles in a column changed, and which of them near each edge.
#[derive(Clone, Copy, Default)]
pub(super) struct Changes {
    pub any: u64,
    pub north: u64,
    pub south: u64,
    pub west: u64,
    pub east: u64,
}

impl Changes {
    /// Notes the `changed` pixels of one tile, for a rule that looks `reach` pixels away.
    #[inline(always)]
    pub fn record<S: Simd>(&mut self, tile: usize, changed: u64x8<S>, reach: usize) {
        let (rows, edge) = (nonzero_lanes(changed), (1 << reach) - 1);
        self.any |= u64::from(rows != 0) << tile;
        self.north |= u64::from(rows & edge != 0) << tile;
        self.south |= u64::from(rows >> (LANES - reach) != 0) << tile;
        self.west |= u64::from(nonzero_lanes(changed & edge) != 0) << tile;
        self.east |= u64::from(nonzero_lanes(changed & (edge << (64 - reach))) != 0) << tile;
    }

    /// The tiles that may decide differently now: in the column to the west, in this one, and in
    /// the one to the east. Bit 0 is the tile before the first, so there are 66 bits.
    #[inline(always)]
    pub fn woken(&self) -> [u128; 3] {
        let spread = |tiles: u64| {
            u128::from(tiles & self.north) | u128::from(tiles) << 1 | u128::from(tiles & self.south) << 2
        };
        [spread(self.west), spread(self.any), spread(self.east)]
    }
}

/// Zeroed tiles whose pages are not touched until they are used.
pub(super) struct Plane {
    storage: Vec<u64>,
    words: std::ops::Range<usize>,
}

impl Plane {
    pub fn try_new(tiles: usize) -> Option<Self> {
        // An over-aligned allocation would be zeroed by hand, so the alignment is found afterwards.
        let storage: Vec<u64> = bytemuck::try_zeroed_vec(tiles.checked_add(1)?.checked_mul(LANES)?).ok()?;
        let start = storage.as_ptr().addr().wrapping_neg() % size_of::<Tile>() / size_of::<u64>();
        Some(Self { storage, words: start..start + tiles * LANES })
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

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }
}

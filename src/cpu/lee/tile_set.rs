use crate::bitmap::Lattice;
use crate::cpu::changes::Changes;
use crate::cpu::vector::RUN;

/// Tiles in a group: those that share one word of a [`TileSet`].
pub(super) const GROUP: usize = RUN;

/// One bit for each tile of a lattice.
#[derive(Clone)]
pub(super) struct TileSet(pub Vec<u64>);

/// Some of the tiles of one group.
#[derive(Clone, Copy)]
pub(super) struct Tiles {
    pub group: usize,
    pub bits: u64,
}

impl TileSet {
    pub fn new(lattice: &Lattice) -> Self {
        Self(vec![0; lattice.cells / GROUP + 2])
    }

    /// Empties the set, and lists those of its tiles that are in `filter` too.
    pub fn drain_within(&mut self, filter: &Self) -> Vec<Tiles> {
        let mut listed = Vec::new();
        // Whole stretches of a sparse volume are skipped at once.
        for (index, stretch) in self.0.chunks_mut(8).enumerate() {
            if stretch.iter().fold(0, |any, bits| any | bits) != 0 {
                for (group, bits) in (index * 8..).zip(stretch) {
                    let bits = std::mem::take(bits) & filter.0[group];
                    listed.extend((bits != 0).then_some(Tiles { group, bits }));
                }
            }
        }
        listed
    }

    /// Adds the tiles that can see a group's `changes`, from the given slices: 0 is the slice
    /// before, 1 the group's own and 2 the one after.
    pub fn wake(
        &mut self,
        lattice: &Lattice,
        group: usize,
        changes: &Changes,
        slices: std::ops::Range<usize>,
    ) {
        let first = group * GROUP - lattice.stride_x - lattice.stride_z - 1;
        for (column, woken) in changes
            .affected()
            .into_iter()
            .enumerate()
            .filter(|&(_, woken)| woken != 0)
        {
            for slice in slices.clone() {
                let start = first + column * lattice.stride_x + slice * lattice.stride_z;
                let (word, shift) = (start / GROUP, start % GROUP);
                let rest = woken >> (GROUP - shift);
                self.0[word] |= (woken << shift) as u64;
                self.0[word + 1] |= rest as u64;
                self.0[word + 2] |= (rest >> GROUP) as u64;
            }
        }
    }
}

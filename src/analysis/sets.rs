//! Disjoint sets, or union-find.

/// A partition of the numbers `0..len`, in which each set is named by its lowest member.
pub(crate) struct DisjointSets {
    /// Never above the member itself, and equal to it only at a root.
    parents: Vec<usize>,
}

/// The finished sets, numbered in the order of their lowest members.
pub(super) struct Components {
    /// The number of each member's set.
    pub(super) of: Vec<usize>,
    pub(super) count: usize,
}

impl DisjointSets {
    pub(crate) fn new(len: usize) -> Self {
        Self {
            parents: (0..len).collect(),
        }
    }

    /// The lowest member of a set. The path to it is halved on the way.
    #[inline]
    pub(crate) fn root(&mut self, mut member: usize) -> usize {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }

    #[inline]
    pub(crate) fn join(&mut self, one: usize, other: usize) {
        let one = self.root(one);
        let other = self.root(other);
        self.parents[one.max(other)] = one.min(other);
    }

    pub(super) fn into_components(self) -> Components {
        let mut of = self.parents;
        let mut count = 0;
        // A parent comes before its child, so its entry is already the number of their set.
        for member in 0..of.len() {
            let is_root = of[member] == member;
            of[member] = if is_root { count } else { of[of[member]] };
            count += usize::from(is_root);
        }
        Components { of, count }
    }
}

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

impl Components {
    /// The members, set after set and ascending within each, and where each set starts and the last ends.
    pub(super) fn members(&self) -> (Vec<usize>, Vec<usize>) {
        // A counting sort: each entry begins as its set's end, and is counted down to its start.
        let mut starts = vec![0; self.count + 1];
        self.of.iter().for_each(|&set| starts[set] += 1);
        let mut end = 0;
        for size in &mut starts {
            end += *size;
            *size = end;
        }
        let mut members = vec![0; self.of.len()];
        for (member, &set) in self.of.iter().enumerate().rev() {
            starts[set] -= 1;
            members[starts[set]] = member;
        }
        (members, starts)
    }
}

impl DisjointSets {
    pub(crate) fn new(len: usize) -> Self {
        Self {
            parents: (0..len).collect(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.parents.len()
    }

    /// Adds the next number, as a set by itself.
    #[inline]
    pub(super) fn push(&mut self) {
        self.parents.push(self.parents.len());
    }

    /// Adds the sets of `other`, whose members are numbered on from the last of these.
    pub(super) fn append(&mut self, other: Self) {
        let offset = self.len();
        if offset == 0 {
            // This saves a copy.
            *self = other;
            return;
        }
        self.parents
            .extend(other.parents.iter().map(|parent| offset + parent));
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

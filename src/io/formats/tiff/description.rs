//! What a file's pages are: slices, channels or time points.

use std::collections::HashMap;

use crate::io::geometry::Geometry;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Axis {
    Depth,
    Channel,
    Time,
}

#[derive(Default)]
pub(super) struct Description {
    /// The axes along which the planes run, fastest first. None if the file does not say.
    pub axes: Vec<(Axis, usize)>,
    /// Each plane's page, where they are not in order.
    pub pages: HashMap<usize, usize>,
    /// Whether one slice is a volume.
    pub volume: bool,
    pub geometry: Option<Geometry>,
    /// Whether unsigned 16-bit samples are signed ones with 32,768 added.
    pub offset_binary: bool,
}

/// What the pages themselves show.
pub(super) struct Evidence {
    pub pages: usize,
    /// The samples in a page, and in one of its pixels.
    pub samples: u64,
    pub channels: usize,
    /// Pixels a unit along x and y.
    pub resolution: Option<[f64; 2]>,
    /// Whether the tags give that unit as the inch.
    pub per_inch: bool,
}

impl Description {
    pub fn length(&self, wanted: Axis) -> usize {
        self.axes
            .iter()
            .filter(|(axis, _)| *axis == wanted)
            .fold(1, |all, (_, length)| all.saturating_mul(*length))
    }

    pub fn planes(&self) -> usize {
        self.axes
            .iter()
            .fold(1, |all, (_, length)| all.saturating_mul(*length))
    }

    /// Takes the time points, or else the channels, for slices, if there are no others.
    pub fn stack(&mut self) {
        let stacked = match [Axis::Depth, Axis::Time].map(|axis| self.length(axis)) {
            [1, 1] => Axis::Channel,
            [1, _] => Axis::Time,
            _ => return,
        };
        for (axis, _) in self.axes.iter_mut().filter(|(axis, _)| *axis == stacked) {
            *axis = Axis::Depth;
        }
    }

    /// The number of a plane, from its places along depth, channels and time.
    pub fn plane(&self, mut places: [usize; 3]) -> usize {
        let mut plane = 0usize;
        let mut stride = 1usize;
        for &(axis, length) in &self.axes {
            let place = &mut places[axis as usize];
            plane = plane.saturating_add((*place % length).saturating_mul(stride));
            *place /= length;
            stride = stride.saturating_mul(length);
        }
        plane
    }
}

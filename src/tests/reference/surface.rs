//! Lee's passes, keeping isthmuses in place of end points.

use super::lee::{BORDERS, around, is_isthmus, is_simple, moved, parity_class};
use super::{has, put};
use crate::Mask;

/// `kept` starts as the anchors, and gains every voxel that is an isthmus before some pass.
pub fn iteration(volume: &mut Mask, kept: &mut Mask) {
    for border in BORDERS {
        for point in volume.points() {
            if !has(kept, point) && is_isthmus(around(volume, point)) {
                put(kept, point, true);
            }
        }
        let mut queue: Vec<_> = volume
            .points()
            .filter(|&point| !has(kept, point) && !has(volume, moved(point, border)))
            .filter(|&point| is_simple(around(volume, point)))
            .collect();
        queue.sort_by_key(parity_class);
        for point in queue {
            if is_simple(around(volume, point)) {
                put(volume, point, false);
            }
        }
    }
}

//! Planes that earlier runs have left empty.
//!
//! Clearing two new planes, or having the system map them, costs a sparse volume a good part of its run.
//! A run that ends has emptied most bricks by itself, so its planes are cheap to keep for the next.

use std::sync::Mutex;

use crate::cpu::vector::{Plane, Tile};
use crate::{Error, Shape};

/// The most that is kept, in all.
const MOST_BYTES: usize = 96 << 20;
/// A smaller plane is cleared in the cache, at no cost to speak of.
const FEWEST_BYTES: usize = 1 << 20;

/// The oldest first. Nobody waits for the lock: after a fork, its holder may be gone.
static SPARE: Mutex<Vec<Plane>> = Mutex::new(Vec::new());

pub(super) fn is_kept(bricks: usize) -> bool {
    (FEWEST_BYTES..=MOST_BYTES / 2).contains(&bricks.saturating_mul(size_of::<Tile>()))
}

/// An empty plane of at least so many bricks.
pub(super) fn take(bricks: usize, shape: Shape) -> Result<Plane, Error> {
    if is_kept(bricks)
        && let Ok(mut spare) = SPARE.try_lock()
        && let Some(index) = spare.iter().rposition(|it| it.tiles().len() >= bricks)
    {
        return Ok(spare.remove(index));
    }
    Plane::try_new(bricks, shape)
}

/// The plane must be empty.
pub(super) fn keep(plane: Plane) {
    debug_assert!(plane.words().iter().all(|&word| word == 0));
    if let Ok(mut spare) = SPARE.try_lock() {
        spare.push(plane);
        while spare
            .iter()
            .map(|it| size_of_val(it.tiles()))
            .sum::<usize>()
            > MOST_BYTES
        {
            spare.remove(0);
        }
    }
}

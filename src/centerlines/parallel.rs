//! Sharing out work on many lines.

use rayon::prelude::*;

/// Fewer balls than this are not worth waking the thread pool for.
const PARALLEL_BALLS: usize = 512;

/// Maps the items in order. Each thread has a `State` of its own, and `balls` says how much work there is.
pub(super) fn map_with<T: Send, State: Default, R: Send>(
    items: &mut [T],
    balls: usize,
    work: impl Fn(&mut State, usize, &mut T) -> R + Sync,
) -> Vec<R> {
    let work = |state: &mut State, (index, item)| work(state, index, item);
    if balls >= PARALLEL_BALLS {
        let items = items.par_iter_mut().enumerate();
        // Lines differ much in length, so small batches keep the threads level.
        items
            .with_max_len(16)
            .map_init(State::default, work)
            .collect()
    } else {
        let mut state = State::default();
        let items = items.iter_mut().enumerate();
        items.map(|item| work(&mut state, item)).collect()
    }
}

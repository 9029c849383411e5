//! Lee's directional passes on the CPU.
//!
//! The volume is cut into layers of four slices, and one thread runs a whole pass on a layer. The
//! [`wavefront`] says which layers run when.

mod brick;
mod layer;
mod neighbours;
mod nominate;
mod recheck;
mod runs;
mod spare;
mod wavefront;

use fearless_simd::Level;

use super::for_each;
use super::vector::{Plane, WORDS_IN_TILE};
use crate::algo::lee::{DIRECTIONS, Recheck};
use crate::job::{Job, Outcome, PassClock};
use crate::{Error, Mask, Work, simd};
use brick::Layout;
use layer::Layer;
use wavefront::Wavefront;

/// Bricks in a volume, below which its run stays on the calling thread.
const LARGE_VOLUME: usize = 2048;

/// What stays the same for all layers and passes.
struct Settings {
    layout: Layout,
    level: Level,
    order: Recheck,
    keeps_sheets: bool,
}

pub(super) fn thin(mask: &mut Mask, order: Recheck, job: &Job) -> Result<Outcome, Error> {
    let settings = Settings {
        layout: Layout::new(mask.shape()),
        level: simd::level(),
        order,
        keeps_sheets: job.algo.keeps_sheets(),
    };
    let layout = &settings.layout;
    let is_large = layout.layers * layout.bricks >= LARGE_VOLUME;

    // An empty layer at each end stands for the background outside.
    let bricks = (layout.layers + 2) * layout.bricks;
    let mut before = spare::take(bricks, layout.shape)?;
    let mut after = spare::take(bricks, layout.shape)?;
    let keeps_any = job.anchors.is_some() || settings.keeps_sheets;
    let mut kept = keeps_any
        .then(|| Plane::try_new(bricks, layout.shape))
        .transpose()?;
    let mut layers = Layer::split(layout, &mut before, &mut after, kept.as_mut());
    let inner = layers[1..=layout.layers].iter_mut().enumerate();
    for_each(inner, is_large, |(index, layer)| {
        layer.load(&settings, index, mask, job.anchors);
    });

    let mut clock = PassClock::new(DIRECTIONS.len(), job);
    let mut wavefront = Wavefront::new(&settings, layers, clock.limit, is_large);
    while wavefront.is_moving() {
        let needs_pool = wavefront.needs_pool();
        let mut iterate = || wavefront.iterate(job.monitor);
        // Handing work to the pool from outside puts this thread to sleep, so it is done once for
        // many steps. Progress is still reported from here.
        if needs_pool {
            rayon::scope(|_| iterate())?;
        } else {
            iterate()?;
        }
        clock.advance(wavefront.passes_done(), wavefront.last_change, &job.monitor)?;
    }
    clock.advance(clock.limit, wavefront.last_change, &job.monitor)?;

    let evaluated: u64 = wavefront.layers.iter().map(Layer::bricks_evaluated).sum();
    let inner = wavefront.layers.into_iter().skip(1);
    for_each(
        inner.zip(layout.split_mask(mask)),
        is_large,
        |(layer, slices)| {
            layer.store(&settings, slices);
            if spare::is_kept(bricks) {
                layer.clear();
            }
        },
    );
    if spare::is_kept(bricks) {
        spare::keep(before);
        spare::keep(after);
    }
    Ok(clock.outcome(Work {
        words_evaluated: evaluated * WORDS_IN_TILE,
        ..Work::default()
    }))
}

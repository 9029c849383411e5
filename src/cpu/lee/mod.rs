//! Lee's directional passes on the CPU.
//!
//! The volume is cut into layers of four slices, and one thread runs a whole pass on a layer. In both
//! orders of the re-check, a voxel waits only for voxels of its own layer and of the layer behind it.
//! So pass `p` can run on layer `k` once layer `k - 1` has had pass `p`, and layer `k + 1` pass `p - 1`.
//! That gives a wavefront, in which step `k + 2 * p` runs every second layer at once:
//!
//! ```text
//! step       0  1  2  3  4  5
//! layer 0    0     1     2        the pass that the layer runs
//! layer 1       0     1     2
//! layer 2          0     1
//! ```
//!
//! A layer that runs has resting neighbours, so it reads them in place. It takes its turn only if it
//! has active bricks or a neighbour has just changed beside it, and the run ends when no layer does.

mod brick;
mod layer;
mod neighbours;
mod nominate;
mod recheck;
mod runs;

use fearless_simd::Level;

use super::for_each;
use super::vector::{Plane, WORDS_IN_TILE};
use crate::algo::lee::{DIRECTIONS, Recheck};
use crate::job::{Job, Outcome, PassClock};
use crate::{Error, Mask, Work, simd};
use brick::Layout;
use layer::Layer;

/// Bricks in a volume, below which its run stays on the calling thread.
const LARGE_VOLUME: usize = 2048;
/// Active bricks in a step, below which waking other threads costs more than it saves.
const WORTH_THREADS: u64 = 256;
/// Steps in which each layer has the passes of one iteration.
const STEPS_PER_ITERATION: u64 = 2 * DIRECTIONS.len() as u64;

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
    let plane = || Plane::try_new((layout.layers + 2) * layout.bricks, layout.shape);
    let mut before = plane()?;
    let mut after = plane()?;
    let keeps_any = job.anchors.is_some() || settings.keeps_sheets;
    let mut kept = keeps_any.then(plane).transpose()?;
    let mut layers = Layer::split(layout, &mut before, &mut after, kept.as_mut());
    let inner = layers[1..=layout.layers].iter_mut().enumerate();
    for_each(inner, is_large, |(index, layer)| {
        layer.load(&settings, index, mask, job.anchors);
    });

    let mut clock = PassClock::new(DIRECTIONS.len(), job);
    let mut wavefront = Wavefront::new(&settings, layers, clock.limit, is_large);
    while wavefront.is_moving() {
        let needs_pool = wavefront.is_worth_threads(&wavefront.due_later);
        let mut iterate = || {
            (0..STEPS_PER_ITERATION).try_for_each(|_| {
                wavefront.step();
                job.monitor.check()
            })
        };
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

    let inner = &wavefront.layers[1..=layout.layers];
    let pieces = inner.iter().zip(layout.split_mask(mask));
    for_each(pieces, is_large, |(layer, slices)| {
        layer.store(&settings, slices)
    });
    let evaluated: u64 = inner.iter().map(Layer::bricks_evaluated).sum();
    Ok(clock.outcome(Work {
        words_evaluated: evaluated * WORDS_IN_TILE,
        ..Work::default()
    }))
}

/// The schedule. Layers are numbered from 1, after the empty one, and so are the steps.
struct Wavefront<'a> {
    settings: &'a Settings,
    layers: Vec<Layer<'a>>,
    pass_limit: u64,
    is_large: bool,
    step: u64,
    /// The layers that have asked for a turn in the next step and in the one after, in any order.
    due_next: Vec<usize>,
    due_later: Vec<usize>,
    /// How many passes there were up to and including the last that deleted something.
    last_change: u64,
}

impl<'a> Wavefront<'a> {
    fn new(
        settings: &'a Settings,
        layers: Vec<Layer<'a>>,
        pass_limit: u64,
        is_large: bool,
    ) -> Self {
        Self {
            settings,
            layers,
            pass_limit,
            is_large,
            step: 0,
            due_next: Vec::new(),
            due_later: Vec::new(),
            last_change: 0,
        }
    }

    fn last_layer(&self) -> usize {
        self.settings.layout.layers
    }

    fn is_moving(&self) -> bool {
        self.step < self.last_layer() as u64
            || !self.due_next.is_empty()
            || !self.due_later.is_empty()
    }

    /// The passes that every layer has had.
    fn passes_done(&self) -> u64 {
        let passes = (self.step + 2).saturating_sub(self.last_layer() as u64) / 2;
        passes.min(self.pass_limit)
    }

    fn is_worth_threads(&self, due: &[usize]) -> bool {
        let active = due.iter().map(|&layer| self.layers[layer].active_count);
        self.is_large && due.len() > 1 && active.sum::<u64>() >= WORTH_THREADS
    }

    fn step(&mut self) {
        self.step += 1;
        let step = self.step;
        let pass_of = |layer: usize| (step - layer as u64) / 2;

        let mut due = std::mem::take(&mut self.due_next);
        // The layer whose first pass this is.
        due.push(step as usize);
        due.retain(|&layer| {
            (1..=self.last_layer()).contains(&layer) && pass_of(layer) < self.pass_limit
        });
        due.sort_unstable();
        due.dedup();

        let threads = self.is_worth_threads(&due);
        let settings = self.settings;
        for_each(with_neighbours(&mut self.layers, &due), threads, |turn| {
            turn.layer
                .run(settings, pass_of(turn.index), turn.back, turn.front);
        });

        self.due_next = std::mem::take(&mut self.due_later);
        for &index in &due {
            let layer = &self.layers[index];
            if layer.has_deleted() {
                self.last_change = self.last_change.max(pass_of(index) + 1);
            }
            if layer.affects_back() {
                self.due_next.push(index - 1);
            }
            if layer.affects_front() {
                self.due_next.push(index + 1);
            }
        }
        due.retain(|&index| self.layers[index].active_count > 0);
        self.due_later = due;
    }
}

/// A layer that runs, and the resting ones on either side.
struct Turn<'l, 'a> {
    index: usize,
    back: &'l Layer<'a>,
    layer: &'l mut Layer<'a>,
    front: &'l Layer<'a>,
}

/// Borrows the layers at `indices`, which ascend by two or more and leave out the first and the last.
fn with_neighbours<'l, 'a>(
    mut rest: &'l mut [Layer<'a>],
    indices: &'l [usize],
) -> impl Iterator<Item = Turn<'l, 'a>> {
    let mut rest_start = 0;
    let mut previous_front = None;
    indices.iter().map(move |&index| {
        let (taken, tail) = std::mem::take(&mut rest).split_at_mut(index + 2 - rest_start);
        rest = tail;
        rest_start = index + 2;
        let [skipped @ .., layer, front] = taken else {
            unreachable!("layers that run together are never neighbours")
        };
        let back = skipped.last().or(previous_front);
        previous_front = Some(&*front);
        Turn {
            index,
            back: back.expect("the first layer never runs"),
            layer,
            front,
        }
    })
}

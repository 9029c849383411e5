//! Modified K3M. It sweeps by columns, so it runs on the transposed image.

use fearless_simd::Simd;

use super::Sweeper;
use super::front::{MAX_REACH, Queue};
use super::grid::Grid;
use super::visit::Visit;
use crate::algo::rules::{Ring, Window};
use crate::algo::sequential::{
    ModifiedLast, ModifiedPhase, Table, modified_border, modified_marks, weighs,
};
use crate::algo::word::Word;
use crate::cpu::vector::Register;
use crate::job::{Job, Outcome};
use crate::simd::dispatch;
use crate::{Error, Mask};

/// Phase 0 looks two pixels away, and phase 0a looks two away at its marks.
const REACH: usize = 4;
const _: () = assert!(REACH <= MAX_REACH);

pub(super) fn thin(mask: Mask, job: &Job) -> Result<(Mask, Outcome), Error> {
    let transposed = mask.transposed()?;
    drop(mask);
    let mut sweeper = Sweeper::new(
        transposed,
        job.anchors.map(Mask::transposed).transpose()?.as_ref(),
    )?;
    let mut state = State {
        marks: sweeper.front.queue()?,
        border: sweeper.front.queue()?,
        forcing: Grid::empty(sweeper.shape)?,
    };
    let clock = sweeper.iterate(job, |sweeper| state.iteration(sweeper))?;
    sweeper.queue_all(&mut state.border);
    let last_sweep_deleted = state.last_sweep(&mut sweeper);
    drop(state);
    let (skeleton, outcome) = sweeper.finish(clock, last_sweep_deleted)?;
    Ok((skeleton.transposed()?, outcome))
}

struct State {
    /// The pixels that phase 0 marks.
    marks: Queue,
    /// Those, and the ones that phase 0a adds: the queue of all later phases.
    border: Queue,
    /// Deleted pixels that force their north-east neighbour out in this iteration, whatever its weight.
    forcing: Grid,
}

impl State {
    fn iteration(&mut self, sweeper: &mut Sweeper) -> bool {
        sweeper.front.advance(REACH);
        let front = &sweeper.front;
        let image = &sweeper.image;
        dispatch!(sweeper.level, simd => {
            front.for_each_active(simd, image, #[inline(always)] |span| {
                self.marks.set(span, modified_marks(&Transposed(image.window(simd, span.word))));
            });
            front.for_each_active(simd, image, #[inline(always)] |span| {
                let marks = Transposed(self.marks.pixels.window(simd, span.word));
                let border = modified_border(&Transposed(image.window(simd, span.word)), &marks);
                self.border.set(span, border);
                self.forcing.set(span.word, border.all(false));
            });
        });
        self.phase(sweeper, &ModifiedPhase::<3>)
            | self.phase(sweeper, &ModifiedPhase::<4>)
            | self.phase(sweeper, &ModifiedPhase::<5>)
            | self.phase(sweeper, &ModifiedPhase::<6>)
            | self.phase(sweeper, &ModifiedPhase::<7>)
    }

    fn phase(&mut self, sweeper: &mut Sweeper, table: &impl Table) -> bool {
        let Sweeper {
            level,
            image,
            anchors,
            front,
            ..
        } = sweeper;
        dispatch!(*level, simd => {
            front.sweep(simd, image, &mut self.border, anchors.as_ref(), #[inline(always)] |visit| {
                decide(visit, table, &mut self.forcing)
            })
        })
    }

    fn last_sweep(&mut self, sweeper: &mut Sweeper) -> bool {
        let Sweeper {
            level,
            image,
            anchors,
            front,
            ..
        } = sweeper;
        dispatch!(*level, simd => {
            front.sweep(simd, image, &mut self.border, anchors.as_ref(), #[inline(always)] |visit| {
                let ring = Ring::of(&Transposed(visit.window(visit.image)));
                let north_gone = Ring { p2: ring.p2.all(false), ..ring };
                visit.solve(ModifiedLast.has(ring), #[inline(always)] || ModifiedLast.has(north_gone))
            })
        })
    }
}

/// The pixels of one span that a phase deletes. The span runs down a column of the true image, so
/// the pixel decided just before each is its north neighbour.
///
/// Besides its table, a phase has two rules by which a deletion takes another pixel with it. Neither
/// changes a later verdict in the same column, so both are applied after the scan.
#[inline(always)]
fn decide<S: Simd>(visit: Visit<S>, table: &impl Table, forcing: &mut Grid) -> Register<S> {
    let image = Transposed(visit.window(visit.image));
    let ring = Ring::of(&image);
    let north_gone = Ring {
        p2: ring.p2.all(false),
        ..ring
    };
    let listed = table.has(ring);
    let forced = Transposed(visit.window(forcing)).at(-1, 1);
    // Repair: other programs delete a forced pixel even when it is no longer simple.
    let in_turn = visit.solve(
        listed | (forced & ring.is_simple()),
        #[inline(always)]
        || table.has(north_gone) | (forced & north_gone.is_simple()),
    );
    let north_went = visit.earlier(in_turn, 1);

    // A pixel of weight 241 first takes a listed one to its south that ends the column.
    let mut deleted = in_turn;
    let column_ends = north_went & visit.pixels & !in_turn & listed & !ring.p6 & !ring.p5;
    if column_ends.any() {
        // That weight includes the pixel two to the north, which must not have gone by then.
        let north_weighed_241 =
            weighs(Ring::around(&image, 0, -1), 241) & !visit.earlier(in_turn, 2);
        deleted = deleted | (column_ends & north_weighed_241);
    }

    // One of weight 195 or 227 forces out a listed one to its north-east. Both weights include the north.
    let may_force = in_turn & !north_went & (weighs(ring, 195) | weighs(ring, 227));
    if may_force.any() {
        let mut north_east = Ring::around(&image, 1, -1);
        north_east.p9 = north_east.p9 & !visit.earlier(deleted, 2);
        let is_queued = Transposed(visit.window(visit.queue)).at(1, -1);
        let forces = may_force & is_queued & table.has(north_east);
        forcing.set(visit.word, forcing.get(visit.simd, visit.word) | forces);
    }
    deleted
}

/// Shows a transposed grid the right way round.
struct Transposed<V>(V);

impl<V: Window> Window for Transposed<V> {
    type Word = V::Word;

    #[inline(always)]
    fn at(&self, dx: isize, dy: isize) -> V::Word {
        self.0.at(dy, dx)
    }
}

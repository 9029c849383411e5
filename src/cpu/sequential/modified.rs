//! Modified K3M. It sweeps by columns, so it runs on the transposed image.

use fearless_simd::Simd;

use super::Sweeper;
use super::front::Queue;
use super::grid::Grid;
use super::visit::Visit;
use crate::algo::rules::{Ring, Window};
use crate::algo::sequential::{
    K3M_PHASES, ModifiedLast, ModifiedPhase, Table, modified_border, modified_marks, weighs,
};
use crate::algo::word::Word;
use crate::cpu::vector::Register;
use crate::job::{Job, Outcome};
use crate::simd::dispatch;
use crate::{Error, Mask};

/// Phase 0 looks two pixels away, and phase 0a looks two away at its marks.
const REACH: usize = 4;

pub(super) fn thin(mask: &mut Mask, job: &Job) -> Result<Outcome, Error> {
    let mut transposed = mask.transposed()?;
    let mut sweeper = Sweeper::new(
        &transposed,
        job.anchors.map(Mask::transposed).transpose()?.as_ref(),
    )?;
    let (marks, border) = (sweeper.front.queue()?, sweeper.front.queue()?);
    let mut state = State {
        marks,
        border,
        dooming: Grid::empty(transposed.shape())?,
    };
    let clock = sweeper.peel(job, |sweeper| state.iterate(sweeper))?;
    sweeper.queue_all(&mut state.border);
    let tidied = state.last_sweep(&mut sweeper);
    drop(state);
    sweeper.image.store(&mut transposed);
    *mask = transposed.transposed()?;
    Ok(sweeper.outcome(clock, tidied))
}

struct State {
    marks: Queue,
    border: Queue,
    /// Deleted pixels whose north-east neighbour goes in this iteration too, whatever its weight.
    dooming: Grid,
}

impl State {
    fn iterate(&mut self, sweeper: &mut Sweeper) -> bool {
        sweeper.front.advance(REACH);
        let (front, image) = (&sweeper.front, &sweeper.image);
        dispatch!(sweeper.level, simd => {
            front.for_each_awake(simd, image, #[inline(always)] |stretch| {
                self.marks.set(stretch, modified_marks(&Transposed(image.window(simd, stretch.word))));
            });
            front.for_each_awake(simd, image, #[inline(always)] |stretch| {
                let marks = Transposed(self.marks.pixels.window(simd, stretch.word));
                let border = modified_border(&Transposed(image.window(simd, stretch.word)), &marks);
                self.border.set(stretch, border);
                self.dooming.set(stretch.word, border.filled(0));
            });
        });
        K3M_PHASES.into_iter().fold(false, |changed, arcs| {
            self.phase(sweeper, &ModifiedPhase(arcs)) | changed
        })
    }

    fn phase(&mut self, sweeper: &mut Sweeper, table: &ModifiedPhase) -> bool {
        let Sweeper {
            level,
            image,
            anchors,
            front,
        } = sweeper;
        dispatch!(*level, simd => {
            front.sweep(simd, image, &mut self.border, anchors.as_ref(), #[inline(always)] |visit| {
                decide(visit, table, &mut self.dooming)
            })
        })
    }

    fn last_sweep(&mut self, sweeper: &mut Sweeper) -> bool {
        let Sweeper {
            level,
            image,
            anchors,
            front,
        } = sweeper;
        dispatch!(*level, simd => {
            front.sweep(simd, image, &mut self.border, anchors.as_ref(), #[inline(always)] |visit| {
                let ring = Ring::of(&Transposed(visit.window(visit.image)));
                let north_gone = Ring { p2: ring.p2.filled(0), ..ring };
                visit.solve(ModifiedLast.has(ring), #[inline(always)] || ModifiedLast.has(north_gone))
            })
        })
    }
}

#[inline(always)]
fn decide<S: Simd>(visit: Visit<S>, table: &ModifiedPhase, dooming: &mut Grid) -> Register<S> {
    let image = Transposed(visit.window(visit.image));
    let ring = Ring::of(&image);
    let north_gone = Ring {
        p2: ring.p2.filled(0),
        ..ring
    };
    let (listed, doomed) = (table.has(ring), Transposed(visit.window(dooming)).at(-1, 1));
    // Repair: other programs delete a doomed pixel even when it is no longer simple.
    let visited = visit.solve(
        listed | (doomed & ring.is_simple()),
        #[inline(always)]
        || table.has(north_gone) | (doomed & north_gone.is_simple()),
    );

    // A pixel of weight 241 first takes a listed one to its south that ends the column.
    let (mut deleted, north_went) = (visited, visit.earlier(visited, 1));
    let column_ends = north_went & visit.pixels & !visited & listed & !ring.p6 & !ring.p5;
    if column_ends.any() {
        let north_weighed_241 =
            weighs(Ring::around(&image, 0, -1), 241) & !visit.earlier(visited, 2);
        deleted = deleted | (column_ends & north_weighed_241);
    }

    // One of weight 195 or 227 dooms a listed one to its north-east.
    let spreading = visited & !north_went & (weighs(ring, 195) | weighs(ring, 227));
    if spreading.any() {
        let mut north_east = Ring::around(&image, 1, -1);
        north_east.p9 = north_east.p9 & !visit.earlier(deleted, 2);
        let dooms =
            spreading & Transposed(visit.window(visit.queue)).at(1, -1) & table.has(north_east);
        dooming.set(visit.word, dooming.get(visit.simd, visit.word) | dooms);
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

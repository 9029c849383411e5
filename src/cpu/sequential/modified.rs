//! Modified K3M. It sweeps by columns, so it runs on the transposed image.

use fearless_simd::Simd;

use super::band::Band;
use super::front::MAX_REACH;
use super::grid::Grid;
use super::visit::Visit;
use super::wavefront::Wavefront;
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

/// Its queues are, in this order:
///
/// - the *border*, which all phases sweep: the marks, and the pixels that phase 0a adds;
/// - the *marks* of phase 0;
/// - the deleted pixels that are *forcing* their north-east neighbour out in this iteration, whatever its weight.
type ModifiedBand<'a> = Band<'a, 3>;

pub(super) fn thin(mask: Mask, job: &Job) -> Result<(Mask, Outcome), Error> {
    let transposed = mask.transposed()?;
    drop(mask);
    let anchors = job.anchors.map(Mask::transposed).transpose()?;
    let mut wavefront = Wavefront::new(transposed, anchors.as_ref())?;
    drop(anchors);
    let clock = wavefront.iterate(job, iteration)?;
    let clock = wavefront.close(job, clock, last_sweep)?;
    let (skeleton, outcome) = wavefront.finish(clock)?;
    Ok((skeleton.transposed()?, outcome))
}

fn iteration(band: &mut ModifiedBand) -> bool {
    band.advance(REACH);
    let (front, image) = (&band.front, &band.image);
    let [border, marks, forcing] = &mut band.queues;
    dispatch!(band.level, simd => {
        front.for_each_active(simd, band.steps.next_rows(), image.stride, #[inline(always)] |span| {
            marks.pixels.set(span.word, modified_marks(&Transposed(image.window(simd, span.word))));
        });
        front.for_each_active(simd, band.steps.next_rows(), image.stride, #[inline(always)] |span| {
            let marks = Transposed(marks.pixels.window(simd, span.word));
            let pixels = modified_border(&Transposed(image.window(simd, span.word)), &marks);
            border.set(span, pixels);
            forcing.pixels.set(span.word, pixels.all(false));
        });
    });
    phase(band, &ModifiedPhase::<3>)
        | phase(band, &ModifiedPhase::<4>)
        | phase(band, &ModifiedPhase::<5>)
        | phase(band, &ModifiedPhase::<6>)
        | phase(band, &ModifiedPhase::<7>)
}

fn phase(band: &mut ModifiedBand, table: &impl Table) -> bool {
    let rows = band.steps.next_rows();
    let [border, _, forcing] = &mut band.queues;
    dispatch!(band.level, simd => {
        band.front.sweep(simd, rows, &mut band.image, border, band.anchors.as_ref(), #[inline(always)] |visit| {
            decide(visit, table, &mut forcing.pixels)
        })
    })
}

fn last_sweep(band: &mut ModifiedBand) -> bool {
    let rows = band.steps.next_rows();
    let [all, ..] = &mut band.queues;
    dispatch!(band.level, simd => {
        band.front.sweep(simd, rows, &mut band.image, all, band.anchors.as_ref(), #[inline(always)] |visit| {
            let ring = Ring::of(&Transposed(visit.window(visit.image)));
            let north_gone = Ring { p2: ring.p2.all(false), ..ring };
            visit.solve(ModifiedLast.has(ring), #[inline(always)] || ModifiedLast.has(north_gone))
        })
    })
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

//! KMM, K3M and modified K3M.
//!
//! An iteration fills its queues and then sweeps them, each deletion seen by the pixels after it.
//! Both decide a register of pixels at a time, and keep to those near recent deletions. Threads work on
//! different iterations, each some way behind the one before: see [`wavefront`].

mod band;
mod front;
mod grid;
mod modified;
mod visit;
mod wavefront;

use crate::algo::sequential::{self, Arcs, K3M_LAST, KMM_FOUR, KmmDelete, Sequential};
use crate::job::{Job, Outcome};
use crate::simd::dispatch;
use crate::{Error, Mask, Shape};
use band::Band;
use wavefront::Wavefront;

/// The engine works on a copy with a border, so `mask` gives up its memory meanwhile. After an error
/// it is left without pixels.
pub(super) fn thin(mask: &mut Mask, algorithm: Sequential, job: &Job) -> Result<Outcome, Error> {
    let input = std::mem::replace(mask, Mask::new(Shape::image(0, 0)));
    let outcome;
    (*mask, outcome) = match algorithm {
        Sequential::Kmm => thin_by_kmm(input, job)?,
        Sequential::K3m => thin_by_k3m(input, job)?,
        Sequential::ModifiedK3m => modified::thin(input, job)?,
    };
    Ok(outcome)
}

fn thin_by_kmm(mask: Mask, job: &Job) -> Result<(Mask, Outcome), Error> {
    let mut wavefront = Wavefront::new(mask, job.anchors)?;
    let clock = wavefront.iterate(job, kmm)?;
    wavefront.finish(clock)
}

fn thin_by_k3m(mask: Mask, job: &Job) -> Result<(Mask, Outcome), Error> {
    let mut wavefront = Wavefront::new(mask, job.anchors)?;
    let clock = wavefront.iterate(job, k3m)?;
    let clock = wavefront.close(job, clock, |band| band.sweep(0, &K3M_LAST))?;
    wavefront.finish(clock)
}

/// One iteration. Returns whether it deleted anything.
fn kmm(band: &mut Band<3>) -> bool {
    band.advance(1);
    let rows = band.steps.next_rows();
    let [fours, twos, threes] = &mut band.queues;
    dispatch!(band.level, simd => band.front.for_each_active(simd, rows, band.image.stride, #[inline(always)] |span| {
        let [four, two, three] = sequential::kmm_queues(&band.image.window(simd, span.word));
        fours.set(span, four);
        twos.set(span, two);
        threes.set(span, three);
    }));
    // Repair: published KMM deletes all the fours at once, which erases a 2x2 block.
    band.sweep(0, &KMM_FOUR) | band.sweep(1, &KmmDelete) | band.sweep(2, &KmmDelete)
}

/// One iteration. Returns whether it deleted anything.
fn k3m(band: &mut Band<1>) -> bool {
    band.advance(1);
    let rows = band.steps.next_rows();
    let [border] = &mut band.queues;
    dispatch!(band.level, simd => band.front.for_each_active(simd, rows, band.image.stride, #[inline(always)] |span| {
        border.set(span, sequential::k3m_border(&band.image.window(simd, span.word)));
    }));
    band.sweep(0, &Arcs::<3, 3>)
        | band.sweep(0, &Arcs::<3, 4>)
        | band.sweep(0, &Arcs::<3, 5>)
        | band.sweep(0, &Arcs::<3, 6>)
        | band.sweep(0, &Arcs::<3, 7>)
}

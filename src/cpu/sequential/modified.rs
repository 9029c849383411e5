//! Modified K3M. It sweeps by columns, so it runs on the transposed image.

use super::Sweeper;
use super::front::Queue;
use super::grid::{Grid, TRANSPOSED_WEIGHTS};
use crate::algo::rules::Window;
use crate::algo::sequential::{
    MODIFIED_LAST, MODIFIED_PHASES, SIMPLE, Table, modified_border, modified_marks,
};
use crate::bitmap::set_bits;
use crate::cpu::vector::{LANES, Register};
use crate::job::{Job, Outcome};
use crate::simd::dispatch;
use crate::{Error, Mask};

/// Phase 0 looks two pixels away, and phase 0a looks two away at its marks.
const REACH: usize = 4;

pub(super) fn thin(mask: &mut Mask, job: &Job) -> Result<Outcome, Error> {
    let mut transposed = mask.transposed()?;
    let anchors = job.anchors.map(Mask::transposed).transpose()?;
    let shape = transposed.shape();
    let mut state =
        State { marks: Queue::new(shape)?, border: Queue::new(shape)?, doomed: Grid::empty(shape)? };
    let sweeper = Sweeper::new(&transposed, anchors.as_ref(), &TRANSPOSED_WEIGHTS)?;
    let outcome =
        sweeper.run(&mut transposed, job, Some(&MODIFIED_LAST), |sweeper| state.iterate(sweeper))?;
    *mask = transposed.transposed()?;
    Ok(outcome)
}

struct State {
    marks: Queue,
    border: Queue,
    /// Border pixels that go at their next visit in this iteration, whatever their weight.
    doomed: Grid,
}

impl State {
    fn iterate(&mut self, sweeper: &mut Sweeper) -> bool {
        sweeper.front.advance(REACH);
        let image = &sweeper.image;
        dispatch!(sweeper.level, simd => {
            let stretches = sweeper.front.stretches(simd, image);
            for &stretch in &stretches {
                self.marks.set(stretch, modified_marks(&Transposed(image.window(simd, stretch.word))));
            }
            for &stretch in &stretches {
                let marks = Transposed(self.marks.pixels.window(simd, stretch.word));
                self.border.set(stretch, modified_border(&Transposed(image.window(simd, stretch.word)), &marks));
                Register::load(simd, &[0; LANES], 0).store(self.doomed.words_mut(), stretch.word);
            }
        });
        MODIFIED_PHASES.iter().fold(false, |changed, table| self.phase(sweeper, table) | changed)
    }

    fn phase(&mut self, sweeper: &mut Sweeper, table: &Table) -> bool {
        const DELETES: u8 = 1;
        const DELETES_IF_DOOMED: u8 = 2;
        const SPREADS: u8 = 4;
        let verdicts = TRANSPOSED_WEIGHTS.map(|weight| {
            // Repair: other programs delete a doomed pixel even when it is no longer simple.
            u8::from(table.has(weight)) * DELETES
                + u8::from(SIMPLE.has(weight)) * DELETES_IF_DOOMED
                + u8::from(matches!(weight, 241 | 195 | 227)) * SPREADS
        });
        let (doomed, anchors) = (&mut self.doomed, sweeper.anchors.as_ref());
        // In the transposed grid, south is the next bit and east is the next row.
        let east = sweeper.image.row_step();
        dispatch!(sweeper.level, _ => sweeper.front.sweep(&mut sweeper.image, &mut self.border, anchors, #[inline(always)] |image, border, word, pixels| {
            let mut around = image.surroundings(word);
            let doomed_here = doomed.words()[word];
            let mut taken = None;
            for bit in set_bits(pixels) {
                let neighbourhood = around.neighbourhood(bit);
                let verdict = verdicts[neighbourhood];
                let reasons = DELETES | ((doomed_here >> bit & 1) as u8 * DELETES_IF_DOOMED);
                let goes = (verdict & reasons != 0) & (taken != Some(bit));
                if goes & (verdict & SPREADS != 0) {
                    image.words_mut()[word] = around.centre();
                    let pixel = word * 64 + bit;
                    let in_table = |pixel| border.get(pixel) && verdicts[image.neighbourhood(pixel)] & DELETES != 0;
                    if TRANSPOSED_WEIGHTS[neighbourhood] == 241 {
                        let south = pixel + 1;
                        let is_free = !anchors.is_some_and(|anchors| anchors.get(south));
                        if !image.get(south + 1) && !image.get(south + 1 + east) && is_free && in_table(south) {
                            image.remove(south);
                            around = image.surroundings(word);
                            taken = Some(bit + 1);
                        }
                    } else if in_table(pixel + east - 1) {
                        doomed.insert(pixel + east - 1);
                    }
                }
                around.remove_if(bit, goes);
            }
            image.words_mut()[word] = around.centre();
        }))
    }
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

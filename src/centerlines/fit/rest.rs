//! Which balls of a line still move. After two rounds most do not, and then cost next to nothing.

use std::ops::Range;

/// A ball that still moves keeps this many on each side from settling.
const RANGE: usize = 6;
/// The penalties tie a ball to this many on each side.
const TIED: usize = 2;

/// Rounds leave a ball that is at rest where it is, and pass its faces by.
#[derive(Clone, Copy, PartialEq)]
enum State {
    Moving,
    /// It and those near it have come to rest, until one of those moves again.
    Settled,
    /// It is at rest since an earlier fit, and needs no faces.
    Final,
}

/// The state of each ball. Where a method takes indices, they ascend.
pub(super) struct Rest {
    states: Vec<State>,
    is_ring: bool,
}

impl Rest {
    /// All are final until they are [released](Self::release).
    pub fn new(balls: usize, is_ring: bool) -> Self {
        Self {
            states: vec![State::Final; balls],
            is_ring,
        }
    }

    pub fn is_moving(&self, ball: usize) -> bool {
        self.states[ball] == State::Moving
    }

    /// Whether none of these balls moves, as far as the line has them.
    #[inline]
    pub fn is_still(&self, balls: Range<usize>) -> bool {
        !self.states[balls.start..balls.end.min(self.states.len())].contains(&State::Moving)
    }

    /// The same for being final.
    pub fn is_final(&self, balls: Range<usize>) -> bool {
        let mut states = self.states[balls.start..].iter().take(balls.len());
        states.all(|&state| state == State::Final)
    }

    /// Lets the balls around some move, even final ones. They must then be given faces.
    pub fn release(&mut self, balls: impl Iterator<Item = usize>) {
        for stretch in self.around(balls) {
            self.states[stretch].fill(State::Moving);
        }
    }

    /// Lets the settled balls around some move again.
    pub fn unsettle(&mut self, balls: impl Iterator<Item = usize>) {
        for stretch in self.around(balls) {
            self.set_unless_final(stretch, State::Moving);
        }
    }

    /// Settles all but those around some.
    pub fn settle(&mut self, moving: impl Iterator<Item = usize>) {
        self.set_unless_final(0..self.states.len(), State::Settled);
        self.unsettle(moving);
    }

    /// Lists the balls that a round needs equations for: the moving ones, those that they are tied to, and
    /// the line's ends. Where some are left out, the balls on both sides are at rest.
    pub fn list_live(&self, live: &mut Vec<usize>) {
        live.clear();
        let mut start = 0;
        for run in self
            .states
            .chunk_by(|&a, &b| (a == State::Moving) == (b == State::Moving))
        {
            let stop = start + run.len();
            if run[0] == State::Moving || run.len() <= 2 * TIED {
                live.extend(start..stop);
            } else {
                live.extend((start..start + TIED).chain(stop - TIED..stop));
            }
            start = stop;
        }
    }

    /// The balls within [`RANGE`] of some, as a few stretches.
    pub fn around(&self, balls: impl Iterator<Item = usize>) -> Vec<Range<usize>> {
        let count = self.states.len();
        let mut stretches: Vec<Range<usize>> = Vec::new();
        for index in balls {
            let near = index.saturating_sub(RANGE)..count.min(index + RANGE + 1);
            match stretches.last_mut() {
                Some(last) if last.end >= near.start => last.end = near.end,
                _ => stretches.push(near),
            }
        }
        // A ring's two ends are neighbours.
        if self.is_ring && stretches.iter().any(|it| it.start == 0 || it.end == count) {
            stretches.extend([0..count.min(RANGE), count.saturating_sub(RANGE)..count]);
        }
        stretches
    }

    fn set_unless_final(&mut self, balls: Range<usize>, new: State) {
        for state in &mut self.states[balls] {
            *state = if *state == State::Final { *state } else { new };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn live(rest: &Rest) -> Vec<usize> {
        let mut live = Vec::new();
        rest.list_live(&mut live);
        live
    }

    #[test]
    fn only_released_balls_move_again() {
        let mut rest = Rest::new(40, false);
        rest.release([20].into_iter());
        assert_eq!(
            live(&rest),
            Vec::from_iter((0..2).chain(12..29).chain(38..40))
        );

        rest.settle([26].into_iter());
        let moving = (0..40).filter(|&ball| rest.is_moving(ball));
        assert_eq!(Vec::from_iter(moving), Vec::from_iter(20..27));
        assert!(rest.is_final(27..99) && !rest.is_final(14..15));
    }

    #[test]
    fn the_two_ends_of_a_ring_move_together() {
        let mut rest = Rest::new(40, true);
        rest.release([3].into_iter());
        assert!(rest.is_moving(0) && rest.is_moving(39) && rest.is_still(10..34));
    }
}

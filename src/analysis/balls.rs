//! Drawing a union of balls in time that follows the union, however much they overlap.
//!
//! A slice of a ball is a disc, and a row of a disc is a span. Among balls whose centres lie on one line
//! along z, the one with the largest disc in a slice hides the others there. An [`Envelope`] finds it,
//! so each slice gets at most one disc for each pixel. The same step along y leaves each row at most one
//! span for each pixel.

use std::ops::Range;

use super::envelope::Envelope;
use super::neighbours::Point;
use crate::Mask;
use crate::bitmap::labels::set_span;

/// A ball of up to this many rows is quicker to draw than to sort in among the others.
const FEW_ROWS: usize = 100;

/// A closed ball, or a section of one.
#[derive(Clone, Copy)]
pub(super) struct Ball {
    pub(super) centre: Point,
    pub(super) squared_radius: f64,
}

/// Adds the balls to `mask`. With `planar`, each is a disc in its own slice.
pub(super) fn draw(
    mask: &mut Mask,
    balls: impl Iterator<Item = Ball>,
    spacing: [f64; 3],
    planar: bool,
) {
    let extent = mask.shape().extent();
    let [x, y, z] = [0, 1, 2].map(|index| Axis {
        index,
        step: spacing[index],
        side: extent[index],
    });
    let mut draw_row = |ball: Ball| {
        let [_, row, slice] = ball.centre.map(|at| at as usize);
        set_span(mask.row_mut(row, slice), x.covered_by(ball));
    };

    let mut large = Vec::new();
    for ball in balls {
        let own_slice = ball.centre[2] as usize;
        let slices = if planar {
            own_slice..own_slice + 1
        } else {
            z.covered_by(ball)
        };
        if slices.len() * y.covered_by(ball).len() > FEW_ROWS {
            large.push(ball);
            continue;
        }
        for disc in slices.map(|slice| z.section(ball, slice)) {
            y.covered_by(disc)
                .for_each(|row| draw_row(y.section(disc, row)));
        }
    }

    let mut draw_discs = |discs: &mut [Ball]| {
        y.sweep(discs, |spans| spans.iter().copied().for_each(&mut draw_row));
    };
    if planar {
        draw_discs(&mut large);
    } else {
        z.sweep(&mut large, draw_discs);
    }
}

#[derive(Clone, Copy)]
struct Axis {
    index: usize,
    step: f64,
    side: usize,
}

impl Axis {
    /// The positions along this axis, within the frame, that a ball reaches.
    #[inline]
    fn covered_by(self, ball: Ball) -> Range<usize> {
        let centre = ball.centre[self.index] as usize;
        let reach = (ball.squared_radius.sqrt() / self.step) as usize;
        centre.saturating_sub(reach)..centre.saturating_add(reach).min(self.side - 1) + 1
    }

    /// What a ball leaves at one position along this axis.
    #[inline]
    fn section(self, mut ball: Ball, at: usize) -> Ball {
        let steps = std::mem::replace(&mut ball.centre[self.index], at as u32).abs_diff(at as u32);
        ball.squared_radius -= (f64::from(steps) * self.step).powi(2);
        ball
    }

    /// Calls `visit` for each position along this axis, with the sections there that no other hides.
    fn sweep(self, balls: &mut [Ball], mut visit: impl FnMut(&mut [Ball])) {
        let line = |ball: &Ball| {
            let mut others = ball.centre;
            others[self.index] = 0;
            others
        };
        balls.sort_by_key(|ball| (line(ball), ball.centre[self.index]));

        // Each ball with the positions where it is the largest on its line.
        let mut leads: Vec<(Range<usize>, Ball)> = Vec::new();
        let mut envelope = Envelope::new(self.step);
        for on_line in balls.chunk_by(|a, b| line(a) == line(b)) {
            envelope.clear();
            for ball in on_line {
                envelope.add(ball.centre[self.index].into(), -ball.squared_radius);
            }
            for (site, [first, last]) in envelope.stretches() {
                let mut ball = on_line[0];
                ball.centre[self.index] = site.position as u32;
                ball.squared_radius = -site.height;
                let covered = self.covered_by(ball);
                let lead =
                    covered.start.max(first as usize)..covered.end.min((last + 1.0) as usize);
                if !lead.is_empty() {
                    leads.push((lead, ball));
                }
            }
        }
        leads.sort_by_key(|(lead, _)| lead.start);

        let mut waiting = leads.into_iter().peekable();
        let mut active = Vec::new();
        let mut sections = Vec::new();
        while let Some(mut at) = waiting.peek().map(|(lead, _)| lead.start) {
            loop {
                active.retain(|(lead, _): &(Range<usize>, Ball)| lead.end > at);
                active.extend(std::iter::from_fn(|| {
                    waiting.next_if(|it| it.0.start == at)
                }));
                if active.is_empty() {
                    break;
                }
                sections.clear();
                sections.extend(active.iter().map(|&(_, ball)| self.section(ball, at)));
                visit(&mut sections);
                at += 1;
            }
        }
    }
}

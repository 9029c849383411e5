//! The holes of one object, found from its spans alone.
//!
//! All background before a row's first span and after its last is open to the outside. So a hole is made
//! of *gaps* between two spans of a row, and is a connected group of gaps of which none touches such open
//! background. The cost follows the object's outline, however large its box.

use std::ops::Range;

use crate::Connectivity;
use crate::analysis::sets::DisjointSets;
use crate::analysis::spans::Span;

/// The gap between span `before` and the next.
fn gap(spans: &[Span], before: usize) -> Span {
    Span {
        start: spans[before].end,
        end: spans[before + 1].start,
        ..spans[before]
    }
}

/// The holes among spans that are in raster order. Each is a list of gaps.
/// `connectivity` is that of the foreground, which in a volume is [`Connectivity::Eight`].
pub(super) fn holes(spans: &[Span], connectivity: Connectivity, planar: bool) -> Vec<Vec<Span>> {
    let row_of = |span: &Span| (span.z, span.y);
    // Each is named by the span before it.
    let gaps = (1..spans.len()).filter(|&next| row_of(&spans[next - 1]) == row_of(&spans[next]));
    let gaps = Vec::from_iter(gaps.map(|next| next - 1));
    if gaps.is_empty() {
        return Vec::new();
    }
    // Background that touches by a corner misses by one pixel along x.
    let slack = u32::from(connectivity == Connectivity::Four);
    let steps: &[(i32, i32)] = if planar {
        &[(0, -1), (0, 1)]
    } else {
        &[(0, -1), (0, 1), (-1, 0), (1, 0)]
    };

    const OUTSIDE: usize = 0;
    // Gap `k` is member `k + 1`.
    let mut sets = DisjointSets::new(gaps.len() + 1);
    for &(dz, dy) in steps {
        // The neighbouring row, and the first gap that may touch, only ever move forwards.
        let mut row: Range<usize> = 0..0;
        let mut first_other = 0;
        for (number, &before) in gaps.iter().enumerate() {
            let own = gap(spans, before);
            let (Some(z), Some(y)) = (own.z.checked_add_signed(dz), own.y.checked_add_signed(dy))
            else {
                sets.join(OUTSIDE, number + 1);
                continue;
            };
            let count_from = |from: usize, holds: &dyn Fn(&Span) -> bool| {
                spans[from..].iter().take_while(|span| holds(span)).count()
            };
            row.start += count_from(row.start, &|span| row_of(span) < (z, y));
            row.end = row.end.max(row.start);
            row.end += count_from(row.end, &|span| row_of(span) == (z, y));
            let reach = own.start - slack..own.end + slack;
            let is_covered = !row.is_empty()
                && spans[row.start].start <= reach.start
                && reach.end <= spans[row.end - 1].end;
            if !is_covered {
                sets.join(OUTSIDE, number + 1);
            }

            let is_passed = |&before: &usize| {
                before < row.start || before < row.end && gap(spans, before).end <= reach.start
            };
            first_other += gaps[first_other..]
                .iter()
                .take_while(|it| is_passed(it))
                .count();
            for (other, &before) in gaps.iter().enumerate().skip(first_other) {
                if before >= row.end || gap(spans, before).start >= reach.end {
                    break;
                }
                sets.join(other + 1, number + 1);
            }
        }
    }

    let groups = sets.into_components();
    let mut holes = vec![Vec::new(); groups.count - 1];
    for (&group, before) in groups.of[1..].iter().zip(gaps) {
        if group != OUTSIDE {
            holes[group - 1].push(gap(spans, before));
        }
    }
    holes
}

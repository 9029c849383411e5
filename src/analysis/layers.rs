//! Label images as a few masks, in each of which no two labels touch.
//!
//! Thinning, tracing and radii never look past the background around an object, so the labels of one
//! layer can be worked on together, each exactly as if it were alone in the frame.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::runs::Runs;
use crate::bitmap::labels::set_span;
use crate::{Connectivity, Error, Labels, Mask, Shape};

pub(crate) struct Layers {
    shape: Shape,
    runs: Runs,
    layer_of_run: Vec<usize>,
    count: usize,
}

impl Layers {
    /// Colours the labels' connected pieces, not whole labels: a thousand lines drawn over each other
    /// all touch, but their pieces form a map that a handful of colours will do for.
    pub(crate) fn of(labels: &Labels) -> Self {
        let (mut source, mut values) = (labels.runs().peekable(), Vec::new());
        let runs = Runs::from_rows(labels.shape(), |y, z, spans| {
            while let Some((.., run)) = source.next_if(|run| (run.0, run.1) == (y, z)) {
                spans.push(run.start..run.end);
                values.push(run.label);
            }
        });
        let pieces = runs.components(Connectivity::Eight, |a, b| values[a] == values[b]);
        let (mut touching, mut known) = (vec![Vec::new(); pieces.count], HashSet::new());
        runs.each_contact(Connectivity::Eight, |a, b| {
            let (a, b) = (pieces.of_run[a], pieces.of_run[b]);
            if a != b && touching[a].last() != Some(&b) && known.insert((a.min(b), a.max(b))) {
                touching[a].push(b);
                touching[b].push(a);
            }
        });
        let colours = colour(&touching);
        let count = colours.iter().max().map_or(1, |last| last + 1);
        let layer_of_run = pieces
            .of_run
            .into_iter()
            .map(|piece| colours[piece])
            .collect();
        Self {
            shape: labels.shape(),
            runs,
            layer_of_run,
            count,
        }
    }

    /// At least 1.
    pub(crate) fn count(&self) -> usize {
        self.count
    }

    pub(crate) fn mask(&self, layer: usize) -> Result<Mask, Error> {
        let mut mask = Mask::try_new(self.shape)?;
        for (_, span, y, z) in self
            .runs
            .iter()
            .filter(|(run, ..)| self.layer_of_run[*run] == layer)
        {
            set_span(mask.row_mut(y, z), span);
        }
        Ok(mask)
    }

    /// Each layer, with its part of a skeleton.
    pub(crate) fn split(
        &self,
        skeleton: &Mask,
    ) -> impl Iterator<Item = Result<(Mask, Mask), Error>> {
        (0..self.count).map(|layer| {
            let object = self.mask(layer)?;
            let part = skeleton.intersection(&object)?;
            Ok((object, part))
        })
    }
}

/// Greedy colouring, the pieces with the most neighbours first.
fn colour(touching: &[Vec<usize>]) -> Vec<usize> {
    let mut order = Vec::from_iter(0..touching.len());
    order.sort_by_key(|&piece| Reverse(touching[piece].len()));
    let (mut colours, mut taken) = (vec![usize::MAX; touching.len()], Vec::new());
    for piece in order {
        taken.clear();
        taken.resize(touching[piece].len() + 1, false);
        for &other in &touching[piece] {
            taken
                .get_mut(colours[other])
                .into_iter()
                .for_each(|taken| *taken = true);
        }
        colours[piece] = taken.iter().take_while(|&&taken| taken).count();
    }
    colours
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thousand_crossing_lines_need_only_a_few_layers() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut values = vec![0_u16; 512 * 512];
        for label in 1..=1000 {
            let (start, end, upright) = (rng.usize(..510), rng.usize(..510), rng.bool());
            for along in 0..512 {
                for across in (start * (512 - along) + end * along) / 512
                    ..(start * (512 - along) + end * along) / 512 + 2
                {
                    values[if upright {
                        along * 512 + across
                    } else {
                        across * 512 + along
                    }] = label;
                }
            }
        }
        let layers = Layers::of(&Labels::from_values(Shape::image(512, 512), &values).unwrap());
        assert!(layers.count() <= 12, "{} layers", layers.count());
    }
}

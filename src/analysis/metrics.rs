//! Figures that tell one skeleton from another.

use super::NodeKind;
use super::graph::{Scope, Skeleton, wire};
use crate::analysis::neighbours::Grid;
use crate::job::Monitor;
use crate::{Connectivity, Error, Mask};

/// How thin and how branched a skeleton is.
///
/// ```
/// use wirethin::analysis::Metrics;
/// use wirethin::{Bitmap, Connectivity};
///
/// let fork = Bitmap::from_drawing("#...# .#.#. ..#.. ..#..");
/// let metrics = Metrics::of(&fork, Connectivity::Eight)?;
/// assert_eq!((metrics.end_points, metrics.junctions, metrics.blocks), (3, 1, 0));
/// assert_eq!(metrics.thinning_rate, Some(1.0));
/// # Ok::<(), wirethin::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Metrics {
    /// The [`NodeKind::End`] nodes of the skeleton's graph.
    pub end_points: u64,
    /// Its [`NodeKind::Junction`] nodes. Junction pixels that touch count once.
    pub junctions: u64,
    /// Solid 2x2 blocks; in a volume, those in any of the three planes.
    pub blocks: u64,
    /// 1 - TM1 / (4 (max(rows, columns) - 1)^2), where TM1 counts the triangles of three pixels that
    /// all touch. A perfectly thin skeleton scores 1. A volume has none.
    pub thinning_rate: Option<f64>,
}

impl Metrics {
    /// Measures a skeleton. That of a volume needs [`Connectivity::Eight`].
    ///
    /// # Errors
    /// If [`Connectivity::Four`] is asked of a volume, or memory runs out.
    pub fn of(skeleton: &Mask, connectivity: Connectivity) -> Result<Self, Error> {
        let grid = Grid::new(skeleton.shape(), connectivity, false)?;
        let scratch = &mut skeleton.no_lines()?;
        let nodes = wire(grid, skeleton, scratch, Scope::ALL, Monitor::default())?.nodes;
        let count = |kind| nodes.iter().filter(|node| node.kind == kind).count() as u64;
        let shape = skeleton.shape();
        let side = shape.width().max(shape.height()).max(2) as f64;
        Ok(Self {
            end_points: count(NodeKind::End),
            junctions: count(NodeKind::Junction),
            blocks: blocks(skeleton),
            thinning_rate: (!shape.is_volume())
                .then(|| 1.0 - triangles(skeleton) as f64 / (4.0 * (side - 1.0).powi(2))),
        })
    }
}

/// Each word of a row, with the word of the pixels to the east of its own.
fn with_east(row: &[u64]) -> impl Iterator<Item = (u64, u64)> {
    row.iter().enumerate().map(|(k, word)| {
        (
            *word,
            word >> 1 | row.get(k + 1).map_or(0, |next| next << 63),
        )
    })
}

fn ones(word: u64) -> u64 {
    word.count_ones().into()
}

/// Three pixels all touch if they lie in one 2x2 window, whose rows are `a b` and `c d` here.
fn triangles(image: &Mask) -> u64 {
    (1..image.shape().height())
        .flat_map(|y| with_east(image.row(y - 1, 0)).zip(with_east(image.row(y, 0))))
        .map(|((a, b), (c, d))| {
            ones(a & b & c) + ones(a & b & d) + ones(a & c & d) + ones(b & c & d)
        })
        .sum()
}

/// Each solid 2x2 block is counted at its last row.
fn blocks(mask: &Mask) -> u64 {
    let along_x = |one: &[u64], other: &[u64]| -> u64 {
        with_east(one)
            .zip(with_east(other))
            .map(|((a, b), (c, d))| ones(a & b & c & d))
            .sum()
    };
    let mut blocks = 0;
    for z in 0..mask.shape().depth() {
        for y in 0..mask.shape().height() {
            let here = mask.row(y, z);
            if y > 0 {
                blocks += along_x(here, mask.row(y - 1, z));
            }
            if z > 0 {
                blocks += along_x(here, mask.row(y, z - 1));
            }
            if y > 0 && z > 0 {
                let north = mask.row(y - 1, z);
                let below = mask.row(y, z - 1);
                let both = mask.row(y - 1, z - 1);
                blocks += (0..here.len())
                    .map(|k| ones(here[k] & north[k] & below[k] & both[k]))
                    .sum::<u64>();
            }
        }
    }
    blocks
}

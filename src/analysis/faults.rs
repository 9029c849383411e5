//! Finding what is wrong with a skeleton, and where.

use std::collections::VecDeque;
use std::fmt;

use crate::analysis::Topology;
use crate::analysis::neighbours::{Grid, cells, put, step};
use crate::analysis::runs::{Phase, Runs, meets_frame};
use crate::analysis::sets::Components;
use crate::analysis::topology::opposite;
use crate::{Connectivity, Error, Mask, Shape};

/// What is wrong with a skeleton. In a volume, "hole" stands for a cavity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FaultKind {
    /// Skeleton pixels lie outside the input.
    Outside,
    /// An object's skeleton is in several pieces: a line is cut, or a pixel has strayed.
    Split,
    /// An object has no skeleton.
    Erased,
    /// The skeleton has a hole that the input lacks.
    NewHole,
    /// A hole of the input has been opened.
    LostHole,
    /// A volume's skeleton has more or fewer tunnels than the input.
    Tunnels,
    /// Pixels differ from the CPU's result.
    CpuDiffers,
    /// Pixels differ from the GPU's result.
    GpuDiffers,
    /// The GPU's own `guo-hall` skeleton does not match the input.
    GpuReference,
}

/// All the faults of one kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// What is wrong.
    pub kind: FaultKind,
    /// How many pixels, pieces or holes are wrong.
    pub count: u64,
    /// Where the first is, as `[x, y, z]`. Tunnels are only counted, and have no place.
    pub at: Option<[usize; 3]>,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (thing, problem) = match self.kind {
            FaultKind::Outside => ("pixel", "outside the input"),
            FaultKind::Split => ("gap", "in an object's skeleton"),
            FaultKind::Erased => ("object", "erased"),
            FaultKind::NewHole => ("hole", "that the input lacks"),
            FaultKind::LostHole => ("hole", "opened"),
            FaultKind::Tunnels => ("tunnel", "made or lost"),
            FaultKind::CpuDiffers => ("pixel", "unlike the CPU's"),
            FaultKind::GpuDiffers => ("pixel", "unlike the GPU's"),
            FaultKind::GpuReference => ("fault", "in the GPU's guo-hall skeleton"),
        };
        let (plural, first) = if self.count == 1 {
            ("", "")
        } else {
            ("s", ", the first")
        };
        write!(f, "{} {thing}{plural} {problem}", self.count)?;
        match self.at {
            Some([x, y, 0]) => write!(f, "{first} at x={x} y={y}"),
            Some([x, y, z]) => write!(f, "{first} at x={x} y={y} z={z}"),
            None => Ok(()),
        }
    }
}

pub(crate) fn merge(faults: &mut Vec<Fault>, fault: Fault) {
    match faults.iter_mut().find(|known| known.kind == fault.kind) {
        Some(known) => known.count += fault.count,
        None => faults.push(fault),
    }
}

pub(crate) fn outside(input: &Mask, skeleton: &Mask) -> Option<Fault> {
    pixels_where(FaultKind::Outside, skeleton, input, |skeleton, input| {
        skeleton & !input
    })
}

pub(crate) fn difference(kind: FaultKind, one: &Mask, other: &Mask) -> Option<Fault> {
    pixels_where(kind, one, other, |one, other| one ^ other)
}

fn pixels_where(
    kind: FaultKind,
    one: &Mask,
    other: &Mask,
    wrong: impl Fn(u64, u64) -> u64,
) -> Option<Fault> {
    let words = || {
        one.words()
            .iter()
            .zip(other.words())
            .map(|(&one, &other)| wrong(one, other))
    };
    let (index, word) = words().enumerate().find(|(_, word)| *word != 0)?;
    let stride = one.shape().words_per_row();
    let height = one.shape().height();
    let at = [
        index % stride * 64 + word.trailing_zeros() as usize,
        index / stride % height,
        index / stride / height,
    ];
    Some(Fault {
        kind,
        count: words().map(|word| u64::from(word.count_ones())).sum(),
        at: Some(at),
    })
}

/// Matches objects and holes one by one, so that two faults cannot cancel as they would in a count.
pub(crate) fn topology(
    input: &Mask,
    skeleton: &Mask,
    connectivity: Connectivity,
    slices: bool,
) -> Result<Vec<Fault>, Error> {
    let shape = input.shape();
    let mut faults = Vec::new();
    if slices && shape.is_volume() {
        for z in 0..shape.depth() {
            let slice =
                |mask: &Mask| mask.crop([0, 0, z], Shape::image(shape.width(), shape.height()));
            for fault in topology(&slice(input)?, &slice(skeleton)?, connectivity, false)? {
                merge(
                    &mut faults,
                    Fault {
                        at: fault.at.map(|[x, y, _]| [x, y, z]),
                        ..fault
                    },
                );
            }
        }
        return Ok(faults);
    }
    let inside = skeleton.intersection(input)?;

    let pieces = Pieces::of(&inside, Phase::Foreground, connectivity);
    let (surplus, unmatched) =
        pieces.match_into(&Pieces::of(input, Phase::Foreground, connectivity));
    if let Some(&first) = surplus.first() {
        let gap =
            pieces.far_side_of_gap(first, input, Grid::new(shape, Connectivity::Eight, false)?)?;
        faults.push(Fault {
            kind: FaultKind::Split,
            count: surplus.len() as u64,
            at: Some(gap),
        });
    }
    drop(pieces);
    let holes = |mask| Pieces::of(mask, Phase::Background, opposite(connectivity));
    let (opened, new) = holes(input).match_into(&holes(&inside));
    for (kind, places) in [
        (FaultKind::Erased, unmatched),
        (FaultKind::NewHole, new),
        (FaultKind::LostHole, opened),
    ] {
        faults.extend(places.first().map(|&at| Fault {
            kind,
            count: places.len() as u64,
            at: Some(at),
        }));
    }
    if shape.is_volume() {
        let count = Topology::of(input, connectivity)
            .holes
            .abs_diff(Topology::of(&inside, connectivity).holes);
        faults.extend((count > 0).then_some(Fault {
            kind: FaultKind::Tunnels,
            count,
            at: None,
        }));
    }
    Ok(faults)
}

/// The components of a mask's foreground or background.
struct Pieces {
    runs: Runs<'static>,
    components: Components,
    first_pixels: Vec<[usize; 3]>,
    /// For each component: whether it is background that is open to the outside.
    open: Vec<bool>,
}

impl Pieces {
    fn of(mask: &Mask, phase: Phase, connectivity: Connectivity) -> Self {
        let shape = mask.shape();
        let runs = Runs::of(mask, phase);
        let components = runs.components(connectivity);
        let mut first_pixels = Vec::new();
        let mut open = vec![false; components.count];
        for (run, span, y, z) in runs.iter() {
            if components.of[run] == first_pixels.len() {
                first_pixels.push([span.start, y, z]);
            }
            open[components.of[run]] |=
                phase == Phase::Background && meets_frame(shape, !shape.is_volume(), &span, y, z);
        }
        Self {
            runs,
            components,
            first_pixels,
            open,
        }
    }

    fn at(&self, pixel: [usize; 3]) -> Option<usize> {
        self.runs.find(pixel).map(|run| self.components.of[run])
    }

    /// Each of these pieces lies in one of `outer`'s. Returns the first pixels of those that share it
    /// with another or with the outside, and of `outer`'s that hold none.
    fn match_into(&self, outer: &Self) -> (Vec<[usize; 3]>, Vec<[usize; 3]>) {
        let mut taken = outer.open.clone();
        let mut surplus = Vec::new();
        for (&pixel, _) in self
            .first_pixels
            .iter()
            .zip(&self.open)
            .filter(|(_, open)| !**open)
        {
            if std::mem::replace(
                &mut taken[outer.at(pixel).expect("the outer mask holds the inner")],
                true,
            ) {
                surplus.push(pixel);
            }
        }
        let unmatched = outer
            .first_pixels
            .iter()
            .zip(taken)
            .filter(|(_, taken)| !taken);
        (surplus, unmatched.map(|(&pixel, _)| pixel).collect())
    }

    /// The pixel of another piece that is nearest, through `object`, to the piece that holds `pixel`.
    fn far_side_of_gap(
        &self,
        pixel: [usize; 3],
        object: &Mask,
        grid: Grid,
    ) -> Result<[usize; 3], Error> {
        let own = self.at(pixel);
        let runs = self
            .runs
            .iter()
            .filter(|(run, ..)| Some(self.components.of[*run]) == own);
        let mut queue: VecDeque<_> = runs
            .flat_map(|(_, span, y, z)| span.map(move |x| [x, y, z].map(|at| at as u32)))
            .collect();
        let mut unseen = object.try_clone()?;
        while let Some(here) = queue.pop_front() {
            for next in cells(grid.around(&unseen, here)).map(|cell| step(here, cell)) {
                put(&mut unseen, next, false);
                queue.push_back(next);
                let next = next.map(|at| at as usize);
                if self.at(next).is_some_and(|piece| Some(piece) != own) {
                    return Ok(next);
                }
            }
        }
        Ok(pixel)
    }
}

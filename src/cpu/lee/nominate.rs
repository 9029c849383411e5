//! The first half of a pass: finding the removable voxels on one border.

use fearless_simd::prelude::*;

use super::Settings;
use super::neighbours::Planes;
use super::runs::Run;
use crate::bitmap::set_bits;
use crate::cpu::vector::{RUN, Tile, by_parts, nonzero_lanes};
use crate::simd::dispatch;

/// One run of a layer, and what nominating writes for it. The tiles start at the run's first brick.
pub(super) struct Nomination<'a> {
    pub index: usize,
    pub run: &'a mut Run,
    pub after: &'a mut [Tile],
    pub kept: Option<&'a mut [Tile]>,
}

impl Nomination<'_> {
    /// Takes the candidates out of `after`, and notes their bricks. A brick stays active unless it
    /// is found to have no removable voxel on any border.
    ///
    /// `planes` are as they stood before the pass.
    pub fn run(self, settings: &Settings, planes: Planes, direction: [isize; 3]) {
        if settings.keeps_sheets {
            dispatch!(settings.level, simd => self.run_with::<_, true>(simd, planes, direction))
        } else {
            dispatch!(settings.level, simd => self.run_with::<_, false>(simd, planes, direction))
        }
    }

    #[inline(always)]
    fn run_with<S: Simd, const KEEPS_SHEETS: bool>(
        mut self,
        simd: S,
        planes: Planes,
        direction: [isize; 3],
    ) {
        let planes = planes.of_equal_length();
        // An isthmus may last for only one pass, so looking for those cannot wait.
        let postponed = if KEEPS_SHEETS {
            0
        } else {
            self.facing_away(simd, planes, direction)
        };
        let evaluated = self.run.active & !postponed;
        let mut still_active = postponed;
        let mut nominated = 0;
        for bit in set_bits(evaluated) {
            let brick = self.index * RUN + bit;
            let neighbours = planes.around(simd, brick);
            let voxels = planes.before[brick].vector(simd);
            let border = voxels & !by_parts!(simd, |row| neighbours.facing(row, direction));
            let mut isthmuses = Tile::default();
            let mut removable = voxels
                & by_parts!(simd, |row| {
                    let cube = neighbours.before_pass(row);
                    if KEEPS_SHEETS {
                        cube.is_isthmus().store(&mut isthmuses.0, row);
                        cube.is_simple()
                    } else {
                        cube.is_removable()
                    }
                });
            if let Some(kept) = &mut self.kept {
                let kept = &mut kept[bit];
                removable &= !kept.vector(simd);
                if KEEPS_SHEETS {
                    (kept.vector(simd) | isthmuses.vector(simd)).store_array(&mut kept.0);
                }
            }
            let candidates = removable & border;
            (voxels ^ candidates).store_array(&mut self.after[bit].0);
            still_active |= u64::from(nonzero_lanes(removable) != 0) << bit;
            nominated |= u64::from(nonzero_lanes(candidates) != 0) << bit;
        }
        self.run.active = still_active;
        self.run.nominated = nominated;
        self.run.evaluations += u64::from(evaluated.count_ones());
    }

    /// The active bricks with no voxel on this border, which can wait for a later pass: about half of
    /// those around a thick object. A full brick is not among them, as it might wait for ever.
    #[inline(always)]
    fn facing_away<S: Simd>(&self, simd: S, planes: Planes, direction: [isize; 3]) -> u64 {
        let mut bricks = 0;
        for bit in set_bits(self.run.active) {
            let brick = self.index * RUN + bit;
            let neighbours = planes.around(simd, brick);
            let voxels = planes.before[brick].vector(simd);
            let border = voxels & !by_parts!(simd, |row| neighbours.facing(row, direction));
            let can_wait = (nonzero_lanes(border) == 0) & (nonzero_lanes(!voxels) != 0);
            bricks |= u64::from(can_wait) << bit;
        }
        bricks
    }
}

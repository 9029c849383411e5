//! The options that act around the thinning itself: reaching the edge, and pruning by length.

use web_time::Instant;

use super::reach_edge::thin_to_edge;
use super::{Backend, Stats, Thinner};
use crate::analysis::neighbours::{Grid, has};
use crate::analysis::{checked_spacing, prune};
use crate::gpu::Wait;
use crate::{Error, Mask, Shape};

impl Thinner<'_> {
    /// Afterwards removes the side branches that are shorter than `length`, shortest first.
    ///
    /// Branches that a removal joins count as one, so the main lines keep their full length and no object
    /// is erased. The topology does not change, and a branch stays if it holds an anchor, or if
    /// [`Thinner::reach_edge`] ran it to the frame.
    ///
    /// ```
    /// use wirethin::{Algo, Bitmap, Thinner};
    ///
    /// let barbed = Bitmap::from_drawing("....#.... ....#.... #########");
    /// let (line, _) = Thinner::new(Algo::GuoHall).max_iterations(0).min_branch(3.0).run(&barbed)?;
    /// assert_eq!(line, Bitmap::from_drawing("......... ......... #########"));
    /// # Ok::<(), wirethin::Error>(())
    /// ```
    pub fn min_branch(self, length: f64) -> Self {
        Self {
            min_branch: length,
            ..self
        }
    }

    /// The size of a pixel along x, y and z, in the units of [`Thinner::min_branch`]. Nothing else uses it.
    pub fn spacing(self, spacing: [f64; 3]) -> Self {
        Self { spacing, ..self }
    }

    /// Runs each stroke that the frame cuts all the way to it. The topology does not change.
    ///
    /// ```
    /// use wirethin::{Algo, Bitmap, Thinner};
    ///
    /// let band = Bitmap::from_fn(40, 21, |_, y| (5..16).contains(&y));
    /// let (line, _) = Thinner::new(Algo::GuoHall).reach_edge(true).run(&band)?;
    /// assert_eq!(line, Bitmap::from_fn(40, 21, |_, y| y == 10));
    /// # Ok::<(), wirethin::Error>(())
    /// ```
    pub fn reach_edge(self, reach_edge: bool) -> Self {
        Self { reach_edge, ..self }
    }

    /// Like [`Thinner::run`], and saves the memory of one copy.
    ///
    /// # Errors
    /// As [`Thinner::run`].
    pub fn run_owned(&self, mask: Mask) -> Result<(Mask, Stats), Error> {
        let start = Instant::now();
        let shape = mask.shape();
        self.check(shape)?;
        let reach_edge = self.reach_edge && self.max_iterations > 0 && shape.pixels() > 0;

        let ((mut skeleton, mut stats), cuts) = if reach_edge {
            self.run_to_edge(mask)?
        } else {
            (self.run_blocking(mask)?, None)
        };
        stats.skeleton -= self.remove_short_branches(&mut skeleton, cuts.as_ref())?;
        stats.elapsed = start.elapsed();
        Ok((skeleton, stats))
    }

    /// Like [`Thinner::run_owned`], and yields while the device works. Reaching the edge takes several
    /// thinnings, which are left to the CPU.
    pub(crate) async fn run_async(&self, mask: Mask) -> Result<(Mask, Stats), Error> {
        if self.reach_edge {
            return self.backend(Backend::Cpu).run_owned(mask);
        }
        let start = Instant::now();
        self.check(mask.shape())?;
        let (mut skeleton, mut stats) = self.run_plain(mask, Wait::Yield).await?;
        stats.skeleton -= self.remove_short_branches(&mut skeleton, None)?;
        stats.elapsed = start.elapsed();
        Ok((skeleton, stats))
    }

    fn run_blocking(&self, mask: Mask) -> Result<(Mask, Stats), Error> {
        pollster::block_on(self.run_plain(mask, Wait::Block))
    }

    /// Applies [`Thinner::min_branch`], and returns how many pixels went. A branch that ends in one of the
    /// frame's `cuts` is of unknown length, and stays.
    pub(super) fn remove_short_branches(
        &self,
        skeleton: &mut Mask,
        cuts: Option<&Mask>,
    ) -> Result<u64, Error> {
        if self.min_branch == 0.0 {
            return Ok(0);
        }
        let grid = self.grid(skeleton.shape())?;
        let spacing = checked_spacing(skeleton.shape(), self.spacing)?;
        let is_anchor = |point| {
            self.anchors
                .into_iter()
                .chain(cuts)
                .any(|held| has(held, point))
        };
        prune::remove_short_branches(
            skeleton,
            grid,
            spacing,
            self.min_branch,
            is_anchor,
            self.monitor,
        )
    }

    fn grid(&self, shape: Shape) -> Result<Grid, Error> {
        Grid::new(shape, self.algo.connectivity(), self.slices)
    }

    /// Also returns the pixels where the frame cuts a stroke.
    fn run_to_edge(&self, mask: Mask) -> Result<((Mask, Stats), Option<Mask>), Error> {
        let grid = self.grid(mask.shape())?;
        let mut total: Option<Stats> = None;
        let (skeleton, cuts) = thin_to_edge(mask, grid, self.anchors, |mask, anchors| {
            let (skeleton, mut stats) = Thinner { anchors, ..*self }.run_blocking(mask)?;
            if let Some(earlier) = total.take() {
                stats.add_effort(earlier);
            }
            total = Some(stats);
            Ok(skeleton)
        })?;
        let mut stats = total.expect("the mask was thinned at least once");
        stats.skeleton = skeleton.count();
        Ok(((skeleton, stats), cuts))
    }
}

//! The end of the job, for a skeleton whose frame does not fit in memory.

use super::Pipeline;
use crate::analysis::{Graph, SkeletonPixel};
use crate::{Error, Shape};

impl Pipeline<'_> {
    /// Prunes and traces a skeleton that was thinned and measured elsewhere, as by blocks on a cluster.
    /// Memory follows the pixels, and not the `shape`.
    ///
    /// Each group is traced by itself, so labels that touch belong in different groups. With one group,
    /// the graph is that which [`Pipeline::run`] gives with the same skeleton.
    ///
    /// ```
    /// use wirethin::Shape;
    /// use wirethin::analysis::SkeletonPixel;
    /// use wirethin::pipeline::Pipeline;
    ///
    /// let pixel = |x| SkeletonPixel { position: [x, 5, 7], radius: 2.0, is_anchor: false, label: None };
    /// let huge = Shape::volume(100_000, 100_000, 100_000);
    /// let graph = Pipeline::new().trace_pixels(huge, vec![(10..20).map(pixel).collect()])?;
    /// assert_eq!(graph.branches()[0].length, 9.0);
    /// # Ok::<(), wirethin::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the options do not suit the shape, a pixel lies outside it, or the job is cancelled.
    // For the Dask driver alone, and so no part of the stable interface.
    #[doc(hidden)]
    pub fn trace_pixels(
        &self,
        shape: Shape,
        groups: Vec<Vec<SkeletonPixel>>,
    ) -> Result<Graph, Error> {
        let plan = self.trace(true).plan(shape)?;
        self.tracer(&plan)
            .trace_pixels(shape, groups, self.min_branch)
    }
}

//! Sending many small inputs through the device in one run. A run's fixed cost is then paid once.

use super::{Backend, Stats, Thinner};
use crate::gpu::Wait;
use crate::{Error, Mask, Shape};

/// A stack of this many words (32 MiB) has long outgrown the fixed cost, and still fits one binding.
const MAX_WORDS: usize = 1 << 22;

/// How inputs of one shape lie behind each other, as one volume.
struct Stacking {
    shape: Shape,
    /// Slices from one input to the next.
    pitch: usize,
    /// Whether the volume is thinned slice by slice.
    is_2d: bool,
}

impl Stacking {
    fn new(shape: Shape, slices: bool) -> Self {
        let is_2d = slices || shape.depth() == 1;
        // In 3-D an empty slice keeps neighbours apart, and an even pitch keeps each voxel's parity.
        let pitch = match is_2d {
            true => shape.depth(),
            false => (shape.depth() + 1).next_multiple_of(2),
        };
        Self {
            shape,
            pitch,
            is_2d,
        }
    }

    fn shape_of(&self, count: usize) -> Shape {
        Shape::volume(self.shape.width(), self.shape.height(), count * self.pitch)
    }

    fn join<'m>(&self, masks: impl ExactSizeIterator<Item = &'m Mask>) -> Result<Mask, Error> {
        let mut stack = Mask::try_new(self.shape_of(masks.len()))?;
        let places = stack.words_mut().chunks_mut(self.shape_of(1).words());
        for (place, mask) in places.zip(masks) {
            place[..self.shape.words()].copy_from_slice(mask.words());
        }
        Ok(stack)
    }

    fn part(&self, stack: &Mask, index: usize) -> Result<Mask, Error> {
        let mut mask = Mask::try_new(self.shape)?;
        let words = &stack.words()[index * self.shape_of(1).words()..];
        (mask.words_mut()).copy_from_slice(&words[..self.shape.words()]);
        Ok(mask)
    }
}

impl Thinner<'_> {
    /// Whether [`Thinner::run_stacked`] can thin inputs of this shape, and more than one to a run.
    pub(crate) fn can_stack(&self, shape: Shape) -> bool {
        // Reaching the edge thins each input several times, with a frame of its own.
        !self.reach_edge && (1..=MAX_WORDS / 4).contains(&shape.words())
    }

    /// Thins masks of one shape, each by itself, if the work of them all goes to the GPU. `None` if it
    /// does not. `anchors` holds one mask for each, or is empty if the builder's serve for all.
    pub(crate) fn run_stacked(
        &self,
        masks: &[&Mask],
        anchors: &[Mask],
    ) -> Result<Option<(Vec<Mask>, Stats)>, Error> {
        let Some(shape) = masks.first().map(|mask| mask.shape()) else {
            return Ok(None);
        };
        let alone = |index: usize| Thinner {
            anchors: anchors.get(index).or(self.anchors),
            ..*self
        };
        (0..masks.len()).try_for_each(|index| alone(index).check(shape))?;
        if self.backend == Backend::Cpu {
            return Ok(None);
        }
        let stacking = Stacking::new(shape, self.slices);
        let together = Thinner {
            slices: stacking.is_2d,
            ..*self
        };
        let foreground = masks.iter().map(|mask| mask.count()).sum();
        let mut device = together.device_for(stacking.shape_of(masks.len()), foreground)?;
        if device.is_none() {
            return Ok(None);
        }

        let per_run = MAX_WORDS / stacking.shape_of(1).words();
        let mut skeletons = Vec::new();
        let mut total = Stats::of_no_run(0, 0);
        for masks in masks.chunks(per_run) {
            let indices = skeletons.len()..skeletons.len() + masks.len();
            let anchors: Option<Vec<_>> = indices.map(|index| alone(index).anchors).collect();
            let anchors = anchors.map(|all| stacking.join(all.into_iter()));
            let anchors = anchors.transpose()?;
            let thinner = Thinner {
                anchors: anchors.as_ref(),
                ..together
            };
            let stack = stacking.join(masks.iter().copied())?;
            let foreground = stack.count();
            let run = thinner.run_plain_on(stack, foreground, &mut device, Wait::Block);
            let (stack, stats) = match pollster::block_on(run) {
                // One at a time they may still fit.
                Err(Error::DeviceMemory) => return Ok(None),
                result => result?,
            };
            total.add_part(stats);
            for index in 0..masks.len() {
                let mut part = stacking.part(&stack, index)?;
                alone(skeletons.len()).remove_short_branches(&mut part, None)?;
                skeletons.push(part);
            }
        }
        total.skeleton = skeletons.iter().map(Mask::count).sum();
        Ok(Some((skeletons, total)))
    }
}

//! Running the strokes that the frame cuts all the way to it.
//!
//! The pixels where a stroke meets the frame are anchored, so the stroke is eroded from its sides only
//! and its centre line ends on them like the stem of a T. The bar of the T is then taken away by deleting
//! simple pixels, which keeps the topology. A stem meets its bar at a right angle, so that of an oblique
//! stroke is straightened last.

use crate::analysis::neighbours::{
    CELL_STRIDES, CENTRE, Grid, Point, cells, has, put, reverse, step, steps_between,
};
use crate::analysis::prune::delete_simple;
use crate::{Error, Mask};

/// A contact is a cut if it is at most this many times as wide as the object is deep behind it.
/// That takes in a straight stroke down to an angle of 18 degrees with the frame.
const FLATTEST: usize = 6;

/// The depth behind a contact is the median of this many of its pixels', at most.
const DEPTH_SAMPLES: usize = 63;

/// Connected foreground on one side of the frame.
struct Contact {
    pixels: Vec<Point>,
    middle: Point,
    width: usize,
    axis: usize,
    /// The neighbourhood's cell that points into the image.
    inward: usize,
}

/// `thin` is the plain thinning of a mask with anchors. Returns the skeleton, and the pixels of the cuts.
pub(super) fn thin_to_edge(
    mask: Mask,
    grid: Grid,
    anchors: Option<&Mask>,
    mut thin: impl FnMut(Mask, Option<&Mask>) -> Result<Mask, Error>,
) -> Result<(Mask, Option<Mask>), Error> {
    let mut cuts = contacts(&mask, grid)?;
    cuts.retain(|contact| contact.is_cut(&mask));
    while !cuts.is_empty() {
        let mut held = Mask::try_new(mask.shape())?;
        cuts.iter()
            .flat_map(|cut| &cut.pixels)
            .for_each(|&pixel| put(&mut held, pixel, true));
        let all_anchors = anchors.map(|anchors| union(anchors, &held)).transpose()?;
        let mut skeleton = thin(
            mask.try_clone()?,
            Some(all_anchors.as_ref().unwrap_or(&held)),
        )?;

        // An object that collapsed onto its contact lay along the frame after all.
        let has_stem =
            |&pixel: &Point| grid.around(&skeleton, pixel) & !grid.around(&held, pixel) != 0;
        let before = cuts.len();
        cuts.retain(|cut| cut.pixels.iter().any(has_stem));
        if cuts.len() == before {
            remove_bars(&mut skeleton, grid, &cuts, &held, anchors);
            cuts.iter()
                .for_each(|cut| cut.aim_at_middle(&mut skeleton, &mask, grid, anchors));
            return Ok((skeleton, Some(held)));
        }
    }
    Ok((thin(mask, anchors)?, None))
}

fn union(one: &Mask, other: &Mask) -> Result<Mask, Error> {
    let mut both = one.try_clone()?;
    both.unite(other);
    Ok(both)
}

/// Deletes the pixels of the cuts, those with the least skeleton behind them first, down to one at each stem.
fn remove_bars(
    skeleton: &mut Mask,
    grid: Grid,
    cuts: &[Contact],
    held: &Mask,
    anchors: Option<&Mask>,
) {
    // The pixels with no skeleton behind them, with one pixel of it, and with more.
    let mut bare = Vec::new();
    let mut backed = Vec::new();
    let mut kept = Vec::new();
    for cut in cuts {
        for &pixel in &cut.pixels {
            match cut.behind(skeleton, pixel).take(3).count() {
                _ if anchors.is_some_and(|anchors| has(anchors, pixel)) => {}
                1 => bare.push(pixel),
                2 => backed.push(pixel),
                _ => kept.push(pixel),
            }
        }
    }
    // A pixel in a corner of the frame belongs to two cuts.
    kept.sort_unstable();
    bare.extend(backed);
    bare.retain(|pixel| kept.binary_search(pixel).is_err());
    delete_simple(skeleton, grid, bare, |pixel, around| {
        around & grid.around(held, pixel) != 0
    });
}

fn contacts(mask: &Mask, grid: Grid) -> Result<Vec<Contact>, Error> {
    let extent = mask.shape().extent().map(|side| side as u32);
    let mut contacts = Vec::new();
    let mut face = Mask::try_new(mask.shape())?;
    for axis in (0..if grid.planar { 2 } else { 3 }).filter(|&axis| extent[axis] > 2) {
        let stride = CELL_STRIDES[axis];
        for (level, inward) in [(0, CENTRE + stride), (extent[axis] - 1, CENTRE - stride)] {
            let range = |k: usize| {
                if k == axis {
                    level..level + 1
                } else {
                    0..extent[k]
                }
            };
            let all =
                range(2).flat_map(|z| range(1).flat_map(move |y| range(0).map(move |x| [x, y, z])));
            let seeds: Vec<Point> = all.filter(|&pixel| has(mask, pixel)).collect();
            seeds.iter().for_each(|&pixel| put(&mut face, pixel, true));
            for seed in seeds {
                if has(&face, seed) {
                    contacts.push(Contact::new(
                        take_component(&mut face, grid, seed),
                        axis,
                        inward,
                    ));
                }
            }
        }
    }
    Ok(contacts)
}

fn take_component(mask: &mut Mask, grid: Grid, seed: Point) -> Vec<Point> {
    let mut pixels = vec![seed];
    let mut next = 0;
    put(mask, seed, false);
    while let Some(&pixel) = pixels.get(next) {
        for neighbour in cells(grid.around(mask, pixel)).map(|cell| step(pixel, cell)) {
            put(mask, neighbour, false);
            pixels.push(neighbour);
        }
        next += 1;
    }
    pixels
}

impl Contact {
    fn new(pixels: Vec<Point>, axis: usize, inward: usize) -> Self {
        let widen = |(low, high): (u32, u32), at: u32| (low.min(at), high.max(at));
        let bounds = [0, 1, 2].map(|k| {
            pixels
                .iter()
                .map(|pixel| pixel[k])
                .fold((u32::MAX, 0), widen)
        });
        let width = bounds
            .iter()
            .map(|(low, high)| (high - low) as usize + 1)
            .max()
            .unwrap_or(1);
        let off_centre = |pixel: &&Point| -> u64 {
            let doubled = |k: usize| (pixel[k] - bounds[k].0).abs_diff(bounds[k].1 - pixel[k]);
            (0..3).map(|k| u64::from(doubled(k))).sum()
        };
        let middle = *pixels
            .iter()
            .min_by_key(off_centre)
            .expect("a contact has a pixel");
        Self {
            pixels,
            middle,
            width,
            axis,
            inward,
        }
    }

    /// The foreground from `pixel` straight into the image.
    fn behind(&self, mask: &Mask, pixel: Point) -> impl Iterator<Item = Point> {
        let ray = std::iter::successors(Some(pixel), |&pixel| Some(step(pixel, self.inward)));
        ray.take_while(|&pixel| has(mask, pixel))
    }

    /// Whether a stroke crosses the frame here, rather than an object lying along it.
    fn is_cut(&self, mask: &Mask) -> bool {
        // By the median, a line along the frame stays one where another line joins it.
        let samples = self
            .pixels
            .iter()
            .step_by(self.pixels.len().div_ceil(DEPTH_SAMPLES));
        let mut depths = Vec::from_iter(samples.map(|&pixel| self.behind(mask, pixel).count()));
        depths.sort_unstable();
        let depth = depths[depths.len() / 2];
        let spans_the_image = depth == mask.shape().extent()[self.axis];
        depth > 1
            && if spans_the_image {
                self.width < depth
            } else {
                self.width <= FLATTEST * depth
            }
    }

    /// The skeleton from its only pixel here to half the contact's width away, if that is one plain line.
    fn last_stretch(&self, skeleton: &Mask, grid: Grid) -> Option<Vec<Point>> {
        let mut ends = self
            .pixels
            .iter()
            .copied()
            .filter(|&pixel| has(skeleton, pixel));
        let (Some(end), None) = (ends.next(), ends.next()) else {
            return None;
        };
        let mut stretch = vec![end];
        let mut here = end;
        let mut back = 0;
        while steps_between(end, here) as usize <= self.width / 2 {
            let onward = grid.links(grid.around(skeleton, here)) & !back;
            let cell = onward
                .is_power_of_two()
                .then(|| onward.trailing_zeros() as usize)?;
            here = step(here, cell);
            back = 1 << reverse(cell);
            stretch.push(here);
        }
        Some(stretch)
    }

    /// Redraws an oblique stroke's last stretch to the middle, where the same stroke in the next tile ends.
    /// Every pixel that comes or goes is simple, or else nothing changes.
    fn aim_at_middle(&self, skeleton: &mut Mask, mask: &Mask, grid: Grid, anchors: Option<&Mask>) {
        let Some(stretch) = self.last_stretch(skeleton, grid) else {
            return;
        };
        let [end, .., joint] = stretch[..] else {
            return;
        };
        let old = &stretch[..stretch.len() - 1];
        let is_anchor = |&pixel: &Point| anchors.is_some_and(|anchors| has(anchors, pixel));
        if steps_between(end, self.middle) <= 1 || old.iter().any(is_anchor) {
            return;
        }
        let mut new = grid.line(joint, self.middle);
        let arrival = new
            .iter()
            .position(|pixel| pixel[self.axis] == self.middle[self.axis]);
        new.truncate(arrival.expect("the line ends on the frame") + 1);
        if new.len() < 2 || !new.iter().all(|&pixel| has(mask, pixel)) {
            return;
        }

        let mut changed = Vec::new();
        let mut flip_tip = |pixel: Point, linked_to: Point, foreground: bool| {
            let around = grid.around(skeleton, pixel);
            let is_tip = cells(grid.links(around))
                .map(|cell| step(pixel, cell))
                .eq([linked_to]);
            let may_flip = is_tip && grid.is_simple(around) && has(skeleton, pixel) != foreground;
            if may_flip {
                put(skeleton, pixel, foreground);
                changed.push((pixel, foreground));
            }
            may_flip
        };
        let is_redrawn = stretch
            .windows(2)
            .all(|pair| flip_tip(pair[0], pair[1], false))
            && new.windows(2).all(|pair| flip_tip(pair[1], pair[0], true));
        if !is_redrawn {
            changed
                .into_iter()
                .rev()
                .for_each(|(pixel, foreground)| put(skeleton, pixel, !foreground));
        }
    }
}

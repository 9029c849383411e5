//! The order of the work, from a skeleton to its centre lines.

use glam::{BVec3, DVec3};

use super::ball::Ball;
use super::fit::Fit;
use super::network::Network;
use super::object::Object;
use super::{
    Centerlines, Scale, corners, crossings, ends, gaps, measure, noise, seed, spurs, trust,
};
use crate::analysis::Tracer;
use crate::analysis::neighbours::{Point, has};
use crate::job::Monitor;
use crate::{Connectivity, Error, Mask, Shape};

/// Makes centre lines: first of each mask by itself, and then of all together.
#[derive(Clone, Copy)]
pub(crate) struct Fitter<'a> {
    pub scale: Scale,
    pub is_planar: bool,
    pub connectivity: Connectivity,
    /// Whether the skeleton's ends on the frame are cuts.
    pub reach_edge: bool,
    pub min_branch: f64,
    pub close_gaps: Option<f64>,
    pub extend_ends: bool,
    /// In pixel indices.
    pub root: Option<[f64; 3]>,
    pub monitor: Monitor<'a>,
}

/// The fitted lines of one mask.
pub(crate) struct Piece(Network);

impl Fitter<'_> {
    /// Fits lines to `mask`, starting from the skeleton of its [stretched](Scale::stretch) copy.
    /// `report` hears the share done.
    pub fn fit(
        &self,
        mask: &Mask,
        stretched: &Mask,
        skeleton: &Mask,
        anchors: Option<&Mask>,
        label_at: impl Fn(Point) -> Option<i64>,
        report: impl Fn(f64),
    ) -> Result<Piece, Error> {
        let object = Object::new(mask, self.scale.step, self.is_planar, self.reach_edge);
        let mut network = self.first_guess(&object, stretched, skeleton, anchors, label_at)?;
        report(0.15);

        // A first, loose fit finds the junctions, and shows where the outline is rough or no tube's.
        let mut fit = Fit::new(&object, &mut network, self.monitor);
        fit.improve(2)?;
        report(0.4);
        fit.improve(1)?;
        let evidence = fit.finish();
        network.map_lines(|index, line| {
            noise::set_stiffness(&object, &mut line.balls, &evidence[index].misfits);
        });
        trust::hold_other_shapes(&object, &mut network, &evidence);
        drop(evidence);
        crossings::merge(&mut network);
        spurs::remove_spurs(&object, &mut network);
        ends::shrink_to_dots(&object, &mut network);
        network.map_lines(|_, line| line.resample());
        corners::restore(&object, &mut network);
        report(0.6);

        // The last fit has the true graph, and as much smoothing as each line needs.
        let mut fit = Fit::new(&object, &mut network, self.monitor);
        fit.improve(2)?;
        let evidence = fit.finish();
        trust::keep_inside(&object, &mut network, &evidence);
        crossings::merge(&mut network);
        ends::shrink_to_dots(&object, &mut network);
        ends::find_tips(&object, &mut network);
        report(1.0);
        Ok(Piece(network))
    }

    /// The thinned lines, smoothed and without their clear spurs.
    fn first_guess(
        &self,
        object: &Object,
        stretched: &Mask,
        skeleton: &Mask,
        anchors: Option<&Mask>,
        label_at: impl Fn(Point) -> Option<i64>,
    ) -> Result<Network, Error> {
        let stretch = self.scale.stretch();
        let factors = DVec3::from_array(stretch.map(|factor| factor as f64));
        let tracer = Tracer::new()
            .spacing((object.step / factors).to_array())
            .connectivity(self.connectivity)
            .slices(self.is_planar);
        let tracer = self
            .monitor
            .cancel
            .map_or(tracer, |flag| tracer.cancel(flag));
        let graph = tracer.trace(stretched, skeleton)?;

        let unstretched = |pixel: Point| [0, 1, 2].map(|axis| pixel[axis] / stretch[axis] as u32);
        let pins = |pixel: Point, is_end: bool| {
            if anchors.is_none() && !is_end {
                return BVec3::FALSE;
            }
            let pixel = unstretched(pixel);
            if anchors.is_some_and(|anchors| has(anchors, pixel)) {
                return BVec3::TRUE;
            }
            let extent = object.mask.shape().extent();
            let is_on_frame =
                |&axis: &usize| [0, extent[axis] - 1].contains(&(pixel[axis] as usize));
            let cut = (0..object.axes())
                .filter(|&axis| extent[axis] > 2)
                .find(is_on_frame);
            BVec3::from_array([0, 1, 2].map(|axis| self.reach_edge && is_end && cut == Some(axis)))
        };
        let ball_at = |pixel: Point, radius: f32, pinned: BVec3| {
            let as_vector = |pixel: Point| DVec3::from_array(pixel.map(f64::from));
            let mut index = (as_vector(pixel) + 0.5) / factors - 0.5;
            if pinned.any() {
                index = DVec3::select(pinned, as_vector(unstretched(pixel)), index);
            }
            // The graph's radius runs to the centre of a background pixel.
            let radius = (f64::from(radius) - 0.5).max(object.least_radius());
            Ball::new(index * object.step, radius)
        };
        let mut network = seed::from_graph(&graph, ball_at, pins, |at| label_at(unstretched(at)));
        spurs::remove_clear_spurs(object, &mut network);
        self.monitor.check()?;
        seed::smooth(&mut network);
        Ok(network)
    }

    /// Joins the pieces, each with the frame's pixel that was its mask's first, and measures them.
    pub fn finish(
        &self,
        shape: Shape,
        pieces: impl IntoIterator<Item = (Point, Piece)>,
    ) -> Centerlines {
        let Scale { unit, step, .. } = self.scale;
        let mut network = Network::default();
        for (origin, Piece(piece)) in pieces {
            network.append(piece, DVec3::from_array(origin.map(f64::from)) * step);
        }
        if let Some(widest) = self.close_gaps {
            let frame = DVec3::from_array(shape.extent().map(|side| side as f64)) * step;
            gaps::close(
                &mut network,
                frame.length().min(widest / unit),
                self.is_planar,
            );
        }
        if self.extend_ends {
            ends::extend(&mut network);
        }
        if self.min_branch > 0.0 {
            spurs::remove_shorter_than(&mut network, self.min_branch / unit);
        }
        network.dissolve_joints();
        let root = self.root.map(|pixel| DVec3::from_array(pixel) * step);
        measure::measure(network, shape, self.scale, root)
    }
}

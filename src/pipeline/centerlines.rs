//! The stage that fits centre lines.

use super::{Pipeline, Plan};
use crate::analysis::checked_spacing;
use crate::analysis::neighbours::Point;
use crate::centerlines::{Fitter, Piece, Scale};
use crate::job::Monitor;
use crate::thinner::check_min_branch;
use crate::{Error, Mask, Shape, Thinner};

impl<'a> Pipeline<'a> {
    pub(super) fn check_centerline_options(&self, shape: Shape) -> Result<(), Error> {
        check_min_branch(self.min_branch)?;
        let is_length = |length: f64| (0.0..f64::INFINITY).contains(&length);
        let is_inside = |pixel: [f64; 3]| {
            let mut axes = pixel.into_iter().zip(shape.extent());
            axes.all(|(at, side)| (-0.5..=side as f64 - 0.5).contains(&at))
        };
        let has_options = self.close_gaps.is_some() || self.extend_ends || self.root.is_some();
        let problem = if has_options && !self.centerlines {
            "closing gaps, extending ends and a root are for centre lines; ask for those".to_owned()
        } else if let Some(length) = self.close_gaps.filter(|&length| !is_length(length)) {
            format!("a gap cannot be {length} long; give a length of 0 or more")
        } else if let Some([x, y, z]) = self.root.filter(|&pixel| !is_inside(pixel)) {
            let z = if shape.is_volume() {
                format!(", z = {z}")
            } else {
                String::new()
            };
            format!(
                "the root at x = {x}, y = {y}{z} lies outside the {shape} input; give the indices \
                 of one of its pixels"
            )
        } else {
            return Ok(());
        };
        Err(Error::InvalidOption(problem))
    }

    pub(super) fn fitter(&self, plan: &Plan, shape: Shape) -> Result<Fitter<'a>, Error> {
        Ok(Fitter {
            scale: Scale::new(checked_spacing(shape, plan.spacing)?, plan.is_planar),
            is_planar: plan.is_planar,
            connectivity: plan.algo.connectivity(),
            reach_edge: self.reach_edge,
            min_branch: self.min_branch,
            close_gaps: self.close_gaps,
            extend_ends: self.extend_ends,
            root: self.root,
            monitor: self.monitor(),
        })
    }
}

/// Fits lines to one mask, whose `skeleton` is that which `thinner` made.
/// Where the pixels are long, the mask is stretched and thinned again for a better first guess.
pub(super) fn fit(
    fitter: &Fitter,
    thinner: &Thinner,
    mask: &Mask,
    skeleton: &Mask,
    label_at: impl Fn(Point) -> Option<i64>,
    report: impl Fn(f64),
) -> Result<Piece, Error> {
    let stretch = fitter.scale.stretch();
    if stretch == [1; 3] {
        return fitter.fit(mask, mask, skeleton, thinner.anchors, label_at, report);
    }
    let stretched = mask.stretched(stretch)?;
    let anchors = thinner
        .anchors
        .map(|it| it.stretched(stretch))
        .transpose()?;
    let again = Thinner {
        anchors: anchors.as_ref(),
        monitor: Monitor {
            progress: None,
            ..thinner.monitor
        },
        ..*thinner
    };
    let (skeleton, _) = again.run(&stretched)?;
    fitter.fit(
        mask,
        &stretched,
        &skeleton,
        thinner.anchors,
        label_at,
        report,
    )
}

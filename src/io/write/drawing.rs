//! Centre lines drawn over their input, large enough to judge.

use glam::{DVec2, DVec3};

use crate::analysis::{Axis, NodeKind, project};
use crate::bitmap::check_shape;
use crate::bitmap::labels::set_span;
use crate::centerlines::Centerlines;
use crate::{Error, Mask, Shape};

/// A smaller picture is enlarged until its longer side is this many pixels or more.
const LEAST_SIDE: f64 = 1400.0;
/// A pixel is drawn at most this many times as long as it is wide.
const LONGEST_PIXEL: f64 = 16.0;
/// The space between a volume's views.
const GUTTER: f64 = 12.0;

/// Two masks of one shape: the enlarged input, and the marks to lay over it.
///
/// A junction is a disc, an end a ring, and an object with no line a cross. A volume is seen along z,
/// with the view along x to its right and that along y below it.
pub(super) fn draw(input: &Mask, lines: &Centerlines) -> Result<[Mask; 2], Error> {
    let shape = input.shape();
    check_shape("the centre lines", shape, lines.shape())?;
    let has_depth = shape.depth() > 1;
    let extent = DVec3::from_array(shape.extent().map(|side| side as f64));
    let mut spacing = DVec3::from_array(lines.spacing());
    if !has_depth {
        spacing.z = spacing.x;
    }
    let proportions = (spacing / spacing.min_element()).min(DVec3::splat(LONGEST_PIXEL));
    let sides = extent * proportions;
    let depth = if has_depth { sides.z } else { 0.0 };
    let zoom = (LEAST_SIDE / (sides.x.max(sides.y) + depth).max(1.0)).ceil();
    let size = (sides * zoom).ceil();

    let mut views = vec![View::new([0, 1], DVec2::ZERO, proportions * zoom)];
    let mut corner = size.truncate();
    if has_depth {
        views.push(View::new(
            [2, 1],
            DVec2::new(size.x + GUTTER, 0.0),
            proportions * zoom,
        ));
        views.push(View::new(
            [0, 2],
            DVec2::new(0.0, size.y + GUTTER),
            proportions * zoom,
        ));
        corner += size.z + GUTTER;
    }
    let picture = Shape::image(corner.x as usize, corner.y as usize);
    let mut objects = Mask::try_new(picture)?;
    let mut pen = Pen {
        marks: Mask::try_new(picture)?,
        radius: (0.35 * zoom).clamp(0.55, 1.25),
    };
    for view in views {
        view.paint(input, &mut objects)?;
        if has_depth {
            view.outline(extent, &mut objects);
        }
        view.trace(lines, &mut pen);
    }
    Ok([objects, pen.marks])
}

/// One projection, and its place in the picture.
struct View {
    /// The axes that run across and down.
    axes: [usize; 2],
    origin: DVec2,
    /// The picture's pixels for one of the input's.
    zoom: DVec2,
}

impl View {
    fn new(axes: [usize; 2], origin: DVec2, zoom: DVec3) -> Self {
        Self {
            axes,
            origin,
            zoom: DVec2::from_array(axes.map(|axis| zoom[axis])),
        }
    }

    /// Where a point in fractional pixel indices lies, counted from the picture's corner.
    fn place(&self, point: [f64; 3]) -> DVec2 {
        self.origin + (DVec2::from_array(self.axes.map(|axis| point[axis])) + 0.5) * self.zoom
    }

    fn paint(&self, input: &Mask, objects: &mut Mask) -> Result<(), Error> {
        let shadow = match self.axes {
            [0, 1] => project(input, Axis::Z),
            [0, _] => project(input, Axis::Y),
            _ => project(input, Axis::X).transposed()?,
        };
        for [x, y, _] in shadow.points() {
            let pixel = DVec2::new(x as f64, y as f64);
            let [first, end] = [pixel, pixel + 1.0].map(|it| self.origin + it * self.zoom);
            fill(objects, first, end);
        }
        Ok(())
    }

    /// A thin frame, which tells the views apart.
    fn outline(&self, extent: DVec3, objects: &mut Mask) {
        let first = self.origin;
        let end = self.place((extent - 0.5).to_array());
        fill(objects, first, DVec2::new(end.x, first.y + 1.0));
        fill(objects, first, DVec2::new(first.x + 1.0, end.y));
        fill(objects, DVec2::new(first.x, end.y - 1.0), end);
        fill(objects, DVec2::new(end.x - 1.0, first.y), end);
    }

    fn trace(&self, lines: &Centerlines, pen: &mut Pen) {
        for branch in lines.branches() {
            for pair in lines.points()[branch.span.clone()].windows(2) {
                pen.line(self.place(pair[0]), self.place(pair[1]));
            }
        }
        let size = 3.0 * pen.radius + 1.0;
        for node in lines.nodes() {
            let centre = self.place(node.position);
            match node.kind {
                NodeKind::Junction => pen.ring(centre, 0.0, size),
                NodeKind::End => pen.ring(centre, size - 1.2, size),
                NodeKind::Isolated => {
                    for arm in [DVec2::X * size, DVec2::Y * size] {
                        pen.line(centre - arm, centre + arm);
                    }
                }
                NodeKind::Ring => {}
            }
        }
    }
}

/// Sets the pixels from `first` up to `end`, which are rounded to their corners.
fn fill(mask: &mut Mask, first: DVec2, end: DVec2) {
    let [left, top] = first.round().to_array().map(|at| at as usize);
    let [right, bottom] = end.round().to_array().map(|at| at as usize);
    let right = right.min(mask.shape().width());
    for y in top..bottom.min(mask.shape().height()) {
        set_span(mask.row_mut(y, 0), left..right);
    }
}

struct Pen {
    marks: Mask,
    /// Half the width of a line.
    radius: f64,
}

impl Pen {
    fn line(&mut self, from: DVec2, to: DVec2) {
        let dabs = (2.0 * from.distance(to)).ceil().max(1.0);
        for dab in 0..=dabs as u64 {
            self.ring(from.lerp(to, dab as f64 / dabs), 0.0, self.radius);
        }
    }

    /// Sets the pixels whose centres lie between two distances from a point.
    fn ring(&mut self, centre: DVec2, inner: f64, outer: f64) {
        let shape = self.marks.shape();
        let around =
            |at: f64, side: usize| (at - outer) as usize..side.min((at + outer + 1.0) as usize);
        for y in around(centre.y, shape.height()) {
            for x in around(centre.x, shape.width()) {
                let distance = centre.distance(DVec2::new(x as f64, y as f64) + 0.5);
                if (inner..=outer).contains(&distance) {
                    self.marks.set(x, y, 0, true);
                }
            }
        }
    }
}

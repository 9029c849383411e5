//! The object's radius at each skeleton pixel, and the object back from them.

use super::checked_spacing;
use super::distance::Distances;
use super::layers::Layers;
use super::neighbours::{self, Grid};
use crate::bitmap::check_shape;
use crate::bitmap::labels::set_span;
use crate::job::Monitor;
use crate::{Connectivity, Error, Labels, Mask, Shape};

/// The exact Euclidean distance from each skeleton pixel to the object's nearest background pixel,
/// centre to centre, in the order of [`Mask::points`]. Outside is background.
///
/// `spacing` is the size of a pixel along x, y and z; an image ignores z. An infinite z spacing measures
/// each slice of a volume by itself.
///
/// ```
/// use wirethin::Bitmap;
///
/// let bar = Bitmap::from_fn(7, 5, |_, _| true);
/// let line = Bitmap::from_fn(7, 5, |_, y| y == 2);
/// let radii = wirethin::analysis::radii(&bar, &line, [1.0, 0.75, 1.0])?;
/// assert_eq!(radii, [1.0, 2.0, 2.25, 2.25, 2.25, 2.0, 1.0]);
/// # Ok::<(), wirethin::Error>(())
/// ```
pub fn radii(object: &Mask, skeleton: &Mask, spacing: [f64; 3]) -> Result<Vec<f32>, Error> {
    check_shape("the skeleton", object.shape(), skeleton.shape())?;
    let (spacing, planar) = metric(object.shape(), spacing)?;
    let points: Vec<_> = neighbours::points(skeleton).collect();
    Distances::new(object, spacing, planar).at_each(&points, Monitor::default())
}

/// As [`radii`], but to the edge of each pixel's own label: other labels count as background.
///
/// ```
/// use wirethin::{Labels, Shape};
///
/// let labels = Labels::from_values(Shape::image(6, 1), &[1u8, 1, 1, 2, 2, 2])?;
/// let radii = wirethin::analysis::label_radii(&labels, &labels.mask(), [1.0, 9.0, 1.0])?;
/// assert_eq!(radii, [1.0, 2.0, 1.0, 1.0, 2.0, 1.0]);
/// # Ok::<(), wirethin::Error>(())
/// ```
pub fn label_radii(labels: &Labels, skeleton: &Mask, spacing: [f64; 3]) -> Result<Vec<f32>, Error> {
    check_shape("the skeleton", labels.shape(), skeleton.shape())?;
    let (spacing, planar) = metric(labels.shape(), spacing)?;
    let points: Vec<_> = neighbours::points(skeleton).collect();
    let (layers, mut radii) = (Layers::of(labels), vec![0.0; points.len()]);
    for layer in 0..layers.count() {
        let object = layers.mask(layer)?;
        let inside = points
            .iter()
            .zip(&mut radii)
            .filter(|(point, _)| neighbours::has(&object, **point));
        let (points, slots): (Vec<_>, Vec<_>) = inside.map(|(&point, slot)| (point, slot)).unzip();
        let found =
            Distances::new(&object, spacing, planar).at_each(&points, Monitor::default())?;
        slots
            .into_iter()
            .zip(found)
            .for_each(|(slot, radius)| *slot = radius);
    }
    Ok(radii)
}

/// The union of the open discs, or balls, that [`radii`] describes. It never leaves the object.
///
/// ```
/// use wirethin::Bitmap;
/// use wirethin::analysis::{radii, rebuild};
///
/// let disc = Bitmap::from_fn(21, 21, |x, y| x.abs_diff(10).pow(2) + y.abs_diff(10).pow(2) < 50);
/// let centre = Bitmap::from_fn(21, 21, |x, y| (x, y) == (10, 10));
/// let radii = radii(&disc, &centre, [1.0; 3])?;
/// assert_eq!(rebuild(&centre, &radii, [1.0; 3])?, *disc);
/// # Ok::<(), wirethin::Error>(())
/// ```
pub fn rebuild(skeleton: &Mask, radii: &[f32], spacing: [f64; 3]) -> Result<Mask, Error> {
    let shape = skeleton.shape();
    let ([sx, sy, sz], planar) = metric(shape, spacing)?;
    if radii.len() as u64 != skeleton.count() {
        return Err(Error::InvalidOption(format!(
            "{} radii were given for {} skeleton pixels; give one for each, in raster order",
            radii.len(),
            skeleton.count()
        )));
    }
    if let Some(bad) = radii
        .iter()
        .find(|radius| !(0.0..f32::INFINITY).contains(*radius))
    {
        return Err(Error::InvalidOption(format!(
            "a radius is {bad}; each must be finite and not negative"
        )));
    }
    let mut object = Mask::try_new(shape)?;
    for ([x, y, z], &radius) in skeleton.points().zip(radii) {
        // Rounding to `f32` may have raised the radius past the background pixel that set it.
        let room = f64::from(radius.next_down().max(0.0)).powi(2);
        let within = |room: f64, centre: usize, step: f64, side: usize| {
            let reach = (room.sqrt() / step) as usize;
            centre.saturating_sub(reach)..centre.saturating_add(reach).min(side - 1) + 1
        };
        if radius == 0.0 {
            continue;
        }
        for slice in if planar {
            z..z + 1
        } else {
            within(room, z, sz, shape.depth())
        } {
            let room = room - (slice.abs_diff(z) as f64 * sz).powi(2);
            for row in within(room, y, sy, shape.height()) {
                let room = room - (row.abs_diff(y) as f64 * sy).powi(2);
                set_span(
                    object.row_mut(row, slice),
                    within(room, x, sx, shape.width()),
                );
            }
        }
    }
    Ok(object)
}

/// The spacing to compute with, and whether slices are measured by themselves.
fn metric(shape: Shape, [x, y, z]: [f64; 3]) -> Result<([f64; 3], bool), Error> {
    let grid = Grid::new(shape, Connectivity::Eight, z == f64::INFINITY)?;
    Ok((
        checked_spacing(shape, [x, y, if grid.planar { 1.0 } else { z }])?,
        grid.planar,
    ))
}

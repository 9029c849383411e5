//! The object's radius at each skeleton pixel, and the object back from them.

use super::balls::{self, Ball};
use super::checked_spacing;
use super::distance::Distances;
use super::index::PixelIndex;
use super::neighbours::{self, Grid, Point};
use super::objects::{Grouping, Objects};
use crate::bitmap::check_shape;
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
///
/// # Errors
/// If the shapes differ, a size in `spacing` is not positive, or memory runs out.
pub fn radii(object: &Mask, skeleton: &Mask, spacing: [f64; 3]) -> Result<Vec<f32>, Error> {
    check_shape("the skeleton", object.shape(), skeleton.shape())?;
    let points: Vec<_> = neighbours::points(skeleton).collect();
    at_points(object, &points, spacing, Monitor::default())
}

/// As [`radii`], at any pixels of the frame.
pub(crate) fn at_points(
    object: &Mask,
    points: &[Point],
    spacing: [f64; 3],
    monitor: Monitor,
) -> Result<Vec<f32>, Error> {
    let (spacing, planar) = metric(object.shape(), spacing)?;
    Distances::new(object, spacing, planar).at_each(points, monitor)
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
///
/// # Errors
/// As [`radii`].
pub fn label_radii(labels: &Labels, skeleton: &Mask, spacing: [f64; 3]) -> Result<Vec<f32>, Error> {
    check_shape("the skeleton", labels.shape(), skeleton.shape())?;
    let monitor = Monitor::default();
    let parts = Objects::of(labels)?.map(Grouping::Cheapest, monitor, |place, object| {
        let own = place.cut_from(skeleton)?.intersection(&object)?;
        let mut points = Vec::from_iter(neighbours::points(&own));
        let radii = at_points(&object, &points, spacing, monitor)?;
        points.iter_mut().for_each(|it| *it = place.in_frame(*it));
        Ok((points, radii))
    })?;
    let index = PixelIndex::new(skeleton.shape(), neighbours::points(skeleton));
    let mut all = vec![0.0; skeleton.count() as usize];
    for (points, radii) in parts {
        index.scatter(&points, radii, &mut all);
    }
    Ok(all)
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
///
/// # Errors
/// Unless there is one finite radius of 0 or more for each skeleton pixel, and each size in `spacing`
/// is positive. Also if memory runs out.
pub fn rebuild(skeleton: &Mask, radii: &[f32], spacing: [f64; 3]) -> Result<Mask, Error> {
    let shape = skeleton.shape();
    let (spacing, planar) = metric(shape, spacing)?;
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
    let centres = neighbours::points(skeleton).zip(radii);
    let open = centres
        .filter(|(_, radius)| **radius > 0.0)
        .map(|(centre, radius)| Ball {
            centre,
            // Rounding to `f32` may have raised the radius past the background pixel that set it.
            squared_radius: f64::from(radius.next_down()).powi(2),
        });
    balls::draw(&mut object, open, spacing, planar);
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

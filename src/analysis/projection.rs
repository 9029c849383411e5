//! Looking through a volume along an axis.

use crate::{Mask, Shape};

/// A direction to look along.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Axis {
    /// Along the rows: y runs across the picture, and z down it.
    X,
    /// Along the columns: x runs across the picture, and z down it.
    Y,
    /// Through the slices: x runs across the picture, and y down it.
    Z,
}

impl Axis {
    /// The two coordinates that are left, across and down.
    pub(crate) fn flatten<T>(self, [x, y, z]: [T; 3]) -> [T; 2] {
        match self {
            Self::X => [y, z],
            Self::Y => [x, z],
            Self::Z => [x, y],
        }
    }
}

/// A volume's shadow: the image that is foreground where any voxel along `axis` is.
///
/// ```
/// use wirethin::analysis::{Axis, project};
///
/// let rod = wirethin::Volume::from_fn(3, 3, 5, |x, y, _| x == 1 && y == 1);
/// assert_eq!(project(&rod, Axis::Z).count(), 1);
/// assert_eq!(project(&rod, Axis::X).count(), 5);
/// ```
pub fn project(volume: &Mask, axis: Axis) -> Mask {
    let [across, down] = axis.flatten(volume.shape().extent());
    let mut shadow = Mask::new(Shape::image(across, down));
    for z in 0..volume.shape().depth() {
        for y in 0..volume.shape().height() {
            let row = volume.row(y, z);
            if axis == Axis::X {
                shadow.set(y, z, 0, row.iter().any(|&word| word != 0));
            } else {
                let target = shadow.row_mut(if axis == Axis::Y { z } else { y }, 0);
                target
                    .iter_mut()
                    .zip(row)
                    .for_each(|(to, from)| *to |= from);
            }
        }
    }
    shadow
}

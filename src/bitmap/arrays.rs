//! Masks to and from `ndarray`, whose axes are in the order z, y, x.

use ndarray::{Array, ArrayD, ArrayRef, Axis, Dimension, Ix2, Ix3};

use super::raster::{Internal, Sealed};
use super::{Mask, Raster, Shape, zeroed};
use crate::Error;

impl Mask {
    /// Packs an array of two axes or three, with any strides. Its last axis is x.
    ///
    /// ```
    /// use ndarray::array;
    /// use wirethin::{Algo, Mask};
    ///
    /// let mask = Mask::from_array(&array![[0.1, 0.9, 0.7], [0.0, 0.2, 0.8]], |&value| value > 0.5)?;
    /// assert_eq!(mask.to_string(), ".##\n..#\n");
    /// assert_eq!(mask.to_array()?, array![[false, true, true], [false, false, true]].into_dyn());
    ///
    /// // An array of `bool` can be thinned as it is.
    /// let bar = ndarray::Array3::from_elem((3, 3, 9), true);
    /// assert!(wirethin::thin(&bar, Algo::Lee)?[[1, 1, 4]]);
    /// # Ok::<(), wirethin::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the array has another number of axes, or memory runs out.
    pub fn from_array<T: Sync, D: Dimension>(
        array: &ArrayRef<T, D>,
        is_foreground: impl Fn(&T) -> bool + Sync,
    ) -> Result<Self, Error> {
        let view = array.view().into_dyn();
        let (shape, volume) = match *array.shape() {
            [height, width] => (Shape::image(width, height), view.insert_axis(Axis(0))),
            [depth, height, width] => (Shape::volume(width, height, depth), view),
            ref axes => {
                return Err(Error::InvalidOption(format!(
                    "an array of shape {axes:?} is no mask; give one of two axes or three"
                )));
            }
        };
        Self::from_rows(shape, |y, z, row| {
            let values = volume.index_axis(Axis(0), z).index_axis_move(Axis(0), y);
            for (byte, value) in row.iter_mut().zip(&values) {
                *byte = is_foreground(value).into();
            }
        })
    }

    /// An array of two axes for an image, and of three for a volume. Its last axis is x.
    ///
    /// # Errors
    /// If memory runs out.
    pub fn to_array(&self) -> Result<ArrayD<bool>, Error> {
        let shape = self.shape();
        let values = zeroed(shape.pixels() as usize, shape)?;
        let axes = [shape.depth(), shape.height(), shape.width()];
        let axes = &axes[usize::from(!shape.is_volume())..];
        let mut array =
            Array::from_shape_vec(axes, values).map_err(|_| Error::OutOfMemory { shape })?;
        self.mark_in(&mut array);
        Ok(array)
    }

    /// Sets the foreground in an array that has the mask's axes.
    fn mark_in(&self, array: &mut ArrayD<bool>) {
        let first_axis = 3 - array.ndim();
        for [x, y, z] in self.points() {
            array[&[z, y, x][first_axis..]] = true;
        }
    }
}

macro_rules! raster_array {
    ($dimension:ty, |$shape:ident| $axes:expr) => {
        impl Raster for Array<bool, $dimension> {}
        impl Sealed for Array<bool, $dimension> {
            fn to_mask(&self, _: Internal) -> Result<Mask, Error> {
                Mask::from_array(self, |&is_foreground| is_foreground)
            }

            fn from_mask(mask: Mask, _: Internal) -> Self {
                let $shape = mask.shape();
                let mut array = Self::from_elem($axes, false).into_dyn();
                mask.mark_in(&mut array);
                array
                    .into_dimensionality()
                    .expect("it was made with these axes")
            }
        }
    };
}

raster_array!(Ix2, |shape| (shape.height(), shape.width()));
raster_array!(Ix3, |shape| (shape.depth(), shape.height(), shape.width()));

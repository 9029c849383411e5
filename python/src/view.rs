//! Packing a NumPy array where it lies, whatever its type, byte order and strides.

use std::marker::PhantomData;

use numpy::{PyArrayDescrMethods, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use wirethin::pipeline::Input;
use wirethin::{Error, Labels, Mask, Shape};

#[derive(Clone, Copy)]
struct Axis {
    len: usize,
    stride: isize,
}

/// The elements of an array with two axes or more. All axes but the last two together count as z.
#[derive(Clone)]
pub struct View<'a> {
    data: *const u8,
    axes: Vec<Axis>,
    item_size: usize,
    /// The bits that make an element non-zero: all but the sign of a float.
    significant: u128,
    array: PhantomData<&'a [u8]>,
}

// SAFETY: a view only reads, from an array that outlives it. As with NumPy's own functions that
// release the GIL, it is for the caller not to write to the array meanwhile.
unsafe impl Send for View<'_> {}
// SAFETY: as above.
unsafe impl Sync for View<'_> {}

impl<'a> View<'a> {
    pub fn of(array: &'a Bound<'_, PyUntypedArray>) -> PyResult<Self> {
        let dtype = array.dtype();
        let item_size = dtype.itemsize();
        let float_size = match (dtype.kind(), item_size) {
            (b'b' | b'i' | b'u', 1 | 2 | 4 | 8) => None,
            (b'f', 2 | 4 | 8) => Some(item_size),
            (b'c', 8 | 16) => Some(item_size / 2),
            _ => {
                return Err(PyTypeError::new_err(format!(
                    "cannot pack an array of {dtype}"
                )));
            }
        };
        let mut significant = [0xff; 16];
        if let Some(size) = float_size {
            let sign = if dtype.byteorder() == b'>' {
                0
            } else {
                size - 1
            };
            significant
                .chunks_mut(size)
                .for_each(|float| float[sign] = 0x7f);
        }
        if array.ndim() < 2 {
            return Err(PyValueError::new_err(
                "cannot pack an array with fewer than two axes",
            ));
        }
        let axes = array
            .shape()
            .iter()
            .zip(array.strides())
            .map(|(&len, &stride)| Axis { len, stride });
        Ok(Self {
            // SAFETY: the pointer is that of a live array object.
            data: unsafe { (*numpy::npyffi::_PyArray_GET_ITEM_DATA(array.as_array_ptr())).data }
                .cast_const()
                .cast(),
            axes: axes.collect(),
            item_size,
            significant: u128::from_le_bytes(significant),
            array: PhantomData,
        })
    }

    pub fn shape(&self) -> Shape {
        match self.split() {
            ([], y, x) => Shape::image(x.len, y.len),
            (outer, y, x) => Shape::volume(x.len, y.len, count(outer)),
        }
    }

    /// The volumes that the last three axes hold.
    pub fn volumes(&self) -> Vec<Self> {
        let (outer, inner) = self.axes.split_at(self.axes.len().saturating_sub(3));
        let item = |index| Self {
            data: self.data.wrapping_offset(offset(outer, index)),
            axes: inner.to_vec(),
            ..*self
        };
        (0..count(outer)).map(item).collect()
    }

    /// The shape of each of [`View::volumes`].
    pub fn volume_shape(&self) -> Shape {
        let (outer, y, x) = self.split();
        Shape::volume(x.len, y.len, outer.last().map_or(1, |z| z.len))
    }

    /// The elements as labels, or else as a mask.
    pub fn input(&self, per_label: bool) -> Result<Input<'static>, Error> {
        Ok(if per_label {
            self.labels().into()
        } else {
            self.mask()?.into()
        })
    }

    /// The elements that are not zero.
    pub fn mask(&self) -> Result<Mask, Error> {
        let shape = self.shape();
        if shape.pixels() == 0 {
            return Mask::try_new(shape);
        }
        if self.item_size == 1 && self.is_contiguous() {
            // SAFETY: the array is this many bytes in a row.
            let bytes = unsafe { std::slice::from_raw_parts(self.data, shape.pixels() as usize) };
            return Mask::from_bytes(shape, bytes);
        }
        if let Some(axis) = self.denser_axis() {
            let x = self.axes.len() - 1;
            let mut swapped = self.clone();
            swapped.axes.swap(axis, x);
            // NumPy counts axes from z, and the library from x.
            return swapped.mask()?.with_x_swapped(x - axis);
        }
        let bits = self.significant;
        Mask::from_rows(shape, |y, z, row| match self.item_size {
            1 => self.read_row(y, z, row, |item: u8| item),
            2 => self.read_row(y, z, row, |item: u16| u8::from(item & bits as u16 != 0)),
            4 => self.read_row(y, z, row, |item: u32| u8::from(item & bits as u32 != 0)),
            8 => self.read_row(y, z, row, |item: u64| u8::from(item & bits as u64 != 0)),
            _ => self.read_row(y, z, row, |item: u128| u8::from(item & bits != 0)),
        })
    }

    /// Labels that are equal, and zero, where the elements are. Their values are the elements' bits.
    fn labels(&self) -> Labels {
        let label = |item: u64| {
            if item & self.significant as u64 == 0 {
                0
            } else {
                item as i64
            }
        };
        Labels::from_rows(self.shape(), |y, z, row| match self.item_size {
            1 => self.read_row(y, z, row, |item: u8| i64::from(item)),
            2 => self.read_row(y, z, row, |item: u16| label(item.into())),
            4 => self.read_row(y, z, row, |item: u32| label(item.into())),
            _ => self.read_row(y, z, row, label),
        })
    }

    fn read_row<T: bytemuck::Pod, U>(
        &self,
        y: usize,
        z: usize,
        row: &mut [U],
        convert: impl Fn(T) -> U,
    ) {
        let (outer, rows, columns) = self.split();
        assert!(size_of::<T>() <= self.item_size && row.len() <= columns.len);
        assert!(y < rows.len && z < count(outer));
        let start = self
            .data
            .wrapping_offset(offset(outer, z) + y as isize * rows.stride);
        let mut read = |stride: isize| {
            for (x, slot) in row.iter_mut().enumerate() {
                // SAFETY: the indices were checked above, and any bits are a valid `T`.
                *slot = convert(unsafe {
                    start
                        .offset(x as isize * stride)
                        .cast::<T>()
                        .read_unaligned()
                });
            }
        };
        // With a constant stride the loop is vectorised.
        if columns.stride == size_of::<T>() as isize {
            read(size_of::<T>() as isize)
        } else {
            read(columns.stride)
        }
    }

    fn split(&self) -> (&[Axis], Axis, Axis) {
        let (outer, &[y, x]) = self
            .axes
            .split_last_chunk()
            .expect("a view has two axes or more");
        (outer, y, x)
    }

    fn is_contiguous(&self) -> bool {
        let follow = |size: isize, axis: &Axis| {
            (axis.len == 1 || axis.stride == size).then(|| size * axis.len as isize)
        };
        self.axes
            .iter()
            .rev()
            .try_fold(self.item_size as isize, follow)
            .is_some()
    }

    /// An axis to read along in place of x, when each step along x would miss the cache.
    fn denser_axis(&self) -> Option<usize> {
        const CACHE_LINE: usize = 64;
        /// A shorter axis would leave most of each packed word empty.
        const SHORTEST: usize = 16;
        let step = |axis: usize| self.axes[axis].stride.unsigned_abs();
        let x = self.axes.len() - 1;
        let long =
            (0..x).filter(|&axis| self.axes[axis].len >= SHORTEST && step(axis) < CACHE_LINE);
        long.min_by_key(|&axis| step(axis))
            .filter(|_| x <= 2 && step(x) >= CACHE_LINE)
    }
}

fn count(axes: &[Axis]) -> usize {
    axes.iter().map(|axis| axis.len).product()
}

/// The distance in bytes to the element that is number `index` in C order.
fn offset(axes: &[Axis], mut index: usize) -> isize {
    let mut offset = 0;
    for axis in axes.iter().rev() {
        offset += (index % axis.len) as isize * axis.stride;
        index /= axis.len;
    }
    offset
}

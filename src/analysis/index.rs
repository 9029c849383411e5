//! From a pixel to its place in a list.

use std::ops::Range;

use super::neighbours::Point;
use crate::Shape;

/// Finds pixels in a list that is in raster order, in memory that follows the list and not the frame.
///
/// The frame's pixels are cut into about as many equal buckets as the list is long, so a search is one
/// look at the bucket and a binary search among the few pixels in it.
pub(crate) struct PixelIndex {
    width: u64,
    height: u64,
    /// The listed pixels, each as its number in the frame's raster order.
    keys: Vec<u64>,
    /// A bucket is `2^shift` pixels of the frame.
    shift: u32,
    /// Where each bucket's keys start, and then the number of keys.
    starts: Vec<usize>,
}

impl PixelIndex {
    pub(crate) fn new(shape: Shape, pixels: impl Iterator<Item = Point>) -> Self {
        let mut index = Self {
            width: shape.width() as u64,
            height: shape.height() as u64,
            keys: Vec::new(),
            shift: 0,
            starts: Vec::new(),
        };
        index.keys = pixels.map(|pixel| index.key(pixel)).collect();
        let frame_pixels_each = shape.pixels() / index.keys.len().max(1) as u64;
        index.shift = frame_pixels_each.next_power_of_two().ilog2();
        let buckets = (shape.pixels() >> index.shift) as usize + 1;
        index.starts.reserve_exact(buckets + 1);
        for (place, key) in index.keys.iter().enumerate() {
            index
                .starts
                .resize((key >> index.shift) as usize + 1, place);
        }
        index.starts.resize(buckets + 1, index.keys.len());
        index
    }

    /// The place of a pixel of the frame, if it is listed.
    #[inline]
    pub(crate) fn find(&self, pixel: Point) -> Option<usize> {
        let key = self.key(pixel);
        let bucket = (key >> self.shift) as usize;
        let start = self.starts[bucket];
        let in_bucket = self.keys[start..self.starts[bucket + 1]].binary_search(&key);
        in_bucket.ok().map(|place| start + place)
    }

    /// The places of the pixels from `first` to `last`. The search starts at `passed`, and leaves that at the
    /// first of them, so a series of calls that go forward reads the list once.
    #[inline]
    pub(crate) fn between(&self, first: Point, last: Point, passed: &mut usize) -> Range<usize> {
        let count_below = |from: usize, limit: u64| {
            self.keys[from..]
                .iter()
                .take_while(|&&key| key < limit)
                .count()
        };
        *passed += count_below(*passed, self.key(first));
        *passed..*passed + count_below(*passed, self.key(last) + 1)
    }

    /// Puts the value of each of some listed pixels at its place in `all`.
    ///
    /// # Panics
    /// If one of the pixels is not listed.
    pub(crate) fn scatter<T>(
        &self,
        pixels: &[Point],
        values: impl IntoIterator<Item = T>,
        all: &mut [T],
    ) {
        for (&pixel, value) in pixels.iter().zip(values) {
            all[self.find(pixel).expect("the pixel is listed")] = value;
        }
    }

    #[inline]
    fn key(&self, [x, y, z]: Point) -> u64 {
        (u64::from(z) * self.height + u64::from(y)) * self.width + u64::from(x)
    }
}

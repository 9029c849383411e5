//! Extents, and the word counts that follow from them.

use std::fmt;

/// The extent of an image or a volume.
///
/// A volume one slice deep is still a volume, and differs from the image of the same size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Shape {
    width: usize,
    height: usize,
    depth: Option<usize>,
}

impl Shape {
    /// The shape of a 2-D image.
    pub const fn image(width: usize, height: usize) -> Self {
        Self {
            width,
            height,
            depth: None,
        }
    }

    /// The shape of a 3-D volume.
    pub const fn volume(width: usize, height: usize, depth: usize) -> Self {
        Self {
            width,
            height,
            depth: Some(depth),
        }
    }

    /// Pixels along x, the axis that is contiguous in memory.
    pub const fn width(self) -> usize {
        self.width
    }

    /// Pixels along y.
    pub const fn height(self) -> usize {
        self.height
    }

    /// Pixels along z; 1 for an image.
    pub const fn depth(self) -> usize {
        match self.depth {
            Some(depth) => depth,
            None => 1,
        }
    }

    /// Whether this is the shape of a volume.
    pub const fn is_volume(self) -> bool {
        self.depth.is_some()
    }

    /// The number of pixels, saturating at `u64::MAX`.
    pub const fn pixels(self) -> u64 {
        (self.width as u64)
            .saturating_mul(self.height as u64)
            .saturating_mul(self.depth() as u64)
    }

    /// The shape of one slice: an image as wide and as high.
    pub const fn slice(self) -> Self {
        Self::image(self.width, self.height)
    }

    /// `[width, height, depth]`.
    pub(crate) const fn extent(self) -> [usize; 3] {
        [self.width, self.height, self.depth()]
    }

    /// A shape with as many axes as this one, and another extent.
    pub(crate) const fn resized(self, [width, height, depth]: [usize; 3]) -> Self {
        if self.is_volume() {
            Self::volume(width, height, depth)
        } else {
            Self::image(width, height)
        }
    }

    /// The shape with x and another axis exchanged: 1 for y, 2 for z.
    pub(crate) fn with_x_swapped(self, axis: usize) -> Self {
        let mut extent = self.extent();
        extent.swap(0, axis);
        self.resized(extent)
    }

    /// Rows in all slices together.
    pub(crate) const fn rows(self) -> usize {
        self.height.saturating_mul(self.depth())
    }

    pub(crate) const fn words_per_row(self) -> usize {
        self.width.div_ceil(64)
    }

    pub(crate) const fn words(self) -> usize {
        self.words_per_row().saturating_mul(self.rows())
    }

    /// The bits of a row's last word that are pixels.
    pub(crate) const fn last_word_mask(self) -> u64 {
        let padding = (64 - self.width % 64) % 64;
        u64::MAX >> padding
    }

    /// The bits of word `column` of row `y` that lie in the outermost rows and columns.
    pub(crate) const fn frame_word(self, column: usize, y: usize) -> u64 {
        let is_last = column + 1 == self.words_per_row();
        if y == 0 || y + 1 == self.height {
            if is_last {
                self.last_word_mask()
            } else {
                u64::MAX
            }
        } else {
            let first_pixel = (column == 0) as u64;
            let last_pixel = (is_last as u64) << ((self.width - 1) % 64);
            first_pixel | last_pixel
        }
    }
}

/// `640x480` or `640x480x100`: x first.
impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)?;
        self.depth.map_or(Ok(()), |depth| write!(f, "x{depth}"))
    }
}

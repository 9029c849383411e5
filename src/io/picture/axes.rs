//! Which axes of an array are space, where nothing names them.

use std::io;

use super::request::Request;
use crate::Shape;
use crate::io::fault::refuse;

/// An axis this short may be grey and alpha, RGB or RGBA.
const MOST_COLOURS: usize = 4;

/// Indices into an array's shape. An axis that is in no field has length 1.
pub(in crate::io) struct Axes {
    /// Slowest first.
    pub space: Vec<usize>,
    pub channel: Option<usize>,
    pub time: Option<usize>,
}

impl Axes {
    /// From the `lengths` alone. Channels lie at one end, and only if there is an axis to spare or
    /// the request asks for one.
    pub fn guess(lengths: &[usize], request: &Request) -> io::Result<Self> {
        let mut space: Vec<usize> = (0..lengths.len()).collect();
        while space.len() > 3
            && let Some(unit) = space.iter().position(|&axis| lengths[axis] == 1)
        {
            space.remove(unit);
        }
        let asked = request.channel.is_some();
        let channel = match space.iter().map(|&axis| lengths[axis]).collect::<Vec<_>>()[..] {
            [_, _, last] if asked && last <= MOST_COLOURS => space.pop(),
            [first, _, _] if asked && first <= MOST_COLOURS => Some(space.remove(0)),
            [first, _, _, last] if last <= MOST_COLOURS || last < first => space.pop(),
            [_, _, _, _] => Some(space.remove(0)),
            [_, _, _] if asked => refuse!(
                |spelling| "neither end of the array's shape looks like channels; drop {}",
                spelling.option("channel")
            ),
            _ => None,
        };
        Ok(Self {
            space,
            channel,
            time: None,
        })
    }

    /// The lengths in space, slowest first.
    pub fn extent(&self, lengths: &[usize]) -> Vec<usize> {
        self.space.iter().map(|&axis| lengths[axis]).collect()
    }

    /// The shape whose x is the last axis in space.
    pub fn shape(&self, lengths: &[usize]) -> io::Result<Shape> {
        match self.extent(lengths)[..] {
            [height, width] => Ok(Shape::image(width, height)),
            [depth, height, width] => Ok(Shape::volume(width, height, depth)),
            _ => refuse!(
                "an array of {} axes is no image or volume; save one with 2 or 3",
                self.space.len()
            ),
        }
    }
}

/// Whether an array with these axes, slowest first, may be a picture with its channels at one end.
pub(in crate::io) fn may_be_colour(axes: &[usize]) -> bool {
    matches!(*axes, [height, width, 1..=MOST_COLOURS] | [2..=MOST_COLOURS, height, width]
        if height.min(width) > 4 * MOST_COLOURS)
}

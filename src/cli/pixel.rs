//! The value of `--root`.

use std::str::FromStr;

use wirethin::{Error, Shape};

/// Two or three pixel indices, x first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pixel {
    x: f64,
    y: f64,
    z: Option<f64>,
}

impl Pixel {
    /// Fails if z is missing and there is more than one slice to choose from.
    pub fn within(self, shape: Shape) -> Result<[f64; 3], Error> {
        match self.z {
            None if shape.depth() > 1 => Err(Error::InvalidOption(format!(
                "the input is a {shape} volume; give --root X,Y,Z"
            ))),
            z => Ok([self.x, self.y, z.unwrap_or(0.0)]),
        }
    }
}

impl FromStr for Pixel {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let index = |text: &str| text.trim().parse().ok().filter(|it: &f64| it.is_finite());
        let indices: Option<Vec<f64>> = text.split(',').map(index).collect();
        match indices.as_deref() {
            Some(&[x, y]) => Ok(Self { x, y, z: None }),
            Some(&[x, y, z]) => Ok(Self { x, y, z: Some(z) }),
            _ => Err("give two or three pixel indices, x first, as in 120,45"),
        }
    }
}

//! What a file that was read means for a job.

use super::Pipeline;
use crate::Error;
use crate::io::{self, Geometry, Loaded};

impl<'a> Pipeline<'a> {
    /// Takes the [spacing](Self::spacing) and its unit from a file's geometry.
    pub fn geometry(mut self, geometry: &'a Geometry) -> Self {
        self.unit = geometry.unit();
        self.spacing(geometry.spacing())
    }

    /// A file's geometry with other pixel sizes; see [`Geometry::respaced`].
    ///
    /// # Errors
    /// If the sizes are not positive, or there are only two for a volume that is worked on in 3-D.
    pub fn respace(
        &self,
        loaded: &Loaded,
        sizes: &[f64],
        unit: Option<&str>,
    ) -> Result<Geometry, Error> {
        let shape = loaded.mask.shape();
        if sizes.len() < 3 && !self.is_planar(shape) {
            return Err(Error::InvalidOption(format!(
                "a {shape} volume needs a spacing along z too; give three sizes"
            )));
        }
        loaded.geometry.respaced(sizes, unit).ok_or_else(|| {
            Error::InvalidOption(format!(
                "{sizes:?} is no spacing; give two or three positive sizes"
            ))
        })
    }

    /// Those of the reader's warnings that still hold with these options.
    pub fn file_warnings<'l>(&self, loaded: &'l Loaded) -> Vec<&'l io::Warning> {
        let is_moot = |warning| self.slices == Some(true) && warning == &io::Warning::Pages;
        loaded.warnings.iter().filter(|it| !is_moot(*it)).collect()
    }
}

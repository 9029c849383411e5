//! What a file that was read means for a job.

use super::Pipeline;
use crate::io::{self, Geometry, Loaded};

impl<'a> Pipeline<'a> {
    /// Takes the [spacing](Self::spacing) and its unit from a file's geometry.
    pub fn geometry(mut self, geometry: &'a Geometry) -> Self {
        self.unit = geometry.unit();
        self.spacing(geometry.spacing())
    }

    /// Those of the reader's warnings that still hold with these options.
    pub fn file_warnings<'l>(&self, loaded: &'l Loaded) -> Vec<&'l io::Warning> {
        let is_moot = |warning| self.slices == Some(true) && warning == &io::Warning::Pages;
        loaded.warnings.iter().filter(|it| !is_moot(*it)).collect()
    }
}

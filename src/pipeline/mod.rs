//! The whole job: a mask or labels go in, and the skeleton comes out with its measurements.
//!
//! The command and the Python package are both written over this module, so every default and every
//! warning is here, once. The stages run in this order, each if it was asked for:
//! clean, thin, refine, measure, validate.
//!
//! ```
//! use wirethin::Bitmap;
//! use wirethin::pipeline::Pipeline;
//!
//! let road = Bitmap::from_fn(40, 9, |_, _| true);
//! let output = Pipeline::new().spacing([0.5; 3]).trace(true).run(&road)?;
//!
//! let graph = output.graph.expect("tracing was asked for");
//! assert_eq!(graph.branches()[0].length, 15.5);
//! assert!(output.warnings.is_empty());
//! # Ok::<(), wirethin::Error>(())
//! ```

mod batch;
mod centerlines;
#[cfg(feature = "io")]
mod files;
mod input;
mod jobs;
mod labels;
mod options;
mod output;
mod pixels;
mod plan;
mod stages;
pub(crate) mod validation;
mod warning;

pub use batch::BatchOutput;
pub use input::Input;
pub use options::{Pipeline, Stage};
pub use output::{Output, Times};
pub use plan::Plan;
pub use warning::Warning;

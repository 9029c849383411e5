//! Sub-pixel centre lines, with true lengths, radii and junctions.
//!
//! A pixel skeleton measures badly: its staircase is too long, it lies half a pixel off, and it splits
//! each crossing in two. Here it is only the first guess. Smooth tubes are fitted to the object's
//! outline, and spurs and crossings are judged by the local thickness, so there is nothing to tune.
//!
//! ```
//! use wirethin::Bitmap;
//! use wirethin::pipeline::Pipeline;
//!
//! // A stroke of radius 4 with round caps, whose axis is 100 long.
//! let stroke = Bitmap::from_fn(110, 90, |x, y| {
//!     let [x, y] = [x as f64 - 10.0, y as f64 - 10.0];
//!     let along = (0.8 * x + 0.6 * y).clamp(0.0, 100.0);
//!     (x - 0.8 * along).hypot(y - 0.6 * along) < 4.0
//! });
//! let output = Pipeline::new().centerlines(true).run(&stroke)?;
//!
//! let lines = output.centerlines.expect("they were asked for");
//! assert_eq!(lines.branches().len(), 1);
//! assert!((lines.length() - 100.0).abs() < 0.5);
//! assert!((lines.branches()[0].mean_radius - 4.0).abs() < 0.15);
//! # Ok::<(), wirethin::Error>(())
//! ```

mod ball;
mod corners;
mod crossings;
mod ends;
mod fit;
mod gaps;
mod graph;
mod measure;
mod network;
mod noise;
mod object;
mod parallel;
mod roots;
mod scale;
mod seed;
mod spurs;
mod steps;
mod trust;

pub use graph::{Branch, Centerlines, Node, Root, Site};
pub(crate) use scale::Scale;
pub(crate) use steps::{Fitter, Piece};

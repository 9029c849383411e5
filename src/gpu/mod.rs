//! Thinning with WGSL compute shaders, through wgpu.
//!
//! | The pixels are | Call |
//! | --- | --- |
//! | in main memory | [`thin`], or [`Context::thin`] and [`Context::thin_async`] on a device that you choose |
//! | in a texture or a buffer of your own device | [`DeviceThinner`] |
//!
//! Every result comes with proof that the device did all the work. A device that drops some, or is
//! lost, gives [`Error::Device`] and never wrong pixels. Only what [`DeviceThinner::record`] leaves to its
//! caller to submit has no such proof.

// From the bottom up: a `Context` is a device and its caches. A `Session` is one call's use of it.
// `tiles` and `lee` are the two engines, `driver` is the loop that steps either, and `resident` feeds
// them from the caller's textures and buffers.
mod adapter;
mod context;
mod driver;
mod lee;
mod pool;
mod program;
mod region;
mod resident;
mod session;
mod shaders;
mod shared;
mod tiles;

pub use adapter::{Adapter, adapters};
pub use context::Context;
pub use resident::{DeviceThinner, Pixels, Sample};
/// The version of wgpu whose device [`Context::from_device`] takes. Build the device through this path:
/// it is the one part of the API that follows wgpu's own releases.
pub use wgpu;

pub use crate::thinner::shortcuts::on_gpu as thin;

pub(crate) use program::Program;
pub(crate) use session::Wait;

use crate::job::{Job, Outcome};
use crate::{Error, Mask};
use session::Session;

// The shaders see each 64-bit word of a mask as two halves, the low one first.
const _: () = assert!(
    cfg!(target_endian = "little"),
    "wirethin needs a little-endian target"
);

/// Thins `mask` in place. After a fault it is as it was, so that the CPU can take over.
pub(crate) async fn run(
    context: &Context,
    program: &Program,
    mask: &mut Mask,
    job: &Job<'_>,
    wait: Wait,
) -> Result<Outcome, Error> {
    let mut session = Session::new(context, wait)?;
    match program {
        Program::Tiles(rule) => tiles::thin(&mut session, rule, mask, job).await,
        Program::Lee(variant) => lee::thin(&mut session, *variant, mask, job).await,
    }
}

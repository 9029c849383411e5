//! Progress and cancellation.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::Error;

#[derive(Clone, Copy, Default)]
pub(super) struct Watch<'a> {
    pub progress: Option<&'a (dyn Fn(f64) + Sync)>,
    pub cancel: Option<&'a AtomicBool>,
}

impl Watch<'_> {
    /// Reports the share done, and fails if the work was cancelled.
    pub fn report(&self, done: u64, total: u64) -> io::Result<()> {
        if let Some(progress) = self.progress {
            progress((done as f64 / total.max(1) as f64).min(1.0));
        }
        match self.cancel {
            Some(cancel) if cancel.load(Ordering::Relaxed) => {
                Err(io::Error::other(Error::Cancelled))
            }
            _ => Ok(()),
        }
    }
}

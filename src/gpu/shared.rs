//! The context that calls without one of their own share. Only this file knows of processes.

use std::sync::{Arc, Mutex};

use super::context::{Context, lock};
use crate::Error;

struct Opened {
    process: u32,
    context: Result<Context, Error>,
}

impl Opened {
    /// After a fork the driver's threads are gone: the parent's device can be neither used nor dropped.
    fn is_inherited(&self) -> bool {
        self.process != process_id()
    }
}

/// A browser has no processes, and panics when asked for one.
fn process_id() -> u32 {
    if cfg!(target_family = "wasm") {
        return 0;
    }
    std::process::id()
}

static SHARED: Mutex<Option<Opened>> = Mutex::new(None);

impl Context {
    /// The shared context, opened at the first call. A failure is remembered too.
    pub(crate) fn shared() -> Result<Self, Error> {
        let mut slot = lock(&SHARED);
        std::mem::forget(slot.take_if(|opened| opened.is_inherited()));
        let open = || Opened {
            process: process_id(),
            context: Self::new(),
        };
        slot.get_or_insert_with(open).context.clone()
    }

    /// Whether this process has already paid for [`Context::shared`].
    pub(crate) fn shared_is_open() -> bool {
        SHARED
            .try_lock()
            .is_ok_and(|slot| slot.as_ref().is_some_and(|opened| !opened.is_inherited()))
    }

    /// If this is the shared context, the next call opens a fresh one.
    pub(crate) fn retire(&self) {
        let is_this = |shared: &Self| Arc::ptr_eq(&shared.0, &self.0);
        lock(&SHARED).take_if(|opened| opened.context.as_ref().is_ok_and(is_this));
    }
}

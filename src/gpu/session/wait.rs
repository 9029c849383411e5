//! Waiting for the device. This is the only place where the blocking calls differ from the async ones.

use std::future::poll_fn;
use std::sync::{Arc, Mutex};
use std::task::{Poll, Waker};

use wgpu::{Buffer, Device, MapMode};

use super::faults::lost;
use crate::Error;
use crate::gpu::context::lock;

/// What a call does while the device works.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wait {
    /// Sleeps in the driver.
    Block,
    /// Returns to the executor.
    Yield,
}

/// A browser does the device's work only after the call has returned to its event loop.
pub(in crate::gpu) const CAN_BLOCK: bool = cfg!(not(target_family = "wasm"));

/// Buffers on their way to being mapped, which happens once the commands that use them have run.
pub(super) struct Mapping(Arc<Mutex<State>>);

struct State {
    outstanding: usize,
    has_failed: bool,
    waker: Option<Waker>,
}

pub(super) fn map(readback: &Buffer, staging: &[Buffer]) -> Mapping {
    let state = Arc::new(Mutex::new(State {
        outstanding: 1 + staging.len(),
        has_failed: false,
        waker: None,
    }));
    let writable = staging.iter().map(|buffer| (buffer, MapMode::Write));
    for (buffer, mode) in writable.chain([(readback, MapMode::Read)]) {
        let state = Arc::clone(&state);
        buffer.map_async(mode, .., move |result| {
            let waker = {
                let mut state = lock(&state);
                state.outstanding -= 1;
                state.has_failed |= result.is_err();
                state.waker.take()
            };
            waker.into_iter().for_each(Waker::wake);
        });
    }
    Mapping(state)
}

impl Mapping {
    pub async fn done(self, device: &Device, wait: Wait) -> Result<(), Error> {
        let mut poller = Poller::new();
        poll_fn(|task| {
            poller.poll(device, wait, task.waker())?;
            let mut state = lock(&self.0);
            if state.has_failed {
                Poll::Ready(Err(lost()))
            } else if state.outstanding == 0 {
                Poll::Ready(Ok(()))
            } else {
                state.waker = Some(task.waker().clone());
                Poll::Pending
            }
        })
        .await
    }
}

#[cfg(not(target_family = "wasm"))]
use native::Poller;

/// Native wgpu runs callbacks only when the device is polled, so the waiting task must do that itself.
#[cfg(not(target_family = "wasm"))]
mod native {
    use std::task::Waker;
    use std::time::{Duration, Instant};

    use wgpu::Device;
    use wgpu::wgt::PollType;

    use super::{Wait, lost};
    use crate::Error;

    /// A submission is sized to take a fraction of a second, or a few on a software driver, so a
    /// device this late has hung.
    const TIMEOUT: Duration = Duration::from_secs(120);
    /// The longest sleep in the driver. A longer gap between two polls is not the device's doing: the
    /// process was suspended, or the executor was busy.
    const LONGEST_POLL: Duration = Duration::from_secs(1);

    pub struct Poller {
        last_poll: Instant,
        waited: Duration,
    }

    impl Poller {
        pub fn new() -> Self {
            Self {
                last_poll: Instant::now(),
                waited: Duration::ZERO,
            }
        }

        /// Lets the device run its callbacks, and asks to be polled again.
        pub fn poll(&mut self, device: &Device, wait: Wait, waker: &Waker) -> Result<(), Error> {
            let previous_poll = std::mem::replace(&mut self.last_poll, Instant::now());
            self.waited += LONGEST_POLL.min(self.last_poll - previous_poll);
            if self.waited > TIMEOUT {
                let seconds = TIMEOUT.as_secs();
                return Err(Error::Device(format!("no answer came in {seconds} s")));
            }
            // `Device::poll` panics when the device is lost; the layer beneath it returns the error.
            // An error that the upper layer would return only says that the sleep ended first.
            match device.as_core().map(|core| core.poll(poll_type(wait))) {
                Some(Err(error)) if error.to_poll_error().is_none() => return Err(lost()),
                Some(_) => {}
                None => drop(device.poll(poll_type(wait))),
            }
            waker.wake_by_ref();
            Ok(())
        }
    }

    fn poll_type<T>(wait: Wait) -> PollType<T> {
        match wait {
            Wait::Block => PollType::Wait {
                submission_index: None,
                timeout: Some(LONGEST_POLL),
            },
            Wait::Yield => PollType::Poll,
        }
    }
}

/// A browser runs the callbacks by itself, and loses a device that hangs.
#[cfg(target_family = "wasm")]
struct Poller;

#[cfg(target_family = "wasm")]
impl Poller {
    fn new() -> Self {
        Self
    }

    fn poll(&mut self, _: &Device, _: Wait, _: &Waker) -> Result<(), Error> {
        Ok(())
    }
}

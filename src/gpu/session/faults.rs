//! Turning wgpu's faults into errors. Left alone, wgpu panics at them.

use std::pin::Pin;
use std::task::{Context, Poll, Waker};

use wgpu::{Device, ErrorFilter};

use crate::Error;

/// What an error scope caught.
trait Verdict: Future<Output = Option<wgpu::Error>> + wgpu::WasmNotSend {}
impl<T: Future<Output = Option<wgpu::Error>> + wgpu::WasmNotSend> Verdict for T {}

/// The verdicts that have not arrived yet. Native wgpu gives them at once, and a browser later.
#[derive(Default)]
pub(super) struct Faults {
    awaited: Vec<Pin<Box<dyn Verdict>>>,
}

impl Faults {
    /// Makes `calls` inside error scopes. Scopes belong to a thread and a task can move between
    /// threads, so none may stay open across an `await`.
    pub fn catch<T>(
        &mut self,
        device: &Device,
        calls: impl FnOnce(&Device) -> T,
    ) -> Result<T, Error> {
        let validation = device.push_error_scope(ErrorFilter::Validation);
        let internal = device.push_error_scope(ErrorFilter::Internal);
        let memory = device.push_error_scope(ErrorFilter::OutOfMemory);
        let value = calls(device);
        // Running out of memory is reported first, since it makes later calls invalid.
        for verdict in [memory.pop(), internal.pop(), validation.pop()] {
            let mut verdict = Box::pin(verdict);
            match (verdict.as_mut()).poll(&mut Context::from_waker(Waker::noop())) {
                Poll::Ready(Some(fault)) => return Err(to_error(&fault)),
                Poll::Ready(None) => {}
                Poll::Pending => self.awaited.push(verdict),
            }
        }
        Ok(value)
    }

    /// Waits for the late verdicts, and reports the first fault.
    pub async fn settle(&mut self) -> Result<(), Error> {
        for verdict in std::mem::take(&mut self.awaited) {
            if let Some(fault) = verdict.await {
                return Err(to_error(&fault));
            }
        }
        Ok(())
    }
}

fn to_error(fault: &wgpu::Error) -> Error {
    if matches!(fault, wgpu::Error::OutOfMemory { .. }) {
        return Error::DeviceMemory;
    }
    let lines = fault.to_string();
    Error::Device(lines.split_whitespace().collect::<Vec<_>>().join(" "))
}

pub(super) fn lost() -> Error {
    Error::Device("the device was lost".into())
}

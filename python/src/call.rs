//! Running library code without the GIL, while the calling thread answers Ctrl-C.

use std::io::{self, ErrorKind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use rayon::ThreadPool;
use wirethin::{Error, Shape, Spelling};

use crate::process::Process;

/// Up to this many packed words, a call is over too soon to need Ctrl-C or to pay for another thread.
const BRIEF: usize = 1 << 12;
/// Up to this many, the library never reaches for rayon's global pool, which a fork leaves dead.
const SINGLE_THREADED: usize = 1 << 7;
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// What the work and the calling thread share.
#[derive(Default)]
pub struct Watch {
    pub cancel: AtomicBool,
    pub iterations: AtomicU64,
}

/// How to run one call.
pub struct Call<'a> {
    /// `None` if the work may be long, whatever its size.
    pub shape: Option<Shape>,
    pub threads: Option<usize>,
    pub progress: Option<&'a Py<PyAny>>,
}

impl Call<'_> {
    pub fn on(shape: Shape) -> Self {
        Self {
            shape: Some(shape),
            ..Self::long()
        }
    }

    pub fn long() -> Self {
        Self {
            shape: None,
            threads: None,
            progress: None,
        }
    }

    /// Whether the input is too small for a GPU to pay.
    pub fn is_brief(&self) -> bool {
        self.words() <= BRIEF
    }

    pub fn run<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Watch) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let process = Process::current(py);
        let watch = Watch::default();
        let limit = if process.is_forked || self.threads.is_some() {
            SINGLE_THREADED
        } else {
            BRIEF
        };
        if self.words() <= limit {
            return py.detach(|| work(&watch)).map_err(exception);
        }
        process.with_pool(py, self.threads, |pool| {
            py.detach(|| self.supervise(pool, &watch, work))
        })?
    }

    /// Waits for `work` on `pool`, and cancels it if Python raises an exception meanwhile.
    fn supervise<T: Send>(
        &self,
        pool: &ThreadPool,
        watch: &Watch,
        work: impl FnOnce(&Watch) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let result = pool.in_place_scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            scope.spawn(move |_| drop(sender.send(work(watch))));
            loop {
                match receiver.recv_timeout(SIGNAL_INTERVAL) {
                    Ok(result) => return Some(result.map_err(exception)),
                    // The scope passes the panic on.
                    Err(RecvTimeoutError::Disconnected) => return None,
                    Err(RecvTimeoutError::Timeout) => {}
                }
                if let Some(Err(raised)) = Python::try_attach(|py| self.attend(py, watch)) {
                    watch.cancel.store(true, Ordering::Relaxed);
                    return Some(Err(raised));
                }
            }
        });
        result.expect("work that does not panic sends its result")
    }

    fn attend(&self, py: Python<'_>, watch: &Watch) -> PyResult<()> {
        py.check_signals()?;
        if let Some(progress) = self.progress {
            progress.call1(py, (watch.iterations.load(Ordering::Relaxed),))?;
        }
        Ok(())
    }

    fn words(&self) -> usize {
        self.shape.map_or(usize::MAX, |shape| {
            let rows = shape.height() * shape.depth();
            shape.width().div_ceil(64).saturating_mul(rows)
        })
    }
}

/// The library's message, in the exception that Python code expects for its kind.
pub fn exception(error: Error) -> PyErr {
    let message = error.spelled(Spelling::Keywords);
    match error {
        Error::OutOfMemory { .. } | Error::DeviceMemory => PyMemoryError::new_err(message),
        Error::NoAdapter | Error::Device(_) | Error::Cancelled => PyRuntimeError::new_err(message),
        Error::File { kind, .. } => match kind {
            // The fault is in what the file holds, or is to hold.
            ErrorKind::InvalidData | ErrorKind::InvalidInput | ErrorKind::UnexpectedEof => {
                PyValueError::new_err(message)
            }
            // PyO3 picks the subclass of `OSError`, or `MemoryError`.
            _ => io::Error::new(kind, message).into(),
        },
        _ => PyValueError::new_err(message),
    }
}

//! The compiled part of the JavaScript package. It converts arguments, calls [`wirethin::pipeline`] and
//! converts the results. `web/lib` checks the arguments' types first, and is what users import.

#![cfg(target_family = "wasm")]

mod files;
mod gpu;
mod job;
mod options;
mod results;
mod source;

use js_sys::{Function, Uint8Array};
use wasm_bindgen::prelude::*;
use wirethin::{Algo, Spelling};

use job::Job;
use options::in_camel_case;

/// Reads the foreground, and thins nothing.
#[wasm_bindgen]
pub fn read(source: JsValue, bytes: &Uint8Array, options: JsValue) -> Result<JsValue, Failure> {
    let job = Job::read(source, bytes, options)?;
    results::to_js(&results::Foreground::of(&job))
}

/// Runs a job on the CPU.
#[wasm_bindgen]
pub fn run(source: JsValue, bytes: &Uint8Array, options: JsValue) -> Result<JsValue, Failure> {
    let job = Job::read(source, bytes, options)?;
    let output = job.pipeline()?.run(&job.loaded.mask)?;
    results::to_js(&results::Thinned::of(&job, &output)?)
}

/// What there is to choose from.
#[wasm_bindgen]
pub fn algorithms() -> Result<JsValue, Failure> {
    results::to_js(&Vec::from_iter(
        Algo::ALL.iter().map(results::Algorithm::of),
    ))
}

/// Has `report` called with the message of a panic. One in an async call would leave its promise
/// unsettled for ever.
#[wasm_bindgen(js_name = onPanic)]
pub fn on_panic(report: Function) {
    std::panic::set_hook(Box::new(move |panic| {
        let _ = report.call1(&JsValue::NULL, &panic.to_string().into());
    }));
}

/// A message that is thrown as an `Error`.
pub struct Failure(String);

impl From<wirethin::Error> for Failure {
    fn from(error: wirethin::Error) -> Self {
        Self(in_camel_case(error.spelled(Spelling::Plain)))
    }
}

impl From<serde_wasm_bindgen::Error> for Failure {
    fn from(error: serde_wasm_bindgen::Error) -> Self {
        Self(error.to_string())
    }
}

impl From<Failure> for JsValue {
    fn from(failure: Failure) -> Self {
        JsError::new(&failure.0).into()
    }
}

//! An input that has been read, and what to do with it.

use js_sys::Uint8Array;
use serde_wasm_bindgen::from_value;
use wasm_bindgen::JsValue;
use wirethin::io::{Loaded, Warning};
use wirethin::pipeline::Pipeline;
use wirethin::{Error, Spelling};

use crate::Failure;
use crate::options::Options;
use crate::source::Source;

pub struct Job {
    pub loaded: Loaded,
    pub options: Options,
    /// What the reader doubts about the input.
    pub warnings: Vec<String>,
}

impl Job {
    pub fn read(source: JsValue, bytes: &Uint8Array, options: JsValue) -> Result<Self, Failure> {
        let source: Source = from_value(source)?;
        let options: Options = from_value(options)?;
        let pipeline = options.pipeline()?;

        let file = source.to_file(bytes)?;
        let mut loaded = options.reader()?.read_bytes(source.name(), &file)?;
        if let Some(sizes) = &options.spacing {
            loaded.geometry = pipeline.respace(&loaded, sizes, None)?;
        }
        // An array is a mask as its maker meant it, however much of it is foreground.
        let is_moot = |warning: &Warning| {
            matches!(source, Source::Array { .. })
                && matches!(warning, Warning::Empty | Warning::MostlyForeground { .. })
        };
        let warnings = (pipeline.file_warnings(&loaded).into_iter())
            .filter(|warning| !is_moot(warning))
            .map(|warning| warning.spelled(Spelling::Plain))
            .collect();
        Ok(Self {
            loaded,
            options,
            warnings,
        })
    }

    pub fn pipeline(&self) -> Result<Pipeline<'_>, Error> {
        Ok(self.options.pipeline()?.geometry(&self.loaded.geometry))
    }
}

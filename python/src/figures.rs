//! What Python hears about a run, beside its result.

use std::collections::BTreeMap;
use std::time::Instant;

use pyo3::prelude::*;
use wirethin::analysis::Cleaned;
use wirethin::pipeline::{Output, Warning};
use wirethin::{Algo, Error, Spelling, Stats};

/// The fields of `wirethin.Stats`, and the warnings.
#[derive(IntoPyObject)]
pub struct Figures {
    algo: &'static str,
    backend: &'static str,
    fallback: Option<String>,
    iterations: u64,
    foreground: u64,
    skeleton: u64,
    objects_removed: u64,
    pixels_removed: u64,
    holes_filled: u64,
    pixels_filled: u64,
    seconds: f64,
    work: BTreeMap<&'static str, u64>,
    warnings: Vec<String>,
}

impl Figures {
    /// `start` is when the call got its arrays.
    pub fn of(output: &Output, start: Instant) -> Self {
        Self::new(
            output.algo,
            &output.stats,
            output.cleaned,
            &output.warnings,
            start,
        )
    }

    pub fn new(
        algo: Algo,
        stats: &Stats,
        cleaned: Option<Cleaned>,
        warnings: &[Warning],
        start: Instant,
    ) -> Self {
        let cleaned = cleaned.unwrap_or_default();
        let work = stats.work;
        Self {
            algo: algo.name(),
            backend: stats.backend.name(),
            fallback: stats.fallback.as_ref().map(Error::to_string),
            iterations: stats.iterations,
            foreground: stats.foreground,
            skeleton: stats.skeleton,
            objects_removed: cleaned.objects_removed,
            pixels_removed: cleaned.pixels_removed,
            holes_filled: cleaned.holes_filled,
            pixels_filled: cleaned.pixels_filled,
            seconds: start.elapsed().as_secs_f64(),
            work: BTreeMap::from([
                ("passes", work.passes),
                ("words_evaluated", work.words_evaluated),
                ("dispatches", work.dispatches),
                ("round_trips", work.round_trips),
                ("bytes_uploaded", work.bytes_uploaded),
                ("bytes_read_back", work.bytes_read_back),
            ]),
            warnings: advice(warnings),
        }
    }
}

/// The warnings in Python's words. A fallback is left out, since it has a field and a category of its
/// own.
pub fn advice(warnings: &[Warning]) -> Vec<String> {
    warnings
        .iter()
        .filter(|warning| !matches!(warning, Warning::Fallback(_)))
        .map(|warning| warning.spelled(Spelling::Keywords))
        .collect()
}

//! The options of a call. What is absent is left to the library's default.

use std::str::FromStr;

use serde::Deserialize;
use wirethin::Error;
use wirethin::io::{Reader, Threshold};
use wirethin::pipeline::Pipeline;

/// A result takes a byte a pixel, in a memory of at most 4 GiB.
const MAX_PIXELS: u64 = 1 << 30;

/// `web/lib/types.d.ts` describes the fields. Those that take a number or a name arrive as text.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Options {
    threshold: Option<String>,
    invert: bool,
    label: Option<i64>,
    channel: Option<usize>,
    stack: bool,
    max_pixels: Option<u64>,
    pub spacing: Option<Vec<f64>>,

    algo: Option<String>,
    backend: Option<String>,
    slices: Option<bool>,
    fill_holes: Option<String>,
    min_object: Option<u64>,
    max_iterations: Option<u64>,
    min_branch: Option<f64>,
    reach_edge: bool,

    centerlines: bool,
    close_gaps: Option<f64>,
    extend_ends: bool,
    root: Option<[f64; 3]>,

    /// The extensions of the files to write.
    pub files: Vec<String>,
}

impl Options {
    pub fn reader(&self) -> Result<Reader<'static>, Error> {
        Ok(Reader::new()
            .threshold(parse(&self.threshold)?.unwrap_or(Threshold::Auto))
            .invert(self.invert)
            .label(self.label)
            .channel(self.channel)
            .stack(self.stack)
            .max_pixels(self.max_pixels.unwrap_or(MAX_PIXELS)))
    }

    pub fn pipeline(&self) -> Result<Pipeline<'static>, Error> {
        let needs_graph = self.files.iter().any(|it| crate::files::is_graph(it));
        Ok(Pipeline::new()
            .algo(parse(&self.algo)?)
            .backend(parse(&self.backend)?)
            .slices(self.slices)
            .fill_holes(parse(&self.fill_holes)?)
            .min_object(self.min_object)
            .max_iterations(self.max_iterations)
            .min_branch(self.min_branch)
            .reach_edge(self.reach_edge)
            .trace(needs_graph && !self.centerlines)
            .centerlines(self.centerlines)
            .close_gaps(self.close_gaps)
            .extend_ends(self.extend_ends)
            .root(self.root))
    }
}

/// The library's message, with the options that it names as JavaScript spells them.
pub fn in_camel_case(message: String) -> String {
    let names = [
        ("`fill_holes`", "`fillHoles`"),
        ("`max_pixels`", "`maxPixels`"),
        ("`min_branch`", "`minBranch`"),
        ("`min_object`", "`minObject`"),
    ];
    (names.into_iter()).fold(message, |message, (snake, camel)| {
        message.replace(snake, camel)
    })
}

fn parse<T: FromStr<Err = Error>>(text: &Option<String>) -> Result<Option<T>, Error> {
    text.as_deref().map(str::parse).transpose()
}

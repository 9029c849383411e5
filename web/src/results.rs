//! Results as plain JavaScript objects, which `web/lib/types.d.ts` describes.
//!
//! They hold copies, so nothing needs freeing and a worker can post them as they are.

use std::collections::BTreeMap;

use js_sys::{Float32Array, Float64Array, Uint8Array};
use serde::Serialize;
use serde_wasm_bindgen::{Serializer, preserve};
use wasm_bindgen::JsValue;
use wirethin::centerlines::Centerlines;
use wirethin::io::Geometry;
use wirethin::pipeline::Output;
use wirethin::{Algo, Mask, Spelling};

use crate::job::Job;
use crate::options::in_camel_case;
use crate::{Failure, files};

pub fn to_js(value: &impl Serialize) -> Result<JsValue, Failure> {
    Ok(value.serialize(&Serializer::json_compatible())?)
}

/// A typed array, which passes through as it is.
#[derive(Serialize)]
#[serde(transparent)]
struct Typed(#[serde(with = "preserve")] JsValue);

impl Typed {
    fn bytes(bytes: &[u8]) -> Self {
        Self(Uint8Array::from(bytes).into())
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Algorithm {
    name: &'static str,
    summary: &'static str,
    keeps_topology: bool,
    keeps_sheets: bool,
    thins_volumes: bool,
    runs_on_gpu: bool,
}

impl Algorithm {
    pub fn of(algo: &Algo) -> Self {
        Self {
            name: algo.name(),
            summary: algo.summary(),
            keeps_topology: algo.keeps_topology(),
            keeps_sheets: algo.keeps_sheets(),
            thins_volumes: algo.thins_volumes(),
            runs_on_gpu: !algo.is_sequential(),
        }
    }
}

#[derive(Serialize)]
struct Pixels {
    data: Typed,
    width: usize,
    height: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    depth: Option<usize>,
    count: u64,
    spacing: [f64; 3],
    unit: Option<String>,
}

impl Pixels {
    fn of(mask: &Mask, geometry: &Geometry) -> Self {
        let shape = mask.shape();
        Self {
            data: Typed::bytes(&mask.to_bytes(1)),
            width: shape.width(),
            height: shape.height(),
            depth: shape.is_volume().then_some(shape.depth()),
            count: mask.count(),
            spacing: geometry.spacing().unwrap_or([1.0; 3]),
            unit: geometry.unit().map(String::from),
        }
    }
}

#[derive(Serialize)]
pub struct Foreground<'a> {
    #[serde(flatten)]
    pixels: Pixels,
    rule: String,
    sample: String,
    warnings: &'a [String],
}

impl<'a> Foreground<'a> {
    pub fn of(job: &'a Job) -> Self {
        let loaded = &job.loaded;
        Self {
            pixels: Pixels::of(&loaded.mask, &loaded.geometry),
            rule: loaded.rule.to_string(),
            sample: format!("{:?}", loaded.sample).to_lowercase(),
            warnings: &job.warnings,
        }
    }
}

#[derive(Serialize)]
pub struct Thinned<'a> {
    #[serde(flatten)]
    pixels: Pixels,
    algo: &'static str,
    backend: &'static str,
    iterations: u64,
    milliseconds: f64,
    #[serde(flatten)]
    lines: Option<Lines>,
    files: BTreeMap<&'a str, Typed>,
    warnings: Vec<String>,
}

impl<'a> Thinned<'a> {
    pub fn of(job: &'a Job, output: &Output) -> Result<Self, Failure> {
        let geometry = &job.loaded.geometry;
        let mut warnings = job.warnings.clone();
        let advice = output.warnings.iter().map(|it| it.spelled(Spelling::Plain));
        warnings.extend(advice.map(in_camel_case));

        let mut files = BTreeMap::new();
        for extension in &job.options.files {
            let (bytes, left_out) = files::write(extension, output, geometry)?;
            files.insert(extension.as_str(), Typed::bytes(&bytes));
            warnings.extend(left_out.iter().map(ToString::to_string));
        }
        Ok(Self {
            pixels: Pixels::of(&output.skeleton, geometry),
            algo: output.algo.name(),
            backend: output.stats.backend.name(),
            iterations: output.stats.iterations,
            milliseconds: output.stats.elapsed.as_secs_f64() * 1e3,
            lines: output.centerlines.as_ref().map(Lines::of),
            files,
            warnings,
        })
    }
}

#[derive(Serialize)]
struct Lines {
    nodes: Vec<Node>,
    branches: Vec<Branch>,
    length: f64,
}

#[derive(Serialize)]
struct Node {
    kind: &'static str,
    position: [f64; 3],
    degree: usize,
    radius: f32,
    component: usize,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Branch {
    source: usize,
    target: usize,
    points: Typed,
    radii: Typed,
    length: f64,
    chord: f64,
    tortuosity: Option<f64>,
    mean_radius: f32,
    min_radius: f32,
    max_radius: f32,
    component: usize,
    order: usize,
}

impl Lines {
    fn of(lines: &Centerlines) -> Self {
        let nodes = lines.nodes().iter().map(|node| Node {
            kind: node.kind.name(),
            position: node.position,
            degree: node.degree,
            radius: node.radius,
            component: node.component,
        });
        // The branches are views of two arrays, which are far quicker to make and to post than one each.
        let points = Float64Array::from(lines.points().as_flattened());
        let radii = Float32Array::from(lines.radii());
        let branches = lines.branches().iter().map(|branch| {
            let start = branch.span.start as u32;
            let end = branch.span.end as u32;
            Branch {
                source: branch.source,
                target: branch.target,
                points: Typed(points.subarray(3 * start, 3 * end).into()),
                radii: Typed(radii.subarray(start, end).into()),
                length: branch.length,
                chord: branch.chord,
                tortuosity: branch.tortuosity,
                mean_radius: branch.mean_radius,
                min_radius: branch.min_radius,
                max_radius: branch.max_radius,
                component: branch.component,
                order: branch.order,
            }
        });
        Self {
            nodes: nodes.collect(),
            branches: branches.collect(),
            length: lines.length(),
        }
    }
}

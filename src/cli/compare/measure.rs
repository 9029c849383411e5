//! The figures of one algorithm on one input. The field names are those of `--json`.

use std::borrow::Cow;
use std::collections::HashMap;
use std::time::Duration;

use serde::Serialize;
use wirethin::analysis::{Metrics, Topology, Traits};
use wirethin::pipeline::{Output, Pipeline};
use wirethin::{Algo, Backend, Connectivity, Error, Mask};

use crate::cli::record::InputRecord;

/// Runs are repeated until they have taken this long, or there have been this many.
const ENOUGH_TIME: Duration = Duration::from_millis(100);
const ENOUGH_RUNS: usize = 7;

#[derive(Serialize)]
pub struct Comparison {
    #[serde(flatten)]
    pub input: InputRecord,
    pub results: Vec<Row>,
    #[serde(skip)]
    pub in_3d: bool,
}

#[derive(Serialize)]
pub struct Row {
    pub algo: Algo,
    pub backend: &'static str,
    pub foreground: u64,
    pub skeleton: u64,
    pub seconds: f64,
    pub thinning_speed: f64,
    pub iterations: u64,
    pub thinning_rate: Option<f64>,
    pub before: Counts,
    pub after: Counts,
    pub end_points: u64,
    pub junctions: u64,
    pub blocks: u64,
    /// The share of the object that the skeleton and its radii give back.
    pub rebuilt: Option<f64>,
    keeps_right_angle: bool,
    corner_error: f64,
    turn_change: f64,
    turn_distance: f64,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize)]
pub struct Counts {
    pub components: u64,
    pub holes: u64,
    pub cavities: u64,
    pub euler_number: i64,
}

/// One input, on which algorithms are tried.
pub struct Trial<'a> {
    pipeline: Pipeline<'a>,
    object: &'a Mask,
    in_3d: bool,
    /// The input's counts, which several algorithms share.
    before: HashMap<Connectivity, Counts>,
}

impl<'a> Trial<'a> {
    pub fn new(pipeline: Pipeline<'a>, object: &'a Mask, in_3d: bool) -> Self {
        Self {
            pipeline,
            object,
            in_3d,
            before: HashMap::new(),
        }
    }

    /// The skeleton and its radii, with the figures of the quickest of several runs, so that no
    /// algorithm pays for starting threads or compiling shaders.
    pub fn thin(&self, algo: Algo) -> Result<Output, Error> {
        let pipeline = self.pipeline.algo(algo);
        let mut output = pipeline.radii(true).run(self.object)?;
        let mut spent = match output.stats.backend {
            Backend::Gpu => Duration::ZERO,
            _ => output.stats.elapsed,
        };
        for _ in 1..ENOUGH_RUNS {
            if spent >= ENOUGH_TIME {
                break;
            }
            let stats = pipeline.run(self.object)?.stats;
            spent += stats.elapsed;
            if stats.elapsed < output.stats.elapsed {
                output.stats = stats;
            }
        }
        Ok(output)
    }

    pub fn measure(&mut self, output: &Output, traits: Traits) -> Result<Row, Error> {
        let Output {
            algo,
            skeleton,
            stats,
            ..
        } = output;
        let connectivity = algo.connectivity();
        let before = match self.before.get(&connectivity) {
            Some(&known) => known,
            None => self.counts(self.object, connectivity)?,
        };
        self.before.insert(connectivity, before);
        let metrics = self
            .parts(skeleton)
            .map(|part| Metrics::of(&*part?, connectivity))
            .collect::<Result<Vec<_>, _>>()?;
        let radii = output.radii.as_deref().unwrap_or_default();
        let rebuilt = self.pipeline.rebuild(skeleton, radii)?.count();
        let seconds = stats.elapsed.as_secs_f64();
        Ok(Row {
            algo: *algo,
            backend: stats.backend.name(),
            foreground: stats.foreground,
            skeleton: stats.skeleton,
            seconds,
            thinning_speed: (stats.foreground - stats.skeleton) as f64 / seconds.max(1e-9),
            iterations: stats.iterations,
            thinning_rate: metrics
                .first()
                .filter(|_| !skeleton.shape().is_volume())
                .and_then(|it| it.thinning_rate),
            before,
            after: self.counts(skeleton, connectivity)?,
            end_points: metrics.iter().map(|part| part.end_points).sum(),
            junctions: metrics.iter().map(|part| part.junctions).sum(),
            blocks: metrics.iter().map(|part| part.blocks).sum(),
            rebuilt: (stats.foreground > 0).then(|| rebuilt as f64 / stats.foreground as f64),
            keeps_right_angle: traits.keeps_right_angle,
            corner_error: traits.corner_error,
            turn_change: traits.turn_change,
            turn_distance: traits.turn_distance,
        })
    }

    fn counts(&self, mask: &Mask, connectivity: Connectivity) -> Result<Counts, Error> {
        let mut sum = Counts::default();
        for part in self.parts(mask) {
            let topology = Topology::of(&*part?, connectivity);
            sum.components += topology.components;
            sum.holes += topology.holes;
            sum.cavities += topology.cavities;
            sum.euler_number += topology.euler_number();
        }
        Ok(sum)
    }

    /// What was thinned by itself: the whole mask, or each of its slices.
    fn parts<'m>(
        &self,
        mask: &'m Mask,
    ) -> impl Iterator<Item = Result<Cow<'m, Mask>, Error>> + use<'m> {
        let is_whole = self.in_3d || !mask.shape().is_volume();
        let count = if is_whole { 1 } else { mask.shape().depth() };
        (0..count).map(move |z| {
            if is_whole {
                Ok(Cow::Borrowed(mask))
            } else {
                Ok(Cow::Owned(mask.slice(z)?.into()))
            }
        })
    }
}

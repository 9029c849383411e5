//! The figures of one algorithm on one input. The field names are those of `--json`.

use std::borrow::Cow;
use std::collections::HashMap;
use std::time::Duration;

use serde::{Serialize, Serializer};
use wirethin::analysis::{self, Metrics, Topology, Traits};
use wirethin::io::Loaded;
use wirethin::{Algo, Backend, Connectivity, Error, Mask, Shape, Stats};

use crate::record::InputRecord;
use crate::settings::Settings;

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
    #[serde(serialize_with = "by_name")]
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

fn by_name<S: Serializer>(algo: &Algo, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(algo.name())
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
    settings: &'a Settings<'a>,
    loaded: &'a Loaded,
    before: HashMap<Connectivity, Counts>,
}

impl<'a> Trial<'a> {
    pub fn new(settings: &'a Settings, loaded: &'a Loaded) -> Self {
        Self {
            settings,
            loaded,
            before: HashMap::new(),
        }
    }

    /// The quickest of several runs, so that no algorithm pays for starting threads or compiling shaders.
    pub fn thin(&self, algo: Algo) -> Result<(Mask, Stats), Error> {
        let thinner = self.settings.thinner(algo, self.loaded);
        let (skeleton, mut best) = thinner.run(&self.loaded.mask)?;
        let mut spent = if best.backend == Backend::Gpu {
            Duration::ZERO
        } else {
            best.elapsed
        };
        for _ in 1..ENOUGH_RUNS {
            if spent >= ENOUGH_TIME {
                break;
            }
            let stats = thinner.run(&self.loaded.mask)?.1;
            spent += stats.elapsed;
            if stats.elapsed < best.elapsed {
                best = stats;
            }
        }
        Ok((skeleton, best))
    }

    pub fn measure(
        &mut self,
        algo: Algo,
        skeleton: &Mask,
        stats: &Stats,
        traits: Traits,
    ) -> Result<Row, Error> {
        let (connectivity, object) = (algo.connectivity(), &self.loaded.mask);
        let before = self
            .before
            .get(&connectivity)
            .copied()
            .unwrap_or_else(|| self.counts(object, connectivity));
        self.before.insert(connectivity, before);
        let metrics = self
            .parts(skeleton)
            .map(|part| Metrics::of(&part, connectivity));
        let metrics = metrics.collect::<Result<Vec<_>, _>>()?;
        let spacing = self.settings.radius_spacing(self.loaded);
        let rebuilt = analysis::rebuild(
            skeleton,
            &analysis::radii(object, skeleton, spacing)?,
            spacing,
        )?
        .count();
        let seconds = stats.elapsed.as_secs_f64();
        Ok(Row {
            algo,
            backend: stats.backend.name(),
            foreground: stats.foreground,
            skeleton: stats.skeleton,
            seconds,
            thinning_speed: (stats.foreground - stats.skeleton) as f64 / seconds.max(1e-9),
            iterations: stats.iterations,
            thinning_rate: metrics
                .first()
                .filter(|_| !object.shape().is_volume())
                .and_then(|it| it.thinning_rate),
            before,
            after: self.counts(skeleton, connectivity),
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

    fn counts(&self, mask: &Mask, connectivity: Connectivity) -> Counts {
        self.parts(mask)
            .map(|part| Topology::of(&part, connectivity))
            .fold(Counts::default(), |sum, part| Counts {
                components: sum.components + part.components,
                holes: sum.holes + part.holes,
                cavities: sum.cavities + part.cavities,
                euler_number: sum.euler_number + part.euler_number(),
            })
    }

    /// What was thinned by itself: the whole mask, or each of its slices.
    fn parts<'m>(&self, mask: &'m Mask) -> impl Iterator<Item = Cow<'m, Mask>> + use<'m> {
        let part: Shape = self.settings.thinned_shape(mask.shape());
        let is_whole = part == mask.shape();
        let count = if is_whole { 1 } else { mask.shape().depth() };
        (0..count).map(move |z| match is_whole {
            true => Cow::Borrowed(mask),
            false => {
                let length = mask.words().len() / count;
                let words = mask.words()[z * length..][..length].to_vec();
                Cow::Owned(Mask::from_words(part, words).expect("slices are equally long"))
            }
        })
    }
}

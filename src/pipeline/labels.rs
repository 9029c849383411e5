//! The job for labels: each part is thinned and measured in its own box, and the results are joined.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use web_time::Instant;

use super::validation::Validation;
use super::{Output, Pipeline, Plan, Stage, centerlines};
use crate::analysis::graph::PartGraph;
use crate::analysis::index::PixelIndex;
use crate::analysis::neighbours::{Point, points, put};
use crate::analysis::objects::{Grouping, Objects, Place};
use crate::analysis::{Graph, radii};
use crate::centerlines::Piece;
use crate::{Backend, Error, Labels, Mask, Progress, Stats, Thinner};

/// What became of one part.
struct Part {
    stats: Stats,
    cavities: u64,
    graph: Option<PartGraph>,
    /// With the origin of the part's box.
    lines: Option<(Point, Piece)>,
    /// The skeleton, in the frame's coordinates. It is listed only if it has radii or may cross another.
    points: Vec<Point>,
    radii: Vec<f32>,
    /// For each of the points. The input tells those that are `None`.
    labels: Vec<Option<i64>>,
    measuring: Duration,
}

impl Pipeline<'_> {
    /// The whole job. With a `given` skeleton, nothing is thinned.
    pub(super) fn run_labels(
        &self,
        plan: &Plan,
        labels: &Labels,
        given: Option<Mask>,
    ) -> Result<Output, Error> {
        let start = Instant::now();
        if plan.cleaner.is_active() {
            self.report(Stage::Cleaning);
        }
        let objects = Objects::cleaned(labels, &plan.cleaner, self.monitor())?;
        let cleaning = plan.cleaner.is_active().then(|| start.elapsed());

        let (skeleton, parts) = self.run_parts(plan, &objects, given.as_ref())?;
        let mut stats = Stats::of_no_run(0, 0);
        parts
            .iter()
            .for_each(|part| stats.add_part(part.stats.clone()));
        let is_given = given.is_some();
        let skeleton = given.unwrap_or(skeleton);
        stats.skeleton = skeleton.count();

        // The parts' stages ran side by side, so the time that passed is shared out between them.
        let elapsed = start.elapsed() - cleaning.unwrap_or_default();
        let measuring: Duration = parts.iter().map(|part| part.measuring).sum();
        let thinning: Duration = parts.iter().map(|part| part.stats.elapsed).sum();
        let busy = (measuring + thinning).max(Duration::from_nanos(1));
        stats.elapsed = elapsed.mul_f64(thinning.div_duration_f64(busy));
        let measuring = elapsed.saturating_sub(stats.elapsed);

        let cavities = parts.iter().map(|part| part.cavities).sum();
        let mut output = self.output(plan, skeleton, stats, is_given);
        output.warnings.extend(plan.cavity_warning(cavities));
        output.cleaned = cleaning.map(|_| objects.cleaned);
        output.times.clean = cleaning;
        output.times.measure = self.measures().then_some(measuring);
        self.join(plan, labels, parts, &mut output)?;

        if self.validate {
            let start = self.begin(Stage::Validating);
            let thinner = self.thinner(plan);
            output.validation = Some(Validation::of_objects(
                &thinner,
                &objects,
                &output.skeleton,
            )?);
            output.times.validate = Some(start.elapsed());
        }
        Ok(output)
    }

    /// Also returns the union of the parts' skeletons.
    fn run_parts(
        &self,
        plan: &Plan,
        objects: &Objects,
        given: Option<&Mask>,
    ) -> Result<(Mask, Vec<Part>), Error> {
        let report = |Progress { iterations }| self.report(Stage::Thinning { iterations });
        let mut thinner = self.thinner(plan);
        // With centre lines the stages alternate, so one share stands for all.
        if !self.centerlines {
            thinner = thinner.progress(&report);
        }
        let fitter = self
            .centerlines
            .then(|| self.fitter(plan, objects.shape()))
            .transpose()?;
        let all_pixels = objects.pixels().max(1) as f64;
        let fitted_pixels = AtomicU64::new(0);
        let shares = given
            .map(|all| Shares::new(&thinner, objects, all))
            .transpose()?;
        // Objects that share a part vie for its faces, and no result may depend on the back end.
        let grouping = match given {
            None if !self.centerlines => thinner.grouping(),
            _ => Grouping::Cheapest,
        };
        let union = Mutex::new(Mask::try_new(objects.shape())?);

        let parts = thinner.each_part(objects, grouping, |thinner, place, object| {
            let (skeleton, stats) = match &shares {
                Some(shares) => (
                    shares.of(thinner, place, &object)?,
                    Stats::of_no_run(object.count(), 0),
                ),
                None => thinner.run(&object)?,
            };
            let start = Instant::now();
            let mut part = Part {
                cavities: self.cavities_in(plan, &skeleton, given.is_none().then_some(&stats))?,
                stats,
                graph: None,
                lines: None,
                points: Vec::new(),
                radii: Vec::new(),
                labels: Vec::new(),
                measuring: Duration::ZERO,
            };
            if self.trace {
                part.graph = Some(self.tracer(plan).trace_part(place, &object, &skeleton)?);
            }
            if let Some(fitter) = &fitter {
                let label_at = |point| Some(place.label_at(point));
                let piece =
                    centerlines::fit(fitter, thinner, &object, &skeleton, label_at, |_| ())?;
                part.lines = Some((place.origin, piece));
                let pixels = part.stats.foreground;
                let done = pixels + fitted_pixels.fetch_add(pixels, Ordering::Relaxed);
                self.report(Stage::Fitting {
                    share: done as f64 / all_pixels,
                });
            }
            if self.radii || objects.may_overlap() {
                part.points.extend(points(&skeleton));
                part.labels
                    .extend(part.points.iter().map(|&it| place.label_beyond_input(it)));
            }
            if self.radii {
                part.radii =
                    radii::at_points(&object, &part.points, plan.radius_spacing(), self.monitor())?;
            }
            part.points
                .iter_mut()
                .for_each(|it| *it = place.in_frame(*it));
            // A list spares another search through the box.
            if part.points.is_empty() {
                place.add_to(&union, &skeleton);
            } else {
                let mut union = union.lock().expect("no part panicked");
                part.points.iter().for_each(|&it| put(&mut union, it, true));
            }
            if self.measures() {
                part.measuring = start.elapsed();
            }
            Ok(part)
        })?;
        Ok((union.into_inner().expect("no part panicked"), parts))
    }

    /// Adds the parts' labels, radii and graphs to an output that has its skeleton. Where two skeletons
    /// cross, the pixel goes to the label that it had in the input, or else to the higher one.
    fn join(
        &self,
        plan: &Plan,
        input: &Labels,
        parts: Vec<Part>,
        output: &mut Output,
    ) -> Result<(), Error> {
        let skeleton = &output.skeleton;
        let in_input = input.values_at(skeleton)?;
        let mut labels = in_input.clone();
        let mut is_claimed = vec![false; labels.len()];
        let mut radii = vec![0.0; if self.radii { labels.len() } else { 0 }];
        let mut graphs = Vec::new();
        let mut pieces = Vec::new();
        let mut index = None;
        for part in parts {
            graphs.extend(part.graph);
            pieces.extend(part.lines);
            if !part.points.is_empty() {
                let index = index
                    .get_or_insert_with(|| PixelIndex::new(skeleton.shape(), points(skeleton)));
                for (number, &point) in part.points.iter().enumerate() {
                    let place = index.find(point).expect("the union holds every part");
                    let label = part.labels[number].unwrap_or(in_input[place]);
                    let rank = |label: i64| (label == in_input[place], label);
                    if !is_claimed[place] || rank(label) > rank(labels[place]) {
                        is_claimed[place] = true;
                        labels[place] = label;
                        if self.radii {
                            radii[place] = part.radii[number];
                        }
                    }
                }
            }
        }
        output.graph = self
            .trace
            .then(|| Graph::join(skeleton.shape(), &graphs, plan.cleaner.fills()));
        if self.centerlines {
            output.centerlines = Some(
                self.fitter(plan, input.shape())?
                    .finish(input.shape(), pieces),
            );
        }
        output.radii = self.radii.then_some(radii);
        output.labels = Some(labels);
        Ok(())
    }
}

/// Tells each part's share of a skeleton that holds those of all.
///
/// That is whatever lies inside the part, unless objects overlap because holes were filled. Then the
/// pixels that thinning gives to other objects alone are left out.
pub(super) struct Shares<'a> {
    skeleton: &'a Mask,
    /// The union of what thinning makes of all objects, if they may overlap.
    thinned: Option<Mask>,
}

impl<'a> Shares<'a> {
    pub(super) fn new(
        thinner: &Thinner,
        objects: &Objects,
        skeleton: &'a Mask,
    ) -> Result<Self, Error> {
        let thin = || Ok::<_, Error>(thinner.backend(Backend::Cpu).run_objects(objects)?.0);
        Ok(Self {
            skeleton,
            thinned: objects.may_overlap().then(thin).transpose()?,
        })
    }

    /// `thinner` is the part's own.
    pub(super) fn of(
        &self,
        thinner: &Thinner,
        place: &Place,
        object: &Mask,
    ) -> Result<Mask, Error> {
        let inside = place.cut_from(self.skeleton)?.intersection(object)?;
        let Some(thinned) = &self.thinned else {
            return Ok(inside);
        };
        let mut not_foreign = place.cut_from(thinned)?;
        not_foreign.invert();
        not_foreign.unite(&thinner.backend(Backend::Cpu).run(object)?.0);
        inside.intersection(&not_foreign)
    }
}

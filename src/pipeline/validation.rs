//! Checking a skeleton against its input and against the GPU.

use std::fmt;
use std::sync::OnceLock;

use super::labels::Shares;
use crate::analysis::faults::{self, Fault, FaultKind};
use crate::analysis::objects::{Grouping, Objects};
use crate::analysis::separation::{Separation, Tally};
use crate::bitmap::check_shape;
use crate::{Algo, Backend, Connectivity, Error, Labels, Mask, Thinner};

/// How a [`Validation`] came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// Every check was made, and none found a fault.
    Passed,
    /// A check found a fault.
    Failed,
    /// No fault was found, but the GPU check could not be made. This is not a pass.
    Incomplete,
}

impl Verdict {
    /// `passed`, `failed` or `incomplete`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Passed => "passed",
            Self::Failed => "failed",
            Self::Incomplete => "incomplete",
        }
    }
}

/// The report of checking a skeleton. Its `Display` is a sentence for the user.
///
/// - A parallel algorithm is run on both back ends, which must give the skeleton bit for bit.
/// - A sequential one is held against the GPU's [`Algo::GuoHall`]: both must have one component in each
///   object, and its holes.
/// - Every skeleton must lie inside its input, and have its topology if the algorithm promises that.
///
/// ```
/// use wirethin::analysis::{FaultKind, Validation, Verdict};
/// use wirethin::{Algo, Bitmap, Thinner};
///
/// let bar = Bitmap::from_fn(30, 5, |_, _| true);
/// let thinner = Thinner::new(Algo::GuoHall);
/// let (mut skeleton, _) = thinner.run(&bar)?;
/// assert_eq!(Validation::of(&thinner, &bar, &skeleton)?.verdict(), Verdict::Passed);
///
/// skeleton.set(15, 2, false);
/// let report = Validation::of(&thinner, &bar, &skeleton)?;
/// assert_eq!((report.verdict(), report.faults[0].kind), (Verdict::Failed, FaultKind::Split));
/// # Ok::<(), wirethin::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[must_use]
pub struct Validation {
    /// What is wrong, one entry for each kind.
    pub faults: Vec<Fault>,
    /// Why the GPU check could not be made, if it could not.
    pub gpu_error: Option<Error>,
    /// For a sequential algorithm, how far its skeleton runs from the GPU's.
    pub separation: Option<Separation>,
}

impl Validation {
    /// Checks the `skeleton` that `thinner` made of `input`. The runs that it takes have all of
    /// `thinner`'s options but its back end. A missing or failing GPU is no error here; see
    /// [`Verdict::Incomplete`].
    ///
    /// # Errors
    /// If the shapes differ, the options do not suit the input, memory runs out or the run is
    /// cancelled.
    pub fn of(thinner: &Thinner, input: &Mask, skeleton: &Mask) -> Result<Self, Error> {
        check_shape("the skeleton", input.shape(), skeleton.shape())?;
        let mut validator = Validator::new(thinner);
        validator.check(input, skeleton)?;
        Ok(validator.report())
    }

    /// As [`Validation::of`], for a skeleton from [`Thinner::run_labels`].
    ///
    /// # Errors
    /// As [`Validation::of`].
    pub fn of_labels(thinner: &Thinner, labels: &Labels, skeleton: &Mask) -> Result<Self, Error> {
        check_shape("the skeleton", labels.shape(), skeleton.shape())?;
        thinner.check(labels.shape())?;
        Self::of_objects(thinner, &Objects::of(labels)?, skeleton)
    }

    /// As [`Validation::of_labels`], for labels that may have been cleaned.
    pub(super) fn of_objects(
        thinner: &Thinner,
        objects: &Objects,
        skeleton: &Mask,
    ) -> Result<Self, Error> {
        let mut whole = Validator::new(thinner);
        whole.note(faults::outside(&objects.mask()?, skeleton));
        let shares = Shares::new(thinner, objects, skeleton)?;
        // Once the GPU has failed, no later part tries it.
        let gpu_error = OnceLock::new();
        let parts = thinner.each_part(objects, Grouping::Fewest, |thinner, place, object| {
            let mut part = Validator::new(thinner);
            part.gpu_error = gpu_error.get().cloned();
            part.check(&object, &shares.of(thinner, place, &object)?)?;
            if let Some(error) = part.gpu_error {
                gpu_error.get_or_init(|| error);
            }
            for at in part.faults.iter_mut().filter_map(|fault| fault.at.as_mut()) {
                *at = place.in_frame(at.map(|it| it as u32)).map(|it| it as usize);
            }
            Ok((part.faults, part.distances))
        })?;
        for (faults, distances) in parts {
            whole.note(faults);
            whole.distances.absorb(&distances);
        }
        whole.gpu_error = gpu_error.into_inner();
        Ok(whole.report())
    }

    /// The outcome in a word.
    pub fn verdict(&self) -> Verdict {
        match (&self.faults[..], &self.gpu_error) {
            ([], None) => Verdict::Passed,
            ([], Some(_)) => Verdict::Incomplete,
            _ => Verdict::Failed,
        }
    }
}

impl fmt::Display for Validation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut findings: Vec<String> = self.faults.iter().map(Fault::to_string).collect();
        let word = match (self.verdict(), self.separation) {
            (Verdict::Passed, None) => {
                findings.push("the GPU and the CPU agree bit for bit".into());
                "passed"
            }
            (Verdict::Passed, Some(_)) => "passed",
            (Verdict::Failed, _) => "failed",
            (Verdict::Incomplete, _) => "is incomplete",
        };
        findings.extend(self.separation.map(|Separation { mean, max }| {
            format!(
                "the skeleton runs {mean:.2} pixels from the GPU's guo-hall on average, and {max:.2} at most"
            )
        }));
        findings.extend(
            self.gpu_error
                .iter()
                .map(|error| format!("the GPU check could not be made: {error}")),
        );
        write!(f, "validation {word}: {}", findings.join("; "))
    }
}

struct Validator<'a> {
    thinner: Thinner<'a>,
    faults: Vec<Fault>,
    gpu_error: Option<Error>,
    distances: Tally,
}

impl<'a> Validator<'a> {
    fn new(thinner: &Thinner<'a>) -> Self {
        Self {
            thinner: *thinner,
            faults: Vec::new(),
            gpu_error: None,
            distances: Tally::default(),
        }
    }

    fn check(&mut self, input: &Mask, skeleton: &Mask) -> Result<(), Error> {
        let thinner @ Thinner {
            algo,
            kernels,
            prune,
            ..
        } = self.thinner;
        thinner.check(input.shape())?;
        self.note(faults::outside(input, skeleton));
        // A user's kernels promise nothing, and the spur kernels are 8-connected.
        if algo.keeps_topology()
            && kernels.is_none()
            && (prune == 0 || algo.connectivity() == Connectivity::Eight)
        {
            self.note(self.topology_faults(input, skeleton, algo.connectivity())?);
        }
        if !algo.is_sequential() {
            let on_cpu = thinner.backend(Backend::Cpu).run(input)?.0;
            self.note(faults::difference(FaultKind::CpuDiffers, skeleton, &on_cpu));
            drop(on_cpu);
            if let Some(on_gpu) = self.on_gpu(thinner, input)? {
                self.note(faults::difference(FaultKind::GpuDiffers, skeleton, &on_gpu));
            }
        } else if let Some(reference) = self.on_gpu(
            Thinner {
                algo: Algo::GuoHall,
                ..thinner
            },
            input,
        )? {
            // Both skeletons match the input object by object and hole by hole, and so each other.
            let mut found = self.topology_faults(input, &reference, Connectivity::Eight)?;
            found.extend(faults::outside(input, &reference));
            self.note(found.into_iter().map(|fault| Fault {
                kind: FaultKind::GpuReference,
                ..fault
            }));
            self.distances.add(skeleton, &reference);
        }
        Ok(())
    }

    /// Spur pruning may erase an object.
    fn topology_faults(
        &self,
        input: &Mask,
        skeleton: &Mask,
        connectivity: Connectivity,
    ) -> Result<Vec<Fault>, Error> {
        let found = faults::topology(input, skeleton, connectivity, self.thinner.slices)?;
        Ok(found
            .into_iter()
            .filter(|fault| self.thinner.prune == 0 || fault.kind != FaultKind::Erased)
            .collect())
    }

    fn on_gpu(&mut self, thinner: Thinner, input: &Mask) -> Result<Option<Mask>, Error> {
        if self.gpu_error.is_some() {
            return Ok(None);
        }
        match thinner.backend(Backend::Gpu).run(input) {
            Ok((skeleton, _)) => Ok(Some(skeleton)),
            Err(error @ (Error::NoAdapter | Error::Device(_) | Error::DeviceMemory)) => {
                self.gpu_error = Some(error);
                Ok(None)
            }
            Err(error) => Err(error),
        }
    }

    fn note(&mut self, found: impl IntoIterator<Item = Fault>) {
        found
            .into_iter()
            .for_each(|fault| faults::merge(&mut self.faults, fault));
    }

    fn report(self) -> Validation {
        let is_measured = self.thinner.algo.is_sequential() && self.gpu_error.is_none();
        let separation = is_measured.then(|| self.distances.separation());
        Validation {
            faults: self.faults,
            gpu_error: self.gpu_error,
            separation,
        }
    }
}

//! Thinning on the CPU: SIMD chosen at run time, on the threads of the current rayon pool.

mod changes;
mod lee;
mod parallel;
mod sequential;
mod transform;
mod vector;

use rayon::prelude::*;
pub use transform::hit_or_miss;

pub use crate::thinner::shortcuts::on_cpu as thin;

use crate::algo::Runner;
use crate::algo::lee::Recheck;
use crate::algo::rules::{Rule, RuleRunner};
use crate::algo::sequential::Sequential;
use crate::job::{Job, Outcome};
use crate::{Error, Mask};

/// Thins `mask` in place.
pub(crate) fn run(mask: &mut Mask, job: &Job) -> Result<Outcome, Error> {
    job.algo.run_on(job.kernels, Engines { mask, job })
}

pub(crate) struct Engines<'a> {
    pub mask: &'a mut Mask,
    pub job: &'a Job<'a>,
}

impl RuleRunner for Engines<'_> {
    type Output = Result<Outcome, Error>;

    fn run<R: Rule>(self, rule: &R) -> Self::Output {
        parallel::thin(self.mask, rule, self.job)
    }
}

impl Runner for Engines<'_> {
    fn run_lee(self, recheck: Recheck) -> Self::Output {
        lee::thin(self.mask, recheck, self.job)
    }

    fn run_sequential(self, algorithm: Sequential) -> Self::Output {
        sequential::thin(self.mask, algorithm, self.job)
    }
}

/// Maps the items in order, on this thread alone unless `threads` is set.
fn for_each<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    threads: bool,
    map: impl Fn(T) -> R + Send + Sync,
) -> Vec<R> {
    let mut results = Vec::new();
    map_into(&mut results, items, threads, map);
    results
}

/// The same, into a vector whose memory is used again.
fn map_into<T: Send, R: Send>(
    results: &mut Vec<R>,
    items: impl IntoIterator<Item = T>,
    threads: bool,
    map: impl Fn(T) -> R + Send + Sync,
) {
    results.clear();
    if !threads {
        return results.extend(items.into_iter().map(map));
    }
    let items: Vec<_> = items.into_iter().collect();
    items.into_par_iter().map(map).collect_into_vec(results);
}

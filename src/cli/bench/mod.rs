//! `bench`: times the CPU and each adapter on built-in workloads, and checks that their pixels agree.

mod report;
mod resident;
mod workloads;

use std::time::{Duration, Instant};

use wirethin::gpu::Context;
use wirethin::{Backend, Error, Mask, Thinner};

use crate::cli::console;
use crate::cli::failure::Failure;
use report::{Device, Report, Timing};
use resident::Resident;
use workloads::Workload;

/// No timing starts after this, so that the command ends within a minute with any number of adapters.
const DEADLINE: Duration = Duration::from_secs(40);
/// A time is the median of the runs that start within this, up to [`MOST_RUNS`].
const TIME_PER_FIGURE: Duration = Duration::from_millis(500);
const MOST_RUNS: usize = 25;

pub fn run(json: bool) -> Result<(), Failure> {
    let start = Instant::now();
    console::start_progress(false);
    console::Stage::Measuring.begin();
    let failed = |error| Failure::about("bench", error);

    let mut report = Report::new();
    let mut cpu = Device::cpu();
    let mut cases = Vec::new();
    for workload in workloads::all() {
        console::set_subject(format_args!("{} on the CPU", workload.name));
        let (case, timing) = time_on_cpu(workload).map_err(failed)?;
        report.describe(&case.workload, case.iterations);
        cpu.timings.push(timing);
        cases.push(case);
    }
    report.devices.push(cpu);

    // However slow the machine, the best adapter gets one workload.
    let mut is_first = true;
    for (adapter, context) in Context::on_each_adapter() {
        let mut device = Device::of(&adapter);
        if adapter.low_limits.is_none() {
            let result = context.and_then(|context| {
                for case in &cases {
                    if !std::mem::take(&mut is_first) && start.elapsed() >= DEADLINE {
                        break;
                    }
                    let name = case.workload.name;
                    console::set_subject(format_args!("{name} on {}", adapter.name));
                    device.timings.push(time_on_adapter(&context, case)?);
                }
                Ok(())
            });
            device.error = result.err().map(|error| error.to_string());
        }
        report.devices.push(device);
    }

    console::end_progress();
    if json {
        console::print_json(&report)?;
    } else {
        console::print(report.markdown())?;
    }
    report.first_fault().map(Failure::Fatal).map_or(Ok(()), Err)
}

/// A workload, and the CPU's answer to it.
struct Case {
    workload: Workload,
    skeleton: Mask,
    iterations: u64,
}

fn time_on_cpu(workload: Workload) -> Result<(Case, Timing), Error> {
    let thinner = Thinner::new(workload.algo).backend(Backend::Cpu);
    let (skeleton, stats) = thinner.run(&workload.mask)?;
    let mut timing = Timing::new(workload.name);
    timing.host_seconds = median(|| {
        let (found, stats) = thinner.run(&workload.mask)?;
        timing.pixels_agree &= found == skeleton;
        Ok(Some(stats.elapsed))
    })?;
    let case = Case {
        workload,
        skeleton,
        iterations: stats.iterations,
    };
    Ok((case, timing))
}

/// Each form has one run before it is timed, which compiles its shaders.
fn time_on_adapter(context: &Context, case: &Case) -> Result<Timing, Error> {
    let workload = &case.workload;
    let mut timing = Timing::new(workload.name);
    let thinner = Thinner::new(workload.algo)
        .backend(Backend::Gpu)
        .context(context);
    let (_, stats) = thinner.run(&workload.mask)?;
    timing.dispatches = Some(stats.work.dispatches);
    timing.host_seconds = median(|| {
        let (found, stats) = thinner.run(&workload.mask)?;
        timing.pixels_agree &= found == case.skeleton;
        Ok(Some(stats.elapsed))
    })?;

    let mut resident = Resident::new(context, workload)?;
    resident.run()?;
    timing.resident_seconds = median(|| resident.run().map(Some))?;
    timing.pixels_agree &= resident.take_output()? == case.skeleton;

    if resident.has_timestamps() {
        // One iteration more finds nothing to delete, as in the runs above.
        let budget = case.iterations as u32 + 1;
        timing.timestamp_seconds = median(|| resident.record_and_time(budget))?;
        timing.pixels_agree &= resident.take_output()? == case.skeleton;
    }
    Ok(timing)
}

/// The median seconds of several runs. `None` if a run has no time to give.
fn median(mut run: impl FnMut() -> Result<Option<Duration>, Error>) -> Result<Option<f64>, Error> {
    let start = Instant::now();
    let mut times = Vec::new();
    while times.is_empty() || (times.len() < MOST_RUNS && start.elapsed() < TIME_PER_FIGURE) {
        let Some(time) = run()? else { return Ok(None) };
        times.push(time);
    }
    times.sort();
    Ok(Some(times[times.len() / 2].as_secs_f64()))
}

//! The results, as JSON and as a Markdown table.

use serde::Serialize;
use wirethin::gpu::Adapter;

use super::workloads::Workload;
use crate::cli::console::{counted, printable, yes_or_no};

#[derive(Serialize)]
pub struct Report {
    format: &'static str,
    version: u32,
    wirethin: &'static str,
    os: &'static str,
    arch: &'static str,
    threads: usize,
    workloads: Vec<Description>,
    pub devices: Vec<Device>,
}

#[derive(Serialize)]
struct Description {
    name: &'static str,
    size: String,
    algo: &'static str,
    foreground: u64,
    iterations: u64,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Cpu,
    Hardware,
    Software,
}

#[derive(Serialize)]
pub struct Device {
    name: String,
    kind: Kind,
    api: Option<String>,
    driver: Option<String>,
    low_limits: Option<String>,
    /// Why the timings end early, if the device failed.
    pub error: Option<String>,
    pub timings: Vec<Timing>,
}

#[derive(Serialize)]
pub struct Timing {
    workload: &'static str,
    /// Bits in main memory to bits in main memory.
    pub host_seconds: Option<f64>,
    /// Bytes on the device to bytes on the device, by the host's clock.
    pub resident_seconds: Option<f64>,
    /// The same in one submission, by the device's clock.
    pub timestamp_seconds: Option<f64>,
    /// Of a run from main memory.
    pub dispatches: Option<u64>,
    /// Whether every form gave the pixels of the CPU's first run.
    pub pixels_agree: bool,
}

impl Timing {
    pub fn new(workload: &'static str) -> Self {
        Self {
            workload,
            host_seconds: None,
            resident_seconds: None,
            timestamp_seconds: None,
            dispatches: None,
            pixels_agree: true,
        }
    }
}

impl Device {
    pub fn cpu() -> Self {
        Self {
            name: "CPU".into(),
            kind: Kind::Cpu,
            api: None,
            driver: None,
            low_limits: None,
            error: None,
            timings: Vec::new(),
        }
    }

    pub fn of(adapter: &Adapter) -> Self {
        Self {
            name: adapter.name.clone(),
            kind: match adapter.is_software {
                true => Kind::Software,
                false => Kind::Hardware,
            },
            api: Some(adapter.api.clone()),
            driver: Some(adapter.driver.clone()),
            low_limits: adapter.low_limits.clone(),
            ..Self::cpu()
        }
    }

    /// The name, with the API, as one GPU can have several, and a word on a software adapter.
    fn label(&self) -> String {
        let api = self.api.iter().map(String::as_str);
        let software = (self.kind == Kind::Software).then_some("software");
        let parts: Vec<_> = [&*self.name]
            .into_iter()
            .chain(api)
            .chain(software)
            .collect();
        escaped(&parts.join(", "))
    }

    /// What a reader of the table must know about this device.
    fn notes(&self, workloads: usize) -> Vec<String> {
        let mut notes = Vec::new();
        notes.extend((self.driver.iter()).map(|driver| format!("Driver: {}.", escaped(driver))));
        if self.kind == Kind::Software {
            notes.push("It runs the shaders on the CPU: **these are not GPU times.**".into());
        }
        if let Some(low_limits) = &self.low_limits {
            notes.push(format!("It cannot thin, as it allows {low_limits}."));
        } else if let Some(error) = &self.error {
            notes.push(format!("Error: {}.", escaped(error)));
        } else if self.timings.len() < workloads {
            notes.push("Time ran out before all workloads were run.".into());
        }
        notes
    }
}

impl Report {
    pub fn new() -> Self {
        Self {
            format: "wirethin-bench",
            version: 1,
            wirethin: env!("CARGO_PKG_VERSION"),
            os: std::env::consts::OS,
            arch: std::env::consts::ARCH,
            threads: rayon::current_num_threads(),
            workloads: Vec::new(),
            devices: Vec::new(),
        }
    }

    pub fn describe(&mut self, workload: &Workload, iterations: u64) {
        self.workloads.push(Description {
            name: workload.name,
            size: workload.mask.shape().to_string(),
            algo: workload.algo.name(),
            foreground: workload.mask.count(),
            iterations,
        });
    }

    /// Why the command must fail, if it must.
    pub fn first_fault(&self) -> Option<String> {
        self.devices.iter().find_map(|device| {
            let differing = device.timings.iter().find(|timing| !timing.pixels_agree);
            let cause = match (differing, &device.error) {
                (Some(timing), _) => format!(
                    "its pixels for {} differ from the CPU's; use --backend cpu, and report this",
                    timing.workload
                ),
                (None, error) => error.clone()?,
            };
            Some(format!("{}: {cause}", device.name))
        })
    }

    pub fn markdown(&self) -> String {
        let threads = counted(self.threads as u64, "thread", "threads");
        let mut lines = vec![
            format!(
                "wirethin {} on {} {}, {threads}. Median times in ms.",
                self.wirethin, self.os, self.arch
            ),
            String::new(),
            "| workload | device | from host memory | device-resident | by timestamps | dispatches | pixels agree |".into(),
            "| --- | --- | ---: | ---: | ---: | ---: | --- |".into(),
        ];
        for (index, workload) in self.workloads.iter().enumerate() {
            for device in &self.devices {
                let timing = device.timings.get(index);
                lines.extend(timing.map(|timing| row(workload, device, timing)));
            }
        }
        lines.push(String::new());
        for device in self.devices.iter().filter(|it| it.kind != Kind::Cpu) {
            let notes = device.notes(self.workloads.len()).join(" ");
            lines.push(format!("- {}. {notes}", device.label()));
        }
        if self.devices.len() == 1 {
            lines.push("No GPU adapter was found.".into());
        }
        lines.join("\n") + "\n"
    }
}

fn row(workload: &Description, device: &Device, timing: &Timing) -> String {
    let milliseconds = |time: Option<f64>| time.map(|seconds| format!("{:.2}", 1e3 * seconds));
    let cells = [
        Some(format!(
            "{} {}, {}",
            workload.name, workload.size, workload.algo
        )),
        Some(device.label()),
        milliseconds(timing.host_seconds),
        milliseconds(timing.resident_seconds),
        milliseconds(timing.timestamp_seconds),
        timing.dispatches.map(|count| count.to_string()),
        Some(yes_or_no(timing.pixels_agree).into()),
    ];
    format!("| {} |", cells.map(Option::unwrap_or_default).join(" | "))
}

/// A driver's text, with nothing that Markdown would act on.
fn escaped(text: &str) -> String {
    let mut safe = String::new();
    for character in printable(text).chars() {
        if "\\|*_`<>[]".contains(character) {
            safe.push('\\');
        }
        safe.push(character);
    }
    safe
}

#[cfg(test)]
mod tests {
    use wirethin::{Algo, Mask, Shape};

    use super::*;

    #[test]
    fn a_software_adapter_is_labelled_and_wrong_pixels_fail_the_command() {
        let mut report = Report::new();
        let workload = Workload {
            name: "dot",
            algo: Algo::GuoHall,
            mask: Mask::new(Shape::image(2, 3)),
        };
        report.describe(&workload, 0);
        let timing = Timing {
            host_seconds: Some(0.0125),
            ..Timing::new("dot")
        };
        report.devices.push(Device {
            name: "a|b".into(),
            kind: Kind::Software,
            timings: vec![timing],
            ..Device::cpu()
        });
        let table = report.markdown();
        let row = "| dot 2x3, guo-hall | a\\|b, software | 12.50 |  |  |  | yes |";
        assert!(table.contains(row), "{table}");
        assert!(table.contains("not GPU times"), "{table}");
        assert_eq!(report.first_fault(), None);

        report.devices[0].timings[0].pixels_agree = false;
        assert!(report.markdown().contains("|  | no |"));
        assert!(report.first_fault().unwrap().contains("dot differ"));
    }
}

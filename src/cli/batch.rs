//! Working through the inputs in order, with the next one being read meanwhile.

use std::sync::mpsc;
use std::thread;

use wirethin::Error;

use crate::cli::console::{self, Stage};
use crate::cli::failure::Failure;
use crate::cli::plan::Task;
use crate::cli::record::ErrorRecord;
use crate::cli::settings::Input;

pub struct Batch<'a> {
    pub tasks: &'a [Task],
    pub json: bool,
    pub reads_ahead: bool,
}

impl Batch<'_> {
    /// Reports each input that fails, and goes on. At most two inputs are in memory.
    pub fn run(
        &self,
        read: impl Fn(&Task) -> Result<Input, Error> + Sync,
        mut work: impl FnMut(&Task, Input) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let total = self.tasks.len();
        let mut failed = 0;
        thread::scope(|scope| {
            let (sender, receiver) = mpsc::sync_channel(0);
            let read = &read;
            let read_ahead = move || {
                self.tasks
                    .iter()
                    .all(|task| sender.send(read(task)).is_ok())
            };
            let is_ahead = total > 1
                && self.reads_ahead
                && thread::Builder::new()
                    .spawn_scoped(scope, read_ahead)
                    .is_ok();
            for (number, task) in (1..).zip(self.tasks) {
                match total {
                    1 => console::set_subject(&task.input),
                    _ => console::set_subject(format_args!("{number}/{total} {}", task.input)),
                }
                Stage::Reading.begin();
                let input = is_ahead
                    .then(|| receiver.recv().ok())
                    .flatten()
                    .unwrap_or_else(|| read(task));
                let input = input.map_err(|error| Failure::about(&task.input, error));
                if let Err(failure) = input.and_then(|input| work(task, input)) {
                    failed += 1;
                    self.report(task, failure)?;
                }
            }
            Ok(())
        })?;
        match failed {
            0 => Ok(()),
            _ if total == 1 => Err(Failure::Reported),
            _ => Err(Failure::Input(format!("{failed} of {total} inputs failed"))),
        }
    }

    /// Hands the failure back if it ends the batch.
    fn report(&self, task: &Task, failure: Failure) -> Result<(), Failure> {
        if self.json && !matches!(failure, Failure::Reported) {
            console::print_json(&ErrorRecord {
                input: task.input.argument(),
                error: failure.to_string(),
            })?;
        }
        if matches!(failure, Failure::Fatal(_)) {
            return Err(failure);
        }
        console::error(&failure);
        Ok(())
    }
}

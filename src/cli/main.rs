//! The `wirethin` binary.

use std::process::ExitCode;

fn main() -> ExitCode {
    // SAFETY: no other thread has been started.
    ExitCode::from(unsafe { wirethin::cli::main(std::env::args_os()) })
}

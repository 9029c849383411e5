//! The process's signals and environment.

use std::env;
use std::sync::Mutex;

/// Held from an interruption until the process ends.
static INTERRUPTION: Mutex<()> = Mutex::new(());

/// Mesa's device-selection layer looks for a Wayland display, and prints an error on a machine with no
/// desktop. The adapters are ranked without it, so it is left out unless the user steers it.
///
/// # Safety
///
/// No other thread may be running.
pub unsafe fn quieten_drivers() {
    let needs_layer = ["XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"];
    if cfg!(target_os = "linux") && needs_layer.iter().all(|name| env::var_os(name).is_none()) {
        // SAFETY: with one thread, nothing else reads the environment.
        unsafe { env::set_var("NODEVICE_SELECT", "1") };
    }
}

/// Lets an interruption, and not the write that it cancelled, decide how the process ends.
pub fn wait_if_interrupted() {
    drop(INTERRUPTION.lock());
}

fn clean_up() {
    std::mem::forget(INTERRUPTION.lock());
    wirethin::io::remove_unfinished_files();
    crate::cli::console::end_progress();
}

/// Call it before any other thread starts, so that all inherit the blocked signals.
#[cfg(unix)]
pub fn clean_up_when_interrupted() {
    use nix::sys::signal::{SigHandler, SigSet, Signal, raise, signal};

    // SAFETY: ignoring a signal, or restoring its default, installs no handler.
    let set = |which, action| unsafe { signal(which, action) };
    // A file past `ulimit -f` then fails as on a full disk, in place of ending the process.
    let _ = set(Signal::SIGXFSZ, SigHandler::SigIgn);

    let mut watched = SigSet::empty();
    for which in [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP] {
        // What `nohup` or a shell has ignored stays ignored.
        if matches!(set(which, SigHandler::SigIgn), Ok(SigHandler::SigDfl)) {
            let _ = set(which, SigHandler::SigDfl);
            watched.add(which);
        }
    }
    let watch = move || {
        let Ok(which) = watched.wait() else { return };
        clean_up();
        // A shell ends its loop only if the child dies of the signal.
        let _ = watched.thread_unblock().and_then(|()| raise(which));
        std::process::exit(128 + which as i32);
    };
    if watched.thread_block().is_ok() && std::thread::Builder::new().spawn(watch).is_err() {
        let _ = watched.thread_unblock();
    }
}

#[cfg(windows)]
pub fn clean_up_when_interrupted() {
    // Without the handler Ctrl-C still ends the process, and earlier files are still whole.
    let _ = ctrlc::set_handler(|| {
        clean_up();
        std::process::exit(130);
    });
}

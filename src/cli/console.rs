//! Standard output carries only data; all else goes to standard error.

use std::{
    fmt::Display,
    io::{self, Write},
    path::Path,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use base::error::{Error, Result};

use crate::shell::quote_path;

/// The exit status after Ctrl-C.
pub const INTERRUPTED: u8 = 130;

/// A line on standard error. Unlike `eprintln!` it does not panic when the terminal is gone or the log is full.
pub fn say(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

/// Tells what to do with a new scene.
pub fn say_scene_written(path: &Path) {
    let command = format!("mandelreel storyboard {}", quote_path(path));
    say(format_args!("Wrote {}; `{command}` shows it, and `render` makes the video.", path.display()));
}

pub fn warn(warnings: impl IntoIterator<Item: Display>) {
    warnings.into_iter().for_each(|warning| say(format_args!("warning: {warning}")));
}

/// A line on standard output.
pub fn print(data: impl Display) -> Result<()> {
    printed(writeln!(io::stdout(), "{data}"))
}

/// A reader that has seen enough, as `head` does, is no failure.
pub fn printed(outcome: io::Result<()>) -> Result<()> {
    match outcome {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::failed(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

/// The first Ctrl-C asks the work to stop. The second does not wait, which loses nothing more.
pub fn catch_signals(cancel: Arc<AtomicBool>) {
    // A write past `ulimit -f` then fails with an error that we can explain, instead of killing us.
    #[cfg(unix)]
    let _ = nix::sys::signal::SigSet::from(nix::sys::signal::SIGXFSZ).thread_block();
    // Without the handler Ctrl-C kills the process, and that is safe too.
    let _ = ctrlc::set_handler(move || {
        if cancel.swap(true, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED.into());
        }
    });
}

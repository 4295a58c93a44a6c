//! The command line. Standard output carries only data; all else goes to standard error.

mod options;
mod preview;
mod progress;
mod render;
mod submit;

use std::{
    fmt::Display,
    io::{self, Write},
    process::ExitCode,
};

use clap::{Parser, Subcommand};

use crate::error::{Error, Result};

const INTERRUPTED: u8 = 130;

/// Mandelbrot zoom videos from a keyframe file, right at any depth.
#[derive(Parser)]
#[command(name = "mandelreel", version, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Render(render::Args),
    Preview(preview::Args),
    Submit(submit::Args),
}

/// The whole `mandelreel` program: reads the process's arguments and runs their command.
pub fn run_cli() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Render(args) => render::run(args),
        Command::Preview(args) => preview::run(args),
        Command::Submit(args) => submit::run(args),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    say(format_args!("mandelreel: {error}"));
    ExitCode::from(match error {
        Error::Input(_) => 2,
        Error::Failed(_) => 1,
        Error::Interrupted => INTERRUPTED,
    })
}

/// A line on standard error. Unlike `eprintln!` it does not panic when the terminal is gone or the log is full.
fn say(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

/// A line on standard output. A reader that has seen enough, as `head` does, is no failure.
fn print(data: impl Display) -> Result<()> {
    match writeln!(io::stdout(), "{data}") {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::failed(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

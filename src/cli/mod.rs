//! The command line. It has a file for each command.

mod candidates;
mod check;
mod compose;
mod console;
mod editors;
mod extras;
mod find;
mod init;
mod launch;
mod options;
mod pace;
mod palettes;
mod path;
mod picture;
mod preview;
mod progress;
mod render;
mod sbatch;
mod spinner;
mod storyboard;
mod studio;
mod styles;
mod submit;
mod verify;

use std::{env, path::PathBuf, process::ExitCode};

use base::error::{Error, Result};
use clap::{CommandFactory, Parser, Subcommand};

use self::{
    console::{INTERRUPTED, say},
    launch::Launch,
};

/// Mandelbrot zoom videos from a keyframe file, right at any depth.
#[derive(Parser)]
#[command(name = "mandelreel", version, max_term_width = 110)]
#[command(after_help = "From a song to a video:
  mandelreel compose song.flac
  mandelreel render song.toml

From nothing to a video:
  mandelreel init dive.toml
  mandelreel find --append dive.toml --depth 1e20
  mandelreel storyboard dive.toml
  mandelreel render dive.toml")]
struct Cli {
    #[command(subcommand)]
    command: CliCommand,
}

#[derive(Subcommand)]
enum CliCommand {
    Studio(studio::StudioArgs),
    Compose(compose::ComposeArgs),
    Init(init::InitArgs),
    Find(find::FindArgs),
    Pace(pace::PaceArgs),
    Storyboard(storyboard::StoryboardArgs),
    Styles(styles::StylesArgs),
    Palettes(palettes::PalettesArgs),
    Preview(preview::PreviewArgs),
    Check(check::CheckArgs),
    Render(render::RenderArgs),
    Extras(extras::ExtrasArgs),
    Submit(submit::SubmitArgs),
    Verify(verify::VerifyArgs),
    Path(path::PathArgs),
    Schema(editors::SchemaArgs),
    Completions(editors::CompletionsArgs),
}

/// The whole `mandelreel` program: reads the process's arguments and runs their command.
pub fn run_cli() -> ExitCode {
    media::video::hear_ffmpeg();
    let launch = Launch::of(&Vec::from_iter(env::args_os().skip(1)), &Cli::command());
    let outcome = match &launch {
        Some(launch) => {
            let command = ["mandelreel", "studio"].map(PathBuf::from);
            launch.enter().and_then(|files| run(Cli::parse_from(command.into_iter().chain(files))))
        }
        None => run(Cli::parse()),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    say(format_args!("mandelreel: {error}"));
    let status = match error {
        Error::Input(_) => 2,
        Error::Interrupted => return INTERRUPTED.into(),
        _ => 1,
    };
    launch.inspect(Launch::let_error_be_read);
    status.into()
}

fn run(cli: Cli) -> Result<()> {
    match cli.command {
        CliCommand::Render(args) => render::run(args),
        CliCommand::Preview(args) => preview::run(args),
        CliCommand::Submit(args) => submit::run(args, &Cli::command().get_matches()),
        CliCommand::Extras(args) => extras::run(args),
        CliCommand::Studio(args) => studio::run(args),
        CliCommand::Compose(args) => compose::run(args),
        CliCommand::Pace(args) => pace::run(args),
        CliCommand::Init(args) => init::run(args),
        CliCommand::Find(args) => find::run(args),
        CliCommand::Storyboard(args) => storyboard::run(args),
        CliCommand::Styles(args) => styles::run(args),
        CliCommand::Palettes(args) => palettes::run(args),
        CliCommand::Check(args) => check::run(args),
        CliCommand::Verify(args) => verify::run(args),
        CliCommand::Path(args) => path::run(args),
        CliCommand::Schema(args) => editors::schema(args),
        CliCommand::Completions(args) => editors::completions(args, Cli::command()),
    }
}

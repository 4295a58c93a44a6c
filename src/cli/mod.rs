//! The command line. It has a file for each command.

mod candidates;
mod check;
mod compose;
mod console;
mod editors;
mod extras;
mod find;
mod init;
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

use std::process::ExitCode;

use base::error::Error;
use clap::{CommandFactory, Parser, Subcommand};

use self::console::{INTERRUPTED, say};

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
    let outcome = match Cli::parse().command {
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
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    say(format_args!("mandelreel: {error}"));
    ExitCode::from(match error {
        Error::Input(_) => 2,
        Error::Interrupted => INTERRUPTED,
        _ => 1,
    })
}

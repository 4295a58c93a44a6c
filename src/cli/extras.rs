//! `mandelreel extras`.

use std::path::PathBuf;

use base::error::{Error, Result};
use draw::frame;
use model::{Seconds, Time};

use super::{
    console::{catch_signals, say},
    options::{SceneArgs, moment},
    progress,
    spinner::Spinner,
};
use crate::{
    author::{
        extras::{self, Extras, SOUND_FADE, USUAL_SHORT, USUAL_THUMBNAILS},
        highlights,
    },
    foreign::Keep,
    render::{self, check_new_file},
};

/// Write what an upload needs besides the video: its chapters as text, thumbnails, and an upright short
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mandelreel extras album.toml
  mandelreel extras album.toml --short 0 --thumbnails 12
  mandelreel extras song.toml --short 45 --short-start 1:20 --force")]
pub struct ExtrasArgs {
    /// The folder to write them in [default: the scene's name with .upload]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Replace the short, and a list of chapters that differs
    #[arg(long)]
    force: bool,
    /// How many to choose from
    #[arg(long, value_name = "N", default_value_t = USUAL_THUMBNAILS, value_parser = clap::value_parser!(u8).range(..=50))]
    thumbnails: u8,
    /// The short's length; 0 makes none [default: 30]
    #[arg(long, value_name = "SECONDS")]
    short: Option<Seconds>,
    /// Where it starts in the video [default: where the music and the pictures are strongest]
    #[arg(long, value_name = "T")]
    short_start: Option<Time>,
    #[command(flatten)]
    scene: SceneArgs,
}

pub fn run(args: ExtrasArgs) -> Result<()> {
    let script = args.scene.load()?;
    let typed_start = moment(&script, "--short-start", args.short_start)?;
    if let Some(start) = typed_start.filter(|&start| start > (script.duration - SOUND_FADE).max(0.0)) {
        return Err(Error::input(format!(
            "--short-start is {}, but a short lasts a second at least, and the video ends at {}",
            Seconds(start),
            Seconds(script.duration)
        )));
    }
    let extras = Extras(args.scene.output(&script, args.output.as_deref(), "upload"));
    extras.make_folder()?;
    let seconds = args.short.map_or(USUAL_SHORT, |short| short.0);
    let mut short = (seconds > 0.0 && script.frame_count() > 0).then(|| extras.short());
    let kept = short.take_if(|short| short.exists() && !args.force);
    kept.inspect(|kept| say(format_args!("{} stays as it is; --force replaces it.", kept.display())));
    let chapters = extras.new_chapters(&script).map(|_| extras.chapters());
    short.iter().chain(&chapters).try_for_each(|file| check_new_file(file, args.force))?;
    extras.write_chapters(&script, Keep::Nothing, &say)?;

    let options = frame::Options::default();
    let glances = Spinner::watching(
        "Starting",
        &options.progress,
        |_| options.progress.step(),
        |spinner| {
            let needs_glances = args.thumbnails > 0 || (short.is_some() && typed_start.is_none());
            let glances = if needs_glances { highlights::glances(&script, &options)? } else { Vec::new() };
            extras
                .write_thumbnails(&script, &glances, args.thumbnails, &options, &|note| spinner.say(note))
                .map(|()| glances)
        },
    )?;
    let Some(output) = short else { return Ok(()) };
    let times = match typed_start {
        Some(start) => start..script.duration.min(start + seconds),
        None => Spinner::during("Listening", |_| highlights::for_short(&script, &glances, seconds)),
    };
    let options = extras.short_options(&times, args.force);
    let upright = extras::upright(&script, &args.scene.path, args.scene.overrides())?;
    catch_signals(options.cancel.clone());
    progress::show(&upright, &options, |report| render::render(&upright, &options, report)).0?;
    say(format_args!("Wrote {}, from {} to {}", output.display(), Seconds(times.start), Seconds(times.end)));
    Ok(())
}

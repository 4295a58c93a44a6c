//! `mandelreel extras`.

use std::{
    fs,
    path::{Path, PathBuf},
};

use base::{
    error::{Error, Result},
    file::write_atomically,
};
use draw::frame::{self, FilmRenderer};
use model::{Bits, Chapter, Codec, Film, Seconds, Time};
use script::{FilmScript, Overrides};

use super::{
    console::{catch_signals, say},
    options::{SceneArgs, moment},
    picture::{picture_format, save_picture, tell_of_carrying},
    progress,
    spinner::Spinner,
};
use crate::{
    READER,
    author::highlights::{self, Glance},
    foreign::Keep,
    inputs,
    render::{self, RenderOptions, check_new_file},
};

/// The size that YouTube asks for.
const THUMBNAIL_PIXELS: usize = 1280 * 720;
/// In seconds. YouTube shows no chapters at all if one is shorter.
const SHORTEST_CHAPTER: f64 = 10.0;
const SOUND_FADE: f64 = 1.0;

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
    #[arg(long, value_name = "N", default_value_t = 6, value_parser = clap::value_parser!(u8).range(..=50))]
    thumbnails: u8,
    /// The short's length; 0 makes none
    #[arg(long, value_name = "SECONDS", default_value = "30")]
    short: Seconds,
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
    let folder = args.scene.output(&script, args.output.as_deref(), "upload");
    fs::create_dir_all(&folder).map_err(|cause| Error::input(Error::io("make", &folder)(cause)))?;
    let mut short = (args.short.0 > 0.0 && script.frame_count() > 0).then(|| folder.join("short.mp4"));
    let kept = short.take_if(|short| short.exists() && !args.force);
    kept.inspect(|kept| say(format_args!("{} stays as it is; --force replaces it.", kept.display())));
    short.iter().try_for_each(|short| check_new_file(short, args.force))?;
    write_chapters(&script, &folder.join("chapters.txt"), args.force)?;

    let options = frame::Options::default();
    let glances = match args.thumbnails > 0 || (short.is_some() && typed_start.is_none()) {
        true => Spinner::drawing("Starting", &options.progress, || highlights::glances(&script, &options))?,
        false => Vec::new(),
    };
    write_thumbnails(
        &script,
        highlights::for_thumbnails(&glances, args.thumbnails.into(), script.duration),
        &folder,
    )?;
    let Some(output) = short else { return Ok(()) };
    let times = match typed_start {
        Some(start) => start..script.duration.min(start + args.short.0),
        None => Spinner::during("Listening", |_| highlights::for_short(&script, &glances, args.short.0)),
    };
    let options = RenderOptions {
        force: args.force,
        keep: Keep::Foreign,
        start: Some(times.start),
        end: Some(times.end),
        sound_fade: SOUND_FADE.min((times.end - times.start) / 4.0),
        ..RenderOptions::new(&output)
    };
    let overrides = Overrides {
        size: Some(highlights::upright(script.video.size)),
        codec: script.video.codec.map(|codec| if codec == Codec::Prores { Codec::H264 } else { codec }),
        ..args.scene.overrides()
    };
    let mut upright = READER.load_film(&args.scene.path, &overrides)?;
    upright.film = highlights::flat(&upright.film);
    catch_signals(options.cancel.clone());
    progress::show(&upright, &options, |report| render::render(&upright, &options, report)).0?;
    say(format_args!("Wrote {}, from {} to {}", output.display(), Seconds(times.start), Seconds(times.end)));
    Ok(())
}

/// As video sites read them from a description.
fn chapter_list(film: &Film) -> String {
    let line = |Chapter { times, title }| {
        // Rounded up, which may cost it a second, so that a click hears nothing of the track before.
        let time = Seconds((times.start - 0.05).ceil().max(0.0)).to_string();
        format!("{} {title}\n", time.trim_end_matches(".0"))
    };
    let mut chapters = film.chapters();
    chapters.retain(|it| it.times.end - it.times.start >= SHORTEST_CHAPTER + 1.0);
    chapters.iter_mut().take(1).for_each(|first| first.times.start = 0.0);
    if chapters.len() > 1 { chapters.into_iter().map(line).collect() } else { String::new() }
}

fn write_chapters(script: &FilmScript, path: &Path, force: bool) -> Result<()> {
    let list = chapter_list(script);
    if list.is_empty() {
        return Ok(());
    }
    inputs::protect(&script.files, path)?;
    check_new_file(path, force || fs::read(path).is_ok_and(|old| old == list.as_bytes()))?;
    write_atomically(path, list.as_bytes()).map(|()| say(format_args!("Wrote {}", path.display())))
}

/// `chosen` has the best first.
fn write_thumbnails(script: &FilmScript, chosen: Vec<Glance>, folder: &Path) -> Result<()> {
    let bare = highlights::bare(script, THUMBNAIL_PIXELS);
    let options = frame::Options::default();
    let renderer = FilmRenderer::new(&bare, &options);
    for (number, Glance { time, .. }) in (1..).zip(chosen) {
        let path = folder.join(format!("thumbnail-{number}.jpg"));
        let format = picture_format(&path, &script.files)?;
        tell_of_carrying(script, &path);
        let picture = Spinner::drawing("Starting", &options.progress, || {
            renderer.dive(time.dive)?.still(time.in_dive)
        })?;
        save_picture(
            &path,
            &format.encode(&picture, Bits::Eight, Some(&script.metadata(script.mark())?))?,
            true,
        )?;
    }
    Ok(())
}

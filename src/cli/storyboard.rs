//! `mandelreel storyboard`.

use std::path::{Path, PathBuf};

use base::error::Result;
use draw::frame;
use model::{Bits, Seconds};
use picture::Picture;
use script::FilmScript;

use super::{
    options::{SceneArgs, count_up_to},
    picture::{picture_format, save_picture, tell_of_carrying},
    spinner::Spinner,
};
use crate::author::storyboard::{self, MOST_THUMBNAILS};

/// Draw the whole video as one picture: thumbnails, and a plot of depth, pace and iterations
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mandelreel storyboard dive.toml
  mandelreel storyboard album.toml --every 20
  mandelreel storyboard place.kfr --thumbnails 60 -o sheet.jpg")]
pub struct StoryboardArgs {
    /// A .png, .jpg or .ppm file [default: the scene's name with .storyboard.png]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// How many frames to show [default: 20, or more for many keyframes or dives]
    #[arg(long, value_name = "N", value_parser = count_up_to(MOST_THUMBNAILS))]
    thumbnails: Option<usize>,
    /// In place of that: a frame every so many seconds
    #[arg(long, value_name = "SECONDS", conflicts_with = "thumbnails")]
    every: Option<Seconds>,
    #[command(flatten)]
    scene: SceneArgs,
}

pub fn run(args: StoryboardArgs) -> Result<()> {
    write_sheet(&args.scene, args.output.as_deref(), "storyboard.png", |script, options| {
        let times = match args.every {
            Some(Seconds(step)) => storyboard::every(script, step)?,
            None => storyboard::telling(script, args.thumbnails),
        };
        storyboard::draw(script, &times, options)
    })
}

/// Reads the scene, and writes what `draw` makes of it to `given`, or else to the scene's name with `ending`.
pub fn write_sheet(
    args: &SceneArgs,
    given: Option<&Path>,
    ending: &str,
    draw: impl Fn(&FilmScript, &frame::Options) -> Result<Picture>,
) -> Result<()> {
    let script = args.load()?;
    let output = args.output(&script, given, ending);
    let format = picture_format(&output, &script.files)?;
    let metadata = script.metadata(script.mark())?;
    tell_of_carrying(&script, &output);
    let options = frame::Options::default();
    let picture = Spinner::drawing("Starting", &options.progress, || draw(&script, &options))?;
    let bytes = format.encode(&picture, Bits::Eight, Some(&metadata))?;
    save_picture(&output, &bytes, given.is_none())
}

//! `mandelreel storyboard`.

use std::path::PathBuf;

use super::{
    options::{SceneArgs, count_up_to},
    say,
    spinner::Spinner,
};
use crate::{
    author::storyboard::{self, MOST_THUMBNAILS},
    error::{Error, Result},
    frame,
    render::{check_file_name, write_atomically},
    scene::Bits,
    video::StillFormat,
};

/// Draw the whole video as one picture: thumbnails, and a plot of depth, pace and iterations
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mandelreel storyboard dive.toml
  mandelreel storyboard place.kfr --thumbnails 60 -o sheet.jpg")]
pub struct Args {
    /// A .png, .jpg or .ppm file [default: the scene's name with .storyboard.png]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// How many frames to show [default: 20, or more for many keyframes]
    #[arg(long, value_name = "N", value_parser = count_up_to(MOST_THUMBNAILS))]
    thumbnails: Option<usize>,
    #[command(flatten)]
    scene: SceneArgs,
}

pub fn run(args: Args) -> Result<()> {
    let scene = args.scene.load()?;
    let output = args.scene.output(args.output.as_deref(), "storyboard.png")?;
    let format = StillFormat::of(&output).ok_or_else(|| {
        Error::input(format!("{}: a storyboard must end in .png, .jpg or .ppm", output.display()))
    })?;
    check_file_name(&output)?;
    let draw = |_: &Spinner| storyboard::draw(&scene, args.thumbnails, &frame::Options::default());
    let picture = Spinner::during("Drawing the thumbnails", draw)?;
    write_atomically(&output, &format.encode(&picture, Bits::Eight, Some(&scene.portable_text()))?)?;
    say(format_args!("Wrote {}", output.display()));
    Ok(())
}

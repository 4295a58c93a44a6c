//! `mandelreel preview`.

use std::path::PathBuf;

use super::{
    options::{DrawArgs, SceneArgs},
    say,
};
use crate::{
    error::{Error, Result},
    render::{self, PreviewOptions},
    scene::{Scene, Seconds},
};

/// Draw one frame, as the video has it before encoding
#[derive(clap::Args)]
pub struct Args {
    /// A .png, .jpg or .ppm file, or .npy for the counts [default: the scene's name with .png]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Seconds, m:ss.s or h:mm:ss [default: the last keyframe]
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    time: Option<Seconds>,
    /// A frame's number, counted from 0
    #[arg(long, value_name = "N", conflicts_with = "time")]
    frame: Option<usize>,
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    draw: DrawArgs,
}

pub fn run(args: Args) -> Result<()> {
    draw(&args.scene.load()?, &args)
}

fn draw(scene: &Scene, args: &Args) -> Result<()> {
    let last = scene.frame_count().saturating_sub(1);
    let time = match args.frame {
        Some(frame) if frame > last => {
            return Err(Error::input(format!("--frame {frame}: the frames are numbered from 0 to {last}")));
        }
        Some(frame) => Some(scene.time_of(frame)),
        None => args.time.map(|time| time.0),
    };
    let output = args.scene.output(args.output.as_deref(), "png")?;
    let options = PreviewOptions { output, time, threads: args.draw.threads, film: args.draw.film_options() };
    render::preview(scene, &options)?;
    say(format_args!("Wrote {}", options.output.display()));
    Ok(())
}

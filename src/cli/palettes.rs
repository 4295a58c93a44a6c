//! `mandelreel palettes`.

use std::path::PathBuf;

use base::error::Result;
use model::Time;

use super::{
    options::{SceneArgs, moment},
    storyboard::write_sheet,
};
use crate::{author::sheet, render::preview_time};

/// Draw every built-in palette on one frame of a scene, as a labelled sheet
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mandelreel palettes dive.toml
  mandelreel palettes dive.toml --time 0:30 -o sheet.jpg")]
pub struct PalettesArgs {
    /// A .png, .jpg or .ppm file [default: the scene's name with .palettes.png]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Seconds, m:ss.s, h:mm:ss or "bar 9" [default: the last keyframe]
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    time: Option<Time>,
    #[command(flatten)]
    scene: SceneArgs,
}

pub fn run(args: PalettesArgs) -> Result<()> {
    write_sheet(&args.scene, args.output.as_deref(), "palettes.png", |script, options| {
        let time = preview_time(script, moment(script, "--time", args.time)?)?;
        sheet::palettes(script, time, options)
    })
}

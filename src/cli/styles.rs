//! `mandelreel styles`.

use std::path::PathBuf;

use base::error::Result;
use clap::builder::PossibleValuesParser;
use model::Time;
use script::STYLES;

use super::{
    console::print,
    options::{SceneArgs, moment},
    storyboard::write_sheet,
};
use crate::{author::sheet, render::preview_time};

/// List the built-in looks, print one to edit, or draw them all on one frame of a scene
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mandelreel styles
  mandelreel styles dive.toml --time 0:30
  mandelreel styles --print chrome > mine.toml")]
#[command(mut_arg("path", |scene| scene.required(false)))]
pub struct StylesArgs {
    /// A .png, .jpg or .ppm file [default: the scene's name with .styles.png]
    #[arg(short, long, value_name = "OUT", requires = "path")]
    output: Option<PathBuf>,
    /// Seconds, m:ss.s, h:mm:ss or "bar 9" [default: the last keyframe]
    #[arg(long, value_name = "T", allow_negative_numbers = true, requires = "path")]
    time: Option<Time>,
    /// Print the names as a JSON array
    #[arg(long, conflicts_with = "path")]
    json: bool,
    /// Print this style as a [look] table
    #[arg(long, value_name = "NAME", ignore_case = true, conflicts_with_all = ["path", "json"])]
    #[arg(value_parser = PossibleValuesParser::new(STYLES.map(|style| style.0)), hide_possible_values = true)]
    print: Option<String>,
    #[command(flatten)]
    scene: Option<SceneArgs>,
}

pub fn run(args: StylesArgs) -> Result<()> {
    if let Some(scene) = &args.scene {
        return write_sheet(scene, args.output.as_deref(), "styles.png", |script, options| {
            sheet::styles(script, preview_time(script, moment(script, "--time", args.time)?)?, options)
        });
    }
    if args.json {
        return print(serde_json::Value::from(STYLES.map(|style| style.0).to_vec()));
    }
    let is_wanted = |name: &str| args.print.as_ref().is_some_and(|wanted| wanted.eq_ignore_ascii_case(name));
    match STYLES.into_iter().find(|style| is_wanted(style.0)) {
        Some((_, text)) => print(text.trim_end()),
        // A style's first line is a comment that describes it.
        None => STYLES.into_iter().try_for_each(|(name, text)| {
            print(format_args!(
                "{name:<14}{}",
                text.lines().next().unwrap_or_default().trim_start_matches('#')
            ))
        }),
    }
}

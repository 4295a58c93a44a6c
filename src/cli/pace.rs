//! `mandelreel pace`.

use std::path::PathBuf;

use base::error::{Error, Result};
use draw::frame;

use super::{console::say, spinner::Spinner};
use crate::{
    author::{edit::Editor, interest::Novelty, keys},
    shell::quote_path,
};

/// Make a dive slow down where its picture is new, and hurry where it repeats
#[derive(clap::Args)]
#[command(after_help = "Example:
  mandelreel pace dive.toml --strength 1.5")]
pub struct PaceArgs {
    /// The scene, which gets `paces` under [camera] and keeps its comments
    #[arg(value_name = "SCENE")]
    path: PathBuf,
    /// From 0, an even pace, to 3
    #[arg(long, default_value = "1", value_parser = strength)]
    strength: f64,
}

pub fn run(args: PaceArgs) -> Result<()> {
    let scene = Editor::open(&args.path)?.script()?.scene;
    let options = frame::Options::default();
    let depths = || scene.keyframes.iter().map(|keyframe| keyframe.view.zoom.log2());
    let depths = depths().fold(f64::MAX, f64::min)..depths().fold(f64::MIN, f64::max);
    let novelty = Spinner::drawing("Starting", &options.progress, || Novelty::of(&scene, depths, &options))?;
    // Read again, since that may have taken long.
    let mut editor = Editor::open(&args.path)?;
    keys::set(editor.table("camera")?, "paces", novelty.paces(args.strength).parse().map_err(Error::failed)?);
    editor.save()?;
    say(format_args!(
        "Wrote `paces` into {}; `mandelreel storyboard {}` plots the pace.",
        args.path.display(),
        quote_path(&args.path)
    ));
    Ok(())
}

fn strength(typed: &str) -> Result<f64, &'static str> {
    typed.parse().ok().filter(|it| (0.0..=3.0).contains(it)).ok_or("it must be from 0 to 3")
}

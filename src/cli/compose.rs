//! `mandelreel compose`.

use std::path::{Path, PathBuf, absolute};

use base::{
    error::{Error, Result},
    file::{folder_of, write_atomically},
};
use draw::frame;
use find::Search;
use model::limits;
use script::style_named;

use super::{console::say_scene_written, find::FormulaArgs, spinner::Spinner};
use crate::{
    author::{
        check::CpuTime,
        compose::{Brief, compose},
    },
    inputs,
    render::check_new_file,
};

/// Write a scene for a piece of music: a dive as long as the track, and cut to it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mandelreel compose song.flac
  mandelreel compose song.mp3 -o second.toml --seed 2 --style chrome --cost 2h")]
pub struct ComposeArgs {
    /// Any file with sound that FFmpeg reads
    music: PathBuf,
    /// The scene to write [default: the music's name with .toml]
    #[arg(short, long, value_name = "SCENE")]
    output: Option<PathBuf>,
    /// Each number gives another dive and other looks
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Keep to this style [default: several, which change with the music]
    #[arg(long, value_name = "NAME", value_parser = style_named)]
    style: Option<(&'static str, &'static str)>,
    #[command(flatten)]
    formula: FormulaArgs,
    /// The most CPU time that the render may take, such as 90min or 4h
    #[arg(long, value_name = "TIME")]
    cost: Option<CpuTime>,
    /// The tempo, where none is found or a wrong one
    #[arg(long, value_parser = tempo)]
    bpm: Option<f64>,
    /// Replace SCENE if it exists
    #[arg(long)]
    force: bool,
}

pub fn run(args: ComposeArgs) -> Result<()> {
    let name = Path::new(args.music.file_name().unwrap_or_default());
    let path = args.output.unwrap_or_else(|| name.with_extension("toml"));
    check_new_file(&path, args.force)?;
    let music =
        args.music.canonicalize().map_err(|cause| Error::input(Error::io("read", &args.music)(cause)))?;
    inputs::protect(std::slice::from_ref(&music), &path)?;
    let music = absolute(&args.music).unwrap_or(music);
    let folder = absolute(folder_of(&path)).unwrap_or_default();
    let named = music.strip_prefix(&folder).unwrap_or(&music).to_str();
    let music =
        named.ok_or_else(|| Error::input(format!("{}: the name must be UTF-8", music.display())))?.into();
    let formula = args.formula.given()?.unwrap_or_default();
    Search::check(&formula, "--formula")?;
    let style = args.style.map(|style| style.0);
    let most_cost = args.cost.map(|cost| cost.0);
    let brief = Brief { music, bpm: args.bpm, seed: args.seed, style, formula, most_cost };
    let text = Spinner::searching("Listening", |report| {
        compose(&brief, &folder, &frame::Options::default(), report)
    })?;
    write_atomically(&path, text.as_bytes())?;
    say_scene_written(&path);
    Ok(())
}

fn tempo(typed: &str) -> Result<f64, String> {
    let (least, most) = limits::BPM.into_inner();
    typed
        .parse()
        .ok()
        .filter(|bpm| limits::BPM.contains(bpm))
        .ok_or(format!("it must be from {least} to {most}"))
}

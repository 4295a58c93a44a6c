//! `mandelreel render`.

use std::{
    path::PathBuf,
    time::{Duration, Instant},
};

use base::error::{Error, Result};
use media::video::EncoderSettings;
use model::{Codec, Seconds, Time};
use script::FilmScript;
use serde_json::{Map, Value, json};

use super::{
    console::{catch_signals, print, say},
    options::{DrawArgs, SceneArgs, moment},
    progress,
    spinner::Spinner,
};
use crate::{
    READER,
    author::edit::Editor,
    foreign::Keep,
    render::{self, RenderOptions, Shard, Summary},
};

/// Render the video; run it again, and it resumes
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mandelreel render dive.toml
  mandelreel render dive.toml --size 360p --fps 30 --quality draft -o draft.mp4
  mandelreel render place.kfr --start 1:00 --end 1:10 -o frames/%05d.png")]
pub struct RenderArgs {
    /// Render only share I of N into OUT.parts/; a plain render then joins the shares
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Print a summary on standard output
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    video: VideoArgs,
}

/// What `render` and `submit` have in common.
#[derive(clap::Args)]
pub struct VideoArgs {
    /// A .mp4, .mov, .mkv, .webm, .y4m, .gif or .webp file; frames such as DIR/%05d.png; or - for Y4M on standard
    /// output [default: the scene's name with .mp4]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Replace OUT if it exists
    #[arg(long)]
    force: bool,
    /// Leave OUT.parts/, so that after an edit only what changed is rendered
    #[arg(long)]
    keep_parts: bool,
    /// After an edit, keep the automatic colours of the parts that exist, by writing them into the scene
    #[arg(long, alias = "keep-colors")]
    keep_colours: bool,
    /// Start at this time: seconds, m:ss.s, h:mm:ss or "bar 9"
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    start: Option<Time>,
    /// End at this time
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    end: Option<Time>,
    /// Let the sound rise at the start and fall at the end in this time, as a stretch needs
    #[arg(long, value_name = "SECONDS")]
    fade_sound: Option<Seconds>,
    /// The encoder's rate factor; lower is better and larger
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    crf: Option<f64>,
    /// The encoder's effort, from ultrafast to placebo; for ProRes proxy, lt, standard, hq, or 4444 with alpha
    #[arg(long, value_name = "NAME")]
    preset: Option<String>,
    /// One of FFmpeg's encoders, such as h264_nvenc or ffv1
    #[arg(long, value_name = "NAME")]
    encoder: Option<String>,
    /// An option for the encoder, as FFmpeg names it, such as cq=19; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value)]
    encoder_option: Vec<(String, String)>,
    /// Render a straight dive as the exponential maps that zoomasm reads, to frames such as DIR/%05d.exr
    #[arg(long, requires = "output", conflicts_with = "keep_colours")]
    zoomasm: bool,
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    draw: DrawArgs,
}

impl VideoArgs {
    pub fn resolve(&self) -> Result<(FilmScript, RenderOptions)> {
        let mut script = self.scene.load()?;
        if self.zoomasm {
            let refusal = || Error::input(format!("{}: --zoomasm needs a scene of one dive", script.name));
            script = script.as_scene().ok_or_else(refusal)?.clone().for_zoomasm()?.into();
        }
        let ending = match &self.encoder {
            Some(name) if name.starts_with("prores") => "mov",
            None if script.video.codec == Some(Codec::Prores) => "mov",
            _ => "mp4",
        };
        let options = RenderOptions {
            force: self.force,
            keep: Keep::for_name(self.output.is_none()),
            keep_parts: self.keep_parts,
            start: moment(&script, "--start", self.start)?,
            end: moment(&script, "--end", self.end)?,
            sound_fade: self.fade_sound.map_or(0.0, |fade| fade.0),
            threads: self.draw.threads,
            entry: self.scene.overrides().entry,
            encoder: EncoderSettings {
                name: self.encoder.clone(),
                crf: self.crf,
                preset: self.preset.clone(),
                options: self.encoder_option.clone(),
            },
            is_for_zoomasm: self.zoomasm,
            drawing: self.draw.drawing_options(),
            ..RenderOptions::new(self.scene.output(&script, self.output.as_deref(), ending))
        };
        Ok((script, options))
    }

    /// With `--keep-colours`, edits the scene's file, and returns the scene as it then is.
    pub fn with_kept_colours(&self, script: FilmScript, options: &RenderOptions) -> Result<FilmScript> {
        match script.as_scene() {
            None if self.keep_colours => {
                let advice = "in a film, copy a survey-*.toml from the folder of parts into its dive, as [dive.survey]";
                return Err(Error::input(format!("--keep-colours is for a scene of one dive; {advice}")));
            }
            Some(scene) if self.keep_colours && scene.survey.is_none() && scene.kind.has_counts() => {}
            _ => return Ok(script),
        }
        let path = &self.scene.path;
        let folder = render::parts_folder(&options.output);
        if !folder.is_dir() {
            say(format_args!("There is no {}, so there are no colours to keep.", folder.display()));
            return Ok(script);
        }
        let find = || render::colours_of_parts(&script, options);
        let Some(pin) = Spinner::drawing("Starting", &options.drawing.progress, find)? else {
            say("No parts have other colours to keep, so the scene stays as it is.");
            return Ok(script);
        };
        if READER.imported_text(path, options.entry.as_deref())?.is_some() {
            let name = &script.name;
            return Err(Error::input(format!(
                "{name}: --keep-colours needs a scene file; `init --from` writes one"
            )));
        }
        let mut editor = Editor::open(path)?;
        editor.set_table("survey", &format!("# The automatic colours, kept by --keep-colours. Without this table they are fitted anew.\n{pin}"))?;
        editor.save()?;
        say(format_args!("The colours of the parts are now in {}, as its [survey] table.", script.name));
        self.scene.read()
    }
}

fn key_and_value(typed: &str) -> Result<(String, String), String> {
    let pair = typed.split_once('=').filter(|(key, _)| !key.is_empty());
    pair.map(|(key, value)| (key.into(), value.into())).ok_or("write it as KEY=VALUE, such as cq=19".into())
}

pub fn run(args: RenderArgs) -> Result<()> {
    let started = Instant::now();
    let (script, options) = args.video.resolve()?;
    let options = RenderOptions { shard: args.shard, ..options };
    if args.json && render::is_standard_output(&options.output) {
        return Err(Error::input("--json and -o - cannot both have standard output"));
    }
    catch_signals(options.cancel.clone());

    let script = args.video.with_kept_colours(script, &options)?;
    let (outcome, has_parts) =
        progress::show(&script, &options, |report| render::render(&script, &options, report));
    let output = options.output.display();
    let seconds = started.elapsed().as_secs_f64();
    if has_parts
        && !render::is_stream(&options.output)
        && matches!(outcome, Err(Error::Interrupted | Error::Failed(_)))
    {
        say(format_args!("The finished parts stay in {output}.parts; the same command goes on from there."));
    }
    let summary = outcome?;
    let suffix = if args.shard.is_some() { ".parts" } else { "" };
    let Summary { frames, frames_reused, .. } = summary;
    say(format_args!(
        "Wrote {output}{suffix}: {frames} frames, {frames_reused} of them reused, in {}",
        Seconds(seconds)
    ));
    if args.json { print(as_json(&summary, &options, seconds)) } else { Ok(()) }
}

fn as_json(summary: &Summary, options: &RenderOptions, seconds: f64) -> Value {
    let table = |times: &[(&str, Duration)]| -> Map<String, Value> {
        times.iter().map(|(name, time)| (name.to_string(), time.as_secs_f64().into())).collect()
    };
    json!({
        "output": options.output.to_string_lossy(),
        "frames": summary.frames,
        "frames_rendered": summary.frames_rendered,
        "frames_reused": summary.frames_reused,
        "samples": summary.samples,
        "seconds": seconds,
        "steps": table(&summary.steps),
        "stages": table(&summary.stages),
    })
}

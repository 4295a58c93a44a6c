//! `mandelreel preview`.

use std::{
    path::PathBuf,
    process,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread,
};

use base::error::{Error, Result};
use draw::frame::{self, Poster};
use model::{Dive, Time, Zoom};
use motion::Camera;
use script::FilmScript;

use super::{
    console::{INTERRUPTED, catch_signals, say, warn},
    options::{DrawArgs, SceneArgs, moment},
    picture::{publish_picture, tell_of_carrying},
    spinner::Spinner,
};
use crate::{
    author::watch::{self, Watch},
    render::{self, PreviewOptions},
};

/// Draw one frame, as the video has it before encoding
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mandelreel preview dive.toml --time 0:30 -o frame.jpg
  mandelreel preview dive.toml --size 720p --watch")]
pub struct PreviewArgs {
    /// A .png, .jpg, .ppm or .exr file, or .npy for the counts [default: the scene's name with .png]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Seconds, m:ss.s, h:mm:ss or "bar 9" [default: the last keyframe]
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    time: Option<Time>,
    /// The moment at which the camera first reaches this zoom
    #[arg(long, conflicts_with_all = ["time", "frame"])]
    zoom: Option<Zoom>,
    /// A frame's number, counted from 0
    #[arg(long, value_name = "N", conflicts_with = "time")]
    frame: Option<u64>,
    /// Draw again whenever the scene, or a file that it names, is saved; Ctrl-C ends it
    #[arg(long)]
    watch: bool,
    /// Show the method's work: computed samples in white and black, filled in blue, known by formula in green,
    /// mirrored in violet, and SOI's cells in red
    #[arg(long, conflicts_with = "direct")]
    work: bool,
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    draw: DrawArgs,
}

pub fn run(args: PreviewArgs) -> Result<()> {
    if args.watch {
        return watch(&args);
    }
    let script = args.scene.load()?;
    let cancel = Arc::<AtomicBool>::default();
    // Its file grows as it is drawn, and would stay behind.
    if script.dives.iter().any(|dive| Poster::is_wanted(&dive.scene)) {
        catch_signals(cancel.clone());
    }
    draw(&script, &args, cancel)
}

/// A mistake is shown and waited out, with the last good picture left in place.
fn watch(args: &PreviewArgs) -> Result<()> {
    if !args.scene.path.is_file() {
        return Err(Error::input(format!(
            "cannot watch {}: there is no such file",
            args.scene.path.display()
        )));
    }
    let _ = ctrlc::set_handler(|| process::exit(INTERRUPTED.into()));
    say(format_args!("Watching {}; Ctrl-C ends it.", args.scene.path.display()));
    let mut shown = None;
    loop {
        let mut files = Watch::new([args.scene.path.clone()]);
        let script = match args.scene.read() {
            Ok(script) => script,
            // The cure may be in a file that the scene names, and which those are is not known yet.
            Err(mistake) => {
                let message = format!("mandelreel: {mistake}");
                if shown.replace(message.clone()).is_none_or(|before| before != message) {
                    say(message);
                }
                thread::sleep(3 * watch::INTERVAL);
                continue;
            }
        };
        shown = None;
        warn(&script.warnings);
        files.add(script.files.clone());
        let stale = Arc::new(AtomicBool::new(false));
        thread::scope(|scope| {
            scope.spawn(|| match draw(&script, args, stale.clone()) {
                Ok(()) | Err(Error::Interrupted) => {}
                Err(cause) => say(format_args!("mandelreel: {cause}")),
            });
            files.wait();
            stale.store(true, Ordering::Relaxed);
        });
    }
}

fn draw(script: &FilmScript, args: &PreviewArgs, cancel: Arc<AtomicBool>) -> Result<()> {
    let last = script.frame_count().saturating_sub(1);
    let time = match args.frame {
        Some(frame) if frame > last => {
            return Err(Error::input(format!("--frame {frame}: the frames are numbered from 0 to {last}")));
        }
        Some(frame) => Some(script.video.fps.time_of(frame)),
        None => match args.zoom {
            Some(zoom) => {
                let missed = || Error::input(format!("--zoom {zoom}: the camera never passes that zoom"));
                let within = |dive: &Dive| Some(dive.start() + Camera::of(&dive.scene).time_of(zoom)?);
                Some(script.dives.iter().find_map(within).ok_or_else(missed)?)
            }
            None => moment(script, "--time", args.time)?,
        },
    };
    let output = args.scene.output(script, args.output.as_deref(), "png");
    tell_of_carrying(script, &output);
    let drawing = frame::Options { cancel, ..args.draw.drawing_options() };
    let options = PreviewOptions { output, time, threads: args.draw.threads, drawing, work: args.work };
    if script.dives.iter().any(|dive| Poster::takes_long(&dive.scene)) {
        say(
            "A picture of this size cannot be resumed or sharded; with --cache, a second try has its samples.",
        );
    }
    let draft =
        Spinner::drawing("Starting", &options.drawing.progress, || render::preview_file(script, &options))?;
    publish_picture(draft, &options.output, args.output.is_none())
}

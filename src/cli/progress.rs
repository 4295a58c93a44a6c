//! A render's progress.

use std::sync::Mutex;

use base::sync::lock;
use indicatif::ProgressStyle;
use model::{Scene, Seconds};
use motion::Camera;

use super::spinner::Spinner;
use crate::render::{Event, RenderOptions};

/// Shows the events of `render`. Returns its outcome, and whether the frames had begun.
pub fn show<T>(
    scene: &Scene,
    options: &RenderOptions,
    render: impl FnOnce(&(dyn Fn(Event) + Sync)) -> T,
) -> (T, bool) {
    let camera = Camera::of(scene);
    let progress = &options.drawing.progress;
    let latest = Mutex::new(None);
    let latest = || lock(&latest);
    let status = |Spinner { bar, .. }: &Spinner| match *latest() {
        Some(Event::Frame(frame)) => {
            let zoom = camera.view(scene.time_of(frame as usize)).zoom;
            let done = bar.position();
            let all = bar.length().unwrap_or_default();
            let pace = bar.per_sec();
            let left = Seconds(bar.eta().as_secs_f64());
            Some(format!("frame {done} of {all}, zoom {zoom:.2}, {pace:.1} frames/s, {left} left"))
        }
        Some(Event::Joining) => Some("Joining the parts".into()),
        _ => progress.step(),
    };
    let outcome = Spinner::watching("Starting", progress, status, |spinner| {
        render(&|event| {
            match event {
                Event::Note(note) => return spinner.say(note),
                Event::Started { frames, reused } => start_bar(spinner, frames, reused),
                Event::Frame(_) => spinner.bar.inc(1),
                Event::Joining => {}
            }
            *latest() = Some(event);
        })
    });
    (outcome, latest().is_some())
}

fn start_bar(spinner: &Spinner, frames: u64, reused: u64) {
    if reused > 0 {
        spinner.say(format_args!("{reused} of {frames} frames are there already."));
    }
    if let Ok(style) = ProgressStyle::with_template("{bar:24} {wide_msg}") {
        spinner.bar.set_style(style);
    }
    // Only the frames of this run, so that reused ones do not count as speed.
    spinner.bar.set_length(frames - reused);
    spinner.bar.reset();
}

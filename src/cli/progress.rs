//! A render's progress.

use std::sync::Mutex;

use base::sync::lock;
use indicatif::ProgressStyle;
use model::{Film, Seconds};
use motion::Camera;

use super::spinner::Spinner;
use crate::render::{Event, RenderOptions};

/// Shows the events of `render`. Returns its outcome, and whether the frames had begun.
pub fn show<T>(
    film: &Film,
    options: &RenderOptions,
    render: impl FnOnce(&(dyn Fn(Event) + Sync)) -> T,
) -> (T, bool) {
    // With the index of its dive.
    let camera = Mutex::new(None::<(usize, Camera)>);
    let progress = &options.drawing.progress;
    let latest = Mutex::new(None);
    let latest = || lock(&latest);
    let status = |Spinner { bar, .. }: &Spinner| match *latest() {
        Some(Event::Frame(frame)) => {
            let time = film.at_frame(frame);
            let mut camera = lock(&camera);
            camera.take_if(|known| known.0 != time.dive);
            let (_, camera) =
                camera.get_or_insert_with(|| (time.dive, Camera::of(&film.dives[time.dive].scene)));
            let zoom = camera.zoom(time.in_dive);
            let dive = film.dives[time.dive]
                .scene
                .number
                .map(|number| format!("dive {number}, "))
                .unwrap_or_default();
            let done = bar.position();
            let all = bar.length().unwrap_or_default();
            let pace = bar.per_sec();
            let left = Seconds(bar.eta().as_secs_f64());
            Some(format!("frame {done} of {all}, {dive}zoom {zoom:.2}, {pace:.1} frames/s, {left} left"))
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

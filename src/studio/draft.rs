//! The `draft` route: the frames of a video as it plays, made as a render makes them, but small and without motion blur.
//! Its answer has the form of the `draw` route's.

use std::{
    sync::Arc,
    thread,
    time::{Duration, Instant},
};

use axum::response::Response;
use base::error::{Error, Result};
use draw::frame::{self, FilmRenderer, explorer::Explorer};
use model::{Film, Quality, Size, Video};
use schemars::JsonSchema;
use serde::Deserialize;

use super::{
    pacer::{Pacer, Verdict},
    pictures::{DraftFrame, show, tell_failure},
    reply::{self, Sink},
    workspace::Workspace,
};
use crate::author::with_video;

const MOST_FPS: f64 = 30.0;
/// A loop lasts at least these seconds.
const SHORTEST_LOOP: f64 = 0.1;

/// Its times are the film's.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct DraftRequest {
    from: f64,
    end: f64,
    /// With one, it goes on from there after the end, for ever.
    loop_start: Option<f64>,
    /// The frame's shorter side in pixels: the one to start with, and the most that is of use.
    side: usize,
    most_side: usize,
    /// If the page is playing already: the seconds until it needs the first frame.
    lead: Option<f64>,
    /// That one, in place of the scene.
    treatment: Option<u64>,
}

pub fn play(workspace: Arc<Workspace>, request: DraftRequest) -> Result<Response> {
    let reading = workspace.reading();
    let offered = request.treatment.map(|id| workspace.composer.film(id)).transpose()?;
    Ok(reply::stream(move |send, cancel| {
        let (film, explorer) = match &offered {
            Some(film) => (&**film, &workspace.second_explorer),
            None => (&reading.film, &workspace.explorer),
        };
        let options = frame::Options { cancel: cancel.clone(), ..Default::default() };
        let played = Draft::new(film, &request).play(explorer, &options, send);
        played.or_else(|error| tell_failure(error, &reading, send))
    }))
}

struct Draft<'a> {
    film: &'a Film,
    from: f64,
    end: f64,
    loop_start: Option<f64>,
    /// The seconds from frame to frame.
    step: f64,
    /// The number of the next frame.
    next: u64,
    pacer: Pacer,
}

impl<'a> Draft<'a> {
    fn new(film: &'a Film, request: &DraftRequest) -> Self {
        let step = 1.0 / film.video.fps.to_f64().min(MOST_FPS);
        let end = request.end.clamp(0.0, film.duration);
        Self {
            film,
            from: request.from.clamp(0.0, end),
            end,
            loop_start: request
                .loop_start
                .map(|start| start.min(end - SHORTEST_LOOP).max(0.0))
                .filter(|&start| start < end),
            step,
            next: 0,
            pacer: Pacer::new(request.side, request.most_side, step, request.lead),
        }
    }

    /// None after the end.
    fn time_of(&self, frame: u64) -> Option<f64> {
        let time = self.from + frame as f64 * self.step;
        if time < self.end {
            Some(time)
        } else {
            self.loop_start.map(|start| start + (time - self.end) % (self.end - start))
        }
    }

    fn play(mut self, explorer: &Explorer, options: &frame::Options, send: Sink) -> Result<()> {
        let mut since = Instant::now();
        'size: while self.time_of(self.next).is_some() {
            let Size { width, height } = self.film.video.size;
            let [width, height] =
                [width, height].map(|side| (side * self.pacer.side()).div_ceil(width.min(height)));
            let size = Size { width, height }.shrunk(3 * self.pacer.side().pow(2));
            let small = |video: &mut Video| {
                *video = Video { size, quality: Quality::Draft, shutter: 0.0, ..video.clone() }
            };
            let film = with_video(self.film, small);
            let renderer = FilmRenderer::new(&film, options).helped_by(explorer);
            // Frames share their samples up to the end of their dive, or of the loop.
            while let Some(first) = self.time_of(self.next).map(|time| film.at(time)) {
                let later = (self.next + 1..).map_while(|frame| {
                    self.time_of(frame).filter(|&time| Some(time) > self.time_of(frame - 1))
                });
                let later = later.map(|time| film.at(time)).take_while(|time| time.dive == first.dive);
                let times = Vec::from_iter([first].into_iter().chain(later));
                let reel = renderer.reel(first)?;
                self.pacer.expect_start();
                for (picture, time) in reel.frames_at(times.clone()).zip(times) {
                    let due = self.next as f64 * self.step;
                    show(
                        &picture?,
                        Some(DraftFrame { time: time.in_film, due, is_ready: self.pacer.is_playing() }),
                        send,
                    )?;
                    self.next += 1;
                    let verdict = self.pacer.judge(since.elapsed().as_secs_f64());
                    since = Instant::now();
                    match verdict {
                        Verdict::GoOn(wait) => {
                            let wait = Duration::try_from_secs_f64(wait).map_err(Error::failed)?;
                            thread::sleep(wait);
                            since += wait;
                        }
                        Verdict::Restart(skipped) => {
                            self.next += skipped;
                            continue 'size;
                        }
                    }
                }
            }
        }
        Ok(())
    }
}

//! A render's warnings. What needs a dive to be heard or drawn comes when the render gets there, so a long film starts as soon as a
//! short one.

use std::ops::Range;

use base::error::Result;
use draw::frame::FilmRenderer;
use media::video;
use model::Film;
use motion::Camera;

use super::options::RenderOptions;
use crate::lint;

pub struct Review<'a> {
    film: &'a Film,
    options: &'a RenderOptions,
    /// The first track that has not been decoded. None if the output has no sound.
    next_track: Option<usize>,
    /// The first dive that has not been looked at.
    next_dive: usize,
    note: &'a dyn Fn(String),
}

impl<'a> Review<'a> {
    pub fn new(
        film: &'a Film,
        options: &'a RenderOptions,
        has_sound: bool,
        note: &'a dyn Fn(String),
    ) -> Self {
        Self { film, options, next_track: has_sound.then_some(0), next_dive: 0, note }
    }

    /// A shard gives none, since the join does.
    pub fn warn(&self, warnings: impl IntoIterator<Item = String>) {
        warnings
            .into_iter()
            .filter(|_| self.options.shard.is_none())
            .for_each(|it| (self.note)(format!("warning: {it}")));
    }

    pub fn settings(&self) {
        self.warn(
            self.film.dives.iter().flat_map(|dive| lint::of_settings(&dive.scene, &Camera::of(&dive.scene))),
        );
    }

    /// Decodes the tracks that play in these frames.
    pub fn music(&mut self, frames: &Range<u64>) -> Result<()> {
        let Some(next) = self.next_track.filter(|_| self.options.shard.is_none()) else { return Ok(()) };
        let [start, end] = [frames.start, frames.end].map(|frame| self.film.video.fps.time_of(frame));
        for (index, track) in
            self.film.soundtrack.iter().enumerate().skip(next).take_while(|it| it.1.times.start < end)
        {
            if track.times.end > start {
                self.warn(video::music_warnings(self.film, index, || self.options.go_on())?);
            }
            self.next_track = Some(index + 1);
        }
        Ok(())
    }

    /// Of these frames of one dive, unless that has had its turn.
    pub fn dive(
        &mut self,
        renderer: &FilmRenderer,
        frames: &Range<u64>,
        pool: &rayon::ThreadPool,
    ) -> Result<()> {
        let start = self.film.at_frame(frames.start);
        if self.options.shard.is_some() || start.dive < self.next_dive {
            return Ok(());
        }
        self.next_dive = start.dive + 1;
        self.music(frames)?;
        let times = start.in_dive..=start.in_dive + self.film.video.fps.time_of(frames.end - frames.start);
        let renderer = pool.install(|| renderer.dive(start.dive))?;
        self.warn(lint::of_flashes(&renderer.timeline.scene));
        self.warn(pool.install(|| lint::of_pictures(&renderer, times))?);
        Ok(())
    }
}

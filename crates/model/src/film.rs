//! A whole video: dives that follow each other, under one soundtrack and one set of overlays.

use std::{borrow::Cow, fmt, ops::Range, sync::Arc};

use base::error::Result;

use crate::{AudioTrack, Music, Overlays, Scene, Transition, Video};

#[derive(Debug, Clone)]
pub struct Film {
    pub video: Video,
    /// At least one. Each starts on the frame at which the last ends.
    pub dives: Vec<Dive>,
    /// In order of time. No two overlap.
    pub soundtrack: Vec<AudioTrack>,
    /// Besides the dives' own.
    pub overlays: Overlays,
    /// In seconds.
    pub duration: f64,
    /// What messages call it.
    pub name: String,
}

/// A scene's place in a film. The scene keeps its own clock, which starts with its first frame.
#[derive(Debug, Clone)]
pub struct Dive {
    /// To draw it, take it as it is [heard](Self::heard).
    pub scene: Scene,
    pub frames: Range<u64>,
    /// From the dive before it, or for the first of a loop from the last.
    pub transition: Transition,
    pub listening: Option<Listening>,
}

/// Gives a scene all the music that its frames follow. That takes a second or so, and a film may have hundreds of dives. So it
/// is put off until the dive is drawn.
#[derive(Clone)]
pub struct Listening(pub Arc<Listen>);

type Listen = dyn Fn(&Scene) -> Result<Music> + Send + Sync;

impl fmt::Debug for Listening {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("Listening")
    }
}

/// One moment of a film, in seconds by two clocks.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct FilmTime {
    /// The index of the dive that it falls in.
    pub dive: usize,
    pub in_dive: f64,
    pub in_film: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Chapter {
    pub times: Range<f64>,
    pub title: String,
}

impl Dive {
    pub fn heard(&self) -> Result<Cow<'_, Scene>> {
        let Some(Listening(listen)) = &self.listening else { return Ok(Cow::Borrowed(&self.scene)) };
        Ok(Cow::Owned(Scene { music: listen(&self.scene)?, ..self.scene.clone() }))
    }

    /// How long it is in the film, in seconds.
    pub fn length(&self) -> f64 {
        self.scene.video.fps.time_of(self.frames.end - self.frames.start)
    }

    /// When it starts in the film.
    pub fn start(&self) -> f64 {
        self.scene.video.fps.time_of(self.frames.start)
    }
}

impl Film {
    /// The film of one dive. `closing` leads from its end to its start.
    pub fn of(scene: Scene, closing: Transition) -> Self {
        let frames = 0..scene.frame_count() as u64;
        let times = 0.0..scene.video.fps.time_of(frames.end);
        Self {
            // The scene has the fades itself.
            video: scene.video.without_fades(),
            soundtrack: Vec::from_iter(scene.audio.clone().map(|audio| AudioTrack {
                audio,
                times,
                title: None,
            })),
            overlays: Overlays::default(),
            duration: scene.duration(),
            name: scene.name.clone(),
            dives: vec![Dive { scene, frames, transition: closing, listening: None }],
        }
    }

    /// Zero for a still.
    pub fn frame_count(&self) -> u64 {
        self.last().frames.end
    }

    pub fn last(&self) -> &Dive {
        &self.dives[self.dives.len() - 1]
    }

    /// The index of the dive before this one, which for the first is the last.
    pub fn before(&self, dive: usize) -> usize {
        (dive + self.dives.len() - 1) % self.dives.len()
    }

    /// The transition out of a dive.
    pub fn transition_after(&self, dive: usize) -> Transition {
        self.dives[(dive + 1) % self.dives.len()].transition
    }

    /// Frames count from 0.
    pub fn at_frame(&self, frame: u64) -> FilmTime {
        let dive = self.dives.partition_point(|dive| dive.frames.start <= frame) - 1;
        let fps = self.video.fps;
        FilmTime {
            dive,
            in_dive: fps.time_of(frame - self.dives[dive].frames.start),
            in_film: fps.time_of(frame),
        }
    }

    /// At the time of a frame, it is that frame's to the last bit.
    pub fn at(&self, time: f64) -> FilmTime {
        let frame = self.at_frame(self.video.fps.frames_in(time));
        if frame.in_film == time {
            return frame;
        }
        let dive = self.dives.partition_point(|dive| dive.start() <= time).max(1) - 1;
        FilmTime { dive, in_dive: time - self.dives[dive].start(), in_film: time }
    }

    /// `frames`, cut where a dive starts.
    pub fn by_dive(&self, frames: Range<u64>) -> impl Iterator<Item = Range<u64>> {
        let within = move |dive: &Dive| dive.frames.start.max(frames.start)..dive.frames.end.min(frames.end);
        self.dives.iter().map(within).filter(|frames| !frames.is_empty())
    }

    /// One for each track with a title, and for what comes before the first; unless that would be only one.
    pub fn chapters(&self) -> Vec<Chapter> {
        let titled =
            self.soundtrack.iter().filter_map(|track| Some((track.times.start, track.title.clone()?)));
        let mut starts = Vec::from_iter(titled.filter(|&(start, _)| start < self.duration));
        if starts.first().is_some_and(|&(start, _)| start > 0.0) {
            starts.insert(0, (0.0, "Opening".into()));
        }
        let ends = starts.iter().skip(1).map(|&(start, _)| start).chain([self.duration]);
        let chapters = starts
            .iter()
            .zip(ends)
            .map(|((start, title), end)| Chapter { times: *start..end, title: title.clone() });
        chapters.filter(|_| starts.len() > 1).collect()
    }
}

//! One dive's frames, of whatever kind.

use std::ops::Range;

use base::{
    error::{Error, Result},
    key::KeyHasher,
};
use model::{Projection, Scene, Size, Spread};
use motion::{Content, Flat, Framing, Shot, Timeline};
use picture::Picture;

use super::{
    buddhabrot::Trace, data::Data, direct, flat, landscape, resources::Resources, sequence::Sequence, work,
};
use crate::tiles::{Options, Stats};

/// Boxed, so that their drawing is compiled in this package, and not in the caller's less optimised one.
pub type Pictures<'a> = Box<dyn Iterator<Item = Result<Picture>> + Send + 'a>;

/// All its work runs on the current thread pool.
pub struct Renderer {
    pub timeline: Timeline,
    pub(super) resources: Resources,
}

impl Renderer {
    /// Runs the survey.
    pub fn new(scene: &Scene, options: &Options) -> Result<Self> {
        options.check(scene)?;
        Ok(Self { timeline: Timeline::new(scene), resources: Resources::of_scene(scene, options)? })
    }

    /// The picture at a time in seconds. At the time of a frame, it is that frame bit for bit.
    pub fn still(&self, time: f64) -> Result<Picture> {
        self.with_data(self.draw(self.timeline.at(time))?, time)
    }

    pub(super) fn with_data(&self, picture: Picture, time: f64) -> Result<Picture> {
        let data = Data::at(&self.resources, &self.timeline, time).map(|data| data.planes()).transpose()?;
        Ok(Picture { data: data.unwrap_or_default(), ..picture })
    }

    pub fn draw(&self, shot: Shot) -> Result<Picture> {
        Sequence::new(&self.resources, [shot].into_iter(), true).next().unwrap_or(Err(Error::Interrupted))
    }

    /// Consecutive frames, which share their samples. Starting costs about as much as two doublings of zoom.
    pub fn frames(&self, frames: Range<u64>) -> Pictures<'_> {
        let shots = frames.clone().map(|frame| self.timeline.frame(frame));
        let pictures = Sequence::new(&self.resources, shots, self.timeline.has_one_look())
            .zip(frames)
            .map(|(picture, frame)| self.with_data(picture?, self.timeline.scene.time_of(frame as usize)));
        Box::new(pictures)
    }

    /// The frame at a time as a flat one. A Buddhabrot is refused, for having no `what`.
    pub(super) fn flat(&self, time: f64, what: &str) -> Result<(Framing, Flat)> {
        let Shot { framing, content, .. } = self.timeline.at(time);
        let refusal =
            || Error::input(format!("{}: a Buddhabrot has no {what}", self.timeline.scene.origin(None)));
        Ok((Framing { projection: Projection::Flat, ..framing }, content.flat().ok_or_else(refusal)?.clone()))
    }

    /// At the pixel centres, in row order.
    pub fn counts(&self, time: f64) -> Result<Vec<f64>> {
        self.counts_at_size(time, self.timeline.scene.video.size)
    }

    /// The same in another number of pixels.
    pub fn counts_at_size(&self, time: f64, size: Size) -> Result<Vec<f64>> {
        let (framing, flat) = self.flat(time, "counts to save")?;
        direct::counts(&self.resources, &Framing { size, ..framing }, &flat)
    }

    /// Which samples of a frame the method computes, and which it gets otherwise.
    pub fn work(&self, time: f64) -> Result<Picture> {
        let (framing, flat) = self.flat(time, "drawing method to show")?;
        work::picture(&self.resources, &framing, &flat)
    }

    /// The orbits of a Buddhabrot's frame, ready to be counted.
    pub fn orbits(&self, time: f64) -> Option<Trace<'_>> {
        let Shot { framing, content: Content::Buddhabrot(shot), .. } = self.timeline.at(time) else {
            return None;
        };
        Some(self.resources.buddhabrot(&shot).trace(&framing, &shot))
    }

    /// The iteration limit at a time.
    pub fn limit(&self, time: f64) -> u64 {
        let Shot { framing, content, .. } = self.timeline.at(time);
        match content {
            Content::Buddhabrot(shot) => shot.rules.highest_limit().into(),
            _ => self.resources.survey.limit(framing.depth()),
        }
    }

    /// Whether a black frame at a time may hide counts that the survey did not reach.
    pub fn survey_gave_up(&self, time: f64) -> bool {
        self.resources.survey.gave_up(self.timeline.at(time).framing.depth())
    }

    /// Adds what decides all its frames alike.
    pub(super) fn add_settings(&self, key: &mut KeyHasher) {
        key.add(&(self.resources.highlights as u8)).add(&self.resources.has_alpha);
    }

    /// Adds what decides the further planes of the frame at a time.
    pub(super) fn add_data(&self, time: f64, key: &mut KeyHasher) {
        Data::at(&self.resources, &self.timeline, time).inspect(|data| data.add_to(key));
    }

    /// Adds a shot, and what decides its samples.
    pub(super) fn add_shot(&self, shot: &Shot, key: &mut KeyHasher) {
        key.add(shot).add(&self.resources.options().direct);
        match &shot.content {
            Content::Flat(flat) => flat::add_samples(&self.resources, &shot.framing, flat, key),
            Content::Landscape(flat, moments) => {
                landscape::add_samples(&self.resources, flat, moments, key);
                shot.dissolving().inspect(|_| flat::add_samples(&self.resources, &shot.framing, flat, key));
            }
            Content::Buddhabrot(_) => {}
        }
    }

    /// What of the survey bears on every frame.
    pub fn colours_key(&self) -> blake3::Hash {
        self.resources.curves.key()
    }

    /// What the palette is fitted to.
    pub fn spreads(&self) -> &[Spread] {
        &self.resources.survey.spreads
    }

    /// Estimated CPU seconds to make a frame amid its neighbours, the same on every machine.
    pub fn cost(&self, frame: u64) -> f64 {
        let resources = &self.resources;
        let time = self.timeline.scene.time_of(frame as usize);
        let Shot { framing, content, .. } = self.timeline.at(time);
        let motion = (!self.timeline.is_morphing(time)).then(|| self.timeline.motion(time, 1.0));
        let as_flat = |flat| flat::cost(resources, &framing, flat, motion);
        match &content {
            Content::Flat(flat) => as_flat(flat),
            Content::Landscape(flat, moments) => landscape::cost(resources, flat, moments, as_flat(flat)),
            Content::Buddhabrot(shot) => resources.buddhabrot(shot).cost(&framing, shot),
        }
    }

    pub fn stats(&self) -> Stats {
        self.resources.source.stats()
    }
}

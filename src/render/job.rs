//! One render at work, and the names of its parts.

use std::{
    ops::{Deref, Range},
    path::{Path, PathBuf},
    sync::OnceLock,
};

use base::{error::Result, key::KeyHasher};
use draw::frame::{FilmRenderer, Reel};
use media::video;
use model::Film;

use super::{
    folder::{Folder, fits_its_checksum},
    format_1,
    names::{Entry, PartName, long_key, short_key},
    options::RenderOptions,
    output::{Output, Part},
    plan::RenderPlan,
};

/// Raise this with any change that makes the same scene give other pixels or packets. A test sees to it.
pub const OUTPUT_VERSION: u32 = 7;

/// What the steps of one render share.
#[derive(Clone, Copy)]
pub struct RenderJob<'a> {
    pub renderer: &'a FilmRenderer<'a>,
    pub output: &'a dyn Output,
    pub folder: &'a Folder,
    pub options: &'a RenderOptions,
    /// As in a [`PartName`].
    pub settings: u32,
}

/// The same at one dive, which is then heard and surveyed.
pub struct DiveJob<'a> {
    job: RenderJob<'a>,
    pub reel: Reel<'a>,
    /// The dive's.
    first_frame: u64,
}

impl<'a> RenderJob<'a> {
    pub fn new(
        plan: &'a RenderPlan,
        renderer: &'a FilmRenderer,
        folder: &'a Folder,
        options: &'a RenderOptions,
    ) -> Self {
        Self { renderer, output: &*plan.output, folder, options, settings: plan.ownership.settings() }
    }

    pub fn film(&self) -> &'a Film {
        self.renderer.film
    }

    /// For the frames from this one to the end of its dive.
    pub fn at(self, frame: u64) -> Result<DiveJob<'a>> {
        let time = self.film().at_frame(frame);
        let first_frame = self.film().dives[time.dive].frames.start;
        Ok(DiveJob { job: self, reel: self.renderer.reel(time)?, first_frame })
    }

    /// `parts` are in order.
    pub fn by_dive<'p>(self, parts: &'p mut [Part]) -> impl Iterator<Item = &'p mut [Part]> + use<'a, 'p> {
        let dive = move |part: &Part| self.film().at_frame(part.frames.start).dive;
        parts.chunk_by_mut(move |one, next| dive(one) == dive(next))
    }

    /// As in a [`PartName`].
    pub fn release(&self) -> u32 {
        short_key(KeyHasher::new("release", OUTPUT_VERSION).add(&video::ffmpeg_version()).finish())
    }

    /// Whether it is a part of another release that may have these settings.
    pub fn may_adopt(&self, entry: &Entry) -> bool {
        match entry {
            Entry::Part(name) => name.settings == self.settings && name.release != self.release(),
            other => format_1::is_part(other),
        }
    }

    pub fn is_whole(&self, file: &Path) -> bool {
        fits_its_checksum(file) && self.output.is_whole(file)
    }

    /// For each part, what shards are balanced by. To survey all dives of a film would keep every shard waiting, so there all frames
    /// count alike.
    pub fn weights(self, parts: &[Range<u64>]) -> Result<Vec<f64>> {
        match self.film().dives.len() {
            1 => Ok(self.at(parts[0].start)?.costs(parts)),
            _ => Ok(parts.iter().map(|frames| (frames.end - frames.start) as f64).collect()),
        }
    }
}

impl<'a> Deref for DiveJob<'a> {
    type Target = RenderJob<'a>;

    fn deref(&self) -> &RenderJob<'a> {
        &self.job
    }
}

impl DiveJob<'_> {
    /// As in a [`PartName`].
    pub fn colours(&self) -> u32 {
        short_key(self.reel.own.colours_key())
    }

    /// This describes every frame, so it is left until the name is needed.
    pub fn name(&self, frames: &Range<u64>) -> PartName {
        let mut contents = KeyHasher::new("part", 2);
        self.output.add_settings(&mut contents);
        let first = if self.output.has_movable_parts() { self.first_frame } else { 0 };
        contents.add(&(frames.start - first..frames.end - first));
        let is_fitted = self.reel.add_frames(frames.clone(), &mut contents);
        PartName {
            frames: frames.clone(),
            settings: self.settings,
            release: self.release(),
            colours: if is_fitted { self.colours() } else { 0 },
            contents: long_key(contents.finish()),
        }
    }

    /// Where `file` belongs as the part for `frames`.
    pub fn place_of(&self, file: &Path, frames: &Range<u64>) -> Result<PathBuf> {
        self.folder.place_of(file, &self.name(frames), self.output.part_ending())
    }

    /// Estimated CPU seconds for each part, the same on every machine.
    pub fn costs(&self, parts: &[Range<u64>]) -> Vec<f64> {
        /// So few frames are looked at that a long video starts as soon as a short one.
        const MOST_PROBES: u64 = 1000;
        let first = self.first_frame;
        let stride = parts.last().map_or(1, |last| (last.end - first).div_ceil(MOST_PROBES));
        let probes: Vec<OnceLock<f64>> = (0..MOST_PROBES).map(|_| OnceLock::new()).collect();
        let near =
            |probe: u64| *probes[probe as usize].get_or_init(|| self.reel.cost(first + probe * stride));
        let cost = |frames: &Range<u64>| {
            let frames = frames.start - first..frames.end - first;
            let within = |probe: u64| frames.end.min((probe + 1) * stride) - frames.start.max(probe * stride);
            let probes = frames.start / stride..frames.end.div_ceil(stride);
            probes.map(|probe| (near(probe) + self.output.cost()) * within(probe) as f64).sum()
        };
        parts.iter().map(cost).collect()
    }
}

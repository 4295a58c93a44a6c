//! One render at work: the names of its parts, and the files that its folder has for them.

use std::{
    collections::HashMap,
    ops::Range,
    path::{Path, PathBuf},
    sync::OnceLock,
};

use base::{error::Result, key::KeyHasher};
use draw::frame::Renderer;
use media::video;
use rayon::prelude::*;

use super::{
    folder::{Folder, Listing, fits_its_checksum},
    format_1,
    names::{Entry, PartName, long_key, short_key},
    options::RenderOptions,
    output::{Output, Part},
    plan::RenderPlan,
    records,
};

/// Raise this with any change that makes the same scene give other pixels or packets. A test sees to it.
pub const OUTPUT_VERSION: u32 = 7;

/// What the steps of one render share.
#[derive(Clone, Copy)]
pub struct RenderJob<'a> {
    pub renderer: &'a Renderer,
    pub output: &'a dyn Output,
    pub folder: &'a Folder,
    pub options: &'a RenderOptions,
    /// As in a [`PartName`].
    pub settings: u32,
}

impl<'a> RenderJob<'a> {
    pub fn new(
        plan: &'a RenderPlan,
        renderer: &'a Renderer,
        folder: &'a Folder,
        options: &'a RenderOptions,
    ) -> Self {
        Self { renderer, output: &*plan.output, folder, options, settings: plan.ownership.settings() }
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

    /// This describes every frame, so it is left until the name is needed.
    pub fn name(&self, frames: &Range<u64>) -> PartName {
        let mut contents = KeyHasher::new("part", 2);
        self.output.add_settings(&mut contents);
        let is_fitted = self.renderer.add_frames(frames.clone(), contents.add(frames));
        PartName {
            frames: frames.clone(),
            settings: self.settings,
            release: self.release(),
            colours: if is_fitted { short_key(self.renderer.colours_key()) } else { 0 },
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
        let stride = parts.last().map_or(1, |last| last.end.div_ceil(MOST_PROBES));
        let probes: Vec<OnceLock<f64>> = (0..MOST_PROBES).map(|_| OnceLock::new()).collect();
        let near = |probe: u64| *probes[probe as usize].get_or_init(|| self.renderer.cost(probe * stride));
        let cost = |frames: &Range<u64>| {
            let within = |probe: u64| frames.end.min((probe + 1) * stride) - frames.start.max(probe * stride);
            let probes = frames.start / stride..frames.end.div_ceil(stride);
            probes.map(|probe| (near(probe) + self.output.cost()) * within(probe) as f64).sum()
        };
        parts.iter().map(cost).collect()
    }

    pub fn is_whole(&self, file: &Path) -> bool {
        fits_its_checksum(file) && self.output.is_whole(file)
    }

    /// Looks for a whole file of each part.
    pub fn find(&self, cuts: Vec<Range<u64>>, listing: &Listing) -> Result<Found> {
        let mut stored: HashMap<_, Vec<_>> = HashMap::new();
        for (file, name) in records::parts(listing) {
            stored.entry(&name.frames).or_default().push((file, name));
        }
        let progress = &self.options.drawing.progress;
        progress.begin("Checking the finished parts", "parts");
        progress.expect(cuts.iter().filter(|frames| stored.contains_key(frames)).count());
        let find = |frames: Range<u64>| {
            self.options.go_on()?;
            let Some(candidates) = stored.get(&frames) else {
                return Ok((Part { frames, file: None }, Vec::new()));
            };
            let name = self.name(&frames);
            let alike = candidates.iter().filter(|(_, stored)| stored.has_contents_of(&name));
            let file =
                alike.clone().find(|(file, stored)| stored.colours == name.colours && self.is_whole(file));
            let mut colours: Vec<_> =
                alike.map(|(_, stored)| stored.colours).filter(|&colours| colours != 0).collect();
            colours.sort_unstable();
            colours.dedup();
            progress.advance();
            Ok((Part { frames, file: file.map(|(file, _)| file.to_path_buf()) }, colours))
        };
        let mut found = Found { parts: Vec::new(), frames_by_colours: HashMap::new() };
        for (part, colours) in cuts.into_par_iter().map(find).collect::<Result<Vec<_>>>()? {
            colours
                .into_iter()
                .for_each(|key| *found.frames_by_colours.entry(key).or_default() += part.len());
            found.parts.push(part);
        }
        Ok(found)
    }
}

pub struct Found {
    pub parts: Vec<Part>,
    /// How many frames would be there already, if the scene had the automatic colours of each key.
    pub frames_by_colours: HashMap<u32, u64>,
}

//! Which parts of a render its folder has already.

use std::{
    collections::{HashMap, HashSet},
    ops::Range,
    path::Path,
};

use base::error::Result;
use rayon::prelude::*;

use super::{folder::Listing, job::RenderJob, names::PartName, output::Part, records, split};

pub struct Found {
    pub parts: Vec<Part>,
    /// How many frames would be there already, if their dive had the automatic colours of each key.
    pub frames_by_colours: HashMap<u32, u64>,
}

/// The parts of this release, by the keys of their contents.
type Stored<'a> = HashMap<u64, Vec<(&'a Path, &'a PartName)>>;

impl Found {
    /// Looks for a whole file of each part. A part's name needs the survey of its dive, so a dive is opened only if the folder may
    /// have something of it.
    pub fn of(job: RenderJob, cuts: Vec<Range<u64>>, listing: &Listing) -> Result<Self> {
        let release = job.release();
        let mut stored = Stored::new();
        for (file, name) in records::parts(listing).filter(|(_, name)| name.release == release) {
            stored.entry(name.contents).or_default().push((file, name));
        }
        let parts = cuts.into_iter().map(|frames| Part { frames, file: None }).collect();
        let mut found = Self { parts, frames_by_colours: HashMap::new() };
        let stretches: HashSet<_> = stored.values().flatten().map(|(_, name)| &name.frames).collect();
        found.look_for(job, &stored, |part| stretches.contains(&part.frames))?;
        if job.film().dives.len() > 1 && job.output.has_movable_parts() && found.has_strays(job, &stored) {
            found.look_for(job, &stored, |part| !stretches.contains(&part.frames))?;
        }
        Ok(found)
    }

    /// Whether some stored parts are of use neither where they are nor to another shard, as after an edit that has moved later dives.
    fn has_strays(&self, job: RenderJob, stored: &Stored) -> bool {
        let mut elsewhere: HashSet<_> =
            split::of_film(job.film(), 0..job.film().frame_count()).into_iter().collect();
        self.parts.iter().for_each(|part| _ = elsewhere.remove(&part.frames));
        let used: HashSet<_> = self.parts.iter().filter_map(|part| part.file.as_deref()).collect();
        let is_stray = |(file, name): &(&Path, &PartName)| {
            name.settings == job.settings && !used.contains(file) && !elsewhere.contains(&name.frames)
        };
        stored.values().flatten().any(is_stray)
    }

    fn look_for(&mut self, job: RenderJob, stored: &Stored, is_wanted: impl Fn(&Part) -> bool) -> Result<()> {
        let progress = &job.options.drawing.progress;
        for parts in job.by_dive(&mut self.parts) {
            let wanted = Vec::from_iter(parts.iter_mut().filter(|part| is_wanted(part)));
            let Some(first) = wanted.first() else { continue };
            let job = job.at(first.frames.start)?;
            progress.begin("Checking the finished parts", "parts");
            progress.expect(wanted.len());
            let find = |part: &mut Part| {
                job.options.go_on()?;
                let name = job.name(&part.frames);
                let alike = stored.get(&name.contents).into_iter().flatten();
                let fitting =
                    alike.clone().find(|(file, stored)| stored.colours == name.colours && job.is_whole(file));
                part.file = fitting.map(|(file, _)| file.to_path_buf());
                progress.advance();
                let colours: HashSet<_> =
                    alike.map(|(_, stored)| stored.colours).filter(|&key| key != 0).collect();
                Ok((colours, part.len()))
            };
            for (colours, frames) in wanted.into_par_iter().map(find).collect::<Result<Vec<_>>>()? {
                colours.into_iter().for_each(|key| *self.frames_by_colours.entry(key).or_default() += frames);
            }
        }
        Ok(())
    }
}

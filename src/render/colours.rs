//! The automatic colours are fitted to the whole path, so an edit to it can change every frame. The folder keeps
//! the text that pins each fit, by which the parts from before an edit can be used again.

use std::{fs, path::PathBuf};

use base::{error::Result, file::changed_at};

use super::{
    folder::Listing,
    format_1::OldEntry,
    found::Found,
    job::DiveJob,
    names::{Entry, survey_name},
};

pub fn store(job: &DiveJob) -> Result<()> {
    let name = survey_name(job.colours());
    if job.folder.path().join(&name).exists() {
        Ok(())
    } else {
        job.folder.write(&name, &script::survey_table(job.reel.own.spreads()))
    }
}

/// The other colours that would save the most frames: the file that pins them, and how many more those are.
fn most_reusable(job: &DiveJob, found: &Found) -> Option<(PathBuf, u64)> {
    let own = found.frames_by_colours.get(&job.colours()).copied().unwrap_or(0);
    let files = found
        .frames_by_colours
        .iter()
        .map(|(&key, &frames)| (job.folder.path().join(survey_name(key)), frames));
    let best = files
        .filter(|(file, frames)| *frames > own && file.exists())
        .max_by(|a, b| (a.1, &a.0).cmp(&(b.1, &b.0)));
    best.map(|(file, frames)| (file, frames - own))
}

/// The text that pins the colours of the parts that exist, unless the scene has those already.
pub fn of_parts(job: &DiveJob, found: &Found, listing: &Listing) -> Option<String> {
    let file = most_reusable(job, found).map(|best| best.0).or_else(|| {
        // No name tells which colours would make these fit: parts of another release, or at another size.
        let nothing_fits = found.frames_by_colours.is_empty();
        let untold: Vec<_> = listing
            .iter()
            .filter(|(_, entry)| job.may_adopt(entry) || (nothing_fits && entry.first_frame().is_some()))
            .collect();
        let are_more = untold.len() > found.parts.iter().filter(|part| part.file.is_some()).count();
        match newest(untold).filter(|_| are_more)? {
            (_, Entry::Part(name)) => Some(job.folder.path().join(survey_name(name.colours))),
            _ => newest(listing.iter().filter(|it| it.1 == Entry::Old(OldEntry::Survey)))
                .map(|it| it.0.clone()),
        }
    });
    fs::read_to_string(file?).ok().filter(|pin| *pin != script::survey_table(job.reel.own.spreads()))
}

fn newest<'a>(files: impl IntoIterator<Item = &'a (PathBuf, Entry)>) -> Option<&'a (PathBuf, Entry)> {
    files.into_iter().max_by_key(|(file, _)| changed_at(file))
}

/// For a render that an edit has given other colours.
pub fn advice(job: &DiveJob, found: &Found) -> Option<String> {
    most_reusable(job, found).map(|(_, frames)| {
        format!(
            "The edit has changed the automatic colours, and only for that reason {frames} finished frames must be \
             rendered again. To keep them, stop now and add --keep-colours, which writes the earlier colours into \
             the scene."
        )
    })
}

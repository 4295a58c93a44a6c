//! Parts that another release made. Their keys tell nothing here, so each is decoded, and is taken over if it
//! shows the frames that this release draws. That costs the drawing, and saves the encoding.

use std::{ops::Range, path::Path};

use base::{
    error::{Error, Result},
    file::rename,
};
use rayon::ThreadPool;

use super::{
    folder::Listing,
    job::{DiveJob, RenderJob},
    names::Entry,
    output::{Frames, Part},
};

/// One step of x264's rate factor changes a part's size by about 12%.
const SIZE_TOLERANCE: f64 = 0.06;

struct AdoptablePart<'a> {
    file: &'a Path,
    /// A name of format 1 does not say how the part was encoded.
    settings_known: bool,
}

/// For each of `parts`, the files of other releases that may hold it.
fn candidates<'a>(job: RenderJob, parts: &[Part], listing: &'a Listing) -> Vec<Vec<AdoptablePart<'a>>> {
    let mut candidates: Vec<Vec<_>> = parts.iter().map(|_| Vec::new()).collect();
    for (file, entry) in listing.iter().filter(|(_, entry)| job.may_adopt(entry)) {
        let index = parts.binary_search_by_key(&entry.first_frame(), |part| Some(part.frames.start)).ok();
        if let Some(index) = index.filter(|&index| parts[index].file.is_none() && job.is_whole(file)) {
            candidates[index].push(AdoptablePart { file, settings_known: matches!(entry, Entry::Part(_)) });
        }
    }
    candidates
}

/// Gives the missing parts the files of other releases that hold them.
pub fn adopt(
    job: RenderJob,
    pool: &ThreadPool,
    parts: &mut [Part],
    listing: &Listing,
    note: impl Fn(String),
) -> Result<()> {
    let mut candidates = &candidates(job, parts, listing)[..];
    match candidates.iter().flatten().count() {
        0 => return Ok(()),
        count => note(format!(
            "Parts from another release: {count}. Each is used if it shows what this one draws."
        )),
    }
    for parts in job.by_dive(parts) {
        let own = candidates.split_off(..parts.len()).unwrap_or_default();
        if own.iter().any(|files| !files.is_empty()) {
            compare(&pool.install(|| job.at(parts[0].frames.start))?, pool, parts, own)?;
        }
    }
    Ok(())
}

/// For the parts of one dive.
fn compare(
    job: &DiveJob,
    pool: &ThreadPool,
    parts: &mut [Part],
    candidates: &[Vec<AdoptablePart>],
) -> Result<()> {
    job.options.drawing.progress.begin("Comparing those parts", "tiles");
    let draw = |frames: Range<u64>| {
        let mut pictures = job.reel.frames(frames);
        std::iter::from_fn(move || pool.install(|| pictures.next()))
    };
    let end = parts.last().map_or(0, |last| last.frames.end);
    // The pictures from some frame on, so that neighbouring parts share their samples.
    let mut following = None;
    let mut encoded_alike = None;
    for (part, candidates) in parts.iter_mut().zip(candidates) {
        for AdoptablePart { file, settings_known } in candidates {
            job.options.go_on()?;
            // One trial stands for all parts, unless there is a choice between files.
            let needs_trial = !settings_known && job.output.is_lossy();
            let known = encoded_alike.filter(|_| candidates.len() == 1);
            if needs_trial && known == Some(false) {
                continue;
            }
            let start = part.frames.start;
            let len = part.len() as usize;
            let mut pictures = following
                .take()
                .filter(|(next, _)| *next == start)
                .map_or_else(|| draw(start..end), |(_, it)| it);
            if !job.output.shows(file, part.frames.clone(), &mut pictures.by_ref().take(len))? {
                continue;
            }
            following = Some((part.frames.end, pictures));
            if needs_trial {
                let trial = || has_present_size(job, file, &part.frames, &mut draw(part.frames.clone()));
                if !*encoded_alike.insert(known.map_or_else(trial, Ok)?) {
                    continue;
                }
            }
            let place = job.place_of(file, &part.frames)?;
            // Another shard may have been quicker.
            rename(file, &place)
                .or_else(|cause| place.metadata().map(drop).or(Err(cause)))
                .map_err(Error::io("write", &place))?;
            part.file = Some(place);
            break;
        }
    }
    Ok(())
}

/// On the parts of other releases that were not adopted. A shard cannot tell those from the other shards'.
pub fn note_on_rest(job: RenderJob) -> Option<String> {
    let rest = job.folder.list().iter().filter(|(_, entry)| job.may_adopt(entry)).count();
    (rest > 0 && job.options.shard.is_none()).then(|| {
        format!(
            "{} also holds parts from another release that this render cannot use: {rest}. To go on from them, stop \
             now, and give the options that they were begun with, or after an edit add --keep-colours.",
            job.folder.path().display()
        )
    })
}

/// Whether `file` is as large as the present settings of the encoder make it.
fn has_present_size(job: &RenderJob, file: &Path, frames: &Range<u64>, pictures: Frames) -> Result<bool> {
    let trial = job.folder.draft();
    job.output.write_part(trial.path(), frames.clone(), pictures, job.folder)?;
    let [old, new] =
        [file, trial.path()].map(|file| file.metadata().map_or(f64::NAN, |file| file.len() as f64));
    Ok((old / new - 1.0).abs() < SIZE_TOLERANCE)
}

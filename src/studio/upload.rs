//! The files for an upload: making them, and what the page shows of them.

use std::{fs, path::Path};

use base::error::Result;
use draw::frame;
use schemars::JsonSchema;
use script::{FilmScript, Overrides};
use serde::Serialize;

use super::reply::{Cancel, address_of_jpeg};
use crate::{
    author::{
        extras::{self, Extras, USUAL_SHORT, USUAL_THUMBNAILS},
        highlights,
    },
    foreign::Keep,
    render::{self, Event, RenderOptions},
};

/// Those that exist.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct UploadAnswer {
    folder: String,
    chapters: Option<String>,
    /// As `data:` addresses.
    thumbnails: Vec<String>,
    has_short: bool,
}

impl UploadAnswer {
    pub fn of(extras: &Extras) -> Self {
        let thumbnails =
            (1..=USUAL_THUMBNAILS.into()).filter_map(|number| fs::read(extras.thumbnail(number)).ok());
        Self {
            folder: extras.0.to_string_lossy().into(),
            chapters: fs::read_to_string(extras.chapters()).ok(),
            thumbnails: thumbnails.map(|file| address_of_jpeg(&file)).collect(),
            has_short: extras.short().is_file(),
        }
    }
}

/// As `mandelreel extras --force` does, but chapters that differ are set aside. `film` is what `file` gives.
pub fn make(
    extras: &Extras,
    film: &FilmScript,
    file: &Path,
    overrides: Overrides,
    cancel: Cancel,
    report: &(dyn Fn(Event) + Sync),
) -> Result<()> {
    // The page lists what was written.
    let tell = |note: String| {
        if !note.starts_with("Wrote ") {
            report(Event::Note(note));
        }
    };
    let options = frame::Options { cancel: cancel.clone(), ..Default::default() };
    extras.make_folder()?;
    extras.write_chapters(film, Keep::Foreign, &tell)?;
    let glances = highlights::glances(film, &options)?;
    extras.write_thumbnails(film, &glances, USUAL_THUMBNAILS, &options, &tell)?;
    let options = RenderOptions {
        cancel,
        ..extras.short_options(&highlights::for_short(film, &glances, USUAL_SHORT), true)
    };
    render::render(&extras::upright(film, file, overrides)?, &options, report).map(drop)
}

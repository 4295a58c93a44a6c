//! `mandelreel find --candidates`.

use std::path::{Path, PathBuf};

use base::error::Result;
use draw::frame;
use find::Search;
use model::{Bits, Zoom};
use serde_json::json;

use super::{
    console::print,
    picture::{picture_format, save_picture, tell_of_carrying},
    spinner::Spinner,
};
use crate::{
    author::{
        check::CpuTime,
        dive::{self, Dive},
    },
    inputs,
};

pub const MOST: usize = 40;
const THUMBNAILS: usize = 8;

/// The picture of the candidates.
pub struct Sheet<'a> {
    pub given_name: Option<&'a Path>,
    /// The files that the search's place was read from.
    pub inputs: &'a [PathBuf],
    /// Whether it carries the scene of the best dive.
    pub carries_scene: bool,
}

pub fn run(search: &Search, count: usize, sheet: Sheet, as_json: bool) -> Result<()> {
    let default_name = inputs::avoid(sheet.inputs, "candidates.png".into());
    let output = sheet.given_name.unwrap_or(&default_name);
    let format = picture_format(output, sheet.inputs)?;
    let options = frame::Options::default();
    let dives = Spinner::during("Comparing dives", |_| {
        Dive::candidates(search, count as u64, &options, &|_| Ok(()))
    })?;
    let mut rows = Vec::new();
    let mut facts = Vec::new();
    let from = if search.has_zoom { search.view.zoom } else { Zoom::from_log2(0.0) };
    let picture = Spinner::drawing("Starting", &options.progress, || {
        for dive in &dives {
            let outline = dive.outline(from, THUMBNAILS, &options)?;
            let seed = dive.seed;
            let interest = dive.novelty.interest();
            let cost = outline.cost;
            let end = &dive.way.end;
            let period = end.period;
            let zoom = format!("{:.3}", end.zoom);
            let shapes: Vec<&str> = dive.way.landmarks.iter().map(|landmark| landmark.form.name()).collect();
            facts.push(json!({ "seed": seed, "interest": interest, "cpu_seconds": cost, "period": period, "zoom": zoom, "shapes": shapes }));
            let cost = CpuTime(cost);
            let shapes = shapes.join(", ");
            rows.push((outline, format!("--seed {seed}:  interest {interest:.1},  {cost} of CPU,  period {period} at {zoom};  {shapes}")));
        }
        Ok(dive::sheet(&rows))
    })?;
    let metadata = |best: &Dive| {
        let mut script = best.scene.clone();
        script.video.carries_scene = sheet.carries_scene;
        let script = script.to_film();
        tell_of_carrying(&script, output);
        script.metadata(script.mark())
    };
    let metadata = dives.first().map(metadata).transpose()?;
    save_picture(
        output,
        &format.encode(&picture, Bits::Eight, metadata.as_deref())?,
        sheet.given_name.is_none(),
    )?;
    if as_json {
        print(format_args!("{:#}", json!(facts)))
    } else {
        rows.iter().try_for_each(|(_, label)| print(label))
    }
}

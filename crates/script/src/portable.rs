//! A scene as a text that needs few other files.

use std::{
    collections::{HashMap, HashSet},
    path::PathBuf,
};

use base::{
    error::{Error, Result},
    key::KeyHasher,
};
use engine::Stretch;
use model::{Iterations, Scene, Video};
use toml::{Table, Value};

use super::Script;
use crate::{
    audio,
    document::{VERSION, table},
    file_keys::{Inlined, bare, file_names, font_names, inline_files, rename_files},
    pictures::Pictures,
    source::Source,
};

/// What a scene was read from, so that it can be written again.
#[derive(Debug, Clone)]
pub struct Manuscript {
    pub document: Table,
    pub inlined: Inlined,
    pub pictures: Pictures,
    /// What the scene needed to hear of its music, as an `[audio.analysis]` table.
    pub analysis: Table,
}

impl Source<'_> {
    /// Once `document`, its untyped form, has been resolved. Also returns its warnings, and the files that it names.
    pub fn finish(self, document: Table) -> (Manuscript, Vec<String>, Vec<PathBuf>) {
        // What a cue after the end names is not read, but must not be lost to an output either.
        let named = file_names(&document).into_iter().filter_map(|name| self.place_of(&name));
        let mut files = Vec::from_iter(named.filter(|file| file.is_file()));
        files.extend(self.files);
        files.sort();
        files.dedup();
        let Self { inlined, pictures, song, put_off, warnings, .. } = self;
        // A film has heard only a part of its music so far.
        let analysis = if put_off.is_some() { Table::new() } else { audio::analysis(&song) };
        (Manuscript { document, inlined, pictures, analysis }, warnings, files)
    }
}

impl Manuscript {
    /// Adds the contents of the files that stand in it.
    pub fn add_files(&self, key: &mut KeyHasher) {
        self.inlined.values().for_each(|stand_in| _ = key.add(&stand_in.to_string()));
    }

    /// `root` is its document, settled. Fonts and the music keep their files, under bare names, and other files' contents are
    /// put in. Fails with why that cannot be done.
    pub fn portable(&self, mut root: Table) -> Result<Table, String> {
        refuse_namesakes("fonts", font_names(&root))?;
        root.remove("pictures");
        inline_files(&mut root, &self.inlined)?;
        rename_files(&mut root, bare);
        if !self.analysis.is_empty() {
            table(&mut root, "audio").insert("analysis".into(), self.analysis.clone().into());
        }
        let pictures = self.pictures.table().map_err(|cause| cause.to_string())?;
        root.extend((!pictures.is_empty()).then(|| ("pictures".into(), pictures.into())));
        Ok(root)
    }
}

/// Fails if two `files` would have one bare name. `kind` says what they are.
pub fn refuse_namesakes(kind: &str, files: impl IntoIterator<Item = String>) -> Result<(), String> {
    let mut known = HashMap::new();
    for file in files {
        if let Some(other) = known.insert(bare(&file), file.clone()).filter(|other| *other != file) {
            return Err(format!("the {kind} {other} and {file} differ only in their folders"));
        }
    }
    Ok(())
}

impl Script {
    /// Its `[look]` table, which needs no other file and no other table.
    pub fn portable_look(&self) -> Result<Table> {
        self.portable(
            self.manuscript.document.get("look").and_then(Value::as_table).cloned().unwrap_or_default(),
        )
    }

    /// Its tables as they were typed.
    pub fn document(&self) -> &Table {
        &self.manuscript.document
    }

    /// One of its looks, with the contents of the files that it names.
    pub fn portable(&self, mut look: Table) -> Result<Table> {
        let Manuscript { inlined, pictures, .. } = &*self.manuscript;
        inline_files(&mut look, inlined).map_err(Error::input)?;
        let pictures = pictures.table()?;
        rename_files(&mut look, |name| pictures.get(name).and_then(Value::as_str).unwrap_or(name).into());
        Ok(look)
    }

    /// As it was typed, but without the cues that never happen, whose files no one has read or checked.
    pub(super) fn live_document(&self) -> Table {
        let mut root = self.manuscript.document.clone();
        drop_idle_cues(&mut root, self);
        root
    }

    /// The same with the command line's overrides, and with the places that keyframes take from files.
    pub(super) fn settled_document(&self) -> Table {
        let mut root = self.manuscript.document.clone();
        settle_video(&mut root, &self.video);
        settle_dive(&mut root, self);
        root
    }
}

fn drop_idle_cues(root: &mut Table, scene: &Scene) {
    let happening: HashSet<usize> = scene.cues.iter().map(|cue| cue.index).collect();
    if let Some(Value::Array(cues)) = root.get_mut("cue") {
        let mut indices = 0..;
        cues.retain(|_| indices.next().is_some_and(|index| happening.contains(&index)));
    }
    root.remove("shown");
}

pub fn settle_video(root: &mut Table, video: &Video) {
    root.insert("version".into(), VERSION.into());
    let keys = table(root, "video");
    keys.insert("size".into(), video.size.to_string().into());
    keys.insert("fps".into(), video.fps.to_string().into());
    keys.insert("quality".into(), video.quality.to_string().into());
    keys.insert("bits".into(), (video.bits as i64).into());
    keys.extend(video.codec.map(|codec| ("codec".into(), codec.to_string().into())));
    keys.remove("private");
}

/// `root` has the tables from which `scene` was read.
pub fn settle_dive(root: &mut Table, scene: &Scene) {
    drop_idle_cues(root, scene);
    let iterations = match scene.fractal.iterations {
        Iterations::Auto => "auto".into(),
        Iterations::Fixed(limit) => Value::Integer(limit as i64),
    };
    table(root, "fractal").insert("iterations".into(), iterations);

    let is_stretched = scene.keyframes.iter().any(|keyframe| keyframe.place.stretch != Stretch::NONE);
    let tables = root.get_mut("keyframe").and_then(Value::as_array_mut).into_iter().flatten();
    for (typed, keyframe) in tables.filter_map(Value::as_table_mut).zip(&scene.keyframes) {
        if typed.remove("from").is_some() {
            typed.retain(|key, _| !["entry", "real", "imag"].contains(&key));
            let place = &keyframe.place;
            for (key, number) in [("re", &place.re), ("im", &place.im), ("zoom", &place.zoom)] {
                typed.insert(key.into(), number.as_str().into());
            }
            typed.insert("rotation".into(), place.rotation.into());
            if is_stretched {
                typed.insert("stretch".into(), place.stretch.factor.into());
                typed.insert("stretch_angle".into(), place.stretch.degrees.into());
            }
        }
    }
}

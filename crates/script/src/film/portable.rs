//! What the pictures and videos of a film say of it: a mark, or the film as a text that needs few other files.

use std::{f64::consts::LOG10_2, path::Path};

use base::{
    error::{Error, Result},
    key::KeyHasher,
};
use engine::Formula;
use model::{Decimal, Place, View, limits};
use rug::Float;
use toml::{Table, Value};

use super::{FilmScript, Written};
use crate::{
    carried::song_checksum,
    document::table,
    file_keys::{font_names, too_large},
    mark::{CLOSING, OPENING, OriginMark, PRIVATE},
    portable::{Manuscript, refuse_namesakes, settle_dive, settle_video},
};

impl FilmScript {
    /// That of a picture.
    pub fn mark(&self) -> OriginMark {
        let name = Path::new(&self.name).file_name().unwrap_or_default();
        self.mark_with(name.as_ref(), blake3::hash(b""))
    }

    /// That of a video, from which the scene's file lies at `path`. `flags` is the key of those that shape it.
    pub fn mark_with(&self, path: &Path, flags: blake3::Hash) -> OriginMark {
        OriginMark::new(path, flags, &self.video, |key| match &self.written {
            Written::Scene(script) => script.add_contents(key),
            Written::Film(..) => self.add_contents(key),
        })
    }

    fn add_contents(&self, key: &mut KeyHasher) {
        for manuscript in self.manuscripts() {
            manuscript.add_files(key.add(&manuscript.document.to_string()));
        }
        for dive in &self.dives {
            key.add(&dive.scene.fractal.iterations.to_string());
            dive.scene.keyframes.iter().for_each(|keyframe| _ = key.add(&keyframe.view));
        }
        self.soundtrack
            .iter()
            .for_each(|it| _ = key.add(&it.audio.file.metadata().ok().map(|file| file.len())));
        let overlays = self.dives.iter().map(|dive| &dive.scene.overlays).chain([&self.overlays]);
        overlays.flat_map(|it| it.text_styles()).for_each(|style| _ = key.add(&style.fonts));
    }

    fn manuscripts(&self) -> Vec<&Manuscript> {
        match &self.written {
            Written::Scene(script) => vec![&script.manuscript],
            Written::Film(own, of_dives) => [&**own].into_iter().chain(of_dives.iter().flatten()).collect(),
        }
    }

    /// The memory that its pictures take.
    pub fn picture_bytes(&self) -> u64 {
        self.manuscripts().iter().map(|manuscript| manuscript.pictures.bytes()).sum()
    }

    /// The text for the metadata of a file that is made from it.
    pub fn metadata(&self, mark: OriginMark) -> Result<String> {
        self.metadata_with(mark, "")
    }

    /// What the user should know of a file that is to carry the scene.
    pub fn note_on_carrying(&self, output: &Path, has_metadata: bool) -> Option<String> {
        let output = output.display();
        self.video.carries_scene.then(|| {
            if !has_metadata {
                return format!("warning: {output} is of a format that cannot carry its scene");
            }
            let mut files = Vec::from_iter(font_names(&self.portable_document().unwrap_or_default()));
            files.extend((self.as_scene().is_none() && !self.songs().is_empty()).then(|| "its music".into()));
            let needs = format!(" To be opened again, it needs {} beside it.", files.join(" and "));
            let needs = if files.is_empty() { "" } else { &needs };
            format!("{output} will carry the scene, so anyone can read its coordinates.{needs}")
        })
    }

    /// For a picture of `view` in `formula`. It then stands for that place, and not for the last keyframe's.
    pub fn metadata_showing(&self, view: &View, formula: &Formula) -> Result<String> {
        let last = self.as_scene().and_then(|scene| scene.keyframes.last());
        if last.is_some_and(|last| last.view == *view && last.formula == *formula) {
            return self.metadata(self.mark());
        }
        let exact = |part: &Float| Decimal::round(part, (f64::from(part.prec()) * LOG10_2) as usize);
        let julia =
            formula.julia().map(|[re, im]| format!("julia = [\"{}\", \"{}\"]\n", exact(re), exact(im)));
        self.metadata_with(
            self.mark(),
            &format!("\n[shown]\n{}{}", Place::of(view), julia.unwrap_or_default()),
        )
    }

    fn metadata_with(&self, mark: OriginMark, last_table: &str) -> Result<String> {
        if !self.video.carries_scene {
            return Ok(format!("{OPENING}{PRIVATE}{mark}{CLOSING}"));
        }
        let note =
            |file| song_checksum(file).map(|it| format!("# song {it}\n")).map_err(Error::io("read", file));
        let songs = self.songs().into_iter().map(note).collect::<Result<String>>()?;
        let text =
            self.portable_document().map(|root| format!("{OPENING}{mark}{songs}{root}{last_table}{CLOSING}"));
        text.and_then(|text| if text.len() > limits::FILE_BYTES { Err(too_large()) } else { Ok(text) })
            .map_err(|cause| {
                Error::input(format!("{}: a file cannot carry this scene: {cause}; add --private", self.name))
            })
    }

    /// The files of music that it names.
    fn songs(&self) -> Vec<&Path> {
        let own = self.dives.iter().filter_map(|dive| dive.scene.audio.as_ref());
        match &self.written {
            Written::Scene(script) => Vec::from_iter(script.song.file.as_deref()),
            Written::Film(..) => {
                self.soundtrack.iter().map(|it| &it.audio).chain(own).map(|it| &*it.file).collect()
            }
        }
    }

    /// Reads back as the same film, with the overrides applied. Fails with why there is none.
    pub(crate) fn portable_document(&self) -> Result<Table, String> {
        let (own, of_dives) = match &self.written {
            Written::Scene(script) => return script.manuscript.portable(script.settled_document()),
            Written::Film(own, of_dives) => (own, of_dives),
        };
        refuse_namesakes("songs", self.songs().iter().map(|song| song.display().to_string()))?;
        let mut root = own.document.clone();
        root.remove("shown");
        settle_video(&mut root, &self.video);
        for (typed, dive) in dive_tables(&mut root).zip(&self.dives) {
            if typed.remove("file").is_none() {
                settle_dive(typed, &dive.scene);
            }
        }
        let mut root = own.portable(root)?;
        let mut pictures = Table::new();
        for ((typed, dive), manuscript) in dive_tables(&mut root).zip(&self.dives).zip(of_dives) {
            let Some(manuscript) = manuscript else { continue };
            let mut tables = manuscript.document.clone();
            settle_dive(&mut tables, &dive.scene);
            let mut tables = manuscript.portable(tables)?;
            pictures.extend(std::mem::take(table(&mut tables, "pictures")));
            tables.retain(|key, _| !["version", "video", "loop", "pictures"].contains(&key));
            typed.extend(tables);
        }
        table(&mut root, "pictures").extend(pictures);
        Ok(root)
    }
}

fn dive_tables(root: &mut Table) -> impl Iterator<Item = &mut Table> {
    root.get_mut("dive").and_then(Value::as_array_mut).into_iter().flatten().filter_map(Value::as_table_mut)
}

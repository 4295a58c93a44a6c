//! What the pictures and videos of a scene say of it: a mark, or the scene as a text that needs few other files.

use std::{
    collections::{HashMap, HashSet},
    f64::consts::LOG10_2,
    path::Path,
};

use base::error::{Error, Result};
use engine::{Formula, Stretch};
use model::{Decimal, Iterations, Place, View, limits};
use rug::Float;
use toml::{Table, Value};

use super::Script;
use crate::{
    carried::song_checksum,
    document::{VERSION, table},
    file_keys::{Inlined, bare, font_names, inline_files, rename_files, too_large},
    mark::{CLOSING, OPENING, OriginMark, PRIVATE},
    pictures::Pictures,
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

impl Script {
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
            let fonts = Vec::from_iter(font_names(&self.live_document()).iter().map(|font| bare(font)));
            let needs = format!(" To be opened again, it needs {} beside it.", fonts.join(" and "));
            let needs = if fonts.is_empty() { "" } else { &needs };
            format!("{output} will carry the scene, so anyone can read its coordinates.{needs}")
        })
    }

    /// For a picture of `view` in `formula`, which then stands for that place and not for the last keyframe's.
    pub fn metadata_showing(&self, view: &View, formula: &Formula) -> Result<String> {
        if self.keyframes.last().is_some_and(|last| last.view == *view && last.formula == *formula) {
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
        let checksum = |file| song_checksum(file).map_err(Error::io("read", file));
        let song = self.song.file.as_deref().map(checksum).transpose()?;
        let song = song.map(|checksum| format!("# song {checksum}\n")).unwrap_or_default();
        let text = format!("{OPENING}{mark}{song}{}{last_table}{CLOSING}", self.portable_text()?);
        if text.len() > limits::FILE_BYTES { Err(self.cannot_be_carried(too_large())) } else { Ok(text) }
    }

    fn cannot_be_carried(&self, cause: String) -> Error {
        Error::input(format!("{}: a file cannot carry this scene: {cause}; add --private", self.name))
    }

    /// Reads back as the same scene, with the overrides applied. Fonts and the music keep their files, under bare
    /// names. Other files' contents are in it.
    pub(super) fn portable_text(&self) -> Result<String> {
        let Manuscript { inlined, pictures, analysis, .. } = &*self.manuscript;
        let mut root = self.settled_document();
        let mut fonts = HashMap::new();
        for font in font_names(&root) {
            if let Some(other) = fonts.insert(bare(&font), font.clone()) {
                return Err(self.cannot_be_carried(format!(
                    "the fonts {other} and {font} differ only in their folders"
                )));
            }
        }
        root.remove("pictures");
        inline_files(&mut root, inlined).map_err(|cause| self.cannot_be_carried(cause))?;
        rename_files(&mut root, bare);
        if !analysis.is_empty() {
            table(&mut root, "audio").insert("analysis".into(), analysis.clone().into());
        }
        let pictures = pictures.table()?;
        root.extend((!pictures.is_empty()).then(|| ("pictures".into(), pictures.into())));
        Ok(root.to_string())
    }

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

    /// The memory that its pictures take.
    pub fn picture_bytes(&self) -> u64 {
        self.manuscript.pictures.bytes()
    }

    /// As it was typed, but without the cues that never happen, whose files no one has read or checked.
    pub(super) fn live_document(&self) -> Table {
        let mut root = self.manuscript.document.clone();
        let happening: HashSet<usize> = self.cues.iter().map(|cue| cue.index).collect();
        if let Some(Value::Array(cues)) = root.get_mut("cue") {
            let mut indices = 0..;
            cues.retain(|_| indices.next().is_some_and(|index| happening.contains(&index)));
        }
        root.remove("shown");
        root
    }

    /// The same with the command line's overrides, and with the places that keyframes take from files.
    pub(super) fn settled_document(&self) -> Table {
        let mut root = self.live_document();
        root.insert("version".into(), VERSION.into());

        let video = table(&mut root, "video");
        video.insert("size".into(), self.video.size.to_string().into());
        video.insert("fps".into(), self.video.fps.to_string().into());
        video.insert("quality".into(), self.video.quality.to_string().into());
        video.insert("bits".into(), (self.video.bits as i64).into());
        video.extend(self.video.codec.map(|codec| ("codec".into(), codec.to_string().into())));
        video.remove("private");

        let iterations = match self.fractal.iterations {
            Iterations::Auto => "auto".into(),
            Iterations::Fixed(limit) => Value::Integer(limit as i64),
        };
        table(&mut root, "fractal").insert("iterations".into(), iterations);

        let is_stretched = self.keyframes.iter().any(|keyframe| keyframe.place.stretch != Stretch::NONE);
        let tables = root.get_mut("keyframe").and_then(Value::as_array_mut).into_iter().flatten();
        for (typed, keyframe) in tables.filter_map(Value::as_table_mut).zip(&self.keyframes) {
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
        root
    }
}

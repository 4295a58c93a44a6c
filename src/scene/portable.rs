//! A scene as a text that needs no other file, for the metadata of pictures and videos.

use std::f64::consts::LOG10_2;

use rug::Float;
use toml::{Table, Value};

use super::{
    Decimal, Iterations, Place, Scene, View,
    document::{CLOSING, OPENING, PRIVATE, VERSION},
    look::inline_files,
};
use crate::engine::{Formula, Stretch};

impl Scene {
    /// Reads back as the same scene, with the overrides applied and other files' contents in place. Of a
    /// private scene, it says only that.
    pub fn portable_text(&self) -> String {
        if self.video.is_private {
            return format!("{OPENING}{PRIVATE}{CLOSING}");
        }
        format!("{OPENING}{}{CLOSING}", self.portable_table())
    }

    /// For a picture of `view` in `formula`, which then stands for that place and not for the last keyframe's.
    pub fn portable_text_showing(&self, view: &View, formula: &Formula) -> String {
        let is_last =
            self.keyframes.last().is_some_and(|last| last.view == *view && last.formula == *formula);
        if is_last || self.video.is_private {
            return self.portable_text();
        }
        let exact = |part: &Float| Decimal::round(part, (f64::from(part.prec()) * LOG10_2) as usize);
        let julia =
            formula.julia().map(|[re, im]| format!("julia = [\"{}\", \"{}\"]\n", exact(re), exact(im)));
        format!(
            "{OPENING}{}\n[shown]\n{}{}{CLOSING}",
            self.portable_table(),
            Place::of(view),
            julia.unwrap_or_default()
        )
    }

    fn portable_table(&self) -> Table {
        let mut root = Table::clone(&self.document);
        root.insert("version".into(), VERSION.into());

        let video = table(&mut root, "video");
        video.insert("size".into(), self.video.size.to_string().into());
        video.insert("fps".into(), self.video.fps.to_string().into());
        video.insert("quality".into(), self.video.quality.to_string().into());
        video.insert("bits".into(), (self.video.bits as i64).into());
        video.extend(self.video.codec.map(|codec| ("codec".into(), codec.to_string().into())));
        root.remove("shown");

        let iterations = match self.fractal.iterations {
            Iterations::Auto => "auto".into(),
            Iterations::Fixed(limit) => Value::Integer(limit as i64),
        };
        table(&mut root, "fractal").insert("iterations".into(), iterations);

        for name in ["look", "logo"] {
            if let Some(Value::Table(table)) = root.get_mut(name) {
                inline_files(table, &self.inlined);
            }
        }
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
            if let Some(Value::Table(look)) = typed.get_mut("look") {
                inline_files(look, &self.inlined);
            }
        }
        let cues = root.get_mut("cue").and_then(Value::as_array_mut).into_iter().flatten();
        for look in cues.filter_map(|cue| cue.get_mut("look")?.as_table_mut()) {
            inline_files(look, &self.inlined);
        }
        root
    }
}

fn table<'a>(root: &'a mut Table, name: &str) -> &'a mut Table {
    let entry = root.entry(name).or_insert(Table::new().into());
    // Serde also fills a struct from a list.
    if !entry.is_table() {
        *entry = Table::new().into();
    }
    entry.as_table_mut().expect("made a table above")
}

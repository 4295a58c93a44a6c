//! Output as one GIF or WebP. A part is its frames' bytes, as they will stand in that file.

use std::{
    fs::{self, File},
    io::{self, Write},
    ops::Range,
    path::Path,
};

use base::{
    error::{Error, Result},
    key::KeyHasher,
};
use media::video::Animation;
use script::FilmScript;

use super::{
    folder::Folder,
    options::{Event, RenderOptions},
    output::{Frames, Output, Part, check_new_file, publish},
    records::mark,
};

pub struct Animated<'a> {
    script: &'a FilmScript,
    options: &'a RenderOptions,
    animation: Animation,
}

impl<'a> Animated<'a> {
    /// `None` if the output is of another kind.
    pub fn new(script: &'a FilmScript, options: &'a RenderOptions) -> Result<Option<Self>> {
        let Some(animation) = Animation::new(&options.output, &script.video, options.encoder.crf)? else {
            return Ok(None);
        };
        check_new_file(&options.output, options.force)?;
        Ok(Some(Self { script, options, animation }))
    }
}

impl Output for Animated<'_> {
    fn add_settings(&self, key: &mut KeyHasher) {
        key.add(&self.animation);
    }

    fn part_ending(&self) -> &'static str {
        "frames"
    }

    fn threads(&self) -> usize {
        2
    }

    fn cost(&self) -> f64 {
        self.animation.cost()
    }

    fn carries_scene(&self) -> bool {
        true
    }

    fn warnings(&self) -> Result<Vec<String>> {
        Ok(Vec::from_iter(
            (!self.script.soundtrack.is_empty()).then(|| "an animation has no soundtrack".into()),
        ))
    }

    fn write_part(&self, file: &Path, frames: Range<u64>, pictures: Frames, _: &Folder) -> Result<u64> {
        let failure = Error::io("write", file);
        let mut part = File::create(file).map_err(&failure)?;
        let encoded = frames.zip(pictures).map(|(frame, picture)| self.animation.frame(frame, &picture?));
        encoded.map(|bytes| part.write_all(&bytes?).map(|()| 1).map_err(&failure)).sum()
    }

    fn is_whole(&self, _: &Path) -> bool {
        true
    }

    fn shows(&self, file: &Path, frames: Range<u64>, pictures: Frames) -> Result<bool> {
        fs::read(file).map_or(Ok(false), |stored| self.animation.shows(&stored, frames.zip(pictures)))
    }

    fn finish(&self, parts: &[Part], folder: &Folder, report: &dyn Fn(Event)) -> Result<()> {
        let draft = folder.draft();
        let failure = Error::io("write", &self.options.output);
        let files = || parts.iter().filter_map(|part| part.file.as_deref());
        let length = |file: &Path| file.metadata().map(|it| it.len()).map_err(Error::io("read", file));
        let bytes = files().map(length).sum::<Result<u64>>()?;
        let [head, tail] =
            self.animation.head_and_tail(bytes, &self.script.metadata(mark(self.script, self.options))?)?;
        let mut whole = File::create(draft.path()).map_err(&failure)?;
        whole.write_all(&head).map_err(&failure)?;
        for file in files() {
            self.options.go_on()?;
            let mut part = File::open(file).map_err(Error::io("read", file))?;
            io::copy(&mut part, &mut whole).map_err(&failure)?;
        }
        whole.write_all(&tail).map_err(&failure)?;
        drop(whole);
        publish(draft, self.options, report)
    }
}

//! Output as one video file.

use std::{env, ops::Range, path::Path, sync::OnceLock};

use super::{
    folder::Folder,
    options::{Event, RenderOptions},
    output::{Output, Part, Pictures, check_new_file, publish},
};
use crate::{
    error::{Error, Result},
    file::Draft,
    key::KeyHasher,
    picture::Picture,
    scene::Scene,
    video::{self, Clip, Container, Encoding, Header, Soundtrack},
};

pub struct Movie<'a> {
    scene: &'a Scene,
    options: &'a RenderOptions,
    encoding: Encoding,
    frames: Range<u64>,
    /// What the encoder writes before the frames of a part, if that could be tried.
    header: OnceLock<Option<Header>>,
}

impl<'a> Movie<'a> {
    pub fn new(
        scene: &'a Scene,
        options: &'a RenderOptions,
        container: Container,
        frames: Range<u64>,
    ) -> Result<Self> {
        let encoding = Encoding::new(container, &scene.video, options.crf, options.preset.as_deref())?;
        let path = &options.output;
        check_new_file(path, options.force)?;
        if path.to_str().is_none() {
            return Err(Error::input(format!("{}: the name of a video must be UTF-8", path.display())));
        }
        encoding.try_out()?;
        let movie = Self { scene, options, encoding, frames, header: OnceLock::new() };
        movie.soundtrack()?;
        Ok(movie)
    }

    fn soundtrack(&self) -> Result<Option<Soundtrack<'a>>> {
        let time = |frame: u64| frame as f64 / self.scene.video.fps.to_f64();
        let (stretch, duration) =
            (time(self.frames.start)..time(self.frames.end), time(self.scene.frame_count() as u64));
        let audio = self.scene.audio.as_ref().filter(|_| self.encoding.container.holds_sound());
        audio.map(|audio| Soundtrack::open(audio, self.encoding.container, stretch, duration)).transpose()
    }
}

impl Output for Movie<'_> {
    fn add_settings(&self, key: &mut KeyHasher) {
        key.add(&self.encoding);
    }

    fn is_lossy(&self) -> bool {
        self.encoding.is_lossy()
    }

    fn part_ending(&self) -> &'static str {
        self.encoding.container.ending()
    }

    fn threads(&self) -> usize {
        self.encoding.threads()
    }

    fn cost(&self) -> f64 {
        self.encoding.cost()
    }

    fn carries_scene(&self) -> bool {
        self.encoding.container != Container::Y4m
    }

    fn warnings(&self) -> Result<Vec<String>> {
        let adds_sound = self.encoding.container.holds_sound();
        let Some(audio) = self.scene.audio.as_ref().filter(|_| adds_sound) else { return Ok(Vec::new()) };
        video::music_warnings(audio, self.scene.duration(), || self.options.go_on())
    }

    fn write_part(&self, file: &Path, _: Range<u64>, pictures: Pictures, _: &Folder) -> Result<u64> {
        Clip::write(file, &self.encoding, pictures)
    }

    /// Another build of the encoder may have written other headers, and its parts cannot be joined with ours.
    fn is_whole(&self, file: &Path) -> bool {
        let header_of = |file: &Path| Clip { path: file.into(), frames: 0 }.header();
        let own = self.header.get_or_init(|| {
            let (trial, size) = (Draft::inside(&env::temp_dir()), self.scene.video.size);
            Clip::write(
                trial.path(),
                &self.encoding,
                [Ok(Picture::black(size.width, size.height))].into_iter(),
            )
            .ok()?;
            header_of(trial.path())
        });
        own.is_none() || *own == header_of(file)
    }

    fn shows(&self, file: &Path, frames: Range<u64>, pictures: Pictures) -> Result<bool> {
        Clip { path: file.into(), frames: frames.end - frames.start }.shows(&self.encoding, pictures)
    }

    fn finish(&self, parts: &[Part], folder: &Folder, report: &dyn Fn(Event)) -> Result<()> {
        let clip = |part: &Part| Some(Clip { path: part.file.clone()?, frames: part.len() });
        let clips: Vec<Clip> = parts.iter().filter_map(clip).collect();
        let draft = folder.draft();
        let comment = self.scene.portable_text();
        video::join(&clips, draft.path(), &self.encoding, &comment, self.soundtrack()?, || {
            self.options.go_on()
        })?;
        publish(draft, self.options, report)
    }
}

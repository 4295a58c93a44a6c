//! Output as one video file.

use std::{ops::Range, path::Path, sync::OnceLock};

use base::{
    error::{Error, Result},
    file::folder_of,
    key::KeyHasher,
};
use media::video::{self, Clip, Container, Header, Labels, Soundtrack, VideoEncoding};
use model::{Chapter, Extras};
use script::FilmScript;

use super::{
    folder::{self, Folder},
    format_1,
    names::Entry,
    options::{Event, RenderOptions},
    output::{Frames, Output, Part, check_new_file, publish},
    records::mark,
};

pub struct Movie<'a> {
    script: &'a FilmScript,
    options: &'a RenderOptions,
    encoding: VideoEncoding,
    frames: Range<u64>,
    /// What the encoder writes before the frames of a part, if that could be tried.
    header: OnceLock<Option<Header>>,
}

impl<'a> Movie<'a> {
    pub fn new(
        script: &'a FilmScript,
        options: &'a RenderOptions,
        container: Container,
        frames: Range<u64>,
        settings: u32,
    ) -> Result<Self> {
        let encodings = VideoEncoding::all(container, &script.video, &options.encoder)?;
        let path = &options.output;
        check_new_file(path, options.force)?;
        if path.to_str().is_none() {
            return Err(Error::input(format!("{}: the name of a video must be UTF-8", path.display())));
        }
        let encoding = choose(encodings, path, settings)?;
        let movie = Self { script, options, encoding, frames, header: OnceLock::new() };
        movie.soundtrack()?;
        Ok(movie)
    }

    fn soundtrack(&self) -> Result<Option<Soundtrack<'a>>> {
        let Self { script, options, encoding, .. } = self;
        let has_sound = self.has_sound() && !script.soundtrack.is_empty();
        has_sound
            .then(|| Soundtrack::open(&script.soundtrack, encoding, self.times(), [options.sound_fade; 2]))
            .transpose()
    }

    /// In the film.
    fn times(&self) -> Range<f64> {
        let fps = self.script.video.fps;
        fps.time_of(self.frames.start)..fps.time_of(self.frames.end)
    }

    fn labels(&self) -> Result<Labels> {
        let Range { start, end } = self.times();
        let own = |Chapter { times, title }| Chapter {
            times: times.start.max(start) - start..times.end.min(end) - start,
            title,
        };
        let mut chapters = Vec::from_iter(
            self.script.chapters().into_iter().map(own).filter(|it| it.times.end - it.times.start > 0.1),
        );
        chapters.truncate(if chapters.len() > 1 { usize::MAX } else { 0 });
        let comment = self.script.metadata(mark(self.script, self.options))?;
        Ok(Labels { comment, title: self.script.video.title.clone(), chapters })
    }
}

/// A render goes on with the encoding that it was begun with, since no other's parts could be joined to those.
/// A new one takes the first that works. `settings` is the key of the render's.
fn choose(encodings: Vec<VideoEncoding>, output: &Path, settings: u32) -> Result<VideoEncoding> {
    let listing = folder::list(&folder::path_for(output));
    let folder = folder_of(output);
    let own = listing.iter().filter(|(_, entry)| match entry {
        Entry::Part(name) => name.settings == settings,
        other => format_1::is_part(other),
    });
    if let Some(begun) = own.filter(|_| encodings.len() > 1).find_map(|(file, _)| header_of(file)) {
        let fits = |encoding: &&VideoEncoding| {
            Clip::trial(encoding, folder).is_ok_and(|own| own.as_ref() == Some(&begun))
        };
        if let Some(encoding) = encodings.iter().find(fits) {
            return Ok(encoding.clone());
        }
    }
    let mut refusal = None;
    for encoding in encodings {
        match Clip::try_out(&encoding, folder) {
            Ok(()) => return Ok(encoding),
            Err(error) => refusal = refusal.or(Some(error)),
        }
    }
    Err(refusal.unwrap_or_else(|| Error::failed("there is no encoder")))
}

fn header_of(file: &Path) -> Option<Header> {
    Clip { path: file.into(), frames: 0 }.header()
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

    fn most_lanes(&self) -> usize {
        self.encoding.most_at_once()
    }

    fn cost(&self) -> f64 {
        self.encoding.cost()
    }

    fn carries_scene(&self) -> bool {
        self.encoding.container != Container::Y4m
    }

    fn bytes(&self) -> u64 {
        self.encoding.bytes()
    }

    fn extras(&self) -> Extras {
        Extras { highlights: true, alpha: self.encoding.has_alpha(), data: false }
    }

    fn has_sound(&self) -> bool {
        self.encoding.container.holds_sound()
    }

    fn has_movable_parts(&self) -> bool {
        true
    }

    fn warnings(&self) -> Result<Vec<String>> {
        Ok(Vec::from_iter(self.encoding.warning()))
    }

    fn write_part(&self, file: &Path, _: Range<u64>, pictures: Frames, _: &Folder) -> Result<u64> {
        Clip::write(file, &self.encoding, pictures)
    }

    /// Another build of the encoder may have written other headers, and its parts cannot be joined with ours.
    fn is_whole(&self, file: &Path) -> bool {
        let own =
            self.header.get_or_init(|| Clip::trial(&self.encoding, folder_of(&self.options.output)).ok()?);
        own.is_none() || *own == header_of(file)
    }

    fn shows(&self, file: &Path, frames: Range<u64>, pictures: Frames) -> Result<bool> {
        Clip { path: file.into(), frames: frames.end - frames.start }.shows(&self.encoding, pictures)
    }

    fn finish(&self, parts: &[Part], folder: &Folder, report: &dyn Fn(Event)) -> Result<()> {
        let clip = |part: &Part| Some(Clip { path: part.file.clone()?, frames: part.len() });
        let clips: Vec<Clip> = parts.iter().filter_map(clip).collect();
        let draft = folder.draft();
        let go_on = || self.options.go_on();
        let warning =
            video::join(&clips, draft.path(), &self.encoding, &self.labels()?, self.soundtrack()?, go_on)?;
        warning.inspect(|warning| report(Event::Note(format!("warning: {warning}"))));
        publish(draft, self.options, report)
    }
}

//! The `[[dive]]` tables: when each dive starts and ends, and what it hears.

use std::{cell::RefCell, ops::Range, path::Path};

use base::error::{Error, Result};
use model::{Look, Seconds, Value, Video, limits};

use super::{DiveEntry, join::Join, track::heard_from};
use crate::{
    Overrides, Song,
    field::Field,
    portable::Manuscript,
    scene::{DiveTables, RawDive, RawScene, ReadDive, Slot},
    source::Source,
};

/// What a film has for all its dives.
pub struct Programme<'a> {
    pub video: Video,
    pub look: Option<Look<Value>>,
    /// At least one, each with the time at which it starts.
    pub songs: Vec<(f64, Song)>,
    /// Where the music sets it.
    pub end: Option<f64>,
    pub overrides: &'a Overrides,
}

/// Each has an entry for each dive, but `joins` none for the first.
#[derive(Default)]
pub struct Cast {
    pub dives: Vec<ReadDive>,
    pub frames: Vec<Range<u64>>,
    pub entries: Vec<DiveEntry>,
    pub joins: Vec<Join>,
    pub manuscripts: Vec<Option<Manuscript>>,
}

impl Programme<'_> {
    pub fn cast(&self, tables: Vec<Field<RawDive>>, source: &mut Source) -> Result<Cast> {
        if tables.is_empty() {
            return Err(source.file_error("there is no dive; add a [[dive]] table"));
        }
        if let Some(excess) = tables.get(limits::DIVES) {
            let cause = format!("there are {} dives; the limit is {}", tables.len(), limits::DIVES);
            return Err(source.error(excess.span(), cause));
        }
        let fps = self.video.fps;
        let starts =
            tables.iter().map(|table| self.typed_start(table, source)).collect::<Result<Vec<_>>>()?;
        if starts[0].is_some_and(|start| start > 0.0) {
            return Err(source.error(tables[0].span(), "the first dive starts with the film"));
        }
        let ends = starts[1..].iter().copied().chain([self.end]);
        let mut cast = Cast::default();
        for ((number, table), (typed_start, end)) in (1..).zip(tables).zip(starts.iter().zip(ends)) {
            let span = table.span();
            let mut raw = table.into_inner();
            source.dive = Some((number, Some(span.clone())));
            let first = cast.frames.last().map_or(0, |before| before.end);
            let start = typed_start.unwrap_or(fps.time_of(first));
            if let Some(end) = end.filter(|&end| fps.frames_in(end) <= first) {
                let what = if number == starts.len() { "the music ends" } else { "the next one starts" };
                let cause = format!("this dive starts at {}, but {what} at {}", Seconds(start), Seconds(end));
                return Err(source.error(span, cause));
            }
            source.song = heard_from(&self.songs, start, end.unwrap_or(f64::MAX));
            match raw.transition.take() {
                typed if number > 1 => cast.joins.push(Join::of_dive(typed, span.clone(), source)?),
                Some(typed) => source
                    .warn(typed.span(), "no dive comes before this one; a [loop] table joins the last to it"),
                None => {}
            }
            let slot =
                Slot { video: self.video.clone(), end: end.map(|end| end - start), look: self.look.clone() };
            let tables = raw.take_tables();
            let (dive, manuscript) = match &raw.file {
                Some(name) => {
                    self.of_file(name, tables, slot, source).map(|(dive, written)| (dive, Some(written)))?
                }
                None => (tables.resolve(|_| Ok(slot), None, self.overrides, source)?, None),
            };
            let last = end.map_or(first + dive.scene.frame_count() as u64, |end| fps.frames_in(end));
            if last == first {
                return Err(
                    source.error(span, "this dive has no frame; give it a second keyframe or a `hold`")
                );
            } else if fps.time_of(last) > limits::SECONDS + 1.0 {
                return Err(source.error(
                    span,
                    format!("the film gets longer than the limit of {} s here", limits::SECONDS),
                ));
            }
            cast.frames.push(first..last);
            cast.entries.push(DiveEntry { start, song: dive.song.clone() });
            cast.dives.push(dive);
            cast.manuscripts.push(manuscript);
        }
        source.dive = None;
        Ok(cast)
    }

    /// In the film.
    fn typed_start(&self, table: &RawDive, source: &Source) -> Result<Option<f64>> {
        if let Some(track) = table.track.as_ref().filter(|_| self.songs[0].1.file.is_none()) {
            return Err(source.error(track.span(), "this film has no [[track]]"));
        }
        let number = source.within("track", &table.track, 1..=self.songs.len(), 1)?;
        let (start, song) = &self.songs[number - 1];
        let time = table.time.as_ref().map(|time| source.at(time.span(), song.moment(**time))).transpose()?;
        let length = self.songs.get(number).map(|next| next.0 - start).filter(|_| table.track.is_some());
        if let Some((typed, length)) = table.time.as_ref().zip(length.filter(|&length| time >= Some(length)))
        {
            return Err(source.error(typed.span(), format!("track {number} lasts only {}", Seconds(length))));
        }
        Ok((table.track.is_some() || time.is_some()).then(|| start + time.unwrap_or(0.0)))
    }

    /// `beside` are the tables that the `[[dive]]` has too.
    fn of_file(
        &self,
        name: &Field<String>,
        beside: DiveTables,
        slot: Slot,
        film: &mut Source,
    ) -> Result<(ReadDive, Manuscript)> {
        if let Some(table) = beside.first_given() {
            return Err(film.error(
                name.span(),
                format!("a dive with a `file` has no `{table}` of its own; put that into the file"),
            ));
        } else if film.is_confined {
            return Err(film
                .error(name.span(), "the film that a picture or video carries must hold its dives itself"));
        }
        let path = film.path(name)?;
        let text = film.reader.scene_text(&path).map_err(|cause| film.error(name.span(), cause))?;
        let file_name = path.display().to_string();
        let mut source =
            Source::new(&text.text, &file_name, path.parent().unwrap_or(Path::new(""))).read_by(film.reader);
        source.is_confined = text.is_carried;
        source.dive = film.dive_number().map(|number| (number, None));
        source.song = film.song.clone();
        source.theme = film.theme.clone();
        source.put_off = Some(RefCell::default());
        let named_here =
            |cause| Error::input(format!("{cause}\n{}", film.error(name.span(), "that file is named here")));
        let (mut raw, document) = RawScene::of_one_dive(&mut source).map_err(named_here)?;
        let mut dive =
            raw.take_tables().resolve(|_| Ok(slot), None, self.overrides, &mut source).map_err(named_here)?;
        if text.is_made_up {
            dive.scene.keyframes.iter_mut().for_each(|keyframe| keyframe.line = None);
        }
        let (manuscript, warnings, files) = source.finish(document);
        film.warnings.extend(text.warnings.into_iter().chain(warnings));
        film.files.extend(files);
        Ok((dive, manuscript))
    }
}

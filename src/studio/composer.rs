//! From music to a scene: treatments to play and choose among, and the text for the one that is chosen.

use std::{
    path::Path,
    sync::{Arc, Mutex},
};

use base::{
    error::{Error, Result},
    sync::lock,
};
use clap::ValueEnum;
use draw::frame::explorer::Explorer;
use engine::Formula;
use media::video::StillFormat;
use model::{Bits, Meter, Size};
use motion::Timeline;
use picture::Colour;
use rayon::prelude::*;
use schemars::JsonSchema;
use script::{FilmScript, Overrides, check_lyrics, style_named};
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::{
    film::TrackOutline,
    music,
    reading::{Reading, read_film},
    reply::address_of_jpeg,
    tree::{self, KeyChange},
};
use crate::author::{
    check::{CpuTime, modelled_seconds},
    compose::{
        self, Album, AlbumTrack, Brief, Commission, HeardTrack, Journey, Mood, RevisedDive, Revision, Tools,
        Wardrobe, check_flights, listen,
    },
    edit::Editor,
    shrunk,
};

const THUMBNAILS: u32 = 4;
const THUMBNAIL_PIXELS: usize = 192 * 108;
/// So many treatments are remembered, so that playing or choosing one needs no second search.
const KEPT: usize = 24;
/// An album's treatment is its first dive. That has only the first track, unless that is very short.
const OPENING_TRACKS: usize = 3;
/// The keys of `[video]` that belong to the music.
const COMPOSED_KEYS: [&str; 3] = ["title", "fade_in", "fade_out"];

/// Names one treatment.
#[derive(Clone, PartialEq, Deserialize, JsonSchema)]
pub struct Order {
    way: WayOrder,
    /// Without any, the cover's or the mood's. With an empty list, each style's own.
    theme: Option<Vec<String>>,
    /// Without one, it changes with the music.
    style: Option<String>,
    flights: bool,
    /// Without one, the scene's.
    shape: Option<Shape>,
}

/// What of an order bears on the search.
#[derive(Clone, PartialEq, Deserialize, JsonSchema)]
struct WayOrder {
    tracks: Vec<OrderedTrack>,
    /// For a single track.
    bpm: Option<f64>,
    mood: Option<String>,
    seed: u64,
}

/// Its files are named as a scene would name them.
#[derive(Clone, PartialEq, Deserialize, JsonSchema)]
struct OrderedTrack {
    file: String,
    lyrics: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum Shape {
    Wide,
    Upright,
    Square,
}

#[derive(Serialize, JsonSchema)]
pub struct TreatmentAnswer {
    id: u64,
    mood: String,
    /// None for music without a clear beat.
    bpm: Option<f64>,
    zoom: String,
    /// None where this is only the first dive of a film.
    cost: Option<String>,
    shapes: Vec<String>,
    duration: f64,
    soundtrack: Vec<TrackOutline>,
    /// At even times, as `data:` addresses.
    thumbnails: Vec<String>,
}

#[derive(Default)]
pub struct Composer {
    /// The newest first.
    offers: Mutex<Vec<Offer>>,
    /// What is being done for a film.
    pub progress: Mutex<Option<String>>,
}

struct Offer {
    id: u64,
    search: Search,
    journey: Arc<Journey>,
    film: Arc<FilmScript>,
}

/// All that decides which way is found.
#[derive(Clone, PartialEq)]
struct Search {
    order: WayOrder,
    formula: Formula,
    meter_keys: Vec<String>,
}

/// What composing needs besides its order.
pub struct Desk<'a> {
    /// The scene that the new one is to replace, and its file.
    pub reading: &'a Reading,
    pub path: &'a Path,
    pub tools: Tools<'a>,
}

impl Order {
    /// Listens to no more than the `first` tracks.
    fn hear(
        &self,
        first: usize,
        desk: &Desk,
        report: impl Fn(&HeardTrack),
    ) -> Result<(Brief, Vec<HeardTrack>)> {
        let WayOrder { tracks, bpm, mood, seed } = &self.way;
        let folder = desk.tools.folder;
        let mut album = Album::of(&Vec::from_iter(tracks.iter().map(|track| folder.join(&track.file))))?;
        let typed = bpm.filter(|_| tracks.len() == 1).map(|bpm| Meter { bpm: Some(bpm), ..Meter::default() });
        for (own, ordered) in album.tracks.iter_mut().zip(tracks) {
            own.lyrics = ordered.lyrics.as_ref().map(|file| folder.join(file));
            own.lyrics.as_deref().map(check_lyrics).transpose()?;
            keep_corrections(own, desk.reading);
            if let Some(typed) = typed {
                own.counting.get_or_insert_default().0 = music::checked(typed)?;
            }
        }
        let dive = &desk.reading.film.dives[0].scene;
        let colours =
            |theme: &Vec<String>| theme.iter().map(|it| it.parse::<Colour>().map_err(Error::input)).collect();
        let style = self.style.as_deref().map(style_named).transpose().map_err(Error::input)?;
        let brief = Brief {
            music: tracks.first().ok_or_else(|| Error::input("there is no song"))?.file.clone(),
            seed: *seed,
            mood: mood.as_deref().map(|mood| Mood::from_str(mood, true)).transpose().map_err(Error::input)?,
            theme: self.theme.as_ref().map(colours).transpose()?,
            wardrobe: style.map_or(Wardrobe::OfMood, |style| Wardrobe::Styles(vec![style.0])),
            // A Julia set has no minibrots to dive to.
            formula: Some(dive.fractal.formula.clone()).filter(|it| it.julia().is_none()).unwrap_or_default(),
            has_flights: self.flights,
            title: album.title(),
            ..Brief::default()
        };
        if self.flights {
            check_flights(&brief.formula).map_err(Error::input)?;
        }
        album.tracks.truncate(first);
        let heard = listen(&album, &brief, folder, report)?;
        Ok((brief, heard))
    }

    /// The composed `text` with the settings that the scene has, and in the shape that is ordered.
    fn with_settings(&self, text: &str, desk: &Desk) -> Result<String> {
        let typed = desk.reading.typed["video"].as_object().into_iter().flatten();
        let mut keys = Vec::from_iter(
            typed
                .filter(|(key, _)| !COMPOSED_KEYS.contains(&key.as_str()))
                .map(|(key, value)| (key.as_str(), value.clone())),
        );
        let Size { width, height } = desk.reading.film.video.size;
        let short = width.min(height);
        let long = if width == height { (short * 16 / 9).next_multiple_of(2) } else { width.max(height) };
        let sides = self.shape.map(|shape| match shape {
            Shape::Wide => (long, short),
            Shape::Upright => (short, long),
            Shape::Square => (short, short),
        });
        keys.extend(
            sides
                .filter(|&sides| sides != (width, height))
                .map(|(width, height)| ("size", Json::from(format!("{width}x{height}")))),
        );
        let mut editor = Editor::from_text(text, desk.path)?;
        let change = |(key, value)| KeyChange::of_key(&["video".into()], key, value);
        tree::apply(&mut editor, keys.into_iter().map(change).collect())?;
        Ok(editor.text())
    }
}

/// A beat, sections or a title that the scene gives the same song stay so.
fn keep_corrections(track: &mut AlbumTrack, Reading { film, typed, .. }: &Reading) {
    let is_same = |file: &Path| same_file::is_same_file(file, &track.file).unwrap_or(false);
    let later = film.entries.iter().flat_map(|entry| entry.song.later()).map(|(_, song)| song);
    let mut songs = film.entries.iter().map(|entry| &entry.song).chain(later);
    let song = songs.find(|song| song.file().is_some_and(is_same));
    let index = film.soundtrack.iter().position(|own| is_same(&own.audio.file));
    let title = index.and_then(|index| typed["track"][index]["title"].as_str());
    track.counting = song.map(|song| (song.meter, song.sections.clone()));
    track.title = title.map(Into::into).or(track.title.take());
}

impl Composer {
    /// A way that was found before is not searched for again.
    fn opening(&self, order: &Order, desk: &Desk) -> Result<(Commission, Search, Arc<Journey>)> {
        let (brief, tracks) = order.hear(OPENING_TRACKS, desk, |_| ())?;
        let commission = Commission::of_opening(&brief, &tracks);
        let meter_keys = tracks.into_iter().map(|track| track.meter_keys).collect();
        let search = Search { order: order.way.clone(), formula: brief.formula, meter_keys };
        let known =
            lock(&self.offers).iter().find(|offer| offer.search == search).map(|offer| offer.journey.clone());
        let journey = known.map_or_else(|| commission.journey(desk.tools).map(Arc::new), Ok)?;
        Ok((commission, search, journey))
    }

    pub fn offer(&self, order: &Order, desk: &Desk, explorer: &Explorer) -> Result<TreatmentAnswer> {
        let (commission, search, journey) = self.opening(order, desk)?;
        let text = order.with_settings(&commission.text_for(&journey, desk.tools.folder)?, desk)?;
        let film = Arc::new(read_film(&text, desk.path, &Overrides::default())?);
        let scene = film.dives[0].heard()?;
        let renderer = explorer.renderer(&scene, desk.tools.options)?;
        let small = Timeline::new(&shrunk(&scene, THUMBNAIL_PIXELS));
        let thumbnail = |index: u32| {
            let picture =
                renderer.draw(small.at(film.duration * (f64::from(index) + 0.5) / f64::from(THUMBNAILS)))?;
            Ok(address_of_jpeg(&StillFormat::Jpeg.encode(&picture, Bits::Eight, None)?))
        };
        let shapes = journey.course.stops.iter().filter(|it| it.is_turn && it.depth <= journey.end().log2());
        let score = &commission.score;
        let cost = if commission.is_in_film() { None } else { modelled_seconds(&renderer).ok() };
        let mut answer = TreatmentAnswer {
            id: 0,
            mood: score.mood.to_string(),
            bpm: score.has_beat.then(|| score.beats.bpm()),
            zoom: format!("{:.2}", journey.end()),
            cost: cost.map(|it| CpuTime(it).to_string()),
            shapes: shapes.map(|shape| shape.name.clone()).collect(),
            duration: film.duration,
            soundtrack: TrackOutline::all(&film),
            thumbnails: (0..THUMBNAILS).into_par_iter().map(thumbnail).collect::<Result<_>>()?,
        };
        let mut offers = lock(&self.offers);
        answer.id = offers.first().map_or(0, |newest| newest.id + 1);
        offers.insert(0, Offer { id: answer.id, search, journey, film: film.clone() });
        offers.truncate(KEPT);
        Ok(answer)
    }

    pub fn film(&self, id: u64) -> Result<Arc<FilmScript>> {
        let film = lock(&self.offers).iter().find(|offer| offer.id == id).map(|offer| offer.film.clone());
        film.ok_or_else(|| {
            Error::input("this treatment is too old to be played, but it can still be composed")
        })
    }

    pub fn scene_text(&self, order: &Order, desk: &Desk) -> Result<String> {
        let (commission, _, journey) = self.opening(order, desk)?;
        if !commission.is_in_film() {
            return order.with_settings(&commission.text_for(&journey, desk.tools.folder)?, desk);
        }
        let tell = |words: String| *lock(&self.progress) = Some(words);
        let text = order.hear(usize::MAX, desk, |track| tell(format!("Heard {}…", track.name()))).and_then(
            |(brief, tracks)| {
                compose::compose(&brief, &tracks, desk.tools, |index, count| {
                    tell(format!("Composing dive {} of {count}…", index + 1))
                })
            },
        );
        *lock(&self.progress) = None;
        order.with_settings(&text?, desk)
    }
}

/// What [`super::revised::merge`] takes into the dive with this index.
pub fn revision_text(revision: Revision, seed: u64, index: usize, desk: &Desk) -> Result<String> {
    let Desk { reading, path, tools } = *desk;
    Editor::from_text(&reading.text, path)?.within_dive(index, |dive| {
        let tables = dive.document.as_table();
        let above = tables.decor().prefix().and_then(|prefix| prefix.as_str());
        let comment = above.filter(|_| reading.is_film()).or(reading.text.lines().next()).unwrap_or_default();
        RevisedDive { film: &reading.film, index, tables, comment }.compose(revision, seed, tools)
    })
}

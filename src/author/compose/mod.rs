//! From a piece of music to a whole scene. `docs/compose.md` says what that does.

mod album;
mod arc;
mod brief;
mod course;
mod film;
mod flights;
mod head;
mod journey;
mod kept;
mod looks;
mod mood;
mod plan;
mod revision;
mod score;
mod spread;
mod text;

use std::path::Path;

use base::error::{Error, Result};
use draw::frame;
use find::{OnProgress, Search};
use num_complex::Complex64;
use script::{FilmScript, Overrides};

pub use self::{
    album::{Album, AlbumTrack, is_playlist, is_song},
    brief::{Brief, Depth, Goal, Wardrobe, name_from},
    film::listen,
    flights::check_flights,
    head::HeardTrack,
    journey::{Journey, PACES},
    kept::{KeptLooks, signals},
    mood::Mood,
    revision::{RevisedDive, Revision},
    score::{Score, sections_of},
};
use self::{looks::Outfit, text::Composition};
use super::check::{CpuTime, estimate};
use crate::{READER, lint};

/// A single track of up to so many seconds gets one dive.
const LONGEST_SONG: f64 = 8.0 * 60.0;
/// To meet a cost limit, the dive is tried at these shares of its depth, and enters no period above these.
const ECONOMIES: [(f64, u64); 5] =
    [(1.0, Search::LONGEST_ENTERED), (0.85, 100), (0.6, 30), (0.35, 12), (0.15, 0)];
/// Factors on how much the light follows the beat. The first is taken that does not flash too fast.
const FLASHES: [f64; 4] = [1.0, 0.6, 0.35, 0.0];
/// What it costs a dive to leave the whole set just where an earlier one did, and the distance within which that counts.
const SAME_OPENING: (f64, f64) = (3.0, 0.08);

/// What any search for a dive needs.
#[derive(Clone, Copy)]
pub struct Tools<'a> {
    /// The one that the scene is to be saved in.
    pub folder: &'a Path,
    pub options: &'a frame::Options,
    pub report: OnProgress<'a>,
}

/// One dive that is to be composed.
pub struct Commission {
    brief: Brief,
    pub score: Score,
    /// The text after which the dive's reads as a scene.
    head: String,
    is_in_film: bool,
    earlier: Earlier,
    /// Of all the music.
    whole_seconds: f64,
}

/// The dives of a film so far.
#[derive(Clone, Default)]
struct Earlier {
    outfits: Vec<Outfit>,
    openings: Vec<Complex64>,
}

struct Arranged {
    /// The text of its tables.
    dive: String,
    script: FilmScript,
    outfit: Outfit,
    opening: Complex64,
}

impl Earlier {
    fn add(&mut self, arranged: Arranged) {
        self.outfits.push(arranged.outfit);
        self.openings.push(arranged.opening);
    }

    /// What it costs a new dive to leave the whole set there. Recent dives count more.
    fn likeness(&self, opening: Complex64) -> f64 {
        let (cost, reach) = SAME_OPENING;
        let of = |(ago, other): (u32, &Complex64)| {
            cost * (-(opening - other).norm() / reach).exp() / f64::from(ago).sqrt()
        };
        (1..).zip(self.openings.iter().rev()).map(of).sum()
    }
}

/// The text of the whole scene. In a film, `report` is told the index of each dive as it is begun, and their number.
pub fn compose(
    brief: &Brief,
    tracks: &[HeardTrack],
    tools: Tools,
    report: impl Fn(usize, usize),
) -> Result<String> {
    match Commission::of_song(brief, tracks) {
        Some(only) => Ok(only.head.clone() + &only.fulfil(tools)?.dive),
        None => film::compose(brief, tracks, tools, report),
    }
}

impl Commission {
    /// For the only dive of a scene. None for music that needs a film.
    fn of_song(brief: &Brief, tracks: &[HeardTrack]) -> Option<Self> {
        let [HeardTrack { score: Some(score), lyrics, meter_keys, .. }] = tracks else { return None };
        let score = if brief.is_loop { score.clone().looping(brief.can_match()) } else { score.clone() };
        let brief = Brief { lyrics: lyrics.clone(), ..brief.clone() };
        (score.seconds <= LONGEST_SONG || brief.needs_one_dive()).then(|| Self {
            head: head::of_song(&brief, &score, meter_keys),
            is_in_film: false,
            earlier: Earlier::default(),
            whole_seconds: score.seconds,
            brief,
            score,
        })
    }

    /// For the dive that [`compose`] begins with. That of a film reads as a film of its own.
    pub fn of_opening(brief: &Brief, tracks: &[HeardTrack]) -> Self {
        Self::of_song(brief, tracks).unwrap_or_else(|| film::opening(brief, tracks))
    }

    pub fn is_in_film(&self) -> bool {
        self.is_in_film
    }

    /// What the names of its tables start with.
    fn within(&self) -> &'static str {
        if self.is_in_film { "dive." } else { "" }
    }

    /// The way that suits the music best.
    pub fn journey(&self, tools: Tools) -> Result<Journey> {
        Journey::within(self, ECONOMIES[0], tools)
    }

    /// The text of the scene that takes that way.
    pub fn text_for(&self, journey: &Journey, folder: &Path) -> Result<String> {
        Ok(self.head.clone() + &self.arrange(journey, folder)?.dive)
    }

    fn fulfil(&self, tools: Tools) -> Result<Arranged> {
        let mut cheapest = f64::MAX;
        let tries = if matches!(self.brief.goal, Goal::To(_)) { 1 } else { ECONOMIES.len() };
        for economy in ECONOMIES.into_iter().take(tries) {
            let arranged = self.arrange(&Journey::within(self, economy, tools)?, tools.folder)?;
            let Some(most) = self.brief.most_cost else { return Ok(arranged) };
            let no_video = || Error::input("--cost needs a video that can be encoded; look at --size");
            cheapest =
                cheapest.min(estimate(&arranged.script, tools.options)?.ok_or_else(no_video)?.cpu_seconds);
            if cheapest <= most * self.score.seconds / self.whole_seconds {
                return Ok(arranged);
            }
        }
        // A film's limit is shared out by time.
        let cheapest = CpuTime(cheapest * self.whole_seconds / self.score.seconds);
        let which =
            if self.is_in_film { "for one of the dives would give the film" } else { "for this music takes" };
        Err(Error::input(format!("no dive is that cheap; the cheapest found {which} {cheapest} of CPU time")))
    }

    fn arrange(&self, journey: &Journey, folder: &Path) -> Result<Arranged> {
        let Self { brief, score, earlier, .. } = self;
        let Journey { course, plan } = journey;
        let read = |dive: &str| {
            READER.read_film(&(self.head.clone() + dive), "the composed scene", folder, &Overrides::default())
        };
        let attempt = |flash: f64| -> Result<Arranged> {
            let looks = looks::choose(brief, score, journey, &earlier.outfits, flash)?;
            let composition =
                Composition { brief, score, course, plan, looks: &looks, within: self.within() };
            let turned =
                read(&composition.text(0.0))?.dives[0].scene.camera_settings.spin.turned(score.finale);
            let dive = composition.text(turned);
            Ok(Arranged {
                script: read(&dive)?,
                dive,
                outfit: looks.outfit,
                opening: course::opening(&course.scene),
            })
        };
        let mut arranged = attempt(FLASHES[0])?;
        for &flash in &FLASHES[1..] {
            if lint::of_flashes(&*arranged.script.dives[0].heard()?).is_none() {
                break;
            }
            arranged = attempt(flash)?;
        }
        Ok(arranged)
    }
}

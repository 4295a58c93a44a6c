//! A film's frames: which shots each is made of, and how those are mixed.

use base::key::{KeyHasher, Keyed, keyed};
use model::{Film, FilmTime, Now, Transition, TransitionKind, smoothstep};
use picture::Colour;

use super::{Overlay, OverlayTrack, Shot, Timeline};

/// What a shot is to its frame. A frame has one, or two that follow each other here.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ShotRole {
    /// The dive before, which goes on past its end.
    Outgoing,
    /// The frame's own dive, in the look of the one before.
    Restyled,
    Own,
}

impl ShotRole {
    pub const ALL: [Self; 3] = [Self::Outgoing, Self::Restyled, Self::Own];
}

/// How far a frame has gone from its first shot to its second, from 0 to 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Blending {
    /// Everywhere alike.
    Dissolve(f64),
    /// From the edge of the set outward.
    Melt(f64),
}
keyed!(
    enum Blending {
        Dissolve(share) = 0,
        Melt(share) = 1,
    }
);

/// What is done to the shots of a frame in a transition, in this order.
#[derive(Debug, Clone, PartialEq)]
pub struct Mix {
    pub blending: Option<Blending>,
    /// A colour, and its opacity.
    pub veil: Option<(Colour, f64)>,
    pub overlay: Overlay,
}

impl Keyed for Mix {
    fn add_to(&self, key: &mut KeyHasher) {
        let Self { blending, veil, overlay } = self;
        key.add(blending).add(&veil.map(|(colour, opacity)| (colour.0, opacity))).add(overlay);
    }
}

/// The frames of one dive.
#[derive(Clone, Copy)]
pub struct Montage<'a> {
    pub film: &'a Film,
    /// The film's own.
    pub overlays: &'a OverlayTrack,
    pub own: &'a Timeline,
    /// That of the dive before. Frames past the transition's overlap need none.
    pub outgoing: Option<&'a Timeline>,
}

impl Montage<'_> {
    /// Whether the frame has a shot in that role. Those that do follow each other without a gap.
    pub fn has(&self, role: ShotRole, time: FilmTime) -> bool {
        let transition @ Transition { kind, seconds, .. } = self.film.dives[time.dive].transition;
        let is_match = kind == TransitionKind::Match;
        match role {
            ShotRole::Outgoing => time.in_dive < seconds.min(transition.overlap()),
            ShotRole::Restyled => is_match && time.in_dive < transition.overlap(),
            ShotRole::Own => !is_match || time.in_dive >= seconds,
        }
    }

    /// None if the frame has no such shot. In a frame with a [`Mix`], that has the overlay.
    pub fn shot(&self, role: ShotRole, time: FilmTime) -> Option<Shot> {
        let later = self.film.dives[self.film.before(time.dive)].length() + time.in_dive;
        let shot = match Some(role).filter(|&role| self.has(role, time))? {
            ShotRole::Outgoing => self.outgoing?.at(later),
            ShotRole::Restyled => self.own.at(time.in_dive).restyled(&self.outgoing?.styling(later)),
            ShotRole::Own => self.own.at(time.in_dive),
        };
        let overlay = if self.is_mixed(time) { Overlay::NONE } else { self.with_films_overlay(&shot, time) };
        Some(Shot { overlay, ..shot })
    }

    /// None for a frame that is its own shot and no more.
    pub fn mix(&self, time: FilmTime) -> Option<Mix> {
        self.is_mixed(time).then(|| Mix {
            blending: self.blending(time),
            veil: self.veil(time),
            overlay: self.with_films_overlay(&self.own.at(time.in_dive), time),
        })
    }

    fn is_mixed(&self, time: FilmTime) -> bool {
        self.blending(time).is_some() || self.veil(time).is_some()
    }

    fn blending(&self, time: FilmTime) -> Option<Blending> {
        let transition = self.film.dives[time.dive].transition;
        let share = time.in_dive / transition.seconds;
        let is_melting = transition.kind == TransitionKind::Match && self.has(ShotRole::Outgoing, time);
        (time.in_dive < transition.overlap()).then(|| match transition.kind {
            _ if is_melting => Blending::Melt(share),
            TransitionKind::Match => Blending::Dissolve(smoothstep(share - 1.0)),
            _ => Blending::Dissolve(smoothstep(share)),
        })
    }

    fn veil(&self, time: FilmTime) -> Option<(Colour, f64)> {
        let dive = &self.film.dives[time.dive];
        let joins = [
            (dive.transition, time.in_dive),
            (self.film.transition_after(time.dive), dive.length() - time.in_dive),
        ];
        let is_near =
            |&(it, away): &(Transition, f64)| it.kind == TransitionKind::Fade && away < it.seconds / 2.0;
        joins
            .into_iter()
            .find(is_near)
            .map(|(fade, away)| (fade.colour, smoothstep(1.0 - 2.0 * away / fade.seconds)))
    }

    /// The film's readout and logo take the place of the dive's.
    fn with_films_overlay(&self, Shot { framing, overlay: own, .. }: &Shot, time: FilmTime) -> Overlay {
        let now = || Now::at_time(self.own.now(time.in_dive), time.in_film);
        let film = self.overlays.at(time.in_film, now, framing.view.zoom, self.own.deepest);
        Overlay {
            readout: film.readout.or(own.readout.clone()),
            logo: film.logo.or(own.logo.clone()),
            captions: [own.captions.clone(), film.captions].concat(),
            brightness: own.brightness * film.brightness,
        }
    }
}

//! A film's frames. Each dive is heard and surveyed only when its frames are asked for, and forgotten soon after.

use std::{
    collections::VecDeque,
    ops::Range,
    sync::{Arc, Mutex},
};

use base::{
    error::{Error, Result},
    key::KeyHasher,
    sync::lock,
};
use model::{Film, FilmTime};
use motion::{Blending, Mix, Montage, OverlayTrack, Shot, ShotRole};
use picture::Picture;

use super::{
    explorer::Explorer,
    melt::Melt,
    overlay,
    renderer::{Pictures, Renderer},
    sequence::Sequence,
};
use crate::tiles::{Options, Stats};

/// As many as a transition has.
const OPEN_DIVES: usize = 2;

/// All its work runs on the current thread pool.
pub struct FilmRenderer<'a> {
    pub film: &'a Film,
    options: Options,
    explorer: Option<&'a Explorer>,
    overlays: OverlayTrack,
    /// By their indices. The last used is last.
    open: Mutex<VecDeque<(usize, Arc<Renderer>)>>,
    /// The work of those that were open before.
    closed: Mutex<Stats>,
}

/// The frames of one dive, from some time on.
pub struct Reel<'a> {
    film: &'a FilmRenderer<'a>,
    pub own: Arc<Renderer>,
    /// If it starts within a transition: the dive before.
    outgoing: Option<Arc<Renderer>>,
}

impl<'a> FilmRenderer<'a> {
    pub fn new(film: &'a Film, options: &Options) -> Self {
        Self {
            film,
            options: options.clone(),
            explorer: None,
            overlays: OverlayTrack::new(&film.overlays, &film.video, film.duration),
            open: Mutex::default(),
            closed: Mutex::default(),
        }
    }

    /// It then starts sooner on a dive that `explorer` has seen.
    pub fn helped_by(self, explorer: &'a Explorer) -> Self {
        Self { explorer: Some(explorer), ..self }
    }

    /// By its index.
    pub fn dive(&self, index: usize) -> Result<Arc<Renderer>> {
        let known = lock(&self.open).iter().find(|open| open.0 == index).map(|open| open.1.clone());
        let heard = || self.film.dives[index].heard();
        let renderer = match (known, self.explorer) {
            (Some(known), _) => known,
            (None, Some(explorer)) => Arc::new(explorer.renderer(&*heard()?, &self.options)?),
            (None, None) => Arc::new(Renderer::new(&*heard()?, &self.options)?),
        };
        let mut open = lock(&self.open);
        open.retain(|open| open.0 != index);
        open.push_back((index, renderer.clone()));
        if open.len() > OPEN_DIVES {
            open.drain(..1).for_each(|(_, oldest)| lock(&self.closed).add(&oldest.stats()));
        }
        Ok(renderer)
    }

    /// From this time to the end of its dive.
    pub fn reel(&self, from: FilmTime) -> Result<Reel<'_>> {
        let is_in_transition = from.in_dive < self.film.dives[from.dive].transition.overlap();
        let outgoing = is_in_transition.then(|| self.dive(self.film.before(from.dive))).transpose()?;
        Ok(Reel { film: self, own: self.dive(from.dive)?, outgoing })
    }

    pub fn stats(&self) -> Stats {
        let open = lock(&self.open);
        let mut all = lock(&self.closed).clone();
        open.iter().for_each(|(_, renderer)| all.add(&renderer.stats()));
        all
    }
}

impl Reel<'_> {
    pub fn film(&self) -> &Film {
        self.film.film
    }

    fn montage(&self) -> Montage<'_> {
        Montage {
            film: self.film(),
            overlays: &self.film.overlays,
            own: &self.own.timeline,
            outgoing: self.outgoing.as_ref().map(|it| &it.timeline),
        }
    }

    fn renderer(&self, role: ShotRole) -> &Renderer {
        self.outgoing.as_ref().filter(|_| role == ShotRole::Outgoing).unwrap_or(&self.own)
    }

    /// All that the frame at a time shows, unless it is mixed from more.
    pub fn only_shot(&self, time: FilmTime) -> Option<Shot> {
        self.montage().shot(ShotRole::Own, time).filter(|_| self.montage().mix(time).is_none())
    }

    /// At the time of a frame, it is that frame bit for bit.
    pub fn still(&self, time: FilmTime) -> Result<Picture> {
        self.pictures([time].into_iter(), true).next().unwrap_or(Err(Error::Interrupted))
    }

    /// Consecutive frames of the film, which share their samples.
    pub fn frames(&self, frames: Range<u64>) -> Pictures<'_> {
        self.pictures(frames.map(|frame| self.film().at_frame(frame)), false)
    }

    /// The same at any rising times.
    pub fn frames_at(&self, times: Vec<FilmTime>) -> Pictures<'_> {
        self.pictures(times.into_iter(), false)
    }

    fn pictures<'a>(
        &'a self,
        times: impl Iterator<Item = FilmTime> + Clone + Send + 'a,
        is_still: bool,
    ) -> Pictures<'a> {
        let montage = self.montage();
        let mut sequences = ShotRole::ALL.map(|role| {
            let renderer = self.renderer(role);
            let times = times.clone().skip_while(move |&time| !montage.has(role, time));
            let has_one_look = is_still || (role != ShotRole::Restyled && renderer.timeline.has_one_look());
            let shots = times.map_while(move |time| montage.shot(role, time)).fuse();
            Some(Sequence::new(&renderer.resources, shots, has_one_look))
        });
        Box::new(times.map(move |time| {
            let mut pictures = Vec::new();
            for (role, sequence) in ShotRole::ALL.into_iter().zip(&mut sequences) {
                if montage.has(role, time) {
                    pictures.push(sequence.iter_mut().flatten().next().unwrap_or(Err(Error::Interrupted))?);
                } else if role != ShotRole::Own {
                    // Its time is over, and its tiles go with it.
                    *sequence = None;
                }
            }
            let mut picture = pictures.remove(0);
            if let Some(mix) = montage.mix(time) {
                self.mix(&mut picture, pictures.pop(), &mix, time)?;
            }
            self.own.with_data(picture, time.in_dive)
        }))
    }

    fn mix(&self, picture: &mut Picture, second: Option<Picture>, mix: &Mix, time: FilmTime) -> Result<()> {
        if let Some((blending, second)) = mix.blending.zip(second) {
            match blending {
                Blending::Dissolve(share) => picture.blend(&second, |_, _| share as f32),
                Blending::Melt(progress) => {
                    let melt = Melt::new(&self.own, time.in_dive, progress)?;
                    picture.blend(&second, |x, y| melt.share(x, y));
                }
            }
            second.recycle();
        }
        if let Some((colour, opacity)) = mix.veil {
            let colour = colour.0.map(|level| f32::from(level) / 255.0);
            (0..picture.width * picture.height).for_each(|at| picture.cover(at, colour, opacity as f32));
        }
        overlay::draw(&mix.overlay, picture);
        Ok(())
    }

    /// Adds all that decides the pixels of `frames`, but for the [automatic colours](Renderer::colours_key) of their own dive.
    /// Returns whether any of them has those.
    pub fn add_frames(&self, frames: Range<u64>, key: &mut KeyHasher) -> bool {
        let montage = self.montage();
        let mut is_fitted = false;
        self.own.add_settings(key);
        for time in frames.map(|frame| self.film().at_frame(frame)) {
            self.own.add_data(time.in_dive, key);
            for role in ShotRole::ALL {
                let Some(shot) = montage.shot(role, time) else { continue };
                let renderer = self.renderer(role);
                renderer.add_shot(&shot, key);
                match role {
                    ShotRole::Outgoing => renderer.add_settings(key.add(&renderer.colours_key())),
                    _ => is_fitted |= shot.is_fitted(),
                }
            }
            montage.mix(time).inspect(|mix| _ = key.add(mix));
        }
        is_fitted
    }

    /// Estimated CPU seconds to make a frame of the film amid its neighbours, the same on every machine.
    pub fn cost(&self, frame: u64) -> f64 {
        let time = self.film().at_frame(frame);
        let own = self.own.cost(frame - self.film().dives[time.dive].frames.start);
        let before = self.outgoing.as_ref().filter(|_| self.montage().has(ShotRole::Outgoing, time));
        own + before
            .map_or(0.0, |before| before.cost((before.timeline.scene.frame_count() as u64).saturating_sub(1)))
    }
}

//! How frames are made, as against what they show.

use std::{
    path::PathBuf,
    sync::{Arc, atomic::AtomicBool},
};

use base::error::{Error, Result};
use engine::{Arithmetic, Channel, Channels, Method, Sampling};
use model::{Extras, Film, Projection, Scene};

use super::{cache::CacheOptions, progress::Progress};

/// But for the extras, none of it is meant to change what they show.
#[derive(Debug, Clone, Default)]
pub struct Options {
    pub method: Method,
    pub arithmetic: Arithmetic,
    /// Where samples are kept from one run to the next.
    pub cache: Option<CacheOptions>,
    /// Compute each frame on its own, with this many samples a pixel: a square.
    pub direct: Option<u32>,
    /// Where slow reference orbits are kept, as files that end in `.orbit`.
    pub orbit_folder: Option<PathBuf>,
    /// The bytes that may be used. `None` is half of what there is.
    pub memory: Option<u64>,
    pub extras: Extras,
    pub cancel: Arc<AtomicBool>,
    pub progress: Arc<Progress>,
}

impl Options {
    /// Refuses what cannot be done for any dive.
    pub fn check_film(&self, film: &Film) -> Result<()> {
        film.dives.iter().try_for_each(|dive| self.check(&dive.scene))
    }

    /// Refuses what cannot be done for this scene.
    pub fn check(&self, scene: &Scene) -> Result<()> {
        let Self { method, arithmetic, .. } = *self;
        let channels = scene.looks.iter().fold(Channels::default(), |all, it| all.union(&it.look.channels()));
        let has_distance = self.extras.data && scene.video.needs_distance();
        let channels = channels.union(&has_distance.then_some(Channel::Distance).into_iter().collect());
        let sampling =
            Sampling { channels, method, arithmetic, ..Sampling::new(scene.fractal.formula.clone(), 1) };
        sampling.check().map_err(|cause| Error::input(format!("{}: {cause}", scene.origin(None))))?;
        if self.direct.is_some() && scene.video.projection != Projection::Flat {
            return Err(Error::input(format!(
                "{}: --direct does not work with a projection",
                scene.origin(None)
            )));
        }
        if self.arithmetic == Arithmetic::Auto {
            return Ok(());
        }
        let name = format!("--arithmetic {:?}", self.arithmetic).to_lowercase();
        if self.method == Method::Soi {
            return Err(Error::input(format!(
                "--engine soi does not work with {name}; every other engine does"
            )));
        }
        if !scene.kind.has_counts() {
            return Err(Error::input(format!(
                "{}: {name} does not work with a Buddhabrot",
                scene.origin(None)
            )));
        }
        let too_deep =
            scene.keyframes.iter().find(|it| !self.arithmetic.resolves(it.view.finest_zoom().log10()));
        let Some((keyframe, deepest)) = too_deep.zip(self.arithmetic.deepest()) else { return Ok(()) };
        Err(Error::input(format!(
            "{}: zoom is {}, and {name} resolves at most 1e{deepest}; auto and rug have no such limit",
            scene.origin(keyframe.line),
            keyframe.view.finest_zoom()
        )))
    }
}

//! What all frames of a scene share: their samples, the survey's limits, and the curve from count to colour.

use std::{
    ops::RangeInclusive,
    sync::{Arc, Mutex, OnceLock},
};

use base::{error::Result, sync::lock};
use engine::{Planes, Sampling};
use model::{Kind, Look, Scene};
use motion::{BuddhabrotShot, Flat, Styling};
use paint::{Curves, Highlights, Paint, Shades, TileSamples};

use super::buddhabrot::Buddhabrot;
use crate::tiles::{Options, References, Survey, TileSource};

pub struct Resources {
    pub source: Arc<TileSource>,
    pub survey: Arc<Survey>,
    pub curves: Curves,
    pub highlights: Highlights,
    /// Whether the interior is clear.
    pub has_alpha: bool,
    last_paint: Mutex<Option<Arc<Paint>>>,
    buddhabrot: OnceLock<Buddhabrot>,
}

impl Resources {
    /// Runs the survey.
    pub fn of_scene(scene: &Scene, options: &Options) -> Result<Self> {
        let references = References::of_scene(scene, options.orbit_folder.as_deref());
        let source = TileSource::new(references, scene.fractal.iterations, options)?;
        let survey = Survey::new(scene, &source)?;
        Ok(Self::new(scene, Arc::new(source), Arc::new(survey)))
    }

    pub fn new(scene: &Scene, source: Arc<TileSource>, survey: Arc<Survey>) -> Self {
        let curves = Curves::new(scene.fractal.iterations, &survey.spreads);
        let highlights = match scene.video.hdr {
            None => Highlights::Clipped,
            Some(_) if source.options.extras.highlights => Highlights::Kept,
            Some(_) => Highlights::ToneMapped,
        };
        let has_alpha = source.options.extras.alpha && scene.kind == Kind::Flat;
        Self {
            source,
            survey,
            curves,
            highlights,
            has_alpha,
            last_paint: Mutex::default(),
            buddhabrot: OnceLock::new(),
        }
    }

    pub fn options(&self) -> &Options {
        &self.source.options
    }

    /// What to sample for a frame, or for a level, whose zoom is `2^depth`.
    pub fn sampling(&self, flat: &Flat, depth: f64) -> Sampling {
        let Options { method, arithmetic, .. } = *self.options();
        let limit = self.survey.limit(depth);
        let bands = flat.styling.all(Look::is_banded) && method.fills_bands();
        Sampling {
            formula: flat.formula.clone(),
            limit,
            channels: flat.channels.clone(),
            method,
            arithmetic,
            bands,
        }
    }

    /// The same with the fraction of every count, whatever the look.
    pub fn smooth_sampling(&self, flat: &Flat, depth: f64) -> Sampling {
        Sampling { bands: false, ..self.sampling(flat, depth) }
    }

    /// For frames whose samples along a pixel's side are within `octaves`.
    pub fn shades(
        &self,
        planes: &Planes,
        flat: &Flat,
        styling: &Styling,
        octaves: &RangeInclusive<i32>,
    ) -> Shades {
        let shades =
            Shades::new(&styling.looks, TileSamples::new(planes, octaves, &flat.formula), &self.curves);
        if self.has_alpha { shades.with_clear_interior(planes) } else { shades }
    }

    pub fn paint(&self, styling: &Styling) -> Arc<Paint> {
        let mut last = lock(&self.last_paint);
        match last.as_ref().filter(|paint| paint.styling == *styling) {
            Some(same) => same.clone(),
            None => {
                let paint = Arc::new(Paint::new(styling, last.as_deref()));
                last.insert(paint).clone()
            }
        }
    }

    /// The frames of one scene differ in nothing that it is made from.
    pub fn buddhabrot(&self, shot: &BuddhabrotShot) -> &Buddhabrot {
        self.buddhabrot.get_or_init(|| Buddhabrot::new(shot))
    }
}

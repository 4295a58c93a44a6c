//! How a flat frame gets its samples, and what that costs. It follows from the frame's description alone, so a
//! preview, a shard and a resumed render all make the same frame.

use base::key::KeyHasher;
use model::{Look, Projection, Quality, Size};
use motion::{Flat, Framing, LATTICE_STEP, Motion};

use super::{
    direct,
    pyramid::{self, Density},
    resources::Resources,
};
use crate::tiles::Options;

/// Estimated CPU seconds to resample one pixel, and to paint one sample.
const RESAMPLING: f64 = 4e-9;
const PAINTING: f64 = 1.5e-9;
/// All tiles of a frame cost as much as this many levels.
const WHOLE_FRAME: f64 = 1.6;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Strategy {
    Pyramid,
    /// On its own, with this many samples along a pixel's side.
    Direct(usize),
}

impl Strategy {
    pub fn of(options: &Options, &Framing { size, projection, .. }: &Framing, flat: &Flat) -> Self {
        if projection != Projection::Flat {
            return Self::Pyramid;
        }
        let per_pixel: usize = match flat.quality {
            Quality::Draft => 1,
            Quality::Standard => 2,
            Quality::Best => 3,
        };
        // Resampling costs about as much as half a sample. A direct frame would be computed anew for each
        // moment of a blur.
        let too_fast = |motion| new_samples(size, flat, motion) + 0.5 > per_pixel.pow(2) as f64;
        let asked = options.direct.map(|samples| samples.isqrt() as usize);
        asked
            .or(flat.sharp_motion.is_some_and(too_fast).then_some(per_pixel))
            .map_or(Self::Pyramid, Self::Direct)
    }
}

/// The samples a pixel that the pyramid must add for a frame that has moved so since the last.
fn new_samples(size: Size, flat: &Flat, motion: Motion) -> f64 {
    let doublings = motion.growth.re.abs() * std::f64::consts::LOG2_E;
    // A pan drags all levels along; a turn only sweeps the corners, and then meets its old tiles.
    let screens =
        2.0 * (motion.shift.re.abs() / size.width as f64 + motion.shift.im.abs() / size.height as f64);
    let lattices = libm::hypot(motion.shear.re, motion.shear.im) * std::f64::consts::LOG2_E / LATTICE_STEP;
    let levels = doublings + screens + 0.5 * motion.growth.im.abs() + WHOLE_FRAME * lattices;
    samples_of(size, flat, levels.min(WHOLE_FRAME))
}

fn samples_of(size: Size, flat: &Flat, levels: f64) -> f64 {
    levels * Density::of(flat).samples_per_level(size) / (size.width * size.height) as f64
}

/// Adds what decides the frame's samples besides its description.
pub fn add_samples(resources: &Resources, framing: &Framing, flat: &Flat, key: &mut KeyHasher) {
    match Strategy::of(resources.options(), framing, flat) {
        Strategy::Pyramid => pyramid::add_samples(resources, framing, flat, key),
        Strategy::Direct(per_pixel) => direct::add_samples(resources, framing, flat, per_pixel, key),
    }
}

/// Estimated CPU seconds for a frame that has moved so since the last, or shares nothing with it.
pub fn cost(
    resources: &Resources,
    framing @ Framing { view, size, .. }: &Framing,
    flat: &Flat,
    motion: Option<Motion>,
) -> f64 {
    let added = motion.map_or(samples_of(*size, flat, WHOLE_FRAME), |it| new_samples(*size, flat, it));
    let sample = resources.survey.seconds_per_sample(view.zoom.log2());
    let sample = sample * if flat.channels.is_empty() { 1.0 } else { 1.5 } + PAINTING;
    let paintings = if flat.tween.is_some() { 3.0 } else { 8.0 };
    let painting = if flat.styling.all(Look::is_steady) { 0.0 } else { paintings * PAINTING };
    let pixel = match Strategy::of(resources.options(), framing, flat) {
        Strategy::Direct(per_pixel) => sample * per_pixel.pow(2) as f64,
        Strategy::Pyramid => sample * added + RESAMPLING + painting,
    };
    pixel * (size.width * size.height) as f64
}

//! A tile's samples as the looks of a frame see them.

use std::{f32::consts::TAU, ops::RangeInclusive, sync::Arc};

use base::key::KeyHasher;
use engine::{Channel, Channels, Planes, TILE, whole_count};
use model::{Colouring, LayerSource, Look, Pattern, Quantity, Reading};
use num_complex::Complex32;

use crate::{
    curve::Curves,
    field::{Field, TileSamples},
    neighbourhood::window,
    surface::TileSurface,
};

pub struct Shades {
    /// For one look, or for each of the two in a fade.
    pub(super) looks: Vec<LookShades>,
    /// Whether each sample is inside the set, if that is to be clear.
    pub(super) interior: Option<Vec<bool>>,
    /// With the distances to the set itself.
    pub(super) surface: Option<Arc<TileSurface>>,
    pub(super) is_folded: bool,
    /// What the heights are, if they do not follow the filaments.
    pub(super) ground: Option<Field>,
}

pub struct LookShades {
    pub layers: Vec<LayerShades>,
    /// The looks of a fade share it.
    pub surface: Option<Arc<TileSurface>>,
}

pub struct LayerShades {
    /// One for a palette, and three for a picture or for the components of a colour. Layers with the same source
    /// share it.
    pub source: Arc<[Field]>,
    pub mask: Option<Field>,
}

/// Looks with one key have the same shades.
pub fn shades_key(looks: &[(Look, f64)]) -> blake3::Hash {
    let mut key = KeyHasher::new("shades", 1);
    for (look, _) in looks {
        look.patterns().fold(key.add(&look.layers.len()), KeyHasher::add);
    }
    key.finish()
}

impl Shades {
    pub fn new(looks: &[(Look, f64)], samples: TileSamples, curves: &Curves) -> Self {
        let mut known: Vec<(Pattern, Arc<[Field]>)> = Vec::new();
        let mut layer = |pattern: &Pattern| {
            let unmasked = Pattern { mask: None, ..pattern.clone() };
            let index = known.iter().position(|it| it.0 == unmasked).unwrap_or_else(|| {
                known.push((unmasked, source(pattern, samples, curves).into()));
                known.len() - 1
            });
            let mask = pattern.mask.as_ref().map(|mask| Field::new(mask, pattern, samples));
            LayerShades { source: known[index].1.clone(), mask }
        };
        let plain = TileSurface::new(samples.planes).map(Arc::new);
        let of_look = |(look, _): &(Look, f64)| {
            let own = |plain: &Arc<TileSurface>| match look.layers[0].pattern.colouring() {
                Some(Colouring::Edges) => plain.of_bands(&samples.planes.counts).into(),
                Some(Colouring::Tiles) => plain.of_tiles(samples.planes, samples.degree as f32).into(),
                _ => plain.clone(),
            };
            let surface = plain.as_ref().map(own);
            LookShades { layers: look.patterns().map(&mut layer).collect(), surface }
        };
        let looks = looks.iter().map(of_look).collect();
        Self { looks, interior: None, surface: plain, is_folded: samples.is_folded, ground: None }
    }

    /// With these, a colour's fourth value is what a pattern's source reads.
    pub fn with_ground(self, pattern: &Pattern, samples: TileSamples) -> Self {
        Self {
            ground: pattern.readings().next().map(|reading| Field::new(reading, pattern, samples)),
            ..self
        }
    }

    /// With these, a colour's fourth value is 1 outside the set, and all four are 0 inside.
    pub fn with_clear_interior(self, planes: &Planes) -> Self {
        Self { interior: Some(planes.counts.iter().map(|count| count.is_infinite()).collect()), ..self }
    }

    pub fn has_alpha(&self) -> bool {
        self.interior.is_some()
    }

    /// About the bytes that those of a whole tile take.
    pub fn bytes(looks: &[(Look, f64)], channels: &Channels, octaves: &RangeInclusive<i32>) -> usize {
        let planes_of = |reading: &Reading| {
            let kept = |quantity| Field::planes_kept(quantity, octaves);
            reading.quantities().into_iter().map(kept).sum::<usize>() + 2 * usize::from(reading.reads_frame())
        };
        let mut planes = 0;
        let mut sources = Vec::new();
        for pattern in looks.iter().flat_map(|(look, _)| look.patterns()) {
            planes += pattern.mask.iter().map(planes_of).sum::<usize>();
            if !sources.contains(&&pattern.source) {
                sources.push(&pattern.source);
                planes += match &pattern.source {
                    LayerSource::Colouring(_) => 1,
                    LayerSource::Reading(reading) => planes_of(reading),
                    LayerSource::Components { parts, .. } => parts.iter().map(planes_of).sum(),
                    LayerSource::Picture(_) => 3,
                };
            }
        }
        let has_surface = channels.contains(Channel::Distance);
        let has_own = |(look, _): &&(Look, f64)| {
            matches!(look.layers[0].pattern.colouring(), Some(Colouring::Edges | Colouring::Tiles))
        };
        let surfaces = if has_surface { 1 + looks.iter().filter(has_own).count() } else { 0 };
        (planes + 3 * surfaces) * TILE * TILE * size_of::<f32>()
    }
}

fn source(pattern: &Pattern, samples: TileSamples, curves: &Curves) -> Vec<Field> {
    match &pattern.source {
        LayerSource::Colouring(colouring) => vec![classic(*colouring, pattern, samples, curves)],
        LayerSource::Reading(reading) => vec![Field::new(reading, pattern, samples)],
        LayerSource::Components { parts, .. } => {
            parts.iter().map(|part| Field::new(part, pattern, samples)).collect()
        }
        LayerSource::Picture(_) => {
            let fraction =
                Field::steady(samples.planes, false, 0.0, |count, _| (count - count.floor()) as f32);
            vec![Field::of_quantity(Quantity::Angle, pattern, samples), fraction, log_slopes(samples.planes)]
        }
    }
}

/// `log₂` of how far the count changes from one sample to the next.
fn log_slopes(planes: &Planes) -> Field {
    let last = [planes.width - 1, planes.height - 1];
    Field::steady(planes, false, 0.0, |count, at| {
        let change = |place: usize, last: usize, stride: usize| {
            let beside = if place < last { at + stride } else { at.saturating_sub(stride) };
            (planes.counts[beside] - count).abs().min(1.0) as f32
        };
        change(at % TILE, last[0], 1).max(change(at / TILE, last[1], TILE)).max(1e-9).log2()
    })
}

fn classic(colouring: Colouring, pattern: &Pattern, samples: TileSamples, curves: &Curves) -> Field {
    let planes = samples.planes;
    let follows_count = |is_banded: bool| {
        let (low, high) = planes.count_range().unwrap_or_default();
        let position = curves.of(colouring, pattern.transfer).between(low.floor(), whole_count(high));
        let base = position(low.floor());
        match is_banded {
            true => {
                Field::steady(planes, false, base, |count, _| (position(whole_count(count)) - base) as f32)
            }
            false => Field::steady(planes, false, base, |count, _| (position(count) - base) as f32),
        }
    };
    let complex = |channel| {
        let parts = planes.of(channel);
        move |at: usize| Complex32::new(parts[0][at], parts[1][at])
    };
    match colouring {
        Colouring::Smooth | Colouring::Grey | Colouring::Potential => follows_count(false),
        Colouring::LevelSet | Colouring::Edges => follows_count(true),
        Colouring::Monochrome => {
            Field::steady(planes, false, 0.25, |count, _| (whole_count(count) % 2.0 / 2.0) as f32)
        }
        Colouring::Decomposition { arity } => {
            let end = complex(Channel::FinalZ);
            Field::steady(planes, false, 0.0, |_, at| {
                (end(at).arg() / TAU * arity as f32).floor() / arity as f32
            })
        }
        Colouring::Tiles => {
            let end = complex(Channel::FinalZ);
            // By the golden ratio, no tile is like one beside it.
            let place = |count, at| {
                (0.381_966 * (2.0 * whole_count(count) + f64::from(u8::from(end(at).im < 0.0)))).fract()
            };
            Field::steady(planes, false, 0.0, |count, at| place(count, at) as f32)
        }
        Colouring::Distance => Field::halvings(planes, &steady_logs(planes, complex(Channel::Distance))),
    }
}

/// `log₂` of each sample's distance. Far below a step of the grid that is noise, and the mean around it takes over.
fn steady_logs(planes: &Planes, distance: impl Fn(usize) -> Complex32) -> Vec<f32> {
    const TAPS: usize = 9;
    /// The mean at which it begins to, and at which it has.
    const FADE: [f32; 2] = [-5.0, -8.0];
    let own: Vec<f32> =
        (0..planes.counts.len()).map(|at| 0.5 * distance(at).norm_sqr().max(1e-20).log2()).collect();
    let sums = window::<_, TAPS>(&own, (planes.width, planes.height), 1, |a, b| a + b);
    let faded = |(own, sum): (&f32, f32)| {
        let mean = sum / (TAPS * TAPS) as f32;
        own + (mean - own) * ((mean.max(*own - 3.0) - FADE[0]) / (FADE[1] - FADE[0])).clamp(0.0, 1.0)
    };
    own.iter().zip(sums).map(faded).collect()
}

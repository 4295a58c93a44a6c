//! The numbers of a frame that a compositor works with. They are taken at the pixel centres, and never averaged.

use std::f32::consts::FRAC_1_SQRT_2;

use base::{error::Result, key::KeyHasher};
use engine::{Channel, Planes, Sampling, TILE};
use model::{ExtraChannel, Size};
use motion::{Framing, Motion, Timeline};
use num_complex::{Complex32, Complex64};

use super::{direct, resources::Resources};

/// The most planes that a frame has.
pub const MOST_PLANES: usize = 9;

pub struct Data<'a> {
    resources: &'a Resources,
    framing: Framing,
    channels: Vec<ExtraChannel>,
    /// `None` where no channel needs samples.
    sampling: Option<Sampling>,
    /// From this frame to the next.
    motion: Option<Motion>,
}

impl<'a> Data<'a> {
    /// `None` unless the output takes data, and the scene asks for some.
    pub fn at(resources: &'a Resources, timeline: &Timeline, time: f64) -> Option<Self> {
        let video = Some(&timeline.scene.video)
            .filter(|it| resources.options().extras.data && !it.channels.is_empty())?;
        let shot = timeline.at(time);
        let has = |channel| video.channels.contains(&channel);
        let sampling = Sampling {
            channels: video.needs_distance().then_some(Channel::Distance).into_iter().collect(),
            ..resources.smooth_sampling(shot.content.flat()?, shot.framing.depth())
        };
        Some(Self {
            resources,
            framing: shot.framing,
            channels: video.channels.iter().copied().collect(),
            sampling: (video.needs_distance() || has(ExtraChannel::Count)).then_some(sampling),
            motion: has(ExtraChannel::Motion).then(|| timeline.motion(time + 0.5 / video.fps.to_f64(), 1.0)),
        })
    }

    /// Adds what decides the planes besides the frame's description.
    pub fn add_to(&self, key: &mut KeyHasher) {
        self.channels.iter().for_each(|&channel| _ = key.add(&(channel as u8)));
        key.add(&self.motion);
        if let Some(sampling) = &self.sampling {
            let grid = self.framing.grid(1);
            let view = &self.framing.view;
            self.resources.source.add_samples(sampling, view, grid.step.exponent, grid.stretch, key);
        }
    }

    /// Each with its name in an EXR file. Directions are on screen, to the right and up.
    pub fn planes(&self) -> Result<Vec<(&'static str, Vec<f32>)>> {
        let sample =
            |sampling| direct::at_centres(self.resources, &self.framing, sampling, |_, all| all.clone());
        let windows = self.sampling.as_ref().map(sample).transpose()?.unwrap_or_default();
        let framing = &self.framing;
        // From a sample's count and its vector away from the set. The interior has one value.
        let plane = |inside: f32, value: &dyn Fn(f64, Complex32) -> f32| {
            let mut plane = vec![0.0; framing.size.width * framing.size.height];
            for (window, planes) in &windows {
                let at = |(at, &count): (usize, &f64)| {
                    if count.is_finite() { value(count, self.outward(planes, at)) } else { inside }
                };
                let values: Vec<f32> = planes.counts.iter().enumerate().map(at).collect();
                window.paste(values.chunks(TILE).map(|row| &row[..window.width]), framing, &mut plane);
            }
            plane
        };
        let slope = |outward: Complex32| Complex32::from_polar(FRAC_1_SQRT_2, outward.arg());
        let of_channel = |channel: &ExtraChannel| match channel {
            ExtraChannel::Alpha => vec![],
            ExtraChannel::Count => vec![
                ("count.value", plane(0.0, &|count, _| count as f32)),
                ("count.fraction", plane(0.0, &|count, _| count.rem_euclid(1.0) as f32)),
                ("count.escaped", plane(0.0, &|_, _| 1.0)),
            ],
            ExtraChannel::Distance => vec![("distance.Z", plane(0.0, &|_, outward| outward.norm()))],
            ExtraChannel::Normal => vec![
                ("normal.X", plane(0.0, &|_, outward| slope(outward).re)),
                ("normal.Y", plane(0.0, &|_, outward| slope(outward).im)),
                ("normal.Z", plane(1.0, &|_, _| FRAC_1_SQRT_2)),
            ],
            ExtraChannel::Motion => ["forward.u", "forward.v"].into_iter().zip(self.flow()).collect(),
        };
        Ok(self.channels.iter().flat_map(of_channel).collect())
    }

    fn outward(&self, planes: &Planes, at: usize) -> Complex32 {
        let [right, up] = planes.of(Channel::Distance) else { return Complex32::ZERO };
        Complex32::new(right[at], if self.framing.flip { -up[at] } else { up[at] })
    }

    /// How far what each pixel shows has moved in the next frame.
    fn flow(&self) -> [Vec<f32>; 2] {
        /// Of the midpoint method. They follow a doubling of the zoom to a thousandth.
        const STEPS: usize = 8;
        let Size { width, height } = self.framing.size;
        let motion = self.motion.unwrap_or_default();
        // The picture moves against the camera.
        let step = |point: Complex64| -motion.at(point) / STEPS as f64;
        let moved = |point: Complex64| (0..STEPS).fold(point, |at, _| at + step(at + step(at) / 2.0)) - point;
        let up = if self.framing.flip { -1.0 } else { 1.0 };
        let at = |at: usize| moved(self.framing.point((at % width) as f64 + 0.5, (at / width) as f64 + 0.5));
        let flow: (Vec<_>, Vec<_>) =
            (0..width * height).map(at).map(|by| (by.re as f32, (by.im * up) as f32)).unzip();
        flow.into()
    }
}

//! The tone curve, and the light meter that sets it.
//!
//! The picture depends on the slice only through its distance from the complex plane. Small probes at fixed
//! distances each give a curve, and a B-spline joins them. So the exposure is as smooth in time as the slice's
//! motion, and no frame's own counts have a say in it.

use std::sync::{OnceLock, atomic::AtomicBool};

use base::error::Result;
use fearless_simd::Level;
use model::{BuddhabrotSettings, Formula, OrbitRules};
use motion::BuddhabrotShot;

use super::{
    starts::Starts,
    trace::{Effort, Trace},
    viewport::Viewport,
};

const PROBE_SPACING: f64 = 0.01;
const PROBE_SIDE: usize = 48;
const PROBE_STARTS_A_PIXEL: f64 = 200.0;
/// The mean levels of red, green and blue that the meter aims at. The lean to blue colours the outer haze.
const MEAN_LEVELS: [f64; 3] = [0.125, 0.125, 0.16];
/// The root mean square level that it aims at, which sets the contrast.
const RMS_LEVEL: f64 = 0.24;
const SLOPES: [f64; 2] = [0.5, 2.0];

/// A logistic curve over the logarithm of the density of marks.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ToneCurve {
    /// For each channel, the logarithm of the density that is shown at half level.
    pub middles: [f64; 3],
    pub slope: f64,
}

impl ToneCurve {
    /// The sRGB-encoded level, from 0 to 1, of `density` marks for each starting point in a pixel's area.
    pub fn level(&self, channel: usize, density: f64) -> f64 {
        logistic(self.slope * (density.ln() - self.middles[channel]))
    }

    /// The curve that gives these logarithms of densities the wanted mean and contrast.
    fn fit(channels: &[Vec<f64>; 3]) -> Self {
        let moment = |channel: usize, middle: f64, slope: f64, power: i32| {
            let levels =
                channels[channel].iter().map(|density| logistic(slope * (density - middle)).powi(power));
            levels.sum::<f64>() / channels[channel].len() as f64
        };
        let with_slope = |slope: f64| {
            let middle = |channel| {
                bisect([-8.0, 16.0], 16, |middle| moment(channel, middle, slope, 1) > MEAN_LEVELS[channel])
            };
            Self { middles: std::array::from_fn(middle), slope }
        };
        with_slope(bisect(SLOPES, 9, |slope| {
            let Self { middles, .. } = with_slope(slope);
            (0..3).map(|channel| moment(channel, middles[channel], slope, 2)).sum::<f64>()
                < 3.0 * RMS_LEVEL.powi(2)
        }))
    }
}

fn logistic(x: f64) -> f64 {
    1.0 / (1.0 + (-x).exp())
}

fn bisect([mut low, mut high]: [f64; 2], steps: u32, too_low: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..steps {
        let middle = low.midpoint(high);
        *if too_low(middle) { &mut low } else { &mut high } = middle;
    }
    low.midpoint(high)
}

/// What a probe found.
#[derive(Clone, Copy)]
pub struct MeterReading {
    curve: ToneCurve,
    pub work: Effort,
}

pub struct LightMeter {
    rules: OrbitRules,
    pub starts: Starts,
    window: Viewport,
    /// Taken when first needed, so that a preview pays for four.
    readings: Vec<OnceLock<MeterReading>>,
}

impl LightMeter {
    pub fn new(shot: &BuddhabrotShot) -> Self {
        let (centre, span) = match shot.rules.formula {
            Formula::Square => (-0.45, 3.6),
            Formula::Cube | Formula::CosOfSum => (0.0, 3.6),
            Formula::Exp | Formula::Cos => (0.0, 8.0),
        };
        let window = Viewport::new([PROBE_SIDE; 2], [centre, 0.0], span, 0.0, false);
        let probes = (2.0 * BuddhabrotSettings::FARTHEST_SLICE / PROBE_SPACING) as usize;
        Self {
            rules: shot.rules,
            starts: Starts::new(shot.radius, PROBE_STARTS_A_PIXEL / window.pixel_area()),
            window,
            readings: vec![OnceLock::new(); probes],
        }
    }

    /// The curve for a slice that lies `distance` from the complex plane.
    pub fn curve(&self, distance: f64, cancel: &AtomicBool) -> Result<ToneCurve> {
        let place = distance / PROBE_SPACING;
        let mut blend = ToneCurve { middles: [0.0; 3], slope: 0.0 };
        for probe in (-1..=2).map(|offset| place.floor() + f64::from(offset)) {
            let gap = (probe - place).abs();
            let weight = ((2.0 - gap).powi(3) - 4.0 * (1.0 - gap).max(0.0).powi(3)) / 6.0;
            let ToneCurve { middles, slope } = self.reading(probe.abs() * PROBE_SPACING, cancel)?.curve;
            blend.middles = std::array::from_fn(|channel| blend.middles[channel] + weight * middles[channel]);
            blend.slope += weight * slope;
        }
        Ok(blend)
    }

    /// The reading of the probe nearest to `distance`.
    pub fn reading(&self, distance: f64, cancel: &AtomicBool) -> Result<MeterReading> {
        let probe = (distance / PROBE_SPACING).round();
        let slot = &self.readings[probe as usize];
        if let Some(&reading) = slot.get() {
            return Ok(reading);
        }
        // Two frames may take the same reading at once. That is cheaper than a pool's thread that waits.
        let slice = [probe * PROBE_SPACING, 0.0];
        let trace = Trace { rules: self.rules, starts: &self.starts, slice, viewport: self.window };
        let (counters, work) = trace.count_on(rayon::current_num_threads(), Level::new(), cancel)?;
        let starts = trace.starts_a_pixel();
        // The window's lower half mirrors its upper half.
        let half = || counters.pixels().take(PROBE_SIDE * PROBE_SIDE / 2);
        let densities =
            [0, 1, 2].map(|channel| half().map(|pixel| (f64::from(pixel[channel]) / starts).ln()).collect());
        Ok(*slot.get_or_init(|| MeterReading { curve: ToneCurve::fit(&densities), work }))
    }
}

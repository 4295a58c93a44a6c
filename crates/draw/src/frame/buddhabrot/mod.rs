//! The quaternion Buddhabrot: a second kind of frame, which shows where orbits go. See `docs/buddhabrot.md`.

mod batch;
mod counters;
mod develop;
mod exposure;
mod formula;
mod plain;
mod starts;
#[cfg(test)]
mod tests;
mod trace;
mod viewport;

use std::{f64::consts::LN_2, sync::atomic::AtomicBool};

use base::error::Result;
use model::Formula;
use motion::{BuddhabrotShot, Framing};
use picture::Picture;

use self::{
    develop::develop,
    exposure::{LightMeter, ToneCurve},
    starts::Starts,
    viewport::Viewport,
};

pub use self::trace::Trace;
/// What the frames of one scene share: the starting points and the light meter.
pub struct Buddhabrot {
    starts: Starts,
    meter: LightMeter,
}

impl Buddhabrot {
    pub fn new(shot: &BuddhabrotShot) -> Self {
        Self { starts: Starts::new(shot.radius, shot.density), meter: LightMeter::new(shot) }
    }

    pub fn picture(&self, framing: &Framing, shot: &BuddhabrotShot, cancel: &AtomicBool) -> Result<Picture> {
        let trace = self.trace(framing, shot);
        let metered = self.meter.curve(trace.distance(), cancel)?;
        let curve = ToneCurve {
            middles: metered.middles.map(|middle| middle - shot.exposure * LN_2),
            slope: metered.slope * shot.contrast,
        };
        Ok(develop(&trace.count(cancel)?, &trace, &curve))
    }

    /// An estimate of the CPU seconds that a frame takes, from the light meter's probes.
    pub fn cost(&self, framing: &Framing, shot: &BuddhabrotShot) -> f64 {
        let trace = self.trace(framing, shot);
        // Few probes serve a whole video when the distance is rounded.
        let distance = (trace.distance() * 10.0).round() / 10.0;
        let work = self
            .meter
            .reading(distance, &AtomicBool::new(false))
            .map(|reading| reading.work)
            .unwrap_or_default();
        let step = if matches!(trace.rules.formula, Formula::Square | Formula::Cube) { 1e-9 } else { 3.5e-9 };
        let mark = if trace.viewport.fold().is_some() { 3e-9 } else { 6e-9 };
        let probe = work.steps as f64 * step + work.marks as f64 * mark;
        let pixels = trace.viewport.width * trace.viewport.height;
        probe * self.starts.density / self.meter.starts.density + pixels as f64 * 40e-9
    }

    /// The orbits of a frame, ready to be counted.
    pub fn trace(&self, Framing { view, size, flip, .. }: &Framing, shot: &BuddhabrotShot) -> Trace<'_> {
        let centre = [view.re.to_f64(), view.im.to_f64()];
        let span = view.zoom.height().to_f64();
        let viewport = Viewport::new([size.width, size.height], centre, span, view.rotation, *flip);
        Trace { rules: shot.rules, starts: &self.starts, slice: shot.slice, viewport }
    }
}

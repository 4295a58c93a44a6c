//! The look between its stops, which stops and cues set.
//!
//! Neighbouring stops whose looks are built alike make a *run*. Within a run, each number and colour goes
//! smoothly from one stop's to the next. From one run to the next, the whole look fades.

use std::{ops::Range, sync::Mutex};

use base::sync::lock;
use engine::Channels;
use libm::{exp, log};
use model::{
    CYCLING_STEP, Change, LampNumbers, LayerNumbers, Look, LookNumbers, LookStop, Now, Value, smoothstep,
};
use picture::mix_colours;

use super::track::{Timed, Track, progress};

/// A frame has the channels of the looks with its patterns within this many seconds. So a light that comes and goes on a beat
/// keeps its tiles, and yet an edit changes no frame far from it.
const NEARBY_SECONDS: f64 = 1.0;

pub struct LookTrack {
    /// For each stop, the indices of its run.
    runs: Vec<Range<usize>>,
    /// For each layer's place in the stack.
    cycles: Vec<PaletteCycles>,
    /// Whether no keyframe, cue or expression changes the look.
    pub is_constant: bool,
}

/// How far a layer's palette has cycled.
enum PaletteCycles {
    /// Where numbers give the cycling.
    ByStop(Vec<f64>),
    /// Where an expression gives it: after each step so far.
    ByStep(Mutex<Vec<f64>>),
}

impl LookTrack {
    pub fn new(stops: &[LookStop]) -> Self {
        let mut runs = Vec::new();
        for run in stops.chunk_by(|one, next| one.look.is_built_like(&next.look)) {
            runs.extend(vec![runs.len()..runs.len() + run.len(); run.len()]);
        }
        let layers = stops.iter().map(|stop| stop.look.layers.len()).max().unwrap_or(0);
        let varies = |layer| stops.iter().any(|stop| cycling(stop, layer).varying().is_some());
        let cycles = |layer| match varies(layer) {
            true => PaletteCycles::ByStep(Mutex::new(vec![0.0])),
            false => PaletteCycles::ByStop(cycling_track(stops, layer, Now::default()).integrals()),
        };
        let is_constant =
            !stops[0].look.varies() && stops.windows(2).all(|pair| pair[0].look == pair[1].look);
        Self { runs, cycles: (0..layers).map(cycles).collect(), is_constant }
    }

    /// One look, or two with their shares of a fade. The cycling so far is folded into each `offset`, and two times
    /// between which nothing changes give equal looks. `now` gives what expressions read at any time.
    pub fn at(&self, stops: &[LookStop], now: &impl Fn(f64) -> Now, time: f64) -> Vec<(Look, f64)> {
        let (index, share) = progress(stops, time);
        let faded = if self.runs[index].end == index + 1 { smoothstep(share) } else { 0.0 };
        let shares = [(index, 1.0 - faded), (index + 1, faded)].into_iter().filter(|(_, share)| *share > 0.0);
        let in_run = |(index, share): (usize, f64)| {
            let mut look = within_run(&stops[self.runs[index].clone()], time, &now(time));
            for (index, layer) in look.layers.iter_mut().enumerate() {
                layer.numbers.offset += self.cycles(stops, now, index, time);
            }
            (look, share)
        };
        shares.map(in_run).collect()
    }

    /// The integral of a layer's cycling. It goes on through a fade, so a layer that stays keeps its colours.
    fn cycles(&self, stops: &[LookStop], now: &impl Fn(f64) -> Now, layer: usize, time: f64) -> f64 {
        let track = |now: Now| cycling_track(stops, layer, now);
        let sums = match &self.cycles[layer] {
            PaletteCycles::ByStop(sums) => return track(Now::default()).integral(sums, time),
            PaletteCycles::ByStep(sums) => sums,
        };
        // The midpoint rule.
        let between = |from: f64, to: f64| {
            let middle = f64::midpoint(from, to);
            track(now(middle)).at(middle) * (to - from)
        };
        let mut sums = lock(sums);
        let steps = (time / CYCLING_STEP) as usize;
        for step in sums.len() - 1..steps {
            let sum = sums[step] + between(step as f64 * CYCLING_STEP, (step + 1) as f64 * CYCLING_STEP);
            sums.push(sum);
        }
        sums[steps] + between(steps as f64 * CYCLING_STEP, time)
    }
}

fn cycling_track(stops: &[LookStop], layer: usize, now: Now) -> Track<'_, LookStop, impl Fn(usize) -> f64> {
    Track::new(stops, move |index| cycling(&stops[index], layer).at(&now))
}

fn cycling(stop: &LookStop, layer: usize) -> &Value {
    stop.look.layers.get(layer).map_or(&Value::Fixed(0.0), |layer| &layer.numbers.cycling)
}

fn within_run(run: &[LookStop], time: f64, now: &Now) -> Look {
    let (index, share) = progress(run, time);
    let from = &run[index].look;
    let to = &run.get(index + 1).unwrap_or(&run[index]).look;
    let share = smoothstep(share);
    // Each stop's expression is taken at this same time, so one expression can turn into another.
    let number = |change: Change, find: &dyn Fn(&Look<Value>) -> &Value| {
        let value = |index: usize| find(&run[index].look).at(now);
        let ends = [index, (index + 1).min(run.len() - 1)].map(value);
        let between = match change {
            Change::Even => Track::new(run, value).at(time),
            Change::Factor => {
                ends[0] * exp(Track::new(run, |index| log(value(index))).at(time) - log(ends[0]))
            }
        };
        between.clamp(ends[0].min(ends[1]), ends[0].max(ends[1]))
    };
    let layer = |index: usize| {
        let numbers =
            LayerNumbers::evaluate(&|change, find| number(change, &|look| find(&look.layers[index].numbers)));
        from.layers[index].with(from.layers[index].palette.mix(&to.layers[index].palette, share), numbers)
    };
    let lamp = |index: usize| {
        let numbers =
            LampNumbers::evaluate(&|change, find| number(change, &|look| find(&look.lamps[index].numbers)));
        from.lamps[index].with(mix_colours(from.lamps[index].colour, to.lamps[index].colour, share), numbers)
    };
    Look {
        layers: (0..from.layers.len()).map(layer).collect(),
        lamps: (0..from.lamps.len()).map(lamp).collect(),
        environment: from.environment.clone(),
        interior: mix_colours(from.interior, to.interior, share),
        lit_interior: from.lit_interior,
        numbers: LookNumbers::evaluate(&|change, find| number(change, &|look| find(&look.numbers))),
        origin: from.origin,
        themed: None,
    }
}

/// The channels that the looks near a time need, as far as they can share its tiles; and how near the nearest look with
/// any is, from 0 to 1.
pub fn channels_near(stops: &[LookStop], time: f64) -> (Channels, f64) {
    let (own, share) = progress(stops, time);
    let shown = &stops[own..=own + usize::from(share > 0.0)];
    let (first, _) = progress(stops, time - NEARBY_SECONDS);
    let mut channels = Channels::default();
    let mut nearness = 0.0_f64;
    for (index, stop) in stops.iter().enumerate().skip(first) {
        // A stop's look bears on the legs to it and from it.
        let from = index.checked_sub(1).map_or(f64::MIN, |before| stops[before].departure());
        let until = stops.get(index + 1).map_or(f64::MAX, |next| next.time);
        let near = 1.0 - (from - time).max(time - until).max(0.0) / NEARBY_SECONDS;
        let needed = stop.look.channels();
        if near <= 0.0 && from > time {
            break;
        } else if near > 0.0 && !needed.is_empty() {
            nearness = nearness.max(near);
            let shares_tiles = shown.iter().any(|it| it.look.patterns().eq(stop.look.patterns()));
            channels = if shares_tiles { channels.union(&needed) } else { channels };
        }
    }
    (channels, nearness)
}

#[cfg(test)]
mod tests;

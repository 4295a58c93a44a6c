//! The steady turn that is added to the keyframes' rotation.

use std::sync::Arc;

use crate::{Cubic, Music, Value, smoothstep};

/// Expressions are summed in steps of this many seconds.
const STEP: f64 = 0.01;

/// From `time` on, the spin goes to `rate` degrees a second, which takes `seconds`.
#[derive(Debug, Clone, PartialEq)]
pub struct SpinChange {
    pub time: f64,
    pub seconds: f64,
    pub rate: Value,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Spin {
    first: Value,
    /// In order of time.
    pub changes: Vec<SpinChange>,
    /// The degrees that expressions have added by each [`STEP`].
    sums: Arc<[f64]>,
}

/// An expression counts as 0 here, since it is summed apart.
fn fixed(rate: &Value) -> f64 {
    if let Value::Fixed(rate) = rate { *rate } else { 0.0 }
}

impl Spin {
    pub fn starting_at(rate: Value) -> Self {
        Self { first: rate, changes: Vec::new(), sums: [].into() }
    }

    /// Each rate, with the times at which it is summed in a video of these `seconds`.
    pub fn rates(&self, seconds: f64) -> impl Iterator<Item = (&Value, impl Iterator<Item = f64>)> {
        let starts =
            [(&self.first, 0.0)].into_iter().chain(self.changes.iter().map(|it| (&it.rate, it.time)));
        let ends = self.changes.iter().map(|it| it.time + it.seconds).chain([seconds]);
        let step = move |time: f64| (time.min(seconds) / STEP).round() as usize;
        starts.zip(ends).map(move |((rate, start), end)| {
            (rate, (step(start)..step(end)).map(|it| (it as f64 + 0.5) * STEP))
        })
    }

    /// Once all changes are known.
    pub fn sum_expressions(&mut self, seconds: f64, music: &Music) {
        let mut steps = Vec::new();
        for (index, (rate, times)) in
            self.rates(seconds).enumerate().filter(|(_, it)| it.0.varying().is_some())
        {
            let done =
                |change: &SpinChange, time: f64| smoothstep((time - change.time) / change.seconds.max(1e-9));
            for time in times {
                let come = index.checked_sub(1).map_or(1.0, |own| done(&self.changes[own], time));
                let gone = self.changes.get(index).map_or(0.0, |next| done(next, time));
                let step = (time / STEP) as usize + 1;
                steps.resize(steps.len().max(step + 1), 0.0);
                steps[step] += (come - gone) * rate.at(&music.now(time, 0.0)) * STEP;
            }
        }
        let add = |sum: &mut f64, step: f64| {
            *sum += step;
            Some(*sum)
        };
        self.sums = steps.into_iter().scan(0.0, add).collect();
    }

    /// The degrees turned since time 0.
    pub fn turned(&self, time: f64) -> f64 {
        let mut rate = fixed(&self.first);
        let mut degrees = rate * time;
        for change in self.changes.iter().take_while(|change| change.time < time) {
            let since = time - change.time;
            // The integral of a smoothstep.
            let at_new_rate = match since < change.seconds {
                true => Cubic::new([0.0, 1.0], [0.0; 2]).area(since / change.seconds) * change.seconds,
                false => since - change.seconds / 2.0,
            };
            degrees += (fixed(&change.rate) - rate) * at_new_rate;
            rate = fixed(&change.rate);
        }
        let Some(last) = self.sums.len().checked_sub(1) else { return degrees };
        let position = time.max(0.0) / STEP;
        let [before, after] = [0, 1].map(|next| self.sums[last.min(position as usize + next)]);
        degrees + before + (after - before) * position.fract()
    }

    /// The fastest that lasts, in degrees a second.
    pub fn peak(&self) -> f64 {
        let a_second = (1.0 / STEP) as usize;
        let summed = self
            .sums
            .iter()
            .zip(self.sums.iter().skip(a_second))
            .map(|(before, after)| (after - before).round());
        let rates = [&self.first].into_iter().chain(self.changes.iter().map(|change| &change.rate));
        rates.map(fixed).chain(summed).fold(0.0, |peak, rate| rate.abs().max(peak))
    }
}

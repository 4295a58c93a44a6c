//! How the camera lingers and rushes, without a change to its arrivals.
//!
//! With factors `g` by place and `h` by time, the speed is `g(s)·h(t)` times that of an ordinary ramp. So the ramp
//! runs on a *warped* length `∫ ds / g` and a warped time `∫ h dt`, and still ends where and when its leg does.

use model::{Geodesic, Music, Pacing, smoothstep};

/// The factors are sampled so many times a second and a doubling, up to so many times a leg.
const SAMPLES_A_SECOND: f64 = 100.0;
const SAMPLES_A_DOUBLING: f64 = 16.0;
const MOST_SAMPLES: usize = 1 << 20;

/// For a leg that starts at the time `start`.
pub fn warped_time(pacing: &Pacing, start: f64, seconds: f64, music: &Music) -> Warp {
    let is_cued = pacing.in_time.touching(start, seconds).next().is_some();
    if !is_cued && pacing.expression.is_none() && pacing.cruise(start + seconds).is_none() {
        return Warp::even(seconds);
    }
    let typed = |time: f64| pacing.expression.as_ref().map_or(1.0, |it| it.at(&music.now(time, 0.0)));
    let factor = |time: f64| typed(time) * pacing.in_time.factor(time) * pacing.cruise(time).unwrap_or(1.0);
    Warp::of(seconds, SAMPLES_A_SECOND, |since| factor(start + since))
}

/// For one of `legs` that starts `start` doublings along the route.
pub fn warped_length(pacing: &Pacing, start: f64, way: &Geodesic, legs: usize) -> Warp {
    let is_cued = pacing.on_route.touching(start, way.length()).next().is_some();
    if (!is_cued && pacing.by_depth.is_empty()) || way.length() == 0.0 {
        return Warp::even(way.length());
    }
    // No limit bounds the length of all legs together, as one does their time.
    let density = SAMPLES_A_DOUBLING.min((4 * MOST_SAMPLES / legs) as f64 / way.length());
    Warp::of(way.length(), density, |along| {
        1.0 / (at_depth(pacing, way.point(along).zoom.log2()) * pacing.on_route.factor(start + along))
    })
}

fn at_depth(pacing: &Pacing, depth: f64) -> f64 {
    let next = pacing.by_depth.partition_point(|&(own, _)| own < depth);
    match (next.checked_sub(1).map(|before| pacing.by_depth[before]), pacing.by_depth.get(next).copied()) {
        (Some(from), Some(to)) => from.1 + (to.1 - from.1) * smoothstep((depth - from.0) / (to.0 - from.0)),
        (before, after) => before.or(after).map_or(1.0, |(_, factor)| factor),
    }
}

/// The times at which the pace is sampled on a leg from `start` to `stop`.
pub fn sampled_times(start: f64, stop: f64) -> impl Iterator<Item = f64> {
    let steps = steps(stop - start, SAMPLES_A_SECOND);
    let step = (stop - start) / steps as f64;
    (0..=steps).map(move |index| (start + index as f64 * step).min(stop))
}

fn steps(length: f64, density: f64) -> usize {
    ((length * density).ceil() as usize).clamp(1, MOST_SAMPLES)
}

/// The integral of a positive rate from 0, where the rate goes in straight lines between its samples.
#[derive(Debug, Clone)]
pub struct Warp {
    length: f64,
    /// Each sample's rate and the integral up to it. Without any, the rate is 1.
    samples: Vec<[f64; 2]>,
}

impl Warp {
    fn even(length: f64) -> Self {
        Self { length, samples: Vec::new() }
    }

    /// `rate` is sampled `density` times in each unit of the length.
    pub fn of(length: f64, density: f64, rate: impl Fn(f64) -> f64) -> Self {
        let steps = steps(length, density);
        let step = length / steps as f64;
        let mut samples = vec![[rate(0.0), 0.0]];
        for index in 0..steps {
            let [before, sum] = samples[index];
            let own = rate((index + 1) as f64 * step);
            samples.push([own, sum + (before + own) / 2.0 * step]);
        }
        Self { length, samples }
    }

    pub fn is_even(&self) -> bool {
        self.samples.is_empty()
    }

    pub fn total(&self) -> f64 {
        self.samples.last().map_or(self.length, |last| last[1])
    }

    pub fn at(&self, x: f64) -> f64 {
        self.piece_at(x).map_or(x, |Piece { start, sum, rate, slope }| {
            sum + (x - start) * (rate + slope * (x - start) / 2.0)
        })
    }

    pub fn rate(&self, x: f64) -> f64 {
        self.piece_at(x).map_or(1.0, |piece| piece.rate + piece.slope * (x - piece.start))
    }

    /// The inverse of [`Warp::at`].
    pub fn undo(&self, y: f64) -> f64 {
        let index = self.samples.partition_point(|sample| sample[1] <= y).saturating_sub(1);
        self.piece(index).map_or(y, |Piece { start, sum, rate, slope }| {
            start + 2.0 * (y - sum) / (rate + (rate * rate + 2.0 * slope * (y - sum)).max(0.0).sqrt())
        })
    }

    fn piece_at(&self, x: f64) -> Option<Piece> {
        self.piece((x / self.length * self.samples.len().saturating_sub(1) as f64) as usize)
    }

    fn piece(&self, index: usize) -> Option<Piece> {
        let steps = self.samples.len().checked_sub(1)?;
        let index = index.min(steps - 1);
        let step = self.length / steps as f64;
        let [rate, sum] = self.samples[index];
        let [next, _] = self.samples[index + 1];
        Some(Piece { start: index as f64 * step, sum, rate, slope: (next - rate) / step })
    }
}

/// From one sample of a [`Warp`] to the next.
struct Piece {
    start: f64,
    sum: f64,
    rate: f64,
    slope: f64,
}

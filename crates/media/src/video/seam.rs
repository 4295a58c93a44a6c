//! Takes the click out of the joint of two tracks.
//!
//! A fade would leave a hole in an album whose tracks run into each other. So only what stands out from the sound around the joint is
//! mended: a step in the waveform, and the ringing that a lossy format adds at the ends of a file.

use std::f32::consts::PI;

use model::smoothstep;

/// The samples on each side of a joint that may change: 10 ms.
pub const REACH: usize = 480;
/// Those on each side that a line is fitted to, or that are averaged.
const NEAR: usize = 12;
/// What is so many times as strong at the joint as anywhere in the outer half of the reach stands out.
const OUTSTANDING: f32 = 2.0;

/// `samples` are those of one side, with the joint in their middle.
pub fn mend(samples: &mut [f32; 2 * REACH]) {
    let outer = || (NEAR..REACH / 2).chain(3 * REACH / 2..2 * REACH - NEAR);
    let step = step_before(samples, REACH);
    if step.abs() > OUTSTANDING * outer().map(|at| step_before(samples, at).abs()).fold(0.0, f32::max) {
        samples[REACH..].iter_mut().zip(0..).for_each(|(sample, away)| *sample -= step * nearness(away));
    }
    let bend = |at: usize| (samples[at - 1] - 2.0 * samples[at] + samples[at + 1]).abs();
    let [own, usual] =
        [(REACH - NEAR..REACH + NEAR).map(bend).fold(0.0, f32::max), outer().map(bend).fold(0.0, f32::max)];
    if own > OUTSTANDING * usual {
        let rough = *samples;
        for (at, sample) in samples.iter_mut().enumerate().take(2 * REACH - NEAR).skip(NEAR) {
            // Hann's window.
            let weight = |from: usize| {
                (1.0 + libm::cosf(PI * at.abs_diff(from) as f32 / NEAR as f32)) / (2 * NEAR) as f32
            };
            let smooth: f32 = (at - NEAR..at + NEAR).map(|from| weight(from) * rough[from]).sum();
            *sample += (smooth - *sample) * nearness(2 * at.abs_diff(REACH));
        }
    }
}

/// From 1 at the joint to 0 at the end of its reach.
fn nearness(away: usize) -> f32 {
    smoothstep(1.0 - away as f64 / REACH as f64) as f32
}

/// How far apart two lines end that are fitted by least squares to the samples before this one, and to those from it on.
fn step_before(samples: &[f32], at: usize) -> f32 {
    let count = NEAR as f32;
    let weight =
        |away: usize| (1.0 - 6.0 * count * (away as f32 + 0.5 - count / 2.0) / (count * count - 1.0)) / count;
    (0..NEAR).map(|away| weight(away) * (samples[at + away] - samples[at - 1 - away])).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sound_that_goes_on_is_left_alone_and_a_step_is_not() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let [speed, phase, noise] = [0.3 * random.f32() + 0.02, 7.0 * random.f32(), 0.01 * random.f32()];
            let whole =
                std::array::from_fn(|at| 0.4 * (speed * at as f32 + phase).sin() + noise * random.f32());
            let mut mended = whole;
            mend(&mut mended);
            assert!(mended == whole);

            let mut broken = whole.map(|sample| sample / 20.0);
            broken[REACH..].iter_mut().for_each(|sample| *sample += 0.5);
            mend(&mut broken);
            assert!(broken.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.015));
        }
    }
}

//! How loud bass, middle and treble are at each time.

use model::{Loudness, Signal};

use super::{
    features::{FRAME_RATE, Features},
    statistics::quantile,
};

const FRAMES_A_LEVEL: usize = 2;
/// The seconds in which a level falls to a third. It rises at once.
const RELEASE: f64 = 0.15;
/// A band is at 1 for this share of the time.
const AT_FULL: f64 = 0.02;
/// An amplitude of −54 dB. A band that never has more is as good as empty, and is not raised to 1.
const LEAST_FULL: f64 = 0.002;

pub fn of(features: &Features) -> Loudness {
    let decay = libm::exp(-(FRAMES_A_LEVEL as f64) / FRAME_RATE / RELEASE);
    let mut held = [0.0; 3];
    let follow = |frames: &[[f32; 3]]| {
        let power = |band: usize| frames.iter().map(|frame| f64::from(frame[band])).sum::<f64>();
        held = [0, 1, 2].map(|band| (power(band) / FRAMES_A_LEVEL as f64).sqrt().max(held[band] * decay));
        held
    };
    let levels: Vec<[f64; 3]> = features.powers.chunks(FRAMES_A_LEVEL).map(follow).collect();
    let full =
        [0, 1, 2].map(|band| quantile(levels.iter().map(|it| it[band]), 1.0 - AT_FULL).max(LEAST_FULL));
    let scaled = |level: &[f64; 3]| [0, 1, 2].map(|band| (255.0 * level[band] / full[band]).round() as u8);
    Loudness(levels.iter().map(scaled).collect())
}

/// How loud all bands are together. It falls to a third in `release` seconds.
pub fn whole(features: &Features, release: f64) -> Signal {
    let decay = libm::exp(-1.0 / FRAME_RATE / release);
    let mut held = 0.0;
    let follow = |powers: &[f32; 3]| {
        held = f64::from(powers.iter().sum::<f32>()).sqrt().max(held * decay);
        held
    };
    let levels: Vec<f64> = features.powers.iter().map(follow).collect();
    // A stem may be silent for most of its song.
    let full =
        quantile(levels.iter().copied().filter(|&level| level > LEAST_FULL), 1.0 - AT_FULL).max(LEAST_FULL);
    Signal(levels.iter().map(|level| (255.0 * level / full).round() as u8).collect())
}

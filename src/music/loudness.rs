//! How loud bass, middle and treble are at each time.

use super::features::{FRAME_RATE, Features, quantile};

const FRAMES_A_LEVEL: usize = 2;
/// The seconds in which a level falls to a third. It rises at once.
const RELEASE: f64 = 0.15;
/// A band is at 1 for this share of the time.
const AT_FULL: f64 = 0.02;
/// An amplitude of −54 dB. A band that never has more is as good as empty, and is not raised to 1.
const LEAST_FULL: f64 = 0.002;

/// Each band from 0 to 255, fifty times a second.
#[derive(Debug, Clone, PartialEq)]
pub struct Loudness(pub Vec<[u8; 3]>);

impl Loudness {
    pub(super) fn of(features: &Features) -> Self {
        let (decay, mut held) = (libm::exp(-(FRAMES_A_LEVEL as f64) / FRAME_RATE / RELEASE), [0.0; 3]);
        let follow = |frames: &[[f32; 3]]| {
            let power = |band: usize| frames.iter().map(|frame| f64::from(frame[band])).sum::<f64>();
            held = [0, 1, 2].map(|band| (power(band) / FRAMES_A_LEVEL as f64).sqrt().max(held[band] * decay));
            held
        };
        let levels: Vec<[f64; 3]> = features.powers.chunks(FRAMES_A_LEVEL).map(follow).collect();
        let full =
            [0, 1, 2].map(|band| quantile(levels.iter().map(|it| it[band]), 1.0 - AT_FULL).max(LEAST_FULL));
        let scaled =
            |level: &[f64; 3]| [0, 1, 2].map(|band| (255.0 * level[band] / full[band]).round() as u8);
        Self(levels.iter().map(scaled).collect())
    }

    /// From 0 to 1, at a time in the file. Outside it, all is 0.
    pub fn at(&self, time: f64) -> [f64; 3] {
        let position = time.max(0.0) * FRAME_RATE / FRAMES_A_LEVEL as f64;
        let [before, after] = [0, 1]
            .map(|next| self.0.get(position as usize + next).copied().unwrap_or_default().map(f64::from));
        [0, 1, 2].map(|band| (before[band] + (after[band] - before[band]) * position.fract()) / 255.0)
    }
}

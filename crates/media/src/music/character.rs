//! What a whole piece is like.

use base::key::KeyHasher;

use super::{
    drums,
    features::{FRAME_RATE, Features},
    network::Chances,
    statistics::{best, mean},
};

/// How well each note fits a key, from its tonic up (Krumhansl and Kessler, "Tracing the dynamic changes in perceived
/// tonal organization in a spatial representation of musical keys", 1982).
const MAJOR: [f64; 12] = [6.35, 2.23, 3.48, 2.33, 4.38, 4.09, 2.52, 5.19, 2.39, 3.66, 2.29, 2.88];
const MINOR: [f64; 12] = [6.33, 2.68, 3.52, 5.38, 2.60, 3.53, 2.54, 4.75, 3.98, 2.69, 3.34, 3.17];

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Character {
    /// The hits of the kick and the snare in a second of sound, each by its strength.
    pub drive: f64,
    /// From 0 for clear notes to 1 for a wall of sound, in which all twelve are as loud.
    pub roughness: f64,
    pub is_major: bool,
    /// A hash of its sound. The file's name and tags do not count.
    pub fingerprint: u64,
}

impl Character {
    pub fn of(features: &Features, chances: &Chances) -> Self {
        let audible = features.audible_frames().count() as f64 / FRAME_RATE;
        let rate = |drum: usize| {
            let hits = drums::hits(features, chances, drum);
            hits.iter().map(|hit| hit.strength).sum::<f64>() / audible.max(1.0)
        };
        let evenness = |notes: &[f32; 12]| {
            let amplitudes = notes.map(f64::from);
            mean(amplitudes) / (mean(amplitudes.map(|it| it * it)).sqrt() + 1e-6)
        };
        let [bass, chords] = [0, 1].map(|register| features.harmony(register, 0.0..features.seconds));
        let fit = |profile: [f64; 12]| {
            let centred = profile.map(|it| it - mean(profile));
            let length = mean(centred.map(|it| it * it)).sqrt();
            let from = |tonic: usize| {
                mean(
                    (0..12).map(|note| centred[(note + 12 - tonic) % 12] * (bass[note] + 2.0 * chords[note])),
                )
            };
            best(0..12, from).1 / length
        };
        let hash = KeyHasher::new("sound", 1).add(features.slices.as_flattened()).finish();
        Self {
            drive: rate(0) + rate(1),
            roughness: (2.0 * mean(features.chroma[1].iter().map(evenness).filter(|&it| it > 0.1)) - 1.0)
                .max(0.0),
            is_major: fit(MAJOR) > fit(MINOR),
            fingerprint: u64::from_le_bytes(hash.as_bytes().as_chunks().0[0]),
        }
    }
}

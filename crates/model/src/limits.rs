//! What a scene may ask for. `docs/scene.md` lists the same figures.

use std::ops::RangeInclusive;

use engine::Stretch;

pub const FILE_BYTES: usize = 16 << 20;
pub const KEYFRAMES: usize = 10_000;
pub const CUES: usize = 10_000;
pub const DIVES: usize = 2000;
pub const TRACKS: usize = 2000;
/// In characters.
pub const TITLE: usize = 1000;
pub const SIDE: RangeInclusive<usize> = 1..=65_535;
/// Of a frame that is held whole, as in a video.
pub const WHOLE_SIDE: usize = 16_384;
pub const FPS: RangeInclusive<f64> = 0.1..=1000.0;
pub const SECONDS: f64 = 24.0 * 3600.0;
pub const ITERATIONS: RangeInclusive<u64> = 1..=100_000_000_000;
/// Powers of ten.
pub const ZOOM: RangeInclusive<i32> = -3..=100_000;
pub const COORDINATE: f64 = 1000.0;
/// Of one number.
pub const DIGITS: usize = 200_000;
/// Of all keyframes' centres together, where an inherited centre counts again.
pub const TOTAL_DIGITS: usize = 100_000_000;
pub const DEGREES: f64 = 1e6;
pub const STRETCH: RangeInclusive<f64> = 1.0 / Stretch::MOST..=Stretch::MOST;
/// Doublings a second.
pub const SPEED: RangeInclusive<f64> = 0.001..=10_000.0;
/// A factor on the speed.
pub const PACE: RangeInclusive<f64> = 0.01..=100.0;
/// Degrees a second.
pub const SPIN: RangeInclusive<f64> = -3600.0..=3600.0;
pub const BPM: RangeInclusive<f64> = 10.0..=1000.0;
/// A scene's own.
pub const SIGNALS: usize = 16;
/// The seconds in which a signal falls.
pub const FALL: RangeInclusive<f64> = 0.01..=10.0;
/// Doublings.
pub const PUNCH: RangeInclusive<f64> = -2.0..=2.0;
pub const BEATS_PER_BAR: RangeInclusive<u32> = 1..=32;

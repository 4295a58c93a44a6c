//! When the camera arrives at each keyframe.

use std::ops::Range;

use base::error::Result;
use model::{Seconds, limits};

use crate::{audio::FittedLength, source::Source};

/// Times closer than this count as the same.
const SLACK: f64 = 1e-9;

/// What a keyframe says of its arrival.
#[derive(Clone, Copy, PartialEq)]
pub enum Arrival {
    At(f64),
    /// In doublings a second.
    Speed(f64),
    Unsaid,
}

pub struct Timing {
    pub arrival: Arrival,
    /// Of the leg that leads here, in doublings.
    pub length: f64,
    pub hold: f64,
    /// Of its key, or else of the table.
    pub key: Range<usize>,
    pub table: Range<usize>,
}

/// Each keyframe's time and hold. To fit the music, the last hold takes what is left.
pub fn schedule(timings: &[Timing], fit: &FittedLength, source: &Source) -> Result<Vec<(f64, f64)>> {
    let mut times = Vec::<(f64, f64)>::new();
    let mut shared_speed = 1.0;
    for (index, Timing { arrival, length, hold, key, table }) in timings.iter().enumerate() {
        let left = times.last().map(|(time, hold)| time + hold);
        let refuse = |cause: &str| Err(source.error(key.clone(), cause));
        let time = match (left, *arrival) {
            (None, Arrival::Speed(_)) => {
                return refuse("`speed` is the pace on the way to a keyframe; move it to the next one");
            }
            (None, Arrival::At(time)) if time != 0.0 => {
                let time = time as f32;
                return refuse(&format!(
                    "time is {time} s, but the first keyframe is at time 0; use `hold` to wait"
                ));
            }
            (None, _) => 0.0,
            (Some(left), Arrival::At(time)) if time <= left + SLACK => {
                let time = time as f32;
                let left = left as f32;
                return refuse(&format!(
                    "time is {time} s; it must be after {left} s, when the previous keyframe is left"
                ));
            }
            (Some(_), Arrival::At(time)) => time,
            (Some(left), Arrival::Speed(speed)) => left + length / speed,
            (Some(left), Arrival::Unsaid) => left + length / shared_speed,
        };
        if left.is_some_and(|left| time - left < SLACK) {
            let cause = "this keyframe has the centre and zoom of the one before, so it needs a `time`; \
                         a [[cue]] changes the look without stopping the camera";
            return Err(source.error(table.clone(), cause));
        }
        times.push((time, *hold));
        let leaves = time + hold;
        if leaves > limits::SECONDS {
            let cause =
                format!("the video's time reaches {leaves:.0} s here; the limit is {} s", limits::SECONDS);
            return Err(source.error(table.clone(), cause));
        }
        if let (Some((end, span)), true) = (fit, left.is_none() || matches!(arrival, Arrival::At(_))) {
            let (seconds, length) = to_share(&timings[index + 1..], *end);
            if length > 0.0 && seconds <= leaves + SLACK {
                let cause = "with `fit`, the legs without a `time` share what is left, but nothing is";
                return Err(source.error(span.clone(), format!("{cause} after {}", Seconds(leaves))));
            }
            shared_speed = if length > 0.0 { length / (seconds - leaves) } else { 1.0 };
        }
    }
    if let (Some((end, span)), Some((last, hold))) = (fit, times.last_mut()) {
        if *last > end + 1e-6 {
            let end = Seconds(end.max(0.0));
            let last = Seconds(*last);
            let ending = if source.dive.is_some() { "the dive's time is over" } else { "the music ends" };
            return Err(
                source.error(span.clone(), format!("{ending} at {end}, but the last keyframe is at {last}"))
            );
        }
        if *end > limits::SECONDS {
            let cause = format!("the music lasts {end:.0} s; the limit is {} s", limits::SECONDS);
            return Err(source.error(span.clone(), cause));
        }
        *hold = (end - *last).max(0.0);
    }
    Ok(times)
}

/// Of the keyframes up to the next `time`, or else up to `end`: that time, less what their holds and speeds take
/// before it; and the length of their other legs. A turn on the spot counts as a doubling.
fn to_share(timings: &[Timing], end: f64) -> (f64, f64) {
    let mut taken = 0.0;
    let mut shared = 0.0;
    for &Timing { arrival, length, hold, .. } in timings {
        match arrival {
            Arrival::At(time) => {
                return (time - taken, if shared > 0.0 { shared + length.max(1.0) } else { 0.0 });
            }
            Arrival::Speed(speed) => taken += length / speed,
            Arrival::Unsaid => shared += length,
        }
        taken += hold;
    }
    (end - taken, shared)
}

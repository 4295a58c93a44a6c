//! The values that a video passes through, such as its looks: those of its keyframes and of its cues, in order of time.

use base::error::Result;
use model::Keyframe;

/// The seconds that a cut takes. It is over at its cue's time.
const CUT: f64 = 1e-6;

/// A value, which is reached at `time` and left `hold` seconds later.
pub struct Stop<T> {
    pub time: f64,
    pub hold: f64,
    pub value: T,
}

/// For each keyframe: its value, and whether it changes that.
type AtKeyframes<T> = Vec<(T, bool)>;

/// `changes` has one entry for each keyframe. `cues` are in order of time, each with that and its fade.
pub fn resolve<T: Clone + PartialEq, Change>(
    mut value: T,
    keyframes: &[Keyframe],
    changes: Vec<Option<Change>>,
    cues: Vec<(f64, f64, Change)>,
    mut changed: impl FnMut(&T, Change) -> Result<T>,
) -> Result<(Vec<Stop<T>>, AtKeyframes<T>)> {
    let mut stops = Vec::<Stop<T>>::new();
    let mut at_keyframes = Vec::new();
    let mut cues = cues.into_iter().peekable();
    for (index, (keyframe @ &Keyframe { time, hold, .. }, change)) in
        keyframes.iter().zip(changes).enumerate()
    {
        let faded = stops.last().map_or(f64::MIN, |last| last.time);
        let mut is_changed = false;
        if let Some(change) = change {
            let own = changed(&value, change)?;
            (is_changed, value) = (own != value, own);
            stops.push(Stop { time, hold, value: value.clone() });
        } else if time + hold > faded {
            // A keyframe that changes nothing does not cut short the fade of a cue.
            let time = time.max(faded + CUT);
            stops.push(Stop { time, hold: hold - (time - keyframe.time), value: value.clone() });
        }
        at_keyframes.push((value.clone(), is_changed));
        let next = keyframes.get(index + 1).map_or(f64::INFINITY, |next| next.time);
        while let Some((time, fade, change)) = cues.next_if(|(time, ..)| *time < next) {
            stops.push(Stop { time: time - CUT, hold: 0.0, value: value.clone() });
            value = changed(&value, change)?;
            let hold = (keyframe.departure() - time - fade).max(0.0);
            stops.push(Stop { time: time + fade, hold, value: value.clone() });
        }
    }
    make_room(&mut stops);
    Ok((stops, at_keyframes))
}

/// A stop that is not over by the time of the next is brought forward to just before that.
fn make_room<T>(stops: &mut [Stop<T>]) {
    let mut next = f64::INFINITY;
    for stop in stops.iter_mut().rev() {
        if stop.time + stop.hold >= next {
            stop.time = stop.time.min(next - CUT);
            stop.hold = (next - CUT - stop.time).max(0.0);
        }
        next = stop.time;
    }
}

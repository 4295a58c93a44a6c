//! The looks that a video passes through: those of its keyframes and of its cues, in order of time.

use std::{ops::Range, sync::Arc};

use base::error::Result;
use model::{Keyframe, Look, LookStop, Value};

use crate::{cue::TimedCue, field::Field, look::RawLook, source::Source};

/// The seconds that a cut takes. It is over at its cue's time.
const CUT: f64 = 1e-6;
/// `changes` has one entry for each keyframe, and `cues` are in order of time. Also gives each keyframe its look.
pub fn resolve_stops(
    first: &Look<Value>,
    keyframes: &mut [Keyframe],
    changes: Vec<Option<Field<RawLook>>>,
    cues: &mut [TimedCue],
    source: &mut Source,
) -> Result<Vec<LookStop>> {
    let mut stops = Vec::new();
    let mut look = Arc::new(first.clone());
    let mut cues = cues.iter_mut().filter_map(|it| Some((it.cue.time, it.fade, it.look.take()?))).peekable();
    let arrivals: Vec<f64> = keyframes.iter().map(|keyframe| keyframe.time).collect();
    for (index, (keyframe, change)) in keyframes.iter_mut().zip(changes).enumerate() {
        let time = keyframe.time;
        let hold = keyframe.hold;
        let faded = stops.last().map_or(f64::MIN, |last: &LookStop| last.time);
        if let Some(change) = change {
            let own = changed(&look, change, source)?;
            (keyframe.changes_look, look) = (own != look, own);
            stops.push(LookStop { time, hold, look: look.clone() });
        } else if time + hold > faded {
            // A keyframe that changes nothing does not cut short the fade of a cue.
            let time = time.max(faded + CUT);
            stops.push(LookStop { time, hold: hold - (time - keyframe.time), look: look.clone() });
        }
        keyframe.look = look.clone();
        let next = arrivals.get(index + 1).copied().unwrap_or(f64::INFINITY);
        while let Some((time, fade, change)) = cues.next_if(|(time, ..)| *time < next) {
            stops.push(LookStop { time: time - CUT, hold: 0.0, look: look.clone() });
            look = changed(&look, change, source)?;
            let hold = (keyframe.departure() - time - fade).max(0.0);
            stops.push(LookStop { time: time + fade, hold, look: look.clone() });
        }
    }
    make_room(&mut stops);
    Ok(stops)
}

/// A stop that is not over by the time of the next is brought forward to just before that.
fn make_room(stops: &mut [LookStop]) {
    let mut next = f64::INFINITY;
    for stop in stops.iter_mut().rev() {
        if stop.time + stop.hold >= next {
            stop.time = stop.time.min(next - CUT);
            stop.hold = (next - CUT - stop.time).max(0.0);
        }
        next = stop.time;
    }
}

fn changed(before: &Look<Value>, change: Field<RawLook>, source: &mut Source) -> Result<Arc<Look<Value>>> {
    let span = change.span();
    let look = change.into_inner().change(before, source)?;
    prepare_music(&look, span, source).map(|()| look.into())
}

/// Finds what the look's expressions need of the music. `span` is that of its table.
pub fn prepare_music(look: &Look<Value>, span: Range<usize>, source: &Source) -> Result<()> {
    look.moments().into_iter().try_for_each(|moment| source.prepare(moment, span.clone()))
}

//! The looks that a video passes through: those of its keyframes and of its cues, in order of time.

use std::{ops::Range, sync::Arc};

use base::error::Result;
use model::{Keyframe, Look, LookStop, Value};

use crate::{
    cue::TimedCue,
    field::Field,
    look::RawLook,
    source::Source,
    stops::{self, Stop},
};

/// `changes` has one entry for each keyframe, and `cues` are in order of time. Also gives each keyframe its look.
pub fn resolve_stops(
    first: &Look<Value>,
    keyframes: &mut [Keyframe],
    changes: Vec<Option<Field<RawLook>>>,
    cues: &mut [TimedCue],
    source: &mut Source,
) -> Result<Vec<LookStop>> {
    let cues = cues.iter_mut().filter_map(|it| Some((it.cue.time, it.fade, it.look.take()?))).collect();
    let (stops, at_keyframes) =
        stops::resolve(Arc::new(first.clone()), keyframes, changes, cues, |before, change| {
            changed(before, change, source)
        })?;
    for (keyframe, own) in keyframes.iter_mut().zip(at_keyframes) {
        (keyframe.look, keyframe.changes_look) = own;
    }
    Ok(stops.into_iter().map(|Stop { time, hold, value }| LookStop { time, hold, look: value }).collect())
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

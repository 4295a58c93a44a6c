//! The notes of a Standard MIDI File.

use midly::{MetaMessage, MidiMessage, Smf, Timing, TrackEventKind};
use model::{Hit, limits};

/// The microseconds of a quarter note until the file says otherwise.
const FIRST_TEMPO: u32 = 500_000;

/// The hardest of them is a full hit. Channels count from 1.
pub fn hits(bytes: &[u8], channel: Option<u8>, notes: Option<&[u8]>) -> Result<Vec<Hit>, String> {
    let file = Smf::parse(bytes).map_err(|cause| format!("it is not a whole MIDI file ({cause})"))?;
    let mut events = Vec::new();
    for track in &file.tracks {
        let mut tick = 0;
        for event in track {
            tick += u64::from(event.delta.as_int());
            events.push((tick, event.kind));
        }
    }
    events.sort_by_key(|&(tick, _)| tick);

    let mut tempo = FIRST_TEMPO;
    let mut last_tick = 0;
    let mut time = 0.0;
    let mut hits = Vec::new();
    for (tick, kind) in events {
        let ticks_a_second = match file.header.timing {
            Timing::Metrical(a_quarter) => f64::from(a_quarter.as_int()) * 1e6 / f64::from(tempo),
            Timing::Timecode(rate, a_frame) => f64::from(rate.as_f32()) * f64::from(a_frame),
        };
        time += (tick - last_tick) as f64 / ticks_a_second;
        last_tick = tick;
        match kind {
            TrackEventKind::Meta(MetaMessage::Tempo(microseconds)) => tempo = microseconds.as_int(),
            TrackEventKind::Midi { channel: own, message: MidiMessage::NoteOn { key, vel } }
                if vel > 0
                    && time <= limits::SECONDS
                    && channel.is_none_or(|channel| own.as_int() + 1 == channel)
                    && notes.is_none_or(|notes| notes.contains(&key.as_int())) =>
            {
                hits.push(Hit { time, strength: vel.as_int().into() });
            }
            _ => {}
        }
    }
    let hardest = hits.iter().map(|hit| hit.strength).reduce(f64::max).ok_or("it has no such notes")?;
    Ok(hits.into_iter().map(|hit| Hit { strength: hit.strength / hardest, ..hit }).collect())
}

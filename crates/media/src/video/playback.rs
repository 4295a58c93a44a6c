//! A film's tracks as one run of samples.

use std::collections::VecDeque;

use base::error::Result;
use model::AudioTrack;

use super::{
    libav::ffmpeg_failure,
    music::{RATE, samples_in},
    seam::{self, REACH},
};
use crate::music::{Decoder, is_sound};

/// Rounding may leave a track so many samples short. Its last one then stays.
const MOST_HELD: u32 = 4;

pub struct Playback<'a> {
    /// From the one that plays, or is next.
    tracks: &'a [AudioTrack],
    /// That one's, once it has begun.
    decoder: Option<Decoder>,
    /// Of the next sample to be decoded, in samples of the film.
    position: i64,
    has_joints: bool,
    /// The samples that are decoded and not handed out yet, so that a joint can be mended from both sides.
    ahead: VecDeque<Sample>,
    /// The samples since a track last had one.
    missing: u32,
}

#[derive(Clone, Copy)]
struct Sample {
    sides: [f32; 2],
    /// How many tracks were left, if it is from one.
    source: Option<usize>,
}

impl<'a> Playback<'a> {
    /// From the sample `position` on. Refuses a first file that has no sound.
    pub fn new(tracks: &'a [AudioTrack], position: i64) -> Result<Self> {
        let has_joints = tracks.len() > 1;
        let tracks = &tracks[tracks.partition_point(|track| samples_in(track.times.end) <= position)..];
        tracks.first().map(|first| Decoder::at_rate(&first.audio.file, RATE as u32)).transpose()?;
        Ok(Self { tracks, decoder: None, position, has_joints, ahead: VecDeque::new(), missing: 0 })
    }

    /// The left and the right sample.
    pub fn next(&mut self) -> Result<[f32; 2]> {
        if !self.has_joints {
            return Ok(self.decode()?.unwrap_or_default());
        }
        while self.ahead.len() < 2 * REACH {
            let sound = self.decode()?.map(|sides| Sample { sides, source: Some(self.tracks.len()) });
            self.missing = if sound.is_some() { 0 } else { self.missing.saturating_add(1) };
            let held = self.ahead.back().copied().filter(|_| self.missing <= MOST_HELD);
            self.ahead.push_back(sound.or(held).unwrap_or(Sample { sides: [0.0; 2], source: None }));
        }
        let is_joint = self.ahead[REACH - 1].source != self.ahead[REACH].source;
        for side in (0..2).filter(|_| is_joint) {
            let mut samples = std::array::from_fn(|at| self.ahead[at].sides[side]);
            seam::mend(&mut samples);
            self.ahead.iter_mut().zip(samples).for_each(|(own, mended)| own.sides[side] = mended);
        }
        Ok(self.ahead.pop_front().map_or([0.0; 2], |sample| sample.sides))
    }

    /// None where no track has sound.
    fn decode(&mut self) -> Result<Option<[f32; 2]>> {
        let sound = self.of_track();
        self.position += 1;
        sound
    }

    fn of_track(&mut self) -> Result<Option<[f32; 2]>> {
        while self.tracks.first().is_some_and(|track| samples_in(track.times.end) <= self.position) {
            self.tracks = &self.tracks[1..];
            self.decoder = None;
        }
        let Some(AudioTrack { audio, times, .. }) = self.tracks.first() else { return Ok(None) };
        let played = self.position - samples_in(times.start);
        if played < 0 {
            return Ok(None);
        }
        let failure = ffmpeg_failure("convert", &audio.file);
        let decoder = match &mut self.decoder {
            Some(decoder) => decoder,
            none => {
                let decoder = none.insert(Decoder::at_rate(&audio.file, RATE as u32)?);
                (0..samples_in(audio.start) + played)
                    .try_for_each(|_| decoder.next().map(drop))
                    .map_err(failure)?;
                decoder
            }
        };
        let gain = gain([played, samples_in(times.end) - 1 - self.position], [audio.fade_in, audio.fade_out]);
        let pair = decoder.next().map_err(failure)?;
        Ok(pair.map(|pair| if is_sound(pair) { [pair.0 * gain, pair.1 * gain] } else { [0.0; 2] }))
    }
}

/// So many samples from a start and from an end, with fades of so many seconds there.
pub fn gain(samples: [i64; 2], fades: [f64; 2]) -> f32 {
    let ramp = |end: usize| ((samples[end] + 1) as f64 / (samples_in(fades[end]) + 1) as f64).min(1.0);
    (ramp(0) * ramp(1)) as f32
}

//! A film's tracks as one run of samples.

use base::error::Result;
use model::AudioTrack;

use super::{
    libav::ffmpeg_failure,
    music::{RATE, samples_in},
};
use crate::music::{Decoder, is_sound};

/// A step in the waveform is evened out within so many samples, 10 ms.
const EVENING: u32 = 480;
/// A bend counts as a step if it is this many times as sharp as the recent ones, which count for this share less with each sample.
const STEP: f32 = 2.0;
const FORGETTING: f32 = 0.002;

pub struct Playback<'a> {
    /// From the one that plays, or is next.
    tracks: &'a [AudioTrack],
    /// That one's, once it has begun.
    decoder: Option<Decoder>,
    /// In samples of the film.
    position: i64,
    /// For each side, if there are several tracks.
    seams: Option<[Seam; 2]>,
    /// How many tracks were left when the last sample came from one.
    source: Option<usize>,
}

impl<'a> Playback<'a> {
    /// From the sample `position` on. Refuses a first file that has no sound.
    pub fn new(tracks: &'a [AudioTrack], position: i64) -> Result<Self> {
        let seams = (tracks.len() > 1).then(Default::default);
        let tracks = &tracks[tracks.partition_point(|track| samples_in(track.times.end) <= position)..];
        tracks.first().map(|first| Decoder::at_rate(&first.audio.file, RATE as u32)).transpose()?;
        Ok(Self { tracks, decoder: None, position, seams, source: Some(tracks.len()) })
    }

    /// The left and the right sample.
    pub fn next(&mut self) -> Result<[f32; 2]> {
        let sound = self.of_track()?;
        let source = sound.map(|_| self.tracks.len());
        let is_joint = std::mem::replace(&mut self.source, source) != source;
        self.position += 1;
        let sound = sound.unwrap_or_default();
        Ok(self
            .seams
            .as_mut()
            .map_or(sound, |seams| [0, 1].map(|side| seams[side].pass(sound[side], is_joint))))
    }

    /// None where no track has sound.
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

/// Takes the click out of a joint. A fade would leave a hole in an album whose tracks run into each other. So the later sound is
/// shifted to go on from the earlier one, and that shift dies away. Sound that goes on by itself is left alone.
#[derive(Default)]
struct Seam {
    /// The last sample, and the one before.
    last: [f32; 2],
    /// The greatest recent second difference.
    bend: f32,
    shift: f32,
    /// The samples until the shift is gone.
    left: u32,
}

impl Seam {
    fn pass(&mut self, sample: f32, is_joint: bool) -> f32 {
        let expected = 2.0 * self.last[0] - self.last[1];
        if is_joint {
            self.shift = expected - sample;
            self.left = if self.shift.abs() > STEP * self.bend { EVENING } else { 0 };
        }
        let evened =
            sample + self.shift * model::smoothstep(f64::from(self.left) / f64::from(EVENING)) as f32;
        self.left = self.left.saturating_sub(1);
        self.bend = (self.bend * (1.0 - FORGETTING)).max((evened - expected).abs()).max(f32::EPSILON);
        self.last = [evened, self.last[0]];
        evened
    }
}

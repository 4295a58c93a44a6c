//! From samples to a few numbers for each hundredth of a second.

use std::ops::Range;

use base::error::Result;
use num_complex::Complex32;

use super::{
    spectrum::{Spectrum, power},
    statistics::{column_means, quantile},
};

/// Frames a second. Frame `i` is centred on the time `i / FRAME_RATE`.
pub const FRAME_RATE: f64 = 100.0;
/// The finer spectrum is taken at every other frame.
pub const FRAMES_A_SLICE: usize = 2;
pub const SLICE_RATE: f64 = FRAME_RATE / FRAMES_A_SLICE as f64;
/// Pitch needs a longer window, and is taken at every tenth frame.
pub const FRAMES_A_CHROMA: usize = 10;
const WINDOW_SECONDS: f64 = 0.023;
/// So the bins of these two lie at the same frequencies at any rate.
const SLICE_WINDOW_SECONDS: f64 = 0.04;
const CHROMA_WINDOW_SECONDS: f64 = 0.2;
/// A slice's bands reach from 25 Hz to 10.5 kHz. The lowest are single bins, and the others grow by this ratio.
pub const BANDS: usize = 64;
const BAND_RATIO: f64 = 1.07;
/// A level of 0 is this far below full scale.
const FAINTEST_DECIBELS: f32 = 110.0;
pub const LEVELS_A_DECIBEL: f32 = 2.0;
/// In hertz: where bass, middle and treble begin, and where the treble ends.
const BAND_EDGES: [f64; 4] = [30.0, 200.0, 2500.0, 16_000.0];
/// Each band is cut into filters of about this ratio, a third of an octave.
const FILTER_RATIO: f64 = 1.26;
/// Drums below and chords in the middle mark the beat; cymbals are as often off it.
const ONSET_WEIGHTS: [f32; 3] = [1.0, 1.0, 0.5];
/// Amplitudes count by their logarithm from about 50 dB below full scale up.
const COMPRESSION: f32 = 300.0;
/// Music sounds where it has this share of its usual power.
const AUDIBLE: f64 = 1e-3;
/// In hertz: where the bass line lies, and where the chords do.
const REGISTERS: [Range<f64>; 2] = [55.0..250.0, 250.0..2000.0];

#[derive(Debug, Default)]
pub struct Features {
    pub seconds: f64,
    /// For each frame, how much new sound begins: the spectral flux (Bello and others, "A tutorial on onset
    /// detection in music signals", 2005).
    pub onsets: Vec<f32>,
    /// For each frame, the power of bass, middle and treble.
    pub powers: Vec<[f32; 3]>,
    /// The level of each band.
    pub slices: Vec<[u8; BANDS]>,
    /// For each register, the amplitude of each of the twelve notes, in whatever octave.
    pub chroma: [Vec<[f32; 12]>; 2],
}

impl Features {
    /// `next` gives the samples, `rate` a second, and then `None`.
    pub fn of(rate: u32, mut next: impl FnMut() -> Result<Option<f32>>) -> Result<Self> {
        let rate = f64::from(rate);
        let mut short = Spectrum::new(rate, 1 << libm::log2(rate * WINDOW_SECONDS).round() as u32);
        let [mut middle, mut long] = [SLICE_WINDOW_SECONDS, CHROMA_WINDOW_SECONDS]
            .map(|seconds| Spectrum::new(rate, (rate * seconds).round() as usize));
        let mut flux = Flux::new(&short);
        let notes = REGISTERS.map(|hertz| long.notes(hertz));
        let mut features = Self::default();
        let reach = long.reach();
        // Sample `n` is at `n + reach − dropped`, so silence comes before the first.
        let mut samples = vec![0.0; reach];
        let mut dropped = 0;
        let mut length = None;
        for frame in 0.. {
            let centre = (frame as f64 * rate / FRAME_RATE).round() as usize;
            while samples.len() + dropped < centre + 2 * reach {
                let sample = if length.is_none() { next()? } else { None };
                length = length.or(sample.is_none().then(|| samples.len() + dropped - reach));
                samples.push(sample.unwrap_or(0.0));
            }
            if let Some(length) = length.filter(|&length| centre >= length) {
                features.seconds = length as f64 / rate;
                break;
            }
            let (onset, powers) = flux.next(short.around(&samples, centre + reach - dropped));
            features.onsets.push(onset);
            features.powers.push(powers);
            if frame % FRAMES_A_SLICE == 0 {
                features.slices.push(slice(middle.around(&samples, centre + reach - dropped)));
            }
            if frame % FRAMES_A_CHROMA == 0 {
                let bins = long.around(&samples, centre + reach - dropped);
                for (register, notes) in features.chroma.iter_mut().zip(&notes) {
                    let mut chroma = [0.0; 12];
                    notes.iter().for_each(|&(bin, note)| chroma[note] += bins[bin].norm_sqr());
                    register.push(chroma.map(f32::sqrt));
                }
                samples.drain(..centre - dropped);
                dropped = centre;
            }
        }
        Ok(features)
    }

    /// The frames of a stretch of time, as far as there are any.
    pub fn frames(&self, times: Range<f64>) -> Range<usize> {
        let frame = |time: f64| ((time * FRAME_RATE).round() as usize).min(self.onsets.len());
        frame(times.start)..frame(times.end)
    }

    pub fn audible_frames(&self) -> impl Iterator<Item = usize> {
        let total = |frame: usize| f64::from(self.powers[frame].iter().sum::<f32>());
        let usual = quantile((0..self.powers.len()).map(total), 0.75);
        (0..self.powers.len()).filter(move |&frame| total(frame) > AUDIBLE * usual)
    }

    /// The mean power of each band.
    pub fn mean_powers(&self, times: Range<f64>) -> [f64; 3] {
        column_means(&self.powers[self.frames(times)])
    }

    /// The mean level of each band, in decibels above the faintest.
    pub fn mean_levels(&self, times: Range<f64>) -> [f64; BANDS] {
        column_means(&self.slices[self.every(FRAMES_A_SLICE, times)])
            .map(|it| it / f64::from(LEVELS_A_DECIBEL))
    }

    /// The notes' amplitudes in a register, as a vector of length 1, or 0 in silence.
    pub fn harmony(&self, register: usize, times: Range<f64>) -> [f64; 12] {
        let notes = column_means(&self.chroma[register][self.every(FRAMES_A_CHROMA, times)]);
        let length = notes.iter().map(|note| note * note).sum::<f64>().sqrt().max(1e-5);
        notes.map(|note| note / length)
    }

    /// Within a stretch of time, the indices of what is taken once in so many `frames`.
    pub fn every(&self, frames: usize, times: Range<f64>) -> Range<usize> {
        let Range { start, end } = self.frames(times);
        start.div_ceil(frames)..end.div_ceil(frames)
    }
}

fn slice(bins: &[Complex32]) -> [u8; BANDS] {
    let mut start = 1;
    [(); BANDS].map(|()| {
        let end = ((start as f64 * BAND_RATIO).round() as usize).max(start + 1);
        let own = power(&bins[start.min(bins.len())..end.min(bins.len())]);
        start = end;
        (LEVELS_A_DECIBEL * (10.0 * libm::log10f(own) + FAINTEST_DECIBELS)) as u8
    })
}

struct Flux {
    /// For each band, the bins of each filter, and its level in the last two frames.
    filters: [Vec<(Range<usize>, [f32; 2])>; 3],
}

impl Flux {
    fn new(spectrum: &Spectrum) -> Self {
        let band = |band: usize| {
            let (mut start, end) = (spectrum.bin(BAND_EDGES[band]), spectrum.bin(BAND_EDGES[band + 1]));
            let mut filters = Vec::new();
            while start < end {
                let next = ((start as f64 * FILTER_RATIO).round() as usize).clamp(start + 1, end);
                filters.push((start..next, [0.0; 2]));
                start = next;
            }
            filters
        };
        Self { filters: std::array::from_fn(band) }
    }

    /// The onset strength and the bands' powers.
    fn next(&mut self, bins: &[Complex32]) -> (f32, [f32; 3]) {
        let mut onset = 0.0;
        let mut powers = [0.0; 3];
        for ((filters, total), weight) in self.filters.iter_mut().zip(&mut powers).zip(ONSET_WEIGHTS) {
            let weight = weight / filters.len().max(1) as f32;
            for (own, before) in filters {
                let power = power(&bins[own.clone()]);
                let level = libm::log1pf(COMPRESSION * power.sqrt());
                // A low note's power ripples from frame to frame, so it must rise above two of them.
                onset += weight * (level - before[0].max(before[1])).max(0.0);
                (*before, *total) = ([level, before[0]], *total + power);
            }
        }
        (onset, powers)
    }
}

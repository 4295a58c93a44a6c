//! From samples to a few numbers for each hundredth of a second.

use std::{f64::consts::TAU, ops::Range, sync::Arc};

use base::error::Result;
use num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

/// Frames a second. Frame `i` is centred on the time `i / FRAME_RATE`.
pub const FRAME_RATE: f64 = 100.0;
/// Pitch needs a longer window, and is taken at every tenth frame.
pub const FRAMES_A_CHROMA: usize = 10;
const WINDOW_SECONDS: f64 = 0.023;
const CHROMA_WINDOW_SECONDS: f64 = 0.186;
/// In hertz: where bass, middle and treble begin, and where the treble ends.
const BAND_EDGES: [f64; 4] = [30.0, 200.0, 2500.0, 16_000.0];
/// Each band is cut into filters of about this ratio, a third of an octave.
const FILTER_RATIO: f64 = 1.26;
/// Drums below and chords in the middle mark the beat; cymbals are as often off it.
const ONSET_WEIGHTS: [f32; 3] = [1.0, 1.0, 0.5];
/// Amplitudes count by their logarithm from about 50 dB below full scale up.
const COMPRESSION: f32 = 300.0;
const CHROMA_HERTZ: Range<f64> = 80.0..2000.0;

#[derive(Debug, Default)]
pub struct Features {
    pub seconds: f64,
    /// For each frame, how much new sound begins: the spectral flux (Bello and others, "A tutorial on onset
    /// detection in music signals", 2005).
    pub onsets: Vec<f32>,
    /// For each frame, the power of bass, middle and treble.
    pub powers: Vec<[f32; 3]>,
    /// The amplitude of each of the twelve notes, in whatever octave.
    pub chroma: Vec<[f32; 12]>,
}

impl Features {
    /// `next` gives the samples, `rate` a second, and then `None`.
    pub fn of(rate: u32, mut next: impl FnMut() -> Result<Option<f32>>) -> Result<Self> {
        let rate = f64::from(rate);
        let (mut short, mut long) =
            (Spectrum::new(rate, WINDOW_SECONDS), Spectrum::new(rate, CHROMA_WINDOW_SECONDS));
        let mut flux = Flux::new(&short);
        let notes = long.notes();
        let mut features = Self::default();
        let reach = long.window.len() / 2;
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
            if frame % FRAMES_A_CHROMA == 0 {
                let bins = long.around(&samples, centre + reach - dropped);
                let mut chroma = [0.0; 12];
                notes.iter().for_each(|&(bin, note)| chroma[note] += bins[bin].norm_sqr());
                features.chroma.push(chroma.map(f32::sqrt));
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

    /// The mean power of each band.
    pub fn mean_powers(&self, times: Range<f64>) -> [f64; 3] {
        mean(&self.powers[self.frames(times)])
    }

    /// The notes' amplitudes, as a vector of length 1, or 0 in silence.
    pub fn harmony(&self, times: Range<f64>) -> [f64; 12] {
        let Range { start, end } = self.frames(times);
        let notes = mean(&self.chroma[start.div_ceil(FRAMES_A_CHROMA)..end.div_ceil(FRAMES_A_CHROMA)]);
        let length = notes.iter().map(|note| note * note).sum::<f64>().sqrt().max(1e-5);
        notes.map(|note| note / length)
    }
}

fn mean<const N: usize>(rows: &[[f32; N]]) -> [f64; N] {
    let sum = |column: usize| rows.iter().map(|row| f64::from(row[column])).sum::<f64>();
    std::array::from_fn(|column| sum(column) / rows.len().max(1) as f64)
}

/// The value that `share` of `values` do not exceed.
pub fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get((values.len().saturating_sub(1) as f64 * share) as usize).copied().unwrap_or(0.0)
}

/// A Fourier transform under a Hann window. A sine of full scale has the amplitude 1 in it.
struct Spectrum {
    transform: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    hertz_a_bin: f64,
    input: Vec<f32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Spectrum {
    fn new(rate: f64, seconds: f64) -> Self {
        let length = 1 << libm::log2(rate * seconds).round() as u32;
        let transform = RealFftPlanner::new().plan_fft_forward(length);
        let weight = |at: usize| 2.0 * (1.0 - libm::cos(TAU * at as f64 / length as f64)) / length as f64;
        Self {
            window: (0..length).map(|at| weight(at) as f32).collect(),
            hertz_a_bin: rate / length as f64,
            input: transform.make_input_vec(),
            bins: transform.make_output_vec(),
            scratch: transform.make_scratch_vec(),
            transform,
        }
    }

    fn around(&mut self, samples: &[f32], centre: usize) -> &[Complex32] {
        let samples = &samples[centre - self.window.len() / 2..];
        for ((input, weight), sample) in self.input.iter_mut().zip(&self.window).zip(samples) {
            *input = weight * sample;
        }
        self.transform
            .process_with_scratch(&mut self.input, &mut self.bins, &mut self.scratch)
            .expect("the transform made these buffers");
        &self.bins
    }

    fn bin(&self, hertz: f64) -> usize {
        ((hertz / self.hertz_a_bin).ceil() as usize).min(self.bins.len())
    }

    /// Each bin that counts for the chroma, with its note.
    fn notes(&self) -> Vec<(usize, usize)> {
        let note =
            |bin: usize| (12.0 * libm::log2(bin as f64 * self.hertz_a_bin / 27.5)).round() as usize % 12;
        (self.bin(CHROMA_HERTZ.start)..self.bin(CHROMA_HERTZ.end)).map(|bin| (bin, note(bin))).collect()
    }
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
                let power: f32 = bins[own.clone()].iter().map(Complex32::norm_sqr).sum();
                let level = libm::log1pf(COMPRESSION * power.sqrt());
                // A low note's power ripples from frame to frame, so it must rise above two of them.
                onset += weight * (level - before[0].max(before[1])).max(0.0);
                (*before, *total) = ([level, before[0]], *total + power);
            }
        }
        (onset, powers)
    }
}

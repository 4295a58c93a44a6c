//! A short Fourier transform.

use std::{f64::consts::TAU, ops::Range, sync::Arc};

use num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

/// Under a Hann window. A sine of full scale has the amplitude 1 in it.
pub struct Spectrum {
    transform: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    hertz_a_bin: f64,
    input: Vec<f32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Spectrum {
    /// Of `length` samples, at `rate` a second.
    pub fn new(rate: f64, length: usize) -> Self {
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

    /// The samples that it reads on each side, at most.
    pub fn reach(&self) -> usize {
        self.window.len().div_ceil(2)
    }

    pub fn around(&mut self, samples: &[f32], centre: usize) -> &[Complex32] {
        let samples = &samples[centre - self.window.len() / 2..];
        for ((input, weight), sample) in self.input.iter_mut().zip(&self.window).zip(samples) {
            *input = weight * sample;
        }
        self.transform
            .process_with_scratch(&mut self.input, &mut self.bins, &mut self.scratch)
            .expect("the transform made these buffers");
        &self.bins
    }

    pub fn bin(&self, hertz: f64) -> usize {
        ((hertz / self.hertz_a_bin).ceil() as usize).min(self.bins.len())
    }

    /// Each bin within `hertz`, with its note. A is 0.
    pub fn notes(&self, hertz: Range<f64>) -> Vec<(usize, usize)> {
        let note =
            |bin: usize| (12.0 * libm::log2(bin as f64 * self.hertz_a_bin / 27.5)).round() as usize % 12;
        (self.bin(hertz.start)..self.bin(hertz.end)).map(|bin| (bin, note(bin))).collect()
    }
}

pub fn power(bins: &[Complex32]) -> f32 {
    bins.iter().map(Complex32::norm_sqr).sum()
}

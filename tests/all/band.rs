//! A made-up song, whose beats, hits and sections are therefore known.

use std::f64::consts::TAU;

use crate::common::Desk;

const RATE: u32 = 22_050;

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    /// Chords alone.
    Quiet,
    /// Also a soft kick on each beat, and a hat between.
    Rising,
    /// A hard kick, a snare on every second beat, and a bass.
    Loud,
}

pub struct Band {
    pub bpm: f64,
    pub beats_per_bar: u32,
    /// Each with its count of bars.
    pub parts: Vec<(Part, u32)>,
}

impl Band {
    pub fn of(bpm: f64, parts: &[(Part, u32)]) -> Self {
        Self { bpm, beats_per_bar: 4, parts: parts.into() }
    }

    /// In seconds. Bars count from 0.
    pub fn time(&self, bar: f64) -> f64 {
        bar * f64::from(self.beats_per_bar) * 60.0 / self.bpm
    }

    /// Writes the file, in the format of its name and with any `options` of FFmpeg before that.
    pub fn play(&self, desk: &Desk, options_and_name: &str) {
        let bars = Vec::from_iter(self.parts.iter().flat_map(|&(part, bars)| vec![part; bars as usize]));
        let mut random = fastrand::Rng::with_seed(1);
        let mut last_noise = 0.0;
        let sample = |time: f64| {
            let bar = time / self.time(1.0);
            let part = bars[bar as usize];
            let beat = bar.fract() * f64::from(self.beats_per_bar);
            let since = |period: f64, first: f64| (beat - first).rem_euclid(period) * 60.0 / self.bpm;
            let semitones = [[0.0, 5.0, 3.0, 7.0], [0.0, 10.0, 8.0, 7.0], [3.0, 0.0, 8.0, 10.0]];
            let root = 65.0 * f64::exp2(semitones[part as usize][bar as usize % 4] / 12.0);
            let tone = |ratio: f64| (TAU * root * ratio * self.time(bar.fract())).sin();
            let noise = 2.0 * random.f64() - 1.0;
            let hiss = noise - std::mem::replace(&mut last_noise, noise);

            let chord =
                (tone(4.0) + tone(4.76) + tone(6.0)) * (0.015 + 0.035 * (-5.0 * since(1.0, 0.0)).exp());
            let sweep = 50.0 * since(1.0, 0.0) + 2.0 * (1.0 - (-50.0 * since(1.0, 0.0)).exp());
            let kick = (TAU * sweep).sin() * (-18.0 * since(1.0, 0.0)).exp();
            let hat = hiss * (-70.0 * since(1.0, 0.5)).exp();
            let snare =
                (noise - hiss / 2.0 + 0.4 * (TAU * 190.0 * time).sin()) * (-22.0 * since(2.0, 1.0)).exp();
            match part {
                Part::Quiet => chord,
                Part::Rising => chord + 0.13 * kick + 0.015 * hat,
                Part::Loud => chord + 0.5 * kick + 0.04 * hat + 0.2 * snare + 0.12 * (2.0 * tone(1.0)).tanh(),
            }
        };
        let times = (0..(self.time(bars.len() as f64) * f64::from(RATE)) as u32)
            .map(|it| f64::from(it) / f64::from(RATE));
        desk.write("band.raw", Vec::from_iter(times.map(sample).flat_map(|it| (it as f32).to_le_bytes())));
        desk.ffmpeg(&format!(
            "-v error -y -f f32le -ar {RATE} -channel_layout mono -i band.raw {options_and_name}"
        ));
    }
}

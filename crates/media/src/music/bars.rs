//! How many beats make a bar, and which of them begin one.

use model::Beats;

use super::{
    features::{FRAME_RATE, Features, SLICE_RATE},
    network::Chances,
    statistics::{best, best_way, between, mean, squared_distance},
};

/// In the logarithm of the odds: what it counts for that most pieces start on a downbeat, and what a bar of another
/// length than the rest costs.
const OPENING_BONUS: f64 = 1.5;
const ODD_BAR_COST: f64 = 14.0;
/// By how much bars of three must fit better than bars of four, for each beat.
const WALTZ_MARGIN: f64 = 0.04;
/// Added to both sides of the odds, so that a faint beat says little.
const DOUBT: f64 = 0.03;

/// What a change of chord counts for. Chords change on bar lines even where the accents mislead.
const HARMONY_WEIGHT: f64 = 3.0;
/// In beats a minute. Anything faster in three is the triplets of a slow beat.
const FASTEST_WALTZ: f64 = 186.0;
/// A snare with this mean chance in the very middle of each bar of three shows that the bar has two beats.
const BACKBEAT: f64 = 0.4;

/// How much each audible beat sounds like the first of a bar.
pub struct Accents {
    /// The number of the first.
    first: i64,
    /// The logarithms of the odds, less their mean.
    odds: Vec<f64>,
}

impl Accents {
    pub fn of(features: &Features, chances: &Chances, beats: &Beats) -> Self {
        let opening = features.audible_frames().next().unwrap_or(0) as f64 / FRAME_RATE;
        let first = (beats.at(opening) - 0.15).ceil() as i64;
        let odds = |beat: i64| {
            let slice = beats.time_of(beat as f64) * SLICE_RATE;
            let near =
                |chances: &[f32]| mean([-1.0, 0.0, 1.0].map(|by| between(chances, (slice + by).max(0.0))));
            let (any, down) = (near(&chances.beat), near(&chances.downbeat));
            libm::log((down + DOUBT / 3.0) / ((any - down).max(0.0) + DOUBT))
                + HARMONY_WEIGHT * chord_change(features, beats, beat as f64)
        };
        let odds: Vec<f64> = (first..beats.at(features.seconds) as i64).map(odds).collect();
        let usual = mean(odds.iter().copied());
        Self { first, odds: odds.iter().map(|own| own - usual).collect() }
    }

    /// 3 or 4.
    pub fn beats_per_bar(&self) -> u32 {
        let [three, four] = [3, 4].map(|count| self.places(count).1);
        if three > four + WALTZ_MARGIN * self.odds.len() as f64 { 3 } else { 4 }
    }

    /// The numbers of the beats that begin a bar. Here and there a bar may be shorter than the others.
    pub fn downbeats(&self, beats_per_bar: u32) -> Vec<i64> {
        let (places, _) = self.places(beats_per_bar as usize);
        (self.first..).zip(places).filter(|&(_, place)| place == 0).map(|(beat, _)| beat).collect()
    }

    /// The first beat from which even bars meet the most downbeats.
    pub fn first_downbeat(&self, beats_per_bar: u32) -> i64 {
        let downbeats = self.downbeats(beats_per_bar);
        let count = i64::from(beats_per_bar);
        let met = |first: i64| downbeats.iter().filter(|&beat| (beat - first) % count == 0).count() as f64;
        best((self.first..self.first + count).rev(), met).0
    }

    /// From 0 to 1: how far bars that start with the beat `first` are ahead of those that start with another.
    pub fn confidence(&self, first: i64, beats_per_bar: u32) -> f64 {
        let count = beats_per_bar as usize;
        let accent = |phase: usize| mean(self.odds.iter().copied().skip(phase).step_by(count));
        let own = (first - self.first).rem_euclid(count as i64) as usize;
        let (_, rival) = best((0..count).filter(|&phase| phase != own), accent);
        libm::tanh((accent(own) - rival).max(0.0) / 2.0)
    }

    /// Each beat's place in its bar, and how well that fits.
    fn places(&self, count: usize) -> (Vec<usize>, f64) {
        let scores = |(beat, odds): (usize, &f64)| {
            let mut scores = vec![0.0; count];
            scores[0] = odds + if beat == 0 { OPENING_BONUS } else { 0.0 };
            scores
        };
        let cost = |from: usize, to: usize| match to {
            _ if to == (from + 1) % count => 0.0,
            0 => ODD_BAR_COST,
            _ => f64::INFINITY,
        };
        best_way(&Vec::from_iter(self.odds.iter().enumerate().map(scores)), cost)
    }
}

/// From the two beats before this one to the two from it on, in the bass and in the chords.
fn chord_change(features: &Features, beats: &Beats, beat: f64) -> f64 {
    let change = |register: usize| {
        let notes = |start: f64| features.harmony(register, beats.time_of(start)..beats.time_of(start + 2.0));
        squared_distance(&notes(beat - 2.0), &notes(beat)).sqrt()
    };
    change(0) + change(1)
}

/// The true beats, if `waltz`, which starts on a downbeat, only counts triplets in bars of three.
pub fn beneath_triplets(waltz: &Beats, features: &Features, chances: &Chances) -> Option<Beats> {
    let bars = (waltz.at(features.seconds) / 3.0) as usize;
    let snare =
        |bar: usize| between(&chances.drums[1], waltz.time_of(3.0 * bar as f64 + 1.5).max(0.0) * SLICE_RATE);
    let has_backbeat = mean((0..bars).map(snare)) > BACKBEAT;
    has_backbeat.then_some(1.5).or((waltz.bpm() > FASTEST_WALTZ).then_some(3.0)).map(|step| waltz.every(step))
}

//! Where a piece changes, which of its sections come again, and where it ends.
//!
//! Each bar is described by its sound, and the piece is cut so that the bars of a section are as alike as they can
//! be, at a price for each cut (Jensen, "Multiple scale music segmentation using rhythm, timbre, and harmony", 2007).

use std::ops::Range;

use model::Beats;

use super::{
    features::{FRAME_RATE, FRAMES_A_SLICE, Features},
    network::Chances,
    roles::{self, Role},
    statistics::{best, column_means, mean, quantile, squared_distance},
};

/// A section lasts at most these seconds, if its bars allow that.
const LONGEST: f64 = 45.0;
/// A cut costs as much as so many bars' usual differences from the bar after next, and this much besides.
const CUT_COST: [f64; 2] = [5.0, 2.5];
/// Phrases have four or eight bars. In cuts, a section costs this much more if its count of bars is odd, if it is
/// twice an odd one, and if it is four times an odd one.
const OFF_PHRASE: [f64; 3] = [1.3, 0.9, 0.15];
/// And this much more if it is shorter than these seconds.
const SHORT: (f64, f64) = (1.5, 6.0);
/// What counts as a difference of 1: in a group of bands, in a drum's mean chance, and in a note's share.
const UNIT_DECIBELS: f64 = 6.0;
const UNIT_DRUMS: f64 = 0.06;
const UNIT_HARMONY: f64 = 0.5;
/// A band counts as this far below its usual level at most, so that a fade or a pause is not all that counts.
const FLOOR_DECIBELS: f64 = 24.0;
/// Where the groups of bands begin: at 25, 100 and 200 Hz, and from there about at each octave.
const GROUPS: [usize; 9] = [0, 3, 7, 15, 26, 36, 46, 56, 64];
/// Sections are the same again if they differ by less than this share of the usual difference between two.
const ALIKE: f64 = 0.3;
/// A last note has at least this share of the usual power.
const LOUD_ENOUGH: f64 = 0.05;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Section {
    /// The number of its first beat, where that of bar 1 is 0. Before that it is negative.
    pub beat: i64,
    /// From 0 for the quietest section of the piece to 1 for the loudest.
    pub energy: f64,
    /// The index of the first section that it repeats, or else its own.
    pub original: usize,
    pub role: Role,
}

/// The levels of the groups, how busy the drums are, and the notes of the chords.
type BarSound = [f64; TIMBRE + 12];
const TIMBRE: usize = GROUPS.len() - 1 + 3;

/// `downbeats` are the numbers of the beats that begin a bar. There is at least one section.
pub fn find(features: &Features, chances: &Chances, beats: &Beats, downbeats: &[i64]) -> Vec<Section> {
    let end = last_note(features);
    let first = downbeats.first().copied().unwrap_or(0);
    let later = downbeats.iter().copied().skip(1).filter(|&beat| beats.time_of(beat as f64) < end + 1.0);
    let mut lines = Vec::from_iter([first].into_iter().chain(later));
    lines.extend((lines.len() == 1).then_some(first + i64::from(beats.per_bar)));
    let times = Vec::from_iter(lines.iter().map(|&beat| beats.time_of(beat as f64)));
    let usual = features.mean_levels(0.0..features.seconds);
    let bars =
        Vec::from_iter(times.windows(2).map(|ends| sound(features, chances, &usual, ends[0]..ends[1])));

    let cuts = cut(&bars, &times);
    let parts = Vec::from_iter(cuts.iter().map(|own| &bars[own.clone()]));
    let originals = originals(&parts);
    let intensities = Vec::from_iter(parts.iter().map(|bars| Vec::from_iter(bars.iter().map(intensity))));
    let section = |(index, (energy, role))| Section {
        beat: lines[Range::clone(&cuts[index]).start],
        energy,
        original: originals[index],
        role,
    };
    roles::assign(&intensities, &originals).into_iter().enumerate().map(section).collect()
}

fn sound(features: &Features, chances: &Chances, usual: &[f64], times: Range<f64>) -> BarSound {
    // The window hears a little of the next bar's first note.
    let times = times.start - 0.03..times.end - 0.03;
    let levels = features.mean_levels(times.clone());
    let group = |ends: &[usize]| {
        mean((ends[0]..ends[1]).map(|band| (levels[band] - usual[band]).max(-FLOOR_DECIBELS)))
    };
    let slices = features.every(FRAMES_A_SLICE, times.clone());
    let drums =
        chances.drums.iter().map(|own| mean(own[slices.clone()].iter().map(|&it| it.into())) / UNIT_DRUMS);
    let harmony = features.harmony(1, times).map(|note| note / UNIT_HARMONY);
    let mut all = GROUPS.windows(2).map(|ends| group(ends) / UNIT_DECIBELS).chain(drums).chain(harmony);
    std::array::from_fn(|_| all.next().unwrap_or_default())
}

/// In decibels: how loud, full and busy a bar is.
fn intensity(bar: &BarSound) -> f64 {
    let (levels, drums) = bar[..TIMBRE].split_at(GROUPS.len() - 1);
    UNIT_DECIBELS * mean(levels.iter().copied()) + 0.7 * (drums[0] + drums[1])
}

/// The bars of each section. `times` are those of the bar lines.
fn cut(bars: &[BarSound], times: &[f64]) -> Vec<Range<usize>> {
    let noise = quantile(bars.windows(3).map(|three| squared_distance(&three[0], &three[2]) / 2.0), 0.5);
    let price = CUT_COST[0] * noise + CUT_COST[1];
    let cost = |own: Range<usize>| {
        let usual = column_means(&bars[own.clone()]);
        let unlikeness: f64 = bars[own.clone()].iter().map(|bar| squared_distance(bar, &usual)).sum();
        let off_phrase = OFF_PHRASE.get(own.len().trailing_zeros() as usize).copied().unwrap_or(0.0);
        // An upbeat or a fade can make the first and the last any length.
        let weight = if own.end == bars.len() {
            0.0
        } else if own.start == 0 {
            0.5
        } else {
            1.0
        };
        let short = if times[own.end] - times[own.start] < SHORT.1 { SHORT.0 } else { 0.0 };
        unlikeness + price * (1.0 + weight * off_phrase + short)
    };
    // For each bar line, where the section before it starts at best, and the score up to there.
    let mut ways = vec![(0, 0.0)];
    for end in 1..=bars.len() {
        let earliest = times.partition_point(|&time| time < times[end] - LONGEST).min(end - 1);
        ways.push(best(earliest..end, |start| ways[start].1 - cost(start..end)));
    }
    let ending_at = |end: usize| (end > 0).then(|| ways[end].0..end);
    let mut cuts =
        Vec::from_iter(std::iter::successors(ending_at(bars.len()), |later| ending_at(later.start)));
    cuts.reverse();
    cuts
}

/// For each section, the first one that it repeats: with the same sound, and bar by bar the same chords.
fn originals(sections: &[&[BarSound]]) -> Vec<usize> {
    /// A section is compared with so many before it, which bounds the work on hours of music.
    const REMEMBERED: usize = 64;
    let timbres = Vec::from_iter(sections.iter().map(|bars| column_means(bars)));
    let difference = |one: usize, other: usize| {
        let pairs = sections[one].iter().zip(sections[other]);
        let chords = mean(pairs.map(|(one, other)| squared_distance(&one[TIMBRE..], &other[TIMBRE..])));
        squared_distance(&timbres[one][..TIMBRE], &timbres[other][..TIMBRE]) + 2.0 * chords
    };
    let earlier = |index: usize| index.saturating_sub(REMEMBERED)..index;
    let all = (0..sections.len()).flat_map(|index| earlier(index).map(move |other| difference(index, other)));
    let most = (ALIKE * quantile(all, 0.5)).clamp(0.7, 4.0);
    let mut originals = Vec::new();
    for index in 0..sections.len() {
        let (nearest, likeness) = best(earlier(index), |other| -difference(index, other));
        originals.push(if index > 0 && -likeness < most { originals[nearest] } else { index });
    }
    originals
}

pub fn last_note(features: &Features) -> f64 {
    let power = |time: f64| features.mean_powers(time..time + 0.2).iter().sum::<f64>();
    let usual = features.mean_powers(0.0..features.seconds).iter().sum::<f64>();
    let struck = quantile(features.onsets.iter().map(|&onset| onset.into()), 0.97);
    let is_note = |&frame: &usize| {
        f64::from(features.onsets[frame]) >= struck && power(frame as f64 / FRAME_RATE) >= LOUD_ENOUGH * usual
    };
    (0..features.onsets.len()).rfind(is_note).map_or(features.seconds, |frame| frame as f64 / FRAME_RATE)
}

//! How fast the camera cruises in each section: it rests in the quiet, gathers speed in a build, and flies on a drop.

use media::music::Role;
use model::{Cruise, Pacing};

use super::score::Score;

/// Factors on the pace, in a mood of full contrast.
const QUIET: f64 = 0.5;
const VERSE: [f64; 2] = [0.6, 1.35];
const BUILD_END: f64 = 1.5;
const DROP: f64 = 2.0;
/// The least in a last section that leads into another dive.
const GOING_ON: f64 = 0.85;
/// A drop keeps its pace for so many bars, and then settles at this.
pub const DROP_BARS: i64 = 4;
const SETTLED: f64 = 1.45;
/// Before a drop, the camera holds its breath for so many beats and at this factor, so that its shape can be seen.
const BREATH: (i64, f64) = (2, 0.6);

/// A change of `cruise`.
#[derive(Debug, Clone, Copy)]
pub struct Shift {
    /// Its number.
    pub beat: i64,
    /// How long it takes.
    pub beats: f64,
    pub factor: f64,
    /// The index of the section that it is in.
    pub section: usize,
}

/// In order of time. `boosts` has a further factor for each section.
pub fn shifts(score: &Score, boosts: &[f64]) -> Vec<Shift> {
    let bar = i64::from(score.beats.per_bar);
    let mut shifts = Vec::new();
    for (index, section) in score.sections.iter().enumerate() {
        let mut shift = |beat: i64, beats: f64, factor: f64| {
            let goes_on = score.leads_into_match && index + 1 == score.sections.len();
            let factor = if goes_on { factor.max(GOING_ON) } else { factor };
            let factor = boosts[index] * factor.powf(score.mood.manner().contrast);
            shifts.push(Shift { beat, beats, factor: (factor * 100.0).round() / 100.0, section: index });
        };
        let start = section.beat;
        let next = score.sections.get(index + 1);
        let end = next.map_or(score.beats.at(score.finale) as i64, |next| next.beat);
        let takes_breath = next.is_some_and(|next| next.role == Role::Drop) && end - start > 2 * BREATH.0;
        let breath = if takes_breath { end - BREATH.0 } else { end };
        let verse = VERSE[0] + (VERSE[1] - VERSE[0]) * section.energy.powi(2);
        match section.role {
            Role::Intro | Role::Breakdown | Role::Outro => {
                shift(start, 2.0, QUIET + (verse - VERSE[0]) / 2.0)
            }
            Role::Verse => shift(start, 1.0, verse),
            Role::Build => {
                shift(start, 1.0, VERSE[0].midpoint(verse));
                if breath > start + 1 {
                    shift(start + 1, (breath - start - 1) as f64, BUILD_END);
                }
            }
            Role::Drop => {
                shift(start, 0.25, DROP);
                let settling = start + DROP_BARS * bar;
                if breath > settling + bar {
                    shift(settling, (breath - settling).min(DROP_BARS * bar) as f64, SETTLED);
                }
            }
        }
        if takes_breath {
            shift(breath, 1.0, BREATH.1);
        }
    }
    // The video may start before bar 1.
    shifts[0].beats = 0.0;
    shifts
}

pub fn pacing(score: &Score, shifts: &[Shift]) -> Pacing {
    let cruise = |(index, shift): (usize, &Shift)| Cruise {
        time: if index == 0 { 0.0 } else { score.beats.time_of(shift.beat as f64) },
        seconds: shift.beats * score.beat(),
        factor: shift.factor,
    };
    let mut pacing = Pacing::default();
    pacing.set_cruises(shifts.iter().enumerate().map(cruise).collect());
    pacing
}

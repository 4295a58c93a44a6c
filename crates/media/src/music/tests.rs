//! Music that is made here, so that its beats are known.

use std::f64::consts::TAU;

use super::*;

const RATE: u32 = 11_025;
const FOUND: Meter = Meter { bpm: None, first_beat: None, beats_per_bar: None };

fn recording(seconds: f64, mut sound: impl FnMut(f64) -> f64) -> Recording {
    let mut times = (0..(seconds * f64::from(RATE)) as u32).map(|sample| f64::from(sample) / f64::from(RATE));
    Recording::new(Features::of(RATE, || Ok(times.next().map(|time| sound(time) as f32))).unwrap())
}

/// A drum on each beat, a cymbal between, and a chord that changes with each bar. `beat` gives the beat at a time.
fn band(seconds: f64, beats_per_bar: f64, beat: impl Fn(f64) -> f64, gain: impl Fn(f64) -> f64) -> Recording {
    let mut random = fastrand::Rng::with_seed(1);
    recording(seconds, |time| {
        let beat = beat(time);
        let noise = random.f64() - 0.5;
        let drum = ((TAU * 70.0 * time).sin() + 0.3 * noise) * (-12.0 * beat.fract()).exp();
        let cymbal = 0.15 * noise * (-40.0 * (beat + 0.5).fract()).exp();
        let root = [220.0, 293.7, 246.9][(beat / beats_per_bar) as usize % 3];
        let chord: f64 = [1.0, 1.26, 1.5].iter().map(|ratio| 0.1 * (TAU * root * ratio * time).sin()).sum();
        if beat < 0.0 { 0.0 } else { gain(beat) * (0.5 * drum + cymbal + chord) }
    })
}

#[test]
fn a_steady_tempo_and_its_first_downbeat_are_found() {
    let mut random = fastrand::Rng::with_seed(2);
    for beats_per_bar in [4, 4, 3, 4] {
        let bpm = 85.0 + 70.0 * random.f64();
        let first = 1.2 + random.f64();
        // It starts with an upbeat.
        let beat = |time: f64| (time - first) * bpm / 60.0 + f64::from(beats_per_bar);
        let gain = |beat: f64| f64::from(beat >= f64::from(beats_per_bar) - 1.0);
        let found = band(30.0, beats_per_bar.into(), beat, gain).beats(FOUND).unwrap();
        assert_eq!(found.per_bar, beats_per_bar);
        assert!(found.is_steady() && (found.bpm() / bpm - 1.0).abs() < 0.001, "{} for {bpm}", found.bpm());
        assert!((found.time_of(0.0) - first).abs() < 0.02, "{} for {first}", found.time_of(0.0));
    }
}

#[test]
fn a_drifting_tempo_is_followed() {
    // From 100 to 124 beats a minute, and wavering.
    let beat = |time: f64| (time - 0.5) * (100.0 + 0.2 * time) / 60.0 + 0.15 * ((time - 0.5) / 3.0).sin();
    let found = band(60.0, 4.0, beat, |_| 1.0).beats(FOUND).unwrap();
    for time in 1..58 {
        let off = found.at(time.into()) - beat(time.into());
        assert!(off.abs() < 0.06, "{off} beats at {time} s");
    }
}

#[test]
fn noise_a_drone_and_silence_have_no_beat_unless_it_is_given() {
    let mut random = fastrand::Rng::with_seed(3);
    let drone = |time: f64| (TAU * 110.0 * time).sin() * (0.3 + 0.1 * (time / 2.0).sin());
    let pieces = [recording(30.0, |_| random.f64() - 0.5), recording(30.0, drone), recording(5.0, |_| 0.0)];
    for piece in pieces.into_iter().chain([0.0, 0.001, 0.3].map(|seconds| recording(seconds, drone))) {
        assert_eq!(piece.beats(FOUND), None);
        let given = piece.beats(Meter { bpm: Some(90.0), ..FOUND }).unwrap();
        assert!((given.bpm() - 90.0).abs() < 1e-9);
        assert_eq!(piece.sections(&given).len(), 1);
    }
}

#[test]
fn each_band_hears_its_own_notes() {
    let notes = [80.0, 800.0, 4000.0];
    let loudness = recording(6.0, |time| 0.5 * (TAU * notes[time as usize / 2] * time).sin()).loudness();
    for (band, time) in [1.5, 3.5, 5.5].into_iter().enumerate() {
        for (other, level) in loudness.at(time).into_iter().enumerate() {
            assert!((level - f64::from(other == band)).abs() < 0.1, "band {other} is {level} at {time} s");
        }
    }
    assert_eq!(loudness.at(7.0), [0.0; 3]);
}

#[test]
fn sections_start_where_the_sound_changes_and_the_last_note_ends_them() {
    let gain = |beat: f64| match beat / 4.0 {
        8.0..20.0 => 1.0,
        28.01.. => 0.0,
        _ => 0.2,
    };
    let piece = band(
        60.0,
        4.0,
        |time| 2.0 * time,
        |beat| if (112.0..113.0).contains(&beat) { 1.0 } else { gain(beat) },
    );
    let sections = piece.sections(&Beats::steady(0.0, 0.5));
    assert_eq!(Vec::from_iter(sections.iter().map(|section| section.beat)), [0, 32, 80]);
    assert!(sections[1].energy == 1.0 && sections[0].energy < 0.2);
    let late = piece.sections(&Beats::steady(16.0, 0.5));
    assert_eq!(Vec::from_iter(late.iter().map(|section| section.beat)), [-32, 0, 48]);
    assert!((piece.last_note() - 56.25).abs() < 0.3, "{}", piece.last_note());
}

#[test]
fn rough_taps_give_the_exact_beat_that_they_mean() {
    let mut random = fastrand::Rng::with_seed(4);
    let period = 60.0 / 117.0;
    let music = band(40.0, 4.0, |time| (time - 0.7) / period, |_| 1.0);
    // On each beat, on every other, and on the offbeat.
    for (first, step) in [(9.0, 1.0), (20.0, 2.0), (30.5, 1.0)] {
        let tap = |count: u32| 0.7 + period * (first + step * f64::from(count)) + 0.08 * random.f64() - 0.02;
        let found = music.tapped(&[0, 1, 2, 4, 5, 6].map(tap)).unwrap();
        assert!((found.bpm() * step - 117.0).abs() < 0.1, "{} in steps of {step}", found.bpm());
        let beat = found.at(0.7 + period * first);
        assert!((beat - beat.round()).abs() < 0.05, "{beat} from {first}");
    }
    assert!([&[][..], &[1.0], &[2.0, 1.0], &[1.0, 1.02]].iter().all(|taps| music.tapped(taps).is_none()));
}

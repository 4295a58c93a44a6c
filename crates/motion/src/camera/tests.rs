use std::fmt::Write;

use model::{Place, Scene};
use num_complex::Complex64;
use rug::Float;

use super::*;
use crate::Camera;

fn read(text: &str) -> Scene {
    script::read(text).unwrap().scene
}

/// From the centre of `frame` to that of `other`, in frame heights.
fn offset(frame: &View, other: &View) -> Complex64 {
    let part = |to: &Float, from: &Float| (Float::with_val(64, to - from) / frame.zoom.height()).to_f64();
    Complex64::new(part(&other.re, &frame.re), part(&other.im, &frame.im))
}

/// Pan across, pan up, zoom and rotation, each a second.
fn velocity(camera: &Camera, from: f64, to: f64) -> [f64; 4] {
    let (old, new) = (camera.view(from), camera.view(to));
    let pan = offset(&old, &new);
    [pan.re, pan.im, new.zoom.log2() - old.zoom.log2(), (new.rotation - old.rotation).to_radians()]
        .map(|change| change / (to - from))
}

/// Dives, pans, turns on the spot and fly-overs, to 1e400 and beyond.
fn random_keyframes(random: &mut fastrand::Rng) -> Vec<String> {
    let mut view = Place::whole_set().view().unwrap();
    let mut tables = vec!["[[keyframe]]\n".to_string()];
    for _ in 0..random.usize(2..7) {
        let away = [0.0, 0.4, 3.0, 1e20][random.usize(..4)];
        for part in [&mut view.re, &mut view.im] {
            let most = Float::with_val(53, view.zoom.height() * away).min(&Float::with_val(53, 1));
            let step: Float = most * (random.f64() - 0.5);
            *part = Float::with_val(10_000, &*part + &step);
        }
        let depth = view.zoom.log2() + [0.5, 5.0, -5.0, 60.0, 1400.0][random.usize(..5)];
        view.zoom = Zoom::from_log2(depth.abs());
        view.rotation += f64::from(random.i8(-1..=1)) * 100.0;
        let mut table = format!("[[keyframe]]\n{}", Place::of(&view));
        let speed = random.u8(1..6);
        let ease = random.u8(1..4);
        let hold = random.u8(..4) / 3;
        writeln!(table, "speed = {speed}\nease = {ease}\nhold = {hold}").unwrap();
        tables.push(table);
    }
    tables
}

#[test]
fn random_scenes_meet_their_keyframes_without_a_jolt() {
    const STEP: f64 = 1e-5;
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let text = random_keyframes(&mut random).concat();
        let scene = read(&text);
        let camera = Camera::of(&scene);
        let mut times: Vec<f64> = (0..20).map(|_| random.f64() * scene.duration()).collect();
        for keyframe in &scene.keyframes {
            assert_eq!(camera.view(keyframe.time), keyframe.view);
            assert_eq!(camera.view(keyframe.time + keyframe.hold / 2.0), keyframe.view);
            times.extend([keyframe.time, keyframe.departure()]);
        }
        for time in times {
            let (before, after) =
                (velocity(&camera, time - STEP, time), velocity(&camera, time, time + STEP));
            let jolt = before.iter().zip(after).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
            assert!(jolt < 0.05, "at {time} s, from {before:?} to {after:?}:\n{text}");
        }
    }
}

#[test]
fn an_edit_to_the_last_keyframe_leaves_the_earlier_legs_alone() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..30 {
        let tables = random_keyframes(&mut random);
        let scene = read(&tables.concat());
        let edited = read(&(tables[..tables.len() - 1].concat() + "[[keyframe]]\nre = 0.3\nzoom = 1e5000"));
        let (old, new) = (Camera::of(&scene), Camera::of(&edited));
        for _ in 0..20 {
            let time = random.f64() * scene.keyframes[tables.len() - 3].time;
            assert_eq!(old.view(time), new.view(time));
        }
    }
}

#[test]
fn a_fast_dive_keeps_its_target_in_sight_after_a_corner() {
    let scene = read(
        "[[keyframe]]\nre = -1\n[[keyframe]]\nzoom = 4e20\nspeed = 12\nease = 5\n\
         [[keyframe]]\nim = 0.4e-20\nzoom = 1e10000\nspeed = 12",
    );
    let camera = Camera::of(&scene);
    let [_, corner, target] = &scene.keyframes[..] else { unreachable!() };
    for step in 0..2000 {
        let time = corner.time + (target.time - corner.time) * (f64::from(step) / 2000.0).powi(4);
        let view = camera.view(time);
        assert!(offset(&view, &target.view).norm() < 0.45, "lost at {time} s");
        assert!(f64::from(view.re.prec()) >= view.zoom.log2() + 64.0);
    }
}

#[test]
fn a_straight_zoom_keeps_its_centre_and_never_overshoots() {
    let scene = read(
        "[[keyframe]]\n[[keyframe]]\nre = 0.1\nzoom = 2\ntime = 10\n[[keyframe]]\nzoom = 1e60\ntime = 20\n\
         [[keyframe]]\nzoom = 2e60\ntime = 30\n[[keyframe]]\nzoom = 1e50\ntime = 33",
    );
    let camera = Camera::of(&scene);
    for step in 1..2300 {
        let time = 10.0 + f64::from(step) / 100.0;
        assert!(offset(&scene.keyframes[3].view, &camera.view(time)).norm() < 1e-15);
        let zooming = velocity(&camera, time - 0.01, time)[2];
        assert!(if time <= 30.0 { zooming >= 0.0 } else { zooming <= 0.0 }, "turns back at {time} s");
    }
}

#[test]
fn a_fly_over_follows_the_half_circle() {
    // Frames 4e-30 tall, 1 apart: the circle's radius in (2u, w) is 1, so the top frame is 1 tall.
    let scene = read("[[keyframe]]\nre = -1\nzoom = 1e30\n[[keyframe]]\nre = 0");
    let top = Camera::of(&scene).view(scene.duration() / 2.0);
    assert!((top.re.to_f64() + 0.5).abs() < 1e-9 && (top.zoom.log2() - 2.0).abs() < 1e-9);
    assert!((scene.duration() - 2.0 * (2.0 / 4e-30_f64).log2()).abs() < 1e-9);
}

#[test]
fn a_pan_is_as_long_as_it_looks() {
    let seconds = |keys: &str| {
        let text = format!("[[keyframe]]\nre = 0\nzoom = 100\n{keys}");
        read(&text).duration()
    };
    let plain = seconds("[[keyframe]]\nre = 0.04");
    assert!((seconds("stretch = 8\n[[keyframe]]\nre = 0.32") - plain).abs() < 1e-9);
    assert!((seconds("stretch = 8\n[[keyframe]]\nim = 0.005") - plain).abs() < 1e-9);
}

#[test]
fn changes_of_pace_keep_every_arrival_and_make_no_jolt() {
    const STEP: f64 = 1e-4;
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..30 {
        let mut text = random_keyframes(&mut random).concat();
        let plain = read(&text);
        for _ in 0..3 {
            let time = random.f64() * plain.duration();
            let pace = 0.2 + 3.0 * random.f64();
            let zoom = Camera::of(&plain).view(time).zoom;
            writeln!(
                text,
                "[[cue]]\ntime = {time}\npace = {pace}\n[[cue]]\nzoom = '{zoom}'\npace = {}",
                1.0 / pace
            )
            .unwrap();
        }
        let scene = read(&text);
        let camera = Camera::of(&scene);
        for keyframe in &scene.keyframes[1..] {
            let time = keyframe.time;
            let arriving = camera.view(keyframe.time - 1e-9);
            assert!(
                offset(&keyframe.view, &arriving).norm()
                    + (arriving.zoom.log2() - keyframe.view.zoom.log2()).abs()
                    < 1e-5
            );
            let [before, after] = [time - STEP, time + STEP].map(|time| camera.pace(time));
            assert!((before - after).abs() < 0.05 + 0.02 * before, "{before} and {after}\n{text}");
        }
    }
}

#[test]
fn a_new_spin_cuts_short_the_fade_to_the_last() {
    let cues = "[[cue]]\ntime = 1\nspin = 100\nfade = 20\n[[cue]]\ntime = 2\nspin = 0\nfade = 0";
    let camera = Camera::of(&read(&format!("[[keyframe]]\nhold = 30\n{cues}")));
    assert_eq!([2.0, 3.0, 25.0].map(|time| camera.view(time).rotation), [50.0; 3]);
}

#[test]
fn a_zoom_is_found_on_the_first_leg_that_passes_it() {
    let keyframes = [(0, 8), (1, 16), (2, 2), (3, 64), (4, 4)];
    let text = keyframes.map(|(time, zoom)| format!("[[keyframe]]\ntime = {time}\nzoom = {zoom}\n")).concat();
    let camera = Camera::of(&read(&text));
    let leg = |zoom: &str| camera.time_of(zoom.parse().unwrap()).map(|time| time.ceil() as u8);
    assert_eq!(
        ["12", "16.001", "3", "32", "65", "1.9"].map(leg),
        [Some(1), Some(1), Some(2), Some(3), None, None]
    );
}

#[test]
fn a_spin_that_is_an_expression_turns_by_its_integral() {
    let scene =
        read("[camera]\nspin = '6 * time'\n[[keyframe]]\nhold = 10\n[[cue]]\ntime = 4\nfade = 0\nspin = -2");
    let camera = Camera::of(&scene);
    for (time, degrees) in [(0.0, 0.0), (1.234, 3.0 * 1.234 * 1.234), (4.0, 48.0), (9.0, 38.0)] {
        assert!(
            (camera.view(time).rotation - degrees).abs() < 1e-3,
            "{} at {time}",
            camera.view(time).rotation
        );
    }
}

#[test]
fn a_cruise_lasts_and_leaves_the_arrival_alone() {
    let dive = "[[keyframe]]\nease = 0\n[[keyframe]]\nzoom = 1024\ntime = 6\nease = 0\n";
    let camera = Camera::of(&read(&format!("{dive}[[cue]]\ntime = 4\nfade = 0\ncruise = 3")));
    for (time, depth) in [(2.0, 2.0), (5.0, 7.0), (6.0, 10.0)] {
        assert!((camera.view(time).zoom.log2() - depth).abs() < 0.02, "{} at {time}", camera.view(time).zoom);
    }
}

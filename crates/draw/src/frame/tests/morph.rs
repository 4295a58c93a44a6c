//! Frames of a Julia set whose constant moves.

use base::key::KeyHasher;

use super::{decibels, renderer, scene};
use crate::frame::FilmRenderer;
use crate::frame::{Finding, Options, Trial, verify};
use model::{Film, Transition};

const START: &str = "julia = [-0.8, 0.156]\nzoom = 1.5";

#[test]
fn a_frame_on_the_way_is_the_julia_set_of_the_constant_between() {
    let limit = "[fractal]\niterations = 500";
    let morph = renderer(&scene(limit, &[START, "julia = [-0.7, 0.27]\ntime = 2"]), None);
    let fixed = renderer(&scene(limit, &["julia = [-0.75, 0.213]\nzoom = 1.5"]), None);
    let [moving, still] = [morph.counts(1.0).unwrap(), fixed.counts(0.0).unwrap()];
    assert!(moving.iter().zip(still).all(|(&a, b)| a == b || (a - b).abs() < 1e-3));
    let frames: Vec<_> = morph.frames(18..22).map(Result::unwrap).collect();
    assert!(frames[2] == morph.still(1.0).unwrap() && decibels(&frames[0], &frames[3]) < 30.0);
}

#[test]
fn deep_frames_of_a_moving_constant_are_right() {
    // Beside the fixed point 1.5, which repels. It moves by half as much as the constant.
    let start = "julia = [-0.75, 0]\nre = 1.5\nzoom = 1e400";
    let end = format!("julia = ['-0.75', '0.{}3']\ntime = 2", "0".repeat(399));
    let scene = scene("[fractal]\niterations = 3000", &[start, &end]);
    let trial = Trial { frames: 3, pixels: 4, seed: 1, judge: Default::default() };
    assert_eq!(
        Finding::failure(
            &verify(&Film::of(scene.clone(), Transition::CUT), &Options::default(), trial).unwrap()
        ),
        None
    );
    let renderer = renderer(&scene, None);
    let [early, late] = [0.5, 1.5].map(|time| renderer.counts(time).unwrap());
    assert!(early.iter().zip(late).filter(|&(a, b)| (a - b).abs() > 0.1).count() > early.len() / 2);
}

#[test]
fn frames_share_samples_where_the_constant_rests() {
    let samples = |seconds: u64| {
        let path = [START, "julia = [-0.7, 0.27]\ntime = 1", &format!("zoom = 6\ntime = {}", 1 + seconds)];
        let renderer = renderer(&scene("", &path), None);
        renderer.frames(20..21 + 20 * seconds).for_each(|frame| drop(frame.unwrap()));
        renderer.stats().samples
    };
    assert_eq!(samples(2), samples(4));
}

#[test]
fn an_edit_of_one_constant_leaves_the_keys_of_distant_frames() {
    let keys = |last: &str| {
        let last = format!("julia = [-0.7, {last}]\ntime = 4");
        let path = ["julia = [-0.8, 0.156]\nzoom = 1e6", "julia = [-0.7, 0.27]\ntime = 2\nhold = 1", &last];
        let film = Film::of(scene("[fractal]\niterations = 500", &path), Transition::CUT);
        let renderer = FilmRenderer::new(&film, &Options::default());
        let renderer = renderer.reel(film.at_frame(0)).unwrap();
        [0..60, 60..80].map(|frames| {
            let mut key = KeyHasher::new("test", 1);
            renderer.add_frames(frames, &mut key);
            key.finish()
        })
    };
    let (old, new) = (keys("0.3"), keys("0.31"));
    assert!(old[0] == new[0] && old[1] != new[1]);
}

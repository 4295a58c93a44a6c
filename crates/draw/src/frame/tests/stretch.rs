//! Frames with a stretch.

use motion::Camera;
use picture::Picture;
use rug::Float;

use super::{PLACE, decibels, renderer, scene};
use crate::frame::{Finding, Options, Trial, verify};
use model::{Film, Transition};

/// From an example of Fraktaler 3, whose own stretch is 23.22 at 110.79 degrees.
const HYBRID: &str = "[fractal]\nformula = ['sqr add', 'absy sqr add']\niterations = 131072";
const SKEWED: &str =
    "re = 0.216369453769794830101708169855704878\nim = 0.546207922452972406074398692990483065
    zoom = 6.66e23\nrotation = 69.384";

#[test]
fn a_pixel_shows_the_point_that_the_manual_gives() {
    let keys = "re = -1.762\nim = -0.028\nzoom = 40\nrotation = 25\nstretch = 3\nstretch_angle = 140";
    let scene = scene("[fractal]\nformula = 'burning-ship'\niterations = 30\nflip = true", &[keys]);
    let counts = renderer(&scene, None).counts(0.0).unwrap();
    let turned = |[x, y]: [f64; 2], degrees: f64| {
        let (sin, cos) = degrees.to_radians().sin_cos();
        [x * cos - y * sin, x * sin + y * cos]
    };
    let mut escaped = 0;
    for at in (0..200 * 120).step_by(97) {
        let pixel = [(at % 200) as f64 + 0.5 - 100.0, (at / 200) as f64 + 0.5 - 60.0];
        let [along, across] = turned(pixel.map(|part| part * 4.0 / (40.0 * 120.0)), 25.0 - 140.0);
        let [right, up] = turned([along * 3.0, across / 3.0], 140.0);
        let (mut x, mut y) = (Float::new(200), Float::new(200));
        let count = (1..=30).find_map(|n| {
            let product = (x.clone() * &y).abs();
            x = x.clone().square() - y.clone().square() + (-1.762 + right);
            y = product * 2u32 + (-0.028 + up);
            let size = x.to_f64().hypot(y.to_f64());
            (size >= 256.0).then(|| f64::from(n) - size.log2().log2())
        });
        escaped += usize::from(count.is_some());
        assert!(
            count.map_or(counts[at].is_infinite(), |count| (count - counts[at]).abs() < 1e-3),
            "pixel {at}"
        );
    }
    assert!(escaped > 100);
}

#[test]
fn samples_lie_where_frames_show_them_up_to_the_limit() {
    let deep = format!("{PLACE}\nzoom = 1e14\n");
    let skewed = format!("{SKEWED}\nstretch_angle = 110.79\n");
    let cases = [
        ("", "re = -1.3\nzoom = 9\n", "stretch = 2", "stretch = 0.4"),
        ("", "re = -1.3\nzoom = 9\n", "stretch = 2\nstretch_angle = 30", "hold = 1"),
        ("", &deep, "stretch = 1e5\nstretch_angle = 31", "stretch = 3e4"),
        (HYBRID, &skewed, "stretch = 15", "stretch = 30\nstretch_angle = 110.9"),
    ];
    for (tables, place, start, end) in cases {
        let scene = scene(tables, &[&format!("{place}{start}"), &format!("{end}\ntime = 9")]);
        for direct in [None, Some(1)] {
            let trial = Trial { frames: 4, pixels: 4, seed: 1, judge: Default::default() };
            let findings = verify(
                &Film::of(scene.clone(), Transition::CUT),
                &Options { direct, ..Options::default() },
                trial,
            )
            .unwrap();
            assert_eq!(Finding::failure(&findings), None, "{start} {direct:?}");
        }
    }
}

#[test]
fn the_pyramid_follows_a_changing_stretch_with_its_lines_and_light() {
    let looks = ["", "[look]\nrelief = 1\nlines = 20", "[look]\ncolouring = 'distance'\ndensity = 4"];
    let start = format!("{PLACE}\nzoom = 3e4\nrotation = 50\nstretch = 1.5\nstretch_angle = 20");
    for look in looks {
        let scene = scene(look, &[&start, "stretch_angle = 38\ntime = 10"]);
        let renderers = [None, Some(4), Some(25)].map(|direct| renderer(&scene, direct));
        for time in [2.4, 5.0, 6.5] {
            let [reused, four, truth] = renderers.each_ref().map(|it| it.still(time).unwrap());
            let (reused, four) = (decibels(&reused, &truth), decibels(&four, &truth));
            assert!(reused > four - 2.0, "{reused:.1} and {four:.1} dB at {time} s, {look:?}");
        }
    }
}

#[test]
fn a_change_of_lattice_shares_samples_and_does_not_pop() {
    let start = format!("{PLACE}\nzoom = 3e4\nstretch_angle = 20");
    let film = |seconds: u64| {
        let renderer = renderer(&scene("", &[&start, &format!("stretch = 1.3\ntime = {seconds}")]), None);
        let frames: Vec<Picture> = renderer.frames(0..20 * seconds + 1).map(Result::unwrap).collect();
        assert!(frames[10 * seconds as usize] == renderer.still(seconds as f64 / 2.0).unwrap());
        (frames, renderer.stats().samples)
    };
    let ((_, few), (frames, many)) = (film(5), film(20));
    assert_eq!(few, many);
    let mut changes: Vec<f64> = frames.windows(2).map(|pair| decibels(&pair[0], &pair[1])).collect();
    changes.sort_by(f64::total_cmp);
    assert!(
        changes[0] > changes[changes.len() / 2] - 3.0,
        "{:.1} dB against {:.1}",
        changes[0],
        changes[200]
    );
}

#[test]
fn the_automatic_stretch_follows_a_dive_to_that_of_its_place() {
    let scene = scene(&format!("{HYBRID}\nstretch = 'auto'"), &["", SKEWED]);
    let camera = Camera::of(&scene);
    let stretches: Vec<_> =
        (0..=scene.frame_count()).map(|frame| camera.view(scene.time_of(frame)).stretch).collect();
    let known = engine::Stretch { factor: 23.221, degrees: 110.7926 };
    assert!(stretches[0].is_none() && stretches[stretches.len() - 1].doublings_to(known) < 0.05);
    let steps: Vec<_> = stretches.windows(2).map(|pair| pair[0].doublings_to(pair[1])).collect();
    assert!(steps.windows(2).all(|pair| pair[0] < 0.15 && (pair[0] - pair[1]).abs() < 0.01));
    // At a zoom of 8000 the frame shows a minibrot from outside, and the skew within it must not count yet.
    let is_shallow = |frame: &usize| camera.view(scene.time_of(*frame)).zoom.log2() < 13.0;
    assert!((0..stretches.len()).take_while(is_shallow).all(|frame| stretches[frame].factor < 1.3));
}

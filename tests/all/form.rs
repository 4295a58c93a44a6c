//! The form of dense shapes, dust, tiles, and what reads the screen or a picture.

use image::RgbImage;

use crate::common::{Desk, mean_difference, noise_png};

/// An embedded Julia set in the middle of open ground.
pub const JULIA_SET: &str =
    "[[keyframe]]\nre = -0.93796025528923325627843\nim = -0.3050348386190780740605\nzoom = 1e11\n";

fn preview(tables: &str, options: &str) -> RgbImage {
    Desk::new(&format!("[video]\nsize = '192x108'\n{tables}")).preview(options)
}

/// The mean green of some columns and rows.
pub fn mean(picture: &RgbImage, columns: std::ops::Range<u32>, rows: std::ops::Range<u32>) -> f64 {
    let len = columns.len() * rows.len();
    rows.flat_map(|y| columns.clone().map(move |x| f64::from(picture[(x, y)][1]))).sum::<f64>() / len as f64
}

/// The root mean square of the step in green from a pixel to the next.
pub fn grain(picture: &RgbImage, rows: std::ops::Range<u32>) -> f64 {
    let step = |(x, y): (u32, u32)| f64::from(picture[(x, y)][1].abs_diff(picture[(x - 1, y)][1])).powi(2);
    let steps = Vec::from_iter(rows.flat_map(|y| (1..picture.width()).map(move |x| (x, y))).map(step));
    (steps.iter().sum::<f64>() / steps.len() as f64).sqrt()
}

#[test]
fn a_dense_shape_is_bright_towards_the_light_and_casts_its_shadow_away() {
    let tilt = |keys: &str, options: &str| {
        let picture = preview(&format!("[look]\npalette = ['#999']\n{keys}\n{JULIA_SET}"), options);
        mean(&picture, 99..112, 44..64) - mean(&picture, 80..93, 44..64)
    };
    assert_eq!(tilt("", ""), 0.0);
    for (key, options) in [("form", ""), ("shadow", ""), ("form", "--direct")] {
        let [right, left] = [0, 180].map(|light| tilt(&format!("{key} = 1\nlight = {light}"), options));
        assert!(right > 5.0 && left < -5.0, "{key} {options}: {right}, {left}");
    }
}

#[test]
fn form_is_the_same_at_any_size_with_alpha_and_between_steps() {
    let scene = format!(
        "[video]\nsize = '480x270'\n[look]\nstyle = 'slate'\n{JULIA_SET}ease = 0\n[[keyframe]]\nzoom = 1.3e11\ntime = 1\nease = 0"
    );
    let desk = Desk::new(&scene);
    let own = desk.preview("--frame 21");
    let large = image::imageops::thumbnail(&desk.preview("--frame 21 --size 960x540"), 96, 54);
    let direct = desk.preview("--frame 21 --direct");
    desk.render("-o frames/%02d.png --start 0.3 --end 0.4");
    assert!(desk.picture("frames/21.png") == own);
    desk.render("-o clear.mov --codec prores --preset 4444 --start 0.35 --end 0.4");
    desk.ffmpeg("-i clear.mov -frames:v 1 -update 1 clear.png");
    let clear = desk.picture("clear.png");
    desk.write("scene.toml", scene.replace("[look]", "[look]\nform = 0\nshadow = 0\nocclusion = 0"));
    let flat = mean_difference(&desk.preview("--frame 21"), &own);
    let others = [
        mean_difference(&large, &image::imageops::thumbnail(&own, 96, 54)),
        mean_difference(&direct, &own),
        mean_difference(&clear, &own),
    ];
    assert!(others.iter().all(|other| *other < flat / 2.0), "{others:?}, and {flat} without form");
}

#[test]
fn dust_takes_its_mean_colour() {
    let ship = "[fractal]\nformula = 'burning-ship'\niterations = 20000\n[[keyframe]]\nre = -1.45\nim = -0.1\nzoom = 100\n\
        [look]\ntransfer = 'linear'";
    // Only a look with distances can tell dust.
    let [noisy, calm] = ["", "relief = 0.001"].map(|key| preview(&format!("{ship}\n{key}"), ""));
    assert!(
        grain(&noisy, 0..108) > 15.0 && grain(&calm, 0..108) < grain(&noisy, 0..108) / 2.0,
        "{} {}",
        grain(&noisy, 0..108),
        grain(&calm, 0..108)
    );
    assert!((mean(&noisy, 0..192, 0..108) - mean(&calm, 0..192, 0..108)).abs() < 6.0);
}

#[test]
fn x_and_y_are_the_place_on_screen_however_the_plane_lies() {
    let layer = "[[look.layer]]\nrgb = ['0.5 + x / 4', '0.5 + y / 4', '0']";
    for (tables, keys, options) in [
        ("", "", ""),
        ("", "rotation = 130", ""),
        ("[fractal]\nflip = true", "rotation = 20\nstretch = 3", ""),
        ("[fractal]\nflip = true", "rotation = 20", "--direct"),
    ] {
        let picture = preview(&format!("{tables}\n{layer}\n[[keyframe]]\nre = 50\n{keys}"), options);
        for (x, y, pixel) in picture.enumerate_pixels() {
            let place =
                [f64::from(x) - 95.5, 53.5 - f64::from(y)].map(|pixels| 255.0 * (0.5 + pixels / 54.0 / 4.0));
            assert!(
                (0..2).all(|axis| (f64::from(pixel[axis]) - place[axis]).abs() < 1.5),
                "{pixel:?} at {x}, {y} with {keys} {options}"
            );
        }
    }
}

#[test]
fn a_picture_that_is_finer_than_the_samples_gives_its_mean() {
    let desk = Desk::new(
        "[video]\nsize = '96x54'\n[[look.layer]]\npicture = 'noise.png'\ndensity = 4\n[[keyframe]]\nre = 0.5\nzoom = 40",
    );
    desk.write("noise.png", noise_png(256, "Title", "noise"));
    let picture = desk.preview("");
    // The mean light of random levels is 0.31, which is the level 151.
    assert!(
        grain(&picture, 0..54) < 8.0 && (mean(&picture, 0..96, 0..54) - 151.0).abs() < 4.0,
        "{}",
        grain(&picture, 0..54)
    );
}

#[test]
fn tiles_have_joints_at_each_whole_count_and_across_the_bands() {
    let scene = |colouring| {
        format!(
            "[video]\nsize = '400x400'\n[look]\npalette = ['#fff']\nlines = 6\ncolouring = '{colouring}'\n[[keyframe]]\nre = 0.7\nim = 0.5\nzoom = 12"
        )
    };
    let [bands, tiles] = ["edges", "tiles"].map(|colouring| Desk::new(&scene(colouring)).preview(""));
    let dark = |picture: &RgbImage| Vec::from_iter(picture.pixels().map(|pixel| pixel[1] < 200));
    let (bands, tiles) = (dark(&bands), dark(&tiles));
    let count =
        |holds: fn(bool, bool) -> bool| bands.iter().zip(&tiles).filter(|(a, b)| holds(**a, **b)).count();
    let [both, missed, across] = [count(|a, b| a && b), count(|a, b| a && !b), count(|a, b| !a && b)];
    assert!(
        both > 500 && missed < both / 20 && across > both / 2 && across < 400 * 400 / 5,
        "{both} {missed} {across}"
    );
}

#[test]
fn form_goes_round_a_panorama_without_a_seam() {
    let look = "[look]\npalette = ['#999']\nform = 1\nshadow = 1\nocclusion = 1\nlight = 180";
    let picture = preview(
        &format!("projection = 'equirectangular'\n{look}\n[[keyframe]]\nre = -0.16\nim = 1.035\nzoom = 60"),
        "--size 400x200",
    );
    let step = |left: u32, right: u32| {
        (0..200).map(|y| f64::from(picture[(left, y)][1].abs_diff(picture[(right, y)][1]))).sum::<f64>()
    };
    assert!(step(399, 0) < step(398, 399) + step(0, 1), "{} {} {}", step(399, 0), step(398, 399), step(0, 1));
}

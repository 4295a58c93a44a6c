//! Each colouring against a stored picture. `REWRITE_GOLDEN=1 cargo test --test all golden` stores them anew.

use std::{env, fs, path::Path};

use image::{Rgb, RgbImage, imageops};

use crate::common::Desk;

/// Another CPU rounds otherwise. That moves most pixels by a level at most, and a few at the set's edge by more.
const LEVELS: u8 = 3;
const SHARE_PAST_THEM: f64 = 0.01;
const MEAN_LEVELS: f64 = 0.3;

const VALLEY: &str =
    "[fractal]\niterations = 400\n[[keyframe]]\nre = -0.16\nim = 1.035\nzoom = 60\nrotation = 20\n";
const DEEP: &str = "[[keyframe]]\nre = 0\nim = 1\nzoom = 1e40\n";

fn check(name: &str, scene: &str) {
    let desk = Desk::new(scene);
    desk.run("preview scene.toml --size 128x72 -o actual.png");
    let actual = image::open(desk.path("actual.png")).unwrap().into_rgb8();
    let golden = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/golden/{name}.png"));
    if env::var_os("REWRITE_GOLDEN").is_some_and(|value| value == "1") {
        return actual.save(golden).unwrap();
    }
    let expected = image::open(&golden).unwrap_or_else(|cause| panic!("{golden:?}: {cause}")).into_rgb8();
    let (width, height) = actual.dimensions();
    assert_eq!(expected.dimensions(), (width, height));
    let difference = RgbImage::from_fn(width, height, |x, y| {
        Rgb(std::array::from_fn(|channel| expected[(x, y)][channel].abs_diff(actual[(x, y)][channel])))
    });
    let past = difference.pixels().filter(|pixel| pixel.0.iter().any(|&levels| levels > LEVELS)).count();
    let share = past as f64 / f64::from(width * height);
    let mean = difference.iter().map(|&levels| f64::from(levels)).sum::<f64>() / difference.len() as f64;
    if share <= SHARE_PAST_THEM && mean <= MEAN_LEVELS {
        return;
    }
    let mut sheet = RgbImage::new(3 * width, height);
    let amplified = difference.iter().map(|it| it.saturating_mul(8)).collect();
    let amplified = RgbImage::from_raw(width, height, amplified).unwrap();
    for (column, picture) in (0..).zip([expected, actual, amplified]) {
        imageops::replace(&mut sheet, &picture, column * i64::from(width), 0);
    }
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("golden");
    let path = folder.join(format!("{name}.png"));
    fs::create_dir_all(folder).unwrap();
    sheet.save(&path).unwrap();
    panic!(
        "{past} pixels differ, by {mean:.2} levels on average; {path:?} shows expected, actual and difference × 8"
    );
}

macro_rules! golden {
    ($($name:ident: $tables:literal, $place:expr;)+) => {$(
        #[test]
        fn $name() {
            check(stringify!($name), &format!("{}\n{}", $tables, $place));
        }
    )+};
}

golden! {
    smooth: "", VALLEY;
    smooth_deep: "", DEEP;
    level_set: "look.colouring = 'level-set'", VALLEY;
    monochrome: "look.colouring = 'monochrome'", VALLEY;
    grey: "look = { colouring = 'grey', density = 4 }", VALLEY;
    potential: "look.colouring = 'potential'", VALLEY;
    decomposition: "look = { colouring = 'decomposition', arity = 3 }", VALLEY;
    distance: "look.colouring = 'distance'", VALLEY;
    edges: "look = { colouring = 'edges', lines = 12 }", VALLEY;
    relief_and_lines: "look = { relief = 0.8, lines = 8 }", VALLEY;
    landscape: "[landscape]", VALLEY;
    landscape_horizon: "look.colouring = 'level-set'\nlandscape = { tilt = 76, sun = 15, sky = '#f2c49b' }", VALLEY;
    landscape_deep: "look.light = 30\nlandscape.height = 0.5", DEEP;
}

//! Landscapes with a `ground`.

use image::RgbImage;

use crate::{
    common::{Desk, mean_difference},
    form::{JULIA_SET, grain, mean},
};

fn scene(look: &str, landscape: &str) -> String {
    format!(
        "[video]\nsize = '160x90'\nfps = 20\n[look]\n{look}\n[landscape]\n{landscape}\n{JULIA_SET}hold = 3\n"
    )
}

fn preview(look: &str, landscape: &str) -> RgbImage {
    Desk::new(&scene(look, landscape)).preview("")
}

/// The first row from the top that is not the sky of `#f00`, in a column.
fn skyline(picture: &RgbImage, column: u32) -> u32 {
    (0..picture.height()).find(|&y| picture[(column, y)][1] > picture[(column, y)][0]).unwrap()
}

#[test]
fn a_cue_lifts_it_out_of_the_flat_frame_without_a_jump_and_shards_and_previews_agree() {
    let flight = scene("style = 'porcelain'", "ground = 'ridges'\ntilt = 0")
        + "[[cue]]\ntime = 0.2\nfade = 2.5\nlandscape = { tilt = 65, bank = '3 * time', blur = 30 }";
    let desk = Desk::new(&flight);
    desk.render("-o frames/%02d.png");
    let frames = Vec::from_iter((0..60).map(|frame| desk.picture(&format!("frames/{frame:02}.png"))));
    assert!(frames[40] == desk.preview("--frame 40"));
    let changes = Vec::from_iter(frames.windows(2).map(|pair| mean_difference(&pair[0], &pair[1])));
    assert!(changes[4] < 0.1 && changes[10] > 1.0, "{changes:?}");
    assert!(changes.windows(3).all(|three| three[1] < three[0] + three[2] + 0.01), "{changes:?}");

    desk.render("-o whole.y4m");
    desk.render("-o shared.y4m --shard 2/2");
    assert!(desk.render("-o shared.y4m --keep-parts")["frames_reused"].as_u64().unwrap() > 0);
    assert!(desk.read("whole.y4m") == desk.read("shared.y4m"));
    desk.write("scene.toml", flight.replace("3 * time", "2 * time"));
    assert_eq!(desk.render("-o shared.y4m --force")["frames_reused"], 0);

    desk.write("scene.toml", format!("[video]\nsize = '160x90'\n[look]\nstyle = 'porcelain'\n{JULIA_SET}"));
    assert!(frames[2] == desk.preview(""));
}

#[test]
fn one_ground_gives_way_to_another_without_a_cut() {
    let desk = Desk::new(
        &(scene("style = 'slate'", "ground = 'ridges'") + "[[cue]]\ntime = 1\nlandscape.ground = 'canyons'"),
    );
    let [before, early, late, after] =
        ["1", "1.499", "1.501", "2"].map(|time| desk.preview(&format!("--time {time}")));
    assert!(mean_difference(&early, &late) < mean_difference(&before, &after) / 10.0);
}

#[test]
fn a_bank_turns_the_horizon_by_its_angle() {
    for bank in [0.0_f64, 8.0, -15.0] {
        let picture = preview(
            "palette = ['#0f0']",
            &format!("ground = '0'\ntilt = 80\nhaze = 0\nsky = '#f00'\nbank = {bank}"),
        );
        let rise = f64::from(skyline(&picture, 20)) - f64::from(skyline(&picture, 140));
        assert!((rise - 120.0 * bank.to_radians().tan()).abs() < 2.0, "{rise} at {bank}");
    }
}

#[test]
fn the_ground_takes_its_height_from_its_source() {
    let of = |ground: &str| {
        preview(
            "palette = ['#0f0']",
            &format!("ground = '{ground}'\ntilt = 80\nheight = 1\nhaze = 0\nsky = '#f00'"),
        )
    };
    let slope = of("0.5 + x / 8");
    assert!(skyline(&slope, 10) > skyline(&slope, 150) + 5);
    // The sun is on the left and ahead, so a dense shape's right is in the shade if it stands out, and lit if it is sunk.
    let tilt = |ground: &str| {
        let picture =
            preview("palette = ['#999']\nlight = 180", &format!("ground = '{ground}'\ntilt = 25\nsun = 20"));
        mean(&picture, 68..78, 38..56) - mean(&picture, 82..92, 38..56)
    };
    assert!(tilt("ridges") > 5.0 && tilt("canyons") < -5.0, "{} {}", tilt("ridges"), tilt("canyons"));
}

#[test]
fn metal_mirrors_the_sky_of_the_environment() {
    let warmth = |look: &str, environment: &str| {
        let picture = preview(
            &format!("palette = ['#ccc']\n{look}\nenvironment = '{environment}'"),
            "ground = '0'\ntilt = 75\nhaze = 0",
        );
        [(80, 16), (80, 50)].map(|at| i32::from(picture[at][0]) - i32::from(picture[at][2]))
    };
    let metal = "metal = 1\nreflection = 1";
    let ([day, by_day], [dusk, at_dusk]) = (warmth(metal, "sky"), warmth(metal, "sunset"));
    let plaster = warmth("cavity = 0", "sunset")[1] - warmth("cavity = 0", "sky")[1];
    assert!(day < -20 && dusk > 20, "{day} {dusk}");
    assert!(at_dusk - by_day > plaster + 5, "{at_dusk} {by_day} {plaster}");
}

#[test]
fn blur_softens_the_near_ground_and_leaves_the_middle() {
    let [sharp, soft] = [0, 40].map(|blur| {
        Desk::new(&scene(
            "style = 'enamel'",
            &format!("ground = 'ridges'\nheight = 0\ntilt = 70\nblur = {blur}"),
        ))
        .preview("--size 480x270")
    });
    assert!(grain(&soft, 240..270) < 0.6 * grain(&sharp, 240..270));
    assert_eq!(grain(&soft, 130..140), grain(&sharp, 130..140));
}

#[test]
fn any_shape_and_setting_can_be_flown() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..12 {
        let mut one = |all: &[&'static str]| all[random.usize(..all.len())];
        let landscape = format!(
            "ground = '{}'\ntilt = {}\nbank = {}\nheight = {}\nblur = 40",
            one(&["ridges", "canyons", "count", "stripes"]),
            one(&["1e-9", "24", "60", "80"]),
            one(&["-20", "1e-9", "20"]),
            one(&["0", "1"])
        );
        let size = one(&["1x1", "300x3", "3x200", "97x61"]);
        let picture = Desk::new(&scene("style = 'gilt'", &landscape)).preview(&format!("--size {size}"));
        assert!(picture.iter().any(|&level| level > 0), "{size} {landscape}");
    }
}

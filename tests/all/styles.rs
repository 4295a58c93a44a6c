//! The built-in styles, and the looks of other programs.

use std::collections::HashSet;

use image::{RgbImage, imageops::crop_imm};

use crate::{
    common::{Desk, mean_difference, small_dive},
    layers::{ONE_SAMPLE, VALLEY},
};

fn names(desk: &Desk) -> Vec<String> {
    serde_json::from_slice(&desk.run("styles --json").stdout).unwrap()
}

#[test]
fn a_printed_style_paints_what_its_name_does_and_unlike_any_other() {
    let desk = Desk::new("");
    let mut seen = Vec::<RgbImage>::new();
    for name in names(&desk) {
        desk.write("scene.toml", format!("{VALLEY}[look]\nstyle = '{}'", name.to_uppercase()));
        let picture = desk.preview("");
        desk.write(
            "scene.toml",
            [VALLEY.as_bytes(), &desk.run(&format!("styles --print {name}")).stdout].concat(),
        );
        assert!(desk.preview("") == picture, "{name}");
        assert!(seen.iter().all(|other| mean_difference(other, &picture) > 10.0), "{name}");
        seen.push(picture);
    }
    assert!(seen.len() >= 16);
    desk.write("scene.toml", format!("{VALLEY}[look]\nstyle = 'crome'"));
    desk.refuses("check scene.toml", &["scene.toml:10", "did you mean `chrome`"]);
}

#[test]
fn the_sheet_shows_the_frame_in_each_style() {
    let desk = Desk::new(&small_dive(2.0));
    desk.run("styles scene.toml --time 1");
    let cell = crop_imm(&desk.picture("scene.styles.png"), 166, 24, 96, 64).to_image();
    desk.write("scene.toml", small_dive(2.0) + &format!("[look]\nstyle = '{}'", names(&desk)[1]));
    assert!(mean_difference(&cell, &desk.preview("--time 1")) < 1.0);
}

#[test]
fn every_style_suits_a_formula_with_folds() {
    let desk = Desk::new("[video]\nsize = '64x36'\n[fractal]\nformula = 'burning-ship'\n[[keyframe]]");
    desk.run("styles scene.toml");
    let sheet = desk.picture("scene.styles.png");
    let counts = desk.counts("");
    for (index, name) in (0..).zip(names(&desk)) {
        let cell = crop_imm(&sheet, 24 + index % 4 * 142, 24 + index / 4 * 80, 64, 36).to_image();
        // A value that a fold has made no number would paint all that escapes alike.
        let escaped = cell.pixels().zip(&counts).filter(|(_, count)| count.is_finite());
        let colours: HashSet<_> = escaped.map(|(pixel, _)| pixel).collect();
        assert!(colours.len() > 100, "{name} has {} colours", colours.len());
    }
}

/// Sets each escaped sample's red beside what `red` makes of its count, and returns the share that agrees.
fn agreement(desk: &Desk, red: impl Fn(f64) -> f64) -> f64 {
    let picture = desk.preview(ONE_SAMPLE);
    let counts = desk.counts("");
    let escaped = || picture.pixels().zip(&counts).filter(|(_, count)| count.is_finite());
    escaped().filter(|(pixel, count)| (f64::from(pixel[0]) - red(**count)).abs() < 2.5).count() as f64
        / escaped().count() as f64
}

#[test]
fn a_kalles_fraktaler_file_gives_its_colours_and_warns_of_its_shader() {
    let desk = Desk::new("");
    let file = "Re: -0.16\r\nIm: 1.035\r\nZoom: 60\r\nIterations: 400\r\nRotateAngle: 0\r\nIterDiv: 0.01\r\n\
                ColorMethod: 1\r\nColorOffset: 100\r\nColors: 0,0,0,0,0,200,\r\nInteriorColor: 30,20,10,\r\n\
                UseOpenGL: 1\r\nGLSL: vec3 colour() { return vec3(1.0); }\r\n";
    desk.write("mine.kfr", file);
    let warnings = desk.said("init new.toml --from mine.kfr");
    assert_eq!(warnings.matches("shader").count(), 1, "{warnings}");
    assert!(desk.text("new.toml").contains("[look]\nfrom = \"mine.kfr\"\n"));

    desk.write("scene.toml", format!("{VALLEY}[look]\nfrom = 'mine.kfr'"));
    let entry = |count: f64| (count + 10_000f64.log2().log2()).sqrt() / 0.01 + 100.0;
    assert!(
        agreement(&desk, |count| 100.0 - 100.0 * (entry(count) / 1024.0 * std::f64::consts::TAU).cos())
            > 0.99
    );
    assert!(desk.preview(ONE_SAMPLE).pixels().any(|pixel| pixel.0 == [10, 20, 30]));
}

#[test]
fn a_fractint_entrys_first_colour_is_not_in_the_cycle() {
    let desk = Desk::new(&format!("{VALLEY}[look]\nfrom = 'mine.par'\nentry = 'Two'"));
    // Colour 0 is red, and so is every second one from 1 on.
    let colours = "z00".to_owned() + &"z00000".repeat(127) + "z00";
    desk.write(
        "mine.par",
        format!("One {{ type=mandel }}\nTwo {{ type=mandel inside=2 colors={colours} }}\n"),
    );
    let is_red = |count: f64| (count.floor().max(1.0) - 1.0) % 255.0 % 2.0 == 0.0;
    assert!(agreement(&desk, |count| if is_red(count) { 254.0 } else { 0.0 }) > 0.99);
}

//! The drawing methods, the arithmetics, mirroring, and `verify`.

use image::RgbImage;

use crate::common::Desk;

const WHOLE_SET: &str = "[video]\nsize = '240x135'\n[fractal]\niterations = 300\n[[keyframe]]\nzoom = 1.4\n";
const DEEP: &str = "[video]\nsize = '48x27'\n[[keyframe]]\nre = 0\nim = 1\n[[keyframe]]\nzoom = 1e20\n";

/// The share of pixels that differ visibly.
fn differing(a: &RgbImage, b: &RgbImage) -> f64 {
    let differ = a.pixels().zip(b.pixels()).filter(|(a, b)| (0..3).any(|at| a[at].abs_diff(b[at]) > 2));
    differ.count() as f64 / a.pixels().len() as f64
}

#[test]
fn every_method_draws_what_scan_draws() {
    for colouring in ["smooth", "level-set", "monochrome", "edges"] {
        let desk = Desk::new(&format!("[look]\ncolouring = '{colouring}'\n{WHOLE_SET}"));
        let scanned = desk.preview("--direct --samples 1 --engine scan");
        for engine in ["auto", "soi", "interleave", "tesseral", "boundary"] {
            let share =
                differing(&desk.preview(&format!("--direct --samples 1 --engine {engine}")), &scanned);
            assert!(share <= 0.0005, "{engine} with {colouring}: {share}");
        }
    }
}

#[test]
fn saved_counts_keep_their_fractions_under_a_banded_look() {
    let desk = Desk::new(&format!("[look]\ncolouring = 'level-set'\n{DEEP}"));
    let scanned = desk.counts("--engine scan");
    for options in ["--engine tesseral", "--engine boundary", "--arithmetic fixed128", "--arithmetic rug"] {
        assert!(desk.counts(options).iter().zip(&scanned).all(|(a, b)| (a - b).abs() < 0.1), "{options}");
    }
}

#[test]
fn mirrored_and_unmirrored_frames_agree() {
    let scene = |im: &str| Desk::new(&format!("[look]\nrelief = 1\n{WHOLE_SET}im = {im}\n"));
    let mirrored = scene("0");
    // A hair off the axis, a frame on its own is not mirrored.
    let direct = "--direct --engine scan";
    assert!(differing(&mirrored.preview(direct), &scene("1e-30").preview(direct)) < 0.0005);
    // The pyramid mirrors its tiles wherever the camera is. So its lower half is judged by a frame on its own,
    // and must be as near to that as the upper half.
    let aside = scene("0.01");
    let tiled = aside.preview("--quality best");
    let truth = aside.preview("--direct --samples 16");
    let errors: Vec<f64> = tiled.iter().zip(truth.iter()).map(|(a, b)| f64::from(a.abs_diff(*b))).collect();
    let (upper, lower) = errors.split_at(errors.len() / 2);
    let [upper, lower] = [upper, lower].map(|half| half.iter().sum::<f64>() / half.len() as f64);
    assert!(upper < 1.5 && lower < 1.3 * upper, "{upper} above, {lower} below");
}

#[test]
fn what_an_arithmetic_cannot_do_is_refused_before_any_work() {
    let desk = Desk::new(&DEEP.replace("1e20", "1.1e30"));
    for command in ["render", "preview", "verify"] {
        desk.refuses(
            &format!("{command} scene.toml --arithmetic fixed128"),
            &["scene.toml:6", "fixed128", "1e30"],
        );
    }
    desk.refuses("preview scene.toml --arithmetic rug --engine soi", &["soi", "rug"]);
    assert_eq!(desk.list("", ""), ["scene.toml"]);
}

#[test]
fn parts_of_another_arithmetic_are_not_reused() {
    let desk = Desk::new(DEEP);
    let reused = |options| {
        desk.render(&format!("--size 16x16 --end 0.1 --force --keep-parts {options}"))["frames_reused"]
            .clone()
    };
    assert_eq!(["", "--arithmetic fixed128", ""].map(reused), [0, 0, 6]);
}

#[test]
fn verify_reports_the_worst_error() {
    let desk = Desk::new(&DEEP.replace("1e20", "1e60"));
    let report = desk.printed("verify scene.toml --frames 6 --pixels 5");
    assert!(report.contains("Checked 30 pixels") && report.contains("Worst error: 0.00"), "{report}");
}

#[test]
fn the_picture_of_the_work_tells_the_methods_apart() {
    let desk = Desk::new(&format!("[look]\ncolouring = 'level-set'\n{WHOLE_SET}"));
    let filled_band = [0x6f, 0xb7, 0xe8];
    let mirrored = [0xb9, 0xa8, 0xd0];
    let cell_edge = [0xe0, 0x4a, 0x2f];
    for (engine, shown) in
        [("scan", [false, true, false]), ("boundary", [true, true, false]), ("soi", [false, true, true])]
    {
        let picture = desk.preview(&format!("--work --engine {engine}"));
        let has = |ink: [u8; 3]| picture.pixels().any(|pixel| pixel.0 == ink);
        assert_eq!([filled_band, mirrored, cell_edge].map(has), shown, "{engine}");
    }
}

//! Parts are reused by their names. So while `OUTPUT_VERSION` stays, neither a pixel nor a key may change.
//!
//! The reference is named after the version, and `REWRITE_GOLDEN=1` only ever writes one that is missing.

use std::{env, fs, path::Path};

use image::GrayImage;
use mandelreel::OUTPUT_VERSION;

use crate::common::Desk;

const SPIRAL: &str = "re = -0.743643887037158704752191506114774\nim = 0.131825904205311970493132056385139";
/// Another maths library may round a last bit otherwise, and so a rare value of 8 bits.
const SHARE_BY_ROUNDING: f64 = 2e-4;

fn scenes() -> Vec<String> {
    let dive = |zoom: &str, end: &str| {
        format!("[[keyframe]]\n{SPIRAL}\nzoom = 1{zoom}\n[[keyframe]]\nzoom = 2{zoom}\ntime = 1\n{end}")
    };
    vec![
        dive("", ""),
        dive("e13", "rotation = 20\nlook.palette = 'ember'"),
        format!("[look]\nrelief = 0.7\nlines = 9\ncycling = 0.1\n{}", dive("e3", "")),
        format!("shutter = 180\n[look]\ncolouring = 'decomposition'\n{}", dive("e2", "")),
        format!("fade_in = 1\n[readout]\nsize = 200\n{}", dive("e1", "").replace("2e1", "2e4")),
        format!("[look]\nstyle = 'silk'\nbloom = 0.5\n{}", dive("e3", "look.style = 'lacquer'")),
        format!(
            "[camera]\nspin = 4\n[look]\nstyle = 'enamel'\n{}",
            dive("e3", "").replace("2e3\ntime = 1", "1.1e3\ntime = 0.2")
        ),
        format!("[landscape]\n{}", dive("e3", "")),
        format!("[look]\nstyle = 'mosaic'\n{}", dive("e3", "")),
        format!(
            "[look]\nstyle = 'gilt'\n[landscape]\nground = 'ridges'\ntilt = 70\nbank = 5\n{}",
            dive("e3", "")
        ),
        "[buddhabrot]\nsamples = 4\n[[keyframe]]\n[[keyframe]]\ntime = 1\nslice.j = 0.3".into(),
    ]
}

#[test]
fn no_pixel_and_no_key_changes_without_a_new_version() {
    #[cfg(target_arch = "x86_64")]
    assert!(
        is_x86_feature_detected!("fma"),
        "this processor has no FMA, so it rounds unlike the reference and cannot check the version; use --skip"
    );
    let mut values = Vec::new();
    let mut keys = String::new();
    for scene in scenes() {
        // Only a high rate is painted at steps.
        let fps = if scene.contains("spin") { 20 } else { 2 };
        let desk = Desk::new(&format!("[video]\nsize = '64x32'\nfps = {fps}\n{scene}"));
        desk.render("-o a.y4m --keep-parts");
        values.extend(desk.ffmpeg("-i a.y4m -f rawvideo -"));
        for part in desk.list("a.y4m.parts", ".y4m") {
            let fields: Vec<_> = part.split('-').collect();
            keys += &format!("{} {} {}\n", fields[2], fields[4], fields[5]);
        }
    }
    let reference =
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/golden/output-{OUTPUT_VERSION}"));
    let [picture, text] = ["png", "txt"].map(|ending| reference.with_extension(ending));
    if env::var_os("REWRITE_GOLDEN").is_some() && !picture.exists() {
        GrayImage::from_raw(64, values.len() as u32 / 64, values.clone()).unwrap().save(&picture).unwrap();
        fs::write(&text, &keys).unwrap();
    }
    let advice = "raise OUTPUT_VERSION, remove the old reference, and run this test with REWRITE_GOLDEN=1";
    let expected = image::open(&picture).expect(advice).into_luma8();
    let changed = expected.iter().zip(&values).filter(|(a, b)| a != b).count();
    assert!(
        expected.len() == values.len() && changed as f64 <= SHARE_BY_ROUNDING * values.len() as f64,
        "{changed} values have changed: {advice}"
    );
    assert_eq!(keys, fs::read_to_string(text).unwrap(), "the keys have changed: {advice}");
}

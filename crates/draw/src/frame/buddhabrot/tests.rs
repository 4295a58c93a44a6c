use base::{error::Error, key::KeyHasher};
use fearless_simd::Level;

use super::*;
use crate::{frame::Renderer, tiles::Options};

static GO_ON: AtomicBool = AtomicBool::new(false);

fn load(size: &str, table: &str, keyframes: &str) -> Renderer {
    let text = format!("[video]\nsize = '{size}'\n[buddhabrot]\n{table}\n[[keyframe]]\n{keyframes}");
    Renderer::new(&script::read(&text).unwrap().scene, &Options::default()).unwrap()
}

fn mean(picture: &Picture) -> f64 {
    let levels = picture.planes.iter().flatten().map(|&level| f64::from(level) / 65535.0);
    levels.sum::<f64>() / (3 * picture.width * picture.height) as f64
}

/// The share of the plain version's marks by which the fast one differs.
fn mismatch(table: &str, keyframe: &str) -> f64 {
    let buddhabrot = load("41x30", &format!("samples = 0.6\n{table}"), keyframe);
    let trace = buddhabrot.orbits(0.0).unwrap();
    let fast = trace.count(&GO_ON).unwrap();
    let plain = trace.count_plainly().concat();
    let total: u32 = plain.iter().sum();
    assert!(total > 3000, "{table}: only {total} marks");
    let wrong: u32 = fast.pixels().flatten().zip(plain).map(|(fast, plain)| fast.abs_diff(plain)).sum();
    f64::from(wrong) / f64::from(total)
}

#[test]
fn the_counters_of_the_polynomials_equal_those_of_plain_quaternions() {
    let keyframes = [
        "zoom = 1",
        "rotation = -90\nslice = { j = 0.2, k = -0.3 }",
        "rotation = 33\nim = 0.2\nzoom = 1.5\nslice.k = 0.1",
    ];
    for keyframe in keyframes {
        for orbits in ["escaping", "all"] {
            for more in [
                "",
                "formula = 'q^3+c'\nmagnitude = inf\nlimits = [64, 32, 16]",
                "limits = [20, 90, 20]\nskip = 0\nmagnitude = 2",
            ] {
                assert_eq!(
                    mismatch(&format!("orbits = '{orbits}'\n{more}"), keyframe),
                    0.0,
                    "{more} {keyframe}"
                );
            }
        }
    }
}

/// These orbits are so chaotic that a difference in the last bit shows within some dozens of steps.
#[test]
fn the_counters_of_exp_and_cos_equal_those_of_plain_quaternions_until_rounding_tells() {
    for formula in ["exp(q)+c", "cos(q)+c", "cos(q+c)"] {
        for orbits in ["escaping", "all"] {
            let table = format!("formula = '{formula}'\norbits = '{orbits}'");
            let keyframe = "slice = { j = 0.2, k = 0.1 }";
            assert_eq!(mismatch(&format!("{table}\nlimits = [16, 12, 8]"), keyframe), 0.0, "{table}");
            assert!(mismatch(&table, keyframe) < 0.002, "{table}");
            assert!(mismatch(&format!("{table}\nmagnitude = inf"), keyframe) < 0.02, "{table}");
        }
    }
}

#[test]
fn threads_and_vector_width_change_no_counter() {
    for formula in ["q^2+c", "cos(q)+c"] {
        let buddhabrot =
            load("64x48", &format!("formula = '{formula}'\nsamples = 1"), "slice.j = 0.1\nrotation = 5");
        let count = |threads, level| -> Vec<_> {
            buddhabrot.orbits(0.0).unwrap().count_on(threads, level, &GO_ON).unwrap().0.pixels().collect()
        };
        assert!(count(1, Level::baseline()) == count(7, Level::new()), "{formula}");
    }
}

#[test]
fn a_slice_animation_does_not_flicker() {
    let keyframes = "re = -0.45\nrotation = 90\nzoom = 1.2\n[[keyframe]]\ntime = 10\nslice.j = 0.8";
    let buddhabrot = load("96x54", "samples = 32", keyframes);
    let means: Vec<f64> =
        (0..300).map(|frame| mean(&buddhabrot.still(f64::from(frame) / 30.0).unwrap())).collect();
    let worst = means.windows(2).map(|pair| (pair[1] / pair[0] - 1.0).abs()).fold(0.0, f64::max);
    assert!(worst < 0.01, "{worst}");
    assert!(means.iter().all(|mean| (0.05..0.3).contains(mean)));
}

#[test]
fn brightness_does_not_depend_on_size_or_samples() {
    let brightness = |size, table| mean(&load(size, table, "").still(0.0).unwrap());
    let usual = brightness("160x90", "");
    assert!((brightness("64x36", "samples = 300") / usual - 1.0).abs() < 0.05);
    assert!(brightness("160x90", "exposure = 1") > 1.5 * usual);
}

#[test]
fn the_key_follows_the_picture_and_a_picture_can_be_cancelled() {
    let key = |table: &str, time| {
        let shot = load("32x18", table, "hold = 1\n[[keyframe]]\ntime = 2\nslice.k = 1").timeline.at(time);
        KeyHasher::new("test", 1).add(&shot).finish()
    };
    assert_eq!(key("", 0.0), key("", 1.0));
    assert_ne!(key("", 0.0), key("", 1.1));
    for table in ["skip = 1", "samples = 99", "contrast = 2", "exposure = 1", "radius = 2"] {
        assert_ne!(key("", 0.0), key(table, 0.0));
    }
    let cancelled = Options { cancel: AtomicBool::new(true).into(), ..Options::default() };
    let renderer = Renderer::new(&load("32x18", "", "").timeline.scene, &cancelled).unwrap();
    assert!(matches!(renderer.still(0.0), Err(Error::Interrupted)));
}

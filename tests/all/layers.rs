//! Layers, light and effects, from the scene file to the picture, against their formulas.

use image::{Rgb, RgbImage};

use crate::common::{Desk, small_dive};

/// Nothing of the set is in sight.
const OUTSIDE: &str = "[video]\nsize = '64x36'\n[[keyframe]]\nre = 50\n";
pub const VALLEY: &str =
    "[video]\nsize = '96x54'\n[fractal]\niterations = 400\n[[keyframe]]\nre = -0.16\nim = 1.035\nzoom = 60\n";
pub const ONE_SAMPLE: &str = "--direct --samples 1";

fn paint(place: &str, look: &str, options: &str) -> RgbImage {
    Desk::new(&format!("{place}[look]\n{look}")).preview(options)
}

fn linear(level: u8) -> f64 {
    let share = f64::from(level) / 255.0;
    if share < 0.04045 { share / 12.92 } else { ((share + 0.055) / 1.055).powf(2.4) }
}

#[track_caller]
fn assert_light(found: u8, light: f64, what: &str) {
    let level =
        (0..=255).min_by(|&a, &b| (linear(a) - light).abs().total_cmp(&(linear(b) - light).abs())).unwrap();
    assert!(found.abs_diff(level) <= 1, "{what}: {found}, and not {level}");
}

#[test]
fn layers_are_blended_in_linear_light() {
    let (under, top) = (linear(0x60), linear(0xa0));
    let modes = [
        ("normal", top),
        ("multiply", under * top),
        ("screen", 1.0 - (1.0 - under) * (1.0 - top)),
        ("add", under + top),
        ("overlay", 2.0 * under * top),
        ("soft-light", (1.0 - 2.0 * top) * under * under + 2.0 * top * under),
        ("darken", under),
        ("lighten", top),
        ("difference", top - under),
    ];
    for (mode, blended) in modes {
        let look = format!(
            "layer = [{{ colour = '#606060' }}, {{ colour = '#a0a0a0', blend = '{mode}', opacity = 0.8, mask = '0.75' }}]"
        );
        assert_light(paint(OUTSIDE, &look, "")[(9, 9)][0], under + 0.6 * (blended - under), mode);
    }
}

#[test]
fn an_expression_reads_each_samples_count() {
    let desk = Desk::new(&format!(
        "{VALLEY}[look]\ninterior = '#123456'\nlayer = [{{ rgb = ['count / 100', '0.5 + sin(count) / 2', 'depth / 4'] }}]"
    ));
    let picture = desk.preview(ONE_SAMPLE);
    let counts = desk.counts("");
    assert!(counts.contains(&f64::INFINITY));
    for (pixel, count) in picture.pixels().zip(counts) {
        let shares = [(count / 100.0).min(1.0), 0.5 + count.sin() / 2.0, 60f64.log10() / 4.0];
        let levels = if count.is_finite() {
            shares.map(|share| (share * 255.0).round() as u8)
        } else {
            [0x12, 0x34, 0x56]
        };
        assert!((0..3).all(|part| pixel[part].abs_diff(levels[part]) <= 2), "{count}: {pixel:?}");
    }
}

#[test]
fn a_straight_mask_is_what_any_other_expression_would_give() {
    let [straight, general] = ["2 - 5 * distance", "2 - 5 * abs(distance)"].map(|mask| {
        paint(VALLEY, &format!("layer = [{{ colour = '#00f' }}, {{ colour = '#ff0', mask = '{mask}' }}]"), "")
    });
    assert!(straight.iter().zip(general.iter()).all(|(one, other)| one.abs_diff(*other) <= 1));
    assert!(
        [[0, 0, 255], [255, 255, 0]].iter().all(|colour| straight.pixels().any(|pixel| pixel.0 == *colour))
    );
}

#[test]
fn a_layer_inside_the_set_shows_the_period() {
    let look = "layer = [{ colour = '#00f' }, { rgb = ['period / 4', '0', '0'] }]";
    for (place, level) in [("re = 0.1", 64), ("re = -1", 128), ("re = -0.122\nim = 0.745", 191)] {
        let found = paint(&format!("[video]\nsize = '32x18'\n[[keyframe]]\n{place}\nzoom = 100\n"), look, "")
            [(16, 9)];
        assert!(found[0].abs_diff(level) <= 1 && found[2] == 0, "{place}: {found:?}");
    }
}

#[test]
fn a_lamp_lights_the_side_that_faces_it() {
    let whole = "[video]\nsize = '64x64'\n[[keyframe]]\nre = -0.25\n";
    for options in ["", ONE_SAMPLE] {
        let look = "palette = ['#fff']\nlight = 0\nambient = 0\nreach = 1e4\n\
                    lamp = [{ colour = '#f00', direction = 90, elevation = 5 }, { colour = '#00f', elevation = 5 }]";
        let picture = paint(whole, look, options);
        let [top, bottom, right] = [(32, 2), (32, 61), (61, 32)].map(|at| picture[at]);
        assert!(top[0] > 180 && bottom[0] < 20 && right[2] > 180, "{top:?} {bottom:?} {right:?}");
        assert_eq!(top[1], 0);
    }
}

#[test]
fn effects_see_light_above_white() {
    let flat = |keys: &str| {
        paint(OUTSIDE, &format!("layer = [{{ colour = '#ff8000', brightness = 4 }}]\n{keys}"), "")
    };
    let dimmed = flat("exposure = -3")[(32, 18)];
    assert_light(dimmed[0], 0.5, "red");
    assert_light(dimmed[1], linear(0x80) / 2.0, "green");
    let grey = flat("exposure = -3\nsaturation = 0")[(32, 18)];
    assert_light(grey[2], (0.2126 + 0.7152 * linear(0x80)) / 2.0, "grey");
    let framed = flat("exposure = -3\nvignette = 0.8");
    assert!(framed[(32, 18)][0].abs_diff(dimmed[0]) <= 1 && framed[(0, 0)][0] < dimmed[0] / 2);
    let hard = flat("exposure = -3\ncontrast = 2")[(32, 18)];
    assert!(hard[0] > dimmed[0] + 10 && hard[1] < dimmed[1] - 10);
}

#[test]
fn bloom_spreads_from_what_is_bright() {
    let whole = "[video]\nsize = '128x72'\n[[keyframe]]\nre = -0.25\n";
    let beside_the_set =
        |keys: &str| paint(whole, &format!("palette = ['#000']\nbloom_size = 200\n{keys}"), "")[(88, 36)][0];
    assert_eq!([beside_the_set("interior = '#fff'"), beside_the_set("interior = '#444'\nbloom = 1")], [0, 0]);
    assert!(beside_the_set("interior = '#fff'\nbloom = 1") > 40);
}

#[test]
fn one_look_fades_into_another() {
    let desk = Desk::new(&format!("{VALLEY}[[keyframe]]\ntime = 2\nlook.layer = [{{ source = 'slope' }}]"));
    let [first, middle, last] = [0, 1, 2].map(|time| desk.preview(&format!("--time {time} {ONE_SAMPLE}")));
    assert!(first != last);
    for ((first, middle), last) in first.iter().zip(middle.iter()).zip(last.iter()) {
        assert!((linear(*middle) - (linear(*first) + linear(*last)) / 2.0).abs() < 0.02);
    }
}

#[test]
fn lines_leave_the_colours_where_all_is_filaments() {
    // Around this minibrot nearly every sample lies within a thousandth of a pixel of the set.
    let finale = include_str!("../../keyframes/dive-1e100.toml");
    let finale = &finale[finale.rfind("[[keyframe]]").unwrap()..];
    let keys = finale.lines().filter(|line| ["re ", "im ", "zoom "].iter().any(|key| line.starts_with(key)));
    let place = format!("[video]\nsize = '64x36'\n[[keyframe]]\n{}\n", keys.collect::<Vec<_>>().join("\n"));
    let brightness = |look| paint(&place, look, "").iter().map(|&level| f64::from(level)).sum::<f64>();
    let plain = brightness("");
    for look in ["lines = 1", "colouring = 'distance'", "relief = 1"] {
        assert!(brightness(look) > 0.5 * plain, "{look}");
    }
}

#[test]
fn a_picture_carries_the_files_of_its_look() {
    let desk =
        Desk::new(&format!("{VALLEY}[look]\nfrom = 'base.toml'\nenvironment = 'cloth.png'\nreflection = 1"));
    desk.write("base.toml", "[[look.layer]]\npicture = 'cloth.png'");
    RgbImage::from_fn(8, 4, |x, y| Rgb([32 * x as u8, 64 * y as u8, 90]))
        .save(desk.path("cloth.png"))
        .unwrap();
    let picture = desk.preview("--with-scene");

    let elsewhere = Desk::new(&format!("{VALLEY}[look]\nfrom = 'sent.png'"));
    elsewhere.write("sent.png", desk.read("frame.png"));
    assert!(elsewhere.preview("") == picture);
    elsewhere.run("preview sent.png -o again.png");
    assert!(elsewhere.picture("again.png") == picture);

    desk.write("base.toml", "\r\n");
    desk.refuses("check scene.toml", &["base.toml", "empty"]);
    desk.write("base.toml", "[look]\nfrom = 'scene.toml'");
    desk.refuses("check scene.toml", &["take their look from each other"]);
}

#[test]
fn a_look_that_needs_no_new_channel_iterates_nothing() {
    let desk = Desk::new("");
    let samples = |look: &str| {
        desk.write("scene.toml", small_dive(1.0) + "[look]\n" + look);
        desk.render("-o a.y4m --force --cache tiles")["samples"].as_u64().unwrap()
    };
    assert!(samples("style = 'silk'") > 0);
    assert_eq!(["style = 'chrome'", "lines = 2", ""].map(samples), [0; 3]);
    assert!(samples("colouring = 'decomposition'") > 0);
}

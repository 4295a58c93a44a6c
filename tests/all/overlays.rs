//! Logos, and text in other fonts and scripts.

use std::{fs, io::Cursor};

use image::{ImageFormat, Rgb, RgbImage, Rgba, RgbaImage};

use crate::common::Desk;

/// A black frame from within the set.
const BLACK: &str =
    "[video]\nsize = '432x216'\n[fractal]\niterations = 10\n[[keyframe]]\nre = 0\nzoom = 100\n";

fn caption(desk: &Desk, text: &str, keys: &str) -> RgbImage {
    desk.write(
        "scene.toml",
        format!("{BLACK}[[caption]]\ntext = '{text}'\nsize = 200\nposition = 'left'\n{keys}"),
    );
    desk.preview("")
}

/// The widths of the runs of columns that have ink, from the left.
fn blots(picture: &RgbImage) -> Vec<usize> {
    let inked: Vec<bool> =
        (0..picture.width()).map(|x| (0..picture.height()).any(|y| picture[(x, y)][0] > 100)).collect();
    inked.split(|is_inked| !is_inked).map(<[_]>::len).filter(|&width| width > 0).collect()
}

#[test]
fn accents_symbols_and_joined_scripts_are_shaped() {
    let desk = Desk::new("");
    let drawn = |text| caption(&desk, text, "");
    assert!(drawn("u\u{308}") == drawn("ü"));
    assert!(drawn("★") != drawn("分"), "a star is no box");
    // Three Arabic letters that join, and the same kept apart.
    assert_eq!([blots(&drawn("ببب")).len(), blots(&drawn("ب\u{200c}ب\u{200c}ب")).len()], [1, 3]);
    // Hebrew runs from the right: the narrow letter comes first, and the wide one second.
    let widths = blots(&drawn("i וש"));
    assert!(widths.len() == 3 && widths[1] > 3 * widths[2], "{widths:?}");
}

#[test]
fn a_scene_brings_its_fonts_and_falls_back_in_order() {
    let desk = Desk::new("");
    desk.write("mono.ttf", dejavu::sans_mono::regular());
    desk.write("sans.ttf", dejavu::sans::regular());
    let drawn = |text, font| caption(&desk, text, &format!("font = {font}"));
    assert!(drawn("iii", "'mono.ttf'") != drawn("iii", "'sans.ttf'"));
    assert!(drawn("iii", "['mono.ttf', 'sans.ttf']") == drawn("iii", "'mono.ttf'"));
    // The first has no Hebrew.
    assert!(drawn("ש", "['mono.ttf', 'sans.ttf']") == drawn("ש", "'sans.ttf'"));
    assert!(drawn("ש", "'mono.ttf'") == drawn("ש", "[]"));

    for (font, words) in [("Arial", "takes a file"), ("scene.toml", "TrueType"), ("gone.ttf", "cannot read")]
    {
        desk.write("scene.toml", format!("{BLACK}[readout]\nfont = '{font}'"));
        desk.refuses("check scene.toml", &["scene.toml:9", words]);
    }
}

#[test]
fn a_damaged_font_is_drawn_or_refused() {
    let desk = Desk::new(&format!(
        "{BLACK}[readout]\nfont = 'a.ttf'\n[[caption]]\ntext = 'fi ü ★ ببب'\nfont = 'a.ttf'"
    ));
    let mut random = fastrand::Rng::with_seed(1);
    let mut drawn = 0;
    for _ in 0..20 {
        let mut bytes = dejavu::sans_mono::regular().to_vec();
        let length = bytes.len();
        (0..2000).for_each(|_| bytes[random.usize(300..length)] = random.u8(..));
        desk.write("a.ttf", bytes);
        drawn += usize::from(is_drawn(&desk));
    }
    assert!(drawn > 10);
}

/// Or else it must be refused as bad input.
fn is_drawn(desk: &Desk) -> bool {
    let options = mandelreel::PreviewOptions::new(desk.path("a.ppm"));
    let outcome =
        mandelreel::Scene::load(desk.path("scene.toml")).and_then(|it| mandelreel::preview(&it, &options));
    assert!(matches!(outcome, Ok(()) | Err(mandelreel::Error::Input(_))), "{outcome:?}");
    outcome.is_ok()
}

/// Red on the left, and blue on the right.
fn flag(format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    let picture = RgbImage::from_fn(32, 16, |x, _| Rgb(if x < 16 { [255, 0, 0] } else { [0, 0, 255] }));
    match format {
        ImageFormat::Pnm => [b"P6\n32 16\n255\n", &picture.as_raw()[..]].concat(),
        _ => picture.write_to(&mut file, format).map(|()| file.into_inner()).unwrap(),
    }
}

#[test]
fn a_damaged_picture_is_drawn_or_refused() {
    let desk = Desk::new(&format!(
        "{}[logo]\nfile = 'a'\n[look]\npalette = './a'",
        BLACK.replace("432x216", "32x16")
    ));
    let mut random = fastrand::Rng::with_seed(2);
    let mut drawn = 0;
    for format in [ImageFormat::Png, ImageFormat::Jpeg, ImageFormat::Pnm].repeat(100) {
        let mut bytes = flag(format);
        for _ in 0..random.usize(1..4) {
            // Mostly in the header.
            let at = (random.f64().powi(3) * bytes.len() as f64) as usize;
            bytes[at] = random.u8(..);
        }
        desk.write("a", bytes);
        drawn += usize::from(is_drawn(&desk));
    }
    assert!((30..270).contains(&drawn), "{drawn}");
}

#[test]
fn a_photo_is_turned_as_its_camera_says() {
    let desk = Desk::new(&format!("{BLACK}[logo]\nfile = 'a.jpg'\nsize = 500\nposition = 'centre'"));
    // Exif with one tag, orientation 6: a quarter turn clockwise.
    let exif = b"\xff\xe1\0\x22Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    let plain = flag(ImageFormat::Jpeg);
    desk.write("a.jpg", [&plain[..2], exif, &plain[2..]].concat());
    let frame = desk.preview("");
    let [upper, lower, beside] =
        [(226, 80), (206, 136), (256, 108)].map(|at| frame[at].0.map(|level| level > 128));
    assert_eq!([upper, lower, beside], [[true, false, false], [false, false, true], [false; 3]]);
}

#[test]
fn a_logo_lies_in_its_corner_and_travels_with_the_scene() {
    let desk = Desk::new(&format!("{BLACK}hold = 1\n[logo]\nfile = 'logo.png'\nsize = 200\nopacity = 0.5"));
    // The left half is clear, and its green must not show.
    let logo = |red| {
        RgbaImage::from_fn(200, 100, |x, _| Rgba(if x < 100 { [0, 255, 0, 0] } else { [red, 0, 0, 255] }))
    };
    logo(200).save(desk.path("logo.png")).unwrap();
    let frame = desk.preview("--with-scene");
    assert_eq!(frame[(400, 185)].0, [100, 0, 0]);
    assert!(frame.pixels().all(|pixel| pixel[1] == 0));
    let inked: Vec<_> = frame.enumerate_pixels().filter(|it| it.2[0] > 50).map(|(x, y, _)| (x, y)).collect();
    assert_eq!((inked[0], inked[inked.len() - 1], inked.len()), ((381, 165), (420, 204), 40 * 40));

    desk.render("-o a.y4m --fps 2 --keep-parts");
    logo(250).save(desk.path("logo.png")).unwrap();
    assert_eq!(desk.render("-o a.y4m --fps 2 --force")["frames_reused"], 0);
    fs::remove_file(desk.path("logo.png")).unwrap();
    desk.run("preview frame.png -o again.png");
    assert!(desk.picture("again.png") == frame);
}

/// Over a white frame.
fn over_white(desk: &Desk, tables: &str, time: f64) -> RgbImage {
    desk.write("scene.toml", format!("{BLACK}hold = 9\n[look]\ninterior = '#ffffff'\n{tables}"));
    desk.preview(&format!("--time {time}"))
}

#[test]
fn lyrics_follow_the_musics_clock_on_a_backing_that_keeps_them_legible() {
    let desk = Desk::with_song("", 12);
    desk.write("words.srt", "1\r\n00:00:04,000 --> 00:00:06,000\r\nI                  I\r\nWords\r\n");
    let tables =
        "[audio]\nfile = 'song.flac'\nstart = 2\n[lyrics]\nfile = 'words.srt'\nsize = 200\ndelay = 1";
    let darkest = |time: f64| over_white(&desk, tables, time).iter().copied().min();
    assert_eq!([2.9, 5.1].map(darkest), [Some(255); 2]);
    // 40% of white, at the plate's edge where the halo does not reach.
    let sung = over_white(&desk, tables, 4.0);
    let edge = (0..432).position(|x| sung[(x, 130)][0] < 255).unwrap() as u32;
    assert!(sung[(edge + 2, 130)][0].abs_diff(102) <= 2, "{:?}", sung[(edge + 2, 130)]);

    desk.write("words.srt", b"1\n00:00:04,000 --> 00:00:06,000\ncaf\xe9");
    desk.refuses("check scene.toml", &["words.srt:3", "UTF-8"]);
}

#[test]
fn a_logo_has_times_a_backing_and_an_opacity_that_follows_an_expression() {
    let desk = Desk::new("");
    desk.write("logo.ppm", "P3 1 1 255 255 255 255");
    let logo = "[logo]\nfile = 'logo.ppm'\nposition = 'centre'\nsize = 300\nbacking = 1\ntime = 2\nduration = 4\nopacity = 'time / 8'";
    let beside = |time: f64| over_white(&desk, logo, time)[(216 + 32, 108)][0];
    assert_eq!([1.9, 4.0, 5.0, 6.0].map(beside), [255, 128, 96, 255]);
    desk.write("scene.toml", format!("{BLACK}hold = 9\n{}", logo.replace("time / 8", "sqrt(3 - time)")));
    desk.refuses("check scene.toml", &["opacity", "not a number"]);
}

//! XaoS, Ultra Fractal and Fractint's GIFs, and what is said of files that cannot be read whole.

use std::{io::Write, path::Path};

use model::Scene;

use super::tests::UPR;
use crate::{Overrides, Script, formula_keys};

fn scene(bytes: impl AsRef<[u8]>) -> Result<Script, String> {
    crate::Reader::DEAF
        .read_bytes(bytes.as_ref(), Path::new("file"), &Overrides::default())
        .map_err(|it| it.to_string())
}

fn last_place(bytes: impl AsRef<[u8]>) -> String {
    let Scene { keyframes, fractal, .. } = scene(bytes).unwrap().scene;
    let place = &keyframes.last().unwrap().place;
    let text = format!(
        "{} {} {} {} {}",
        place.re,
        place.im,
        place.zoom,
        fractal.iterations,
        formula_keys(&fractal.formula)
    );
    text.trim_end().replace('\n', " ").replace('"', "'")
}

pub const ANIMATION: &str = "(initstate) (maxiter 50) (view 0 0 4 4) (usleep 500000)\n\
    (smoothmorph 'view 1000000 2000000) (morphview -1 0 1 1) (morphangle 400) (usleep 5000000)\n\
    (maxiter 70) (zoom) (usleep 250000) (usleep 250000) (animateview -1 0 .5 .5) (stop)\n\
    (text \"a \\\" (text\") (usleep 2000000) (view 1 1 2 2) (usleep 1000000)\n\
    (formula 'newton) (usleep 9000000)\n";

#[test]
fn an_animation_of_xaos_becomes_keyframes() {
    let scene = scene(ANIMATION).unwrap();
    let keyframes: Vec<_> = scene
        .keyframes
        .iter()
        .map(|it| (it.time, it.hold, it.ease, it.view.zoom.log2(), it.view.rotation))
        .collect();
    assert_eq!(
        keyframes,
        [
            (0.0, 0.5, 1.0, 0.0, 0.0),
            (5.5, 0.0, 2.0, 2.0, -400.0),
            (6.0, 2.0, 0.25, 3.0, -400.0),
            (9.0, 1.0, 0.0, 1.0, -400.0)
        ]
    );
    assert_eq!(
        scene.warnings,
        [
            "file:5: part of the animation is left out: a scene has only one formula",
            "file:4: each cut to another view becomes a short flight",
            "file:4: the command (text) is left out",
        ]
    );
    assert_eq!(last_place(ANIMATION), "1 1 2 70");
    let morph = "(formula 'mandel3)(julia #t)(juliaseed .1 .2)(morphjulia .3 .4)(usleep 1000000)";
    assert_eq!(last_place(morph), "0 0 1.6 1000 power = 3 julia = ['0.1', '0.2']");
    let end = self::scene(morph).unwrap().keyframes[1].formula.clone();
    assert_eq!(end.julia().unwrap().each_ref().map(|part| part.to_f64()), [0.3, 0.4]);
}

/// The entry in Ultra Fractal's compressed form.
pub fn packed(entry: &str) -> String {
    const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let mut stream = flate2::write::ZlibEncoder::new(vec![0; 4], flate2::Compression::best());
    stream.write_all(entry.split(['{', '}']).nth(1).unwrap().as_bytes()).unwrap();
    let digits = |three: &[u8]| {
        let number = three.iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte));
        [0, 1, 2, 3].map(|at| if at > three.len() { '=' } else { DIGITS[number >> (6 * at) & 63].into() })
    };
    format!("Packed {{\n::{}\n}}\n", stream.finish().unwrap().chunks(3).flat_map(digits).collect::<String>())
}

#[test]
fn ultra_fractal_gives_its_formula_and_its_frame() {
    assert_eq!(last_place(packed(UPR)), "-1.25 0.5 400 70");
    assert_eq!(last_place(UPR.replace("360", "1280")), "-1.25 0.5 150 70");
    let julia = UPR.replace("\"Mandelbrot\" p_power=2", "\"Julia\" p_Seed=0.55/-0.2 p_power=3");
    assert_eq!(last_place(julia), "-1.25 0.5 400 70 power = 3 julia = ['0.55', '-0.2']");
}

/// Of one pixel, with corners at -1 ± 1/2 and 1/4 ± 3/8, or with long numbers, 2^-80 times as far from that centre.
pub fn fractint_gif(kind: i16, is_deep: bool) -> Vec<u8> {
    let mut settings = [&b"Fractal\0\x07\0"[..], &kind.to_le_bytes(), &[0; 492]].concat();
    let mut long_numbers = Vec::new();
    let left = (-8, -4);
    let right = (-8, 4);
    let bottom = (2, -3);
    let top = (2, 3);
    for (at, (centre, offset)) in
        [(12, left), (20, right), (28, bottom), (36, top), (184, left), (192, bottom)]
    {
        settings[at..at + 8].copy_from_slice(&(f64::from(centre + offset) / 8.0).to_le_bytes());
        // Two bytes before the point, and a power of -1, leave 120 bits after it.
        let fixed = (i128::from(centre) << 117) + (i128::from(offset) << 37);
        long_numbers.extend([&fixed.to_le_bytes()[..], &[0xff, 0xff]].concat());
    }
    long_numbers.resize(22 * 18, 0);
    for (at, short) in [(76, 17), (102, -1), (182, -1), (408, 1234i16)] {
        settings[at..at + 2].copy_from_slice(&short.to_le_bytes());
    }
    let extension = |name: &str, contents: &[u8]| {
        let blocks = contents.chunks(255).flat_map(|block| [&[block.len() as u8], block].concat());
        [b"!\xff\x0b", name.as_bytes(), &blocks.collect::<Vec<_>>(), &[0]].concat()
    };
    let picture = b"GIF89a\x01\0\x01\0\x80\0\0\x01\x02\x03\xff\xfe\xfd,\0\0\0\0\x01\0\x01\0\0\x02\x02D\x01\0";
    let deep = if is_deep { extension("fractint005", &long_numbers) } else { vec![] };
    [&picture[..], &deep, &extension("fractint001", &settings), b";"].concat()
}

#[test]
fn a_gif_of_fractint_gives_its_place_at_any_depth() {
    assert_eq!(last_place(fractint_gif(0, false)), "-1 0.25 5.33333333333 1234");
    assert_eq!(last_place(fractint_gif(155, true)), "-1 0.25 6.44760437128e24 1234 power = 4");
    assert!(super::text_in(&fractint_gif(4, false)).unwrap().contains("colors=#010203#fffefd\n"));
}

#[test]
fn a_file_that_cannot_be_read_is_refused_by_its_format() {
    let texts = [
        ("Formula:\nLocation:\n  Re: 0x1p0\n  Im: 0\n", "Imagina"),
        ("image.width=640\nposition.re=-0.75\nposition.im=0.1\n", "a file of Mandel Machine"),
        ("KFB\u{1}\0\0\0", "Kalles Fraktaler, which holds counts"),
        ("# Mandelbulber settings file\n[main_parameters]\n", "Mandelbulber"),
        ("<!DOCTYPE html>\n", "HTML"),
        ("{\n \"zoom\": 2\n}", "JSON"),
        ("M {\ninit:\n z = 0\nloop:\n}", "a formula file of Ultra Fractal"),
        ("Dear reader, hello.\n", "its format is not known (these are read: scenes; locations of Kalles"),
        ("\0\u{1}\u{2}\0\0\0", "nor of a known format (these are read"),
        ("GIMP Gradient\n1\n", "this is a palette"),
        ("Colors: 1,2,3,", "it is a palette"),
        ("palette = [1, 2, 3]", "a palette of rust-fractal"),
        ("A {\ngradient:\n index=0 color=0\n}", "gradients of Ultra Fractal"),
        ("GIF89a\u{1}", "the GIF is damaged"),
        ("(initstate)\n(formula 'newton)", "file:2: the formula `newton` cannot be drawn"),
        ("(plane 1)", "(plane) cannot be drawn"),
        ("(perturbation 0 .1)", "(perturbation) cannot be drawn"),
        ("(view 0 0 0 0)", "no size"),
        ("(view 0 0 1)", "(view …) lacks a value"),
        ("(initstate)\n(view 0 0 1 1", "file:2: this command has no closing bracket"),
        ("(usleep 1e11)", "lasts more than 86400 s"),
        (&"(morphangle 1)(usleep 1)".repeat(10_001), "more than 10000 views"),
        (&UPR.replace("Mandelbrot", "Newton"), "file:10: formula.entry is Newton"),
        (&UPR.replace("p_power=2/0", "p_power=2/0.1"), "p_power is 2/0.1"),
        (&UPR.replace("p_power", "p_start"), "p_start is 2/0"),
        (&UPR.replace("formula:", "transform:\nentry=Inverse\nformula:"), "transform.entry is Inverse"),
        (&(packed(&UPR.replace("Mandelbrot", "Newton")) + UPR), "These can be drawn: Coil"),
        (&UPR.replace('}', ""), "no closing brace"),
        (&packed(UPR).replacen("::AAAAA", "::AAAAAB", 1), "compressed entry is damaged"),
    ];
    let files = texts.into_iter().map(|(text, words)| (text.as_bytes().to_vec(), words));
    for (bytes, words) in files.chain([(fractint_gif(2, false), "type is newtbasin,")]) {
        let message = scene(bytes).unwrap_err();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn what_changes_the_picture_and_is_dropped_has_a_warning() {
    let par = |words| format!("A {{ type=mandel {words} }}");
    let hidden = "layer:\nvisible=no\nformula:\nlayer:\nformula:\nentry=Newton\nlayer:";
    for (text, words) in [
        (par("passes=o"), "(passes)"),
        (par("symmetry=xaxis 3d=no"), "(symmetry)"),
        (par("inside=bof60 outside=iter bailoutest=real biomorph=0"), "(inside, biomorph, bailoutest)"),
        ("Re: 0\nIm: 0\nZoom: 1\nSlopes: 1\nFlat: 0\nreal: 2".into(), "file:4: the colouring (Slopes, real)"),
        ("location.zoom = '1'\ntransform.vertical_flip = true".into(), "(transform.vertical_flip)"),
        ("real = '0'\nimag = '0'\nzoom = '1'\ncoloring_type = 'stripe'".into(), "(coloring_type)"),
        (
            "[location]\nreal=0\nimag=0\nzoom=1\n[video]\nvelocity = 0:00/30, 0:05/60".into(),
            "(video.velocity)",
        ),
        ("(outcoloring 0)(incoloring 3)(filter 'edge #t)".into(), "(filter, incoloring)"),
        ("(autorotate #t)".into(), "(autorotate)"),
        (UPR.replace("angle", "skew"), "(mapping.skew)"),
        (UPR.replace("layer:", hidden), "1 of its layers"),
    ] {
        let warnings = scene(&text).unwrap().warnings;
        assert!(warnings.len() == 1 && warnings[0].contains(words), "{text}: {warnings:?}");
    }
}

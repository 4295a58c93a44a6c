//! The formulas and the stretches of other programs' files.

use std::{fs, path::Path};

use engine::{Stretch, formula::Step};
use num_complex::Complex64;

use crate::{Overrides, Script, formula_keys};

fn scene(text: &str, folder: &Path) -> Result<Script, String> {
    crate::Reader::DEAF
        .read_bytes(text.as_bytes(), &folder.join("file"), &Overrides::default())
        .map_err(|error| error.to_string())
}

fn kfr(keys: &str) -> String {
    format!("Re: 0\nIm: 0\nZoom: 1\n{keys}\n")
}

fn hybrid(stanzas: &str) -> String {
    kfr(&format!(
        "FractalType: 99\nUseHybridFormula: 1\nHybridFormula: {}",
        stanzas.replace('_', "0,0,0,0,0,0,0")
    ))
}

fn f3(keys: &str) -> String {
    format!("location.zoom = '1'\n{keys}\n")
}

fn rust_fractal(keys: &str) -> String {
    format!("real = '0'\nimag = '0'\nzoom = '1'\n{keys}\n")
}

fn par(words: &str) -> String {
    format!("A {{ {words} }}")
}

#[test]
fn a_location_brings_its_formula() {
    for (text, expected) in [
        (kfr("Power: 7"), "power = 7"),
        (kfr("FractalType: 1\nPower: 3"), "formula = 'burning-ship' power = 3"),
        (kfr("FractalType: 4\nPower: 3"), "formula = ['negx store sqr mul add']"),
        (kfr("FractalType: 7"), "formula = 'perpendicular-burning-ship'"),
        (kfr("FractalType: 22\nPower: 4"), "formula = 'celtic-tricorn' power = 4"),
        (hybrid("0/1|0,0,0,0,2,1,0;_;0"), ""),
        (
            hybrid("0/2|0,0,0,0,2,1,0;_;0/1|1,1,0,0,2,1,0;_;1"),
            "formula = ['sqr add', 'sqr add', 'absx absy sqr add']",
        ),
        (hybrid("0/1|0,0,0,0,2,1,0;_;0|1,0,0,0,1,1,0;_;0"), "formula = 'celtic'"),
        (hybrid("0/1|0,0,0,1,2,1,0;0,0,0,1,1,1,0;2"), "formula = 'tricorn' power = 3"),
        (hybrid("0/1|0,0,0,0,3,0,1;1,1,0,0,2,1,0;2"), "formula = ['absx absy sqr mul mul mul rot{90} add']"),
        (
            f3("[[formula]]\n[[formula]]\nabs_y = true\npower = 3\n[[formula]]"),
            "formula = ['sqr add', 'absy store sqr mul add', 'sqr add']",
        ),
        (f3("[[formula]]\npower = 5\nopcodes = 'sqr rot{-1} add'"), "formula = ['sqr rotf{-1} add']"),
        (rust_fractal("fractal_type = 'BurningShip'"), "formula = 'burning-ship'"),
        (rust_fractal("fractal_type = 'mandelbrot'\nfractal_power = 3"), "power = 3"),
        (par("type=julia params=-0.8/0.156"), "julia = ['-0.8', '0.156']"),
        (par("type=julia4fp"), "power = 4 julia = ['0.6', '0.55']"),
        (par("type=manzpower params=0/0/5/0"), "power = 5"),
        (par("type=julzpower params=0.1/0.2/3"), "power = 3 julia = ['0.1', '0.2']"),
    ] {
        let keys = formula_keys(&scene(&text, Path::new("")).unwrap().fractal.formula);
        assert_eq!(keys.trim_end().replace('\n', " ").replace('"', "'"), expected, "{text}");
    }
}

#[test]
fn a_turn_of_fraktaler_3_keeps_its_single_precision() {
    let scene = scene(&f3("[[formula]]\nopcodes = 'sqr rot{30} add'"), Path::new("")).unwrap();
    let Step::Rotate(angle) = scene.fractal.formula.lines()[0].steps()[1] else { panic!("not a turn") };
    assert_eq!(angle.exact_turn(200), [f64::from(0.75f32.sqrt()), 0.5]);
}

#[test]
fn what_steps_cannot_express_is_refused_by_name() {
    for (text, words) in [
        (kfr("FractalType: 42"), "file:4: FractalType is 42, which is a formula that cannot be drawn"),
        (kfr("Power: 2.5"), "file:4: Power is 2.5; it must be a whole number from 2 to 16"),
        (kfr("SeedR: 0.1"), "SeedR is 0.1"),
        (kfr("StretchAmount: 17"), "file:4: StretchAmount stretches more than 100000 times"),
        (kfr("UseHybridFormula: 1"), "`HybridFormula` is missing"),
        ("Power: 3\nFractalType: 1".into(), "Kalles Fraktaler holds no place"),
        (hybrid("1/1|0,0,0,0,2,1,0;_;0/1|0,0,0,0,3,1,0;_;0"), "does not start at the first stanza"),
        (hybrid("0/1|0,0,0,0,2,1,0;0,0,0,0,3,1,0;0"), "in stanza 1, a line adds two terms"),
        (hybrid("0/1|0,0,0,0,4,1,0;0,0,0,0,1,1,0;3"), "divides"),
        (hybrid("0/1|0,0,0,0,2,0.5,0;_;0"), "the factor 0.5"),
        (hybrid("0/1|1,0,0,0,3,1,0;0,1,0,0,2,1,0;2"), "multiplies two powers"),
        (hybrid("0/99|0,0,0,0,2,1,0;_;0"), "1 to 32 iterations"),
        (hybrid("0/1|0,0,0,0,2"), "not two operators and a mode"),
        (f3("[[formula]]\nopcodes = 'sqr exp add'"), "file:3: in opcodes, `exp` is not a step"),
        (f3("[[formula]]\npower = 20"), "from 2 to 16"),
        (rust_fractal("fractal_type = 'newton'"), "fractal_type is newton"),
        (par("type=lambda"), "type is lambda"),
        (par("type=manzpower params=0/0/2.5"), "params is 0/0/2.5"),
        (par("type=julia params=7/0"), "params is 7/0"),
    ] {
        let error = scene(&text, Path::new("")).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_stretched_place_shows_the_points_that_its_program_shows() {
    // A pixel's offset in quarter heights, with the second coordinate up, and what each program makes of it.
    let pixel = Complex64::new(3.0, 1.0);
    let turn = Complex64::cis(30f64.to_radians());
    let stretch = |offset| Stretch { factor: 4.0, degrees: 50.0 }.apply(offset);
    let kfr = |up| kfr(&format!("RotateAngle: 30\nStretchAmount: 2\nStretchAngle: 50\nImagPointsUp: {up}"));
    let f3 = |reflect| {
        f3(&format!(
            "[transform]\nrotate = 30\nstretch_amount = 200\nstretch_angle = 50\nreflect = {reflect}"
        ))
    };
    let centre = |xmag| par(&format!("type=mandel center-mag=0/0/0.5/{xmag}/30/45"));
    let sheared = |xmag: f64, at: Complex64| Complex64::new(at.re / xmag + at.im, at.im) / turn;
    let corners = |xmag| {
        let [a, b, c] =
            [(-8.0, 6.0), (8.0, -6.0), (-8.0, -6.0)].map(|(u, v)| sheared(xmag, Complex64::new(u, v) / 3.0));
        par(&format!("type=mandel corners={}/{}/{}/{}/{}/{}", a.re, b.re, b.im, a.im, c.re, c.im))
    };
    for (text, expected) in [
        (kfr(0), stretch(turn * pixel.conj())),
        (kfr(1), stretch(turn * pixel.conj()).conj()),
        (f3(false), turn * stretch(pixel)),
        (f3(true), stretch(pixel.conj()) / turn),
        (centre(2), sheared(2.0, pixel)),
        (centre(-2), sheared(-2.0, pixel)),
        (corners(2.0), sheared(2.0, pixel)),
        (corners(-2.0), sheared(-2.0, pixel)),
        (par("type=mandel center-mag=0/0/0.5/0.75"), pixel),
    ] {
        let scene = scene(&text, Path::new("")).unwrap();
        let view = &scene.keyframes.last().unwrap().view;
        let turned = Complex64::cis(view.rotation.to_radians())
            * if scene.fractal.flip { pixel.conj() } else { pixel };
        let ours = view.stretch.apply(turned) / view.zoom.log2().exp2();
        assert!((ours - expected).norm() < 1e-3, "{text}: {ours}, not {expected}");
    }
}

#[test]
fn a_keyframe_from_another_formula_is_warned_of() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("ship.kfr"), kfr("FractalType: 1")).unwrap();
    let warnings = |formula| {
        let text = format!("[fractal]\nflip = true\nformula = '{formula}'\n[[keyframe]]\nfrom = 'ship.kfr'");
        scene(&text, folder.path()).unwrap().warnings.concat()
    };
    assert_eq!(warnings("burning-ship"), "");
    let expected =
        "file:5: this place is one of `formula = \"burning-ship\"`, but [fractal] has the Mandelbrot set";
    assert_eq!(warnings("mandelbrot"), folder.path().join(expected).to_string_lossy());
}

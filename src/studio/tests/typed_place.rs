//! Pasted coordinates.

use serde_json::json;

use super::scene;
use crate::studio::dropped::{UploadHeader, locate};

fn read(text: &str) -> Result<String, String> {
    let header = UploadHeader { name: "Place".into(), entry: None, zoom: Some("7".into()) };
    let answer = locate(&header, text.as_bytes(), &scene("[[keyframe]]")).map_err(|it| it.to_string())?;
    let place = json!(answer.place);
    Ok(format!("{} {} {} {}", place["re"], place["im"], place["zoom"], place["rotation"]).replace('"', ""))
}

#[test]
fn every_usual_form_is_read() {
    for (text, place) in [
        ("-0.7436, 0.1318", "-0.7436 0.1318 7 0.0"),
        ("(−0.7436; 0.1318)", "-0.7436 0.1318 7 0.0"),
        ("-0.7436 + 0.1318i", "-0.7436 0.1318 7 0.0"),
        ("-7.4e-1-1.3e-1 i", "-7.4e-1 -1.3e-1 7 0.0"),
        ("-0.7 - 0.1*i", "-0.7 -0.1 7 0.0"),
        ("-0.7436 0.1318 1e5", "-0.7436 0.1318 1e5 0.0"),
        ("0\n1\n100\n", "0 1 100 0.0"),
        ("Real: -0.7436\r\nImag: 0.1318 i\r\nZoom: 200", "-0.7436 0.1318 200 0.0"),
        ("real = '-0.5' # here\nimag = 0.6\nzoom = 9\nrotation = 30\ntime = 5", "-0.5 0.6 9 30.0"),
        ("0.1318i - 0.7436", "-0.7436 0.1318 7 0.0"),
        ("-0.1318i + 0.7436, 50", "0.7436 -0.1318 50 0.0"),
        ("-0.7436 - i0.1318", "-0.7436 -0.1318 7 0.0"),
        ("-0.1 + i", "-0.1 1 7 0.0"),
        ("-0.743 643 887 + 0.131 825 904 i", "-0.743643887 0.131825904 7 0.0"),
        ("-0.74364 38870 0.13182\u{2009}59", "-0.7436438870 0.1318259 7 0.0"),
        ("-0.75, 0.131_825", "-0.75 0.131825 7 0.0"),
        ("-0.75 + 0.131 825i", "-0.75 0.131825 7 0.0"),
        ("-0.7436 0.1318 200", "-0.7436 0.1318 200 0.0"),
        ("-0,7436; 0,1318", "-0.7436 0.1318 7 0.0"),
        ("-1.7548776662 0 1000", "-1.7548776662 0 1000 0.0"),
        ("-1.401 155 0", "-1.401155 0 7 0.0"),
        ("-0.101 1 2.5e3", "-0.101 1 2.5e3 0.0"),
        ("-0.743 643 1 0.131 825", "-0.7436431 0.131825 7 0.0"),
        ("0,1,50", "0 1 50 0.0"),
        ("x = -0.7436, y = 0.1318", "-0.7436 0.1318 7 0.0"),
        ("Y=0.1318 X=-0.7436 Zoom=1E5", "-0.7436 0.1318 1e5 0.0"),
        ("c = -0.7436 + 0.1318i zoom: 9", "-0.7436 0.1318 9 0.0"),
        ("Center: (-0.7436, 0.1318)\nMagnification: 40", "-0.7436 0.1318 40 0.0"),
        ("Re: -0.743 643\nIm: 0.1318\nIterations: 5000", "-0.743643 0.1318 7 0.0"),
        ("-0.7436, 0.1318\nIterations: 5000", "-0.7436 0.1318 7 0.0"),
        ("re = 0.25", "0.25 0 1 0.0"),
        ("re = 0\nim = 1\nlook = { palette = 'gone.map' }", "0 1 1 0.0"),
        ("[audio]\nbpm = 90\n[[keyframe]]\n[[keyframe]]\nzoom = 3\ntime = 'bar 5'", "-0.75 0 3 0.0"),
    ] {
        assert_eq!(read(text).as_deref(), Ok(place), "{text}");
    }
}

#[test]
fn a_mistake_has_the_number_of_its_own_line() {
    for (text, start) in [
        ("re = 0\n\nim = one", "Place:3: `one` is not a decimal"),
        ("0\n1\n-5", "Place:3:"),
        ("re = 0\nzooom = 2", "Place:2: `zooom` is no part of a place"),
        ("Re: -0.7436", "Place: the imaginary part is missing"),
        ("0.1i + 0.2i", "Place: both parts"),
        ("1, 2, 3, 4", "Place: there are too many"),
        ("255 0 0\n0 0 255\n", "Place: this is a palette"),
        ("-0.7436", "Place: a place has two numbers"),
        ("[video]\nfps = 9\n[[keyframe]]\nlook.light = 3\nzoom = -1", "Place:5:"),
    ] {
        assert!(read(text).is_err_and(|message| message.starts_with(start)), "{text}: {:?}", read(text));
    }
}

#[test]
fn no_text_causes_a_panic() {
    let mut random = fastrand::Rng::with_seed(5);
    let pieces: Vec<_> = "1|0 |0.5,|.|e|-|−|+| |\n|i|re = 1\n|im:|#|é|9999".split('|').collect();
    let texts =
        (0..600).map(|_| (0..random.usize(..9)).map(|_| pieces[random.usize(..pieces.len())]).collect());
    assert!(texts.filter(|text: &String| read(text).is_ok()).count() > 5);
}

#[test]
fn a_kfr_file_that_is_cut_short_never_gives_another_place_in_silence() {
    let whole = "Re: -0.7436\r\nIm: 0.1318\r\nZoom: 1.5E20\r\nIterations: 5000\r\n";
    let header = UploadHeader { name: "a.kfr".into(), entry: None, zoom: Some("7".into()) };
    let here = scene("[fractal]\nflip = true\n[[keyframe]]");
    let answer = |length: usize| locate(&header, &whole.as_bytes()[..length], &here).ok();
    let right = answer(whole.len()).filter(|it| it.warnings.is_empty()).unwrap().place;
    assert!((0..whole.len()).filter_map(answer).all(|it| it.place == right || !it.warnings.is_empty()));
}

#[test]
fn a_view_names_a_formula_only_if_its_text_does() {
    let place = |name: &str, text: &str| {
        let header = UploadHeader { name: name.into(), ..UploadHeader::default() };
        locate(&header, text.as_bytes(), &scene("[[keyframe]]")).map(|answer| json!(answer.place))
    };
    let lines = "Re: -1.76\nIm: -0.03\nZoom: 40\n";
    assert!(place("Place", lines).unwrap()["formula"].is_null());
    assert_eq!(place("a.kfr", lines).unwrap()["formula"], "mandelbrot");
    assert_eq!(place("Place", &format!("{lines}FractalType: 1\n")).unwrap()["formula"], "burning-ship");

    let dive = "[[dive]]\nfractal.formula = 'celtic'\n[[dive.keyframe]]\nhold = 9\n";
    let shown = "[shown]\nre = '0.5'\nim = '0'\nzoom = '3'\njulia = ['0.2', '0.1']\n";
    let view = place("a.png", &format!("{dive}{dive}{shown}")).unwrap();
    assert_eq!(json!([view["formula"], view["zoom"], view["julia"]]), json!(["celtic", "3", ["0.2", "0.1"]]));
    assert!(place("a.png", &format!("{dive}{}{shown}", dive.replace("celtic", "tricorn"))).is_err());
}

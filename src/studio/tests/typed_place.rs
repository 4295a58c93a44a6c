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
        ("re = 0\nzooom = 2", "Place:2: unknown key"),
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

//! Messages as the page shows them.

use serde_json::json;

use super::{edit, open, set};
use crate::studio::{film::FilmOutline, wording::Wording};

#[test]
fn a_refusal_names_the_thing_and_the_control() {
    let (_folder, mut document) = open("[[keyframe]]\n[[keyframe]]\nzoom = 8\n[[cue]]\ntime = 1\npace = 2\n");
    for (change, words) in [
        (set(json!(["keyframe", 1, "julia"]), json!([0, 1])), "keyframe 2: only a Julia set has a constant"),
        (
            set(json!(["cue", 0, "time"]), "bar 2"),
            "cue 1: this needs a beat: drop a song on the page, or type a tempo under Music",
        ),
        (set(json!(["fractal", "julia"]), json!([0, 99])), "each part of the constant must be from -3 to 3"),
    ] {
        assert_eq!(edit(&mut document, change).unwrap_err().to_string(), words);
    }
    edit(&mut document, set(json!(["fractal", "formula"]), "Burning Ship")).unwrap();
}

#[test]
fn a_caption_at_the_end_is_warned_of_at_its_cue() {
    let dive = "[[dive]]\n[[dive.keyframe]]\nhold = 2\n[[dive.cue]]\ntime = 1\npace = 2\n";
    let (_folder, document) = open(&format!("{dive}{dive}[[dive.cue]]\ntime = 2\ncaption = 'The end'\n"));
    let words = "dive 2, cue 2: the caption starts at the video's end at 0:02.0, so it never shows";
    assert_eq!(
        json!(FilmOutline::of(&document.reading(), None))["warnings"],
        json!([{ "words": words, "dive": 1, "cue": 1 }])
    );
}

#[test]
fn other_files_keep_their_lines_and_no_advice_has_a_flag() {
    let wording = Wording::new("a.toml".as_ref(), "");
    for (message, words) in [
        ("b.kfr:3: `x` is wrong\n    Re: x", "b.kfr, line 3: “x” is wrong\n    Re: x"),
        (
            "a.toml: a file cannot carry this scene: it is large; add --private",
            "a file cannot carry this scene: it is large; tick Private, under Render",
        ),
        ("a.mp4 exists already; --force replaces it", "a.mp4 exists already"),
        ("the music ends at 1:02:03.0", "the music ends at 1:02:03.0"),
    ] {
        assert_eq!(wording.remark(message).words, words);
    }
}

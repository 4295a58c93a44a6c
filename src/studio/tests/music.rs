//! Edits to a scene whose times hang on its music.

use serde_json::json;

use super::{edit, open, saved};
use crate::studio::{
    document::Document,
    places::{PlaceText, reached},
};

/// A bar takes 2 s.
const SCENE: &str = "[audio]\nbpm = 120\nfit = true\nanalysis.seconds = 40\n[camera]\nspin = 10\nkeep_width = 3\n\
    [[keyframe]]\n[[keyframe]]\nzoom = 16\n[[keyframe]]\nzoom = 256\ntime = 'bar 5' # the drop\n\
    [[keyframe]]\nzoom = 4096\ntime = 20\n[[keyframe]]\nzoom = 1e6\n";

fn times(document: &Document) -> Vec<f64> {
    document.scene().keyframes.iter().map(|keyframe| (keyframe.time * 1e3).round() / 1e3).collect()
}

#[test]
fn an_edit_leaves_the_other_times_on_the_music() {
    let place = |zoom: &str| json!({ "re": "-0.75", "im": "0", "zoom": zoom, "rotation": 0 });
    for (change, expected) in [
        (
            json!({ "kind": "add", "after": 2, "place": place("1024") }),
            &[0.0, 4.0, 8.0, 14.0, 20.0, 40.0][..],
        ),
        (
            json!({ "kind": "add", "after": 2, "place": place("999"), "time": 9 }),
            &[0.0, 4.0, 8.0, 9.0, 20.0, 40.0],
        ),
        (json!({ "kind": "move", "index": 1, "place": place("4") }), &[0.0, 2.0, 8.0, 20.0, 40.0]),
        (json!({ "kind": "retime", "index": 1, "time": "bar 2 beat 3" }), &[0.0, 3.0, 8.0, 20.0, 40.0]),
        (json!({ "kind": "retime", "index": 3, "time": "25" }), &[0.0, 4.0, 8.0, 25.0, 40.0]),
        (json!({ "kind": "hold", "index": 0, "time": "1 bar" }), &[0.0, 5.0, 8.0, 20.0, 40.0]),
        (json!({ "kind": "pace", "index": 1, "speed": 1 }), &[0.0, 4.0, 8.0, 20.0, 40.0]),
        (json!({ "kind": "pace", "index": 1, "speed": 2 }), &[0.0, 2.0, 8.0, 20.0, 40.0]),
        (json!({ "kind": "swap", "index": 2 }), &[0.0, 2.667, 8.0, 20.0, 40.0]),
        (json!({ "kind": "delete", "index": 1 }), &[0.0, 8.0, 20.0, 40.0]),
    ] {
        let (_folder, mut document) = open(SCENE);
        edit(&mut document, change.clone()).unwrap();
        let text = saved(&mut document);
        assert_eq!((times(&document).as_slice(), document.scene().duration()), (expected, 40.0), "{change}");
        assert!(text.contains("'bar 5'") && text.contains("# the drop"), "{text}");
    }
}

#[test]
fn a_keyframe_from_a_scrubbed_view_shows_that_view() {
    let (_folder, mut document) = open(SCENE);
    let shown = |document: &Document| {
        let view = motion::Timeline::new(&document.scene()).view(13.0);
        [view.zoom.log2(), view.rotation].map(|value| (value * 1e3).round())
    };
    let before = shown(&document);
    let (place, _) = reached(&document.scene(), 13.0, None, None).unwrap();
    let change = json!({ "kind": "add", "after": 2, "place": PlaceText::of(&place), "time": 13 });
    edit(&mut document, change).unwrap();
    assert_eq!((shown(&document), place.rotation), (before, 0.0));
}

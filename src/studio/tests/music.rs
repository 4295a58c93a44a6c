//! Edits to a scene whose times hang on its music.

use serde_json::json;

use super::{edit, open, saved};
use crate::studio::{
    document::Document,
    places::{Arrival, PlaceText},
};

/// A bar takes 2 s.
const SCENE: &str = "[audio]\nbpm = 120\nfit = true\nanalysis.seconds = 40\n[camera]\nspin = 10\nkeep_width = 3\n\
    [[keyframe]]\n[[keyframe]]\nzoom = 16\n[[keyframe]]\nzoom = 256\ntime = 'bar 5' # the drop\n\
    [[keyframe]]\nzoom = 4096\ntime = 20\n[[keyframe]]\nzoom = 1e6\n";

fn times(document: &Document) -> Vec<f64> {
    document.reading().dive(0).keyframes.iter().map(|keyframe| (keyframe.time * 1e3).round() / 1e3).collect()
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
        assert_eq!(
            (times(&document).as_slice(), document.reading().dive(0).duration()),
            (expected, 40.0),
            "{change}"
        );
        assert!(text.contains("'bar 5'") && text.contains("# the drop"), "{text}");
    }
}

#[test]
fn a_keyframe_from_a_scrubbed_view_shows_that_view() {
    let (_folder, mut document) = open(SCENE);
    let shown = |document: &Document| {
        let view = motion::Timeline::new(&document.reading().dive(0)).view(13.0);
        [view.zoom.log2(), view.rotation].map(|value| (value * 1e3).round())
    };
    let before = shown(&document);
    let Arrival { place, .. } = Arrival::at(&document.reading().dive(0), 13.0, None, None).unwrap();
    let change = json!({ "kind": "add", "after": 2, "place": PlaceText::of(&place), "time": 13 });
    edit(&mut document, change).unwrap();
    assert_eq!((shown(&document), place.rotation), (before, 0.0));
}

#[test]
fn counting_anew_leaves_things_where_they_are_on_the_nearest_beat() {
    let scene = "[audio]\nbpm = 120\nfirst_beat = 0\n[[keyframe]]\n[[keyframe]]\nzoom = 9\ntime = 'bar 6' # the drop\nhold = '2 bars'\n\
                 [[cue]]\ntime = 'bar 2 beat 2'\ncaption = 'bar 2'\n";
    for (meter, expected) in [
        (json!({ "bpm": 240, "first_beat": 0 }), ["bar 11", "16 beats", "bar 3 beat 3"]),
        (json!({ "bpm": 60, "first_beat": 0 }), ["bar 3 beat 3", "4 beats", "bar 1 beat 3.5"]),
        (json!({ "bpm": 121, "first_beat": 0.02 }), ["bar 6", "2 bars", "bar 2 beat 2"]),
        // The drop goes to 10.5 s, where a bar now starts, and the cue lies before bar 1.
        (json!({ "bpm": 120, "first_beat": 4.5 }), ["bar 4", "2 bars", "2.5"]),
        (json!({ "bpm": 120, "first_beat": 0, "beats_per_bar": 3 }), ["bar 8", "2 bars", "bar 2 beat 3"]),
        (json!({}), ["10", "4", "2.5"]),
    ] {
        let (_folder, mut document) = open(scene);
        edit(&mut document, json!({ "kind": "count", "meter": meter })).unwrap();
        let typed = &document.reading().typed;
        let times = [&typed["keyframe"][1]["time"], &typed["keyframe"][1]["hold"], &typed["cue"][0]["time"]];
        assert_eq!(times.map(|time| time.to_string().replace('"', "")), expected, "{meter}");
        assert_eq!((&typed["audio"]["bpm"], &typed["cue"][0]["caption"]), (&meter["bpm"], &json!("bar 2")));
        assert!(saved(&mut document).contains("# the drop"));
    }
}

//! Edits of a film.

use std::fs;

use serde_json::{Value, json};
use tempfile::TempDir;

use super::{edit_dive, open, saved, set};
use crate::studio::document::Document;

/// Its last keyframe has that zoom.
fn dive(zoom: u32, place: &str, time: &str) -> String {
    format!(
        "\n# to {zoom}\n[[dive]]\n{place}\n[[dive.keyframe]]\n\n[[dive.keyframe]]\nzoom = {zoom}\ntime = {time} # arrives\n"
    )
}

/// Three tracks of 10, 20 and 6 s, in which a bar takes 2, 4 and 1 s. The second has two dives.
fn album() -> (TempDir, Document) {
    let (folder, mut document) = open("[[keyframe]]");
    let header = [&b"RIFF\xff\xff\0\0WAVEfmt \x10\0\0\0\x01\0\x01\0\x40\x1f\0\0\x40\x1f\0\0\x01\0\x08\0data\x40\x1f\0\0"[..], &[128; 8000]];
    fs::write(folder.path().join("a.wav"), header.concat()).unwrap();
    let track = |(seconds, bpm)| {
        format!("[[track]]\nfile = 'a.wav'\nduration = {seconds}\nbpm = {bpm}\nfirst_beat = 0\n")
    };
    let dives = [
        dive(2, "", "'bar 5'"),
        dive(3, "track = 2\ntransition = 'fade'", "'bar 2'"),
        dive(4, "track = 2\ntime = 8\ntransition = 'cut'", "'bar 5'"),
        dive(5, "track = 3\ntransition = { kind = 'fade', duration = 3 }", "'bar 5'"),
    ];
    fs::write(document.path(), [(10, 120), (20, 60), (6, 240)].map(track).concat() + &dives.concat())
        .unwrap();
    document.refresh();
    (folder, document)
}

/// Of each dive: its zoom, start, last arrival and transition.
fn outline(document: &Document) -> String {
    let reading = document.reading();
    let lines = reading.film.dives.iter().map(|dive| {
        let last = dive.scene.keyframes.last().unwrap();
        format!("{} {} {} {}", last.place.zoom, dive.start(), last.time, dive.transition.kind.name())
    });
    Vec::from_iter(lines).join(", ")
}

#[test]
fn a_dive_takes_its_song_along_and_within_one_keeps_its_length() {
    let to = |index: usize| json!({ "kind": "moveDive", "to": index });
    let remove = json!({ "kind": "removeDive" });
    assert_eq!(outline(&album().1), "2 0 8 cut, 3 10 4 fade, 4 18 8 cut, 5 30 4 fade");
    for (dive, change, expected) in [
        (0, to(1), "3 0 4 cut, 4 8 8 cut, 2 20 8 fade, 5 30 4 fade"),
        (3, to(0), "5 0 4 cut, 2 6 8 fade, 3 16 4 fade, 4 24 8 cut"),
        (2, to(3), "2 0 8 cut, 5 10 4 fade, 3 16 4 fade, 4 24 8 cut"),
        (1, to(2), "2 0 8 cut, 4 10 8 fade, 3 22 4 cut, 5 30 4 fade"),
        (0, remove.clone(), "3 0 4 cut, 4 8 8 cut, 5 20 4 fade"),
        (1, remove.clone(), "2 0 8 cut, 4 10 8 fade, 5 30 4 fade"),
        (2, remove, "2 0 8 cut, 3 10 4 fade, 5 30 4 cut"),
    ] {
        let (_folder, mut document) = album();
        edit_dive(&mut document, dive, change.clone()).unwrap();
        let text = saved(&mut document);
        assert_eq!(outline(&document), expected, "{dive} {change}\n{text}");
        for (own, last) in text.split("# to ").skip(1).zip(&document.reading().film.dives) {
            let zoom = &last.scene.keyframes[1].place.zoom;
            assert!(
                own.starts_with(zoom.as_str())
                    && own.contains(&format!("zoom = {zoom}"))
                    && own.contains("# arrives"),
                "{text}"
            );
        }
    }
}

#[test]
fn moving_a_dive_there_and_back_keeps_every_transition_and_comment() {
    let joins =
        ["", "transition = { kind = 'fade', colour = '#fff' } # a flash", "transition = 'cut' # hard", ""];
    let dives = String::from_iter((2..).zip(joins).map(|(zoom, join)| dive(zoom, join, "9")));
    let text = format!("# My film\n{dives}");
    for (from, to) in (0..4).flat_map(|from| (0..4).map(move |to| (from, to))).filter(|(from, to)| from != to)
    {
        let (_folder, mut document) = open(&text);
        edit_dive(&mut document, from, json!({ "kind": "moveDive", "to": to })).unwrap();
        let moved = saved(&mut document);
        assert!(
            moved.starts_with("# My film\n\n# to") && joins.iter().all(|it| moved.contains(it)),
            "{moved}"
        );
        edit_dive(&mut document, to, json!({ "kind": "moveDive", "to": from })).unwrap();
        assert_eq!(saved(&mut document), text, "{from} {to}");
    }
    let (_folder, mut document) = open(&text);
    edit_dive(&mut document, 0, json!({ "kind": "removeDive" })).unwrap();
    assert!(saved(&mut document).starts_with("# My film\n\n# to 3\n"));
}

#[test]
fn a_match_that_no_longer_fits_becomes_a_dissolve() {
    let minibrot = "[[dive]]\n[[dive.keyframe]]\n[[dive.keyframe]]\nre = -1.7549\nzoom = 50\n";
    let (_folder, mut document) = open(&format!("{minibrot}{}", dive(900, "transition = 'match'", "9")));
    edit_dive(&mut document, 0, json!({ "kind": "moveDive", "to": 1 })).unwrap();
    assert!(outline(&document).ends_with(" dissolve"), "{}", outline(&document));
}

#[test]
fn an_edit_of_a_dive_changes_only_its_own_lines() {
    let place = json!({ "re": "-0.75", "im": "0", "zoom": "7", "rotation": 0 });
    let own = "zoom = 3\ntime = 'bar 2' # arrives\n";
    let cases: [(Value, &str); 3] = [
        (json!({ "kind": "add", "after": 1, "place": place }), "\n[[dive.keyframe]]\nzoom = \"7\"\n"),
        (set(json!(["look", "style"]), "ink"), "\n[dive.look]\nstyle = \"ink\"\n"),
        (set(json!(["cue"]), json!([{ "time": 1, "pace": 2 }])), "\n[[dive.cue]]\ntime = 1\npace = 2\n"),
    ];
    for (change, added) in cases {
        let (_folder, mut document) = album();
        let before = saved(&mut document);
        edit_dive(&mut document, 1, change).unwrap();
        assert_eq!(saved(&mut document), before.replace(own, &format!("{own}{added}")));
    }
}

#[test]
fn a_scene_takes_the_place_and_the_length_of_a_dive() {
    let (folder, mut document) = album();
    let replace = |text: &str| json!({ "kind": "replaceDive", "text": text });
    let scene =
        "[video]\nfps = 3\n[audio]\nfile = 'gone.mp3'\n[[keyframe]]\n[[keyframe]]\nzoom = 9\ntime = 500\n";
    edit_dive(&mut document, 1, replace(scene)).unwrap();
    assert_eq!(outline(&document), "2 0 8 cut, 9 10 8 fade, 4 18 8 cut, 5 30 4 fade");
    fs::write(folder.path().join("mine.map"), "1 2 3\n4 5 6\n").unwrap();
    let refusal =
        edit_dive(&mut document, 1, replace(&format!("{scene}[look]\npalette = 'mine.map'"))).unwrap_err();
    assert!(refusal.to_string().contains("did not come along"), "{refusal}");
}

#[test]
fn a_dive_in_a_file_of_its_own_is_shown_and_moved_but_not_changed() {
    let (folder, mut document) = open("[[keyframe]]");
    fs::write(folder.path().join("own.toml"), "[[keyframe]]\nzoom = 6\nhold = 5\n").unwrap();
    fs::write(document.path(), format!("[[dive]]\nfile = 'own.toml'\n{}", dive(2, "", "4"))).unwrap();
    document.refresh();
    assert_eq!(document.reading().dive(0).typed["keyframe"][0]["hold"], 5);
    let refusal = edit_dive(&mut document, 0, set(json!(["look", "style"]), "ink")).unwrap_err();
    assert!(refusal.to_string().contains("own.toml"), "{refusal}");
    edit_dive(&mut document, 0, json!({ "kind": "moveDive", "to": 1 })).unwrap();
    assert_eq!(outline(&document), "2 0 4 cut, 6 4 0 dissolve");
}

mod comments;
mod films;
mod looks;
mod music;
mod pacer;
mod tree;
mod typed_place;
mod types;
mod wording;

use std::{fs, path::Path, sync::Arc};

use engine::{ComplexExp, Stretch};
use model::{Place, View};
use motion::Timeline;
use num_complex::Complex64;
use script::{Overrides, Script};
use serde_json::{Value, json};
use tempfile::TempDir;

use super::{
    document::{Document, Winner},
    dropped::{UploadHeader, locate},
    job::RenderJob,
    places::{Arrival, Gesture, PlaceText},
};
use crate::{READER, render::Event};

const TOUR: &str = "# My tour\n\n[[keyframe]]\nhold = 1\n\n# the valley\n[[keyframe]]\nReal  = -0.7436   # careful\n\
                    im = 0.1318\nzoom = 100\ntime = '0:10'\n[keyframe.look]\npalette = 'ember'\n# about the palette\n\n\
                    [[keyframe]]\nzoom = 400\nspeed = 2\n\n[[keyframe]]\nrotation = 90\ntime = 15\n\n[video]\nfps = 24\n";

fn open(text: &str) -> (TempDir, Document) {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("tour.toml"), text).unwrap();
    let document = Document::open(&folder.path().join("tour.toml"), Overrides::default()).unwrap();
    (folder, document)
}

fn edit(document: &mut Document, edit: Value) -> base::error::Result<()> {
    edit_dive(document, 0, edit)
}

fn edit_dive(document: &mut Document, dive: usize, edit: Value) -> base::error::Result<()> {
    document.edit(serde_json::from_value(edit).unwrap(), dive, false)
}

fn set(path: Value, value: impl Into<Value>) -> Value {
    json!({ "kind": "set", "changes": [{ "path": path, "value": value.into() }] })
}

fn saved(document: &mut Document) -> String {
    document.save().unwrap();
    fs::read_to_string(document.path()).unwrap()
}

fn scene(text: &str) -> Script {
    READER.read(text, "test", Path::new(""), &Overrides::default()).unwrap()
}

#[test]
fn an_edit_changes_only_its_own_lines() {
    let place = json!({ "re": "-0.5", "im": "0.1318", "zoom": "400", "rotation": 90 });
    let cases: [(Value, &[(&str, &str)]); 6] = [
        (set(json!(["keyframe", 1, "look", "palette"]), "dusk"), &[("'ember'", "\"dusk\"")]),
        (set(json!(["video", "fps"]), 30), &[("24", "30")]),
        (
            json!({ "kind": "retime", "index": 1, "time": "12" }),
            &[("'0:10'", "\"0:12.0\""), ("= 15", "= 17")],
        ),
        (json!({ "kind": "delete", "index": 3 }), &[("[[keyframe]]\nrotation = 90\ntime = 15\n\n", "")]),
        (
            json!({ "kind": "delete", "index": 2 }),
            &[("[[keyframe]]\nzoom = 400\nspeed = 2\n\n", ""), ("= 15\n", "= 15\nzoom = \"400\"\n")],
        ),
        (
            json!({ "kind": "add", "after": 3, "place": place }),
            &[("24\n", "24\n\n[[keyframe]]\nre = \"-0.5\"\n")],
        ),
    ];
    for (change, replacements) in cases {
        for ending in ["\n", "\r\n"] {
            let (_folder, mut document) = open(&TOUR.replace('\n', ending));
            edit(&mut document, change.clone()).unwrap();
            let expected =
                replacements.iter().fold(TOUR.to_owned(), |text, (old, new)| text.replace(old, new));
            assert_eq!(saved(&mut document), expected.replace('\n', ending), "{change}");
        }
    }
}

#[test]
fn any_run_of_edits_leaves_the_other_keyframes_in_place_and_can_be_undone() {
    let mut random = fastrand::Rng::with_seed(8);
    for _ in 0..20 {
        let (_folder, mut document) = open(TOUR);
        let places = |document: &Document| -> Vec<Place> {
            document.reading().dive(0).keyframes.iter().map(|keyframe| keyframe.place.clone()).collect()
        };
        let mut expected = places(&document);
        for _ in 0..12 {
            let index = random.usize(..expected.len());
            let zoom = random.choice(["100", "400", "1e400"]).unwrap().parse().unwrap();
            let stretch = [Stretch::NONE, Stretch { factor: 2.5, degrees: 140.0 }][random.usize(..2)];
            let place = Place { zoom, stretch, ..random.choice(&expected).unwrap().clone() };
            let typed = PlaceText::of(&place);
            let change = match random.u8(..5) {
                0 if index + 1 < expected.len() => {
                    expected.swap(index, index + 1);
                    json!({ "kind": "swap", "index": index })
                }
                1 if expected.len() > 1 => {
                    expected.remove(index);
                    json!({ "kind": "delete", "index": index })
                }
                2 => {
                    expected[index] = place;
                    json!({ "kind": "move", "index": index, "place": typed })
                }
                3 => json!({ "kind": "hold", "index": index, "time": random.u8(..30).to_string() }),
                _ => {
                    expected.insert(index + 1, place);
                    json!({ "kind": "add", "after": index, "place": typed })
                }
            };
            edit(&mut document, change.clone()).unwrap();
            assert_eq!(places(&document), expected, "{change}");
        }
        let text = saved(&mut document);
        assert!(text.starts_with("# My tour\n") && text.contains("# about the palette\n"), "{text}");
        (0..12).for_each(|_| document.undo().unwrap());
        assert_eq!(saved(&mut document), TOUR);
        (0..12).for_each(|_| document.redo().unwrap());
        assert_eq!(saved(&mut document), text);
    }
}

#[test]
fn a_keyframe_that_is_swapped_takes_its_layers_along() {
    let layered = "[[keyframe]]\nzoom = 4\n[keyframe.look]\n[[keyframe.look.layer]]\nname = 'a'";
    let (_folder, mut document) = open(&format!("[[keyframe]]\n{layered}\n[[keyframe]]\nzoom = 9\n"));
    edit(&mut document, json!({ "kind": "swap", "index": 1 })).unwrap();
    assert_eq!(document.reading().typed["keyframe"][2]["look"]["layer"][0]["name"], "a");
}

#[test]
fn a_keyframe_that_is_swapped_takes_its_comment_along() {
    for gap in ["", "\n"] {
        let keyframe = |zoom: u32| format!("{gap}# about {zoom}\n[[keyframe]]\nzoom = {zoom}\n");
        let text = |zooms: [u32; 3]| format!("# top\n[video]\nfps = 9\n{}", zooms.map(keyframe).concat());
        let (_folder, mut document) = open(&text([2, 4, 8]));
        for (index, zooms) in [(0, [4, 2, 8]), (1, [4, 8, 2])] {
            edit(&mut document, json!({ "kind": "swap", "index": index })).unwrap();
            assert_eq!(saved(&mut document), text(zooms));
        }
    }
}

#[test]
fn any_run_of_edits_leaves_each_keyframe_its_constant() {
    let mut random = fastrand::Rng::with_seed(3);
    let scene = "[fractal]\njulia = [0.1, 0]\n[[keyframe]]\n[[keyframe]]\nzoom = 2\n[[keyframe]]\nzoom = 4\njulia = [0.2, 0]";
    for _ in 0..20 {
        let (_folder, mut document) = open(scene);
        let mut expected = vec!["0.1", "0.1", "0.2"];
        for _ in 0..8 {
            let (index, re) = (random.usize(..expected.len()), random.choice(["0.1", "0.2", "0.3"]).unwrap());
            let place = json!({ "re": "0", "im": "0", "zoom": random.u16(1..).to_string(), "rotation": 0, "julia": [re, "0"] });
            let kind = random.choice(["swap", "delete", "move", "add"]).unwrap();
            match kind {
                "swap" if index + 1 < expected.len() => expected.swap(index, index + 1),
                "delete" if expected.len() > 1 => _ = expected.remove(index),
                "move" => expected[index] = re,
                "add" => expected.insert(index + 1, re),
                _ => continue,
            }
            edit(&mut document, json!({ "kind": kind, "index": index, "after": index, "place": place }))
                .unwrap();
            let dive = document.reading().dive(0);
            let constants =
                dive.keyframes.iter().map(|it| it.formula.julia().unwrap()[0].to_f64().to_string());
            assert_eq!(Vec::from_iter(constants), expected, "{}", document.reading().text);
        }
    }
}

#[test]
fn an_emptied_time_is_the_default() {
    let (_folder, mut document) = open("[[keyframe]]\nhold = 3\n[[keyframe]]\nzoom = 16\ntime = 20\n");
    edit(&mut document, json!({ "kind": "hold", "index": 0, "time": "" })).unwrap();
    edit(&mut document, json!({ "kind": "retime", "index": 1, "time": "" })).unwrap();
    assert_eq!(saved(&mut document), "[[keyframe]]\n[[keyframe]]\nzoom = 16\n");
}

#[test]
fn rescued_changes_are_offered_until_they_are_saved_or_deleted() {
    let (folder, mut document) = open(TOUR);
    let reopened = || Document::open(&folder.path().join("tour.toml"), Overrides::default()).unwrap();
    let offer = |document: &Document| json!(document.status())["rescued"].clone();
    edit(&mut document, set(json!(["video", "fps"]), 30)).unwrap();
    document.rescue().unwrap();

    // Taking them back and undoing that loses nothing.
    let mut document = reopened();
    document.settle_rescued(true).unwrap();
    document.undo().unwrap();
    assert_eq!(saved(&mut document), TOUR);
    let mut document = reopened();
    assert_eq!(offer(&document), "tour-unsaved.toml");
    document.settle_rescued(true).unwrap();
    assert_eq!(saved(&mut document), TOUR.replace("24", "30"));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);

    fs::write(folder.path().join("tour-unsaved-2.toml"), TOUR).unwrap();
    fs::write(folder.path().join("tour-unsaved-notes.toml"), TOUR).unwrap();
    reopened().settle_rescued(false).unwrap();
    assert_eq!((offer(&reopened()), fs::read_dir(folder.path()).unwrap().count()), (Value::Null, 2));
}

#[test]
fn rescued_changes_never_cost_later_work_on_the_file() {
    let (folder, document) = open(TOUR);
    let rescued = fs::File::create(folder.path().join("tour-unsaved.toml")).unwrap();
    fs::write(folder.path().join("tour-unsaved.toml"), TOUR.replace("24", "30")).unwrap();
    rescued.set_modified(std::time::UNIX_EPOCH).unwrap();
    let restored = |text: &str| {
        fs::write(document.path(), text).unwrap();
        let mut document = Document::open(document.path(), Overrides::default()).unwrap();
        document.settle_rescued(true).map(|()| saved(&mut document))
    };
    assert!(restored(&format!("{TOUR}zom = 50")).is_err());
    assert_eq!(restored(TOUR).unwrap(), TOUR.replace("24", "30"));
    assert_eq!(fs::read_to_string(folder.path().join("tour-conflict.toml")).unwrap(), TOUR);
}

#[test]
fn a_wrong_edit_is_explained_and_changes_nothing() {
    let (_folder, mut document) = open(TOUR);
    for (change, words) in [
        (json!({ "kind": "retime", "index": 2, "time": "9" }), "keyframe 2 is left at 0:10.0"),
        (json!({ "kind": "retime", "index": 0, "time": "9" }), "at time 0"),
        (json!({ "kind": "hold", "index": 1, "time": "soon" }), "is not a time"),
        (json!({ "kind": "swap", "index": 3 }), "no keyframe 5"),
    ] {
        let message = edit(&mut document, change).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    assert_eq!(saved(&mut document), TOUR);
}

#[test]
fn a_conflict_loses_neither_side() {
    let ours = TOUR.replace("24", "30");
    let theirs = TOUR.replace("24", "50");
    for (keep, kept, copied) in [(Winner::Page, &ours, &theirs), (Winner::File, &theirs, &ours)] {
        let (folder, mut document) = open(TOUR);
        edit(&mut document, set(json!(["video", "fps"]), 30)).unwrap();
        fs::write(document.path(), &theirs).unwrap();
        assert!(document.save().is_err());
        document.resolve(keep).unwrap();
        assert_eq!(&saved(&mut document), kept);
        assert_eq!(document.reading().dive(0).video, scene(kept).video);
        assert_eq!(&fs::read_to_string(folder.path().join("tour-conflict.toml")).unwrap(), copied);
    }
}

fn rescued(document: &mut Document) -> Option<String> {
    document.refresh();
    let copy = document.rescue().unwrap()?;
    let text = fs::read_to_string(&copy).unwrap();
    fs::remove_file(copy).unwrap();
    Some(text)
}

#[test]
fn undoing_during_a_conflict_loses_neither_side() {
    let ours = TOUR.replace("24", "30");
    let theirs = TOUR.replace("24", "50");
    let (folder, mut document) = open(TOUR);
    for fps in [25, 30] {
        edit(&mut document, set(json!(["video", "fps"]), fps)).unwrap();
    }
    fs::write(document.path(), &theirs).unwrap();
    for step in [Document::undo, Document::undo, Document::redo, Document::undo] {
        document.refresh();
        step(&mut document).unwrap();
        assert!(document.save().is_err());
    }
    assert_eq!(rescued(&mut document), Some(ours.clone()));
    document.resolve(Winner::File).unwrap();
    assert_eq!(saved(&mut document), theirs);
    assert_eq!(fs::read_to_string(folder.path().join("tour-conflict.toml")).unwrap(), ours);
}

#[test]
fn a_scene_that_only_the_page_has_is_rescued() {
    let (folder, mut document) = open(TOUR);
    assert_eq!(rescued(&mut document), None);
    fs::write(document.path(), "").unwrap();
    assert_eq!(rescued(&mut document).unwrap(), TOUR);
    fs::remove_file(document.path()).unwrap();
    assert_eq!(rescued(&mut document).unwrap(), TOUR);

    let mut untouched = Document::open(document.path(), Overrides::default()).unwrap();
    assert_eq!(rescued(&mut untouched), None);
    drop(folder);
    assert_eq!(rescued(&mut document).unwrap(), TOUR);
}

#[test]
fn a_render_that_panics_has_failed_and_another_can_start() {
    let job = RenderJob::new(Path::new("tour.toml"), Default::default());
    let (_folder, document) = open(TOUR);
    let panics = |report: &(dyn Fn(Event) + Sync)| {
        report(Event::Started { frames: 9, reused: 0 });
        panic!("on purpose")
    };
    job.spawn(Default::default(), Arc::default(), panics).unwrap();
    job.stop_and_wait();
    assert_eq!(json!(job.status(&document.reading(), &document.format))["stage"], "failed");
    job.spawn(Default::default(), Arc::default(), |_| Ok(())).unwrap();
    job.stop_and_wait();
    assert_eq!(json!(job.status(&document.reading(), &document.format))["stage"], "done");
}

#[test]
fn a_location_file_starts_a_new_scene_beside_it() {
    let text = "Re: -1.25\nIm: 0.02\nZoom: 1e5\nIterations: 1000\n";
    let (folder, mut document) = open(text);
    assert_eq!(scene(&saved(&mut document)).keyframes[1].place.re.as_str(), "-1.25");
    assert_eq!(document.path(), folder.path().join("tour-2.toml"));
    assert_eq!(fs::read_to_string(folder.path().join("tour.toml")).unwrap(), text);
}

#[test]
fn a_dropped_scene_gives_its_place_and_reads_no_other_file() {
    let here = scene("[[keyframe]]");
    let header = UploadHeader { name: "dropped".into(), ..UploadHeader::default() };
    for text in
        ["[audio]\nfile = 'gone.mp3'\n[[keyframe]]\nre = 0.25\nlook.palette = 'gone.map'", "re = '0.25'"]
    {
        assert_eq!(json!(locate(&header, text.as_bytes(), &here).unwrap())["place"]["re"], "0.25");
    }
    let preview =
        "[fractal]\njulia = [0.1, 0]\n[[keyframe]]\nzoom = 9\n[shown]\nre = 1\nzoom = 3\njulia = [0.2, 0.5]";
    assert_eq!(
        json!(locate(&header, preview.as_bytes(), &here).unwrap().place),
        json!({ "re": "1", "im": "0", "zoom": "3", "rotation": 0.0, "formula": "mandelbrot", "julia": ["0.2", "0.5"] })
    );
    assert!(
        locate(&header, b"[[keyframe]]\nfrom = 'Cargo.toml'", &here)
            .unwrap_err()
            .to_string()
            .contains("`from`")
    );
    assert!(locate(&header, b"# nothing\n", &here).is_err());
}

#[test]
fn a_gesture_carries_every_point_of_the_picture_along_at_any_depth() {
    let mut random = fastrand::Rng::with_seed(2);
    for (zoom, flip, stretch) in
        [("3", false, 1), ("1e20", true, 1), ("1e5000", false, 1), ("1e5000", true, 3)]
    {
        let scene = scene(&format!(
            "[camera]\nspin = 20\nkeep_width = 3\n[fractal]\nflip = {flip}\n[[keyframe]]\nzoom = '{zoom}'\nrotation = 25\nstretch = {stretch}"
        ));
        let typed = PlaceText::of(&scene.keyframes[0].place);
        let time = 2.0;
        let on_screen = |place: &PlaceText| {
            let mut moved = scene.clone();
            moved.keyframes[0].view = place.view().unwrap();
            Timeline::new(&moved).view(time)
        };
        let from = &on_screen(&typed);
        // From the first centre, in the first frame's heights, by the geometry of docs/scene.md.
        let under = |view: &View, screen: Complex64| {
            let centre = ComplexExp::between(&view.re, &view.im, &from.re, &from.im)
                .ratio_to(ComplexExp::from_polar(2.0 - from.zoom.log2(), 0.0));
            let height = (from.zoom.log2() - view.zoom.log2()).exp2();
            let upright = if flip { screen } else { screen.conj() };
            centre + view.stretch.apply(Complex64::from_polar(height, view.rotation.to_radians()) * upright)
        };
        let [x, y, scale, turn, u, v] = [(); 6].map(|()| random.f64() - 0.5);
        let gesture = Gesture { scale: (4.0 * scale).exp2(), degrees: 400.0 * turn, x, y };
        let Arrival { place, is_limited, .. } =
            Arrival::at(&scene, time, Some(&typed), Some(gesture)).unwrap();
        let point = Complex64::new(u, v);
        let moved =
            point * Complex64::from_polar(gesture.scale, gesture.degrees.to_radians()) + Complex64::new(x, y);
        assert!(
            (under(&on_screen(&PlaceText::of(&place)), moved) - under(from, point)).norm() < 1e-4
                && !is_limited
        );
    }
}

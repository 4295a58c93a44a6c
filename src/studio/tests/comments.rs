//! No edit loses a comment, or a key that it is not about.

use std::{collections::BTreeSet, fs};

use fastrand::Rng;
use serde_json::{Value, json};
use toml::Table;

use super::{edit, open, saved, set};

/// `#?` stands where a comment may. Each keyframe is known by its `ease`.
const LOOKS: [&str; 4] = [
    "#?\n[look] #?\n#?\ncolouring = 'decomposition' #?\n#?\narity = 5 #?\n#?\npalette = [ #?\n'#000', #?\n'#fff'] #?\n",
    "[look]\n  #?\n  Arity = 5 #?\n  coloring = 'decomposition' #?\n  palette = 'two.par' #?\n  #?\n  entry = 'B' #?\n",
    "#?\nlook.arity = 5 #?\n#?\nlook.colouring = 'decomposition' #?\n",
    "look = { #?\n colouring = 'decomposition', #?\n #?\n relief = 0.5, #?\n arity = 5 #?\n} #?\n",
];
const REST: &str = "#?\n\n#?\n[[keyframe]] #?\n#?\ntime = 0 #?\nease = 0.1\n#?\n\n\
    #?\n[[keyframe]]\nease = 0.2\n#?\nzoom = 100 #?\n#?\nspeed = 1.5 #?\n#?\nhold = 1 #?\n#?\n \n\
    [[keyframe]] #?\n#?\nfrom = 'two.par' #?\n#?\nentry = 'A' #?\nease = 0.3\n#?\ntime = '1:00' #?\n\
    #?\n[keyframe.look] #?\n#?\npalette = ['#f00', #?\n'#00f'] #?\n#?\n\n#?\n[video] #?\n#?\nfps = 24 #?\n\
    #?\n[[keyframe]]\n#?\nSpeed = 3 #?\nzoom = 1e9\nlook.offset = 0.5 #?\nease = 0.4 #?\n#?\n";
const PAR: &str = "A {\n reset type=mandel center-mag=-1.5/0/8\n}\nB {\n reset type=mandel center-mag=-1/0/8 colors=000<254>zzz\n}\n";

fn comments(text: &str) -> BTreeSet<&str> {
    text.match_indices("# note ").map(|(at, _)| text[at..].split_inclusive('.').next().unwrap()).collect()
}

/// From the comment right above a keyframe to its last key.
fn lines_of_keyframe(text: &str, index: usize) -> String {
    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    let header = (0..lines.len()).filter(|&at| lines[at].starts_with("[[keyframe]]")).nth(index).unwrap();
    let above = lines[..header].iter().rev().take_while(|line| line.starts_with('#')).count();
    let is_inside = |line: &&&str| !line.starts_with('[') || line.starts_with("[keyframe.");
    let below: Vec<_> = lines[header + 1..].iter().take_while(is_inside).collect();
    let keys =
        below.iter().rposition(|line| !line.is_empty() && !line.starts_with('#')).map_or(0, |at| at + 1);
    lines[header - above..=header + keys].join("\n")
}

/// Each value with its path. Keyframes that were added are left out.
fn keys(text: &str) -> BTreeSet<(String, String)> {
    fn collect(path: &str, table: &Table, all: &mut BTreeSet<(String, String)>) {
        for (key, value) in table {
            let path = format!("{path}/{}", key.to_lowercase().replace("coloring", "colouring"));
            match value {
                toml::Value::Table(inner) => collect(&path, inner, all),
                toml::Value::Array(list) if key == "keyframe" => {
                    for (keyframe, ease) in list.iter().filter_map(|it| it.as_table().zip(it.get("ease"))) {
                        collect(&format!("{path} {ease}"), keyframe, all);
                    }
                }
                _ => drop(all.insert((path, value.to_string()))),
            }
        }
    }
    let mut all = BTreeSet::new();
    collect("", &text.parse().unwrap(), &mut all);
    all
}

/// With the endings of the paths that it may change, besides the keyframes' `time` and `speed`.
fn any_edit(random: &mut Rng, index: usize, own: &str) -> (Value, Vec<String>) {
    let own = |keys: &[&str]| keys.iter().map(|key| format!("{own}/{key}")).collect();
    let zoom = random.choice(["100", "7", "1e9"]).unwrap();
    let place = json!({ "re": "-0.75", "im": "0", "zoom": zoom, "rotation": 0 });
    let look = |key: &str, value: &str, removed: &str| {
        let changes =
            json!([{ "path": ["look", key], "value": value }, { "path": ["look", removed], "value": null }]);
        (
            json!({ "kind": "set", "changes": changes }),
            vec![format!("/look/{key}"), format!("/look/{removed}")],
        )
    };
    match random.u8(..11) {
        0 => (json!({ "kind": "add", "after": index, "place": place }), vec![]),
        1 => (
            json!({ "kind": "move", "index": index, "place": place }),
            own(&["re", "im", "zoom", "rotation", "from", "entry"]),
        ),
        2 => (json!({ "kind": "retime", "index": index, "time": random.u8(..).to_string() }), vec![]),
        3 => (json!({ "kind": "hold", "index": index, "time": "2" }), own(&["hold"])),
        4 | 5 => (json!({ "kind": "swap", "index": index }), vec![]),
        6 => (json!({ "kind": "delete", "index": index }), vec![]),
        7 => look("palette", "dusk", "entry"),
        8 => look("colouring", random.choice(["grey", "edges", "decomposition"]).unwrap(), "arity"),
        9 => (set(json!(["keyframe", index, "look", "offset"]), random.f64()), own(&["look/offset"])),
        _ => (set(json!(["video", "fps"]), 30), vec!["video/fps".into()]),
    }
}

#[test]
fn no_run_of_edits_loses_a_comment_or_an_untouched_key() {
    let mut random = Rng::with_seed(12);
    for look in LOOKS.iter().cycle().take(80) {
        let note = |(number, piece): (usize, &str)| match random.u8(..4) {
            0 => piece.replace("#?", ""),
            _ => piece.replace("#?", &format!("# note {number}.")),
        };
        let mut before: String =
            format!("{look}{REST}").split_inclusive("#?").enumerate().map(note).collect();
        let (folder, mut document) = open("[[keyframe]]");
        fs::write(folder.path().join("two.par"), PAR).unwrap();
        fs::write(document.path(), &before).unwrap();
        assert_eq!(saved(&mut document), before);
        for _ in 0..15 {
            let scene = document.reading().dive(0);
            let index = random.usize(..scene.keyframes.len());
            let own = format!("/keyframe {}", scene.keyframes[index].ease);
            let (change, touched) = any_edit(&mut random, index, &own);
            if let Err(error) = edit(&mut document, change.clone()) {
                let reasons = ["too early", "at time 0; give", "there is no keyframe", "at least one"];
                assert!(
                    reasons.iter().any(|reason| error.to_string().contains(reason)),
                    "{error}: {change}\n{before}"
                );
            }
            let after = saved(&mut document);
            let deletes = change["kind"] == "delete";
            let story = format!("{change} on\n{before}\ngives\n{after}");

            let deleted = if deletes { lines_of_keyframe(&before, index) } else { String::new() };
            let lost = &(&comments(&before) - &comments(&after)) - &comments(&deleted);
            assert!(lost.is_empty(), "lost {lost:?}: {story}");
            assert_eq!(
                after.matches("# note").count(),
                comments(&after).len(),
                "a comment is doubled: {story}"
            );
            for (path, _) in &keys(&before) - &keys(&after) {
                let may_change = touched
                    .iter()
                    .map(String::as_str)
                    .chain(["/time", "/speed"])
                    .any(|end| path.ends_with(end));
                assert!(may_change || (deletes && path.starts_with(&own)), "lost {path}: {story}");
            }
            before = after;
        }
    }
}

#[test]
fn comments_stay_with_what_they_are_about() {
    let scene = "[[keyframe]]\n\n[[keyframe]]\nzoom = 8\n# not too fast\nspeed = 1.5 # tried 2\n";
    let (_folder, mut document) = open(scene);
    edit(&mut document, json!({ "kind": "retime", "index": 1, "time": "4" })).unwrap();
    assert_eq!(saved(&mut document), scene.replace("speed = 1.5", "time = 4"));
}

//! The edit that sets or removes any key.

use serde_json::{Value, json};

use super::{edit, open, saved, set};

const SCENE: &str = "# top\n[look] # about the look\n# above\nColoring = 'grey' # beside\nrelief = 1.0\n\n\
    # first\n[[look.layer]]\nname = 'a'\nsource = 'waves' # waves\n\n# second\n[[look.layer]]\ncolor = '#fff'\n\n\
    [[keyframe]]\nre = -0.10000000000000000000001\nhold = 9\nlook = { light = 3 }\n\n\
    # loose\n\n# a cue\n[[cue]]\ntime = 1\nspin = 2\n";

fn after(changes: &[(Value, Value)]) -> String {
    let (_folder, mut document) = open(SCENE);
    let changes: Vec<_> =
        changes.iter().map(|(path, value)| json!({ "path": path, "value": value })).collect();
    edit(&mut document, json!({ "kind": "set", "changes": changes })).unwrap();
    saved(&mut document)
}

#[test]
fn a_change_touches_only_its_own_lines() {
    let first = json!({ "name": "a", "source": "waves" });
    let second = json!({ "colour": "#fff" });
    for (path, value, old, new) in [
        (json!(["look", "colouring"]), json!("edges"), "'grey'", "\"edges\""),
        (json!(["look", "relief"]), json!(1), "1.0", "1.0"),
        (json!(["look", "colouring"]), json!(null), "Coloring = 'grey' # beside", "# beside"),
        (json!(["look", "layer", 1, "colour"]), json!("#000"), "'#fff'", "\"#000\""),
        (json!(["keyframe", 0, "look", "gloss"]), json!(0.5), "light = 3 }", "light = 3, gloss = 0.5 }"),
        (
            json!(["cue", 0, "look", "style"]),
            json!("ink"),
            "spin = 2\n",
            "spin = 2\nlook = { style = \"ink\" }\n",
        ),
        (
            json!(["cue", 1]),
            json!({ "spin": 0, "time": 2 }),
            "spin = 2\n",
            "spin = 2\n\n[[cue]]\ntime = 2\nspin = 0\n",
        ),
        (json!(["cue", 0]), json!(null), "\n# loose\n\n# a cue\n[[cue]]\ntime = 1\nspin = 2\n", "# loose\n"),
        (json!(["video", "fps"]), json!(null), "", ""),
        (json!(["video", "fps"]), json!(24), "spin = 2\n", "spin = 2\n\n[video]\nfps = 24\n"),
        (
            json!(["look", "layer"]),
            json!([second, first]),
            "# first\n[[look.layer]]\nname = 'a'\nsource = 'waves' # waves\n\n# second\n[[look.layer]]\ncolor = '#fff'\n",
            "# second\n[[look.layer]]\ncolor = '#fff'\n\n# first\n[[look.layer]]\nname = 'a'\nsource = 'waves' # waves\n",
        ),
    ] {
        assert_eq!(after(&[(path.clone(), value)]), SCENE.replacen(old, new, 1), "{path}");
    }
}

#[test]
fn no_change_of_keys_loses_a_comment_or_a_digit() {
    let mut random = fastrand::Rng::with_seed(3);
    let choices = [
        (json!(["look"]), json!({ "style": "ink" })),
        (json!(["look"]), json!(null)),
        (json!(["look", "layer"]), json!(null)),
        (json!(["look", "lamp", 0, "strength"]), json!("1 + time")),
        (json!(["look", "colouring"]), json!(null)),
        (json!(["look", "palette"]), json!(["#000", "0.5 #fff"])),
        (json!(["keyframe", 0, "look"]), json!({ "from": { "layer": [{ "name": "b" }] } })),
        (json!(["keyframe", 0, "look", "light"]), json!(null)),
        (json!(["cue"]), json!(null)),
        (json!(["landscape"]), json!({})),
    ];
    for _ in 0..100 {
        let changes: Vec<_> = (0..4).map(|_| random.choice(&choices).unwrap().clone()).collect();
        let text = after(&changes);
        for line in SCENE.lines().filter(|line| line.contains("# ") || line.starts_with("re =")) {
            assert!(text.contains(&line[line.find("# ").unwrap_or(0)..]), "{line} in {text}");
        }
    }
}

#[test]
fn a_wrong_path_or_value_changes_nothing() {
    let (_folder, mut document) = open(SCENE);
    for (path, words) in [
        (json!([]), "needs a path"),
        (json!(["cue", 7, "spin"]), "no entry 7"),
        (json!(["look", "relief", "more"]), "no table"),
        (json!(["look", "relief"]), "from 0 to 1"),
        (json!(["look", "gloss = 1\n[x]"]), "unknown key"),
    ] {
        let message = edit(&mut document, set(path, 5)).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    assert_eq!(saved(&mut document), SCENE);
}

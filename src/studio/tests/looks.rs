//! The looks that the page is given.

use std::fs;

use model::{Look, Now};
use script::STYLES;
use serde_json::{Value, json};

use super::{open, scene};
use crate::studio::{looks::outlines, tree};

const SCENE: &str = "[look]\ncolouring = 'decomposition'\narity = 5\n[[look.layer]]\ncolour = '#123'\nopacity = 0.5\n\
    [[keyframe]]\nlook = { gloss = '1 + time', layer = [{ source = 'waves' }, { name = 'Top' }] }\n\
    [[keyframe]]\nhold = 9\ntime = 2\nlook = { from = 'base.toml', lamp = [{ name = 'own' }] }\n\
    [[cue]]\ntime = 2\nlook = { style = 'Lacquer', density = 3, layer = [{ name = 'GOLD', colour = '#fff' }] }\n\
    [[cue]]\ntime = 1\nlook = { colouring = 'grey', layer = [{ name = ' top', source = 'stripes' }] }\n\
    [[cue]]\ntime = 2\nlook.from = { layer = [{ source = 'waves' }], rim = 1, relief = 0 }\n\
    [[cue]]\ntime = 99\nlook.lines = 1\n";

fn given(text: &str) -> (Value, model::Scene) {
    let (folder, mut document) = open(text);
    fs::write(folder.path().join("base.toml"), "[look]\nstyle = 'ink'\nmetal = 1").unwrap();
    document.refresh();
    (
        json!(outlines(&document.reading().dive(0), &document.reading().typed, folder.path())),
        document.reading().dive(0).scene.clone(),
    )
}

/// Reads a look as it is spelled out, as the start of a scene.
fn read_back(mut table: Value) -> Look {
    table.as_object_mut().unwrap().remove("style");
    table["relief"] = table.get("relief").cloned().unwrap_or(json!(0));
    let text = tree::json_as_text(&json!({ "look": table, "keyframe": [{}] })).unwrap();
    scene(&text).look.at_rest(&Now::default())
}

#[test]
fn a_look_that_is_spelled_out_reads_back_as_the_one_that_is_drawn() {
    let styled = |(name, _)| format!("[look]\nstyle = '{name}'\nrim = 1\n[[keyframe]]\nlook.density = 3");
    for text in STYLES.map(styled).into_iter().chain([SCENE.to_owned()]) {
        let (looks, scene) = given(&text);
        let mut drawn: Vec<_> = scene.looks.iter().map(|stop| stop.look.at_rest(&Now::default())).collect();
        drawn.insert(0, scene.look.at_rest(&Now::default()));
        drawn.dedup();
        drawn.iter_mut().for_each(|look| look.origin = None);
        let spelled: Vec<_> =
            looks.as_array().unwrap().iter().map(|it| read_back(it["look"].clone())).collect();
        assert!(spelled == drawn, "{text}\ngives {looks:#}");
    }
}

#[test]
fn a_look_says_whose_it_is_and_what_its_own_table_lists() {
    let (looks, _) = given(SCENE);
    assert_eq!(looks[2]["owner"], json!({ "kind": "cue", "index": 1 }));
    assert_eq!(looks[3]["owner"], json!({ "kind": "keyframe", "index": 1 }));
    assert_eq!(looks[1]["layer"][1], json!({ "own": null, "isNew": false }));
    assert_eq!(looks[1]["layer"][3], json!({ "own": 1, "isNew": true }));
    assert_eq!(looks[2]["layer"][3], json!({ "own": 0, "isNew": false }));
    assert_eq!(looks[2]["look"]["gloss"], "1 + time");
    assert_eq!(looks[3]["look"]["style"], Value::Null);
    assert_eq!(looks[4]["look"]["style"], "lacquer");
}

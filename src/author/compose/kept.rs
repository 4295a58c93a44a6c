//! What a composed scene takes over from another scene.

use std::path::Path;

use base::error::Result;
use script::Script;
use toml::{Table, Value};

use super::{brief::name_from, looks::LookChange};

/// They need no other file.
#[derive(Debug, Clone)]
pub struct KeptLooks {
    pub first: Table,
    pub changes: Vec<LookChange>,
}

fn tables<'a>(scene: &'a Script, key: &str) -> impl Iterator<Item = &'a Value> {
    scene.document().get(key).and_then(Value::as_array).into_iter().flatten()
}

impl KeptLooks {
    /// The new dive has other keyframes and depths, so a change at one of those becomes a change at its time.
    pub fn of(scene: &Script) -> Result<Self> {
        let change = |table: &Value, time: String, fade: String| {
            let look = table.get("look")?.as_table()?.clone();
            Some(scene.portable(look).map(|look| LookChange { time, fade, look }))
        };
        let of_keyframe = |(index, table): (usize, &Value)| {
            let start = index.checked_sub(1).map_or(0.0, |before| scene.keyframes[before].departure());
            change(table, format!("{start:.3}"), format!("{:.3}", scene.keyframes[index].time - start))
        };
        let cues = Vec::from_iter(tables(scene, "cue"));
        let of_cues = scene.cues.iter().filter_map(|cue| {
            let typed = |key: &str| cues[cue.index].get(key).map(Value::to_string);
            change(
                cues[cue.index],
                typed("time").unwrap_or(format!("{:.3}", cue.time)),
                typed("fade").unwrap_or("1".into()),
            )
        });
        let changes = tables(scene, "keyframe").enumerate().filter_map(of_keyframe).chain(of_cues);
        Ok(Self { first: scene.portable_look()?, changes: changes.collect::<Result<_>>()? })
    }
}

/// The tables of the signals of the scene in `file`, for a scene in `folder`. Looks may read them.
pub fn signals(scene: &Script, file: &Path, folder: &Path) -> Result<String> {
    let held = scene.document().get("audio").and_then(|it| it.get("analysis")?.get("signals"));
    let mut values = Table::new();
    let mut text = String::new();
    for mut signal in tables(scene, "signal").filter_map(Value::as_table).cloned() {
        let name = signal["name"].as_str().unwrap_or_default().to_owned();
        if let Some(own) = held.and_then(|held| held.get(&name)) {
            values.insert(name, own.clone());
        } else if let Some(Value::String(source)) = signal.get_mut("file") {
            *source = name_from(folder, &file.with_file_name(&source))?;
        }
        text += &format!("[[signal]]\n{signal}\n");
    }
    Ok(if values.is_empty() { text } else { format!("[audio.analysis.signals]\n{values}\n{text}") })
}

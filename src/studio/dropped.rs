//! Files that are dropped on the page, and only read: places, scenes, looks and covers.

use std::{fs::File, io::Write, path::Path};

use base::{
    error::{Error, Result},
    file::{Draft, ending},
};
use model::Scene;
use schemars::JsonSchema;
use script::{Location, Overrides, Script, colours_of_picture, text_of};
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use super::{
    places::PlaceText,
    tree::{self, KeyChange},
    typed_place,
};
use crate::{
    READER,
    author::{edit::Editor, keys::spelling},
};

/// Says what a dropped file is. It stands as one line of JSON before the file's bytes.
#[derive(Default, Deserialize, JsonSchema)]
pub struct UploadHeader {
    pub name: String,
    pub entry: Option<String>,
    /// For coordinates that come without one.
    pub zoom: Option<String>,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct LocateAnswer {
    pub place: PlaceText,
    pub warnings: Vec<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct LookAnswer {
    /// A `[look]` table that needs no file. Of a mere palette, it has only that key.
    pub look: Json,
    warnings: Vec<String>,
}

/// The view in a file of any kind that holds one, or in pasted coordinates. No other file is read.
pub fn locate(header: &UploadHeader, bytes: &[u8], scene: &Scene) -> Result<LocateAnswer> {
    let name = &header.name;
    let text = text_of(bytes, name)?;
    let foreign = Location::from_foreign(&text, name, header.entry.as_deref());
    // Kalles Fraktaler's lines look like typed ones, but its picture is mirrored, and it leaves none of them out.
    let has_kfr_lines = text.contains("Re:") && text.contains("Zoom:") && matches!(foreign, Ok(Some(_)));
    let is_kfr = has_kfr_lines || ending(name.as_ref()) == "kfr";
    let is_bare = has_kfr_lines && ending(name.as_ref()) != "kfr" && !text.contains("FractalType:");
    // Lines of `R G B` have too many numbers for a place, but are no mistake.
    let is_palette = text.trim().contains('\n')
        && foreign.as_ref().is_err_and(|cause| cause.to_string().contains("this is a palette"));
    let typed = typed_place::read(&text, name, header.zoom.as_deref()).filter(|_| !is_kfr && !is_palette);
    let (location, names_formula) = match (typed, foreign) {
        (Some(Ok(place)), _) => return Ok(LocateAnswer { place, warnings: Vec::new() }),
        (_, Ok(Some(location))) => (location, !is_bare),
        (typed, Ok(None)) => match (in_scene(&text, name), typed) {
            // A copied keyframe may have keys that only a scene knows.
            (Err(_), Some(Err(cause))) => return Err(cause),
            (found, _) => found?,
        },
        (Some(Err(cause)), _) | (None, Err(cause)) => return Err(cause),
    };
    let Location { formula, place, flip, mut warnings, .. } = location;
    if flip && !scene.fractal.flip {
        warnings.push("This place was saved mirrored; Mirror, under Fractal, shows it that way.".into());
    }
    let place = PlaceText::of(&place);
    Ok(LocateAnswer { place: if names_formula { place.in_fractal(&formula) } else { place }, warnings })
}

/// The last keyframe of a scene, or what the preview that carries it shows. Also says whether the text is a whole scene:
/// the bare lines of a keyframe name no formula.
fn in_scene(text: &str, name: &str) -> Result<(Location, bool)> {
    let mut editor = Editor::from_text(text, Path::new(name))?;
    if spelling(editor.document.as_table(), "dive").is_some() {
        editor = shown_in_film(text, name)?;
    }
    let is_whole = !editor.keyframes()?.is_empty();
    if !is_whole {
        if spelling(editor.document.as_table(), "re").is_none() {
            return Err(Error::input(format!("{name}: there is no place in it; {}", typed_place::ADVICE)));
        }
        editor = Editor::from_text(&format!("[[keyframe]]\n{text}"), Path::new(name))?;
    }
    // Its palettes and its sound did not come along.
    editor.document.retain(|key, _| ["keyframe", "fractal", "shown"].contains(&&*key.to_lowercase()));
    for (index, table) in editor.keyframes()?.iter_mut().enumerate() {
        // Times may be those of the music.
        let unwanted = ["look", "slice", "landscape", "time", "speed", "hold", "ease"];
        table.retain(|key, _| !unwanted.contains(&&*key.to_lowercase()));
        table.insert("time", (index as i64).into());
    }
    let kept = editor.text();
    let location = READER.location_in(kept.as_bytes(), Path::new(name), None);
    Ok((location.map_err(|error| with_line_in(text, error, name, &kept))?, is_whole))
}

/// A scene of the one view that a film's preview shows.
fn shown_in_film(text: &str, name: &str) -> Result<Editor> {
    let mut typed = tree::text_as_json(text)?;
    let formula =
        |dive: &Json| json!({ "formula": dive["fractal"]["formula"], "power": dive["fractal"]["power"] });
    let mut fractal = formula(&typed["dive"][0]);
    let is_alike = typed["dive"].as_array().into_iter().flatten().all(|dive| formula(dive) == fractal);
    let Some(shown) = typed.get_mut("shown").and_then(Json::as_object_mut) else {
        return Err(Error::input(format!("{name} is a film, and has no one place")));
    };
    if !is_alike {
        return Err(Error::input(format!(
            "{name} is of a film with several formulas, and does not say which it shows"
        )));
    }
    fractal["julia"] = shown.remove("julia").into();
    let mut editor = Editor::from_text("", Path::new(name))?;
    let keys = fractal.as_object().into_iter().flatten();
    let keys = keys.map(|(key, value)| KeyChange::of_key(&["fractal".into()], key, value.clone()));
    tree::apply(
        &mut editor,
        keys.chain([KeyChange::new(vec!["keyframe".into()], json!([shown]))]).collect(),
    )?;
    Ok(editor)
}

/// An error in `kept`, which was made from `text`, with the number that its line has there.
fn with_line_in(text: &str, error: Error, name: &str, kept: &str) -> Error {
    let renumbered = |message: &str| {
        let (number, cause) = message.strip_prefix(name)?.strip_prefix(':')?.split_once(':')?;
        let above: Vec<&str> = kept.lines().take(number.parse().ok()?).collect();
        let (line, above) = above.split_last()?;
        let mut alike = (1..).zip(text.lines()).filter(|(_, other)| other == line);
        let (number, _) = alike.nth(above.iter().filter(|other| *other == line).count())?;
        Some(format!("{name}:{number}:{cause}"))
    };
    renumbered(&error.to_string()).map_or(error, Error::input)
}

/// The look of a file that has one, or else its palette.
pub fn look(header: &UploadHeader, bytes: &[u8]) -> Result<LookAnswer> {
    let draft = Draft::inside(&std::env::temp_dir());
    File::create_new(draft.path())
        .and_then(|mut file| file.write_all(bytes))
        .map_err(Error::io("write", draft.path()))?;
    let path = draft.path().to_string_lossy();
    let entry = header.entry.as_deref();
    let read = |key| look_from(key, &path, entry, Path::new(""));
    let plain = |message: &str| {
        let message = message.lines().next().unwrap_or_default().replace(&*path, &header.name);
        message.find(&header.name).map_or(&*message, |start| &message[start..]).to_owned()
    };
    let (look, scene) = match read("from") {
        Ok((mut table, scene)) => (table["from"].take(), scene),
        Err(as_look) => read("palette").map_err(|as_palette| {
            let is_scene = as_palette.to_string().contains("holds no palette");
            Error::input(plain(&if is_scene { as_look } else { as_palette }.to_string()))
        })?,
    };
    if scene.files.iter().any(|file| file != draft.path()) {
        return Err(Error::input(format!("{}: its look needs files that did not come along", header.name)));
    }
    Ok(LookAnswer { look, warnings: scene.warnings.iter().map(|warning| plain(warning)).collect() })
}

/// The `[look]` table whose `key` names `file`, with the file's contents in the place of that name.
pub fn look_from(key: &str, file: &str, entry: Option<&str>, folder: &Path) -> Result<(Json, Script)> {
    let entry = entry.map(|entry| format!("entry = {}\n", toml::Value::from(entry))).unwrap_or_default();
    let text = format!("[look]\n{key} = {}\n{entry}[[keyframe]]\n", toml::Value::from(file));
    let scene = READER.read(&text, "the look", folder, &Overrides::default())?;
    Ok((json!(scene.portable_look()?), scene))
}

/// The main colours of a picture, as a `theme`.
pub fn theme(header: &UploadHeader, bytes: &[u8]) -> Result<Vec<String>> {
    let colours =
        colours_of_picture(bytes).map_err(|cause| Error::input(format!("{}: {cause}", header.name)))?;
    Ok(colours.iter().map(ToString::to_string).collect())
}

/// The text of the scene that a file of any kind stands for.
pub fn scene_text(header: &UploadHeader, bytes: &[u8]) -> Result<String> {
    let text = text_of(bytes, &header.name)?;
    let foreign = Location::from_foreign(&text, &header.name, header.entry.as_deref())?;
    Ok(foreign.map_or(text, |location| location.scene_text()))
}

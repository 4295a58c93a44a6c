//! Files that are dropped on the page: places, looks and songs.

use std::{
    fs::{self, File},
    io::{ErrorKind, Write},
    path::Path,
};

use base::{
    error::{Error, Result},
    file::Draft,
};
use media::music::Recording;
use model::Hearing;
use schemars::JsonSchema;
use script::{Location, Overrides, Script, formula_mismatch, text_of};
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use super::{places::PlaceText, typed_place};
use crate::{
    READER,
    author::{edit::Editor, keys::spelling},
};

/// Of a song's name before its ending, and of that ending.
const LONGEST_NAME: [usize; 2] = [60, 5];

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
    warnings: Vec<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct LookAnswer {
    /// A `[look]` table that needs no file. Of a mere palette, it has only that key.
    pub look: Json,
    warnings: Vec<String>,
}

#[derive(Clone, Serialize, JsonSchema)]
pub struct SongAnswer {
    /// Of its file beside the scene.
    name: String,
    seconds: f64,
}

impl SongAnswer {
    pub fn of(file: &Path) -> Result<Self> {
        let name = file.file_name().unwrap_or_default().to_string_lossy().into();
        Ok(Self { name, seconds: Recording::of(file)?.seconds() })
    }
}

/// The place in a file of any kind that holds one, or in pasted coordinates. No other file is read.
pub fn locate(header: &UploadHeader, bytes: &[u8], scene: &Script) -> Result<LocateAnswer> {
    let name = &header.name;
    let text = text_of(bytes, &header.name)?;
    let foreign = Location::from_foreign(&text, name, header.entry.as_deref());
    // Kalles Fraktaler's lines look like typed ones, but its picture is mirrored.
    let is_kfr = text.contains("Re:") && text.contains("Zoom:") && matches!(foreign, Ok(Some(_)));
    if let Some(place) = typed_place::read(&text, name, header.zoom.as_deref()).filter(|_| !is_kfr) {
        return Ok(LocateAnswer { place: PlaceText::of(&place?), warnings: Vec::new() });
    }
    let is_foreign = matches!(foreign, Ok(Some(_)));
    let Location { formula, place, flip, mut warnings, .. } = match foreign? {
        Some(location) => location,
        None => {
            let kept = keyframes_only(&text, name)?;
            let location = READER.location_in(kept.as_bytes(), Path::new(name), None);
            location.map_err(|error| with_line_in(&text, error, name, &kept))?
        }
    };
    // The bare lines of a keyframe name no formula.
    if is_foreign || !formula.is_mandelbrot() {
        let mismatch = formula_mismatch(&formula, &scene.fractal.formula);
        warnings.extend(mismatch.map(|words| format!("Another formula: {words}.")));
    }
    if flip && !scene.fractal.flip {
        warnings.push("This place was saved mirrored; Flip, under Fractal, shows it that way.".into());
    }
    Ok(LocateAnswer { place: PlaceText::of(&place), warnings })
}

/// A scene's text without its palettes and its sound, since those files did not come along.
fn keyframes_only(text: &str, name: &str) -> Result<String> {
    let mut editor = Editor::from_text(text, Path::new(name))?;
    if editor.keyframes()?.is_empty() {
        if spelling(editor.document.as_table(), "re").is_none() {
            return Err(Error::input(format!("{name}: there is no place in it")));
        }
        editor = Editor::from_text(&format!("[[keyframe]]\n{text}"), Path::new(name))?;
    }
    editor.document.retain(|key, _| ["keyframe", "fractal"].contains(&&*key.to_lowercase()));
    for (index, table) in editor.keyframes()?.iter_mut().enumerate() {
        // Times may be those of the music.
        let unwanted = ["look", "slice", "landscape", "time", "speed", "hold", "ease"];
        table.retain(|key, _| !unwanted.contains(&&*key.to_lowercase()));
        table.insert("time", (index as i64).into());
    }
    Ok(editor.text())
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

/// Saves it in `folder`, unless it is there already. It replaces no file, and one that has no sound is not kept.
pub fn song(header: &UploadHeader, bytes: &[u8], folder: &Path) -> Result<SongAnswer> {
    let (stem, ending) = safe_name(&header.name);
    for number in 1.. {
        let name = if number == 1 { format!("{stem}.{ending}") } else { format!("{stem}-{number}.{ending}") };
        let path = folder.join(&name);
        let is_same = || {
            let has_length = path.metadata().is_ok_and(|it| it.is_file() && it.len() == bytes.len() as u64);
            has_length && fs::read(&path).is_ok_and(|old| old == bytes)
        };
        let recording = match File::create_new(&path) {
            Ok(mut file) => {
                let written = file.write_all(bytes).and_then(|()| file.sync_all());
                let recording =
                    written.map_err(Error::io("write", &path)).and_then(|()| Recording::of(&path));
                recording.inspect_err(|_| _ = fs::remove_file(&path))
            }
            Err(cause) if cause.kind() != ErrorKind::AlreadyExists => Err(Error::io("write", &path)(cause)),
            Err(_) if is_same() => Recording::of(&path),
            Err(_) => continue,
        };
        return Ok(SongAnswer { name, seconds: recording?.seconds() });
    }
    Err(Error::failed("no name is free"))
}

/// The two parts of a name that leads to no other folder, is not hidden, and needs no quotes in a shell.
fn safe_name(given: &str) -> (String, String) {
    let name = given.rsplit(['/', '\\']).next().unwrap_or_default();
    let (stem, ending) = name.rsplit_once('.').unwrap_or((name, ""));
    let tidy = |part: &str, most: usize, otherwise: &str| {
        let words: Vec<&str> =
            part.split(|c: char| !c.is_alphanumeric()).filter(|it| !it.is_empty()).collect();
        if words.is_empty() { otherwise.into() } else { words.join("-").chars().take(most).collect() }
    };
    // Those of the scene and its video are not free, though no file may have them yet.
    let ending: String = tidy(&ending.to_lowercase(), LONGEST_NAME[1], "audio");
    let is_taken = ["toml", "mp4", "mov", "mkv", "webm"].contains(&ending.as_str());
    let stem: String = tidy(stem, LONGEST_NAME[0], "song");
    // On Windows these are devices, with any ending.
    let is_device = ["aux", "con", "nul", "prn", "com", "lpt"]
        .contains(&stem.to_lowercase().trim_end_matches(char::is_numeric));
    (stem + if is_taken || is_device { "-song" } else { "" }, ending)
}

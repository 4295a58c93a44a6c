//! The looks that the page can edit, each spelled out as a whole `[look]` table.
//!
//! The scene's reader has resolved them, and so has settled which layers and lamps a look has, and in what order.
//! But a resolved look holds linear light and parsed expressions, where a control must show what was typed. So the
//! typed values are filled in here, from the tables that led to it.

use std::{collections::HashMap, path::Path, sync::Arc};

use model::{Look, Scene, Space, Stop, Value};
use picture::Colour;
use schemars::JsonSchema;
use script::style_named;
use serde::Serialize;
use serde_json::{Map, Value as Json, json};

use super::{dropped::look_from, tree};

/// The keys of a look that belong to its first layer.
pub const FIRST_LAYER_KEYS: [&str; 8] =
    ["palette", "entry", "colouring", "arity", "transfer", "density", "offset", "cycling"];
/// A layer has one of these.
pub const SOURCE_KEYS: [&str; 6] = ["source", "colouring", "colour", "rgb", "hsv", "picture"];

type Keys = Map<String, Json>;

/// What holds from a table that sets or changes the look.
#[derive(Serialize, JsonSchema)]
pub struct LookOutline {
    owner: LookOwner,
    /// With all that it inherits, and all its layers and lamps.
    look: Json,
    /// One for each of those layers.
    layer: Vec<Listing>,
    lamp: Vec<Listing>,
}

/// Where the table stands. The indices are those of the text.
#[derive(Clone, Copy, Serialize, JsonSchema)]
#[serde(tag = "kind", content = "index", rename_all = "lowercase")]
enum LookOwner {
    Scene,
    Keyframe(usize),
    Cue(usize),
}

/// How the table itself lists a layer or a lamp.
#[derive(Clone, Default, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Listing {
    /// Its index in the table's list, if it is there.
    own: Option<usize>,
    /// Whether the table adds it.
    is_new: bool,
}

/// In order of time. `typed` is what the scene's text says, and its files are in `folder`.
pub fn outlines(scene: &Scene, typed: &Json, folder: &Path) -> Vec<LookOutline> {
    let mut bases = Bases { folder, known: HashMap::new() };
    let mut all: Vec<LookOutline> = Vec::new();
    let mut stops: Vec<&Arc<Look<Value>>> = scene.looks.iter().map(|stop| &stop.look).collect();
    // Stops share a look until a table changes it.
    stops.dedup_by(|one, other| Arc::ptr_eq(one, other));
    let owners = later_owners(scene, typed);
    let later = owners.iter().rev().zip(stops.iter().rev()).map(|(&owner, &look)| (owner, &**look));
    for (owner, resolved) in [(LookOwner::Scene, &scene.look)].into_iter().chain(later.rev()) {
        let table = owner.table(typed);
        let before = all.last().map(|before| before.look.clone());
        let mut tables = bases.of(table).unwrap_or_else(|| Vec::from_iter(before));
        tables.push(table.clone());
        all.push(spell_out(owner, &tables, resolved));
    }
    all
}

impl LookOwner {
    fn table(self, typed: &Json) -> &Json {
        match self {
            Self::Scene => &typed["look"],
            Self::Keyframe(index) => &typed["keyframe"][index]["look"],
            Self::Cue(index) => &typed["cue"][index]["look"],
        }
    }
}

/// The keyframes and cues that have a look, in order of time.
fn later_owners(scene: &Scene, typed: &Json) -> Vec<LookOwner> {
    let keyframes = scene.keyframes.iter().enumerate().map(|(at, it)| (it.time, LookOwner::Keyframe(at)));
    let cues = scene.cues.iter().map(|cue| (cue.time, LookOwner::Cue(cue.index)));
    let mut timed: Vec<_> = keyframes.chain(cues).collect();
    timed.sort_by(|one, other| one.0.total_cmp(&other.0));
    timed.into_iter().map(|(_, owner)| owner).filter(|owner| !owner.table(typed).is_null()).collect()
}

/// The `[look]` tables of styles and files. Each is read once, however many cues name it.
struct Bases<'a> {
    folder: &'a Path,
    known: HashMap<String, Option<Json>>,
}

impl Bases<'_> {
    /// The tables that lead to the `style` or the `from` of `table`, if it has one.
    fn of(&mut self, table: &Json) -> Option<Vec<Json>> {
        let base = if table["from"].is_object() {
            table["from"].clone()
        } else {
            let name = json!([table["style"], table["from"], table["entry"]]).to_string();
            self.known.entry(name).or_insert_with(|| read_base(table, self.folder)).clone()?
        };
        let mut tables = self.of(&base).unwrap_or_default();
        tables.push(base);
        Some(tables)
    }
}

fn read_base(table: &Json, folder: &Path) -> Option<Json> {
    if let Some(style) = table["style"].as_str() {
        return Some(tree::text_as_json(style_named(style).ok()?.1).ok()?["look"].take());
    }
    let file = table["from"].as_str()?;
    let read = |entry| look_from("from", file, entry, folder);
    // The entry may be that of a palette.
    Some(read(table["entry"].as_str()).or_else(|_| read(None)).ok()?.0["from"].take())
}

/// `tables` are those that led to `resolved`. The last is the owner's.
fn spell_out(owner: LookOwner, tables: &[Json], resolved: &Look<Value>) -> LookOutline {
    let mut look = Keys::new();
    let mut layers = Slots::new("layer", resolved.layers.iter().map(|layer| &*layer.name).collect(), tables);
    let mut lamps = Slots::new("lamp", resolved.lamps.iter().map(|lamp| &*lamp.name).collect(), tables);
    for table in tables {
        layers.fill(table);
        lamps.fill(table);
        let keys = table.as_object().cloned().unwrap_or_default().into_iter();
        let (mut of_first, others): (Keys, Keys) =
            keys.partition(|(key, _)| FIRST_LAYER_KEYS.contains(&&**key));
        // Without a palette, the entry is that of `from`.
        of_first.retain(|key, _| key != "entry" || !table["palette"].is_null());
        overwrite(&mut layers.keys[0], of_first);
        if others.contains_key("from") {
            look.remove("style");
        }
        look.extend(others);
    }
    look.remove("from");
    let mut look = Json::Object(look);
    if let Some(Ok((name, _))) = look["style"].as_str().map(style_named) {
        look["style"] = name.into();
    }
    // Lamps may have brought a relief that no table has.
    if let Value::Fixed(relief) = resolved.numbers.relief
        && relief > 0.0
        && (look["relief"].is_null() || look["relief"] == 0.0)
    {
        look["relief"] = relief.into();
    }
    if resolved.theme().is_some() {
        show_themed_colours(&mut look, &mut layers.keys, &mut lamps.keys, resolved);
    }
    look["layer"] = layers.keys.into();
    look["lamp"] = lamps.keys.into();
    LookOutline { owner, look, layer: layers.listings, lamp: lamps.listings }
}

/// No table has the colours that a theme has given.
fn show_themed_colours(look: &mut Json, layers: &mut [Keys], lamps: &mut [Keys], resolved: &Look<Value>) {
    let text = |colour| Json::from(Colour::from_linear(colour).to_string());
    look["interior"] = text(resolved.interior);
    for (keys, lamp) in lamps.iter_mut().zip(&resolved.lamps) {
        keys.insert("colour".into(), text(lamp.colour));
    }
    for (keys, layer) in layers.iter_mut().zip(&resolved.layers) {
        let stops = layer.palette.stops();
        match keys.get_mut("colour") {
            Some(colour) => *colour = stops[0].to_string().into(),
            None => _ = keys.insert("palette".into(), stops.iter().map(Stop::to_string).collect()),
        }
        keys.remove("entry");
        keys.retain(|key, _| key != "space" || layer.palette.shape().space != Space::Oklab);
    }
}

/// The layers or the lamps of a resolved look, as their typed keys are filled in.
struct Slots<'a> {
    /// The key that lists them.
    list: &'static str,
    names: Vec<&'a str>,
    keys: Vec<Keys>,
    /// In the table that was filled in last.
    listings: Vec<Listing>,
    /// The slots that wait for a table without a name, from the last to the first.
    unnamed: Vec<usize>,
}

impl<'a> Slots<'a> {
    fn new(list: &'static str, names: Vec<&'a str>, tables: &[Json]) -> Self {
        let items = tables.iter().filter_map(|table| table[list].as_array()).flatten();
        let count = items.filter(|item| name_of(item).is_empty()).count();
        // If one slot is left over, it is the first: the layer or lamp that a look has without listing it.
        let unnamed = (0..names.len()).rev().filter(|&slot| names[slot].is_empty()).take(count).collect();
        Self { list, keys: vec![Keys::new(); names.len()], listings: Vec::new(), names, unnamed }
    }

    fn fill(&mut self, table: &Json) {
        self.listings = vec![Listing::default(); self.names.len()];
        for (index, item) in table[self.list].as_array().into_iter().flatten().enumerate() {
            let name = name_of(item);
            let slot = match name {
                "" => self.unnamed.pop(),
                _ => self.names.iter().position(|known| known.eq_ignore_ascii_case(name)),
            };
            // A file that the look names may have changed since it was resolved.
            let Some(slot) = slot else { continue };
            self.listings[slot] = Listing { own: Some(index), is_new: self.keys[slot].is_empty() };
            overwrite(&mut self.keys[slot], item.as_object().cloned().unwrap_or_default());
        }
    }
}

fn name_of(item: &Json) -> &str {
    item["name"].as_str().unwrap_or_default().trim()
}

/// Keys that could not stand in one table with the new ones go.
fn overwrite(keys: &mut Keys, new: Keys) {
    let has_source = SOURCE_KEYS.iter().any(|key| new.contains_key(*key));
    keys.retain(|key, _| match key.as_str() {
        "palette" | "entry" => !new.contains_key("palette") && !new.contains_key("colour"),
        "colour" => !has_source && !new.contains_key("palette"),
        "arity" => !has_source,
        key => !(has_source && SOURCE_KEYS.contains(&key)),
    });
    keys.extend(new);
}

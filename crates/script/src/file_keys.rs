//! The keys by which a scene names other files, wherever in its tables they stand.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Component, Path},
};

use model::limits;
use toml::{Table, Value};

const FILE_KEYS: [&str; 9] =
    ["file", "lyrics", "soundtrack", "from", "palette", "gradient", "picture", "environment", "theme"];

/// One file, as a scene names it.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Mention {
    key: String,
    name: String,
    /// Which part of a file that holds several.
    entry: Option<String>,
}

impl Mention {
    pub fn new(key: &str, name: &str, entry: Option<&str>) -> Self {
        let key = match key {
            "gradient" => "palette",
            "lyrics" => "file",
            key => key,
        };
        Self { key: key.into(), name: name.into(), entry: entry.map(String::from) }
    }
}

/// What can stand in the place of each file that was read.
pub type Inlined = BTreeMap<Mention, Value>;

/// The inner tables come first, so `visit` never sees what it has put in.
fn for_each_table(table: &mut Table, visit: &mut impl FnMut(&mut Table)) {
    for (_, value) in table.iter_mut() {
        let items = match value {
            Value::Array(items) => items.as_mut_slice(),
            single => std::slice::from_mut(single),
        };
        items.iter_mut().filter_map(Value::as_table_mut).for_each(|inner| for_each_table(inner, visit));
    }
    visit(table);
}

/// Puts the files' contents in the place of their names. Fails if that would give more than a scene may hold.
pub fn inline_files(root: &mut Table, inlined: &Inlined) -> Result<(), String> {
    let mut added = 0;
    for_each_table(root, &mut |table| {
        let entry = table.remove("entry");
        let entries = [entry.as_ref().and_then(Value::as_str), None];
        for (key, value) in table.iter_mut().filter(|(key, _)| FILE_KEYS.contains(&key.as_str())) {
            let find = |name| entries.iter().find_map(|&entry| inlined.get(&Mention::new(key, name, entry)));
            if let Some(contents) = value.as_str().and_then(find).filter(|_| added <= limits::FILE_BYTES) {
                added += contents.to_string().len();
                *value = contents.clone();
            }
        }
    });
    if added > limits::FILE_BYTES { Err(too_large()) } else { Ok(()) }
}

pub fn too_large() -> String {
    format!("with its pictures and palettes in it, it would be larger than {} MiB", limits::FILE_BYTES >> 20)
}

/// Gives each file the name that `rename` makes of its present one.
pub fn rename_files(root: &mut Table, mut rename: impl FnMut(&str) -> String) {
    for_each_table(root, &mut |table| {
        for (key, value) in table.iter_mut() {
            let names = match value {
                Value::Array(fonts) if key == "font" => fonts.as_mut_slice(),
                single if key == "font" || FILE_KEYS.contains(&key.as_str()) => std::slice::from_mut(single),
                _ => continue,
            };
            for name in names {
                if let Some(typed) = name.as_str().filter(|typed| !typed.starts_with("data:")) {
                    *name = rename(typed).into();
                }
            }
        }
    });
}

/// Among them are the built-in names that some of these keys take too.
pub fn file_names(root: &Table) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    rename_files(&mut root.clone(), |name| {
        names.insert(name.to_owned());
        String::new()
    });
    names
}

pub fn font_names(root: &Table) -> BTreeSet<String> {
    let mut fonts = root.clone();
    for_each_table(&mut fonts, &mut |table| table.retain(|key, _| !FILE_KEYS.contains(&key)));
    file_names(&fonts)
}

/// Without its folders, on whichever system it was typed.
pub fn bare(name: &str) -> String {
    name.rsplit(['/', '\\']).next().unwrap_or_default().into()
}

/// The same if it stays within the scene's folder, and otherwise bare.
pub fn local(name: &str) -> String {
    let descends = |step| matches!(step, Component::Normal(_) | Component::CurDir);
    if Path::new(name).components().all(descends) && !name.contains('\\') { name.into() } else { bare(name) }
}

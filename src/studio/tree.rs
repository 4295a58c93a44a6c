//! A scene's text as JSON, and changes to any part of that. Only the lines whose values change are touched.

use std::path::Path;

use base::error::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value as Json};
use toml_edit::{ArrayOfTables, InlineTable, Item, Table, TableLike, Value};

use crate::author::{
    edit::{Editor, forget_positions},
    keys::{comment_above_first, number, remove, set, spelling, usual_spelling},
};

/// Keys whose numbers do not fit `f64`, and so are text.
const EXACT: [&str; 4] = ["re", "im", "zoom", "julia"];
/// What a new table begins with.
const LEADING: [&str; 7] = ["name", "time", "re", "im", "zoom", "style", "source"];

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum PathStep {
    /// From 0. The length of a list adds to it.
    Index(usize),
    Key(String),
}

impl From<usize> for PathStep {
    fn from(index: usize) -> Self {
        Self::Index(index)
    }
}

impl From<&str> for PathStep {
    fn from(key: &str) -> Self {
        Self::Key(key.into())
    }
}

/// Sets what lies at `path`, and makes the tables on the way there. Null removes it.
#[derive(Debug, Deserialize, JsonSchema)]
pub struct KeyChange {
    path: Vec<PathStep>,
    value: Json,
}

impl KeyChange {
    pub fn new(path: Vec<PathStep>, value: impl Into<Json>) -> Self {
        Self { path, value: value.into() }
    }

    /// Of a `key` of the table at `path`.
    pub fn of_key(path: &[PathStep], key: &str, value: impl Into<Json>) -> Self {
        Self::new([path, &[key.into()]].concat(), value)
    }
}

/// Null where there is nothing.
pub fn get<'a>(root: &'a Json, path: &[PathStep]) -> &'a Json {
    path.iter().fold(root, |holder, step| match step {
        PathStep::Index(index) => &holder[index],
        PathStep::Key(key) => &holder[key],
    })
}

pub fn text_as_json(text: &str) -> Result<Json> {
    Editor::from_text(text, Path::new("")).map(|editor| table_as_json(editor.document.as_table()))
}

pub fn json_as_text(root: &Json) -> Result<String> {
    let mut editor = Editor::from_text("", Path::new(""))?;
    assign(&mut editor, root);
    Ok(editor.text())
}

/// With each key in its usual spelling.
pub fn table_as_json(table: &dyn TableLike) -> Json {
    let entry = |(typed, item): (&str, &Item)| {
        let key = usual_spelling(typed);
        let value = item_as_json(item, EXACT.contains(&key.as_str()));
        (key, value)
    };
    Json::Object(table.iter().map(entry).collect())
}

fn item_as_json(item: &Item, is_exact: bool) -> Json {
    match item {
        Item::None => Json::Null,
        Item::Value(value) => value_as_json(value, is_exact),
        Item::Table(table) => table_as_json(table),
        Item::ArrayOfTables(list) => list.iter().map(|table| table_as_json(table)).collect(),
    }
}

fn value_as_json(value: &Value, is_exact: bool) -> Json {
    match value {
        Value::String(text) => text.value().as_str().into(),
        Value::Boolean(flag) => (*flag.value()).into(),
        Value::Array(items) => items.iter().map(|item| value_as_json(item, is_exact)).collect(),
        Value::InlineTable(table) => table_as_json(table),
        Value::Integer(whole) if !is_exact => (*whole.value()).into(),
        // A page does not tell 1.0 from 1.
        Value::Float(real) if !is_exact && real.value().is_finite() => {
            number(*real.value()).as_integer().map_or((*real.value()).into(), Json::from)
        }
        _ => value.clone().decorated("", "").to_string().into(),
    }
}

pub fn apply(editor: &mut Editor, changes: Vec<KeyChange>) -> Result<()> {
    let mut root = table_as_json(editor.document.as_table());
    changes.into_iter().try_for_each(|KeyChange { path, value }| put(&mut root, &path, value))?;
    assign(editor, &root);
    Ok(())
}

/// Makes the editor's text say what `root` does.
pub fn assign(editor: &mut Editor, root: &Json) {
    let comments = assign_table(editor.document.as_table_mut(), root, false);
    if !comments.is_empty() {
        editor.add_closing_comments(&comments);
    }
}

fn put(parent: &mut Json, path: &[PathStep], value: Json) -> Result<()> {
    let Some((step, rest)) = path.split_first() else { return Err(Error::input("a change needs a path")) };
    if parent.is_null() && !value.is_null() {
        *parent = if matches!(step, PathStep::Key(_)) { Map::new().into() } else { Json::Array(Vec::new()) };
    }
    let child = match (parent, step) {
        (Json::Null, _) => return Ok(()),
        (Json::Object(table), PathStep::Key(key)) => table.entry(usual_spelling(key)).or_insert(Json::Null),
        (Json::Array(list), &PathStep::Index(index)) if index <= list.len() => {
            list.resize(list.len().max(index + 1), Json::Null);
            &mut list[index]
        }
        (_, PathStep::Index(index)) => return Err(Error::input(format!("the list has no entry {index}"))),
        (_, PathStep::Key(key)) => return Err(Error::input(format!("there is no table to hold `{key}`"))),
    };
    if rest.is_empty() {
        *child = value;
        return Ok(());
    }
    put(child, rest, value)
}

/// Those that are not null, in the order in which they are written.
fn entries(table: &Json) -> Vec<(&String, &Json)> {
    let mut all: Vec<_> = table.as_object().into_iter().flatten().filter(|it| !it.1.is_null()).collect();
    all.sort_by_key(|(key, _)| LEADING.iter().position(|leading| leading == key).unwrap_or(usize::MAX));
    all
}

fn items(list: &[Json]) -> Vec<&Json> {
    list.iter().filter(|item| !item.is_null()).collect()
}

/// Returns the comments for which it has no place left. With `inline`, new tables get no header of their own.
fn assign_table(table: &mut dyn TableLike, new: &Json, inline: bool) -> String {
    let typed_keys: Vec<String> = table.iter().map(|(typed, _)| typed.into()).collect();
    let mut orphans = String::new();
    let mut homeless = String::new();
    for typed in typed_keys.iter().filter(|typed| new[usual_spelling(typed)].is_null()) {
        orphans += &remove(table, typed);
    }
    for (key, value) in entries(new) {
        let typed = &spelling(table, key).unwrap_or(key.clone());
        match (table.get_mut(typed), value) {
            (Some(old), _) if item_as_json(old, EXACT.contains(&key.as_str())) == *value => {}
            (Some(Item::Table(old)), Json::Object(_)) => {
                let inline = inline || old.is_dotted();
                homeless += &assign_table(old, value, inline);
            }
            (Some(Item::Value(Value::InlineTable(old))), Json::Object(_)) => {
                orphans += &assign_table(old, value, true);
                if !old.to_string().contains('\n') {
                    old.fmt();
                }
            }
            (Some(Item::ArrayOfTables(old)), Json::Array(list))
                if items(list).iter().all(|it| it.is_object()) =>
            {
                homeless += &assign_list(old, &items(list));
            }
            (Some(Item::Value(_)), _) => set(table, typed, as_value(value)),
            _ => {
                orphans += &remove(table, typed);
                table.insert(typed, if inline { as_value(value).into() } else { as_item(value) });
            }
        }
    }
    homeless + &comment_above_first(table, orphans)
}

/// A table that moves takes its comments along. One that goes takes only those in it and right above it.
fn assign_list(list: &mut ArrayOfTables, new: &[&Json]) -> String {
    let positions: Vec<_> = list.iter().map(Table::position).collect();
    let mut unclaimed: Vec<_> = list.iter().map(|it| Some((table_as_json(it), it.clone()))).collect();
    let mut claimed: Vec<Option<(usize, Table)>> = vec![None; new.len()];
    let likenesses: [fn(&Json, &Json, bool) -> bool; 5] = [
        |old, new, is_in_place| is_in_place && old == new,
        |old, new, _| old == new,
        |old, new, _| !old["name"].is_null() && old["name"] == new["name"],
        |_, _, is_in_place| is_in_place,
        |_, _, _| true,
    ];
    for is_like in likenesses {
        for (index, claim) in claimed.iter_mut().enumerate().filter(|(_, claim)| claim.is_none()) {
            *claim = unclaimed.iter_mut().enumerate().find_map(|(at, old)| {
                old.take_if(|(old, _)| is_like(old, new[index], at == index)).map(|(_, table)| (at, table))
            });
        }
    }
    let is_in_order = claimed.iter().map(|it| it.as_ref().map_or(usize::MAX, |it| it.0)).is_sorted();
    let mut comments: String = unclaimed.iter().flatten().map(|(_, table)| loose_comments(table)).collect();
    list.clear();
    for (index, (claim, value)) in claimed.into_iter().zip(new).enumerate() {
        let mut table = claim.map(|(_, table)| table).unwrap_or_default();
        if !is_in_order {
            forget_positions(&mut table);
            table.set_position(positions.get(index).copied().flatten());
        }
        comments += &assign_table(&mut table, value, true);
        list.push(table);
    }
    comments
}

/// Those above a table that a blank line parts from it, and so are about other things.
fn loose_comments(table: &Table) -> String {
    let above = table.decor().prefix().and_then(|prefix| prefix.as_str()).unwrap_or_default();
    let lines: Vec<&str> = above.split_inclusive('\n').collect();
    let blank = lines.iter().rposition(|line| line.trim().is_empty()).unwrap_or(0);
    lines[..blank].iter().filter(|line| line.contains('#')).copied().collect()
}

fn as_item(value: &Json) -> Item {
    let table = |value: &Json, inline: bool| {
        let mut table = Table::new();
        assign_table(&mut table, value, inline);
        table
    };
    match value {
        Json::Object(_) => table(value, false).into(),
        Json::Array(list) if !list.is_empty() && list.iter().all(Json::is_object) => {
            Item::ArrayOfTables(list.iter().map(|value| table(value, true)).collect())
        }
        _ => as_value(value).into(),
    }
}

fn as_value(value: &Json) -> Value {
    match value {
        Json::Null => "".into(),
        Json::Bool(flag) => (*flag).into(),
        Json::Number(real) => number(real.as_f64().unwrap_or_default()),
        Json::String(text) => text.into(),
        Json::Array(list) => items(list).into_iter().map(as_value).collect(),
        Json::Object(_) => {
            InlineTable::from_iter(entries(value).into_iter().map(|(key, it)| (key, as_value(it)))).into()
        }
    }
}

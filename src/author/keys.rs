//! Changes to the keys of one TOML table. None of them loses a comment.

use toml_edit::{DocumentMut, Item, RawString, Table, TableLike, Value};
use toml_parser::{Source, lexer::TokenKind};

pub fn usual_spelling(typed: &str) -> String {
    let key = typed.to_lowercase();
    let usual = match key.as_str() {
        "real" => "re",
        "imag" => "im",
        "coloring" => "colouring",
        "color" => "colour",
        "backing_color" => "backing_colour",
        "center" => "centre",
        "curve" => "transfer",
        "gradient" => "palette",
        _ => return key,
    };
    usual.into()
}

/// How a table spells a key that it has.
pub fn spelling(table: &dyn TableLike, key: &str) -> Option<String> {
    let key = usual_spelling(key);
    table.iter().map(|(typed, _)| typed).find(|typed| usual_spelling(typed) == key).map(str::to_owned)
}

/// In any of its spellings.
pub fn get<'a>(table: &'a dyn TableLike, key: &str) -> Option<&'a Item> {
    table.get(&spelling(table, key)?)
}

/// Keeps the key's place, its spelling and the comments around it. Those inside the old value go above it.
pub fn set(table: &mut dyn TableLike, key: &str, mut value: Value) {
    let Some(old) = spelling(table, key).and_then(|key| table.get_mut(&key)?.as_value_mut()) else {
        table.insert(key, Item::Value(value));
        return;
    };
    *value.decor_mut() = old.decor().clone();
    let inner = comments_in(&std::mem::replace(old, value).decorated("", "").to_string());
    change_prefix(table, key, |prefix| inner + prefix);
}

/// Sets `key` in place of `old`, which is removed if it is there, and whose comments go to `key`.
pub fn replace(table: &mut dyn TableLike, old: &str, key: &str, mut value: Value) {
    let KeyLine { mut above, beside } = take(table, old).unwrap_or_default();
    match get(table, key) {
        None if beside.contains('#') => value.decor_mut().set_suffix(beside),
        _ => above += &comments_in(&beside),
    }
    set(table, key, value);
    change_prefix(table, key, |prefix| above + prefix);
}

/// Removes a key unless it has comments. Returns whether the table is now without it.
pub fn remove_if_bare(table: &mut dyn TableLike, key: &str) -> bool {
    let is_bare = line(table, key).is_none_or(|line| !(line.above + &line.beside).contains('#'));
    if is_bare {
        take(table, key);
    }
    is_bare
}

/// Removes a key, or a table with all in it. Returns its comments.
pub fn remove(table: &mut dyn TableLike, key: &str) -> String {
    let Some((key, item)) = table.get_key_value(key).map(|(key, item)| (key.clone(), item.clone())) else {
        return String::new();
    };
    table.remove(&key);
    let mut alone = DocumentMut::new();
    alone.insert_formatted(&key, item);
    comments_in(&alone.to_string())
}

/// Removes these keys, however they are spelled. Their comments stay in the table, or are returned if no key is left.
pub fn remove_keys(table: &mut dyn TableLike, keys: &[&str]) -> String {
    let typed = Vec::from_iter(keys.iter().filter_map(|key| spelling(table, key)));
    let comments = typed.iter().map(|key| remove(table, key)).collect();
    comment_above_first(table, comments)
}

/// Puts whole lines of comments above the table's first key. Returns them if it has none.
pub fn comment_above_first(table: &mut dyn TableLike, comments: String) -> String {
    let is_plain = |item: &Item| item.is_value() && !item.as_inline_table().is_some_and(|it| it.is_dotted());
    let Some(first) = table.iter().find(|(_, item)| is_plain(item)).map(|(key, _)| key.to_owned()) else {
        return comments;
    };
    change_prefix(table, &first, |prefix| comments + prefix);
    String::new()
}

/// Without a point where it is whole.
pub fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 1e15 { (value as i64).into() } else { value.into() }
}

/// The text of a key.
#[derive(Default)]
struct KeyLine {
    /// Whole lines of comments.
    above: String,
    /// What follows the value on its line.
    beside: String,
}

fn line(table: &dyn TableLike, key: &str) -> Option<KeyLine> {
    let (key, item) = table.get_key_value(&spelling(table, key)?)?;
    let value = item.clone().into_value().ok()?;
    let after = text(value.decor().suffix()).to_owned();
    // In an inline table, a comment comes with its line's end.
    let (below, beside) = if after.contains('\n') { (after, String::new()) } else { (String::new(), after) };
    let bare = value.decorated("", "").to_string();
    let above = [text(key.leaf_decor().prefix()), &bare, &below].map(comments_in).concat();
    Some(KeyLine { above, beside })
}

fn take(table: &mut dyn TableLike, key: &str) -> Option<KeyLine> {
    let line = line(table, key)?;
    table.remove(&spelling(table, key)?).and(Some(line))
}

/// Changes the text between a key and the line before it.
fn change_prefix(table: &mut dyn TableLike, key: &str, change: impl FnOnce(&str) -> String) {
    let Some(mut key) = spelling(table, key).and_then(|key| table.key_mut(&key)) else { return };
    let prefix = text(key.leaf_decor().prefix());
    let changed = change(prefix);
    // An empty prefix is not the same as none, which is written as the table's style has it.
    if changed != prefix {
        key.leaf_decor_mut().set_prefix(changed);
    }
}

fn text(raw: Option<&RawString>) -> &str {
    raw.and_then(RawString::as_str).unwrap_or_default()
}

/// Each on a line of its own.
fn comments_in(toml: &str) -> String {
    let comments = Source::new(toml).lex().filter(|token| token.kind() == TokenKind::Comment);
    comments.flat_map(|token| [&toml[token.span().start()..token.span().end()], "\n"]).collect()
}

/// The text above a table that is about other things, and then its own comment. That at the top of a file is about the
/// whole file.
pub fn comments_above(table: &Table, opens_file: bool) -> [String; 2] {
    let above = table.decor().prefix().and_then(|prefix| prefix.as_str()).unwrap_or("\n");
    let lines: Vec<&str> = above.split_inclusive('\n').collect();
    let blank = lines.iter().rposition(|line| line.trim_start_matches([' ', '\t']) == "\n");
    let (gap, own) =
        lines.split_at(blank.map_or(if opens_file { lines.len() } else { 0 }, |blank| blank + 1));
    [gap, own].map(|lines| lines.concat())
}

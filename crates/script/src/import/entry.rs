//! Picking one of a file's named entries.

use base::spelling::excerpt;

use crate::source::did_you_mean;

const MOST_LISTED: usize = 60;

pub trait Named {
    fn name(&self) -> &str;
}

/// The one that is `wanted`, or else the only one. An error lists those that `is_drawn`.
pub fn choose<'e, E: Named>(
    entries: &'e [E],
    wanted: Option<&str>,
    is_drawn: impl Fn(&E) -> bool,
) -> Result<&'e E, String> {
    match (entries, wanted) {
        ([], _) => Err("there is no entry in this file".into()),
        ([only], None) => Ok(only),
        (_, Some(wanted)) => find(entries, wanted).ok_or_else(|| {
            format!(
                "there is no entry `{}`{}",
                excerpt(wanted),
                did_you_mean(wanted, entries.iter().map(E::name))
            )
        }),
        (_, None) if !entries.iter().any(&is_drawn) => Err(format!(
            "none of its {} entries is a Mandelbrot or Julia set that can be drawn",
            entries.len()
        )),
        (_, None) => Err(format!(
            "it holds {} entries; pick one with --entry NAME (in a keyframe, `entry`). These can be drawn: {}",
            entries.len(),
            list(entries.iter().filter(|entry| is_drawn(entry))),
        )),
    }
}

pub fn find<'e, E: Named>(entries: &'e [E], wanted: &str) -> Option<&'e E> {
    entries.iter().find(|entry| entry.name().eq_ignore_ascii_case(wanted.trim()))
}

pub fn list<'e, E: Named + 'e>(entries: impl IntoIterator<Item = &'e E>) -> String {
    let mut names = entries.into_iter().map(E::name);
    let listed: Vec<&str> = names.by_ref().take(MOST_LISTED).collect();
    listed.join(", ") + if names.next().is_some() { ", …" } else { "" }
}

//! The look of each section of the music.

use std::collections::HashMap;

use base::error::{Error, Result};
use media::music::{Role, Section};
use model::Now;
use picture::{Colour, Oklch};
use toml::{Table, Value};

use super::{
    Journey,
    brief::{Brief, Wardrobe},
    kept::KeptLooks,
    mood::Mood,
    score::Score,
};

/// These are at their best on open ground. Where more than this share of the picture is filaments, metal turns into
/// a grey patch, lines into noise, and a glow floods the frame. The other styles bear any picture.
const MOST_DENSE: [(&str, f64); 9] = [
    ("neon", 0.5),
    ("stage", 0.45),
    ("atlas", 0.45),
    ("chrome", 0.5),
    ("oil", 0.5),
    ("ink", 0.5),
    ("blueprint", 0.5),
    ("stained-glass", 0.5),
    ("verdigris", 0.6),
];
/// For a style of the mood that has no form of its own.
const FORM: [(&str, f64); 3] = [("form", 0.9), ("shadow", 0.6), ("occlusion", 0.9)];
/// The energy from which on a section takes a loud style.
const LOUD: f64 = 0.65;
/// A cover with no more chroma than this is black and white.
const GREY: f64 = 0.04;

/// In a calm mood, a look stays for the first of these seconds at least, and dissolves in about the second.
const CALM_CHANGE: (f64, f64) = (50.0, 10.0);
/// In a film, the theme of a cover waits for so many dives before it comes again.
const COVER_PAUSE: usize = 2;

/// The looks of one dive.
pub struct Looks {
    /// The `[look]` table.
    pub first: Table,
    pub changes: Vec<LookChange>,
    pub outfit: Outfit,
}

/// What the later dives of a film try not to repeat.
#[derive(Debug, Clone, Default)]
pub struct Outfit {
    pub styles: Vec<&'static str>,
    pub theme: Vec<Colour>,
}

/// A change of the look.
#[derive(Debug, Clone)]
pub struct LookChange {
    /// As the scene writes them.
    pub time: String,
    pub fade: String,
    pub look: Table,
}

/// `flash` is a factor on how much the light follows the beat. `earlier` are the outfits of a film's dives so far.
pub fn choose(
    brief: &Brief,
    score: &Score,
    journey: &Journey,
    earlier: &[Outfit],
    flash: f64,
) -> Result<Looks> {
    let mut random = fastrand::Rng::with_seed(score.seed);
    let theme = theme(brief, score, earlier, &mut random);
    let lists = match &brief.wardrobe {
        Wardrobe::Kept(KeptLooks { first, changes }) => {
            let asked = brief.theme.as_ref().map(|theme| ("theme".into(), theme_value(theme)));
            let first = first.clone().into_iter().chain(asked).collect();
            return Ok(Looks { first, changes: changes.clone(), outfit: Outfit::default() });
        }
        Wardrobe::OfMood => score.mood.manner().styles.map(Vec::from),
        Wardrobe::Styles(styles) => [styles.clone(), styles.clone()],
        Wardrobe::File(_) => Default::default(),
    };
    let kinds = kinds(score);
    let styles = styles(lists, &kinds, score, journey, earlier, &mut random);
    let first_offset = random.f64();
    let mut changes = Vec::<LookChange>::new();
    for (index, section) in score.sections.iter().enumerate() {
        let energy = score.sections[kinds[index]].energy;
        let mut look = Table::new();
        if let Wardrobe::File(name) = &brief.wardrobe {
            look.extend((index == 0).then(|| ("from".into(), name.as_str().into())));
        }
        look.extend(styles[index].map(|name| ("style".into(), name.into())));
        // By the golden ratio, no two kinds of section have their colours in the same places.
        let offset = (first_offset + 0.382 * kinds[index] as f64).fract();
        if !matches!(brief.wardrobe, Wardrobe::File(_)) || index > 0 {
            look.insert("offset".into(), rounded(offset, 2));
        }
        look.insert("cycling".into(), rounded(score.mood.manner().pace * (0.01 + 0.03 * energy), 3));
        if let Some(name) = styles[index] {
            let own = script::style(name).map_err(Error::input)?.at_rest(&Now::default());
            let needs_form = matches!(brief.wardrobe, Wardrobe::OfMood) && !own.has_form();
            look.extend(FORM.iter().filter(|_| needs_form).map(|&(key, number)| (key.into(), number.into())));
            look.extend(
                exposure(own.numbers.exposure, flash * score.mood.manner().flash * energy, score)
                    .map(|it| ("exposure".into(), it.into())),
            );
        }
        // A dissolve is over on the downbeat.
        let bar = f64::from(score.beats.per_bar);
        let bars = (CALM_CHANGE.1 / (bar * score.beat())).round().max(1.0);
        let beats = if score.mood == Mood::Calm { (bars * bar) as i64 } else { 0 };
        let fade = score.length_text(beats as f64);
        if index == 0 || kinds[index] != kinds[index - 1] {
            changes.push(LookChange { time: score.name_of(section.beat - beats), fade, look });
        }
    }
    let mut first = changes.remove(0).look;
    first.extend((!theme.is_empty()).then(|| ("theme".into(), theme_value(&theme))));
    Ok(Looks { first, changes, outfit: Outfit { styles: styles.into_iter().flatten().collect(), theme } })
}

fn rounded(number: f64, places: i32) -> Value {
    ((number * 10f64.powi(places)).round() / 10f64.powi(places)).into()
}

pub fn theme_value(colours: &[Colour]) -> Value {
    Vec::from_iter(colours.iter().map(Colour::to_string)).into()
}

/// Styles that were asked for by name keep their own colours, unless a theme was asked for too.
fn theme(brief: &Brief, score: &Score, earlier: &[Outfit], random: &mut fastrand::Rng) -> Vec<Colour> {
    let last_use = |theme: &Vec<Colour>| earlier.iter().rposition(|outfit| outfit.theme == *theme);
    let of_mood = score.mood.manner().themes(random).min_by_key(last_use).unwrap_or_default();
    let is_due = last_use(&score.cover).is_none_or(|index| index + COVER_PAUSE < earlier.len());
    let has_hues = score.cover.iter().any(|colour| Oklch::from_linear(colour.linear()).chroma > GREY);
    match (&brief.theme, &brief.wardrobe) {
        (Some(asked), _) => asked.clone(),
        (None, Wardrobe::OfMood) if has_hues && is_due => score.cover.clone(),
        (None, Wardrobe::OfMood) => of_mood,
        (None, _) => Vec::new(),
    }
}

/// For each section, the index of the first that has its look.
fn kinds(score: &Score) -> Vec<usize> {
    let mut kinds = Vec::from_iter((0..score.sections.len()).map(|index| kind(score, index)));
    if score.mood == Mood::Calm {
        let mut changed = 0.0;
        for index in 1..kinds.len() {
            let start = score.times(index).start;
            // A short song still has one change.
            let least = CALM_CHANGE.0.min(score.finale / 3.0);
            let is_due = start - changed >= least && score.finale - start >= least / 2.0;
            let own = if kinds[kinds[index]] == kinds[index] { kinds[index] } else { index };
            kinds[index] = if is_due { own } else { kinds[index - 1] };
            changed = if kinds[index] == kinds[index - 1] { changed } else { start };
        }
    }
    kinds
}

/// Sections of one kind have one look: all drops, and otherwise those that repeat each other.
fn kind(score: &Score, index: usize) -> usize {
    let Section { role, original, .. } = score.sections[index];
    let is_drop = |section: &Section| section.role == Role::Drop;
    let first =
        |is_alike: &dyn Fn(&Section) -> bool| score.sections.iter().position(is_alike).unwrap_or(index);
    if role == Role::Drop {
        first(&is_drop)
    } else {
        first(&|other| other.original == original && !is_drop(other))
    }
}

/// One for each section, from the `lists` for quiet and loud ones. None if those are empty.
fn styles(
    mut lists: [Vec<&'static str>; 2],
    kinds: &[usize],
    score: &Score,
    Journey { course, plan }: &Journey,
    earlier: &[Outfit],
    random: &mut fastrand::Rng,
) -> Vec<Option<&'static str>> {
    lists.iter_mut().for_each(|list| random.shuffle(list));
    let is_drop = |kind: usize| score.sections[kind].role == Role::Drop;
    // The drops choose first.
    let mut order = Vec::from_iter((0..kinds.len()).filter(|&index| kinds[index] == index));
    order.sort_by_key(|&kind| !is_drop(kind));
    let mut chosen = HashMap::<usize, &str>::new();
    for kind in order {
        let own = Vec::from_iter((0..kinds.len()).filter(|&index| kinds[index] == kind));
        let depths = own
            .iter()
            .map(|&index| score.times(index))
            .map(|it| plan.depth_at(it.start)..plan.depth_at(it.end));
        let densities =
            Vec::from_iter(depths.flat_map(|it| course.novelty.within(it)).map(|sight| sight.density));
        let beside = Vec::from_iter(
            own.iter()
                .flat_map(|index| [index.wrapping_sub(1), index + 1])
                .filter_map(|it| chosen.get(kinds.get(it)?)),
        );
        let cost = |style: &str| {
            let most = MOST_DENSE.iter().find(|it| it.0 == style).map_or(1.0, |it| it.1);
            let too_dense = densities.iter().filter(|&&density| density > most).count() as f64
                / densities.len().max(1) as f64;
            let uses: f64 = chosen
                .iter()
                .filter(|it| *it.1 == style)
                .map(|(&other, _)| if is_drop(other) { 3.0 } else { 0.5 })
                .sum();
            // Where it suits, a style for open ground is a rare treat.
            let treat = if most < 1.0 { 0.2 } else { 0.0 };
            let lately = (1..).zip(earlier.iter().rev()).filter(|(_, outfit)| outfit.styles.contains(&style));
            let uses = uses + lately.map(|(ago, _)| 1.0 / f64::from(ago * ago)).sum::<f64>();
            4.0 * too_dense - treat + uses + if beside.contains(&&style) { 2.0 } else { 0.0 }
        };
        let list = &lists
            [usize::from(score.sections[kind].energy >= LOUD && score.sections[kind].role != Role::Build)];
        let costs = list.iter().enumerate().map(|(place, &style)| (style, cost(style) + 0.15 * place as f64));
        let best = costs.min_by(|a, b| a.1.total_cmp(&b.1));
        chosen.extend(best.map(|(style, _)| (kind, style)));
    }
    kinds.iter().map(|kind| chosen.get(kind).copied()).collect()
}

/// The expression by which the light follows the beat, if it does. `own` is the style's.
fn exposure(own: f64, stops: f64, score: &Score) -> Option<String> {
    let base = if own == 0.0 { String::new() } else { format!("{own} + ") };
    // Calm music has too few hits for the light to follow, whatever mood was asked for.
    let beat = match (Mood::of(score.character), score.has_beat) {
        (Mood::Calm, true) => "pulse * bass",
        (Mood::Calm, false) => "bass",
        _ => "kick",
    };
    (stops >= 0.05).then(|| format!("{base}{stops:.2} * {beat}"))
}

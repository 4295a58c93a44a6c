//! Changes to the list of keyframes. A keyframe inherits from the one before, and its `time` counts from the start,
//! so a change to one is followed by those that keep the others at their places and paces.

use base::error::{Error, Result};
use model::{Decimal, Keyframe, Place, Seconds, Time};
use script::constant_of;
use toml_edit::{Item, Table, Value};

use super::{
    pace::{LEAST_SECONDS, Pace, SHORTEST_LEG, TimeBasis, length},
    places::PlaceText,
    reading::OpenDive,
};
use crate::author::{
    edit::{Editor, forget_positions},
    keys::{comments_above, get, number, remove_if_bare, remove_keys, replace, set},
};

const PLACE_KEYS: [&str; 6] = ["re", "im", "zoom", "rotation", "stretch", "stretch_angle"];
/// The first of those, which are all but the stretch.
const UNSTRETCHED_KEYS: usize = 4;

struct KeyframeTable {
    table: Table,
    place: Place,
    /// Of a Julia set.
    constant: Option<[Decimal; 2]>,
    /// The arrival that the table gave when it was read.
    time: f64,
    hold: f64,
    pace: Pace,
    /// The text above the table that is about other things. It stays where it is.
    gap: String,
    /// The comment right above the table, which goes where the table goes.
    comment: String,
}

pub struct Keyframes<'a> {
    editor: &'a mut Editor,
    entries: Vec<KeyframeTable>,
    dive: &'a OpenDive,
}

impl KeyframeTable {
    /// It has no constant yet, and no hold.
    fn new(table: Table, place: Place, time: f64, pace: Pace, opens_file: bool) -> Self {
        let [gap, comment] = comments_above(&table, opens_file);
        Self { table, place, constant: None, time, hold: 0.0, pace, gap, comment }
    }

    fn write_constant(&mut self) {
        if let Some(parts) = &self.constant {
            set(&mut self.table, "julia", Value::from_iter(parts.iter().map(Decimal::as_str)));
        }
    }

    /// Moves it among all the file's tables.
    fn put_at(&mut self, position: Option<isize>) {
        forget_positions(&mut self.table);
        self.table.set_position(position);
    }

    /// Writes those of `keys` that it would not inherit rightly.
    fn write_place(&mut self, keys: &[&str], inherited: &Place) {
        for ((&key, own), inherited) in keys.iter().zip(values(&self.place)).zip(values(inherited)) {
            let is_given = [key, "from"].iter().any(|key| get(&self.table, key).is_some());
            if !is_given && own.to_string() != inherited.to_string() {
                set(&mut self.table, key, own);
            }
        }
    }

    /// Writes its pace, for a camera that leaves `from` at `departure`.
    fn write_pace(&mut self, from: &Place, departure: f64, basis: TimeBasis) -> Result<()> {
        let length = length(from, &self.place)?;
        let seconds = match self.pace.clone() {
            Pace::Pinned(time, typed) => {
                let bare = |value: &Value| value.clone().decorated("", "").to_string();
                if get(&self.table, "time").and_then(Item::as_value).map(bare) != Some(bare(&typed)) {
                    replace(&mut self.table, "speed", "time", typed.decorated(" ", ""));
                }
                self.time = time;
                return Ok(());
            }
            Pace::Shared if length >= 1e-9 => {
                self.comment += &remove_keys(&mut self.table, &["time", "speed"]);
                return Ok(());
            }
            Pace::Speed(speed) if length / speed >= 1e-9 => {
                // With `fit`, no speed is not the same as a speed of 1.
                let is_unsaid = basis == TimeBasis::Fit && get(&self.table, "speed").is_none();
                if !remove_if_bare(&mut self.table, "time") || speed != speed_of(&self.table) || is_unsaid {
                    replace(&mut self.table, "time", "speed", number(speed));
                }
                self.time = departure + length / speed;
                return Ok(());
            }
            Pace::Speed(_) | Pace::Shared => LEAST_SECONDS,
            Pace::Seconds(seconds) => seconds,
        };
        let typed = get(&self.table, "time");
        if typed.is_none() || (departure + seconds - self.time).abs() > 1e-9 {
            self.time = ((departure + seconds.max(SHORTEST_LEG)) * 1e3).round() / 1e3;
            let clock = Seconds(self.time).to_string();
            let is_clock = typed.is_some_and(Item::is_str) && clock.parse() == Ok(Seconds(self.time));
            let value = if is_clock { clock.into() } else { number(self.time) };
            replace(&mut self.table, "speed", "time", value);
        }
        Ok(())
    }
}

/// In the order of [`PLACE_KEYS`].
fn values(place: &Place) -> [Value; 6] {
    let [re, im, zoom] = [&place.re, &place.im, &place.zoom].map(|part| Value::from(part.as_str()));
    [re, im, zoom, number(place.rotation), number(place.stretch.factor), number(place.stretch.degrees)]
}

fn speed_of(table: &Table) -> f64 {
    let typed = get(table, "speed");
    typed.and_then(|speed| speed.as_float().or(speed.as_integer().map(|whole| whole as f64))).unwrap_or(1.0)
}

impl<'a> Keyframes<'a> {
    pub fn read(editor: &'a mut Editor, dive: &'a OpenDive) -> Result<Self> {
        let OpenDive { scene, basis, .. } = dive;
        let basis = *basis;
        let opens_file = scene.number.is_none() && editor.opens_with("keyframe");
        let mut entries: Vec<KeyframeTable> = Vec::new();
        for (table, keyframe) in editor.keyframes()?.iter().zip(&scene.keyframes) {
            let pace = match entries.last().zip(get(table, "time").and_then(Item::as_value)) {
                Some((_, typed)) if basis != TimeBasis::Free => Pace::Pinned(keyframe.time, typed.clone()),
                None if basis == TimeBasis::Fit && get(table, "speed").is_none() => Pace::Shared,
                Some((before, _)) => Pace::Seconds(keyframe.time - before.time - before.hold),
                None => Pace::Speed(speed_of(table)),
            };
            let Keyframe { place, time, hold, formula, .. } = keyframe.clone();
            let entry =
                KeyframeTable::new(table.clone(), place, time, pace, opens_file && entries.is_empty());
            entries.push(KeyframeTable { hold, constant: constant_of(&formula), ..entry });
        }
        Ok(Self { editor, entries, dive })
    }

    /// That of a view in this dive.
    fn constant(&self, view: &PlaceText) -> Result<Option<[Decimal; 2]>> {
        Ok(view.formula_in(self.dive)?.as_ref().and_then(constant_of))
    }

    fn entry(&mut self, index: usize) -> Result<&mut KeyframeTable> {
        let missing = || Error::input(format!("there is no keyframe {}", index.saturating_add(1)));
        self.entries.get_mut(index).ok_or_else(missing)
    }

    /// `playhead` is a time. If it is on the leg that is split, the keyframes after it keep theirs.
    pub fn add(&mut self, after: usize, view: &PlaceText, playhead: Option<f64>) -> Result<()> {
        let place = view.place()?;
        let constant = self.constant(view)?.or(self.entry(after)?.constant.clone());
        let (pace, time) = self.dive.basis.new_leg(self.dive, after, &place, playhead)?;
        if let (Pace::Pinned(..), Some(next)) = (&pace, self.entries.get_mut(after + 1)) {
            let typed = get(&next.table, "time").and_then(Item::as_value).cloned();
            next.pace = match (typed, &next.pace) {
                (Some(typed), _) => Pace::Pinned(next.time, typed),
                (None, Pace::Shared) => Pace::Shared,
                (None, _) => Pace::at(next.time),
            };
        }
        let mut table = Table::new();
        match self.entries.get_mut(after + 1) {
            Some(next) => table.decor_mut().set_prefix(std::mem::replace(&mut next.gap, "\n".into())),
            None => table = self.editor.at_end(table, ""),
        }
        self.entries.insert(
            after + 1,
            KeyframeTable { constant, ..KeyframeTable::new(table, place, time, pace, false) },
        );
        Ok(())
    }

    pub fn relocate(&mut self, index: usize, view: &PlaceText) -> Result<()> {
        let (place, constant) = (view.place()?, self.constant(view)?);
        let entry = self.entry(index)?;
        if constant.is_some() && constant != entry.constant {
            entry.constant = constant;
            entry.write_constant();
        }
        let KeyframeTable { table, place: old, .. } = entry;
        replace(table, "from", "re", place.re.as_str().into());
        replace(table, "entry", "im", place.im.as_str().into());
        set(table, "zoom", place.zoom.as_str().into());
        for (key, value) in PLACE_KEYS.into_iter().zip(values(&place)).skip(3) {
            if get(table, key).is_some() {
                set(table, key, value);
            }
        }
        *old = place;
        Ok(())
    }

    /// The later keyframes move with it, unless their times hang on the music. No text is the default pace.
    pub fn retime(&mut self, index: usize, typed: &str) -> Result<()> {
        if typed.is_empty() && index > 0 {
            let usual = if self.dive.basis == TimeBasis::Fit { Pace::Shared } else { Pace::Speed(1.0) };
            return self.entry(index).map(|entry| entry.pace = usual);
        }
        let wanted: Time = typed.parse().map_err(Error::input)?;
        let time = self.dive.song.moment(wanted).map_err(Error::input)?;
        let first = || Error::input("the first keyframe is at time 0; give it a hold to wait");
        let before = self.entry(index.checked_sub(1).ok_or_else(first)?)?;
        let departure = before.time + before.hold;
        if time < departure + SHORTEST_LEG {
            let time = Seconds(time);
            let departure = Seconds(departure);
            return Err(Error::input(format!(
                "{time} is too early: keyframe {index} is left at {departure}"
            )));
        }
        self.entry(index)?.pace = match (wanted, self.dive.basis) {
            (Time::Seconds(_), TimeBasis::Free) => Pace::Seconds(time - departure),
            (Time::Seconds(_), _) => Pace::at(time),
            _ => Pace::Pinned(time, typed.trim().into()),
        };
        Ok(())
    }

    pub fn set_speed(&mut self, index: usize, speed: f64) -> Result<()> {
        if index == 0 || speed <= 0.0 {
            return Err(Error::input(
                "a pace is above 0, and is that of the way to a keyframe after the first",
            ));
        }
        self.entry(index).map(|entry| entry.pace = Pace::Speed(speed))
    }

    /// No text is none.
    pub fn hold(&mut self, index: usize, typed: &str) -> Result<()> {
        if typed.is_empty() {
            let entry = self.entry(index)?;
            entry.hold = 0.0;
            if !remove_if_bare(&mut entry.table, "hold") {
                set(&mut entry.table, "hold", number(0.0));
            }
            return Ok(());
        }
        let wanted: Time = typed.parse().map_err(Error::input)?;
        let seconds = self.dive.song.length(wanted).map_err(Error::input)?;
        let entry = self.entry(index)?;
        let is_seconds = matches!(wanted, Time::Seconds(_));
        set(&mut entry.table, "hold", if is_seconds { number(seconds) } else { typed.trim().into() });
        entry.hold = seconds;
        Ok(())
    }

    /// The two legs keep their paces.
    pub fn swap(&mut self, index: usize) -> Result<()> {
        self.entry(index.saturating_add(1))?;
        if let [first, second, ..] = &mut self.entries[index..] {
            std::mem::swap(first, second);
            std::mem::swap(&mut first.gap, &mut second.gap);
            std::mem::swap(&mut first.pace, &mut second.pace);
            let positions = [second.table.position(), first.table.position()];
            first.put_at(positions[0]);
            second.put_at(positions[1]);
        }
        Ok(())
    }

    /// A next keyframe that has a `time` keeps it.
    pub fn delete(&mut self, index: usize) -> Result<()> {
        self.entry(index)?;
        if self.entries.len() == 1 {
            return Err(Error::input("a scene needs at least one keyframe"));
        }
        let KeyframeTable { gap, table, .. } = self.entries.remove(index);
        let departure = self.entries[..index].last().map(|before| before.time + before.hold);
        match self.entries.get_mut(index) {
            Some(next) => {
                if index == 0 {
                    // The file's opening comment must stay at its top.
                    next.put_at(table.position());
                }
                next.gap = if next.gap.contains('#') { gap + &next.gap } else { gap };
                if let (Pace::Seconds(seconds), Some(departure)) = (&mut next.pace, departure) {
                    *seconds = next.time - departure;
                }
            }
            None if gap.contains('#') => self.editor.add_closing_comments(&gap),
            None => {}
        }
        Ok(())
    }

    pub fn write(self) -> Result<()> {
        let list = self.editor.keyframes()?;
        list.clear();
        let mut before = Place::first_view(&self.dive.fractal.formula);
        // That of `[fractal]`, where it is known.
        let mut constant = constant_of(&self.dive.fractal.formula)
            .filter(|_| self.dive.typed["keyframe"][0]["julia"].is_null());
        let mut departure = 0.0;
        // An automatic stretch is not inherited, and must not become a typed one.
        let keys = if self.dive.fractal.has_automatic_stretch {
            &PLACE_KEYS[..UNSTRETCHED_KEYS]
        } else {
            &PLACE_KEYS
        };
        for mut entry in self.entries {
            if list.is_empty() && (entry.place.re != before.re || get(&entry.table, "re").is_some()) {
                before = before.on_real_axis();
            }
            entry.write_place(keys, &before);
            if entry.constant != constant && get(&entry.table, "julia").is_none() {
                entry.write_constant();
            }
            constant = entry.constant.clone();
            if !list.is_empty() {
                entry.write_pace(&before, departure, self.dive.basis)?;
            } else if entry.time != 0.0 {
                if !["time", "speed"].iter().all(|key| remove_if_bare(&mut entry.table, key)) {
                    replace(&mut entry.table, "speed", "time", number(0.0));
                }
                entry.time = 0.0;
            }
            departure = entry.time + entry.hold;
            before = entry.place;
            entry.table.decor_mut().set_prefix(entry.gap + &entry.comment);
            list.push(entry.table);
        }
        Ok(())
    }
}

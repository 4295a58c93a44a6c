//! XaoS's positions (`.xpf`) and animations (`.xaf`). Both are scripts, which are played here without drawing.

mod command;
mod state;

use std::{collections::BTreeMap, fmt::Write, ops::Range};

use base::error::Result;
use model::{Iterations, Place, limits};

use self::{
    command::{Command, commands},
    state::XaosState,
};
use super::Location;
use crate::source::Source;

/// Times are in XaoS's microseconds, so that sums are exact.
const SECOND: u64 = 1_000_000;
/// XaoS takes this from the length of a text.
const READING_TIME: u64 = 2 * SECOND;
/// The camera cannot jump, so a cut becomes a flight of this length.
const CUT: u64 = SECOND;
/// Rounds the corners between the views that a recording notes twice a second.
const RECORDED_EASE: u64 = SECOND / 4;
const DEFAULT_LIMIT: f64 = 1000.0;

const COLOURING: [&str; 10] = [
    "palette",
    "palettecolors",
    "shiftpalette",
    "outcoloring",
    "incoloring",
    "outtcoloring",
    "intcoloring",
    "filter",
    "cycling",
    "bailout",
];
/// These set only how XaoS computes, or serve a command that has a warning of its own.
const WITHOUT_EFFECT: [&str; 21] = [
    "defaultpalette",
    "periodicity",
    "range",
    "fastmode",
    "fastrotate",
    "display",
    "wait",
    "zoomcenter",
    "speedup",
    "maxstep",
    "cyclingspeed",
    "rotationspeed",
    "letterspersec",
    "textposition",
    "color",
    "linekey",
    "morphline",
    "morphlastline",
    "clearlines",
    "usrform",
    "usrforminit",
];

pub fn read(source: &mut Source) -> Result<Location> {
    let mut player = Player::default();
    for command in commands(source.text()) {
        let command = command.map_err(|(span, cause)| source.error(span, cause))?;
        player.play(&command).map_err(|cause| source.error(command.span, cause))?;
    }
    player.sleep(0).map_err(|cause| source.file_error(cause))?;

    let Player { stops, unshown, dropped, colouring, limit, .. } = player;
    let Some(last) = stops.last() else {
        let (span, cause) = unshown.unwrap_or_default();
        return Err(source.error(span, cause));
    };
    if let Some((span, cause)) = unshown {
        source.warn(span, format!("part of the animation is left out: {cause}"));
    }
    dropped.into_iter().for_each(|(what, span)| source.warn(span, what));
    let dropped_colouring = colouring.values().min_by_key(|span| span.start).map(|first| {
        let names = colouring.keys().copied().collect::<Vec<_>>().join(", ");
        source.remark(first.clone(), format!("the colouring ({names}) is left out"))
    });
    let formula = last.state.formula().map_err(|cause| source.file_error(cause))?;
    let limit = Iterations::Fixed((limit as u64).clamp(1, *limits::ITERATIONS.end()));
    let place = last.place.clone().with_least_rotation();
    let keyframes = (stops.len() > 1).then(|| keyframes(&stops));
    Ok(Location { keyframes, dropped_colouring, ..Location::new(formula, place, Some(limit), true) })
}

/// A keyframe.
struct XaosKeyframe {
    state: XaosState,
    place: Place,
    time: u64,
    hold: u64,
    ease: u64,
}

fn keyframes(stops: &[XaosKeyframe]) -> String {
    let mut text = String::new();
    for XaosKeyframe { state, place, time, hold, ease } in stops {
        _ = write!(text, "{}[[keyframe]]\n{place}", if text.is_empty() { "" } else { "\n" });
        if let Some([re, im]) = state.julia_constant() {
            _ = writeln!(text, "julia = [\"{re}\", \"{im}\"]");
        }
        let [time, hold, ease] = [time, hold, ease].map(|&length| length as f64 / SECOND as f64);
        _ = writeln!(text, "time = {time}\nhold = {hold}\nease = {ease}");
    }
    text
}

#[derive(Default)]
struct Player {
    /// What is shown when the next sleep starts, and what the morphs lead to during it.
    state: XaosState,
    morphed: Option<XaosState>,
    /// The last command that changed either.
    changed_at: Range<usize>,
    /// For the two ends of the next morph.
    ease: [u64; 2],
    is_zooming: bool,
    /// How long a recorded zoom has run since its last known view.
    zoomed: u64,
    current_limit: Option<f64>,
    /// The highest that was in force at a stop.
    limit: f64,
    stops: Vec<XaosKeyframe>,
    /// The first view that is not among the stops, and why.
    unshown: Option<(Range<usize>, String)>,
    dropped: BTreeMap<String, Range<usize>>,
    colouring: BTreeMap<&'static str, Range<usize>>,
}

impl Player {
    fn play(&mut self, command: &Command) -> Result<(), String> {
        const MOST_WARNINGS: usize = 20;
        let name = command.name.as_str();
        let span = command.span.clone();
        let microseconds = |index| Ok::<_, String>(command.number(index)?.clamp(0.0, 1e15) as u64);
        let mut morphed = self.morphed.clone().unwrap_or_else(|| self.state.clone());
        if morphed.apply(command)? {
            self.changed_at = span;
            let is_morph = name.starts_with("morph") || name == "moveview";
            if !is_morph {
                self.state.apply(command)?;
            }
            self.morphed = (is_morph || self.morphed.is_some()).then_some(morphed);
            self.current_limit = self.current_limit.filter(|_| name != "initstate");
            if name == "animateview" && self.zoomed > 0 {
                let zoomed = std::mem::take(&mut self.zoomed);
                self.arrive(zoomed, [RECORDED_EASE; 2])?;
            }
            return Ok(());
        }
        match name {
            "usleep" => self.sleep(microseconds(0)?)?,
            "textsleep" => self.sleep(READING_TIME)?,
            "smoothmorph" => self.ease = [microseconds(1)?, microseconds(2)?],
            "zoom" | "unzoom" | "stop" => self.is_zooming = name != "stop",
            "maxiter" => self.current_limit = Some(command.number(0)?),
            _ if WITHOUT_EFFECT.contains(&name) || !command.is_on() => {}
            _ => match COLOURING.into_iter().find(|known| *known == name) {
                Some(name) => _ = self.colouring.entry(name).or_insert(span),
                None if self.dropped.len() >= MOST_WARNINGS => {}
                None => _ = self.dropped.entry(format!("the command ({name}) is left out")).or_insert(span),
            },
        }
        Ok(())
    }

    fn sleep(&mut self, length: u64) -> Result<(), String> {
        let is_at =
            |stops: &[XaosKeyframe], state: &XaosState| stops.last().is_some_and(|last| last.state == *state);
        if !is_at(&self.stops, &self.state) {
            self.cut()?;
        }
        if let Some(morphed) = self.morphed.take() {
            self.state = morphed;
            let ease = std::mem::take(&mut self.ease);
            return if length == 0 { self.cut() } else { self.arrive(length, ease) };
        }
        if is_at(&self.stops, &self.state) {
            self.limit = self.limit.max(self.current_limit.unwrap_or(DEFAULT_LIMIT));
            let rest = self.stops.last_mut().filter(|_| !self.is_zooming && self.zoomed == 0);
            let waited = rest.map_or(&mut self.zoomed, |last| &mut last.hold);
            *waited = waited.saturating_add(length);
        }
        self.end().map(drop)
    }

    fn cut(&mut self) -> Result<(), String> {
        let before = self.stops.len();
        let length = std::mem::take(&mut self.zoomed).max(CUT);
        self.arrive(length, [0; 2])?;
        if before > 0 && self.stops.len() > before {
            let what = "each cut to another view becomes a short flight".to_string();
            self.dropped.entry(what).or_insert(self.changed_at.clone());
        }
        Ok(())
    }

    /// Adds the state as a stop, if it can be drawn with the formula of the first.
    fn arrive(&mut self, after: u64, [ease_out, ease]: [u64; 2]) -> Result<(), String> {
        let fits = self.stops.first().is_none_or(|first| first.state.has_formula_of(&self.state));
        let other = (!fits).then(|| "a scene has only one formula".to_string());
        if let Some(cause) = other.or_else(|| self.state.formula().err()) {
            self.unshown.get_or_insert((self.changed_at.clone(), cause));
            return Ok(());
        }
        if self.stops.len() == limits::KEYFRAMES {
            return Err(format!(
                "the animation has more than {} views, which is the limit",
                limits::KEYFRAMES
            ));
        }
        let time = if self.stops.is_empty() { 0 } else { self.end()?.saturating_add(after) };
        if let Some(last) = self.stops.last_mut() {
            last.ease = last.ease.max(ease_out.min(after));
        }
        self.limit = self.limit.max(self.current_limit.unwrap_or(DEFAULT_LIMIT));
        let state = self.state.clone();
        let place = self.state.place()?;
        self.stops.push(XaosKeyframe { state, place, time, hold: 0, ease: ease.min(after) });
        self.end().map(drop)
    }

    /// When the last stop is left.
    fn end(&self) -> Result<u64, String> {
        let end = self.stops.last().map_or(0, |last| last.time.saturating_add(last.hold));
        if end > limits::SECONDS as u64 * SECOND {
            return Err(format!("the animation lasts more than {} s, which is the limit", limits::SECONDS));
        }
        Ok(end)
    }
}

//! The text of a composed dive.

use std::fmt::Write;

use find::WIDE;
use media::music::Role;
use model::Place;
use script::dive_keys;

use super::{
    arc::Shift,
    brief::Brief,
    course::Course,
    flights,
    looks::{LookChange, Looks},
    plan::{DOUBLINGS_A_PACE, Plan},
    score::Score,
};
use crate::author::interest::paces_text;

/// The spin runs out in these seconds before a last minibrot, which is then upright.
const RUN_OUT: f64 = 4.0;
/// A drop spins so many times as fast as the mood does, and a quiet section so many.
const SPINS: [f64; 2] = [2.0, 0.6];

const NO_EASE: &str = "\nease = 0               # the camera does not stop here";

pub struct Composition<'a> {
    pub brief: &'a Brief,
    pub score: &'a Score,
    pub course: &'a Course,
    pub plan: &'a Plan,
    pub looks: &'a Looks,
    /// What the names of its tables start with: `dive.` in a film, and else nothing.
    pub within: &'static str,
}

/// The keys of a cue, in order.
pub struct CueText {
    pub time: String,
    pub fade: String,
    pub remark: String,
    pub keys: String,
}

impl CueText {
    pub fn table(&self, within: &str) -> String {
        let Self { time, fade, remark, keys } = self;
        format!("\n{}\ntime = {time}\nfade = {fade}\n{keys}", header(within, "[[cue]]", remark))
    }
}

/// `table` is as a scene of one dive has it.
fn header(within: &str, table: &str, remark: &str) -> String {
    let (brackets, name) = table.split_at(table.rfind('[').map_or(0, |last| last + 1));
    let header = format!("{brackets}{within}{name}");
    if remark.is_empty() { header } else { format!("{header:<22} # {remark}") }
}

impl Composition<'_> {
    /// By the finale, the spin has `turned` so many degrees.
    pub fn text(&self, turned: f64) -> String {
        let Self { brief, score, plan, within, .. } = *self;
        let mood = score.mood;
        let keys = dive_keys(&brief.formula, true);
        let fractal = if keys.is_empty() { keys } else { format!("[{within}fractal]\n{keys}\n") };
        let punch = Some(mood.manner().punch).filter(|&punch| punch > 0.0);
        let punch = punch
            .map(|it| format!("{:<22} # the zoom jumps with the drum\n", format!("punch = \"{it} * kick\"")))
            .unwrap_or_default();
        let entries =
            (0..).zip(plan.paces()).map(|(index, pace)| (f64::from(index) * DOUBLINGS_A_PACE, pace));
        let paces = paces_text(entries.take_while(|it| it.0 < plan.end() + DOUBLINGS_A_PACE));
        let look: String = self.looks.first.iter().map(|(key, value)| format!("{key} = {value}\n")).collect();
        let landscape = if brief.has_flights { flights::ground(within) } else { String::new() };
        let minibrot = self.course.minibrot.as_ref().filter(|_| score.leads_into_match).map(|it| {
            format!("\n{}\n{}", self.header("[minibrot]", "where the copy of the whole set lies"), it.place())
        });
        let first =
            self.header("[[keyframe]]", "the whole set") + if score.follows_match { NO_EASE } else { "" };
        let minibrot = minibrot.unwrap_or_default();
        let (keyframes, cues) = (self.keyframes(turned), self.cues());
        format!(
            r#"{fractal}[{within}camera]
{punch}keep_width = 1         # an upright or square frame still shows each shape whole
# Slower where the picture is new, and faster where it repeats:
paces = {paces}

[{within}look]
{look}
{landscape}{first}
{keyframes}{minibrot}{cues}"#
        )
    }

    fn header(&self, table: &str, remark: &str) -> String {
        header(self.within, table, remark)
    }

    fn ends_on_minibrot(&self) -> bool {
        self.course.minibrot.is_some() && self.plan.end() == self.course.depth()
    }

    fn keyframes(&self, turned: f64) -> String {
        let Self { score, course, plan, .. } = *self;
        let mut text = String::new();
        for (index, stop) in course.stops.iter().enumerate().filter(|(_, stop)| stop.depth <= plan.end()) {
            let anchor = plan.anchors.iter().find(|anchor| anchor.stop == Some(index));
            let (time, remark) = match anchor.map(|anchor| anchor.section) {
                Some(Some(section)) => {
                    let section = score.sections[section];
                    (score.name_of(section.beat), format!(", as the {} starts", section.role))
                }
                Some(None) => (format!("{:.2}", score.finale), ", at the end".into()),
                None if stop.is_turn => (format!("{:.3}", plan.time_at(stop.depth)), String::new()),
                None => continue,
            };
            let keys = match &course.minibrot {
                _ if stop.depth < course.depth() => stop.keys(),
                Some(minibrot) => {
                    let end = minibrot.framed(WIDE, turned);
                    Place { rotation: ((end.rotation - turned) * 100.0).round() / 100.0, ..end }.to_string()
                }
                None => Place { rotation: 0.0, ..stop.place.clone() }.to_string(),
            };
            let header = self.header("[[keyframe]]", &format!("{}{remark}", stop.name));
            _ = write!(text, "\n{header}\n{keys}time = {time}\n");
        }
        if score.leads_into_match { text.trim_end().to_owned() + NO_EASE + "\n" } else { text }
    }

    fn cues(&self) -> String {
        let Self { score, plan, .. } = *self;
        let mut spin = score.mood.manner().spin * if score.seed % 2 == 0 { 1.0 } else { -1.0 };
        let mut cues = Vec::new();
        for (index, &Shift { beat, beats, factor, section }) in plan.shifts.iter().enumerate() {
            let role = score.sections[section].role;
            let mut keys = format!("cruise = {factor}\n");
            let mut remark = String::new();
            if beat == score.sections[section].beat {
                // Each drop turns the other way.
                spin *= if role == Role::Drop { -1.0 } else { 1.0 };
                let share = match role {
                    Role::Drop => SPINS[0],
                    Role::Verse | Role::Build => 1.0,
                    _ => SPINS[1],
                };
                _ = writeln!(keys, "spin = {:.1}", spin * share);
                remark = role.to_string();
            }
            let time = if index == 0 { "0".into() } else { score.name_of(beat) };
            cues.push(CueText { time, fade: score.length_text(beats), remark, keys });
        }
        for LookChange { time, fade, look } in &self.looks.changes {
            let keys = format!("look = {}\n", toml::Value::from(look.clone()));
            let cue = CueText { time: time.clone(), fade: fade.clone(), remark: String::new(), keys };
            let beside = cues.iter().rposition(|other| other.time == cue.time);
            cues.insert(beside.map_or(cues.len(), |index| index + 1), cue);
        }
        cues.extend(flights::cues(score).into_iter().filter(|_| self.brief.has_flights));
        if self.ends_on_minibrot() && !score.leads_into_match {
            let start = (score.finale - RUN_OUT)
                .max(score.times(score.sections.len() - 1).start + 0.5)
                .min(score.finale);
            let remark = "the minibrot comes to rest".into();
            cues.push(CueText {
                time: format!("{start:.2}"),
                fade: format!("{:.2}", score.finale - start),
                remark,
                keys: "spin = 0\n".into(),
            });
        }
        cues.iter().map(|cue| cue.table(self.within)).collect()
    }
}

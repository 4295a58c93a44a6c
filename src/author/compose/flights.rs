//! The camera rises out of the flat view, and flies over the ground while the music is loudest.

use std::ops::Range;

use engine::Formula;
use media::music::{Role, Section};

use super::{score::Score, text::CueText};

/// The seconds in which a flight rises or lands, and its tilt and bank in degrees.
const LIFT_OFF: f64 = 2.5;
const TILT: f64 = 68.0;
const BANK: f64 = 7.0;
/// A match needs the flat view for so many seconds.
const MATCH: f64 = 4.5;

pub fn check_flights(formula: &Formula) -> Result<(), &'static str> {
    match formula.is_holomorphic() {
        true => Ok(()),
        false => Err("a formula with folds changes its stretch on the way, and a flight cannot"),
    }
}

/// The `[landscape]` table, whose name starts with `within`.
pub fn ground(within: &str) -> String {
    format!(
        "[{within}landscape]\nground = \"ridges\"\ntilt = 0               # the flat view\nsun = 25\nblur = 5\n\n"
    )
}

/// Those that take off and land. A flight is over before its section is, so that the next shape is seen from above.
pub fn cues(score: &Score) -> Vec<CueText> {
    let sections = &score.sections;
    let has_drops = sections.iter().any(|it| it.role == Role::Drop);
    let loudest = sections.iter().map(|it| it.energy).fold(0.0, f64::max);
    let flies = |it: &Section| if has_drops { it.role == Role::Drop } else { it.energy == loudest };
    let mut cues = Vec::new();
    for index in (0..sections.len()).filter(|&index| flies(&sections[index])) {
        let Range { start, end } = score.times(index);
        let start = start.max(if score.follows_match { MATCH } else { 0.0 });
        let end = end.min(score.finale - 1.0);
        let seconds = LIFT_OFF.min((end - start) / 3.0);
        let bank = if cues.len() % 4 == 0 { BANK } else { -BANK };
        let up = format!("tilt = {TILT}, bank = \"{bank} * sin((time - {start:.2}) / 2.5)\"");
        let cue = |(time, remark, keys): (f64, &str, &str)| CueText {
            time: format!("{time:.2}"),
            fade: format!("{seconds:.2}"),
            remark: remark.into(),
            keys: format!("landscape = {{ {keys} }}\n"),
        };
        if seconds > 0.5 {
            cues.extend([(start, "take off", &*up), (end - seconds, "land", "tilt = 0")].map(cue));
        }
    }
    cues
}

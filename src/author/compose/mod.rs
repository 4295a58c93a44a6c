//! From a piece of music to a whole scene. `docs/music.md` says what that does.

mod arrivals;
mod looks;
mod score;

use std::{fmt::Write, path::Path};

use base::error::{Error, Result};
use draw::frame::{self, Renderer};
use find::{Landmark, OnProgress, Search, WIDE};
use model::{Place, Zoom};
use script::{Overrides, Script, dive_keys};

use self::score::DEPTHS;
use super::{
    check::{CpuTime, modelled_seconds},
    dive::Dive,
};
use crate::READER;

pub use self::score::{Brief, Score};
/// To meet a cost limit, the dive is tried at these shares of its depth, and enters no period above these.
const ECONOMIES: [(f64, u64); 5] =
    [(1.0, Search::LONGEST_ENTERED), (0.85, 100), (0.6, 30), (0.35, 12), (0.15, 0)];

/// The text of a scene that is to be saved in `folder`.
pub fn compose(brief: &Brief, folder: &Path, options: &frame::Options, report: OnProgress) -> Result<String> {
    let score = Score::of(brief, folder)?;
    let whole = score.search(brief)?;
    let mut cheapest = f64::MAX;
    for (share, longest_entered) in ECONOMIES {
        let depth = whole.depth.map(|depth| Zoom::from_log2(DEPTHS[0].max(share * depth.log2())));
        let forms = if share < 1.0 { Vec::new() } else { whole.forms.clone() };
        let search = Search { depth, longest_entered, forms, ..whole.clone() };
        let (text, scene) = arrange(brief, &score, &Dive::find(&search, options, report)?, folder)?;
        let Some(most) = brief.most_cost else { return Ok(text) };
        cheapest = cheapest.min(modelled_seconds(&Renderer::new(&scene, options)?)?);
        if cheapest <= most {
            return Ok(text);
        }
    }
    let cheapest = CpuTime(cheapest);
    Err(Error::input(format!(
        "no dive is that cheap; the cheapest found for this music takes {cheapest} of CPU time"
    )))
}

/// The scene in which `dive` follows the music, as text and as read.
pub fn arrange(brief: &Brief, score: &Score, dive: &Dive, folder: &Path) -> Result<(String, Script)> {
    let mut random = fastrand::Rng::with_seed(brief.seed);
    let spin = f64::from(random.u8(2..5)) * if random.bool() { 1.0 } else { -1.0 };
    let (look, look_cues) = looks::write(brief.style, score, &mut random)?;
    let keys = dive_keys(&brief.formula, true);
    let paces = dive.novelty.paces(1.0);
    let seed = brief.seed;
    let fractal = if keys.is_empty() { keys } else { format!("[fractal]\n{keys}\n") };
    let mut text = format!(
        r#"# Composed with seed {seed}. Look at it with `mandelreel storyboard`, and make the video with `render`.
version = 1

[video]
size = "1080p"         # or "4k", "1080x1920"
fade_in = 0.5
fade_out = 1

{audio}
{fractal}[camera]
spin = {spin:<15} # degrees a second
pace = "1 + 0.4 * bass + 0.3 * middle"   # faster where the music is loud
keep_width = 1         # an upright or square frame still shows each shape whole
# Slower where the picture is new, and faster where it repeats:
paces = {paces}

{look}
[[keyframe]]           # the whole set
"#,
        audio = score.table
    );
    let arrivals = arrivals::on_bars(&dive.way, score);
    for (Landmark { form, view }, bar) in &arrivals {
        // The turn is left to the spin, and the stretch to the automatic one.
        let Place { re, im, zoom, .. } = Place::of(view);
        _ = write!(
            text,
            "\n[[keyframe]]           # {form}\nre = \"{re}\"\nim = \"{im}\"\nzoom = \"{zoom}\"\ntime = \"bar {bar}\"\n"
        );
    }
    let mut cues = look_cues;
    for (Landmark { form, view }, _) in &arrivals {
        _ = write!(
            cues,
            "\n[[cue]]                # linger on {form}\nzoom = \"{}\"\npace = 0.4\nspread = 3\n",
            view.zoom
        );
    }
    // The spin runs out as the last minibrot arrives, and its keyframe turns the rest of the way to upright.
    let finale = score.finale;
    let run_out = score.finale.min(4.0);
    _ = write!(cues, "\n[[cue]]\ntime = {:.2}\nspin = 0\nfade = {run_out:.2}\n", finale - run_out);
    let end = dive.way.end.framed(WIDE, spin * (finale - run_out / 2.0));
    let rotation = end.rotation - spin * (finale - run_out / 2.0);
    let period = dive.way.end.period;
    let place = Place { rotation: (rotation * 100.0).round() / 100.0, ..end };
    _ = write!(
        text,
        "\n[[keyframe]]           # a minibrot of period {period}, on the last note\n{place}time = {finale:.2}\n"
    );
    text += &cues;
    let scene = READER.read(&text, "the composed scene", folder, &Overrides::default())?;
    Ok((text, scene))
}

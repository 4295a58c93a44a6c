//! The look of each section of the music.

use std::fmt::Write;

use base::error::{Error, Result};
use model::{Now, Section};

use super::score::Score;

/// A video takes a few of each kind, so that it hangs together.
const QUIET_STYLES: [&str; 5] = ["glacier", "nebula", "silk", "neon", "verdigris"];
const LOUD_STYLES: [&str; 7] = ["enamel", "lacquer", "candy", "stained-glass", "ember", "oil", "chrome"];
const STYLES_A_VIDEO: [usize; 2] = [2, 4];
/// The energy from which on a section is loud.
const LOUD: f64 = 0.7;
/// In stops, at full bass: in the quietest section, and what the loudest adds.
const PULSE: (f64, f64) = (0.15, 0.2);
/// Above this tempo only every other beat pulses, so that there are fewer than three flashes a second.
const FASTEST_PULSE: f64 = 165.0;

/// The `[look]` table, and a cue for each later section. With a `style`, the colours and the light move instead.
pub fn write(
    style: Option<&'static str>,
    score: &Score,
    random: &mut fastrand::Rng,
) -> Result<(String, String)> {
    let mut choices = [QUIET_STYLES.to_vec(), LOUD_STYLES.to_vec()];
    choices.iter_mut().for_each(|styles| random.shuffle(styles));
    let mut taken = [0; 2];
    let offset = random.f64();
    let beats_a_pulse = 2f64.powf((score.beats.bpm() / FASTEST_PULSE).log2().ceil().max(0.0));
    let pulse = if beats_a_pulse == 1.0 {
        "pulse".into()
    } else {
        format!("exp(-4 * fract(beat / {beats_a_pulse}))")
    };

    let mut table = String::from("[look]\n");
    let mut cues = String::new();
    for (index, &Section { bar, energy }) in score.sections.iter().enumerate() {
        let kind = usize::from(energy >= LOUD);
        let name = style.unwrap_or(choices[kind][taken[kind] % STYLES_A_VIDEO[kind]]);
        taken[kind] += 1;
        let own = script::style(name).map_err(Error::input)?.at_rest(&Now::default()).numbers;
        let base = if own.exposure == 0.0 { String::new() } else { format!("{} + ", own.exposure) };
        let mut keys = vec![
            format!("exposure = \"{base}{:.2} * {pulse} * bass\"", PULSE.0 + PULSE.1 * energy),
            format!("cycling = {:.3}", 0.01 + 0.03 * energy),
        ];
        if index == 0 || style.is_none() {
            keys.insert(0, format!("style = \"{name}\""));
        }
        if style.is_some() {
            // By the golden ratio, no two sections come out alike.
            keys.push(format!("offset = {:.2}", offset + 0.382 * index as f64));
            keys.push(format!("light = {}", own.light + 90.0 * index as f64));
        }
        if index == 0 {
            _ = writeln!(table, "{}", keys.join("\n"));
        } else {
            let (mood, fade) = [("quiet", "1 bar"), ("loud", "1 beat")][kind];
            let look = keys.join(", ");
            _ = write!(
                cues,
                "\n[[cue]]                # a {mood} section\ntime = \"bar {bar}\"\nfade = \"{fade}\"\nlook = {{ {look} }}\n"
            );
        }
    }
    Ok((table, cues))
}

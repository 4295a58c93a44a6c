//! Refuses a scene in which an expression for a whole frame gives no finite number at a time when it is used.
//!
//! Each is tried at all those times, a row at once. That costs some nanoseconds a frame.

use std::{cell::LazyCell, ops::RangeInclusive};

use base::error::{Error, Result};
use model::{CYCLING_STEP, Kind, Moment, Now, ROW, Scene, Stack, TimedLogo, Value, Varying};
use motion::{Camera, sampled_times};

use crate::look::fault_of;

/// Those that read something `unheard` are passed over.
pub fn check_expressions(scene: &Scene, unheard: &[Moment]) -> Result<()> {
    let camera = LazyCell::new(|| Camera::of(scene));
    let trial = Trial { scene, unheard, depth: &|time| camera.zoom(time).log10() };
    if let Some(pace) = &scene.camera_settings.pacing.expression {
        let legs = scene.keyframes.windows(2);
        trial.run(&[pace], legs.flat_map(|leg| sampled_times(leg[0].departure(), leg[1].time)))?;
    }
    for (rate, times) in scene.camera_settings.spin.rates(scene.duration()) {
        trial.run(rate.varying().as_slice(), times)?;
    }
    let frames = (0..scene.frame_count()).map(|frame| scene.time_of(frame));
    trial.run(scene.camera_settings.punch.varying().as_slice(), frames.chain([scene.duration()]))?;
    if let Some(TimedLogo { showing, opacity, .. }) = &scene.overlays.logo {
        let reach = Reach { after: showing.start.next_down(), until: showing.end };
        trial.run(opacity.varying().as_slice(), reach.frames(scene))?;
    }
    if scene.kind.has_counts() {
        (0..scene.looks.len()).try_for_each(|stop| check_look(scene, stop, &trial))?;
    }
    let Kind::Landscape(stops) = &scene.kind else { return Ok(()) };
    stops.iter().enumerate().try_for_each(|(index, stop)| {
        let all = Vec::from_iter(stop.landscape.numbers.all().filter_map(Value::varying));
        trial.run(&all, Reach::of(stops, index, |it| (it.time, it.hold)).frames(scene))
    })
}

/// A stop has a share in the frames from when the stop before is left until the next is reached.
#[derive(Clone, Copy)]
struct Reach {
    after: f64,
    until: f64,
}

impl Reach {
    /// `timing` gives a stop's time and hold.
    fn of<T>(stops: &[T], index: usize, timing: fn(&T) -> (f64, f64)) -> Self {
        let after = stops[..index].last().map(timing).map_or(f64::MIN, |(time, hold)| time + hold);
        Self { after, until: stops.get(index + 1).map_or(f64::MAX, |next| timing(next).0) }
    }

    fn holds(self, time: f64) -> bool {
        self.after < time && time < self.until
    }

    fn steps(self, step: f64, scene: &Scene) -> RangeInclusive<usize> {
        (self.after / step) as usize..=(self.until.min(scene.duration()) / step) as usize + 1
    }

    fn frames(self, scene: &Scene) -> impl Iterator<Item = f64> {
        let frames = self.steps(scene.time_of(1), scene).take_while(|&frame| frame < scene.frame_count());
        // The end is no frame, but it is what a still or a preview shows.
        frames
            .map(|frame| scene.time_of(frame))
            .chain([scene.duration()])
            .filter(move |&time| self.holds(time))
    }
}

fn check_look(scene: &Scene, stop: usize, trial: &Trial) -> Result<()> {
    let reach = Reach::of(&scene.looks, stop, |it| (it.time, it.hold));
    let look = &scene.looks[stop].look;
    trial.run(&Vec::from_iter(look.values().filter_map(Value::varying)), reach.frames(scene))?;

    let cyclings = look.layers.iter().filter_map(|layer| layer.numbers.cycling.varying());
    let middles = reach.steps(CYCLING_STEP, scene).map(|step| (step as f64 + 0.5) * CYCLING_STEP);
    trial.run(&Vec::from_iter(cyclings), middles.filter(|&time| time < scene.duration() && reach.holds(time)))
}

struct Trial<'a> {
    scene: &'a Scene,
    unheard: &'a [Moment],
    /// The `log₁₀` of the zoom at a time.
    depth: &'a dyn Fn(f64) -> f64,
}

impl Trial<'_> {
    fn run(&self, all: &[&Varying], mut times: impl Iterator<Item = f64>) -> Result<()> {
        let is_heard =
            |it: &&&Varying| !it.expression.variables().any(|moment| self.unheard.contains(&moment));
        let all = Vec::from_iter(all.iter().filter(is_heard));
        if all.is_empty() {
            return Ok(());
        }
        let moments = || all.iter().flat_map(|varying| varying.expression.variables());
        let reads_depth = moments().any(|moment| moment == Moment::Depth);
        let now = |time: f64| self.scene.music.now(time, if reads_depth { (self.depth)(time) } else { 0.0 });
        let mut stack = Stack::default();
        loop {
            let row: Vec<Now> = times.by_ref().take(ROW).map(now).collect();
            if row.is_empty() {
                return Ok(());
            }
            for varying in &all {
                let results = varying.expression.evaluate_plainly(row.len(), &mut stack, |moment, values| {
                    values.iter_mut().zip(&row).for_each(|(value, now)| *value = now.get(moment));
                });
                if let Some((fault, now)) =
                    results.iter().zip(&row).find_map(|(it, now)| Some((fault_of(*it)?, now)))
                {
                    let time = (now.get(Moment::Time) * 1000.0).round() / 1000.0;
                    return Err(Error::input(format!(
                        "{}, which is {fault} at {time} s; `max` can keep what is under a root, a logarithm or a \
                         division above 0",
                        varying.as_typed
                    )));
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::read;

    /// After a dive of 4 seconds at 10 frames a second, whose last line is the sixth.
    fn refusal(tables: &str) -> Option<String> {
        let text = format!("[video]\nfps = 10\n[[keyframe]]\n[[keyframe]]\nzoom = 100\ntime = 4\n{tables}");
        read(&text).err().map(|error| error.to_string())
    }

    #[test]
    fn what_is_no_number_is_refused_with_its_line_its_key_and_its_first_time() {
        for (tables, words) in [
            (
                "[camera]\npace = 'sqrt(2 - time)'",
                ":8: pace is \"sqrt(2 - time)\", which is not a number at 2.01 s",
            ),
            ("[camera]\npace = '1 / 0'", ":8: pace is \"1 / 0\", which is infinite"),
            ("[look]\nexposure = '0/0'", ":8: exposure is \"0/0\", which is not a number"),
            ("[look]\nexposure = 'ln(time)'", "infinite at 0 s"),
            ("[look]\nlight = '1 / (time - 4)'", "infinite at 4 s"),
            ("[look]\nlines = 'sqrt(1.01 - depth)'", "not a number at 2.1 s"),
            ("[audio]\nbpm = 60\n[look]\nbloom = '1 / (beat - 3)'", "infinite at 3 s"),
            ("[look]\ncycling = 'sqrt(abs(time - 1.05) - 0.01)'", "not a number at 1.047 s"),
            ("[[look.layer]]\n[[look.layer]]\nopacity = 'sqrt(1 - time)'", ":9: opacity is"),
            ("[[look.lamp]]\nstrength = 'sqrt(1 - time)'", ":8: strength is"),
            (
                "look.bloom = 'sqrt(time - 3)'",
                ":7: bloom is \"sqrt(time - 3)\", which is not a number at 0.1 s",
            ),
            (
                "[[cue]]\ntime = 1\nlook.bloom = 'sqrt(3 - time)'\n[[cue]]\ntime = 2\nlook.lines = 1",
                ":9: bloom is",
            ),
            ("[look]\nbloom = 'sqrt(2 - time)'\n[[cue]]\ntime = 2\nlook.bloom = 0", "at 2.1 s"),
        ] {
            let message = refusal(tables).unwrap_or_default();
            assert!(message.contains(words), "{tables}: {message}");
        }
    }

    #[test]
    fn what_an_expression_gives_while_it_is_not_used_does_not_count() {
        for tables in [
            "hold = 2\n[camera]\npace = 'sqrt(4 - time)'",
            "[[cue]]\ntime = 2\nlook.bloom = 'sqrt(time - 2)'",
            "[look]\nbloom = 'sqrt(2 - time)'\n[[cue]]\ntime = 2\nfade = 0\nlook.bloom = 0",
            "[look]\nbloom = 'sqrt(max(0, 1 - time)) + sqrt(depth) + (1 + cos(tau * time)) ^ 2.2'",
            "[[look.layer]]\nsource = 'sqrt(1 - time)'",
        ] {
            assert_eq!(refusal(tables), None, "{tables}");
        }
    }
}

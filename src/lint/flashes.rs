//! Whether a look strobes.
//!
//! As in the Web Content Accessibility Guidelines 2, a flash is a pair of opposite changes of a tenth or more in
//! relative luminance, and more than three in a second can bring on a seizure. No frame is drawn: the luminance is
//! that of a few places on the first layer's palette, under the look's light and exposure.

use std::collections::VecDeque;

use model::{Look, LookStop, Scene};
use motion::Timeline;

const LEAST_CHANGE: f64 = 0.1;
const MOST_CHANGES_A_SECOND: usize = 6;
const PLACES: usize = 4;
/// The look is taken at every frame, up to this rate and this length.
const FASTEST: f64 = 60.0;
const MOST_FRAMES: usize = 250_000;

/// The first time at which it does.
pub fn first_strobe(scene: &Scene) -> Option<f64> {
    let timeline = Timeline::new(scene);
    let rate = scene.video.fps.to_f64().min(FASTEST);
    let ends = scene.looks.iter().map(|stop| stop.time).skip(1).chain([f64::MAX]);
    let lively =
        ends.enumerate().filter(|&(index, _)| scene.kind.has_counts() && !is_calm(&scene.looks[index..]));
    let frame = |time: f64| (time.min(scene.duration()) * rate).ceil() as usize;
    let frames = lively.flat_map(|(index, end)| frame(scene.looks[index].time)..frame(end));
    let mut times = frames.take(MOST_FRAMES).map(|it| it as f64 / rate);
    let mut places = <[Changes; PLACES]>::default();
    times.find_map(|time| {
        let looks = timeline.styling(time).looks;
        for (index, changes) in places.iter_mut().enumerate() {
            let place = index as f64 / PLACES as f64;
            changes.note(time, looks.iter().map(|(look, share)| share * luminance(look, place)).sum());
        }
        // A fourth of the picture is enough.
        places.iter().find(|it| it.times.len() > MOST_CHANGES_A_SECOND).map(|it| it.times[0])
    })
}

/// Whether the look changes too slowly to flash, from the first of these stops to the next.
fn is_calm(stops: &[LookStop]) -> bool {
    let ends = [&stops[0], stops.get(1).unwrap_or(&stops[0])];
    let seconds = stops.get(1).map_or(f64::MAX, |next| next.time - ends[0].time - ends[0].hold);
    let [from, to] = ends.map(|stop| stop.look.at_rest(&Default::default()).layers.swap_remove(0).numbers);
    let cycles_a_second =
        from.cycling.abs().max(to.cycling.abs()) + (to.offset - from.offset).abs() / seconds;
    seconds > 2.0 && cycles_a_second < 0.25 && !ends.iter().any(|stop| stop.look.varies())
}

fn luminance(look: &Look, place: f64) -> f64 {
    let first = &look.layers[0];
    let numbers = &look.numbers;
    let position = place + first.numbers.offset;
    let [colour @ .., _] = first.palette.at(if first.palette.shape().repeats {
        position.rem_euclid(1.0)
    } else {
        position.clamp(0.0, 1.0)
    });
    let own = f64::from(picture::luminance(colour));
    let lamps = look.lamps.iter().map(|it| it.numbers.strength * it.numbers.elevation.to_radians().sin());
    let light = if look.lamps.is_empty() { 1.0 } else { numbers.ambient + lamps.sum::<f64>() };
    // A further layer counts as a grey one.
    let layers =
        look.layers[1..].iter().map(|it| 1.0 + it.numbers.opacity * (it.numbers.brightness - 0.5) / 2.0);
    (own * first.numbers.brightness * light * layers.product::<f64>() * numbers.exposure.exp2()).min(1.0)
}

/// The large changes of one luminance within the last second.
#[derive(Default)]
struct Changes {
    times: VecDeque<f64>,
    /// The least and the greatest since the last of them.
    range: Option<[f64; 2]>,
    /// Whether that was a rise.
    has_risen: Option<bool>,
}

impl Changes {
    fn note(&mut self, time: f64, luminance: f64) {
        let [least, most] = self.range.unwrap_or([luminance; 2]);
        let rises = self.has_risen != Some(true) && luminance - least >= LEAST_CHANGE;
        let falls = self.has_risen != Some(false) && most - luminance >= LEAST_CHANGE;
        self.range =
            Some(if rises || falls { [luminance; 2] } else { [least.min(luminance), most.max(luminance)] });
        if rises || falls {
            self.has_risen = Some(rises);
            self.times.push_back(time);
        }
        self.times.retain(|&then| time - then < 1.0 - 1e-9);
    }
}

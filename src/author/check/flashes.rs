//! Whether a look strobes.
//!
//! As in the Web Content Accessibility Guidelines 2, a flash is a pair of opposite changes of a tenth or more in
//! relative luminance, and more than three in a second can bring on a seizure. No frame is drawn: the luminance is
//! that of a few places on the first layer's palette, under the look's light and exposure.

use std::collections::VecDeque;

use crate::{
    scene::{Look, Scene},
    timeline::Timeline,
};

const LEAST_CHANGE: f64 = 0.1;
const MOST_CHANGES_A_SECOND: usize = 6;
const PLACES: usize = 4;
/// The look is taken at every frame, up to this rate and this length.
const FASTEST: f64 = 60.0;
const MOST_FRAMES: usize = 250_000;

/// The first time at which it does.
pub fn first_strobe(scene: &Scene) -> Option<f64> {
    let timeline = Timeline::new(scene);
    let is_cycling = scene.looks[0].look.at_rest(&Default::default()).layers[0].numbers.cycling != 0.0;
    if !scene.kind.has_counts() || (timeline.has_one_look() && !is_cycling) {
        return None;
    }
    let (rate, mut places) = (scene.video.fps.to_f64().min(FASTEST), <[Changes; PLACES]>::default());
    let mut times =
        (0..MOST_FRAMES).map(|frame| frame as f64 / rate).take_while(|&time| time < scene.duration());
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

fn luminance(look: &Look, place: f64) -> f64 {
    /// Of red, green and blue, by ITU-R BT.709.
    const WEIGHTS: [f64; 3] = [0.2126, 0.7152, 0.0722];
    let (first, numbers) = (&look.layers[0], &look.numbers);
    let colour = first.palette.at(place + first.numbers.offset);
    let own: f64 = WEIGHTS.iter().zip(colour).map(|(weight, part)| weight * f64::from(part)).sum();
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

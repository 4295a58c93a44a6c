//! The landscape between its stops, which keyframes and cues set.

use model::{Landscape, LandscapeNumbers, LandscapeStop, Now, smoothstep};
use picture::mix_colours;

use super::track::{Track, progress};

pub fn landscape_at(stops: &[LandscapeStop], now: &Now, time: f64) -> Landscape {
    let (index, share) = progress(stops, time);
    let ends = [index, index + usize::from(share > 0.0)];
    let [from, to] = ends.map(|index| &stops[index].landscape);
    let mut numbers = LandscapeNumbers::evaluate(&|_, find| {
        let value = |index: usize| find(&stops[index].landscape.numbers).at(now);
        let [one, other] = ends.map(value);
        Track::new(stops, value).at(time).clamp(one.min(other), one.max(other))
    });
    let share = smoothstep(share);
    // One ground sinks, and the other rises.
    if from.terrain != to.terrain {
        numbers.height *= (2.0 * share - 1.0).abs();
    }
    // A colour that was not typed has no part in the change.
    let [start, end] = [[from, to], [to, from]].map(|[own, other]| {
        if own.own_sky < other.own_sky && to.terrain.is_some() { other.sky } else { own.sky }
    });
    Landscape {
        numbers,
        terrain: if share < 0.5 { from } else { to }.terrain.clone(),
        sky: mix_colours(start, end, share),
        own_sky: from.own_sky + (to.own_sky - from.own_sky) * share as f32,
    }
}

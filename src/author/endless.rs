//! A scene that zooms without end: one stretch of a self-similar place, whose last frame leads into its first.

use std::fmt::Write;

use find::Misiurewicz;
use model::{Place, View, Zoom};

/// A loop has at least so many doublings, and raises the counts by at least so much. Colours must repeat within
/// that, and a shorter wave would be too fine to see.
const LEAST: (f64, f64) = (5.0, 32.0);
const MOST_DOUBLINGS: f64 = 100.0;
/// In doublings a second.
const PACE: f64 = 0.8;

pub fn scene_text(point: &Misiurewicz) -> String {
    let Misiurewicz { view, preperiod, period, multiplier } = point;
    let (growth, degrees) = (multiplier.norm().log2(), multiplier.arg().to_degrees());
    let fewest = (LEAST.0 / growth).max(LEAST.1 / *period as f64).min(MOST_DOUBLINGS / growth).ceil() as u32;
    let turn = |repeats: u32| (180.0 - f64::from(repeats) * degrees).rem_euclid(360.0) - 180.0;
    let gentlest = (fewest..=fewest + fewest / 3).min_by(|&a, &b| turn(a).abs().total_cmp(&turn(b).abs()));
    let repeats = gentlest.unwrap_or(fewest);
    let doublings = f64::from(repeats) * growth;
    let counts = f64::from(repeats) * *period as f64;

    let end = Place::of(&View { zoom: Zoom::from_log2(view.zoom.log2() + doublings), ..view.clone() });
    let shorter = |wave: &f64| Some(wave / 4.0).filter(|&wave| wave >= LEAST.1);
    let waves: Vec<f64> = std::iter::successors(Some(counts), shorter).collect();
    // One wave swings through only a part of the palette.
    let density = if waves.len() == 1 { 1.7 } else { 1.0 };
    let mut text = format!(
        "# An endless zoom. After {preperiod} iterations, this point falls on a cycle of period {period}, and so the picture\n\
         # repeats. Play the video as a loop. The counts rise by {counts} in it, so each wave's period divides that.\n\
         version = 1\n\n[look]\nstyle = \"enamel\"\n"
    );
    for (layer, more) in [("bands", format!("density = {density}\n")), ("ripples", String::new())] {
        _ = write!(text, "\n[[look.layer]]\nname = \"{layer}\"\nwaves = {waves:?}\n{more}");
    }
    let start = Place { zoom: Place::of(view).zoom, ..end.clone() };
    let rotation = view.rotation + turn(repeats);
    let seconds = (doublings / PACE).round();
    let zoom = end.zoom;
    text + &format!(
        "\n[[keyframe]]\n{start}ease = 0\n\n\
         [[keyframe]]\nzoom = \"{zoom}\"\nrotation = {rotation:.6}\ntime = {seconds}\nease = 0\n"
    )
}

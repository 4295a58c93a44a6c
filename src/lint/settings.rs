//! A camera that is too fast or goes astray, and centres with too few digits.

use model::{Geodesic, Keyframe, Scene};
use motion::Camera;

/// Doublings a second. At this pace a detail crosses from the middle tenth of the screen to its edge in 0.4 s.
const FASTEST_PACE: f64 = 8.0;
/// Degrees a second.
const FASTEST_TURN: f64 = 180.0;

pub fn of_settings(scene: &Scene, camera: &Camera) -> Vec<String> {
    let mut warnings = Vec::new();
    let mut warn =
        |keyframe: &Keyframe, what: String| warnings.push(format!("{}: {what}", scene.origin(keyframe.line)));
    for (leg, keyframe) in camera.legs().iter().zip(&scene.keyframes[1..]) {
        let pace = leg.peak_speed().max(leg.peak_stretching());
        let spin = leg.peak_spin();
        if pace > FASTEST_PACE {
            let advice = format!("above {FASTEST_PACE} it is too fast to watch; give it more time");
            warn(keyframe, format!("the way here reaches {pace:.1} doublings a second, and {advice}"));
        }
        if spin > FASTEST_TURN {
            warn(
                keyframe,
                format!("the way here turns {spin:.0} degrees a second, which is too fast to watch"),
            );
        }
    }
    for (index, three) in scene.keyframes.windows(3).enumerate() {
        let next = camera.legs()[index + 1].way();
        trap([&three[0], &three[1], &three[2]], next)
            .into_iter()
            .for_each(|what| warn(&three[1], what.into()));
    }
    for four in scene.keyframes.windows(4) {
        let turn = |leg: usize| four[leg + 1].view.rotation - four[leg].view.rotation;
        let dives = four.is_sorted_by(|upper, lower| upper.view.zoom < lower.view.zoom);
        if dives && turn(1) == 0.0 && turn(0) * turn(2) > 0.0 && four[1].hold + four[2].hold == 0.0 {
            let advice = "`spin` under [camera] turns steadily through every keyframe";
            warn(
                &four[2],
                format!(
                    "the turn stops on the way here, as this keyframe keeps the `rotation` of the last; {advice}"
                ),
            );
        }
    }
    let mut named = Vec::new();
    for keyframe in &scene.keyframes {
        let place = &keyframe.place;
        let zoom = keyframe.view.zoom;
        // A short number, such as the 0 of the real axis or the cusp at −1.75, is meant exactly.
        let places =
            [&place.re, &place.im].map(|part| part.places()).into_iter().filter(|&places| places > 2).min();
        let too_few = places.filter(|&places| (places as f64) < zoom.log10() - 1.0);
        if let Some(places) = too_few.filter(|_| !named.contains(&(&place.re, &place.im))) {
            named = vec![(&place.re, &place.im)];
            let needed = zoom.log10().ceil() + 3.0;
            let cause = format!("the centre has {places} digits after the point, too few for zoom {zoom:.3}");
            warn(keyframe, format!("{cause}, which needs about {needed}; was it cut short?"));
        }
    }
    let spin = Some(scene.camera_settings.spin.peak()).filter(|&spin| spin > FASTEST_TURN);
    warnings.extend(spin.map(|spin| {
        format!("{}: a spin of {spin} degrees a second is too fast to watch", scene.origin(None))
    }));
    warnings
}

/// What is wrong with a keyframe that keeps the centre of the one before. `next` is the way on from it.
fn trap([before, own, after]: [&Keyframe; 3], next: &Geodesic) -> Option<&'static str> {
    let is_at_rest = own.view == before.view && own.formula == before.formula;
    let keeps_centre = (&own.place.re, &own.place.im) == (&before.place.re, &before.place.im);
    let dives_on = before.view.zoom < own.view.zoom && own.view.zoom < after.view.zoom;
    if is_at_rest && own.changes_look && next.length() > 0.0 {
        Some(
            "this keyframe changes only the look, so the camera stands still until it; a [[cue]] changes the look on the way",
        )
    } else if keeps_centre && dives_on && next.widest().log2() < own.view.zoom.log2() - 2.0 {
        Some(
            "this keyframe zooms in on the centre of the one before, and the camera must back out to reach the next; \
             give it the next one's `re` and `im`, or use a [[cue]] with a `zoom`",
        )
    } else {
        None
    }
}

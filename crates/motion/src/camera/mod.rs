//! From a scene and a time to a view. `docs/camera.md` describes the motion.

mod bridge;
mod leg;
mod pacing;
mod ramp;
mod route;
#[cfg(test)]
mod tests;

pub use self::{
    bridge::Match,
    leg::Leg,
    pacing::{Warp, sampled_times},
    route::{Route, bisect},
};

use model::{Bridge, CameraSettings, Keyframe, Music, Scene, Spin, View, Zoom};

use self::{
    leg::{Course, Velocity},
    pacing::{warped_length, warped_time},
};
use crate::StretchChange;

/// But for the spin, a view depends only on the keyframes at the ends of its leg and on their two neighbours.
#[derive(Debug, Clone)]
pub struct Camera {
    keyframes: Vec<Keyframe>,
    route: Route,
    legs: Vec<Leg>,
    spin: Spin,
    bridges: Vec<Bridge>,
}

impl Camera {
    pub fn of(scene: &Scene) -> Self {
        Self::new(&scene.keyframes, Route::new(&scene.keyframes), &scene.camera_settings, &scene.music)
    }

    /// `route` is that of `keyframes`.
    pub fn new(keyframes: &[Keyframe], route: Route, settings: &CameraSettings, music: &Music) -> Self {
        let pacing = &settings.pacing;
        let course = |(ends, &(distance, way)): (&[Keyframe], _)| {
            let (start, stop) = (ends[0].departure(), ends[1].time);
            let time = warped_time(pacing, start, stop - start, music);
            Course { way, length: warped_length(pacing, distance, &way, route.ways.len()), time }
        };
        let courses: Vec<Course> = keyframes.windows(2).zip(&route.ways).map(course).collect();
        let mut velocities = vec![Velocity::default(); keyframes.len()];
        for (index, three) in keyframes.windows(3).enumerate().filter(|(_, three)| three[1].hold == 0.0) {
            let courses = [&courses[index], &courses[index + 1]];
            velocities[index + 1] = Velocity::through([&three[0], &three[1], &three[2]], courses);
        }
        let leg = |(index, course): (usize, Course)| {
            let ends = [index, index + 1];
            Leg::new(ends.map(|end| &keyframes[end]), course, ends.map(|end| velocities[end]))
        };
        let legs = courses.into_iter().enumerate().map(leg).collect();
        Self {
            keyframes: keyframes.to_vec(),
            route,
            legs,
            spin: settings.spin.clone(),
            bridges: settings.bridges.clone(),
        }
    }

    /// Before the start it is at the first keyframe, and after the end at the last.
    pub fn view(&self, seconds: f64) -> View {
        if let Some(view) = self.bridged(seconds) {
            return view;
        }
        let view = match self.locate(seconds) {
            (index, Some((leg, flown))) => {
                leg.view([index, index + 1].map(|end| &self.keyframes[end]), flown)
            }
            (index, None) => self.keyframes[index].view.clone(),
        };
        match self.spin.turned(seconds) {
            0.0 => view,
            turned => View { rotation: view.rotation + turned, ..view },
        }
    }

    /// That of its [view](Self::view), without the cost of the centre's digits and of summing the spin.
    pub fn zoom(&self, seconds: f64) -> Zoom {
        if let Some(view) = self.bridged(seconds) {
            return view.zoom;
        }
        match self.locate(seconds) {
            (_, Some((leg, flown))) => leg.zoom(flown),
            (index, None) => self.keyframes[index].view.zoom,
        }
    }

    /// When it first has this zoom, if ever.
    pub fn time_of(&self, zoom: Zoom) -> Option<f64> {
        self.route.distance_to(zoom).map(|distance| self.time_at(distance))
    }

    /// When it is first so many doublings along its route.
    pub fn time_at(&self, distance: f64) -> f64 {
        let next = self.route.ways.partition_point(|&(start, _)| start < distance);
        let Some(index) = next.checked_sub(1) else { return 0.0 };
        let start = self.keyframes[index].departure();
        let along = distance - self.route.ways[index].0;
        bisect(start, self.keyframes[index + 1].time, |time| {
            self.legs[index].travelled(time - start) >= along
        })
    }

    pub fn stretch_change(&self, seconds: f64) -> StretchChange {
        match self.locate(seconds) {
            (index, Some((leg, flown))) => leg.stretch_change(&self.keyframes[index + 1], flown),
            (index, None) => StretchChange::rest(self.keyframes[index].view.stretch),
        }
    }

    /// In doublings a second.
    pub fn pace(&self, seconds: f64) -> f64 {
        if let Some((now, soon)) = self.bridged(seconds).zip(self.bridged(seconds + 1e-3)) {
            return (soon.zoom.log2() - now.zoom.log2()).abs() * 1e3;
        }
        self.locate(seconds).1.map_or(0.0, |(leg, flown)| leg.pace(flown))
    }

    fn bridged(&self, seconds: f64) -> Option<View> {
        self.bridges.iter().find_map(|own| bridge::view(own, seconds))
    }

    /// The keyframe last reached; and if it has been left, its leg and the seconds since.
    fn locate(&self, seconds: f64) -> (usize, Option<(&Leg, f64)>) {
        let index = self.keyframes.partition_point(|keyframe| keyframe.time <= seconds).saturating_sub(1);
        let flown = seconds - self.keyframes[index].departure();
        (index, self.legs.get(index).filter(|_| flown > 0.0).map(|leg| (leg, flown)))
    }

    /// Leg `i` leads from keyframe `i` to the next.
    pub fn legs(&self) -> &[Leg] {
        &self.legs
    }
}

//! The flight from one keyframe to the next.

use model::{Geodesic, Heading, Keyframe, Point, View, Zoom};
use num_complex::Complex64;
use rug::Float;

use super::{
    pacing::Warp,
    ramp::{Easing, End},
};
use crate::stretching::{StretchChange, passing_rate};

/// The doublings within which a pan rejoins its geodesic. Lagging for longer would lose the target.
const PAN_REACH: f64 = 2.5;

/// The way of a leg, with its length and its time as the changes of pace warp them.
#[derive(Debug, Clone)]
pub struct Course {
    pub way: Geodesic,
    pub length: Warp,
    pub time: Warp,
}

/// How the camera moves at one moment. The default is rest.
#[derive(Debug, Clone, Copy, Default)]
pub struct Velocity {
    /// Doublings of length a second, both warped.
    speed: f64,
    /// Degrees a second.
    spin: f64,
    /// Doublings of stretch a second.
    stretching: f64,
    heading: Heading,
}

impl Velocity {
    /// At a keyframe that is passed without a hold.
    pub fn through([before, passed, after]: [&Keyframe; 3], courses: [&Course; 2]) -> Self {
        let (arriving, leaving) =
            (Self::even(before, passed, courses[0], 1), Self::even(passed, after, courses[1], 0));
        let scalar = |a: f64, b: f64| meet(a.into(), b.into()).re;
        let stretch = passed.view.stretch;
        let [pan_before, pan_after] = [arriving, leaving].map(|it| stretch.inverse().apply(it.heading.pan));
        let seconds = [passed.time - before.departure(), after.time - passed.departure()];
        // With stops of its own, a leg starts and ends at rest.
        let has_stops = passed.stretches.len().max(after.stretches.len()) > 2;
        let stretches = [before, passed, after].map(|keyframe| keyframe.view.stretch);
        Self {
            stretching: if has_stops { 0.0 } else { passing_rate(stretches, seconds) },
            speed: scalar(arriving.speed, leaving.speed),
            spin: scalar(arriving.spin, leaving.spin),
            heading: Heading {
                pan: stretch.apply(meet(pan_before, pan_after)),
                zoom: scalar(arriving.heading.zoom, leaving.heading.zoom),
            },
        }
    }

    /// At one end of a leg, if it were flown at an even pace.
    fn even(start: &Keyframe, stop: &Keyframe, Course { way, length, time }: &Course, end: usize) -> Self {
        let seconds = stop.time - start.departure();
        let spin = (stop.view.rotation - start.view.rotation) / seconds;
        Self { speed: length.total() / time.total(), spin, heading: way.heading(end), ..Self::default() }
    }
}

/// The harmonic mean, widened to vectors: at most twice the shorter one, and zero where they are opposed or one
/// is zero. So nothing overshoots, and a leg that does not pan or turn is not made to by its neighbour.
fn meet(a: Complex64, b: Complex64) -> Complex64 {
    let [a_size, b_size] = [a, b].map(|it| libm::hypot(it.re, it.im));
    if a_size + b_size < 1e-100 { Complex64::ZERO } else { (a * b_size + b * a_size) / (a_size + b_size) }
}

#[derive(Debug, Clone)]
pub struct Leg {
    course: Course,
    seconds: f64,
    travel: Easing,
    turn: Easing,
    stretching: Easing,
    /// At each end, the heading at the keyframe less the geodesic's own.
    bends: [Heading; 2],
}

impl Leg {
    pub(super) fn new(keyframes: [&Keyframe; 2], course: Course, velocities: [Velocity; 2]) -> Self {
        let [start, stop] = keyframes;
        let way = course.way;
        let seconds = stop.time - start.departure();
        let ends = |rate: fn(Velocity) -> f64| {
            [0, 1].map(|end| End { rate: rate(velocities[end]), ease: keyframes[end].ease })
        };
        let bend = |end: usize| {
            let own = way.heading(end);
            let wanted = velocities[end].heading;
            if velocities[end].speed == 0.0 {
                return Heading::default();
            }
            Heading { pan: wanted.pan - own.pan, zoom: wanted.zoom - own.zoom }
        };
        Self {
            travel: Easing::new(course.length.total(), course.time.total(), ends(|velocity| velocity.speed)),
            course,
            seconds,
            turn: Easing::new(
                stop.view.rotation - start.view.rotation,
                seconds,
                ends(|velocity| velocity.spin),
            ),
            stretching: Easing::new(
                start.view.stretch.doublings_to(stop.view.stretch),
                seconds,
                ends(|velocity| velocity.stretching),
            ),
            bends: [0, 1].map(bend),
        }
    }

    pub fn way(&self) -> &Geodesic {
        &self.course.way
    }

    /// In doublings a second, `time` seconds after the start.
    pub fn pace(&self, time: f64) -> f64 {
        let Course { length, time: warped, .. } = &self.course;
        self.travel.rate(warped.at(time)) * warped.rate(time) / length.rate(self.travelled(time))
    }

    /// In doublings, `time` seconds after the start.
    pub fn travelled(&self, time: f64) -> f64 {
        self.course.length.undo(self.travel.covered(self.course.time.at(time)))
    }

    /// The doublings covered while the pace changes at the start (0) or at the end (1).
    fn reach(&self, end: usize) -> f64 {
        let Course { way, length, .. } = &self.course;
        let warped = self.travel.reach(end);
        if end == 0 || length.is_even() {
            length.undo(warped)
        } else {
            way.length() - length.undo(length.total() - warped)
        }
    }

    /// The greatest pace, in doublings a second.
    pub fn peak_speed(&self) -> f64 {
        const SAMPLES: u32 = 2000;
        if self.course.length.is_even() && self.course.time.is_even() {
            return self.travel.peak();
        }
        (0..SAMPLES)
            .map(|at| self.pace(self.seconds * f64::from(at) / f64::from(SAMPLES)))
            .fold(0.0, f64::max)
    }

    /// The fastest turn, in degrees a second.
    pub fn peak_spin(&self) -> f64 {
        self.turn.peak()
    }

    /// The fastest change of stretch between the two keyframes' own, in doublings a second.
    pub fn peak_stretching(&self) -> f64 {
        self.stretching.peak()
    }

    /// The stretch `time` seconds after the start, on the way to `stop`.
    pub fn stretch_change(&self, stop: &Keyframe, time: f64) -> StretchChange {
        let (covered, length) = match stop.stretches[..] {
            [from, to] => (self.stretching.covered(time), from.doublings_to(to)),
            _ => (self.travelled(time), self.way().length()),
        };
        StretchChange::among(&stop.stretches, if length > 0.0 { covered / length } else { 0.0 })
    }

    /// The zoom `time` seconds after the start.
    pub fn zoom(&self, time: f64) -> Zoom {
        self.rounded(time).zoom
    }

    fn rounded(&self, time: f64) -> Rounded {
        let length = self.way().length();
        let travelled = self.travelled(time).clamp(0.0, length);
        let point = self.way().point(travelled);

        // Corners are rounded in units of the frame, which stay meaningful however fast the scale changes.
        let mut offset = point.offset;
        let mut depth = point.zoom.log2();
        for (end, past) in [(0, travelled), (1, travelled - length)] {
            let reach = self.reach(end);
            offset += self.bends[end].pan * swerve(past, reach.min(PAN_REACH));
            depth += self.bends[end].zoom * swerve(past, reach);
        }
        Rounded { point, offset, zoom: Zoom::from_log2(depth) }
    }

    /// The view `time` seconds after leaving the first of `keyframes`.
    pub fn view(&self, keyframes: [&Keyframe; 2], time: f64) -> View {
        let views = keyframes.map(|it| &it.view);
        let stretch = self.stretch_change(keyframes[1], time).stretch();
        let Rounded { point, offset, zoom } = self.rounded(time);
        let anchor = views[point.anchor];
        let (re, im) = if self.way().is_straight() {
            (anchor.re.clone(), anchor.im.clone())
        } else {
            let shift =
                |centre: &Float, by: f64| Float::with_val(zoom.bits(), centre + &(point.zoom.height() * by));
            (shift(&anchor.re, offset.re), shift(&anchor.im, offset.im))
        };
        View { re, im, zoom, rotation: views[0].rotation + self.turn.covered(time), stretch }
    }
}

/// A point of the way, with the offset and the zoom that the camera has there once the corners are rounded.
struct Rounded {
    point: Point,
    offset: Complex64,
    zoom: Zoom,
}

/// Zero with slope 1 at a keyframe; zero and flat from `reach` on.
fn swerve(past: f64, reach: f64) -> f64 {
    if past.abs() < reach { past * (1.0 - past.abs() / reach).powi(2) } else { 0.0 }
}

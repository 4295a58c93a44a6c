//! Painting at steps. From one frame to the next, a sample's colour hardly changes: the scale moves by a hundredth, and the
//! light by a twentieth of a degree. So samples are painted only for every few frames, and blended for those between.

use base::key::keyed;
use engine::Stretch;
use model::{
    Blend, Colouring, DISTANCE_CYCLE, DISTANCE_DOUBLINGS, Environment, Layer, LayerSource, Look, LookNumbers,
    Quantity, Reading, Variable, View,
};

use super::{Styling, Timeline};

/// The frames of a step, and the most doublings that it may span. The first that suits is taken. Each divides those
/// before it, so steps of all lengths end on the same frames. A fast camera hides more.
const STEPS: [(f64, f64); 3] = [(16.0, 0.12), (8.0, 0.21), (4.0, 0.3)];
const LONGEST_SECONDS: f64 = 0.27;
/// Within a step, the light turns against the samples by at most so many degrees.
const MOST_DEGREES: f64 = 2.0;
/// And a colour moves by at most this share of the way to the palette's next, or of a mask's range. A blend of two
/// places that are further apart would look less sharp than each, and so flicker.
const MOST_SHIFT: f64 = 0.3;
/// Waves and detail change with the zoom too, but only among filaments, which hide all but an edge. They count as moving this far a doubling.
const AMONG_FILAMENTS: f64 = 0.01;
/// Light magnifies any change of the ground's slope, so other moves of an embossing layer count so many times.
const EMBOSSED: f64 = 50.0;
/// A look that mirrors a horizon may zoom and turn only this share as far.
const MIRRORING: f64 = 0.5;
/// In units of white: the most light that a painted sample holds, and about the brightest part of an environment.
const MOST_LIGHT: f64 = 16.0;
const BRIGHTEST_MIRRORED: f64 = 4.0;
/// A frame is painted for itself if its palette's offset, its light in degrees, or its share of a fade is further than this
/// from the blend's. So a look that jumps with the beat still jumps.
const OFFSET_TOLERANCE: f64 = 3e-4;
const LIGHT_TOLERANCE: f64 = 0.05;
const SHARE_TOLERANCE: f64 = 0.01;

/// All that decides the colours of the samples at one time.
#[derive(Debug, Clone, PartialEq)]
pub struct Pose {
    /// Without the effects, which act on the whole frame.
    pub styling: Styling,
    /// The log₂ of the zoom.
    pub depth: f64,
    pub rotation: f64,
    pub stretch: Stretch,
}
keyed!(Pose { styling, depth, rotation, stretch });

/// One pose, or two with their shares.
pub type Tween = Vec<(Pose, f64)>;

impl Timeline {
    /// For the frame at a time, with its own `view` and `styling`. None if it is to be painted for itself.
    pub(super) fn tween(&self, time: f64, view: &View, styling: &Styling) -> Option<Tween> {
        if styling.frame.is_some()
            || styling.all(Look::is_steady)
            || !styling.all(|look| brightest(look) <= MOST_LIGHT)
        {
            return None;
        }
        let own = Pose::new(view, styling.clone());
        let fps = self.scene.video.fps.to_f64();
        // A frame's time is its number again, but for rounding.
        let frame = (time * fps * 1e6).round() / 1e6;
        let within_step = |(frames, most_doublings): (f64, f64)| {
            let first = (frame / frames).floor() * frames;
            let [from, to] = [first, first + frames].map(|frame| {
                let time = self.scene.time_of(frame as usize);
                Pose::new(&self.view(time), self.styling(time))
            });
            let share = if from == to { 0.0 } else { (frame - first) / frames };
            let pairs = [[&from, &to], [&own, &from], [&own, &to]];
            let suits = pairs.iter().all(|[one, other]| one.is_near(other, most_doublings))
                && own.lies_between([&from, &to], share);
            suits.then(|| [(from, 1.0 - share), (to, share)].into_iter().filter(|it| it.1 > 0.0).collect())
        };
        STEPS.into_iter().filter(|step| step.0 <= LONGEST_SECONDS * fps).find_map(within_step)
    }
}

impl Pose {
    pub fn new(view: &View, mut styling: Styling) -> Self {
        for (look, _) in &mut styling.looks {
            // Samples need to know only whether it has any.
            look.numbers.form = f64::from(u8::from(look.has_form()));
            let LookNumbers {
                shadow,
                occlusion,
                exposure,
                contrast,
                saturation,
                vignette,
                bloom,
                bloom_size,
                ..
            } = &mut look.numbers;
            [shadow, occlusion, exposure, contrast, saturation, vignette, bloom, bloom_size]
                .into_iter()
                .for_each(|it| *it = 0.0);
            look.layers.iter_mut().for_each(|layer| layer.numbers.cycling = 0.0);
        }
        Self { styling, depth: view.zoom.log2(), rotation: view.rotation, stretch: view.stretch }
    }

    /// Its looks without what may change within a step.
    fn fixed(&self) -> Vec<Look> {
        let mut looks = Vec::from_iter(self.styling.looks.iter().map(|(look, _)| look.clone()));
        for look in &mut looks {
            look.numbers.light = 0.0;
            look.layers.iter_mut().for_each(|layer| layer.numbers.offset = 0.0);
        }
        looks
    }

    /// What may change, each with its tolerance.
    fn moving(&self) -> impl Iterator<Item = (f64, f64)> {
        self.styling.looks.iter().flat_map(|(look, share)| {
            let offsets = look.layers.iter().map(|layer| (layer.numbers.offset, OFFSET_TOLERANCE));
            offsets.chain([(look.numbers.light, LIGHT_TOLERANCE), (*share, SHARE_TOLERANCE)])
        })
    }

    fn is_near(&self, other: &Self, most_doublings: f64) -> bool {
        let [_, shear] = other.stretch.relative_to(self.stretch).parts();
        let shear = libm::hypot(shear.re, shear.im);
        let doublings = (other.depth - self.depth).abs() + shear * std::f64::consts::LOG2_E;
        let degrees = (other.rotation - self.rotation).abs() + shear.to_degrees();
        let are_near = |((own, _), (other, _)): (&(Look, f64), &(Look, f64))| {
            let has_horizon = own.numbers.reflection > 0.0 && own.environment != Environment::Studio;
            let share = if has_horizon { MIRRORING } else { 1.0 };
            let shift =
                Shift { doublings, turns: degrees / 360.0, among_filaments: AMONG_FILAMENTS * doublings };
            let mut layers = own.layers.iter().zip(&other.layers);
            doublings <= share * most_doublings
                && degrees + (other.numbers.light - own.numbers.light).abs() <= share * MOST_DEGREES
                && layers.all(|(own, other)| shift.is_slight(own, other.numbers.offset - own.numbers.offset))
        };
        self.fixed() == other.fixed() && self.styling.looks.iter().zip(&other.styling.looks).all(are_near)
    }

    /// As far as its look goes.
    fn lies_between(&self, [from, to]: [&Self; 2], share: f64) -> bool {
        let mut numbers = self.moving().zip(from.moving().zip(to.moving()));
        numbers.all(|((own, most), ((from, _), (to, _)))| (from + (to - from) * share - own).abs() <= most)
    }
}

/// About the most light that a sample can get.
fn brightest(look: &Look) -> f64 {
    let LookNumbers { ambient, gloss, rim, reflection, .. } = look.numbers;
    let lay_on = |below: f64, layer: &Layer| match layer.compositing.blend {
        Blend::Add => below + layer.numbers.brightness,
        Blend::Multiply => below * layer.numbers.brightness.max(1.0),
        _ => below.max(layer.numbers.brightness),
    };
    let lamps: f64 = look.lamps.iter().map(|lamp| lamp.numbers.strength).sum();
    let light = ambient + lamps * (1.0 + gloss + rim) + reflection * BRIGHTEST_MIRRORED;
    look.layers.iter().fold(1.0, lay_on) * light.max(1.0)
}

/// How far the screen moves against the samples.
#[derive(Clone, Copy)]
struct Shift {
    doublings: f64,
    turns: f64,
    among_filaments: f64,
}

impl Shift {
    /// For a layer whose palette also moves by `offset`.
    fn is_slight(self, layer: &Layer, offset: f64) -> bool {
        let Layer { pattern, palette, numbers, compositing, .. } = layer;
        let gain = if compositing.blend == Blend::Emboss { EMBOSSED } else { 1.0 };
        let shift = Self { doublings: gain * self.doublings, turns: gain * self.turns, ..self };
        let offset = gain * offset.abs();
        let meets_itself = palette.shape().repeats && numbers.density.fract() == 0.0;
        let along = |moved: f64| (moved * numbers.density + offset, palette.finest());
        let (moved, finest) = match &pattern.source {
            LayerSource::Reading(Reading::Quantity(Quantity::Slope)) if meets_itself => along(shift.turns),
            LayerSource::Reading(reading) => along(shift.of(reading)),
            LayerSource::Colouring(Colouring::Distance) => along(shift.doublings / f64::from(DISTANCE_CYCLE)),
            LayerSource::Colouring(Colouring::Monochrome | Colouring::Grey) | LayerSource::Picture(_) => {
                (offset, 0.0)
            }
            LayerSource::Colouring(_) => along(0.0),
            // A hue has six stretches.
            LayerSource::Components { parts, .. } => (parts.iter().map(|it| shift.of(it)).sum(), 1.0 / 6.0),
        };
        moved <= MOST_SHIFT * finest && pattern.mask.iter().all(|mask| shift.of(mask) <= MOST_SHIFT)
    }

    /// The most by which a reading changes. That has no bound where an edge may move.
    fn of(self, reading: &Reading) -> f64 {
        let of_quantity = |quantity| match quantity {
            Quantity::Distance | Quantity::InteriorDistance => self.doublings / f64::from(DISTANCE_DOUBLINGS),
            Quantity::Waves | Quantity::Detail => self.among_filaments,
            // It jumps from 1 to 0.
            Quantity::Slope if self.turns > 0.0 => f64::INFINITY,
            _ => 0.0,
        };
        let moved: f64 = reading.quantities().into_iter().map(of_quantity).sum();
        match reading {
            Reading::Expression(expression) if moved > 0.0 => {
                let reads_pixels = expression.variables().any(|it| it == Variable::Pixels);
                expression
                    .line()
                    .filter(|_| !reads_pixels)
                    .map_or(f64::INFINITY, |[slope, _]| moved * slope.abs())
            }
            _ => moved,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For each of the first frames, how many poses it blends.
    fn poses(tables: &str, doublings: u32) -> Vec<usize> {
        let dive =
            format!("[[keyframe]]\nease = 0\n[[keyframe]]\nzoom = {}\ntime = 2\nease = 0", 1 << doublings);
        let timeline = Timeline::new(&script::read(&format!("{tables}\n{dive}")).unwrap());
        (0..17)
            .map(|frame| timeline.frame(frame).content.flat().unwrap().tween.as_ref().map_or(0, Vec::len))
            .collect()
    }

    fn steps_of(frames: usize) -> Vec<usize> {
        (0..17).map(|frame| if frame % frames == 0 { 1 } else { 2 }).collect()
    }

    #[test]
    fn a_faster_camera_has_shorter_steps_and_effects_do_not_count() {
        let look =
            "[camera]\nspin = 4\n[look]\nstyle = 'enamel'\ncycling = 0.04\nexposure = 'sin(50 * time)'";
        assert_eq!(
            [2, 5, 12].map(|doublings| poses(look, doublings)),
            [steps_of(8), steps_of(4), vec![0; 17]]
        );
    }

    #[test]
    fn the_styles_without_moving_edges_are_painted_at_steps() {
        let is_blended =
            |style: &&str| poses(&format!("[camera]\nspin = 4\n[look]\nstyle = '{style}'"), 2)[1] == 2;
        let others = Vec::from_iter(script::STYLES.iter().map(|it| it.0).filter(|it| !is_blended(it)));
        assert_eq!(others.len(), 3, "{others:?}");
    }

    #[test]
    fn what_jumps_or_has_moving_edges_is_painted_for_each_frame() {
        for look in [
            "style = 'enamel'\ngloss = 'fract(9 * time)'",
            "style = 'chrome'",
            "style = 'stained-glass'",
            "style = 'enamel'\ngloss = 16",
            "[[look.layer]]\nsource = 'fract(20 * waves)'",
            "[[look.layer]]\nsource = 'slope'\nrepeat = false\n[camera]\nspin = 4",
            "[[look.layer]]\nsource = 'step(0.3, distance)'",
            "[[look.layer]]\nsource = 'waves + time'",
        ] {
            assert_eq!(poses(&format!("[look]\n{look}"), 2), [0; 17], "{look}");
        }
        let blip = poses("[look]\nstyle = 'enamel'\noffset = '0.002 * (abs(60 * time - 5) < 0.5)'", 2);
        assert_eq!(blip[4..7], [2, 0, 2]);
    }
}

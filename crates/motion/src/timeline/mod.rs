//! From a scene and a time to all that the frame shows, as plain data.
//!
//! Keys hash these numbers, so they must be the same on every machine. The system's maths library picks its code
//! by the CPU, and differs in last bits. So whatever leads to a [`Shot`] takes its functions from `libm`.

mod framing;
mod julia;
mod landscape;
mod lattices;
mod look;
mod montage;
mod overlay;
mod shot;
mod telling;
mod track;
mod tween;

pub use self::{
    framing::{Framing, Motion, moments},
    lattices::{LATTICE_STEP, Lattices},
    montage::{Blending, Mix, Montage, ShotRole},
    overlay::{Overlay, OverlayTrack, Readout, ShownCaption, ShownLogo},
    shot::{BuddhabrotShot, Content, Flat, Ground, Shot, Styling},
    telling::{TellingTime, telling_times},
    tween::{Pose, Tween},
};

use engine::Channel;
use model::{
    BuddhabrotSettings, Kind, LandscapeStop, Now, Pattern, Projection, Reading, Scene, Terrain, View, Zoom,
};

use self::{look::LookTrack, track::Track};
use crate::Camera;

/// Each moment of a landscape's blur costs a whole frame.
const MOST_LANDSCAPE_MOMENTS: usize = 8;
/// A tiny Buddhabrot is sampled as finely as this. With fewer orbits, single long ones would sway its brightness.
const LEAST_PIXELS_A_UNIT: f64 = 48.0;

pub struct Timeline {
    pub scene: Scene,
    camera: Camera,
    looks: LookTrack,
    overlays: OverlayTrack,
    deepest: Zoom,
}

impl Timeline {
    pub fn new(scene: &Scene) -> Self {
        let deepest =
            scene.keyframes.iter().map(|keyframe| keyframe.view.zoom.log2()).fold(f64::MIN, f64::max);
        Self {
            scene: scene.clone(),
            camera: Camera::of(scene),
            looks: LookTrack::new(&scene.looks),
            overlays: OverlayTrack::new(&scene.overlays, &scene.video, scene.duration()),
            deepest: Zoom::from_log2(deepest),
        }
    }

    /// The frame at a time in seconds.
    pub fn at(&self, time: f64) -> Shot {
        let framing = self.framing(time);
        let content = match &self.scene.kind {
            Kind::Flat => Content::Flat(self.flat(&framing, time, true)),
            Kind::Landscape(stops) => self.landscape(stops, &framing, time),
            Kind::Buddhabrot(settings) => Content::Buddhabrot(self.buddhabrot(settings, time)),
        };
        let overlay = self.overlays.at(time, || self.now(time), framing.view.zoom, self.deepest);
        Shot { framing, content, overlay }
    }

    /// Frames count from 0.
    pub fn frame(&self, frame: u64) -> Shot {
        self.at(self.scene.time_of(frame as usize))
    }

    /// The camera's view, zoomed out as far as the frame's shape needs, and with the punch.
    pub fn view(&self, time: f64) -> View {
        let view = self.camera.view(time);
        View { zoom: Zoom::from_log2(view.zoom.log2() - self.scene.widening(time)), ..view }
    }

    fn now(&self, time: f64) -> Now {
        self.scene.music.now(time, self.camera.zoom(time).log10())
    }

    fn aspect(&self) -> f64 {
        self.scene.video.size.width as f64 / self.scene.video.size.height as f64
    }

    pub fn styling(&self, time: f64) -> Styling {
        let now = |time: f64| self.now(time);
        let looks = self.looks.at(&self.scene.looks, &now, time);
        let frame = || (now(time), self.aspect());
        let reads_frame = looks
            .iter()
            .flat_map(|(look, _)| look.patterns())
            .flat_map(Pattern::readings)
            .any(Reading::reads_frame);
        Styling { frame: reads_frame.then(frame), looks }
    }

    /// Whether no keyframe, cue or expression changes the look.
    pub fn has_one_look(&self) -> bool {
        self.looks.is_constant
    }

    /// Whether the Julia constant is moving, so that no two frames share samples.
    pub fn is_morphing(&self, time: f64) -> bool {
        let keyframes = &self.scene.keyframes;
        let (index, share) = track::progress(&self.scene.keyframes, time);
        share > 0.0 && keyframes[index].formula != keyframes[index + 1].formula
    }

    fn framing(&self, time: f64) -> Framing {
        let video = &self.scene.video;
        let blur =
            (video.shutter > 0.0).then(|| self.motion(time, video.shutter / 360.0).as_blur(video.size));
        Framing {
            view: self.view(time),
            size: video.size,
            flip: self.scene.fractal.flip,
            projection: video.projection,
            blur: blur.unwrap_or_default(),
            lattices: Lattices::of(self.camera.stretch_change(time)),
        }
    }

    /// What the camera does in `frames` frames around a time.
    pub fn motion(&self, time: f64, frames: f64) -> Motion {
        let video = &self.scene.video;
        let half = frames / 2.0 / video.fps.to_f64();
        let [before, now, after] = [time - half, time, time + half].map(|time| self.view(time));
        Motion::between(&before, &after, &now, video.size)
    }

    fn flat(&self, framing: &Framing, time: f64, is_from_above: bool) -> Flat {
        let video = &self.scene.video;
        let (mut channels, detail) = look::channels_near(&self.scene.looks, time);
        // Distances tell dust. Its calm comes and goes with the `detail`, and so not from one frame to the next.
        if detail > 0.0 && !self.scene.fractal.formula.is_holomorphic() {
            channels = channels.union(&[Channel::Distance].into());
        }
        let sharp_motion = (video.shutter == 0.0).then(|| self.motion(time, 1.0));
        let styling = self.styling(time);
        let is_flat = is_from_above && video.projection == Projection::Flat;
        Flat {
            tween: is_flat.then(|| self.tween(time, &framing.view, &styling)).flatten(),
            formula: julia::formula_at(&self.scene.keyframes, time, framing.depth()),
            styling,
            channels,
            detail,
            quality: video.quality,
            sharp_motion,
        }
    }

    fn landscape(&self, stops: &[LandscapeStop], framing: &Framing, time: f64) -> Content {
        let own = landscape::landscape_at(stops, &self.now(time), time);
        if own.flatness() == 1.0 {
            return Content::Flat(self.flat(framing, time, true));
        }
        let video = &self.scene.video;
        let open = video.shutter / 360.0 / video.fps.to_f64();
        let pattern = own.terrain.as_ref().and_then(Terrain::pattern);
        let reads_frame = pattern.is_some_and(|it| it.readings().any(Reading::reads_frame));
        let ground = |share: f64| {
            let time = (time + share * open).max(0.0);
            let mut styling = self.styling(time);
            styling.frame = styling.frame.or(reads_frame.then(|| (self.now(time), self.aspect())));
            // All moments of a frame are drawn from one kind of tile.
            let mut landscape = landscape::landscape_at(stops, &self.now(time), time);
            landscape.terrain = own.terrain.clone();
            let framing = Framing { view: self.view(time), blur: Motion::default(), ..*framing };
            Ground { framing, styling, landscape }
        };
        let mut flat = self.flat(framing, time, own.flatness() > 0.0);
        flat.channels = flat.channels.union(&own.channels());
        let moments = moments(framing.blur.farthest(video.size), MOST_LANDSCAPE_MOMENTS);
        Content::Landscape(flat, moments.map(ground).collect())
    }

    fn buddhabrot(&self, settings: &BuddhabrotSettings, time: f64) -> BuddhabrotShot {
        let Scene { video, keyframes, .. } = &self.scene;
        let BuddhabrotSettings { rules, radius, samples, exposure, contrast, ref slices } = *settings;
        let pixels_a_unit =
            (video.size.height as f64 * libm::exp2(self.deepest.log2()) / 4.0).max(LEAST_PIXELS_A_UNIT);
        let slice = [0, 1].map(|part| Track::new(keyframes, |index| slices[index][part]).at(time));
        BuddhabrotShot { rules, radius, density: samples * pixels_a_unit.powi(2), slice, exposure, contrast }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use script::read;

    fn contents(text: &str) -> [Content; 4] {
        let timeline = Timeline::new(&read(text).unwrap());
        [0.0, 1.0, 3.0, 9.0].map(|time| timeline.at(time).content)
    }

    #[test]
    fn keyframes_move_the_slice() {
        let text = "[buddhabrot]\n[[keyframe]]\n[[keyframe]]\ntime = 2\nslice = { j = 0.5 }\n\
            [[keyframe]]\ntime = 4\nslice.k = -1\nzoom = 16";
        let slices = contents(text).map(|content| match content {
            Content::Buddhabrot(shot) => shot.slice,
            other => panic!("{other:?}"),
        });
        assert_eq!(slices, [[0.0, 0.0], [0.25, 0.0], [0.5, -0.5], [0.5, -1.0]]);
    }

    #[test]
    fn keyframes_move_the_landscape() {
        let text = "[landscape]\ntilt = 20\n[[keyframe]]\n[[keyframe]]\ntime = 2\nlandscape = { tilt = 60 }\n\
            [[keyframe]]\ntime = 4\nlandscape.height = 0.75";
        let shapes = contents(text).map(|content| match content {
            Content::Landscape(_, moments) => {
                (moments[0].landscape.numbers.tilt, moments[0].landscape.numbers.height)
            }
            other => panic!("{other:?}"),
        });
        assert_eq!(shapes, [(20.0, 0.25), (40.0, 0.25), (60.0, 0.5), (60.0, 0.75)]);
    }
}

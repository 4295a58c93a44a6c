//! A view off the path, as a scene of its own.

use engine::Formula;
use model::{CameraSettings, Keyframe, Kind, Projection, Scene, Size, View, Zoom};
use motion::{Content, Timeline};

/// What to show.
#[derive(Debug, Clone)]
pub struct ViewRequest {
    /// Gives the look.
    pub time: f64,
    /// When the camera would get to the visit. Colours that cycle are shown as they are then.
    pub arrival: f64,
    /// A view off the path, shown as if it were a keyframe after the one last reached at `time`. None is the
    /// video's own frame, with its captions and fades.
    pub visit: Option<View>,
    /// That of a visit, with its Julia constant. None is the one at `time`.
    pub formula: Option<Formula>,
    pub size: Size,
    /// The picture's height over that of the video's frame, for a visit that also shows its surroundings.
    pub widening: f64,
    /// Keep the samples, so that the same view in another look only has to be painted.
    pub keep: bool,
    /// Also compute what lines and relief need, though the look has neither yet.
    pub details: bool,
}

/// What a frame adds to the view of a keyframe.
#[derive(Debug, Clone, Copy)]
pub struct Framed {
    /// The degrees that the spin has turned.
    pub spun: f64,
    /// The doublings by which `keep_width` zooms out, less the punch.
    pub widening: f64,
}

impl Framed {
    pub fn at(scene: &Scene, time: f64) -> Self {
        Self { spun: scene.camera_settings.spin.turned(time), widening: scene.widening(time) }
    }
}

/// A scene whose camera always shows a keyframe's `view` as it would be framed at `time`. It has the slice of that
/// time, its Julia constant unless there is a `formula`, and no overlay or projection.
pub fn standing_at(scene: &Scene, view: &View, formula: Option<&Formula>, time: f64) -> Scene {
    let Framed { spun, widening } = Framed::at(scene, time);
    let zoom = Zoom::from_log2(view.zoom.log2() - widening);
    let rotation = view.rotation + spun;
    let view = View { zoom, rotation, ..view.clone() };
    let mut still = scene.clone();
    let mut keyframe = Keyframe { stretches: vec![view.stretch; 2], view, ..still.keyframes.swap_remove(0) };
    // Most scenes have nothing of the kind, and finding a frame's description takes time.
    if !scene.kind.has_counts() || keyframe.formula.julia().is_some() {
        let content = Timeline::new(scene).at(time).content;
        keyframe.formula = content.flat().map_or(keyframe.formula, |flat| flat.formula.clone());
        if let (Content::Buddhabrot(shot), Kind::Buddhabrot(settings)) = (content, &mut still.kind) {
            settings.slices = vec![shot.slice];
        }
    }
    keyframe.formula = formula.cloned().unwrap_or(keyframe.formula);
    still.fractal.formula = keyframe.formula.clone();
    (still.keyframes, still.camera_settings) = (vec![keyframe], CameraSettings::default());
    (still.overlays.captions, still.overlays.readout) = (Vec::new(), None);
    (still.video.fade_in, still.video.fade_out, still.video.projection) = (0.0, 0.0, Projection::Flat);
    still
}

/// The same for a visit, which keeps the look and the landscape of the playhead until it is reached.
pub fn still(scene: &Scene, view: &View, request: &ViewRequest) -> Scene {
    let mut still = standing_at(scene, view, request.formula.as_ref(), request.time);
    if request.arrival > request.time {
        still.looks.truncate(scene.looks.partition_point(|stop| stop.time <= request.time).max(1));
        if let Kind::Landscape(stops) = &mut still.kind {
            stops.truncate(stops.partition_point(|stop| stop.time <= request.time).max(1));
        }
    }
    still
}
